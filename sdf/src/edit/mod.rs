//! Brushes, and what each does to distances and samples.
//!
//! Every brush but paint clamps the field between two values that depend only on the position.
//! Clamping commutes with the rounding of samples, so a brick that is edited in place, at any
//! level, is exactly the brick that sampling the edited field would give.
//!
//! A brush of a new shape needs nothing here: give any field to [`Brush::new`]. To add a brush with
//! a new action:
//!
//! 1. Add a variant to [`Action`], and give it a material and tags in its two methods.
//! 2. Add an arm to `Change::targets` with the two values that it keeps the field between, and one
//!    to `Change::targets_in` with their ranges over a box.
//! 3. Say in `Change::paint` what material it leaves, and in `Change::effect_on` what it can put in
//!    a region. `Occupancy::Mixed` is always safe.
//! 4. If it reads the terrain, as smoothing does, read it once in `volume/capture.rs` and keep
//!    the result in a `Relief`. A change to what an existing brush does needs a new version of it.
//! 5. To offer it in edit lists and saves, follow `engine/src/world/edit/mod.rs`. Then add it to
//!    `tests/tests/dense_model.rs`.
//!
//! May use `aabb`, `brick`, `field`, `interval`, `lattice`, `occupancy`, `patch`, `sample` and
//! `simd`.

mod brush;
mod change;
mod columns;
mod rasterize;
mod relief;
mod smoothing;
mod tags;

pub use brush::{Action, Brush, Grade};
pub use change::Change;
pub(crate) use change::Effect;
pub(crate) use columns::{Column, Columns, Frame};
pub(crate) use relief::{Coat, Relief};
pub(crate) use smoothing::SmoothedField;
pub use tags::Tags;

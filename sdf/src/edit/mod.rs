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
//! 2. Add an arm to `Change::limits` with the value that it moves the field to, and how far the
//!    field may stay from that, and one to `Change::limits_in` with their ranges over a box. The
//!    compiler will not ask for these: an action with no arm changes no distance.
//! 3. Say in `Change::paint` what material it leaves, and in `Change::effect_on` what it can put in
//!    a region. `Occupancy::Mixed` is always safe.
//! 4. If it reads the terrain, as smoothing does, read it once in `Volume::apply` and keep the
//!    result in the [`Change`]. See `smoothing.rs`.
//! 5. To offer it in edit lists and saves, follow `engine/src/world/edit/mod.rs`. Then add it to
//!    `tests/tests/dense_model.rs`.
//!
//! May use `aabb`, `brick`, `field`, `interval`, `lattice`, `occupancy`, `patch`, `sample` and
//! `simd`.

mod brush;
mod change;
mod rasterize;
mod smoothing;
mod tags;

pub use brush::{Action, Brush};
pub use change::Change;
pub(crate) use change::Effect;
pub(crate) use smoothing::SmoothedField;
pub use tags::Tags;

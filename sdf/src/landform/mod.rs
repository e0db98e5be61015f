//! Fields that shape terrain with noise or random numbers: arches, caves and craters.
//!
//! To add one, implement [`Field`](crate::Field) in a file here, export it from `lib.rs`, and list
//! it in `every_field` in `sdf/tests/fields.rs`, which checks its bounds and its determinism.
//!
//! May use `aabb`, `field`, `interval` and `noise`.

mod arches;
mod caves;
mod craters;
mod sites;

pub use arches::Arches;
pub use caves::Caves;
pub use craters::Craters;

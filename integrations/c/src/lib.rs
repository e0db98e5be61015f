//! The C binding of Terrella. `include/terrella.h` is generated from this crate, and starts with the rules that every
//! function follows.
//!
//! `status` and `pointers` guard the boundary, `types` has the plain structs, and `world` the one handle. Each of the
//! other files is a group of functions on it. After adding one, run the tests with `TERRELLA_BLESS=1` to renew the header.

#![expect(unsafe_code, reason = "C hands over raw pointers, and calls functions by their names")]
#![expect(
    clippy::missing_safety_doc,
    reason = "the header says once what every caller must keep to"
)]

mod changes;
mod chunks;
mod colliders;
mod edits;
mod pointers;
mod queries;
mod saves;
mod status;
mod types;
mod viewers;
mod world;

pub use changes::*;
pub use chunks::*;
pub use colliders::*;
pub use edits::*;
pub use queries::*;
pub use saves::*;
pub use status::*;
pub use types::*;
pub use viewers::*;
pub use world::*;

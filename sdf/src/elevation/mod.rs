//! Heights from a map, as a field: wrapped round a globe, or laid flat as a tile. Reading map files
//! is the engine's job.
//!
//! May use `aabb`, `field` and `interval`.

mod angles;
mod globe;
mod height_map;
mod spline;
mod summary;
mod tile;

pub use globe::Globe;
pub use height_map::{ElevationError, HeightMap};
pub use tile::Tile;

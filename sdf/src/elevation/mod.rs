//! Heights from a map, as a field: all round a globe, or as a tile on a plain.

mod angles;
mod globe;
mod height_map;
mod summary;
mod tile;

pub use globe::Globe;
pub use height_map::{ElevationError, HeightMap};
pub use tile::Tile;

//! Small things that the whole engine shares: places, cameras, colours, styles, presets, reading
//! text and pictures, checksummed bytes, and the errors of maps, worlds and saves, which contain each other.
//!
//! May use nothing else in this crate.

mod camera;
mod color;
mod geography;
mod map_error;
pub(crate) mod picture;
mod pose;
pub(crate) mod presets;
mod save_error;
pub(crate) mod sealed;
mod style;
pub(crate) mod text;
pub(crate) mod triangle;
pub(crate) mod triangle_tree;
mod world_error;

pub use camera::Camera;
pub(crate) use color::{Finish, Swatch, linear, read_color, srgb};
pub(crate) use geography::EARTH_DEGREE;
pub use geography::{Compass, Datum, LatLon, LatLonError};
pub use map_error::MapError;
pub(crate) use map_error::refuse;
pub use pose::Pose;
pub use save_error::{SaveError, SaveFault};
pub use style::{Downsampling, Edges, Style};
pub use world_error::WorldError;
pub(crate) use world_error::{check, require};

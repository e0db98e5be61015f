//! The settings of erosion, and the root lattice that suits them.

use glam::DVec2;

use crate::erosion::mesh::{CORE, ROW_HEIGHT, Surface};

/// The most tiles of the root along a chart's side: on a globe, and on a plane.
const MOST_ON_GLOBE: f64 = 3.0;
const MOST_ON_PLANE: f64 = 10.0;
/// The tiles along the side of a plane that repeats, and its cells in the longest wavelength.
const REPEATING_TILES: i32 = 4;
const CELLS_PER_WAVE: f64 = 16.0;

/// What is eroded.
#[derive(Clone, Copy, Debug)]
pub enum Extent {
    /// A globe round the origin.
    Globe {
        /// Its radius in metres.
        radius: f64,
    },
    /// A map that lies flat, with its middle at the origin.
    Map {
        /// Its size along X and Z, in metres.
        size: DVec2,
    },
    /// An endless plane of noise.
    Plane {
        /// The longest wavelength of the noise, in metres.
        wavelength: f64,
    },
}

/// The settings of erosion.
#[derive(Clone, Copy, Debug)]
pub struct Erosion {
    /// What is eroded.
    pub extent: Extent,
    /// The metres between the pixels of the elevation map, if there is one.
    pub pixel: Option<f64>,
    /// The size of a voxel, which decides how far the lattice is halved.
    pub voxel_size: f64,
    /// The height of the sea, if there is one.
    pub sea_level: Option<f64>,
    /// Chooses the pattern.
    pub seed: u64,
    /// Scales the depth of valleys.
    pub strength: f64,
    /// Scales the moisture.
    pub rain: f64,
    /// Scales the width of rivers.
    pub rivers: f64,
    /// Scales the number of lakes.
    pub lakes: f64,
    /// The most memory that tiles may take.
    pub cache_bytes: usize,
}

impl Erosion {
    pub(crate) fn surface(&self) -> Surface {
        let cells = |wanted: f64, most: f64| {
            CORE * (wanted / f64::from(CORE)).round().clamp(1.0, most) as i32
        };
        match self.extent {
            Extent::Globe { radius } => {
                let wanted = self.pixel.map_or(0.0, |pixel| Surface::cells_on_globe(radius, pixel));
                Surface::Globe { radius, cells: cells(wanted, MOST_ON_GLOBE) }
            }
            Extent::Map { size } => {
                // The rhombus holds the map, with room for it to ease down to the plain.
                let side = 1.2 * (size.x + size.y / (2.0 * ROW_HEIGHT)).max(size.y / ROW_HEIGHT);
                let cells = cells(side / self.pixel.unwrap_or(side), MOST_ON_PLANE);
                Surface::Plane { spacing: side / f64::from(cells), cells, repeats: false }
            }
            Extent::Plane { wavelength } => {
                let spacing = (wavelength / CELLS_PER_WAVE).max(32.0 * self.voxel_size);
                Surface::Plane { spacing, cells: REPEATING_TILES * CORE, repeats: true }
            }
        }
    }
}

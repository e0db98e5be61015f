//! What every format is read into.

use crate::import::maps::place::{Grid, Turn};

/// A map's values as they are stored, row by row. One that is masked out is NaN.
pub(crate) struct Raster {
    pub(crate) size: [u32; 2],
    pub(crate) values: Vec<f32>,
    /// Whether the values are signed 16-bit numbers, whose lowest is by custom a void.
    pub(crate) is_short: bool,
    pub(crate) is_eight_bit: bool,
    pub(crate) about: About,
}

impl Raster {
    pub(crate) fn new(size: [u32; 2], values: Vec<f32>, about: About) -> Self {
        Self { size, values, is_short: false, is_eight_bit: false, about }
    }
}

/// What a file says about its values. A statement that cannot be honoured is held as an error, to
/// be raised unless the world file replaces it.
pub(crate) struct About {
    /// The values that mark a void, a pixel with no height.
    pub(crate) voids: Vec<f32>,
    /// A height is `(value * scale + offset) * unit` metres.
    pub(crate) scale: f64,
    pub(crate) offset: f64,
    pub(crate) unit: Result<Option<f64>, String>,
    /// The radius of the body in metres, which is taken off values that are distances from its centre.
    pub(crate) radius: Option<f64>,
    pub(crate) grid: Result<Option<Grid>, String>,
    /// How the picture is to be shown.
    pub(crate) turn: Turn,
}

impl Default for About {
    fn default() -> Self {
        Self {
            voids: Vec::new(),
            scale: 1.0,
            offset: 0.0,
            unit: Ok(None),
            radius: None,
            grid: Ok(None),
            turn: Turn::default(),
        }
    }
}

impl About {
    /// Takes the unit of the heights from its name.
    pub(super) fn set_unit(&mut self, name: &str) {
        let name = name.trim();
        if ["", "n/a", "none", "unknown", "unk"].contains(&&*name.to_lowercase()) {
            return;
        }
        // A depth stays one, whatever its unit.
        let sign = self.unit.clone().ok().flatten().map_or(1.0, f64::signum);
        self.unit = match crate::import::maps::place::metres_in(name) {
            Some(metres) => Ok(Some(metres * sign)),
            None => Err(format!("its values are in {name:.40}, which is no known unit of length")),
        };
    }
}

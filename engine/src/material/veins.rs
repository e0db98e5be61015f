//! Veins of ore: flat ribbons that wind through the rock.
//!
//! Two channels of value noise each pass through zero on a winding sheet. A vein is the space near a
//! line where two such sheets cross. `veins.wgsl` has the same noise.

use std::sync::LazyLock;

use glam::{DMat3, DVec2, DVec3, UVec3};
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::base::text::folded;
use crate::base::{WorldError, check};

/// Turns the noise's cells, so that veins do not follow the world's axes.
const TURN: DMat3 = DMat3::from_cols_array(&[0.0, 0.8, 0.6, -0.8, 0.36, -0.48, -0.6, -0.48, 0.64]);
/// How many times as wide as it is thick a vein is.
const FLATNESS: f64 = 2.0;
const SAMPLES: u32 = 1 << 15;

/// [`distance_from_vein`] at points that are spread evenly through space, least first.
static DISTANCES: LazyLock<Vec<f64>> = LazyLock::new(|| {
    let step = DVec3::new(0.819_172_5, 0.671_043_6, 0.549_700_5) + DVec3::new(3.0, 5.0, 7.0);
    let mut all: Vec<_> =
        (0..SAMPLES).map(|number| distance_from_vein(step * f64::from(number), 0)).collect();
    all.sort_by(f64::total_cmp);
    all
});

/// A material's `mask`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table such as { wavelength = 30.0, coverage = 0.2 }")]
pub(crate) struct VeinMask {
    /// About how far apart veins are, in metres.
    wavelength: f64,
    /// The share of the rock that they fill.
    coverage: f64,
}

impl VeinMask {
    pub(super) fn check(self, owner: &str) -> Result<(), WorldError> {
        check(&format!("{owner}: its mask's wavelength"), self.wavelength, 1e-2..=1e9)?;
        check(&format!("{owner}: its mask's coverage"), self.coverage, 0.0..=1.0)
    }

    /// The veins of the material `name` in a world with this seed. Other materials have no say in them.
    pub(super) fn veins(self, name: &str, seed: u64) -> Veins {
        // Near a line the share grows evenly with the limit, which serves where samples are few.
        let sampled = self.coverage.max(0.02);
        let limit = DISTANCES.get((sampled * f64::from(SAMPLES)) as usize).unwrap_or(&1e3);
        Veins {
            wavelength: self.wavelength,
            limit: limit * self.coverage / sampled,
            seed: xxh3_64_with_seed(String::from_iter(folded(name)).as_bytes(), seed) as u32,
        }
    }
}

/// Where one material's veins are.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Veins {
    pub(crate) wavelength: f64,
    /// The [`distance_from_vein`] at a vein's edge.
    pub(crate) limit: f64,
    pub(crate) seed: u32,
}

impl Veins {
    pub(super) fn contain(self, point: DVec3) -> bool {
        distance_from_vein(self.in_cells(point), self.seed) < self.limit
    }

    /// A point of the world, in cells of the noise.
    pub(crate) fn in_cells(self, point: DVec3) -> DVec3 {
        TURN * point / self.wavelength
    }
}

/// The index of the cell that holds `point`. It wraps, as the shader's does.
pub(crate) fn vein_cell(point: DVec3) -> UVec3 {
    point.floor().as_i64vec3().as_uvec3()
}

/// A squared distance from the middle of a vein, in the values of the noise.
fn distance_from_vein(point: DVec3, seed: u32) -> f64 {
    let (cell, within) = (vein_cell(point), point.fract_gl());
    let fade = within * within * (3.0 - 2.0 * within);
    let corner = |x, y, z| {
        let parts = cell.wrapping_add(UVec3::new(x, y, z)).wrapping_mul(UVec3::new(
            0x8DA6_B343,
            0xD816_3841,
            0xCB1A_B31F,
        ));
        let bits = parts.x ^ parts.y ^ parts.z ^ seed;
        let bits = (bits ^ bits >> 15).wrapping_mul(0x2C1B_3C6D);
        let bits = bits ^ bits >> 16;
        DVec2::new((bits & 0xFFFF).into(), (bits >> 16).into())
    };
    let row = |y, z| corner(0, y, z).lerp(corner(1, y, z), fade.x);
    let layer = |z| row(0, z).lerp(row(1, z), fade.y);
    let noise = layer(0).lerp(layer(1), fade.z) / 32768.0 - 1.0;
    (noise * DVec2::new(FLATNESS, 1.0)).length_squared()
}

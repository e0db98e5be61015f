//! `[[scatter]]`: one layer of rocks, grass or trees.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use terrella_sdf::{Lattice, Level};

use crate::base::text::same_name;
use crate::base::{WorldError, check, read_color, require};
use crate::material::{ANYWHERE, Biome, Habitat, Material, Materials};

/// The most props of a layer in one cell.
const MOST_PER_CELL: f64 = 4.0;
pub(super) const LENGTHS: RangeInclusive<f64> = 1e-3..=1e9;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum PropKind {
    #[default]
    Rock,
    Grass,
    Tree,
    Pine,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct ScatterLayer {
    pub(crate) kind: PropKind,
    /// A glTF file, whose model takes the place of the kind's shapes.
    pub(crate) model: Option<PathBuf>,
    /// The materials that it stands on. An empty list means any.
    #[serde(default)]
    pub(crate) on: Vec<String>,
    /// The biomes that it stands in. An empty list means any.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) biomes: Vec<Biome>,
    pub(crate) spacing: f64,
    pub(crate) size: [f64; 2],
    /// Only a layer with a model may have none.
    #[serde(default, deserialize_with = "read_color")]
    pub(crate) color: Option<[u8; 3]>,
    /// The wavelength of its woods and clearings.
    pub(crate) patches: Option<f64>,
    /// The rest are as for a [`Material`].
    pub(super) height: Option<[f64; 2]>,
    pub(super) slope: Option<[f64; 2]>,
    pub(super) depth: Option<[f64; 2]>,
    pub(super) latitude: Option<[f64; 2]>,
    pub(super) temperature: Option<[f64; 2]>,
    pub(super) moisture: Option<[f64; 2]>,
    pub(super) water: Option<[f64; 2]>,
    pub(super) polar_drop: Option<f64>,
}

impl ScatterLayer {
    /// `owner` names the layer, for an error.
    pub(super) fn check(&self, owner: &str, materials: &Materials) -> Result<(), WorldError> {
        let check = |setting, value, range| check(&format!("{owner}: {setting}"), value, range);
        check("spacing", self.spacing, LENGTHS)?;
        check("patches", self.patches.unwrap_or(1.0), LENGTHS)?;
        check("size", self.size[0], LENGTHS)?;
        check("the larger size", self.size[1], self.size[0]..=*LENGTHS.end())?;
        require!(
            self.color.is_some() || self.model.is_some(),
            "{owner} needs a `color`, or a `model`"
        );
        for name in &self.on {
            require!(
                materials.find(name).is_some(),
                "{owner}: there is no material called {name:?}; a biome goes in `biomes`"
            );
        }
        self.habitat().check(owner)?;
        require!(
            self.depth.is_none_or(|[least, most]| (least..=most).contains(&0.0)),
            "{owner}: props stand on the surface, so their depth must take in 0"
        );
        Ok(())
    }

    pub(crate) fn habitat(&self) -> Habitat<'_> {
        let [height, slope, depth, latitude, temperature, moisture, water] = [
            self.height,
            self.slope,
            self.depth,
            self.latitude,
            self.temperature,
            self.moisture,
            self.water,
        ]
        .map(|range| range.unwrap_or(ANYWHERE));
        let (polar_drop, biomes) = (self.polar_drop.unwrap_or(0.0), &*self.biomes);
        Habitat { height, slope, depth, latitude, temperature, moisture, water, polar_drop, biomes }
    }

    pub(crate) fn stands_on(&self, material: &Material) -> bool {
        self.on.is_empty() || self.on.iter().any(|name| same_name(name, &material.name))
    }

    /// The level whose nodes hold its props.
    pub(crate) fn level(&self, lattice: Lattice) -> Level {
        lattice.level_with_cells_of(self.size[1] / 2.0).min(lattice.root_level())
    }

    /// The mean number of its props in each cell of its level, on level ground and within its patches.
    pub(crate) fn per_cell(&self, lattice: Lattice) -> f64 {
        (lattice.cell_size(self.level(lattice)) / self.spacing).powi(2).min(MOST_PER_CELL)
    }

    /// The sum of the squares of its props' heights, over the area that they stand on.
    #[cfg(feature = "vulkan")]
    pub(crate) fn squared_heights_over_area(&self, lattice: Lattice) -> f64 {
        // A height is the least, and more by the square of a random share of the range.
        let (least, range) = (self.size[0], self.size[1] - self.size[0]);
        let mean_square = least * least + 2.0 * least * range / 3.0 + range * range / 5.0;
        mean_square * self.per_cell(lattice) / lattice.cell_size(self.level(lattice)).powi(2)
    }

    /// How far away its props can be seen, in metres.
    pub(crate) fn range(&self) -> f64 {
        self.size[1] * if self.kind == PropKind::Grass { 90.0 } else { 120.0 }
    }
}

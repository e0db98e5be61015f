//! What the ground is made of, and where.

use std::sync::Arc;

use glam::DVec3;
use serde::{Deserialize, Serialize};
use terrella_sdf::{MaterialId, Volume};

use super::error::require;
use crate::{Datum, WorldError};

/// A kind of ground, and the places where it lies by nature.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Material {
    /// What world files, edits and probes call it.
    pub name: String,
    /// Its colour in sRGB.
    pub color: [u8; 3],
    /// If not, it lies only where an edit puts it.
    #[serde(default = "yes")]
    pub natural: bool,
    /// The lowest and highest metres above the datum at which it lies.
    #[serde(default = "anywhere")]
    pub height: [f64; 2],
    /// The least and greatest degrees from level at which it lies.
    #[serde(default = "anywhere")]
    pub slope: [f64; 2],
    /// The least and greatest metres below the original ground at which it lies.
    #[serde(default = "anywhere")]
    pub depth: [f64; 2],
}

fn yes() -> bool {
    true
}

fn anywhere() -> [f64; 2] {
    [f64::NEG_INFINITY, f64::INFINITY]
}

impl Material {
    fn ranges(&self) -> [(&'static str, [f64; 2]); 3] {
        [("height", self.height), ("slope", self.slope), ("depth", self.depth)]
    }
}

/// A world's materials: at least one, each with a name of its own.
#[derive(Clone, Debug)]
pub(crate) struct Materials(Arc<[Material]>);

impl Materials {
    pub(super) fn new(materials: Vec<Material>) -> Result<Self, WorldError> {
        let (count, limit) = (materials.len(), MaterialId::COUNT);
        require!(
            (1..=limit).contains(&count),
            "a world has from 1 to {limit} materials, not {count}"
        );
        for (index, material @ Material { name, .. }) in materials.iter().enumerate() {
            require!(
                name != "air",
                "a material cannot be called \"air\", which is what probes call no material"
            );
            require!(
                materials[..index].iter().all(|other| other.name != *name),
                "two materials are called {name:?}"
            );
            for (setting, [low, high]) in material.ranges() {
                require!(
                    low <= high,
                    "material {name:?}: {setting} must go from low to high, not [{low:?}, {high:?}]"
                );
            }
        }
        Ok(Self(materials.into()))
    }

    pub(crate) fn all(&self) -> &[Material] {
        &self.0
    }

    pub(crate) fn find(&self, name: &str) -> Option<MaterialId> {
        MaterialId::new(self.0.iter().position(|material| material.name == name)?)
    }

    /// What lies at each of `points` by nature: the last material that fits, or else the first.
    pub(crate) fn natural_at(
        &self,
        volume: &Volume,
        datum: Datum,
        points: &[DVec3],
    ) -> Vec<MaterialId> {
        let step = volume.lattice().voxel_size() / 2.0;
        let probes: Vec<_> = points
            .iter()
            .flat_map(|&point| {
                [DVec3::ZERO, DVec3::X, DVec3::Y, DVec3::Z].map(|axis| point + axis * step)
            })
            .collect();
        let depths: Vec<_> = volume.depths(&probes).collect();
        let material = |(&point, &[depth, x, y, z]): (&DVec3, &[f64; 4])| {
            let up = datum.up(point);
            let slope =
                (depth - DVec3::new(x, y, z)).normalize_or(up).angle_between(up).to_degrees();
            let values = [datum.height(point), slope, depth.max(0.0)];
            let fits = |material: &Material| {
                material.natural
                    && material
                        .ranges()
                        .iter()
                        .zip(values)
                        .all(|((_, [low, high]), value)| (*low..=*high).contains(&value))
            };
            MaterialId::new(self.0.iter().rposition(fits).unwrap_or(0))
        };
        points.iter().zip(depths.as_chunks().0).filter_map(material).collect()
    }
}

//! A world's list of materials, and which of them lies where.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::DVec3;
use terrella_sdf::{MaterialId, Volume};

use super::Material;
use crate::base::text::same_name;
use crate::base::{Datum, WorldError, require};

/// A world's materials: at least one, each with a name of its own.
#[derive(Clone, Debug)]
pub(crate) struct Materials {
    all: Arc<[Material]>,
    /// How many are the world file's. The rest are the colours of stamps.
    listed: usize,
}

impl Materials {
    /// The most materials that a world file may list. The remaining ids are kept for the colours of
    /// stamps.
    pub(crate) const MOST_LISTED: usize = 64;

    /// Checks the list and loads its textures. `find` resolves a texture's path as it was written.
    pub(crate) fn new(
        mut materials: Vec<Material>,
        find: impl Fn(&Path) -> PathBuf,
    ) -> Result<Self, WorldError> {
        let (count, limit) = (materials.len(), Self::MOST_LISTED);
        require!(
            (1..=limit).contains(&count),
            "a world has from 1 to {limit} materials, not {count}"
        );
        for (index, material @ Material { name, .. }) in materials.iter().enumerate() {
            require!(
                materials[..index].iter().all(|other| !same_name(&other.name, name)),
                "two materials are called {name:?}"
            );
            material.check(index == 0)?;
        }
        materials.iter_mut().try_for_each(|material| material.read_texture(&find))?;
        Ok(Self { all: materials.into(), listed: count })
    }

    pub(crate) fn all(&self) -> &[Material] {
        &self.all
    }

    pub(crate) fn find(&self, name: &str) -> Option<MaterialId> {
        MaterialId::new(self.all.iter().position(|material| same_name(&material.name, name))?)
    }

    /// The colours that stamps have added, in order.
    pub(crate) fn colors(&self) -> impl ExactSizeIterator<Item = [u8; 3]> {
        self.all[self.listed..].iter().map(|material| material.color)
    }

    /// The world file's materials, followed by as many of `colors` as fit.
    pub(crate) fn with_colors(&self, colors: impl Iterator<Item = [u8; 3]>) -> Self {
        let added = colors.map(|color| Material::of_color(color_name(color), color));
        let all = self.all[..self.listed].iter().cloned().chain(added);
        Self { all: all.take(MaterialId::COUNT).collect(), listed: self.listed }
    }

    /// The material of a stamp's colour, which is added if it is new. Once the list is full, it is
    /// the plain material that is nearest in colour.
    pub(crate) fn of_color(&mut self, color: [u8; 3]) -> MaterialId {
        let name = color_name(color);
        if self.find(&name).is_none() && self.all.len() < MaterialId::COUNT {
            *self = self.with_colors(self.colors().chain([color]));
        }
        let mismatch = |material: &Material| {
            let apart: u32 = material
                .color
                .iter()
                .zip(color)
                .map(|(a, b)| u32::from(a.abs_diff(b)).pow(2))
                .sum();
            (!material.is_plain(), apart, material.name != name)
        };
        (0..self.all.len())
            .min_by_key(|&index| mismatch(&self.all[index]))
            .and_then(MaterialId::new)
            .unwrap_or_default()
    }

    /// The natural material at each of `points`. Points within `thickness` metres of the original
    /// surface get the material of the surface itself.
    pub(crate) fn natural_at(
        &self,
        volume: &Volume,
        datum: Datum,
        points: &[DVec3],
        thickness: f64,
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
            self.natural(
                datum,
                point,
                datum.height(point),
                depth - DVec3::new(x, y, z),
                (depth - thickness).max(0.0),
            )
        };
        points.iter().zip(depths.as_chunks().0).map(material).collect()
    }

    /// The last material in the list whose ranges fit this place, or the first if none does.
    pub(crate) fn natural(
        &self,
        datum: Datum,
        point: DVec3,
        height: f64,
        normal: DVec3,
        depth: f64,
    ) -> MaterialId {
        let up = datum.up(point);
        let polar = datum.radius().map_or(0.0, |_| up.y.abs().min(1.0));
        let latitude = libm::asin(polar).to_degrees();
        let slope = libm::acos(normal.normalize_or(up).dot(up).clamp(-1.0, 1.0)).to_degrees();
        let within = |[low, high]: [f64; 2], value| (low..=high).contains(&value);
        let fits = |material: &Material| {
            material.natural
                && within(material.depth, depth)
                && within(material.latitude, latitude)
                && within(material.height, height + material.polar_drop * polar * polar)
                && within(material.slope, slope)
        };
        self.all.iter().rposition(fits).and_then(MaterialId::new).unwrap_or_default()
    }
}

fn color_name([red, green, blue]: [u8; 3]) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

/// An id past the end, which only a forged save or snapshot can hold, gives the first material.
impl std::ops::Index<MaterialId> for Materials {
    type Output = Material;

    fn index(&self, id: MaterialId) -> &Material {
        self.all.get(id.index()).unwrap_or(&self.all[0])
    }
}

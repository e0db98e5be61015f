//! A world's list of materials, and which of them lies where.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::{DVec3, Vec3};
use hashbrown::HashMap;
use terrella_meshing::INLINE_MATERIALS;
use terrella_sdf::{MaterialId, Volume};

use super::{Material, SurfaceMaps, Temperatures, Wetness};
use crate::base::text::same_name;
use crate::base::{Datum, Style, Swatch, WorldError, linear, require};

/// A world's materials: at least one, each with a name of its own.
#[derive(Clone, Debug)]
pub(crate) struct Materials {
    list: Arc<List>,
    /// How many are the world file's. The rest are the colours of stamps.
    listed: usize,
    pub(crate) temperatures: Temperatures,
    /// The pictures of each of the world file's materials that has any.
    pub(crate) maps: Arc<[Option<Arc<SurfaceMaps>>]>,
}

/// All that decides which material lies at a place by nature.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Site {
    pub(crate) point: DVec3,
    /// Above the datum.
    pub(crate) height: f64,
    /// Any vector that points out of the ground.
    pub(crate) normal: DVec3,
    /// Below the original ground.
    pub(crate) depth: f64,
    pub(crate) wetness: Wetness,
}

#[derive(Clone, Debug, Default)]
struct List {
    all: Vec<Material>,
    /// The material that each colour of a stamp added.
    of_color: HashMap<Swatch, MaterialId>,
    /// For each material after the first [`INLINE_MATERIALS`], the nearest of those.
    stand_ins: Vec<MaterialId>,
}

impl List {
    /// Adds the material of a stamp's colour, if there is room.
    fn push_color(&mut self, swatch: Swatch) {
        let Some(id) = MaterialId::new(self.all.len()) else { return };
        if id.index() >= INLINE_MATERIALS {
            self.stand_ins.push(self.nearest(swatch, INLINE_MATERIALS));
        }
        self.all.push(Material::of_swatch(swatch));
        self.of_color.entry(swatch).or_insert(id);
    }

    /// Of the first `limit` materials, the one of its finish, or else the plain one, that is nearest in colour. A tie goes to the
    /// one that is named after the colour, and then to the first.
    fn nearest(&self, swatch @ Swatch { color, finish }: Swatch, limit: usize) -> MaterialId {
        let name = Material::of_swatch(swatch).name;
        let mismatch = |(_, material): &(usize, &Material)| {
            let channels = material.color.iter().zip(color);
            let apart: u32 = channels.map(|(a, b)| u32::from(a.abs_diff(b)).pow(2)).sum();
            (material.swatch().finish != finish, !material.is_plain(), apart, material.name != name)
        };
        let nearest = self.all.iter().enumerate().take(limit).min_by_key(mismatch);
        nearest.and_then(|(index, _)| MaterialId::new(index)).unwrap_or_default()
    }
}

impl Materials {
    /// The most materials that a world file may list. The remaining ids are kept for the colours of
    /// stamps.
    pub(crate) const MOST_LISTED: usize = 64;
    /// The most of those that may have pictures for their smooth surface.
    pub(crate) const MOST_WITH_MAPS: usize = 15;
    /// The most materials that stamps of version 1 can use. Saves depend on it.
    pub(crate) const VERSION_1_LIMIT: usize = 126;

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
        let list = Arc::new(List { all: materials, ..List::default() });
        Ok(Self {
            list,
            listed: count,
            temperatures: Temperatures::default(),
            maps: Arc::default(),
        })
    }

    pub(crate) fn all(&self) -> &[Material] {
        &self.list.all
    }

    /// A material's mean colour, in linear light.
    pub(crate) fn look(&self, id: MaterialId, style: Style) -> Vec3 {
        let maps =
            self.maps.get(id.index()).and_then(Option::as_ref).filter(|_| style == Style::Smooth);
        maps.map_or_else(|| linear(self[id].color), |maps| maps.mean)
    }

    pub(crate) fn find(&self, name: &str) -> Option<MaterialId> {
        MaterialId::new(self.all().iter().position(|material| same_name(&material.name, name))?)
    }

    /// The colours that stamps have added, in order.
    pub(crate) fn colors(&self) -> impl ExactSizeIterator<Item = Swatch> {
        self.all()[self.listed..].iter().map(Material::swatch)
    }

    /// The world file's materials, followed by as many of `colors` as fit.
    pub(crate) fn with_colors(&self, colors: impl Iterator<Item = Swatch>) -> Self {
        // An undo or a redo changes only the end of the list, so the rest is copied.
        let colors: Vec<_> = colors.collect();
        let kept = self.colors().zip(&colors).take_while(|(old, new)| old == *new).count();
        let (mut list, len) = (List::clone(&self.list), self.listed + kept);
        list.all.truncate(len);
        list.stand_ins.truncate(len.saturating_sub(INLINE_MATERIALS));
        list.of_color.retain(|_, id| id.index() < len);
        colors[kept..].iter().for_each(|&color| list.push_color(color));
        Self { list: Arc::new(list), maps: self.maps.clone(), ..*self }
    }

    /// The material of a stamp's colour, which is added if it is new and there are fewer than
    /// `limit` materials. Otherwise it is the one of the first `limit` that is most like it.
    pub(crate) fn of_color(&mut self, color: Swatch, limit: usize) -> MaterialId {
        if self.all().len() < limit && !self.list.of_color.contains_key(&color) {
            let name = Material::of_swatch(color).name;
            if !self.all()[..self.listed].iter().any(|listed| same_name(&listed.name, &name)) {
                Arc::make_mut(&mut self.list).push_color(color);
            }
        }
        let exact = self.list.of_color.get(&color).filter(|id| id.index() < limit);
        exact.copied().unwrap_or_else(|| self.list.nearest(color, limit))
    }

    /// The material that a vertex or a quad holds for `id`: itself if it fits there, and otherwise
    /// the nearest in colour that does.
    pub(crate) fn stand_in(&self, id: MaterialId) -> MaterialId {
        let beyond = id.index().checked_sub(INLINE_MATERIALS);
        beyond.map_or(id, |beyond| self.list.stand_ins.get(beyond).copied().unwrap_or_default())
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
        let material = |((&point, &[depth, x, y, z]), wetness): ((&DVec3, &[f64; 4]), Wetness)| {
            let (height, normal) = (datum.height(point), depth - DVec3::new(x, y, z));
            self.natural(
                datum,
                Site { point, height, normal, depth: (depth - thickness).max(0.0), wetness },
            )
        };
        points
            .iter()
            .zip(depths.as_chunks().0)
            .zip(Wetness::under(volume, points))
            .map(material)
            .collect()
    }

    /// The last material in the list whose ranges fit this place, or the first if none does.
    pub(crate) fn natural(&self, datum: Datum, site: Site) -> MaterialId {
        let Site { point, height, normal, depth, wetness } = site;
        let temperature = self.temperatures.at(datum, point, height);
        let biome = wetness.biome(temperature);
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
                && within(material.temperature, temperature)
                && within(material.moisture, wetness.moisture)
                && within(material.water, wetness.water)
                && biome.is_among(&material.biomes)
        };
        self.all()[..self.listed]
            .iter()
            .rposition(fits)
            .and_then(MaterialId::new)
            .unwrap_or_default()
    }
}

/// An id past the end, which only a forged save or snapshot can hold, gives the first material.
impl std::ops::Index<MaterialId> for Materials {
    type Output = Material;

    fn index(&self, id: MaterialId) -> &Material {
        self.all().get(id.index()).unwrap_or(&self.all()[0])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_limit_stops_the_list_growing_and_hides_the_materials_past_it() {
        let white = Material::of_color("white".into(), [255; 3]);
        let mut materials = Materials::new(vec![white], Path::to_path_buf).unwrap();
        let old = |materials: &mut Materials, blue| {
            materials.of_color(Swatch::plain([0, 0, blue]), Materials::VERSION_1_LIMIT).index()
        };
        for blue in 0..200 {
            assert_eq!(old(&mut materials, blue), usize::from(blue + 1).min(125));
        }
        assert_eq!(materials.all().len(), 126);

        let new = materials.of_color(Swatch::plain([0, 0, 199]), MaterialId::COUNT);
        assert_eq!((new.index(), materials.stand_in(new).index()), (126, 125));
        assert_eq!(old(&mut materials, 199), 125);
    }
}

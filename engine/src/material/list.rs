//! A world's list of materials, and which of them lies where.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::{DVec3, Vec3};
use hashbrown::HashMap;
use terrella_meshing::INLINE_MATERIALS;
use terrella_sdf::{MaterialId, Volume};

use super::habitat::Conditions;
use super::veins::Veins;
use super::{Choice, Material, Site, SurfaceMaps, Temperatures};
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
    /// Only in a world that a game generates.
    pub(crate) choice: Option<Arc<Choice>>,
}

#[derive(Clone, Debug, Default)]
struct List {
    all: Vec<Material>,
    /// The material that each colour of a stamp added.
    of_color: HashMap<Swatch, MaterialId>,
    /// For each material after the first [`INLINE_MATERIALS`], the nearest of those.
    stand_ins: Vec<MaterialId>,
    /// For each of the world file's materials, its veins if it is an ore.
    veins: Vec<Option<Veins>>,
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
    /// The most of those that may lie in veins.
    pub(crate) const MOST_ORES: usize = 16;
    /// The most materials that stamps of version 1 can use. Saves depend on it.
    pub(crate) const VERSION_1_LIMIT: usize = 126;

    /// Checks the list and loads its textures. `find` resolves a texture's path as it was written, and
    /// `seed` places the veins.
    pub(crate) fn new(
        mut materials: Vec<Material>,
        seed: u64,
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
        let veins_of = |it: &Material| Some(it.mask.filter(|_| it.natural)?.veins(&it.name, seed));
        let veins: Vec<_> = materials.iter().map(veins_of).collect();
        let (ores, limit) = (veins.iter().flatten().count(), Self::MOST_ORES);
        require!(ores <= limit, "at most {limit} materials have a `mask`, not {ores}");
        materials.iter_mut().try_for_each(|material| material.read_texture(&find))?;
        let list = Arc::new(List { all: materials, veins, ..List::default() });
        Ok(Self {
            list,
            listed: count,
            temperatures: Temperatures::default(),
            maps: Arc::default(),
            choice: None,
        })
    }

    pub(crate) fn all(&self) -> &[Material] {
        &self.list.all
    }

    /// The veins of the material at `index`, if it is an ore.
    pub(crate) fn veins(&self, index: usize) -> Option<Veins> {
        *self.list.veins.get(index)?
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
        Self { list: Arc::new(list), maps: self.maps.clone(), choice: self.choice.clone(), ..*self }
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
        let sites = Site::at_each(volume, datum, points, thickness);
        sites.into_iter().map(|site| self.natural(datum, site)).collect()
    }

    /// The material that a game's generator chooses at `point`.
    pub(crate) fn chosen(&self, point: DVec3) -> Option<MaterialId> {
        self.choice.as_ref()?.at(point, &self.all()[..self.listed])
    }

    /// The material that a game's generator chooses, or else the last in the list whose ranges and veins hold this
    /// place, or else the first.
    pub(crate) fn natural(&self, datum: Datum, site: Site) -> MaterialId {
        if let Some(chosen) = self.chosen(site.point) {
            return chosen;
        }
        let here = self.conditions(datum, site);
        let fits = |(index, material): (usize, &Material)| {
            material.natural
                && material.habitat().holds(&here)
                && self.veins(index).is_none_or(|veins| veins.contain(site.point))
        };
        let mut listed = self.all()[..self.listed].iter().enumerate();
        listed.rposition(fits).and_then(MaterialId::new).unwrap_or_default()
    }

    pub(crate) fn conditions(&self, datum: Datum, site: Site) -> Conditions {
        let Site { point, height, normal, depth, wetness } = site;
        let (temperature, up) = (self.temperatures.at(datum, point, height), datum.up(point));
        let polar = datum.radius().map_or(0.0, |_| up.y.abs().min(1.0));
        Conditions {
            height,
            slope: libm::acos(normal.normalize_or(up).dot(up).clamp(-1.0, 1.0)).to_degrees(),
            depth,
            latitude: libm::asin(polar).to_degrees(),
            polar,
            temperature,
            moisture: wetness.moisture,
            water: wetness.water,
            biome: wetness.biome(temperature),
        }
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
        let mut materials = Materials::new(vec![white], 0, Path::to_path_buf).unwrap();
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

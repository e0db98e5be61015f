//! The light of the sky and of lamps, and the reach of the sea, for the vertices of both styles.
//!
//! Each level is lit from its own samples, and a vertex morphs from its own light to its parent's. The answer for a
//! cell depends on the level and the place alone. So chunks that share a vertex agree, in whatever order they are built,
//! and all that is kept between jobs only saves time.
//!
//! Untouched ground has the whole sky unless an edit lies over it, so it costs nothing. Elsewhere `sky` finds the samples that
//! see the sky, `flood` spreads that light and the lamps', and `water` searches for the sea.
//!
//! May use `base`, `material`, `terrain::memo` and `terrain::filter`.

mod beams;
mod bits;
mod flood;
mod reach;
mod sky;
mod source;
mod water;

use glam::{IVec3, Vec3};
use hashbrown::HashMap;
use terrella_meshing::{CellLight, Light, MeshLight, VertexLight, Water};
use terrella_sdf::{Aabb, Brick, CHUNK_CELLS, ChunkKey, Volume, indices_between};

use beams::Beams;
use flood::Window;
pub(crate) use reach::{LightReach, Surroundings};
use sky::Sky;
use source::{Masks, Source};
use water::{Pools, Search};

use crate::material::Materials;
use crate::terrain::filter::Downsampler;
use crate::terrain::memo::Memo;

/// Roofs are looked for over cubes of this many cells a side.
const GROUP: i32 = 8;
/// How many chunks are kept of each kind, at 4 to 20 kB each.
const MOST_KEPT: usize = 2048;

/// A cell that has a vertex, counted from its chunk's first sample.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Site {
    pub(crate) cell: IVec3,
    /// Where in the cell a smooth vertex lies, from 0 to 1 on each axis.
    pub(crate) within: Option<Vec3>,
    /// Whether it lies below the original ground.
    pub(crate) is_buried: bool,
}

/// A chunk or its parent, with the sites to light in it.
pub(crate) struct Layer<'a> {
    pub(crate) key: ChunkKey,
    /// Its samples, downsampled.
    pub(crate) brick: &'a Brick,
    /// One for each vertex.
    pub(crate) sites: &'a [Site],
}

pub(crate) struct Lit {
    pub(crate) light: MeshLight,
    pub(crate) reach: LightReach,
    /// The light of lamps in the chunk's own samples round its sites, wherever there is any.
    pub(crate) lamps: Vec<(IVec3, Light)>,
}

#[derive(Debug)]
pub(crate) struct Lighter {
    pub(crate) surroundings: Surroundings,
    masks: Memo<Masks>,
    skies: Memo<Sky>,
    slants: Memo<Sky>,
    pools: Memo<Pools>,
}

impl Lighter {
    pub(crate) fn new(surroundings: Surroundings) -> Self {
        Self {
            surroundings,
            masks: Memo::new(MOST_KEPT),
            skies: Memo::new(MOST_KEPT),
            slants: Memo::new(MOST_KEPT),
            pools: Memo::new(MOST_KEPT),
        }
    }

    /// Whether chunk `key` can have any light but the open sky's, if no vertex of it is buried.
    pub(crate) fn is_near_edits(
        &self,
        volume: &Volume,
        key: ChunkKey,
        bricks: [&Brick; 2],
    ) -> bool {
        !volume.revision().is_empty()
            && (bricks.iter().any(|brick| brick.is_marked())
                || volume.last_edit_where(self.surroundings.relights(key, None, false)).is_some())
    }

    /// Lights a chunk, whose `layers` are its own and its parent's. `None` if the sky is open to all of it.
    pub(crate) fn light(
        &self,
        (volume, materials, downsampler): (&Volume, &Materials, &Downsampler),
        layers: [Layer<'_>; 2],
    ) -> Option<Lit> {
        let source = Source {
            volume,
            datum: self.surroundings.datum,
            materials,
            downsampler,
            memo: &self.masks,
            at_hand: layers.each_ref().map(|layer| (layer.key, layer.brick)),
            known: Default::default(),
        };
        let (mut reach, mut lamps, key) = (LightReach::default(), Vec::new(), layers[0].key);
        let [own, parent] = layers.each_ref().map(|layer| {
            let lamps = (layer.key == key).then_some(&mut lamps);
            self.light_layer(&source, key, layer, &mut reach, lamps)
        });
        let light = |site: usize| {
            let [own, parent] = [&own, &parent].map(|it| it.get(site).copied().unwrap_or(OPEN));
            VertexLight::new([own.0, parent.0], [own.1, parent.1])
        };
        let count = own.len().max(parent.len());
        (count > 0).then(|| Lit { light: (0..count).map(light).collect(), reach, lamps })
    }

    /// The light and the water at each site of a `layer` of chunk `key`, or nothing if all are open.
    fn light_layer(
        &self,
        source: &Source<'_>,
        key: ChunkKey,
        layer: &Layer<'_>,
        reach: &mut LightReach,
        lamps: Option<&mut Vec<(IVec3, Light)>>,
    ) -> Vec<(CellLight, Water)> {
        let (level, first, around) = (layer.key.level, layer.key.first_sample(), self.surroundings);
        let region = around.cells_of(key, level);
        let has_roofs = source.volume.last_edit_where(around.roofs(level, region)).is_some();
        let has_lamps = source.volume.last_edit_where(around.lamps(level, region)).is_some();
        if level > around.lattice.root_level() {
            return Vec::new();
        }

        // Many vertices share a parent, so each cell is lit once.
        let (mut index_of, mut cells) = (vec![u16::MAX; Brick::LEN], Vec::new());
        let mut roofed = HashMap::new();
        for &site @ Site { cell, is_buried, .. } in layer.sites {
            if index_of[Brick::offset(cell)] != u16::MAX {
                continue;
            }
            let group = (first + cell).div_euclid(IVec3::splat(GROUP));
            let is_roofed = has_roofs
                && *roofed.entry(group).or_insert_with(|| {
                    let bounds = self.bounds(layer.key, [group * GROUP - 1, (group + 1) * GROUP]);
                    source.volume.last_edit_where(around.roofs(level, bounds)).is_some()
                });
            let is_reshaped = layer.brick.is_marked()
                && indices_between(cell - 1, cell).any(|at| layer.brick.mark(at).is_reshaped());
            index_of[Brick::offset(cell)] = cells.len() as u16;
            cells
                .push((Site { cell: first + cell, ..site }, is_buried || is_roofed || is_reshaped));
        }
        let wanted = cells.iter().filter(|&&(_, may_be_covered)| may_be_covered || has_lamps);
        let ends =
            wanted.map(|(site, _)| [site.cell; 2]).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]);
        let Some([low, high]) = ends else { return Vec::new() };
        reach.is_built_on |= has_lamps || has_roofs;
        let window = self.window(source, layer.key, [low - 1, high], has_lamps, reach);

        let mut search = around.sea_level.map(|level| Search::new(source, &self.pools, level));
        let light = |&(Site { cell, within, is_buried }, may_be_covered): &(Site, bool)| {
            if !may_be_covered {
                let lamps = if has_lamps { window.in_cell(cell, within) } else { CellLight::DARK };
                return (lamps.brightest(CellLight::OPEN_SKY), Water::ByHeight);
            }
            let water =
                search.as_mut().map(|search| self.water(search, layer.key, cell, is_buried));
            (window.in_cell(cell, within), water.unwrap_or_default())
        };
        let lights: Vec<_> = cells.iter().map(light).collect();
        reach.is_shaded |=
            has_lamps || lights.iter().any(|&(light, _)| light != CellLight::OPEN_SKY);
        let searched =
            search.and_then(|search| search.region()).into_iter().chain(reach.water.map(|it| it.0));
        reach.water = searched.reduce(Aabb::union).map(|region| (region, around.margin_for(level)));
        if let Some(lamps) = lamps.filter(|_| has_lamps) {
            let lit = |at: IVec3| {
                Some((at - first, window.at(at)?.lamps())).filter(|it| it.1 != Light::DARK)
            };
            indices_between(low - 1, high).for_each(|at| lamps.extend(lit(at)));
        }
        layer
            .sites
            .iter()
            .map(|site| lights[usize::from(index_of[Brick::offset(site.cell)])])
            .collect()
    }

    /// The box between two samples of chunk `key`'s level.
    fn bounds(&self, key: ChunkKey, ends: [IVec3; 2]) -> Aabb {
        let [min, max] =
            ends.map(|end| end.as_dvec3() * self.surroundings.lattice.cell_size(key.level));
        Aabb { min, max }
    }

    /// The light in the samples between two `ends`, on chunk `key`'s level.
    fn window(
        &self,
        source: &Source<'_>,
        key: ChunkKey,
        ends @ [first, last]: [IVec3; 2],
        has_lamps: bool,
        reach: &mut LightReach,
    ) -> Window {
        let margin = flood::reach(key.level);
        let (mut window, mut lengths) =
            (Window::new(key.level, first - margin, last + margin), [0.0_f64; 5]);
        let last_edit =
            |sky: &Sky| source.volume.last_edit_where(|it| sky.beams.overlaps(it.bounds));
        let mut add = |window: &mut Window, key, sky: &Sky| {
            for (beam, lit) in sky.lit.iter().enumerate() {
                lit.iter().for_each(|lit| window.add_lit(key, beam, lit));
                lengths[beam] = lengths[beam].max(sky.beams.lengths[beam]);
            }
        };
        let mut overheads = Vec::new();
        for key in window.chunks() {
            let masks = source.masks(key);
            for &(at, light) in masks.lamps.iter().filter(|_| has_lamps) {
                window.add_lamp(key.first_sample() + at, light);
            }
            if window.add_clear(key, &masks.clear) {
                let sky = self.skies.get(key, last_edit, || Sky::overhead(source, key));
                add(&mut window, key, &sky);
                overheads.push((key, sky));
            }
        }
        for (key, overhead) in overheads {
            if window.has_shade_in(key) {
                add(
                    &mut window,
                    key,
                    &self.slants.get(key, last_edit, || overhead.with_slants(source, key)),
                );
            }
        }
        window.spread();
        let Surroundings { lattice, datum, .. } = self.surroundings;
        let from = self.surroundings.within_flood(key.level, self.bounds(key, ends));
        reach.beams.push(Beams::new(
            datum,
            from,
            f64::from(CHUNK_CELLS / 2) * lattice.cell_size(key.level),
            lengths,
        ));
        window
    }

    /// Whether the sea reaches the vertex in a `cell` of chunk `key`'s level.
    fn water(&self, search: &mut Search<'_>, key: ChunkKey, cell: IVec3, is_buried: bool) -> Water {
        let Surroundings { lattice, datum, sea_level } = self.surroundings;
        let height = datum.height(self.bounds(key, [cell - 1, cell]).center());
        if sea_level.is_none_or(|level| height > level + 2.0 * lattice.cell_size(key.level)) {
            return Water::ByHeight;
        }
        let corners: [_; 8] = std::array::from_fn(|bits| {
            search.is_wet(key.level, cell - (IVec3::splat(bits as i32) >> IVec3::new(0, 1, 2) & 1))
        });
        match [true, false].map(|is_wet| corners.contains(&Some(is_wet))) {
            [true, false] => Water::Wet,
            // Untouched shallows may have no sample in the water.
            [false, false] if !is_buried => Water::ByHeight,
            _ => Water::Dry,
        }
    }
}

const OPEN: (CellLight, Water) = (CellLight::OPEN_SKY, Water::ByHeight);

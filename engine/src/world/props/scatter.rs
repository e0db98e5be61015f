//! Places rocks, grass and trees.
//!
//! Each cell of one level has a few candidate points, hashed from its index. A candidate within
//! half a cell of the untouched ground, straight up or down, is moved onto it and gets a prop.
//! Positions thus depend on neither the viewer nor the edits, which can only remove props.

use std::sync::Arc;

use glam::{DVec3, IVec3};
use terrella_sdf::{Aabb, Brick, CHUNK_CELLS, ChunkKey, Level, Sample, Volume, indices_between};

use super::footing::{self, Stand};
use super::patches::{Patches, layer_seed, mix_bits};
use super::placed::PlacedProp;
use crate::base::{Datum, Style};
use crate::material::{Biome, Materials, Site, Wetness};
use crate::world::generator::{ScatterLayer, Scenery};

#[derive(Debug)]
pub(crate) struct Scatterer {
    scenery: Arc<Scenery>,
    /// For each layer, its patches, and whether it stands on each material.
    habitats: Vec<(Patches, Vec<bool>)>,
    datum: Datum,
    materials: Materials,
    style: Style,
    sea_level: f64,
}

/// A point that may get a prop, and its random numbers.
struct Candidate {
    point: DVec3,
    random: [u8; 8],
}

impl Candidate {
    fn random(&self, which: usize) -> f64 {
        f64::from(self.random[which]) / 256.0
    }

    /// The height of its prop, in metres. Small ones are commoner.
    fn size(&self, layer: &ScatterLayer) -> f64 {
        layer.size[0] + (layer.size[1] - layer.size[0]) * self.random(5) * self.random(5)
    }
}

impl Scatterer {
    pub(crate) fn new(
        scenery: Arc<Scenery>,
        datum: Datum,
        materials: &Materials,
        style: Style,
    ) -> Self {
        let habitat = |(number, layer): (usize, &ScatterLayer)| {
            let suits = materials.all().iter().map(|material| layer.stands_on(material));
            (Patches::of(&scenery, number), suits.collect())
        };
        Self {
            habitats: scenery.scatter.iter().enumerate().map(habitat).collect(),
            datum,
            materials: materials.clone(),
            style,
            sea_level: scenery.sea.as_ref().map_or(f64::NEG_INFINITY, |sea| sea.level),
            scenery,
        }
    }

    /// The props of chunk `key` that stand in `part`, layer by layer.
    pub(crate) fn place(
        &self,
        volume: &Volume,
        key: ChunkKey,
        brick: &Brick,
        part: Aabb,
    ) -> Vec<PlacedProp> {
        let layers = self.scenery.scatter.iter().enumerate();
        let here = layers.filter(|(_, layer)| layer.level(volume.lattice()) == key.level);
        here.flat_map(|(number, _)| self.place_layer(number, volume, key, brick, part)).collect()
    }

    /// [`Scatterer::place`] for one layer, whose level must be that of `key`.
    pub(crate) fn place_layer(
        &self,
        number: usize,
        volume: &Volume,
        key: ChunkKey,
        brick: &Brick,
        part: Aabb,
    ) -> Vec<PlacedProp> {
        let (layer, (patches, suits)) = (&self.scenery.scatter[number], &self.habitats[number]);
        if !self.may_lie_in(layer, volume, key) {
            return Vec::new();
        }
        let seed = layer_seed(&self.scenery, number);
        let near = part.grown(footing::BLOCK_REACH * volume.lattice().voxel_size());
        let mut candidates = candidate_points(layer, seed, volume, key, brick, near);
        let points: Vec<_> = candidates.iter().map(|candidate| candidate.point).collect();
        let mut shares = patches.shares(&points, volume.instructions()).into_iter();
        candidates.retain(|candidate| shares.next() > Some(candidate.random(4)));
        self.settle_on_ground(volume, volume.lattice().cell_size(key.level), &mut candidates);
        candidates.retain(|candidate| near.contains(candidate.point));
        self.keep_fitting(layer, suits, volume, &mut candidates);
        self.keep_undisturbed(layer, volume, &mut candidates);
        if self.style == Style::Blocky {
            self.stand_on_blocks(volume, &mut candidates);
        }
        candidates.retain(|candidate| part.contains(candidate.point));
        let placed = candidates.iter().map(|candidate| PlacedProp {
            position: candidate.point,
            size: candidate.size(layer) as f32,
            seed: u16::from_le_bytes([candidate.random[6], candidate.random[7]]),
            layer: number as u8,
        });
        placed.collect()
    }

    /// Moves each point onto its block, and drops those whose block is gone or covered.
    fn stand_on_blocks(&self, volume: &Volume, candidates: &mut Vec<Candidate>) {
        let points = candidates.iter().map(|it| (it.point, self.datum.up(it.point)));
        let mut landings = footing::land_on_blocks(volume, points).into_iter();
        candidates.retain_mut(|it| landings.next().flatten().map(|foot| it.point = foot).is_some());
    }

    /// Whether the chunk reaches out of the sea, and may hold one of the layer's biomes.
    fn may_lie_in(&self, layer: &ScatterLayer, volume: &Volume, key: ChunkKey) -> bool {
        let bounds = volume.lattice().chunk_bounds(key);
        self.datum.height(bounds.center()) + bounds.half_size().length() + layer.size[1]
            > self.sea_level
            && (layer.biomes.is_empty() || self.may_hold(&layer.biomes, volume, key))
    }

    /// Whether the climate at a grid of points through the chunk, with a margin for what lies between
    /// them, suits any of `biomes`.
    fn may_hold(&self, biomes: &[Biome], volume: &Volume, key: ChunkKey) -> bool {
        const MARGINS: [f64; 2] = [0.1, 0.08];
        let bounds = volume.lattice().chunk_bounds(key);
        let point = |index: IVec3| bounds.min + index.as_dvec3() * bounds.width() / 5.0;
        let points: Vec<_> = indices_between(IVec3::ZERO, IVec3::splat(5)).map(point).collect();
        let mut ranges = [[f64::MAX, f64::MIN]; 2];
        for (&point, wetness) in
            points.iter().zip(Wetness::under(&volume.at_level(key.level), &points))
        {
            let temperature =
                self.materials.temperatures.at(self.datum, point, self.datum.height(point));
            for ((range, value), margin) in
                ranges.iter_mut().zip([temperature, wetness.moisture]).zip(MARGINS)
            {
                *range = [range[0].min(value - margin), range[1].max(value + margin)];
            }
        }
        biomes.iter().any(|biome| biome.occurs_in(ranges[0], ranges[1]))
    }

    /// Moves each point up or down onto the untouched ground, and drops those that are too far from it.
    fn settle_on_ground(&self, volume: &Volume, cell_size: f64, candidates: &mut Vec<Candidate>) {
        let depths = |points: Vec<DVec3>| volume.depths(&points).collect::<Vec<_>>();
        let mut first = depths(candidates.iter().map(|candidate| candidate.point).collect());
        retain_by(candidates, first.iter().map(|depth| depth.abs() < 0.8 * cell_size));
        first.retain(|depth| depth.abs() < 0.8 * cell_size);

        let raised =
            |candidate: &Candidate, by: f64| candidate.point + self.datum.up(candidate.point) * by;
        let second = depths(
            candidates.iter().zip(&first).map(|(candidate, &by)| raised(candidate, by)).collect(),
        );
        let climbs: Vec<_> = first
            .iter()
            .zip(second)
            .map(
                |(&first, second)| {
                    if first == second { first } else { first * first / (first - second) }
                },
            )
            .collect();
        for (candidate, &climb) in candidates.iter_mut().zip(&climbs) {
            candidate.point = raised(candidate, climb);
        }
        retain_by(candidates, climbs.iter().map(|climb| climb.abs() <= 0.5 * cell_size));
    }

    /// Drops those whose ground an edit has moved, or whose room it has filled.
    fn keep_undisturbed(
        &self,
        layer: &ScatterLayer,
        volume: &Volume,
        candidates: &mut Vec<Candidate>,
    ) {
        let feet =
            candidates.iter().map(|it| Aabb::between(it.point, it.point)).reduce(Aabb::union);
        if feet.is_some_and(|feet| footing::is_reshaped(volume, feet.grown(layer.size[1]))) {
            let stand = |candidate: &Candidate| Stand {
                foot: candidate.point,
                up: self.datum.up(candidate.point),
                height: candidate.size(layer),
            };
            let stands: Vec<_> = candidates.iter().map(stand).collect();
            retain_by(candidates, footing::are_undisturbed(volume, &stands).into_iter());
        }
    }

    /// Keeps those that stand on one of the layer's materials, within its ranges, in the open,
    /// on ground that is still there.
    fn keep_fitting(
        &self,
        layer: &ScatterLayer,
        suits: &[bool],
        volume: &Volume,
        candidates: &mut Vec<Candidate>,
    ) {
        let voxel_size = volume.lattice().voxel_size();
        let above = |point: DVec3, voxels: f64| point + self.datum.up(point) * voxels * voxel_size;
        let probes: Vec<_> = candidates
            .iter()
            .flat_map(|candidate| {
                [-1.0, 1.5]
                    .map(|voxels| (above(candidate.point, voxels) / voxel_size).round().as_ivec3())
            })
            .collect();
        let samples = volume.samples(Level::FINEST, &probes);
        retain_by(
            candidates,
            samples.as_chunks().0.iter().map(|[root, stem]| root.is_solid() && !stem.is_solid()),
        );

        let points: Vec<_> = candidates.iter().map(|candidate| candidate.point).collect();
        let fits = |site: Site| {
            let natural = || self.materials.natural(self.datum, site);
            let material = volume.paint(above(site.point, -0.1)).unwrap_or_else(natural);
            // A stamp's colours are not among the world file's materials, and nothing grows on them.
            suits.get(material.index()) == Some(&true)
                && site.height > self.sea_level
                && site.wetness.water <= 0.0
                && layer.habitat().holds(&self.materials.conditions(self.datum, site))
        };
        let sites = Site::at_each(volume, self.datum, &points, f64::INFINITY);
        retain_by(candidates, sites.into_iter().map(fits));
    }
}

/// The candidate points of the cells near the surface, in and round `part`.
fn candidate_points(
    layer: &ScatterLayer,
    seed: u64,
    volume: &Volume,
    key: ChunkKey,
    brick: &Brick,
    part: Aabb,
) -> Vec<Candidate> {
    let cell_size = volume.lattice().cell_size(key.level);
    let per_cell = layer.per_cell(volume.lattice());
    let mut candidates = Vec::new();
    let (tries, diagonal) = (per_cell.ceil() as i32, Brick::offset(IVec3::ZERO));
    // In whole numbers, the test of a row of cells is vectorised.
    let whole = |sample: Sample| i32::from(i16::from_le_bytes(sample.to_le_bytes()));
    let part = part.grown(cell_size);
    let [first, last] = [part.min, part.max].map(|corner| {
        (corner / cell_size - key.first_sample().as_dvec3())
            .as_ivec3()
            .clamp(IVec3::ZERO, IVec3::splat(CHUNK_CELLS - 1))
    });
    for row in indices_between(first, last.with_x(first.x)) {
        let samples = &brick.samples()[Brick::offset(row)..];
        let (mut is_near, length) = ([0; CHUNK_CELLS as usize], (last.x - first.x + 1) as usize);
        for (is_near, (&low, &high)) in
            is_near.iter_mut().zip(samples[..length].iter().zip(&samples[diagonal..]))
        {
            *is_near = u8::from((whole(low) + whole(high)).abs() < whole(Sample::AIR));
        }
        if is_near == [0; _] {
            continue;
        }
        for (x, _) in (first.x..).zip(is_near).filter(|&(_, is_near)| is_near != 0) {
            let cell = key.first_sample() + row.with_x(x);
            let name = [cell.x, cell.y, cell.z]
                .into_iter()
                .fold(seed, |name, part| mix_bits(name ^ u64::from(part as u32)));
            for number in 0..tries {
                let random = mix_bits(name ^ number as u64).to_le_bytes();
                if f64::from(number)
                    + f64::from(u16::from_le_bytes([random[4], random[3]])) / 65536.0
                    < per_cell
                {
                    let within =
                        DVec3::new(random[0].into(), random[1].into(), random[2].into()) / 256.0;
                    candidates
                        .push(Candidate { point: (cell.as_dvec3() + within) * cell_size, random });
                }
            }
        }
    }
    candidates
}

fn retain_by<T>(items: &mut Vec<T>, mut kept: impl Iterator<Item = bool>) {
    items.retain(|_| kept.next().unwrap_or(false));
}

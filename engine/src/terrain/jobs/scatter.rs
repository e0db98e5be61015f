//! Places rocks, grass and trees.
//!
//! Each cell of one level has a few candidate points, hashed from its index. A candidate within
//! half a cell of the untouched ground, straight up or down, is moved onto it and gets a prop.
//! Positions thus depend on neither the viewer nor the edits, which can only remove props.

use glam::{DVec3, IVec3};
use terrella_sdf::{
    Aabb, BATCH, Brick, CHUNK_CELLS, ChunkKey, Field, Level, Noise, Points, Volume, indices_between,
};

use super::footing::{self, Stand};
use crate::base::Datum;
use crate::base::text::same_name;
use crate::material::{Biome, Material, Materials, Wetness};
use crate::terrain::tree::PlacedProp;
use crate::world::World;
use crate::world::generator::ScatterLayer;

/// The most candidate points in one cell.
const MOST_PER_CELL: f64 = 4.0;

#[derive(Debug)]
pub(crate) struct Scatterer {
    layers: Vec<ScatterLayer>,
    /// For each layer, whether it stands on each material.
    suits: Vec<Vec<bool>>,
    datum: Datum,
    materials: Materials,
    sea_level: f64,
    seed: u64,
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
    pub(crate) fn new(world: &World) -> Self {
        let scenery = world.scenery();
        let suits = |layer: &ScatterLayer| {
            let is_named = |it: &Material| layer.on.iter().any(|name| same_name(name, &it.name));
            world.materials().iter().map(|it| layer.on.is_empty() || is_named(it)).collect()
        };
        Self {
            layers: scenery.scatter.clone(),
            suits: scenery.scatter.iter().map(suits).collect(),
            datum: world.datum(),
            materials: world.material_list().clone(),
            sea_level: scenery.sea.as_ref().map_or(f64::NEG_INFINITY, |sea| sea.level),
            seed: scenery.seed,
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
        let mut placed = Vec::new();
        let layers =
            (0..).zip(&self.layers).filter(|(_, layer)| layer.level(volume.lattice()) == key.level);
        for (number, layer) in layers.filter(|(_, layer)| self.may_lie_in(layer, volume, key)) {
            let seed = mix_bits(self.seed ^ u64::from(number + 1) << 40);
            let mut candidates = candidate_points(layer, seed, volume, key, brick, part);
            keep_patches(layer, seed, volume, &mut candidates);
            self.settle_on_ground(volume, volume.lattice().cell_size(key.level), &mut candidates);
            candidates.retain(|candidate| part.contains(candidate.point));
            self.keep_fitting(layer, &self.suits[usize::from(number)], volume, &mut candidates);
            self.keep_undisturbed(layer, volume, &mut candidates);
            placed.extend(candidates.iter().map(|candidate| PlacedProp {
                position: candidate.point,
                size: candidate.size(layer) as f32,
                seed: u16::from_le_bytes([candidate.random[6], candidate.random[7]]),
                layer: number,
            }));
        }
        placed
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

    /// Keeps those that stand on one of the layer's materials, in one of its biomes, in the open,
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
        let natural = self.materials.natural_at(volume, self.datum, &points, f64::INFINITY);
        let sites = points.iter().zip(natural).zip(Wetness::under(volume, &points));
        retain_by(
            candidates,
            sites.map(|((&point, natural), wetness)| {
                // A stamp's colours are not among the world file's materials, and nothing grows on them.
                let material = volume.paint(above(point, -0.1)).unwrap_or(natural);
                if suits.get(material.index()) != Some(&true) {
                    return false;
                }
                let height = self.datum.height(point);
                let temperature = self.materials.temperatures.at(self.datum, point, height);
                height > self.sea_level
                    && wetness.water <= 0.0
                    && wetness.biome(temperature).is_among(&layer.biomes)
            }),
        );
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
    let per_cell = (cell_size * cell_size / (layer.spacing * layer.spacing)).min(MOST_PER_CELL);
    let mut candidates = Vec::new();
    let (tries, diagonal) = (per_cell.ceil() as i32, Brick::offset(IVec3::ZERO));
    let part = part.grown(cell_size);
    let [first, last] = [part.min, part.max].map(|corner| {
        (corner / cell_size - key.first_sample().as_dvec3())
            .as_ivec3()
            .clamp(IVec3::ZERO, IVec3::splat(CHUNK_CELLS - 1))
    });
    for row in indices_between(first, last.with_x(first.x)) {
        let samples = &brick.samples()[Brick::offset(row)..];
        let corners = (first.x..=last.x).zip(samples.iter().zip(&samples[diagonal..]));
        for (x, _) in corners.filter(|(_, (low, high))| (low.cells() + high.cells()).abs() < 3.0) {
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

#[inline]
fn mix_bits(bits: u64) -> u64 {
    let mixed = (bits ^ bits >> 31).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    (mixed ^ mixed >> 29)
        .wrapping_mul(0x94D0_49BB_1331_11EB)
        .rotate_left(24)
        .wrapping_mul(0x9E37_79B9_7F4A_7C15)
}

fn keep_patches(layer: &ScatterLayer, seed: u64, volume: &Volume, candidates: &mut Vec<Candidate>) {
    let Some(Ok(noise)) = layer.patches.map(|wavelength| Noise::fbm(wavelength, 1.0, 3)) else {
        return;
    };
    let noise = noise.with_seed(seed);
    let kept: Vec<_> = candidates
        .chunks(BATCH)
        .flat_map(|batch| {
            let values = noise.distances(&Points::new(
                batch.iter().map(|candidate| candidate.point),
                volume.instructions(),
            ));
            batch
                .iter()
                .zip(values)
                .map(|(candidate, value)| value > 0.3 * candidate.random(4) - 0.15)
        })
        .collect();
    retain_by(candidates, kept.into_iter());
}

fn retain_by<T>(items: &mut Vec<T>, mut kept: impl Iterator<Item = bool>) {
    items.retain(|_| kept.next().unwrap_or(false));
}

//! The samples of a box, a chunk at a time, for a mesher to read.

use std::sync::Arc;

use glam::{DMat3, DVec3, IVec3};
use hashbrown::HashMap;
use terrella_meshing::solid::{Method, Patch, Samples};
use terrella_sdf::{
    Aabb, Brick, CHUNK_CELLS, ChunkKey, Edge, Level, MaterialId, Occupancy, indices_between,
};

use crate::base::Style;
use crate::material::natural_blocks;
use crate::world::World;

/// Where a box's own coordinates lie in the world.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Frame {
    pub(super) origin: DVec3,
    pub(super) axes: DMat3,
}

impl Frame {
    pub(super) const WORLD: Self = Self { origin: DVec3::ZERO, axes: DMat3::IDENTITY };

    pub(super) fn to_world(self, point: DVec3) -> DVec3 {
        self.origin + self.axes * point
    }

    /// The least box of the world that holds `region`.
    pub(super) fn around(self, region: Aabb) -> Aabb {
        if self == Self::WORLD {
            return region;
        }
        Aabb::around(self.to_world(region.center()), self.axes.abs() * region.half_size())
    }
}

/// A box of a world, on a lattice of its own. That is the world's, unless the box is turned.
#[derive(Clone, Copy)]
pub(super) struct Ground<'a> {
    pub(super) world: &'a World,
    pub(super) level: Level,
    pub(super) method: Method,
    pub(super) frame: Frame,
    /// In its own cells.
    pub(super) region: Aabb,
}

impl Ground<'_> {
    /// Meshes one chunk of its own lattice.
    pub(super) fn patch(self, key: ChunkKey) -> Option<Patch> {
        let cells @ [first, last] = [0, CHUNK_CELLS - 1].map(|it| key.first_sample() + it);
        let is_cut = self.outside(first - 1).max(self.outside(last + 1)) >= 0.0;
        let is_clear = |key| match self.world.volume().occupancy(key) {
            Occupancy::Air => true,
            Occupancy::Solid => !is_cut,
            Occupancy::Mixed => false,
        };
        let (lattice, mut bricks) =
            (self.world.lattice(), Bricks { ground: self, known: Vec::new() });
        // A chunk's occupancy covers two cells more than its box.
        let inner = lattice.chunk_bounds(key).grown(-0.01 * lattice.cell_size(self.level));
        if lattice.chunks_in(self.level, self.frame.around(inner)).all(is_clear) {
            return None;
        }
        let mut part = Part {
            ground: self,
            key,
            values: vec![0.0; Brick::LEN],
            sources: vec![IVec3::ZERO; Brick::LEN],
            materials: HashMap::new(),
            planes: HashMap::new(),
        };
        // The first to be read is then the chunk's own, which has all that a box with the world's axes needs.
        bricks.read(first);
        for at in indices_between(first - 1, last + 1) {
            let offset = part.offset(at);
            (part.values[offset], part.sources[offset]) = bricks.read(at);
        }
        part.find_materials(&mut bricks);
        if self.method == Method::Dual && self.frame == Frame::WORLD {
            part.find_planes(&bricks.known[0].1);
        }
        Some(self.method.mesh(&part, cells))
    }

    /// How far a sample is outside the box, in cells.
    fn outside(self, at: IVec3) -> f64 {
        (self.region.min - at.as_dvec3()).max(at.as_dvec3() - self.region.max).max_element()
    }
}

/// The world's bricks that a part has read.
struct Bricks<'a> {
    ground: Ground<'a>,
    known: Vec<(ChunkKey, Arc<Brick>)>,
}

impl Bricks<'_> {
    /// The index in `known` of a brick that has the world's samples between two corners.
    fn holding(&mut self, low: IVec3, high: IVec3) -> usize {
        let holds = |(key, _): &(ChunkKey, _)| {
            (low - key.first_sample()).min_element() >= -1
                && (high - key.first_sample()).max_element() <= CHUNK_CELLS
        };
        self.known.iter().position(holds).unwrap_or_else(|| {
            let key = ChunkKey::owning(self.ground.level, low);
            self.known.push((key, self.ground.world.volume().cached_brick(key)));
            self.known.len() - 1
        })
    }

    /// The value at one of the box's samples, and the sample of the world that has its material.
    fn read(&mut self, at: IVec3) -> (f64, IVec3) {
        let Ground { world, level, method, frame, .. } = self.ground;
        if frame == Frame::WORLD {
            let index = self.holding(at, at);
            let (key, brick) = &self.known[index];
            return (brick.at(at - key.first_sample()).cells(), at);
        }
        // A turned block is sampled in its middle. The blocks of a blocky world lie half a cell past their samples.
        let [to_middle, to_sample] =
            [method.is_blocky(), world.style() == Style::Blocky].map(|it| f64::from(it) / 2.0);
        let point = frame.origin / world.lattice().cell_size(level)
            + frame.axes * (at.as_dvec3() + to_middle)
            - to_sample;
        let low = point.floor().as_ivec3();
        let index = self.holding(low, low + 1);
        let ((key, brick), mut sum, mut nearest) = (&self.known[index], 0.0, (-1.0, low));
        for corner in indices_between(low, low + 1) {
            let weight = (1.0 - (corner.as_dvec3() - point).abs()).element_product();
            let sample = brick.at(corner - key.first_sample());
            sum += weight * sample.cells();
            if sample.is_solid() && weight > nearest.0 {
                nearest = (weight, corner);
            }
        }
        (sum, nearest.1)
    }
}

struct Part<'a> {
    ground: Ground<'a>,
    key: ChunkKey,
    /// What [`Bricks::read`] gives for each sample, laid out as a brick is.
    values: Vec<f64>,
    sources: Vec<IVec3>,
    /// By the sample of the world.
    materials: HashMap<IVec3, Option<MaterialId>>,
    /// The exact crossing and normal between a solid sample and one of air.
    planes: HashMap<[IVec3; 2], (DVec3, DVec3)>,
}

impl Part<'_> {
    fn offset(&self, at: IVec3) -> usize {
        Brick::offset(
            (at - self.key.first_sample()).clamp(IVec3::NEG_ONE, IVec3::splat(CHUNK_CELLS)),
        )
    }

    fn samples(&self) -> impl Iterator<Item = IVec3> + use<> {
        indices_between(self.key.first_sample() - 1, self.key.first_sample() + CHUNK_CELLS)
    }

    /// Finds the paint of the solid samples beside air, as it is drawn. Blocks get their natural materials too.
    fn find_materials(&mut self, bricks: &mut Bricks<'_>) {
        let (world, mut by_brick) = (self.ground.world, HashMap::<_, Vec<_>>::new());
        let diagonal = i32::from(self.ground.method == Method::Tetrahedra);
        let steps = indices_between(IVec3::ZERO, IVec3::ONE)
            .filter(|it| (1..=1 + 2 * diagonal).contains(&it.element_sum()));
        let steps: Vec<_> = steps.flat_map(|step| [step, -step]).collect();
        for at in self.samples().filter(|&at| self.value(at) < 0.0) {
            if steps.iter().any(|step| self.value(at + step) >= 0.0) {
                let source = self.sources[self.offset(at)];
                by_brick.entry(bricks.holding(source, source)).or_default().push(source);
            }
        }
        for (index, sources) in by_brick {
            let (key, brick) = &bricks.known[index];
            let mut blocks: Vec<_> = sources.iter().map(|at| at - key.first_sample()).collect();
            let mut paints: HashMap<_, _> =
                blocks.iter().map(|&at| (at, brick.mark(at).paint())).collect();
            if let Some(coats) = world.volume().coats(*key) {
                let sites = coats.sites_of_blocks(brick, &blocks);
                paints.extend(sites.iter().map(|site| site.ends[0]).zip(coats.paints(&sites)));
            }
            if self.ground.method.is_blocky() {
                blocks.retain(|at| paints[at].is_none());
                let natural = natural_blocks(
                    world.volume(),
                    world.datum(),
                    world.material_list(),
                    *key,
                    brick,
                    &blocks,
                );
                paints.extend(blocks.into_iter().zip(natural.into_iter().map(Some)));
            }
            self.materials
                .extend(paints.into_iter().map(|(at, paint)| (key.first_sample() + at, paint)));
        }
    }

    fn find_planes(&mut self, brick: &Brick) {
        let first = self.key.first_sample();
        let edges = self
            .samples()
            .flat_map(|at| [0, 1, 2].map(|axis| Edge { low: (at - first).into(), axis }));
        let is_crossed = |edge: &Edge| {
            let [low, high] = edge.ends();
            high.max_element() <= CHUNK_CELLS
                && brick.at(low).is_solid() != brick.at(high).is_solid()
        };
        let edges: Vec<_> = edges.filter(is_crossed).collect();
        for (edge, crossing) in
            edges.iter().zip(self.ground.world.volume().crossings(self.key, brick, &edges))
        {
            let mut ends = edge.ends();
            let point = (first + ends[0]).as_dvec3() + crossing.offset;
            ends.sort_by_key(|&end| brick.at(end));
            self.planes.insert(ends.map(|end| first + end), (point, crossing.normal));
        }
    }

    /// Where the way from a solid sample to one of air leaves the ground or the box, and the normal there if it is known.
    fn exit(&self, solid: IVec3, air: IVec3) -> (DVec3, Option<DVec3>) {
        let (from, step, Aabb { min, max }) =
            (solid.as_dvec3(), (air - solid).as_dvec3(), self.ground.region);
        let to_sides = DVec3::select(step.cmpgt(DVec3::ZERO), max - from, from - min) / step.abs();
        let [inside, outside] = [solid, air].map(|at| self.values[self.offset(at)]);
        let (share, normal) = match self.planes.get(&[solid, air]) {
            Some(&(point, normal)) => (point.distance(from), Some(normal)),
            None if outside >= 0.0 => (inside / (inside - outside), None),
            None => (f64::INFINITY, None),
        };
        if to_sides.min_element() <= share {
            (
                from + step * to_sides.min_element(),
                Some(step * DVec3::AXES[to_sides.min_position()]),
            )
        } else {
            (from + step * share, normal)
        }
    }
}

impl Samples for Part<'_> {
    fn value(&self, at: IVec3) -> f64 {
        self.values[self.offset(at)].max(self.ground.outside(at))
    }

    fn crossing(&self, solid: IVec3, air: IVec3) -> DVec3 {
        self.exit(solid, air).0
    }

    fn normal(&self, solid: IVec3, air: IVec3) -> DVec3 {
        self.exit(solid, air)
            .1
            .unwrap_or_else(|| (|at| self.values[self.offset(at)]).normal(solid, air))
    }

    fn material(&self, solid: IVec3) -> Option<MaterialId> {
        *self.materials.get(&self.sources[self.offset(solid)])?
    }
}

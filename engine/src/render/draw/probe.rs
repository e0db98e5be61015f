//! The light at places that have no vertex: the eye, objects, and the feet of props. Each takes that of the ground
//! nearest to it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use glam::{DVec3, IVec3};
use hashbrown::HashMap;
use terrella_meshing::{BlockQuad, CellLight, ChunkMesh, VertexLight, Water};
use terrella_sdf::{CHUNK_CELLS, ChunkKey, Lattice, Level, indices_between};

use super::sighting::Sighted;
use crate::terrain::Chunk;
use crate::world::World;

/// What a place in the air gets from the ground round it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Probe {
    pub(crate) light: CellLight,
    /// Whether it is below the sea's level, and yet the sea cannot reach it.
    pub(crate) is_dry: bool,
}

impl Probe {
    pub(crate) fn at(point: DVec3, chunks: &[Sighted<'_>], world: &World) -> Self {
        if chunks.iter().all(|it| !it.has_light) {
            return Self { light: CellLight::OPEN_SKY, is_dry: false };
        }
        let sea = world.scenery().sea.as_ref();
        let is_low = |point| sea.is_some_and(|sea| world.datum().height(point) < sea.level);
        let nearest =
            |counts: &dyn Fn(DVec3) -> bool| nearest_light(point, chunks, world.lattice(), counts);
        Self {
            light: nearest(&|_| true).light()[0],
            is_dry: is_low(point) && nearest(&is_low).water()[0] == Water::Dry,
        }
    }
}

/// The light at the nearest place of the ground that faces `point`, and `counts`.
fn nearest_light(
    point: DVec3,
    chunks: &[Sighted<'_>],
    lattice: Lattice,
    counts: &dyn Fn(DVec3) -> bool,
) -> VertexLight {
    let gaps =
        chunks.iter().map(|it| Reverse(it.chunk.bounds().gap_to(point).length_squared().to_bits()));
    let mut nearest_first: BinaryHeap<_> = gaps.zip(0..).collect();
    let (mut least, mut light) = (f64::INFINITY, VertexLight::OPEN);
    while let Some((_, at)) =
        nearest_first.pop().filter(|&(Reverse(gap), _)| f64::from_bits(gap) < least)
    {
        let chunk: &Chunk<'_> = chunks[at].chunk;
        let (cell_size, first) =
            (lattice.cell_size(chunk.key().level), chunk.key().first_sample().as_dvec3());
        let (mesh, within) = (chunk.mesh(), point / cell_size - first);
        let mut consider = |place: DVec3, normal: &dyn Fn() -> DVec3, index: usize| {
            let distance = place.distance_squared(within) * cell_size * cell_size;
            if distance < least
                && normal().dot(within - place) > 0.0
                && counts((first + place) * cell_size)
            {
                (least, light) = (distance, mesh.light().at(index));
            }
        };
        for (index, vertex) in mesh.smooth().map_or(&[][..], |it| it.vertices()).iter().enumerate()
        {
            consider(vertex.own().position(), &|| vertex.own().normal().as_dvec3(), index);
        }
        for (index, quad) in quads_of(mesh) {
            let [first, _, last, _] = quad.corners().map(|it| it.as_dvec3());
            consider(within.clamp(first, last), &|| quad.normal().as_dvec3(), 4 * index);
        }
    }
    light
}

fn quads_of(mesh: &ChunkMesh) -> impl Iterator<Item = (usize, &BlockQuad)> {
    mesh.blocky().map_or(&[][..], |it| it.quads()).iter().enumerate()
}

/// A mesh, which is kept alive so that it can be told from the next, and the light in each of its cells that has
/// a vertex. There are none if all are under the open sky.
type CellLights = (Arc<ChunkMesh>, HashMap<IVec3, CellLight>);

/// The light on the chunks that have been built on, in a form that thousands of props can look up on each frame.
#[derive(Default)]
pub(crate) struct FootLights {
    chunks: HashMap<ChunkKey, CellLights>,
    levels: Vec<Level>,
}

impl FootLights {
    pub(crate) fn update(&mut self, chunks: &[Sighted<'_>], farthest: f64) {
        let mut known = std::mem::take(&mut self.chunks);
        for Sighted { chunk, .. } in
            chunks.iter().filter(|it| it.chunk.is_built_on && it.distance < farthest)
        {
            let kept =
                known.remove(&chunk.key()).filter(|(mesh, _)| Arc::ptr_eq(mesh, chunk.mesh()));
            self.chunks.insert(
                chunk.key(),
                kept.unwrap_or_else(|| (chunk.mesh().clone(), cell_lights(chunk.mesh()))),
            );
        }
        self.levels = self
            .chunks
            .iter()
            .filter(|(_, (_, cells))| !cells.is_empty())
            .map(|(key, _)| key.level)
            .collect();
        self.levels.sort();
        self.levels.dedup();
    }

    /// The light on the ground at `foot`.
    pub(crate) fn at(&self, foot: DVec3, lattice: Lattice) -> CellLight {
        let on_level = |&level: &Level| {
            let key = lattice.chunk_at(level, foot);
            let (mesh, cells) = self.chunks.get(&key)?;
            let within = foot / lattice.cell_size(level) - key.first_sample().as_dvec3();
            let cell =
                if mesh.smooth().is_some() { within.ceil() } else { within.round() }.as_ivec3();
            // The mesh may miss the cell that the true surface is in.
            let steps = [IVec3::ZERO]
                .into_iter()
                .chain(IVec3::AXES.into_iter().flat_map(|axis| [axis, -axis]));
            steps.into_iter().find_map(|step| {
                cells.get(&(cell + step).clamp(IVec3::ZERO, IVec3::splat(CHUNK_CELLS)))
            })
        };
        self.levels.iter().find_map(on_level).copied().unwrap_or(CellLight::OPEN_SKY)
    }
}

fn cell_lights(mesh: &ChunkMesh) -> HashMap<IVec3, CellLight> {
    let light = |index| mesh.light().at(index).light()[0];
    let vertices = mesh.smooth().map_or(&[][..], |it| it.vertices()).iter().enumerate();
    let mut cells: HashMap<_, _> =
        vertices.map(|(index, vertex)| (vertex.own().cell(), light(index))).collect();
    for (index, quad) in quads_of(mesh) {
        // A quad of more than one face is evenly lit.
        let corners @ [first, _, last, _] = quad.corners();
        cells.extend(indices_between(first, last).map(|corner| (corner, light(4 * index))));
        cells.extend(corners.into_iter().zip((4 * index..).map(light)));
    }
    if mesh.light().is_empty() { HashMap::new() } else { cells }
}

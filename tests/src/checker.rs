//! Tells whether a surface is closed, and whether two surfaces are the same.

use std::num::Wrapping;

use glam::DVec3;
use hashbrown::HashMap;
use terrella::{Chunk, Terrain};
use xxhash_rust::xxh3::{Xxh3, xxh3_64_with_seed, xxh3_128};

/// The corners of every triangle that `chunks` draw.
pub fn triangles<'a>(
    chunks: impl IntoIterator<Item = Chunk<'a>>,
) -> impl Iterator<Item = [DVec3; 3]> {
    chunks.into_iter().flat_map(|chunk| {
        let corner = move |index: u16| chunk.position(chunk.mesh().vertices()[usize::from(index)]);
        chunk.mesh().triangles(chunk.stitch()).map(move |triangle| triangle.map(corner))
    })
}

/// The edges that are not run as often one way as the other. Vertices weld only if they are equal.
pub fn open_edges(triangles: impl IntoIterator<Item = [DVec3; 3]>) -> Vec<[DVec3; 2]> {
    let mut balance = HashMap::new();
    for triangle in triangles {
        let [a, b, c] = triangle.map(|corner| corner.to_array().map(f64::to_bits));
        for (from, to) in [(a, b), (b, c), (c, a)] {
            *balance.entry([from.min(to), from.max(to)]).or_insert(0) += from.cmp(&to) as i32;
        }
    }
    let open = balance.into_iter().filter(|&(_, balance)| balance != 0);
    open.map(|(ends, _)| ends.map(|end| end.map(f64::from_bits).into())).collect()
}

/// A hash of every mesh and weight that is drawn. It covers the CPU's results, and no GPU floats.
pub fn mesh_hash(terrain: &Terrain) -> u64 {
    let mut chunks: Vec<_> =
        terrain.chunks().filter(|chunk| !chunk.mesh().indices().is_empty()).collect();
    chunks.sort_by_key(|chunk| (chunk.key().level, chunk.key().index.to_array()));
    let mut hasher = Xxh3::new();
    for chunk in chunks {
        hasher.update(bytemuck::bytes_of(&chunk.key().index));
        hasher.update(bytemuck::cast_slice(chunk.mesh().vertices()));
        hasher.update(bytemuck::cast_slice(chunk.mesh().indices()));
        hasher.update(bytemuck::cast_slice(&chunk.stitch().weights().0));
    }
    hasher.digest()
}

/// A hash of where the drawn chunks' vertices are and how they are painted, and not of how they are
/// stored or ordered. It changes only if the terrain does, so it is the one to pin.
pub fn shape_hash(terrain: &Terrain) -> u64 {
    let vertices = terrain.chunks().flat_map(|chunk| {
        chunk.mesh().vertices().iter().map(move |vertex| {
            let position =
                vertex.position(chunk.key().first_sample(), 0.0).extend(chunk.key().level.0.into());
            let paint = vertex.own().paint().map_or(0, |paint| paint.index() as u64 + 1);
            Wrapping(xxh3_64_with_seed(bytemuck::bytes_of(&position), paint))
        })
    });
    vertices.sum::<Wrapping<u64>>().0
}

/// A surface in two numbers, quick enough to take on every frame of a flight.
///
/// Each is a sum of determinants of hashed vertices. A determinant changes sign when two of its
/// vertices swap, so an edge that is run both ways cancels, as do two triangles back to back and
/// any triangle with no area. Anything else leaves a trace, but for a chance near 2⁻⁶⁰.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Fingerprint {
    edges: Wrapping<u64>,
    /// Of positions and normals.
    faces: Wrapping<u64>,
}

impl Fingerprint {
    /// The fingerprint of what `chunks` draw.
    pub fn new<'a>(chunks: impl IntoIterator<Item = Chunk<'a>>) -> Self {
        Self::of(chunks, true)
    }

    /// The fingerprint of what `chunks` would draw with their rings switched off.
    pub fn without_rings<'a>(chunks: impl IntoIterator<Item = Chunk<'a>>) -> Self {
        Self::of(chunks, false)
    }

    /// Whether [`open_edges`] would find none.
    pub fn is_closed(self) -> bool {
        self.edges.0 == 0
    }

    fn of<'a>(chunks: impl IntoIterator<Item = Chunk<'a>>, rings: bool) -> Self {
        let mut sum = Self::default();
        for chunk in chunks {
            let hash = |&vertex| {
                let position = xxh3_128(bytemuck::bytes_of(&chunk.position(vertex)));
                let both = position ^ xxh3_128(bytemuck::bytes_of(&chunk.normal(vertex)));
                [position, position >> 64, both].map(|bits| Wrapping(bits as u64))
            };
            let hashes: Vec<_> = chunk.mesh().vertices().iter().map(hash).collect();
            let stitch = if rings { *chunk.stitch() } else { chunk.stitch().without_rings() };
            for triangle in chunk.mesh().triangles(&stitch) {
                let [a, b, c] = triangle.map(|index| hashes[usize::from(index)]);
                for (from, to, opposite) in [(a, b, c), (b, c, a), (c, a, b)] {
                    let edge = from[0] * to[1] - to[0] * from[1];
                    sum.edges += edge;
                    sum.faces += edge * opposite[2];
                }
            }
        }
        sum
    }
}

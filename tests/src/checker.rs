//! Tells whether a surface is closed, and whether two surfaces are the same.

use std::num::Wrapping;

use glam::{BVec3, DVec3};
use hashbrown::HashMap;
use terrella::{Chunk, Morphed, Terrain};
use xxhash_rust::xxh3::{Xxh3, xxh3_64_with_seed, xxh3_128};

/// The corners of every triangle that `chunks` draw.
pub fn triangles<'a>(
    chunks: impl IntoIterator<Item = Chunk<'a>>,
) -> impl Iterator<Item = [DVec3; 3]> {
    chunks.into_iter().flat_map(|chunk| {
        let Morphed { positions, triangles, .. } = chunk.morphed();
        triangles.into_iter().map(move |triangle| triangle.map(|corner| positions[corner as usize]))
    })
}

/// The edges of holes: those that triangles traverse more often in one direction than in the other.
/// Two vertices are the same only if their positions are exactly equal.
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

/// The volume that closed `triangles` hold.
pub fn volume_of(triangles: &[[DVec3; 3]]) -> f64 {
    let from = triangles.first().map_or(DVec3::ZERO, |triangle| triangle[0]);
    triangles.iter().map(|&[a, b, c]| (a - from).dot((b - from).cross(c - from)) / 6.0).sum()
}

/// The Euler characteristic of `triangles`, welded by equal positions. `None` unless they are a closed manifold: each
/// edge is traversed once each way, and the triangles round each vertex make one fan.
pub fn euler_of_manifold(triangles: &[[DVec3; 3]]) -> Option<i64> {
    let (mut next, mut fans) = (HashMap::new(), HashMap::new());
    for triangle in triangles {
        let [a, b, c] = triangle.map(|corner| (corner + 0.0).to_array().map(f64::to_bits));
        for (hub, from, to) in [(a, b, c), (b, c, a), (c, a, b)] {
            fans.entry(hub).or_insert((from, 0)).1 += 1;
            if hub == from || next.insert((hub, from), to).is_some() {
                return None;
            }
        }
    }
    for (&hub, &(first, count)) in &fans {
        let mut spoke = first;
        for step in 1..=count {
            spoke = *next.get(&(hub, spoke))?;
            if (spoke == first) != (step == count) {
                return None;
            }
        }
    }
    Some(fans.len() as i64 - triangles.len() as i64 / 2)
}

/// A hash of every mesh and weight that is drawn. It covers the CPU's results, and no GPU floats.
pub fn mesh_hash(terrain: &Terrain) -> u64 {
    let mut chunks: Vec<_> = terrain.chunks().filter(|chunk| !chunk.mesh().is_empty()).collect();
    chunks.sort_by_key(|chunk| (chunk.key().level, chunk.key().index.to_array()));
    let mut hasher = Xxh3::new();
    for chunk in chunks {
        hasher.update(bytemuck::bytes_of(&chunk.key().index));
        chunk.mesh().bytes().into_iter().for_each(|bytes| hasher.update(bytes));
        hasher.update(bytemuck::cast_slice(&chunk.stitch().weights().0));
    }
    hasher.digest()
}

/// A hash of where the drawn chunks' vertices are and how they are painted, and not of how they are
/// stored or ordered. It changes only if the terrain does, so it is the one to pin.
pub fn shape_hash(terrain: &Terrain) -> u64 {
    let vertices = terrain.chunks().flat_map(|chunk| {
        chunk.mesh().smooth().into_iter().flat_map(|mesh| mesh.vertices()).map(move |vertex| {
            let position =
                vertex.position(chunk.key().first_sample(), 0.0).extend(chunk.key().level.0.into());
            let paint = vertex.own().paint().map_or(0, |paint| paint.index() as u64 + 1);
            Wrapping(xxh3_64_with_seed(bytemuck::bytes_of(&position), paint))
        })
    });
    vertices.sum::<Wrapping<u64>>().0
}

/// [`shape_hash`] for the blocky style: the corners, material and light of every drawn chunk's quads.
pub fn block_hash(terrain: &Terrain) -> u64 {
    let quads = terrain.chunks().flat_map(|chunk| {
        chunk.mesh().blocky().into_iter().flat_map(|mesh| mesh.quads()).map(move |quad| {
            let level = i32::from(chunk.key().level.0);
            let corners = quad.corners().map(|at| (chunk.key().first_sample() + at).extend(level));
            let material = quad.block().material().map_or(0, |material| material.index() + 1);
            let [red, green, blue] = quad.light().channels();
            let looks = u32::from_le_bytes([red, green, blue, quad.shade()]);
            let seed = (material as u64) << 32 | u64::from(looks);
            Wrapping(xxh3_64_with_seed(bytemuck::cast_slice(&corners), seed))
        })
    });
    quads.sum::<Wrapping<u64>>().0
}

/// Two hashes of a surface, cheap enough to compute on every frame of a flight. The hash of its
/// edges is zero if it is closed, and the hash of its faces is equal for surfaces that look the
/// same.
///
/// Each is a sum of determinants of hashed vertices. A determinant changes sign when two of its
/// vertices swap, so an edge that is traversed both ways cancels, as do two triangles back to back
/// and any triangle with a repeated corner. Edges and rectangles along the axes are hashed so that
/// their parts add up to the same as the whole, which lets block faces meet in T-junctions. Any
/// other difference changes the sum, except with a probability near 2⁻⁶⁰.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Fingerprint {
    edges: Wrapping<u64>,
    /// The hash of the faces, which covers their positions and normals.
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
            let chunk =
                if rings { chunk } else { chunk.with_stitch(chunk.stitch().without_rings()) };
            let Morphed { positions, mut normals, triangles, .. } = chunk.morphed();
            // A copy of a vertex on a crease has its triangle's own normal, which the positions already cover.
            let own = chunk.mesh().smooth().map_or(normals.len(), |mesh| mesh.vertices().len());
            normals[own..].fill(glam::Vec3::ZERO);
            if chunk.mesh().blocky().is_some() {
                positions.as_chunks().0.iter().for_each(|quad| sum.add_block_quad(quad));
            } else {
                let vertex = |(position, normal)| {
                    let [x, y, z] = hashes(position);
                    [x, y, z ^ Wrapping(xxh3_128(bytemuck::bytes_of(normal)) as u64)]
                };
                let vertices: Vec<_> = positions.into_iter().zip(&normals).map(vertex).collect();
                for triangle in triangles {
                    let [a, b, c] = triangle.map(|corner| vertices[corner as usize]);
                    sum.edges += edge(a, b) + edge(b, c) + edge(c, a);
                    sum.faces += face(a, b, c);
                }
            }
        }
        sum
    }

    fn add_block_quad(&mut self, corners: &[DVec3; 4]) {
        let hashed = corners.map(hashes);
        // A mask of the axes along which the points differ, and a hash of where they lie on the
        // others.
        let extent = |points: &[DVec3]| {
            let varies =
                points.iter().fold(BVec3::FALSE, |varies, point| varies | point.cmpne(points[0]));
            (varies.bitmask(), hashes(DVec3::select(varies, DVec3::INFINITY, points[0]))[0])
        };
        let mut along_axes = true;
        for (from, to) in [(0, 1), (1, 2), (2, 3), (3, 0)] {
            let (axes, line) = extent(&[corners[from], corners[to]]);
            along_axes &= axes.count_ones() <= 1;
            self.edges += if axes.count_ones() <= 1 {
                line * (hashed[to][0] - hashed[from][0])
            } else {
                edge(hashed[from], hashed[to])
            };
        }
        let [a, b, c, d] = hashed;
        self.faces += match extent(corners) {
            (axes, _) if axes.count_ones() < 2 => Wrapping(0),
            (axes, plane) if along_axes && axes.count_ones() == 2 => {
                let faces_back =
                    (corners[1] - corners[0]).cross(corners[3] - corners[0]).element_sum() < 0.0;
                (a[0] - b[0] + c[0] - d[0]) * if faces_back { -plane } else { plane }
            }
            _ => face(a, b, c) + face(a, c, d),
        };
    }
}

type Hashes = [Wrapping<u64>; 3];

fn hashes(position: DVec3) -> Hashes {
    let bits = xxh3_128(bytemuck::bytes_of(&position));
    [bits, bits >> 64, bits >> 32].map(|bits| Wrapping(bits as u64))
}

fn edge(from: Hashes, to: Hashes) -> Wrapping<u64> {
    from[0] * to[1] - to[0] * from[1]
}

fn face(a: Hashes, b: Hashes, c: Hashes) -> Wrapping<u64> {
    edge(a, b) * c[2] + edge(b, c) * a[2] + edge(c, a) * b[2]
}

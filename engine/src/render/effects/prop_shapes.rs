//! The triangles of rocks, grass and trees. Each stands on the origin, and is about 1 high along Y.

use std::f32::consts::{PI, TAU};
use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use glam::{Quat, Vec3};
use xxhash_rust::xxh3::xxh3_64;

use crate::world::generator::PropKind;

const KINDS: [PropKind; 4] = [PropKind::Rock, PropKind::Grass, PropKind::Tree, PropKind::Pine];
const VARIANTS: usize = 3;
pub(super) const SHAPES: usize = KINDS.len() * VARIANTS;

const STONE: f32 = 0.0;
const LEAVES: f32 = 1.0;
const BARK: f32 = 2.0;

/// `ShapeVertex` in `props.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct ShapeVertex {
    position: Vec3,
    occlusion: f32,
    normal: Vec3,
    material: f32,
}

pub(super) fn shape_of(kind: PropKind, seed: u32) -> usize {
    kind as usize * VARIANTS + seed as usize % VARIANTS
}

/// The vertices of all the shapes, three to a triangle, and the range of them that each shape has.
pub(super) fn all() -> (Vec<ShapeVertex>, [Range<u32>; SHAPES]) {
    let mut builder = Builder { vertices: Vec::new(), random_count: 0 };
    let ranges = std::array::from_fn(|shape| {
        let start = builder.vertices.len() as u32;
        match KINDS[shape / VARIANTS] {
            PropKind::Rock => builder.rock(),
            PropKind::Grass => builder.grass(),
            PropKind::Tree => builder.tree(),
            PropKind::Pine => builder.pine(),
        }
        start..builder.vertices.len() as u32
    });
    (builder.vertices, ranges)
}

struct Builder {
    vertices: Vec<ShapeVertex>,
    random_count: u64,
}

impl Builder {
    /// The next number of a fixed random sequence, from −1 to 1.
    fn random(&mut self) -> f32 {
        self.random_count += 1;
        f32::from(xxh3_64(&self.random_count.to_le_bytes()) as i16) / 32768.0
    }

    fn jitter(&mut self) -> Vec3 {
        Vec3::new(self.random(), self.random(), self.random())
    }

    /// Adds a surface of revolution: `rings` rings of `sides` vertices, from the bottom up.
    /// `vertex` makes each one, from the number of its ring and its direction from the axis.
    fn lathe(
        &mut self,
        rings: usize,
        sides: usize,
        mut vertex: impl FnMut(&mut Self, usize, Vec3) -> ShapeVertex,
    ) {
        let phase = self.random() * PI;
        let outward = |ring: usize, side: usize| {
            Quat::from_rotation_y(phase + TAU * (side as f32 + 0.5 * ring as f32) / sides as f32)
                * Vec3::X
        };
        let grid: Vec<_> = (0..rings * sides)
            .map(|at| vertex(self, at / sides, outward(at / sides, at % sides)))
            .collect();
        for (ring, side) in (0..(rings - 1) * sides).map(|at| (at / sides, at % sides)) {
            let [a, b, c, d] = [(0, 0), (0, 1), (1, 0), (1, 1)]
                .map(|(up, on)| grid[(ring + up) * sides + (side + on) % sides]);
            let has_area = |[a, b, c]: &[ShapeVertex; 3]| {
                (b.position - a.position).cross(c.position - a.position).length() > 1e-6
            };
            self.vertices.extend([[a, b, c], [c, b, d]].into_iter().filter(has_area).flatten());
        }
    }

    fn ellipsoid(&mut self, center: Vec3, radii: Vec3, [rings, sides]: [usize; 2], material: f32) {
        self.lathe(rings, sides, |builder, ring, outward| {
            let (width, depth) = (PI * ring as f32 / (rings - 1) as f32).sin_cos();
            let normal = outward * width - Vec3::Y * depth;
            let position = center + (normal + builder.jitter() * 0.2 * width) * radii;
            ShapeVertex {
                position,
                occlusion: 0.2 + 0.25 * depth,
                normal: normal + builder.jitter() * 0.3 * width,
                material,
            }
        });
    }

    /// The trunk starts below the ground, so that it does not float over a coarser level's surface.
    fn trunk(&mut self, height: f32, radius: f32) {
        self.lathe(2, 5, |_, ring, outward| {
            let position = outward * radius * [1.3, 0.6][ring] + Vec3::Y * [-0.15, height][ring];
            ShapeVertex { position, occlusion: [0.1, 0.5][ring], normal: outward, material: BARK }
        });
    }

    fn rock(&mut self) {
        let start = self.vertices.len();
        self.ellipsoid(Vec3::Y * 0.18, Vec3::new(0.8, 0.62, 0.65), [5, 6], STONE);
        for triangle in self.vertices[start..].as_chunks_mut::<3>().0 {
            let [a, b, c] = triangle.map(|vertex| vertex.position);
            triangle.iter_mut().for_each(|vertex| {
                vertex.normal = vertex.normal * 0.3 + (b - a).cross(c - a).normalize()
            });
        }
    }

    /// The normals of blades point nearly up on both sides, so that grass is lit as the ground is.
    fn grass(&mut self) {
        for _ in 0..9 {
            let (root, lean) =
                (self.jitter().with_y(0.0) * 0.75, self.jitter().with_y(0.0).normalize());
            let tip = root * 1.25 + lean * 0.3 + Vec3::Y * (0.75 + 0.25 * self.random());
            let (root, side) = (root - Vec3::Y * 0.25, lean.cross(Vec3::Y) * 0.045);
            let [a, b, c] = [(root - side, 0.4), (root + side, 0.4), (tip, 0.0)].map(
                |(position, occlusion)| ShapeVertex {
                    position,
                    occlusion,
                    normal: Vec3::Y + lean * 0.25,
                    material: LEAVES,
                },
            );
            self.vertices.extend([a, b, c, b, a, c]);
        }
    }

    fn tree(&mut self) {
        self.trunk(0.6, 0.028);
        self.ellipsoid(Vec3::Y * 0.76, Vec3::splat(0.25), [4, 6], LEAVES);
        for branch in 0..3 {
            let out =
                Quat::from_rotation_y(branch as f32 * TAU / 3.0 + 0.5 * self.random()) * Vec3::X;
            let center = out * 0.19 + Vec3::Y * (0.53 + 0.07 * self.random());
            self.ellipsoid(center, Vec3::new(0.22, 0.18, 0.22), [4, 5], LEAVES);
        }
    }

    fn pine(&mut self) {
        self.trunk(0.3, 0.02);
        for tier in [0.0, 1.0, 2.0, 3.0] {
            let (bottom, radius) = (0.14 + 0.19 * tier, 0.23 - 0.045 * tier);
            self.lathe(3, 6, |builder, ring, outward| {
                let rim = outward * radius + builder.jitter() * 0.03;
                let position =
                    Vec3::Y * bottom + [Vec3::Y * 0.05, rim, Vec3::Y * (0.36 - 0.02 * tier)][ring];
                ShapeVertex {
                    position,
                    occlusion: [0.6, 0.0, 0.3][ring],
                    normal: outward + Vec3::Y * [-1.0, 0.5, 0.8][ring],
                    material: LEAVES,
                }
            });
        }
    }
}

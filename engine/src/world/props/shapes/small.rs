//! Rocks and tufts of grass.

use glam::Vec3;

use super::builder::{Builder, heading};
use crate::import::art::PropVertex;

/// A ball with pieces cleaved off it.
pub(super) fn rock(builder: &mut Builder) {
    const RINGS: u32 = 6;
    const SIDES: u32 = 9;
    let cuts: [_; 16] = std::array::from_fn(|_| {
        (builder.random.vector().normalize(), 0.72 + 0.16 * builder.random.next())
    });
    let vertex = |at: u32| {
        let (ring, side) = ((at / (SIDES + 1)) as f32, (at % (SIDES + 1) % SIDES) as f32);
        let latitude = heading(0.5 * ring / (RINGS - 1) as f32);
        let outward = heading(side / SIDES as f32) * -latitude.z - Vec3::Y * latitude.x;
        let reach =
            |&(normal, distance): &(Vec3, f32)| (distance / outward.dot(normal).max(0.01), normal);
        let nearer = |a: (f32, Vec3), b: (f32, Vec3)| if b.0 < a.0 { b } else { a };
        let (radius, normal) = cuts.iter().map(reach).fold((1.0, outward), nearer);
        let position = Vec3::Y * 0.2 + outward * radius * Vec3::new(1.0, 0.82, 0.82);
        let occlusion = 0.2 - 0.25 * outward.y;
        PropVertex { occlusion, ..PropVertex::new(position, (2.0 * normal + outward).normalize()) }
    };
    builder.sheet(SIDES + 1, (0..RINGS * (SIDES + 1)).map(vertex));
}

/// The normals of blades point nearly up on both sides, so that grass is lit as the ground is.
pub(super) fn grass(builder: &mut Builder) {
    for _ in 0..11 {
        let root = builder.random.vector().with_y(0.0) * 0.85;
        let (lean, height) = (heading(builder.random.next()), 0.75 + 0.25 * builder.random.next());
        let (side, shade) = (lean.cross(Vec3::Y) * 0.03, 1.0 + 0.2 * builder.random.next());
        let (foot, knee) = (root - Vec3::Y * 0.25, root + lean * 0.1 + Vec3::Y * 0.55 * height);
        let tip = root + lean * 0.42 + Vec3::Y * height;
        let first = builder.mesh.vertices.len() as u32;
        let corners = [foot, knee + side, knee - side, tip].map(|position| PropVertex {
            occlusion: (0.25 - 0.4 * position.y).max(0.0),
            color: Vec3::new(1.0 + 0.35 * position.y, 1.0, 1.0) * shade,
            leafiness: 1.0,
            keeps_normal: 1.0,
            ..PropVertex::new(position, (Vec3::Y + lean * 0.25).normalize())
        });
        builder.mesh.vertices.extend(corners);
        builder.mesh.triangles.extend([[0, 1, 2], [2, 1, 3]].map(|it| it.map(|at| first + at)));
    }
}

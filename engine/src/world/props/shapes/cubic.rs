//! The rocks and trees of the blocky style, which are piles of boxes.

use glam::{Vec2, Vec3};

use super::builder::Builder;
use super::pictures;
use super::trees::{TRUNK_RADIUS, bark};
use crate::import::art::PropVertex;

/// How many times the picture repeats over a prop's height.
const REPEATS: f32 = 1.5;

fn add_box(builder: &mut Builder, center: Vec3, half_size: Vec3, look: PropVertex) {
    for (axis, sign) in (0..3).flat_map(|axis| [(axis, 1.0), (axis, -1.0)]) {
        let [normal, right, up] = [0, 1, 2].map(|step| Vec3::AXES[(axis + step) % 3]);
        let corner = |corner: Vec2| {
            let position =
                center + (normal * sign + right * corner.x * sign + up * corner.y) * half_size;
            let uv = Vec2::new(position.dot(right), position.dot(up)) * REPEATS;
            let occlusion = 0.15 - 0.15 * (position - center).y.signum();
            PropVertex { position, normal: normal * sign, uv, occlusion, ..look }
        };
        builder.sheet(
            2,
            [[-1.0, -1.0], [1.0, -1.0], [-1.0, 1.0], [1.0, 1.0]].map(|it| corner(it.into())),
        );
    }
}

/// Starts a shape, and returns how the parts that have the layer's colour look.
fn start(builder: &mut Builder, trunk_height: f32) -> PropVertex {
    builder.mesh.pictures = vec![pictures::SQUARES.clone()];
    if trunk_height > 0.0 {
        let half_size = Vec3::splat(1.3 * TRUNK_RADIUS).with_y(trunk_height / 2.0 + 0.1);
        add_box(builder, Vec3::Y * (trunk_height / 2.0 - 0.1), half_size, bark());
    }
    let color = Vec3::splat(1.0 / pictures::FOLIAGE_MEAN);
    PropVertex { picture: 0, color, ..PropVertex::new(Vec3::ZERO, Vec3::Y) }
}

pub(super) fn rock(builder: &mut Builder) {
    let look = start(builder, 0.0);
    for (height, width) in [(0.85, 0.4), (0.45, 0.45), (0.25, 0.4)] {
        let center = builder.random.vector().with_y(0.0) * 0.35;
        add_box(builder, center, Vec3::new(width, height, width * 0.9), look);
    }
}

pub(super) fn broadleaf(builder: &mut Builder) {
    let look = start(builder, 0.5);
    add_box(builder, Vec3::Y * 0.6, Vec3::new(0.25, 0.17, 0.25), look);
    add_box(builder, Vec3::Y * 0.84, Vec3::splat(0.16), look);
    for _ in 0..4 {
        let center =
            Vec3::Y * 0.6 + builder.random.vector().normalize() * Vec3::new(0.27, 0.17, 0.27);
        add_box(builder, center, Vec3::splat(0.11), look);
    }
}

pub(super) fn pine(builder: &mut Builder) {
    let look = start(builder, 0.9);
    for tier in [0.0, 1.0, 2.0, 3.0, 4.0] {
        let width = 0.21 - 0.04 * tier + 0.012 * builder.random.next();
        add_box(builder, Vec3::Y * (0.28 + 0.165 * tier), Vec3::new(width, 0.06, width), look);
    }
}

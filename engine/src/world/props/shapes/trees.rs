//! Trees: limbs of bark, and cards that each show a spray of leaves or needles.

use glam::{Vec2, Vec3};

use super::builder::{Builder, heading};
use super::pictures;
use crate::import::art::PropVertex;

/// The radius of a trunk near the ground, as a share of the tree's height.
pub(crate) const TRUNK_RADIUS: f32 = 0.024;
/// Successive branches turn by this share of a circle, so that none lies over another.
const GOLDEN_TURN: f32 = 0.382;

pub(super) fn bark() -> PropVertex {
    let color = Vec3::new(0.2, 0.14, 0.095);
    PropVertex { color, tint: 0.0, picture: 0, ..PropVertex::new(Vec3::ZERO, Vec3::Y) }
}

fn foliage(position: Vec3, normal: Vec3, occlusion: f32, uv: Vec2, shade: f32) -> PropVertex {
    PropVertex {
        occlusion,
        uv,
        color: Vec3::splat(shade / pictures::FOLIAGE_MEAN),
        picture: 1,
        leafiness: 1.0,
        keeps_normal: 1.0,
        ..PropVertex::new(position, normal.normalize())
    }
}

/// Adds a trunk, and returns its top. It starts below the ground, so that it does not float over a
/// coarser level's surface.
fn trunk(builder: &mut Builder, height: f32, girth: f32, crookedness: f32) -> Vec3 {
    let mut bend = || builder.random.vector().with_y(0.0) * crookedness;
    let (middle, top) = (bend() + Vec3::Y * 0.45 * height, bend() + Vec3::Y * height);
    let path = [
        (Vec3::Y * -0.15, 1.9),
        (Vec3::Y * -0.01, 1.5),
        (Vec3::Y * 0.035, 1.0),
        (middle, 0.75),
        (top, 0.1),
    ];
    builder.limb(&path.map(|(center, radius)| (center, radius * girth * TRUNK_RADIUS)), 7, bark());
    top
}

pub(super) fn broadleaf(builder: &mut Builder) {
    const BRANCHES: u32 = 11;
    const CROWN: Vec3 = Vec3::new(0.0, 0.58, 0.0);
    builder.mesh.pictures = vec![pictures::BARK.clone(), pictures::LEAVES.clone()];
    let top = trunk(builder, 0.82, 1.0, 0.015);
    let start = builder.random.next();
    for branch in 0..BRANCHES {
        let rise = branch as f32 / (BRANCHES - 1) as f32;
        let out = heading(start + GOLDEN_TURN * branch as f32 + 0.04 * builder.random.next());
        let reach = (0.27 + 0.04 * builder.random.next()) * (1.0 - rise * rise * rise).sqrt();
        let fork = top * (0.28 + 0.55 * rise);
        let end = out * reach + Vec3::Y * (0.42 + 0.44 * rise + 0.03 * builder.random.next());
        let elbow = fork.lerp(end, 0.5) + out * 0.03 + builder.random.vector() * 0.018;
        let girth = TRUNK_RADIUS * (0.45 - 0.25 * rise);
        builder.limb(&[(fork, girth), (elbow, 0.6 * girth), (end, 0.1 * girth)], 4, bark());

        let shade = 1.0 + 0.18 * builder.random.next();
        for _ in 0..9 {
            let away = builder.random.vector().normalize() * Vec3::new(0.085, 0.06, 0.085);
            let facing =
                (away.normalize() + Vec3::Y * 0.5 + builder.random.vector() * 0.6).normalize();
            let right = facing.cross(builder.random.vector()).normalize() * 0.21;
            let corners = [Vec2::ZERO, Vec2::X, Vec2::Y, Vec2::ONE].map(|uv| {
                let from_end = away + right * (uv.x - 0.5) + facing.cross(right) * (uv.y - 0.5);
                let outward = (end + from_end - CROWN) / 0.4;
                let occlusion = (0.5 - 0.3 * outward.length() - 0.18 * outward.y).clamp(0.0, 0.5);
                foliage(
                    end + from_end,
                    outward + from_end * 6.0 + Vec3::Y * 0.3,
                    occlusion,
                    uv,
                    shade,
                )
            });
            builder.sheet(2, corners);
        }
    }
}

pub(super) fn pine(builder: &mut Builder) {
    const BRANCHES: u32 = 58;
    builder.mesh.pictures = vec![pictures::BARK.clone(), pictures::NEEDLES.clone()];
    let top = trunk(builder, 0.98, 0.75, 0.006);
    let start = builder.random.next();
    for branch in 0..BRANCHES {
        let rise = branch as f32 / (BRANCHES - 1) as f32;
        let out = heading(start + GOLDEN_TURN * branch as f32 + 0.05 * builder.random.next());
        let length = (0.045 + 0.215 * (1.0 - rise)) * (1.0 + 0.18 * builder.random.next());
        let (root, shade) = (top * (0.24 + 0.74 * rise), 1.0 + 0.18 * builder.random.next());
        // Low branches droop, and high ones point up. Their twigs hang down on both sides.
        let along = (out + Vec3::Y * (1.3 * rise * rise * rise - 0.42)) * length;
        let (side, hang) = (Vec3::Y.cross(out) * 0.36 * length, Vec3::NEG_Y * 0.3 * length);
        let corners = [0.0, 1.0].into_iter().flat_map(|far: f32| {
            [-1.0, 0.0, 1.0].map(|wing: f32| {
                let position = root + along * far + side * wing + hang * wing.abs();
                let normal = out * (0.3 + 0.7 * far) + side / length * wing + Vec3::Y * 0.6;
                let occlusion = (0.55 - 0.45 * far) * (1.0 - 0.7 * rise);
                foliage(position, normal, occlusion, Vec2::new(0.5 + 0.5 * wing, far), shade)
            })
        });
        builder.sheet(3, corners);
    }
}

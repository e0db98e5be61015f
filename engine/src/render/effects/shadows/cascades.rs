//! Where the shadow maps lie on one frame, and what is drawn into each.

use glam::{DMat3, DMat4, DVec2, DVec3};
use terrella_sdf::Aabb;

use super::receivers::Receivers;
use crate::render::draw::{CASCADES, Scene, ShadowWindow, Shot, Sighted, TiltedBox, matrix};
use crate::world::World;

const GROWTH: f64 = 6.0;
/// The radius of the first cascade near the ground, in voxels.
const MIN_RADIUS: f64 = 36.0;
/// A cascade fades into the next beyond this share of its radius.
const CORE: f64 = 0.9;
/// Shadows reach this many times as far along the sun's rays as across them. A caster that is nearer the
/// sun than that is clamped to the near plane.
const DEPTH: f64 = 3.0;

pub(crate) fn write_uniforms(scene: &mut Scene, world: &World, cascades: Option<&Cascades>) {
    scene.shadow_strength = world.scenery().light.shadows as f32;
    let Some(cascades) = cascades else { return };
    scene.sun_from_offset = matrix(DMat4::from_mat3(cascades.to_sun));
    scene.cascades = cascades.rings.map(|Ring { radius, used }| {
        let radius = radius * (1.0 + 16.0 / cascades.size);
        let texel = 2.0 * radius / cascades.size;
        let within_texel = ((cascades.to_sun * cascades.eye).truncate() / texel).fract_gl() * texel;
        within_texel.extend(1.0 / radius).extend(used).as_vec4().into()
    });
    (scene.shadow_reach, scene.shadow_depth) = (cascades.reach() as f32, cascades.depth as f32);
    scene.shadow_texel = (1.0 / cascades.size) as f32;
}

#[derive(Clone, Copy)]
struct Ring {
    /// The radius that its map covers, and that out to which it is used.
    radius: f64,
    used: f64,
}

pub(crate) struct Cascades {
    eye: DVec3,
    /// From the world's axes to the sun's, whose Z points at it.
    to_sun: DMat3,
    rings: [Ring; CASCADES],
    depth: f64,
    /// The texels along a map.
    size: f64,
    receivers: Receivers,
}

impl Cascades {
    pub(crate) fn new(shot: &Shot<'_>, chunks: &[Sighted<'_>]) -> Self {
        let (world, eye, sun) = (shot.world(), shot.viewpoint.eye, shot.sun);
        let least = MIN_RADIUS * world.lattice().voxel_size();
        let clearance = (world.volume().distance_without_waiting(eye) / 2.0).max(least);
        // As the eye rises, the first ring closes up and the last opens out, until each map can take
        // the place of the one inside it unseen.
        let steps = (clearance / least).log(GROWTH);
        let mut rings = std::array::from_fn(|ring| {
            let radius = least * GROWTH.powf(steps.floor() + ring as f64);
            Ring { radius, used: radius }
        });
        let [first, .., last]: &mut [Ring; CASCADES] = &mut rings;
        first.used *= (1.0 - steps.fract()).max(1e-6);
        last.used *= GROWTH.powf(steps.fract() - 1.0);

        let across =
            sun.cross(DVec3::new(0.36, 0.8, 0.48)).normalize_or(sun.any_orthonormal_vector());
        let reach = rings[CASCADES - 1].used;
        Self {
            eye,
            to_sun: DMat3::from_cols(across, sun.cross(across), sun).transpose(),
            rings,
            depth: DEPTH * reach,
            size: shot.quality.shadow_size.into(),
            receivers: Receivers::new(shot, chunks, [least, reach]),
        }
    }

    fn reach(&self) -> f64 {
        self.rings[CASCADES - 1].used
    }

    /// Calls `each` with the cascades in which something within `bounds` can cast a shadow that is in view, and is wider
    /// than a texel. Each comes with the part of it that this is in.
    #[inline]
    pub(crate) fn for_caster(&self, bounds: &TiltedBox, mut each: impl FnMut(usize, ShadowWindow)) {
        let Some(Aabb { min, max }) = self.receivers.shaded_by(bounds) else { return };
        let [min, max] = [min, max].map(DVec3::truncate);
        let [nearest, farthest] =
            [DVec2::ZERO.clamp(min, max), min.abs().max(max.abs())].map(DVec2::length);
        let mut hole = 0.0;
        for (cascade, Ring { radius, used }) in self.rings.into_iter().enumerate() {
            let blur = 6.0 * radius / self.size;
            let is_wide = bounds.radius() * self.size > 2.0 * radius;
            if nearest < used + blur && farthest > hole - blur && is_wide {
                let window = ShadowWindow {
                    corners: [min - blur, max + blur].map(|corner| corner.as_vec2()),
                    radii: [hole - blur, used + blur].map(|radius| radius as f32),
                    eye: self.eye,
                    to_sun: self.receivers.to_sun.as_mat3(),
                };
                each(cascade, window);
            }
            hole = CORE * used;
        }
    }
}

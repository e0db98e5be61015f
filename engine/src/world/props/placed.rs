//! Props, as nodes store them and as a game gets them.

use glam::DVec3;

/// A rock, a tuft of grass or a tree.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Prop {
    /// Where it stands on the ground.
    pub position: DVec3,
    /// Its height in metres.
    pub size: f32,
    /// Which of the world file's `[[scatter]]` tables it is from, counted from 0.
    pub layer: usize,
    /// Random bits of its own, to vary it by.
    pub seed: u32,
    /// 1 nearby, and falling to 0 at the distance where it is left out.
    pub presence: f32,
}

/// A prop as its node keeps it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PlacedProp {
    pub(crate) position: DVec3,
    pub(crate) size: f32,
    pub(crate) seed: u16,
    pub(crate) layer: u8,
}

impl PlacedProp {
    /// From its shape to metres from its foot: how it is turned and, if it `is_stretched`, widened.
    /// `prop_axes` and `prop_scale` in `props.wgsl` are the same.
    #[cfg(feature = "rapier")]
    pub(crate) fn axes(&self, up: DVec3, is_stretched: bool) -> glam::Mat3 {
        use glam::{Mat3, Vec3};
        let [wide, turn, deep] =
            [17, 131, 977].map(|it| f32::from(self.seed.wrapping_mul(it)) / 65536.0);
        let (up, (sine, cosine)) = (up.as_vec3(), libm::sincosf(turn * std::f32::consts::TAU));
        let side = up.cross(Vec3::new(0.48, 0.6, 0.64)).normalize_or(up.any_orthonormal_vector());
        let across = side * cosine + up.cross(side) * sine;
        let stretch = Vec3::new(0.4 * wide - 0.2, 0.0, 0.3 * deep - 0.15) * f32::from(is_stretched);
        Mat3::from_cols(across, up, across.cross(up))
            * Mat3::from_diagonal((1.0 + stretch) * self.size)
    }

    /// The prop as `viewer` sees it, if it is in range. Each prop gets a random share of `range`,
    /// so that a wood thins out and has no edge.
    #[inline]
    pub(crate) fn seen_from(&self, viewer: DVec3, range: f64) -> Option<Prop> {
        let range = range * (0.5 + f64::from(self.seed >> 8) / 510.0);
        let presence = (5.0 * (1.0 - self.position.distance(viewer) / range)).min(1.0) as f32;
        let Self { position, size, seed, layer } = *self;
        (presence > 0.0).then_some(Prop {
            position,
            size,
            layer: layer.into(),
            seed: seed.into(),
            presence,
        })
    }
}

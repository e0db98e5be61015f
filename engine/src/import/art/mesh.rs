//! The triangles and pictures of a prop.

use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use glam::{Vec2, Vec3};
use image::RgbaImage;

/// `PropVertex` in `props.wgsl`.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct PropVertex {
    pub(crate) position: Vec3,
    /// The share of the sky that the rest of the prop hides.
    pub(crate) occlusion: f32,
    pub(crate) normal: Vec3,
    /// 1 for a leaf, which flutters and lets light through, and otherwise 0.
    pub(crate) leafiness: f32,
    /// In linear light. It multiplies the picture.
    pub(crate) color: Vec3,
    /// 1 if the colour of the scatter layer multiplies it too, and otherwise 0.
    pub(crate) tint: f32,
    pub(crate) uv: Vec2,
    /// Its place in [`PropMesh::pictures`], or [`PropVertex::NO_PICTURE`].
    pub(crate) picture: i32,
    /// 1 if both sides of the triangle have this normal, as in a crown that is lit as a whole. With 0,
    /// the back has the opposite one.
    pub(crate) keeps_normal: f32,
}

impl PropVertex {
    pub(crate) const NO_PICTURE: i32 = -1;

    /// A vertex in the open, with the colour of its scatter layer.
    pub(crate) fn new(position: Vec3, normal: Vec3) -> Self {
        let (color, picture) = (Vec3::ONE, Self::NO_PICTURE);
        Self { position, normal, color, tint: 1.0, picture, ..Self::zeroed() }
    }
}

/// A prop that stands on the origin, and is about 1 high along Y.
#[derive(Default)]
pub(crate) struct PropMesh {
    pub(crate) vertices: Vec<PropVertex>,
    pub(crate) triangles: Vec<[u32; 3]>,
    /// In sRGB. Where alpha is under a half there is a hole.
    pub(crate) pictures: Vec<Arc<RgbaImage>>,
}

impl PropMesh {
    /// The side of every picture, in pixels.
    pub(crate) const PICTURE_SIZE: u32 = 512;

    /// The radius of a ball round the middle of its axis that holds it all.
    #[cfg(any(feature = "vulkan", feature = "rapier"))]
    pub(crate) fn radius(&self) -> f32 {
        self.vertices.iter().map(|it| it.position.distance(Vec3::Y * 0.5)).fold(0.0, f32::max)
    }
}

impl std::fmt::Debug for PropMesh {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "PropMesh({} triangles)", self.triangles.len())
    }
}

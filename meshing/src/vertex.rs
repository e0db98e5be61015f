use bytemuck::{Pod, Zeroable};
use glam::{DVec3, IVec3, U16Vec3, Vec2, Vec3};
use terrella_sdf::MaterialId;

use crate::material_code;

/// A vertex at one level of detail, in 12 bytes: its position, normal, paint, depth and occlusion.
///
/// Vertex `q` belongs to the cell between samples `q − 1` and `q`. It is stored as that integer
/// cell and a fraction, so that chunks which share it compute exactly the same position.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub struct PackedVertex {
    /// Fixed point: `q` in the high six bits, and a fraction in the low ten. The fraction is never
    /// 0, so vertices of different cells never coincide.
    position: [u16; 3],
    /// 0, or one more than the index of the material that an edit gave it, or of its stand-in.
    paint: u8,
    /// `16 · log2(1 + metres)`, which has steps of about 4% and reaches 62 km.
    depth: u8,
    /// From the lowest bit: the normal in octahedral encoding, with +Z at the centre (2 × 12 bits),
    /// and the occlusion (8 bits).
    shading: u32,
}

impl PackedVertex {
    pub(crate) const FRACTION_BITS: u32 = 10;
    pub(crate) const NORMAL_STEPS: f32 = 2047.0;

    /// The cell `q`, counted from the chunk's first sample.
    #[inline]
    pub fn cell(self) -> IVec3 {
        U16Vec3::from(self.position).as_ivec3() >> Self::FRACTION_BITS
    }

    /// The position in cells from the chunk's first sample.
    #[inline]
    pub fn position(self) -> DVec3 {
        U16Vec3::from(self.position).as_dvec3() / f64::from(1 << Self::FRACTION_BITS) - 1.0
    }

    /// The unit vector that points into the air.
    #[inline]
    pub fn normal(self) -> Vec3 {
        let flat = Vec2::from([20, 8].map(|above| ((self.shading << above) as i32 >> 20) as f32))
            / Self::NORMAL_STEPS;
        let z = 1.0 - flat.abs().element_sum();
        (flat + flat.signum() * z.min(0.0)).extend(z).normalize()
    }

    /// The material that an edit gave it. With `None`, its height, slope, latitude and depth decide
    /// its material.
    ///
    /// One of the first [`INLINE_MATERIALS`](crate::INLINE_MATERIALS) stands in for a later one.
    /// [`SmoothMesh::paints`](crate::SmoothMesh::paints) is always exact.
    pub fn paint(self) -> Option<MaterialId> {
        material_code::decode(self.paint.into())
    }

    /// How far it is below the original ground, in metres.
    pub fn depth(self) -> f32 {
        (f32::from(self.depth) / 16.0).exp2() - 1.0
    }

    /// How much of the sky is hidden from it, from 0 to 1. Concave ground hides up to half, and
    /// being enclosed up to all of it.
    pub fn occlusion(self) -> f32 {
        (self.shading >> 24) as f32 / 255.0
    }

    /// Whether it is below the original ground.
    #[doc(hidden)]
    #[inline]
    pub fn is_buried(self) -> bool {
        self.depth != 0
    }

    /// Moves it to a place `within` its cell, from 0 to 1 on each axis, and gives it a `normal`.
    pub(crate) fn place(&mut self, within: DVec3, normal: DVec3) {
        let steps = f64::from(1 << Self::FRACTION_BITS);
        let fraction = (within * steps + 0.5).clamp(DVec3::ONE, DVec3::splat(steps - 1.0));
        self.position =
            (self.cell() << Self::FRACTION_BITS | fraction.as_ivec3()).as_u16vec3().into();
        let flat = normal / normal.abs().element_sum().max(1e-9);
        let [x, y] = [flat.x, flat.y].map(|part| {
            let folded = (part.abs() - flat.z.min(0.0)) * f64::from(Self::NORMAL_STEPS);
            (folded + 0.5).min(Self::NORMAL_STEPS.into()).copysign(part) as i32 as u32 & 0xFFF
        });
        self.shading = self.shading & !0xFF_FFFF | x | y << 12;
    }

    /// The same vertex, moved exactly onto a sample.
    pub(crate) fn at_sample(self, sample: IVec3) -> Self {
        Self { position: ((sample + 1) << Self::FRACTION_BITS).as_u16vec3().into(), ..self }
    }

    /// Adds occlusion that hides this share of the sky that is still visible.
    #[inline]
    pub(crate) fn occlude(&mut self, share: f32) {
        let occlusion = 1.0 - (1.0 - self.occlusion()) * (1.0 - share);
        self.shading = self.shading & 0xFF_FFFF | u32::from((occlusion * 255.0 + 0.5) as u8) << 24;
    }

    /// The corner of its cell that it is nearest.
    #[inline]
    pub(crate) fn nearest_sample(self) -> IVec3 {
        (U16Vec3::from(self.position).as_ivec3() - (1 << (Self::FRACTION_BITS - 1)))
            >> Self::FRACTION_BITS
    }

    pub(crate) fn set_paint(&mut self, paint: Option<MaterialId>) {
        self.paint = material_code::inline(material_code::encode(paint));
    }

    pub(crate) fn set_depth(&mut self, metres: f64) {
        self.depth = (16.0 * libm::log2(1.0 + metres) + 0.5) as u8;
    }

    /// The same vertex, with its position measured from an origin that is `cells` further along
    /// each axis.
    #[inline]
    pub(crate) fn counted_from(self, cells: U16Vec3) -> Self {
        let position = U16Vec3::from(self.position) - (cells << Self::FRACTION_BITS);
        Self { position: position.into(), ..self }
    }
}

/// A vertex and its morph target.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub struct Vertex {
    pub(crate) own: PackedVertex,
    pub(crate) parent: PackedVertex,
}

impl Vertex {
    /// The vertex at weight 0.
    #[inline]
    pub fn own(self) -> PackedVertex {
        self.own
    }

    /// The vertex at weight 1: vertex `ceil(q / 2)` of the next level, in that level's cells.
    #[inline]
    pub fn parent(self) -> PackedVertex {
        self.parent
    }

    /// The position at `weight`, in the chunk's cells, given its first sample.
    ///
    /// Chunks that share the vertex get the same bits, once each is scaled to metres.
    pub fn position(self, first_sample: IVec3, weight: f32) -> DVec3 {
        let own = first_sample.as_dvec3() + self.own.position();
        let parent = first_sample.as_dvec3() + self.parent.position() * 2.0;
        if weight >= 1.0 { parent } else { own + (parent - own) * f64::from(weight) }
    }

    /// The unit normal at `weight`.
    pub fn normal(self, weight: f32) -> Vec3 {
        let (own, parent) = (self.own.normal(), self.parent.normal());
        match weight {
            ..=0.0 => own,
            1.0.. => parent,
            _ => own.lerp(parent, weight).normalize_or(own),
        }
    }
}

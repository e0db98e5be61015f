use ash::vk;
use glam::{DMat4, DVec3, DVec4, IVec3};
use terrella_sdf::{Aabb, ChunkKey};

use crate::{Camera, World};

/// The distance to the near plane, in voxels.
const NEAR: f64 = 0.05;

/// A camera's place on the lattice, and what it can see.
pub(super) struct Viewpoint {
    pub(super) eye: DVec3,
    pub(super) forward: DVec3,
    /// The voxel nearest the eye that is in the world. Shaders count from it.
    pub(super) anchor: IVec3,
    /// From metres, counted from the eye, to clip space.
    pub(super) clip_from_offset: DMat4,
    /// The inward normals of the four sides of the view, which meet at the eye.
    sides: [DVec3; 4],
    pub(super) pixel_angle: f64,
}

impl Viewpoint {
    pub(super) fn new(world: &World, camera: &Camera, extent: vk::Extent2D) -> Self {
        let (bounds, voxel_size) = (world.lattice().bounds(), world.lattice().voxel_size());
        let zoom = 1.0 / (camera.field_of_view / 2.0).to_radians().tan();
        // Depth is reversed and has no far plane: 1 at the near plane, and 0 at infinity.
        let projection = DMat4::from_cols(
            DVec4::X * zoom * f64::from(extent.height) / f64::from(extent.width),
            DVec4::NEG_Y * zoom,
            DVec4::NEG_W,
            DVec4::Z * NEAR * voxel_size,
        );
        let clip_from_offset =
            projection * DMat4::from_quat(camera.orientation.normalize().inverse());
        let [x, y, w] = [0, 1, 3].map(|row| clip_from_offset.row(row).truncate());
        Self {
            eye: camera.eye,
            forward: camera.forward().normalize(),
            anchor: (camera.eye.clamp(bounds.min, bounds.max) / voxel_size).round().as_ivec3(),
            clip_from_offset,
            sides: [w + x, w - x, w + y, w - y],
            pixel_angle: 2.0 / zoom / f64::from(extent.height),
        }
    }

    pub(super) fn sees(&self, region: Aabb) -> bool {
        let (center, half_size) = (region.center() - self.eye, region.half_size());
        self.sides.iter().all(|side| side.dot(center) + side.abs().dot(half_size) >= 0.0)
    }

    pub(super) fn distance_to(&self, region: Aabb) -> f64 {
        region.gap_to(self.eye).length()
    }

    /// The chunk's first sample, in voxels from the anchor.
    pub(super) fn voxels_to(&self, key: ChunkKey) -> IVec3 {
        (key.first_sample() << key.level.0) - self.anchor
    }

    /// From X and Y in clip space, and a 1, to the way that the eye sees that point.
    pub(super) fn ray_from_clip(&self) -> DMat4 {
        let [x, y, w] = [0, 1, 3].map(|row| self.clip_from_offset.row(row).truncate());
        DMat4::from_mat3(glam::DMat3::from_cols(x, y, w).transpose().inverse())
    }
}

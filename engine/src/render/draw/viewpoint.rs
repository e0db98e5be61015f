use ash::vk;
use glam::{DMat4, DVec3, DVec4, IVec3};
use terrella_sdf::{Aabb, ChunkKey};

use crate::base::Camera;
use crate::world::World;

/// The distance to the near plane, in voxels.
const NEAR: f64 = 0.05;

/// A camera's place on the lattice, and what it can see.
pub(crate) struct Viewpoint {
    pub(crate) eye: DVec3,
    pub(crate) forward: DVec3,
    /// The voxel of the world that is nearest the eye. Shaders work relative to it, so that `f32`
    /// is precise enough.
    pub(crate) anchor: IVec3,
    /// From an offset from the eye, in metres, to clip space.
    pub(crate) clip_from_offset: DMat4,
    /// The inward normals of the four side planes of the frustum, which pass through the eye: their X, Y and Z.
    frustum_normals: [DVec4; 3],
    /// The angle across one pixel in the middle of the picture, in radians.
    pub(crate) pixel_angle: f64,
}

impl Viewpoint {
    /// The distance to the near plane that suits `world`, in metres.
    pub(crate) fn near_plane(world: &World) -> f64 {
        NEAR * world.lattice().voxel_size()
    }

    pub(crate) fn new(world: &World, camera: &Camera, extent: vk::Extent2D, near: f64) -> Self {
        let (bounds, voxel_size) = (world.lattice().bounds(), world.lattice().voxel_size());
        let focal_length = 1.0 / (camera.field_of_view / 2.0).to_radians().tan();
        // Depth is reversed and has no far plane: 1 at the near plane, and 0 at infinity.
        let projection = DMat4::from_cols(
            DVec4::X * focal_length * f64::from(extent.height) / f64::from(extent.width),
            DVec4::NEG_Y * focal_length,
            DVec4::NEG_W,
            DVec4::Z * near,
        );
        let clip_from_offset =
            projection * DMat4::from_quat(camera.orientation.normalize().inverse());
        let [x, y, w] = [0, 1, 3].map(|row| clip_from_offset.row(row).truncate());
        Self {
            eye: camera.eye,
            forward: camera.forward().normalize(),
            anchor: (camera.eye.clamp(bounds.min, bounds.max) / voxel_size).round().as_ivec3(),
            clip_from_offset,
            frustum_normals: [0, 1, 2]
                .map(|axis| [w + x, w - x, w + y, w - y].map(|normal| normal[axis]).into()),
            pixel_angle: 2.0 / focal_length / f64::from(extent.height),
        }
    }

    #[inline]
    pub(crate) fn is_in_frustum(&self, region: Aabb) -> bool {
        let (center, half_size) = (region.center() - self.eye, region.half_size());
        let [x, y, z] = self.frustum_normals;
        let farthest =
            |normals: DVec4, axis: usize| normals * center[axis] + normals.abs() * half_size[axis];
        (farthest(x, 0) + farthest(y, 1) + farthest(z, 2)).cmpge(DVec4::ZERO).all()
    }

    #[inline]
    pub(crate) fn distance_to(&self, region: Aabb) -> f64 {
        region.gap_to(self.eye).length()
    }

    /// The chunk's first sample, in voxels from the anchor.
    pub(crate) fn voxels_to(&self, key: ChunkKey) -> IVec3 {
        (key.first_sample() << key.level.0) - self.anchor
    }

    /// From `(x, y, 1)` in clip space to the direction of the ray through that point.
    pub(crate) fn ray_from_clip(&self) -> DMat4 {
        let [x, y, w] = [0, 1, 3].map(|row| self.clip_from_offset.row(row).truncate());
        DMat4::from_mat3(glam::DMat3::from_cols(x, y, w).transpose().inverse())
    }
}

//! Turns a camera and a world into what the shaders read. This is where `f64` becomes `f32`.

use ash::vk;
use bytemuck::{Pod, Zeroable};
use glam::{DMat4, DVec3, DVec4, IVec3, Vec3};
use terrella_sdf::{Aabb, ChunkKey, MaterialId};

use super::DrawOptions;
use crate::{Camera, Datum, Material, World};

/// The distance to the near plane, in voxels.
const NEAR: f64 = 0.05;
const SKY: Vec3 = Vec3::new(0.36, 0.55, 0.86);
const EARTH_HAZE_HEIGHT: f64 = 8_000.0;

/// `Material` in `scene.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct MaterialData {
    color: [f32; 4],
    ranges: [f32; 4],
    depth: [f32; 2],
    padding: [f32; 2],
}

/// `Scene` in `scene.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Scene {
    clip_from_voxels: [f32; 16],
    eye: Vec3,
    voxel_size: f32,
    eye_up: Vec3,
    eye_height: f32,
    sun: Vec3,
    eye_curvature: f32,
    sky: Vec3,
    haze_height: f32,
    outline_from_offset: [f32; 16],
    outline_half_size: Vec3,
    outline_rounding: f32,
    natural_count: u32,
    daylight: f32,
    pixel_angle: f32,
    padding: u32,
    natural: [MaterialData; MaterialId::COUNT],
    paints: [[f32; 4]; MaterialId::COUNT],
}

impl Scene {
    /// The sky, which fades to black as the eye climbs out of the haze.
    pub(super) fn background(&self) -> Vec3 {
        self.sky * (-(self.eye_height / self.haze_height / 2.0).max(0.0).powi(2)).exp()
    }
}

/// A camera's place on the lattice, and what it can see.
pub(super) struct Viewpoint {
    eye: DVec3,
    /// The voxel nearest the eye that is in the world. Shaders count from it.
    anchor: IVec3,
    /// From metres, counted from the eye, to clip space.
    clip_from_offset: DMat4,
    /// The inward normals of the four sides of the view, which meet at the eye.
    sides: [DVec3; 4],
    pixel_angle: f64,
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

    pub(super) fn scene(&self, world: &World, options: &DrawOptions) -> Scene {
        let outline = options.outline;
        let (datum, voxel_size) = (world.datum(), world.lattice().voxel_size());
        let eye = self.eye - self.anchor.as_dvec3() * voxel_size;
        let offset_from_voxels =
            DMat4::from_translation(-eye) * DMat4::from_scale(DVec3::splat(voxel_size));
        let (eye_curvature, haze_height) = match datum {
            Datum::Sphere { radius } => {
                (1.0 / self.eye.length().max(voxel_size), EARTH_HAZE_HEIGHT.min(radius / 16.0))
            }
            Datum::Flat => (0.0, EARTH_HAZE_HEIGHT),
        };
        let (mut natural, mut paints) =
            ([MaterialData::zeroed(); MaterialId::COUNT], [[0.0; 4]; MaterialId::COUNT]);
        let mut natural_count = 0;
        for (index, material) in world.materials().iter().enumerate() {
            let data = material_data(material);
            paints[index] = data.color;
            if material.natural || index == 0 {
                natural[natural_count] = data;
                natural_count += 1;
            }
        }
        let outline_from_offset = outline.map_or(DMat4::ZERO, |outline| {
            DMat4::from_rotation_translation(
                outline.rotation.normalize(),
                outline.center - self.eye,
            )
            .inverse()
        });
        Scene {
            clip_from_voxels: (self.clip_from_offset * offset_from_voxels)
                .as_mat4()
                .to_cols_array(),
            eye: eye.as_vec3(),
            voxel_size: voxel_size as f32,
            eye_up: datum.up(self.eye).as_vec3(),
            eye_height: datum.height(self.eye) as f32,
            sun: sun(datum.up(self.eye)).as_vec3(),
            eye_curvature: eye_curvature as f32,
            sky: SKY * options.daylight,
            haze_height: haze_height as f32,
            outline_from_offset: outline_from_offset.as_mat4().to_cols_array(),
            outline_half_size: outline.map_or(Vec3::ZERO, |outline| outline.half_size.as_vec3()),
            outline_rounding: outline.map_or(-1.0, |outline| outline.rounding as f32),
            natural_count: natural_count as u32,
            daylight: options.daylight,
            pixel_angle: self.pixel_angle as f32,
            padding: 0,
            natural,
            paints,
        }
    }
}

/// The way to the sun. It follows the viewer round the planet, so that it is always day.
fn sun(up: DVec3) -> DVec3 {
    const LEAN: DVec3 = DVec3::new(-0.95, 0.6, 0.35);
    (up + LEAN.reject_from_normalized(up)).normalize()
}

fn material_data(material: &Material) -> MaterialData {
    let linear = |channel: u8| match f32::from(channel) / 255.0 {
        dark @ ..0.04045 => dark / 12.92,
        bright => ((bright + 0.055) / 1.055).powf(2.4),
    };
    let [red, green, blue] = material.color.map(linear);
    // Shaders may assume that no number is infinite. An end that no value can pass has no soft edge.
    let range = |[low, high]: [f64; 2], [least, most]: [f64; 2]| {
        [if low <= least { -1e30 } else { low }, if high >= most { 1e30 } else { high }]
            .map(|end| end.clamp(-1e30, 1e30) as f32)
    };
    let ([lowest, highest], [flattest, steepest]) =
        (range(material.height, [-1e30, 1e30]), range(material.slope, [0.0, 180.0]));
    MaterialData {
        color: [red, green, blue, if material.light == [0; 3] { 1.0 } else { 2.0 }],
        ranges: [lowest, highest, flattest, steepest],
        depth: range(material.depth, [0.0, 1e30]),
        padding: [0.0; 2],
    }
}

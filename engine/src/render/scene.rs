//! Turns a camera and a world into what the shaders read. This is where `f64` becomes `f32`.

use bytemuck::{Pod, Zeroable};
use glam::{DMat4, DVec2, DVec3, Vec3};
use terrella_sdf::MaterialId;

use super::air::Atmosphere;
use super::shadows::{CASCADES, Cascades};
use super::viewpoint::Viewpoint;
use super::{DrawOptions, Outline, detail};
use crate::color::linear;
use crate::world::Materials;
use crate::{Material, Terrain, World};

/// In metres a second.
const WAVE_SPEED: f64 = 0.35;

type Matrix = [f32; 16];

/// `Material` in `scene.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct MaterialData {
    look: [f32; 4],
    least: [f32; 4],
    most: [f32; 4],
    polar_drop: f32,
    covers_surface: f32,
    padding: [f32; 2],
}

/// `Scene` in `scene.wgsl`, which says what each part is.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Scene {
    clip_from_voxels: Matrix,
    ray_from_clip: Matrix,
    eye: Vec3,
    voxel_size: f32,
    eye_up: Vec3,
    eye_height: f32,
    sun: Vec3,
    eye_curvature: f32,
    forward: Vec3,
    head_lamp: f32,

    air_scattering: Vec3,
    dust_scattering: f32,
    air_height: f32,
    air_base: f32,
    air_curvature: f32,
    haze: f32,

    sea_color: Vec3,
    sea_level: f32,
    sea_clarity: f32,
    drift: f32,
    exposure: f32,
    stars: f32,

    shadow_from_offset: [Matrix; CASCADES],
    shadow_radii: [f32; CASCADES],
    shadow_reach: f32,
    shadow_texel: f32,
    shadow_strength: f32,
    occlusion_strength: f32,

    outline_from_offset: Matrix,
    outline_half_size: Vec3,
    outline_rounding: f32,

    pixel_angle: f32,
    natural_count: u32,
    surface_materials: [u32; 2],
    color_map_origin: [f32; 2],
    color_map_scale: [f32; 2],
    detail_origins: [[f32; 4]; 16],
    natural: [MaterialData; Materials::MOST_LISTED],
    paints: [[f32; 4]; MaterialId::COUNT.next_power_of_two()],
}

impl Scene {
    pub(super) fn new(
        terrain: &Terrain,
        viewpoint: &Viewpoint,
        sun: DVec3,
        cascades: Option<&Cascades>,
        options: &DrawOptions,
    ) -> Self {
        let (mut scene, world) = (Self::zeroed(), terrain.world());
        scene.set_camera(world, viewpoint);
        scene.set_light(world, sun, options);
        scene.set_air_and_sea(world, viewpoint.eye);
        scene.set_materials(terrain.materials());
        scene.set_color_map(world, viewpoint.eye);
        scene.set_outline(options.outline, viewpoint.eye);
        if let Some(cascades) = cascades {
            scene.shadow_from_offset =
                std::array::from_fn(|cascade| matrix(cascades.clip_from_offset(cascade)));
            scene.shadow_radii = cascades.radii.map(|radius| radius as f32);
            (scene.shadow_reach, scene.shadow_texel) =
                (cascades.reach as f32, 1.0 / cascades.size as f32);
        }
        scene
    }

    fn set_camera(&mut self, world: &World, viewpoint: &Viewpoint) {
        let (datum, voxel_size) = (world.datum(), world.lattice().voxel_size());
        let eye = viewpoint.eye - viewpoint.anchor.as_dvec3() * voxel_size;
        let offset_from_voxels =
            DMat4::from_translation(-eye) * DMat4::from_scale(DVec3::splat(voxel_size));
        self.clip_from_voxels = matrix(viewpoint.clip_from_offset * offset_from_voxels);
        self.ray_from_clip = matrix(viewpoint.ray_from_clip());
        (self.eye, self.forward) = (eye.as_vec3(), viewpoint.forward.as_vec3());
        (self.voxel_size, self.pixel_angle) = (voxel_size as f32, viewpoint.pixel_angle as f32);
        (self.eye_up, self.eye_height) =
            (datum.up(viewpoint.eye).as_vec3(), datum.height(viewpoint.eye) as f32);
        self.eye_curvature =
            datum.radius().map_or(0.0, |_| 1.0 / viewpoint.eye.length().max(voxel_size)) as f32;
        for (scale, origin) in (0..).zip(&mut self.detail_origins) {
            // Each scale is shifted, so that they do not all meet at the world's axes.
            let tiles = viewpoint.eye / (detail::TILE * voxel_size * 4_f64.powi(scale))
                + DVec3::new(0.37, 0.61, 0.19) * f64::from(scale);
            *origin = tiles.fract_gl().as_vec3().extend(0.0).into();
        }
    }

    fn set_light(&mut self, world: &World, sun: DVec3, options: &DrawOptions) {
        let light = &world.scenery().light;
        (self.sun, self.head_lamp) = (sun.as_vec3(), f32::from(options.head_lamp));
        (self.shadow_strength, self.occlusion_strength) =
            (light.shadows as f32, light.occlusion as f32);
        self.stars = light.stars as f32;
        self.drift = (options.time.as_secs_f64().rem_euclid(3600.0) * WAVE_SPEED) as f32;
        // Down in the air, the eye opens as the sun sinks.
        let in_air = world.scenery().air.as_ref().map_or(0.0, |air| {
            (-self.eye_height.max(0.0) / air.height(world.datum()) as f32 / 4.0).exp()
        });
        let dusk = (1.0 - self.sun.dot(self.eye_up) / 0.45).clamp(0.0, 1.0);
        self.exposure = light.exposure as f32 * (1.0 + 2.6 * in_air * dusk * dusk);
    }

    fn set_air_and_sea(&mut self, world: &World, eye: DVec3) {
        let (atmosphere, sea) =
            (Atmosphere::of(world), world.scenery().sea.clone().unwrap_or_default());
        self.air_scattering = (atmosphere.air / atmosphere.height).as_vec3();
        self.dust_scattering = (atmosphere.dust / atmosphere.height) as f32;
        (self.air_height, self.air_base) = (atmosphere.height as f32, sea.level as f32);
        self.air_curvature = (1.0
            / (atmosphere.radius + world.datum().height(eye)).max(1e-3 * atmosphere.radius))
            as f32;
        self.haze = world.scenery().air.as_ref().map_or(0.0, |air| air.haze(world.datum()) as f32);
        (self.sea_color, self.sea_level, self.sea_clarity) =
            (linear(sea.color), sea.level as f32, sea.clarity as f32);
    }

    fn set_materials(&mut self, materials: &[Material]) {
        for (index, material) in materials.iter().enumerate() {
            let data = material_data(material);
            self.paints[index] = data.look;
            if material.natural || index == 0 {
                self.natural[self.natural_count as usize] = data;
                self.natural_count += 1;
                self.surface_materials[index / 32] |=
                    u32::from(material.covers_the_surface()) << (index % 32);
            }
        }
    }

    fn set_color_map(&mut self, world: &World, eye: DVec3) {
        let Some(colors) = &world.scenery().colors else { return };
        let round_the_equator =
            DVec2::splat(std::f64::consts::TAU * world.datum().radius().unwrap_or(1.0));
        let origin = colors.extent.map_or(DVec2::new(-colors.west, 0.0), |extent| {
            DVec2::new(eye.x, eye.z) / extent + 0.5
        });
        self.color_map_origin = origin.as_vec2().into();
        self.color_map_scale = colors.extent.unwrap_or(round_the_equator).recip().as_vec2().into();
    }

    fn set_outline(&mut self, outline: Option<Outline>, eye: DVec3) {
        self.outline_rounding = outline.map_or(-1.0, |outline| outline.rounding as f32);
        if let Some(Outline { center, rotation, half_size, .. }) = outline {
            self.outline_from_offset = matrix(
                DMat4::from_rotation_translation(rotation.normalize(), center - eye).inverse(),
            );
            self.outline_half_size = half_size.as_vec3();
        }
    }
}

fn matrix(precise: DMat4) -> Matrix {
    precise.as_mat4().to_cols_array()
}

fn material_data(material: &Material) -> MaterialData {
    // Shaders may assume that no number is infinite. An end that no value can pass has no soft edge.
    const BEYOND: f64 = 1e20;
    let range = |[low, high]: [f64; 2], [least, most]: [f64; 2]| {
        [if low <= least { -BEYOND } else { low }, if high >= most { BEYOND } else { high }]
            .map(|end| end.clamp(-BEYOND, BEYOND) as f32)
    };
    let ranges = [
        range(material.height, [-BEYOND, BEYOND]),
        range(material.slope, [0.0, 180.0]),
        range(material.depth, [0.0, BEYOND]),
        range(
            material.latitude.map(|degrees| degrees.clamp(-90.0, 90.0).to_radians().sin()),
            [0.0, 1.0],
        ),
    ];
    let roughness = if material.light == [0; 3] { material.roughness as f32 } else { 2.0 };
    MaterialData {
        look: linear(material.color).extend(roughness).into(),
        least: ranges.map(|[low, _]| low),
        most: ranges.map(|[_, high]| high),
        polar_drop: material.polar_drop as f32,
        covers_surface: material.covers_the_surface().into(),
        padding: [0.0; 2],
    }
}

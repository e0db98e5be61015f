//! The uniform buffer that every shader reads. Positions become `f32` here, once they are relative
//! to the eye or the anchor.

use bytemuck::{Pod, Zeroable};
use glam::{DMat4, DVec3, UVec3, Vec3};
use terrella_meshing::INLINE_MATERIALS;
use terrella_sdf::MaterialId;

use super::shot::Shot;
use super::viewpoint::Viewpoint;
use crate::base::Style;
use crate::material::{Biome, Habitat, Material, Materials};
use crate::world::World;

/// The number of shadow maps.
pub(crate) const CASCADES: usize = 6;

type Matrix = [f32; 16];

/// `Material` in `scene.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct MaterialData {
    appearance: [f32; 4],
    range_min: [f32; 4],
    range_max: [f32; 4],
    climate_min: [f32; 3],
    polar_drop: f32,
    climate_max: [f32; 3],
    covers_surface: f32,
    in_biomes: [f32; 4],
    in_ice: f32,
    pub(crate) woods: [u8; 4],
    pub(crate) slot: u32,
    padding: u32,
}

/// `Veins` in `scene.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct VeinData {
    pub(crate) cell: UVec3,
    pub(crate) material: u32,
    pub(crate) within: Vec3,
    pub(crate) scale: f32,
    pub(crate) seed: u32,
    pub(crate) limit: f32,
    padding: [u32; 2],
}

/// `Scene` in `scene.wgsl`, which says what each part is.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Scene {
    clip_from_voxels: Matrix,
    ray_from_clip: Matrix,
    eye: Vec3,
    voxel_size: f32,
    pub(crate) eye_up: Vec3,
    pub(crate) eye_height: f32,
    pub(crate) sun: Vec3,
    eye_curvature: f32,
    forward: Vec3,
    pub(crate) head_lamp: f32,

    pub(crate) air_scattering: Vec3,
    pub(crate) dust_scattering: f32,
    pub(crate) air_height: f32,
    pub(crate) air_base: f32,
    pub(crate) air_curvature: f32,
    pub(crate) haze: f32,

    pub(crate) sea_color: Vec3,
    pub(crate) sea_level: f32,
    pub(crate) sea_clarity: f32,
    pub(crate) wave_drift: f32,
    pub(crate) exposure: f32,
    pub(crate) stars: f32,

    pub(crate) waves: [[f32; 4]; 16],
    pub(crate) wave_count: u32,
    pub(crate) wave_slope: f32,
    pub(crate) surf_depth: f32,
    pub(crate) surf_phase: f32,
    pub(crate) whitecaps: f32,
    pub(crate) mirror_strength: f32,

    pub(crate) wind: f32,
    pub(crate) swing_phase: f32,
    pub(crate) gust: [f32; 4],
    pub(crate) gust_length: f32,

    pub(crate) cloud_base: f32,
    pub(crate) cloud_thickness: f32,
    pub(crate) cloud_bias: f32,
    pub(crate) cloud_scales: [[f32; 4]; 3],
    pub(crate) weather: f32,
    pub(crate) cloud_steps: f32,
    pub(crate) cloud_pixel_angle: f32,

    pub(crate) shadow_depth: f32,
    pub(crate) shadow_reach: f32,
    pub(crate) shadow_texel: f32,
    pub(crate) shadow_strength: f32,
    pub(crate) occlusion_strength: f32,
    pub(crate) sun_from_offset: Matrix,
    pub(crate) cascades: [[f32; 4]; CASCADES],

    pub(crate) wood_colors: [[f32; 4]; 4],
    pub(crate) wood_biomes: [[f32; 4]; 4],
    pub(crate) wood_in_ice: [f32; 4],
    pub(crate) wood_ranges: [f32; 4],
    pub(crate) wood_sides: [f32; 4],
    pub(crate) wood_tops: [f32; 4],
    pub(crate) wood_means: [f32; 4],
    pub(crate) wood_limits: [[[f32; 4]; 2]; 6],
    pub(crate) wood_polar_drops: [f32; 4],

    pub(crate) map_origins: [[f32; 4]; Materials::MOST_WITH_MAPS + 1],
    pub(crate) map_means: [[f32; 4]; Materials::MOST_WITH_MAPS + 1],
    pub(crate) map_slots: [u32; Materials::MOST_LISTED],

    pub(crate) outline_from_offset: Matrix,
    pub(crate) outline_half_size: Vec3,
    pub(crate) outline_rounding: f32,

    pub(crate) nearness: f32,
    pub(crate) eye_sky: f32,
    ring_lift: f32,

    pub(crate) vein_count: u32,
    pub(crate) veins: [VeinData; Materials::MOST_ORES],
    pub(crate) shallowest_vein: f32,
    quad_pixel_angle: f32,
    padding: [f32; 2],

    pixel_angle: f32,
    natural_count: u32,
    surface_materials: [u32; 2],
    pub(crate) color_map_origin: [f32; 2],
    pub(crate) color_map_scale: [f32; 2],
    pub(crate) temperatures: [f32; 4],
    pub(crate) biome_limits: [f32; 4],
    pub(crate) detail_origins: [[f32; 4]; 16],
    natural: [MaterialData; Materials::MOST_LISTED],
    paints: [[f32; 4]; INLINE_MATERIALS.next_power_of_two()],
}

const _: () = assert!(size_of::<Scene>() == terrella_shaders::SCENE_BYTES);

impl Scene {
    /// A rasterizer snaps vertices to this many bits of a pixel. Most have 8, and Vulkan promises only 4. With fewer, the
    /// gaps at T-junctions are wider, and block quads must overlap by more.
    pub(crate) fn allow_for_subpixel_bits(&mut self, bits: u32) {
        self.quad_pixel_angle =
            self.pixel_angle * 2.0_f32.powf(0.5 * 8_u32.saturating_sub(bits) as f32);
    }

    /// Fills in the camera and the materials. The rest is zero, until each effect writes its part.
    pub(crate) fn new(shot: &Shot<'_>) -> Self {
        let mut scene = Self::zeroed();
        scene.set_camera(shot.world(), &shot.viewpoint);
        scene.ring_lift = Some(shot.options.ring_lift).filter(|it| it.is_finite()).unwrap_or(0.0);
        scene.set_materials(shot.terrain.material_list(), shot.world().style());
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
    }

    fn set_materials(&mut self, materials: &Materials, style: Style) {
        for id in (0..materials.all().len().min(INLINE_MATERIALS)).filter_map(MaterialId::new) {
            let (index, material) = (id.index(), &materials[id]);
            let data = material_data(material, materials.look(id, style));
            self.paints[index] = data.appearance;
            if is_natural(&(index, material)) {
                self.natural[self.natural_count as usize] = data;
                self.natural_count += 1;
                self.surface_materials[index / 32] |=
                    u32::from(material.covers_the_surface()) << (index % 32);
            }
        }
    }

    /// Each entry of `natural`, with its material and that one's place among `materials`.
    pub(crate) fn natural_materials<'a>(
        &mut self,
        materials: &'a [Material],
    ) -> impl Iterator<Item = (&mut MaterialData, (usize, &'a Material))> {
        let listed = materials.iter().enumerate().take(Materials::MOST_LISTED);
        self.natural.iter_mut().zip(listed.filter(is_natural))
    }
}

/// The first material lies wherever no other does.
fn is_natural(&(index, material): &(usize, &Material)) -> bool {
    material.natural || index == 0
}

pub(crate) fn matrix(precise: DMat4) -> Matrix {
    precise.as_mat4().to_cols_array()
}

/// The ranges of `habitat` as shaders take them: those of height, slope, depth and the sine of the latitude, and
/// those of temperature, moisture and water.
pub(crate) fn ranges_of(habitat: Habitat<'_>) -> ([[f32; 2]; 4], [[f32; 2]; 3]) {
    // Shaders may assume that no number is infinite, so a large one stands in. A limit that no
    // value can pass, such as a slope of 0, is moved out there too, or the material would fade near
    // it.
    const UNBOUNDED: f64 = 1e20;
    let range = |[low, high]: [f64; 2], [min, max]: [f64; 2]| {
        [if low <= min { -UNBOUNDED } else { low }, if high >= max { UNBOUNDED } else { high }]
            .map(|end| end.clamp(-UNBOUNDED, UNBOUNDED) as f32)
    };
    let ranges = [
        range(habitat.height, [-UNBOUNDED, UNBOUNDED]),
        range(habitat.slope, [0.0, 180.0]),
        range(habitat.depth, [0.0, UNBOUNDED]),
        range(
            habitat.latitude.map(|degrees| degrees.clamp(-90.0, 90.0).to_radians().sin()),
            [0.0, 1.0],
        ),
    ];
    let climate = [
        range(habitat.temperature, [-UNBOUNDED, UNBOUNDED]),
        range(habitat.moisture, [0.0, 1.0]),
        range(habitat.water, [-UNBOUNDED, UNBOUNDED]),
    ];
    (ranges, climate)
}

fn material_data(material: &Material, color: Vec3) -> MaterialData {
    let (ranges, climate) = ranges_of(material.habitat());
    let (in_biomes, in_ice) = Biome::shares_of(&material.biomes);
    // A roughness of 2 tells the shaders that the material glows.
    let roughness = if material.light == [0; 3] { material.roughness as f32 } else { 2.0 };
    MaterialData {
        appearance: color.extend(roughness).into(),
        range_min: ranges.map(|[low, _]| low),
        range_max: ranges.map(|[_, high]| high),
        polar_drop: material.polar_drop as f32,
        covers_surface: material.covers_the_surface().into(),
        climate_min: climate.map(|[low, _]| low),
        climate_max: climate.map(|[_, high]| high),
        in_biomes,
        in_ice,
        ..MaterialData::zeroed()
    }
}

use super::view::View;
use crate::render::vulkan::Gpu;
use crate::world::World;

/// Which effects are drawn, and how well. Start from a preset, and change what you like.
///
/// The world file says what there is to draw. This says what the GPU can afford.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Quality {
    /// How many steps each ray is marched through the air, up to 15. With 0, the sky is one colour.
    pub air_steps: u8,
    /// Whether the sea, rivers and lakes are drawn.
    pub sea: bool,
    /// Whether the stars are drawn.
    pub stars: bool,
    /// How many scales of fine relief each pixel mixes: 0, 2 or 3.
    pub texture_scales: u8,
    /// Whether creases and caves are dark.
    pub occlusion: bool,
    /// The texels along a side of each of the six shadow maps, up to 4,096. With 0, there are no
    /// shadows.
    pub shadow_size: u32,
    /// How far out rocks, grass and trees are drawn, as a share of their range.
    pub props: f32,
    /// Whether bright light is compressed to fit a screen. Turn it off for a floating-point target.
    pub tone_mapping: bool,
    /// Whether a [`Renderer`](crate::render::Renderer) takes four samples of each pixel.
    pub multisampling: bool,
    /// Whether far chunks are shaded from [tiles](crate::TerrainOptions::with_tile_detail) that are finer
    /// than their meshes.
    pub detail_tiles: bool,
    /// The most steps that a ray is marched through the clouds. More steps also give them more pixels. With
    /// 0, there are no clouds.
    pub cloud_steps: u8,
    /// How many waves make up the water's surface, up to 16. With 0, it has only ripples, and no foam.
    pub waves: u8,
    /// Whether the sea mirrors the land and the clouds. That draws the scene twice.
    pub mirror: bool,
    /// Whether woods are drawn beyond the range of their trees. It needs `detail_tiles`.
    pub canopy: bool,
    /// Whether grass and trees sway.
    pub wind: bool,
    /// Whether smooth materials show their `maps`, and not only the mean colour of those.
    pub surface_maps: bool,
    /// Whether the exposure of a [`Renderer`](crate::render::Renderer) adapts to the picture. It needs
    /// `tone_mapping`.
    pub adaptation: bool,
    /// Whether a [`Renderer`](crate::render::Renderer) makes bright things glow. It needs `tone_mapping`.
    pub bloom: bool,
}

impl Quality {
    /// Sunlit terrain and nothing else.
    pub const PLAIN: Self = Self {
        air_steps: 0,
        sea: false,
        stars: false,
        texture_scales: 0,
        occlusion: false,
        shadow_size: 0,
        props: 0.0,
        tone_mapping: false,
        multisampling: false,
        detail_tiles: false,
        cloud_steps: 0,
        waves: 0,
        mirror: false,
        canopy: false,
        wind: false,
        surface_maps: false,
        adaptation: false,
        bloom: false,
    };
    /// Everything but shadows, the mirror, bloom and multisampling, with props only nearby. It suits a software
    /// driver.
    pub const LOW: Self = Self {
        air_steps: 2,
        sea: true,
        stars: true,
        texture_scales: 2,
        occlusion: true,
        props: 0.5,
        tone_mapping: true,
        detail_tiles: true,
        cloud_steps: 12,
        waves: 3,
        canopy: true,
        wind: true,
        surface_maps: true,
        adaptation: true,
        ..Self::PLAIN
    };
    /// Every effect, for an integrated GPU.
    pub const MEDIUM: Self = Self {
        air_steps: 4,
        shadow_size: 1024,
        props: 0.75,
        multisampling: true,
        cloud_steps: 24,
        waves: 8,
        mirror: true,
        bloom: true,
        ..Self::LOW
    };
    /// Every effect at its best.
    pub const HIGH: Self = Self {
        air_steps: 8,
        texture_scales: 3,
        shadow_size: 2048,
        props: 1.0,
        cloud_steps: 56,
        waves: 16,
        ..Self::MEDIUM
    };
    /// Each preset, with its name on the command line.
    pub const PRESETS: &[(&str, Self)] = &[
        ("plain", Self::PLAIN),
        ("low", Self::LOW),
        ("medium", Self::MEDIUM),
        ("high", Self::HIGH),
    ];

    /// The preset that suits a device: low on a software driver, and high on a discrete GPU.
    pub fn for_gpu(gpu: &Gpu) -> Self {
        match gpu.properties.device_type {
            ash::vk::PhysicalDeviceType::CPU => Self::LOW,
            ash::vk::PhysicalDeviceType::DISCRETE_GPU => Self::HIGH,
            _ => Self::MEDIUM,
        }
    }

    /// A debug view has no effect on, but that the normals are those of the tiles.
    pub(crate) fn for_view(self, view: View) -> Self {
        match view {
            View::Shaded => self,
            View::Normals => Self { detail_tiles: self.detail_tiles, ..Self::PLAIN },
            _ => Self::PLAIN,
        }
    }

    /// Clamps each setting to its range, and turns off the effects that `world` has no use for.
    pub(crate) fn limited_to(self, world: &World) -> Self {
        let scenery = world.scenery();
        let sea = self.sea && (scenery.sea.is_some() || world.volume().land().is_some());
        Self {
            air_steps: self.air_steps.min(15),
            sea,
            waves: if sea { self.waves.min(16) } else { 0 },
            mirror: self.mirror && sea && scenery.sea.is_some(),
            cloud_steps: if scenery.clouds.is_some() { self.cloud_steps } else { 0 },
            canopy: self.canopy && self.detail_tiles && scenery.woods().next().is_some(),
            surface_maps: self.surface_maps
                && world.material_list().maps.iter().any(Option::is_some),
            texture_scales: if self.texture_scales == 0 {
                0
            } else {
                self.texture_scales.clamp(2, 3)
            },
            shadow_size: if scenery.light.shadows > 0.0 { self.shadow_size.min(4096) } else { 0 },
            ..self
        }
    }
}

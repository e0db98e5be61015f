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
    /// The texels along a side of each of the four shadow maps, up to 4,096. With 0, there are no
    /// shadows.
    pub shadow_size: u32,
    /// How far out rocks, grass and trees are drawn, as a share of their range.
    pub props: f32,
    /// Whether bright light is compressed to fit a screen. Turn it off for a floating-point target.
    pub tone_mapping: bool,
    /// Whether a [`Renderer`](crate::render::Renderer) takes four samples of each pixel.
    pub multisampling: bool,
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
    };
    /// Everything but shadows and multisampling, with props only nearby. It suits a software
    /// driver.
    pub const LOW: Self = Self {
        air_steps: 2,
        sea: true,
        stars: true,
        texture_scales: 2,
        occlusion: true,
        props: 0.3,
        tone_mapping: true,
        ..Self::PLAIN
    };
    /// Every effect, for an integrated GPU.
    pub const MEDIUM: Self =
        Self { air_steps: 4, shadow_size: 1024, props: 0.6, multisampling: true, ..Self::LOW };
    /// Every effect at its best.
    pub const HIGH: Self =
        Self { air_steps: 8, texture_scales: 3, shadow_size: 2048, props: 1.0, ..Self::MEDIUM };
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

    /// Clamps each setting to its range, and turns off water and shadows if `world` has none.
    pub(crate) fn limited_to(self, world: &World) -> Self {
        let scenery = world.scenery();
        Self {
            air_steps: self.air_steps.min(15),
            sea: self.sea && (scenery.sea.is_some() || world.volume().land().is_some()),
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

//! Group 0 of the shaders: what is bound for a whole frame.

use ash::vk;

use crate::render::vulkan::Resource;

/// Declares [`Bindings`] and the kind of each, in the order of the shaders' `@binding` numbers.
macro_rules! bindings {
    ($($name:ident: $handle:ident as $kind:ident,)*) => {
        #[derive(Clone, Copy, Default)]
        pub(crate) struct Bindings {
            $(pub(crate) $name: vk::$handle,)*
        }

        pub(super) const KINDS: [vk::DescriptorType; COUNT] = [$(vk::DescriptorType::$kind),*];

        impl Bindings {
            pub(crate) fn resources(&self) -> [Resource; COUNT] {
                [$(self.$name.into()),*]
            }
        }
    };
}

const COUNT: usize = 20;

bindings! {
    scene: Buffer as UNIFORM_BUFFER,
    chunks: Buffer as STORAGE_BUFFER,
    block_textures: Buffer as STORAGE_BUFFER,
    props: Buffer as STORAGE_BUFFER,
    prop_vertices: Buffer as STORAGE_BUFFER,
    air_tables: ImageView as SAMPLED_IMAGE,
    detail_texture: ImageView as SAMPLED_IMAGE,
    shadow_maps: ImageView as SAMPLED_IMAGE,
    clamp_sampler: Sampler as SAMPLER,
    repeat_sampler: Sampler as SAMPLER,
    shadow_sampler: Sampler as SAMPLER,
    color_map: ImageView as SAMPLED_IMAGE,
    prop_pictures: ImageView as SAMPLED_IMAGE,
    surface_maps: ImageView as SAMPLED_IMAGE,
    cloud_noise: ImageView as SAMPLED_IMAGE,
    weather_map: ImageView as SAMPLED_IMAGE,
    cloud_light: ImageView as SAMPLED_IMAGE,
    cloud_depths: ImageView as SAMPLED_IMAGE,
    mirror: ImageView as SAMPLED_IMAGE,
    objects: Buffer as STORAGE_BUFFER,
}

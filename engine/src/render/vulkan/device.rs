//! Asks each device what it offers, chooses one that has all that the renderer needs, and opens it.

use ash::vk::{Format, FormatFeatureFlags as Can};
use ash::{khr, vk};

use super::error::RenderError;
use super::image::{DEPTH_FORMAT, LIGHT_FORMAT};
use super::instance::has_extension;
use super::surface::Surface;

/// What is done with each format. Vulkan promises all of it, but for drawing depth in this one.
const FORMATS: [(Format, &[Can]); 5] = [
    (DEPTH_FORMAT, &[Can::DEPTH_STENCIL_ATTACHMENT, Can::SAMPLED_IMAGE]),
    (LIGHT_FORMAT, &[Can::COLOR_ATTACHMENT_BLEND, Can::SAMPLED_IMAGE_FILTER_LINEAR]),
    (Format::R8G8B8A8_SRGB, &[Can::COLOR_ATTACHMENT_BLEND, Can::SAMPLED_IMAGE_FILTER_LINEAR]),
    (Format::R8G8B8A8_UNORM, &[Can::COLOR_ATTACHMENT, Can::SAMPLED_IMAGE_FILTER_LINEAR]),
    (Format::R8_UNORM, &[Can::SAMPLED_IMAGE_FILTER_LINEAR]),
];

/// A device that can serve.
pub(super) struct Offer {
    pub(super) physical: vk::PhysicalDevice,
    pub(super) queue_family: u32,
    /// The optional features that it has, of those that the renderer can use.
    pub(super) features: vk::PhysicalDeviceFeatures,
    /// What it has of the features that a full Vulkan device always does, if it is not one. MoltenVK's are not.
    portability: Option<vk::PhysicalDevicePortabilitySubsetFeaturesKHR<'static>>,
    kind: vk::PhysicalDeviceType,
}

impl Offer {
    /// The best device, or the first of equals. If none can serve, the error says what each lacks.
    pub(super) fn best(
        instance: &ash::Instance,
        surface: Option<&Surface>,
    ) -> Result<Self, RenderError> {
        use vk::PhysicalDeviceType as Type;
        const WORST_TO_BEST: [Type; 4] =
            [Type::CPU, Type::VIRTUAL_GPU, Type::INTEGRATED_GPU, Type::DISCRETE_GPU];

        // SAFETY: the instance is alive.
        let devices = unsafe { instance.enumerate_physical_devices() }.unwrap_or_default();
        let mut refusals = Vec::new();
        let offers = devices.into_iter().filter_map(|it| {
            Self::of(instance, it, surface).map_err(|why| refusals.push(why)).ok()
        });
        let best = offers
            .rev()
            .max_by_key(|offer| WORST_TO_BEST.iter().position(|&kind| kind == offer.kind));
        refusals.iter().for_each(|refusal| log::info!("{refusal}"));
        best.ok_or_else(|| {
            RenderError::NoDriver(if refusals.is_empty() {
                "there is no device".into()
            } else {
                refusals.join("; ")
            })
        })
    }

    /// What `physical` offers, or a sentence that says what it lacks.
    fn of(
        instance: &ash::Instance,
        physical: vk::PhysicalDevice,
        surface: Option<&Surface>,
    ) -> Result<Self, String> {
        // SAFETY: the device is one of the instance's.
        let (properties, families, extensions) = unsafe {
            (
                instance.get_physical_device_properties(physical),
                instance.get_physical_device_queue_family_properties(physical),
                instance.enumerate_device_extension_properties(physical).unwrap_or_default(),
            )
        };
        let name = properties.device_name_as_c_str().unwrap_or_default().to_string_lossy();
        if properties.api_version < vk::API_VERSION_1_3 {
            return Err(format!("{name} has only Vulkan {}", version(properties.api_version)));
        }
        let mut portability = has_extension(&extensions, khr::portability_subset::NAME)
            .then(vk::PhysicalDevicePortabilitySubsetFeaturesKHR::default);
        let mut query = vk::PhysicalDeviceFeatures2::default();
        if let Some(portability) = &mut portability {
            query = query.push_next(portability);
        }
        // SAFETY: the device has Vulkan 1.3, and the extension of any struct in the chain.
        unsafe { instance.get_physical_device_features2(physical, &mut query) };
        let vk::PhysicalDeviceFeatures {
            fill_mode_non_solid,
            multi_draw_indirect,
            draw_indirect_first_instance,
            ..
        } = query.features;
        let features = vk::PhysicalDeviceFeatures {
            fill_mode_non_solid,
            multi_draw_indirect,
            draw_indirect_first_instance,
            ..Default::default()
        };

        let family = (0..).zip(families).find(|(index, family)| {
            family.queue_flags.contains(vk::QueueFlags::GRAPHICS)
                && surface.is_none_or(|it| it.is_supported_by(physical, *index))
        });
        let needs = [
            (
                family.is_some(),
                if surface.is_some() {
                    "a queue that can draw in this window"
                } else {
                    "a queue that can draw"
                },
            ),
            (
                surface.is_none() || has_extension(&extensions, khr::swapchain::NAME),
                "VK_KHR_swapchain",
            ),
            // The shadows' sampler is written into a descriptor set: VUID-VkDescriptorImageInfo-mutableComparisonSamplers-04450.
            (
                portability.is_none_or(|it| it.mutable_comparison_samplers == vk::TRUE),
                "mutableComparisonSamplers",
            ),
        ];
        let lacks: Vec<_> = needs
            .into_iter()
            .filter(|it| !it.0)
            .map(|it| it.1.into())
            .chain(missing_formats(instance, physical))
            .collect();
        match family.filter(|_| lacks.is_empty()) {
            Some((queue_family, _)) => Ok(Self {
                physical,
                queue_family,
                features,
                portability,
                kind: properties.device_type,
            }),
            None => Err(format!("{name} lacks {}", lacks.join(" and "))),
        }
    }

    pub(super) fn open(
        &self,
        instance: &ash::Instance,
        presents: bool,
    ) -> Result<ash::Device, RenderError> {
        let extensions = [
            presents.then_some(khr::swapchain::NAME),
            self.portability.map(|_| khr::portability_subset::NAME),
        ];
        let extensions: Vec<_> =
            extensions.into_iter().flatten().map(|name| name.as_ptr()).collect();
        let queues = [vk::DeviceQueueCreateInfo::default()
            .queue_family_index(self.queue_family)
            .queue_priorities(&[1.0])];
        let mut features = vk::PhysicalDeviceVulkan13Features::default()
            .dynamic_rendering(true)
            .synchronization2(true);
        let mut info = vk::DeviceCreateInfo::default()
            .queue_create_infos(&queues)
            .enabled_extension_names(&extensions)
            .enabled_features(&self.features)
            .push_next(&mut features);
        // Enabling the extension turns off each of its features that is not then asked for.
        let mut portability = self.portability;
        if let Some(portability) = &mut portability {
            info = info.push_next(portability);
        }
        // SAFETY: everything that `info` points to outlives the call, and Vulkan 1.3 has these features.
        Ok(unsafe { instance.create_device(self.physical, &info, None) }?)
    }
}

fn missing_formats(
    instance: &ash::Instance,
    physical: vk::PhysicalDevice,
) -> impl Iterator<Item = String> {
    FORMATS.into_iter().flat_map(move |(format, uses)| {
        // SAFETY: the device is one of the instance's.
        let can = unsafe { instance.get_physical_device_format_properties(physical, format) }
            .optimal_tiling_features;
        uses.iter()
            .filter(move |&&it| !can.contains(it))
            .map(move |it| format!("{it:?} for {format:?}"))
    })
}

pub(super) fn version(packed: u32) -> String {
    format!(
        "{}.{}.{}",
        vk::api_version_major(packed),
        vk::api_version_minor(packed),
        vk::api_version_patch(packed)
    )
}

//! The device, its queue and its memory.

use std::ffi::CString;
use std::mem::ManuallyDrop;
use std::sync::{Arc, Mutex, PoisonError};

use ash::{ext, vk};
use gpu_allocator::MemoryLocation;
use gpu_allocator::vulkan::{
    Allocation, AllocationCreateDesc, AllocationScheme, Allocator, AllocatorCreateDesc,
};

use super::device::{Offer, version};
use super::error::{RenderError, meaning};
use super::image::DEPTH_FORMAT;
use super::instance::Instance;
use super::surface::Surface;

/// A Vulkan device with one graphics queue. A host that makes its own objects on it keeps a clone
/// of the `Arc` for as long as they live.
pub struct Gpu {
    pub(crate) instance: Arc<Instance>,
    pub(crate) physical: vk::PhysicalDevice,
    pub(crate) properties: vk::PhysicalDeviceProperties,
    /// The optional features that are enabled. For a borrowed device, none is assumed.
    pub(crate) features: vk::PhysicalDeviceFeatures,
    device: ash::Device,
    queue: vk::Queue,
    queue_family: u32,
    allocator: ManuallyDrop<Arc<Mutex<Allocator>>>,
    debug: Option<ext::debug_utils::Device>,
}

impl Gpu {
    /// Opens the best device that has Vulkan 1.3 and, if there is a `surface`, can present to it.
    pub(crate) fn new(
        instance: Arc<Instance>,
        surface: Option<&Surface>,
    ) -> Result<Arc<Self>, RenderError> {
        let offer = Offer::best(&instance.raw, surface)?;
        let device = offer.open(&instance.raw, surface.is_some())?;
        Self::with_device(instance, offer.physical, device, offer.features, offer.queue_family)
    }

    /// Wraps a device that a game made itself, so that the engine can draw with it.
    ///
    /// # Errors
    /// If memory cannot be managed on it.
    ///
    /// # Safety
    /// The objects must belong together and outlive this, and the device must be Vulkan 1.3 with
    /// `dynamicRendering` and `synchronization2` on, and a graphics queue of `queue_family`.
    pub unsafe fn from_raw(
        entry: &ash::Entry,
        instance: &ash::Instance,
        physical: vk::PhysicalDevice,
        device: &ash::Device,
        queue_family: u32,
    ) -> Result<Arc<Self>, RenderError> {
        Self::with_device(
            Instance::borrowed(entry.clone(), instance.clone()),
            physical,
            device.clone(),
            vk::PhysicalDeviceFeatures::default(),
            queue_family,
        )
    }

    fn with_device(
        instance: Arc<Instance>,
        physical: vk::PhysicalDevice,
        device: ash::Device,
        features: vk::PhysicalDeviceFeatures,
        queue_family: u32,
    ) -> Result<Arc<Self>, RenderError> {
        // SAFETY: the device is one of the instance's.
        let properties = unsafe { instance.raw.get_physical_device_properties(physical) };
        let allocator = Allocator::new(&AllocatorCreateDesc {
            instance: instance.raw.clone(),
            device: device.clone(),
            physical_device: physical,
            debug_settings: Default::default(),
            buffer_device_address: false,
            allocation_sizes: Default::default(),
        });
        let gpu = Self {
            // SAFETY: the device was made with one queue of this family.
            queue: unsafe { device.get_device_queue(queue_family, 0) },
            allocator: ManuallyDrop::new(Arc::new(Mutex::new(allocator.map_err(memory_error)?))),
            debug: instance
                .is_validating()
                .then(|| ext::debug_utils::Device::new(&instance.raw, &device)),
            instance,
            physical,
            properties,
            features,
            device,
            queue_family,
        };
        log::info!("drawing with {}", gpu.name());
        Ok(Arc::new(gpu))
    }

    /// The name that the driver gives the device.
    pub fn name(&self) -> String {
        self.properties.device_name_as_c_str().unwrap_or_default().to_string_lossy().into()
    }

    /// What a bug report needs to say of the device: a label and a value for each fact.
    pub fn facts(&self) -> Vec<(&'static str, String)> {
        let mut driver = vk::PhysicalDeviceDriverProperties::default();
        // SAFETY: the device has Vulkan 1.3.
        unsafe {
            self.instance.raw.get_physical_device_properties2(
                self.physical,
                &mut vk::PhysicalDeviceProperties2::default().push_next(&mut driver),
            )
        };
        let driver = [driver.driver_name_as_c_str(), driver.driver_info_as_c_str()]
            .map(|it| it.unwrap_or_default().to_string_lossy());
        let vk::PhysicalDeviceProperties {
            device_type,
            vendor_id,
            device_id,
            driver_version,
            api_version,
            limits,
            ..
        } = self.properties;
        let memory = self.memory_properties();
        let local = memory
            .memory_heaps_as_slice()
            .iter()
            .filter(|heap| heap.flags.contains(vk::MemoryHeapFlags::DEVICE_LOCAL));
        let features = [
            ("fillModeNonSolid", self.features.fill_mode_non_solid),
            ("multiDrawIndirect", self.features.multi_draw_indirect),
            ("drawIndirectFirstInstance", self.features.draw_indirect_first_instance),
        ];
        vec![
            (
                "device",
                format!("{}, {device_type:?}, {vendor_id:04x}:{device_id:04x}", self.name()),
            ),
            ("driver", format!("{} ({driver_version:#x})", driver.join(" ").trim())),
            ("Vulkan", version(api_version)),
            ("memory", format!("{} MiB", local.map(|heap| heap.size).sum::<u64>() >> 20)),
            (
                "features",
                features
                    .map(|(name, has)| {
                        format!("{}{name}", if has == vk::TRUE { "" } else { "no " })
                    })
                    .join(", "),
            ),
            ("samples", self.multisampling(super::LIGHT_FORMAT).as_raw().to_string()),
            ("subpixel bits", limits.sub_pixel_precision_bits.to_string()),
            ("largest image", limits.max_image_dimension2_d.to_string()),
        ]
    }

    /// The kinds of memory that it has, for a host that allocates its own.
    pub fn memory_properties(&self) -> vk::PhysicalDeviceMemoryProperties {
        // SAFETY: the device is one of the instance's.
        unsafe { self.instance.raw.get_physical_device_memory_properties(self.physical) }
    }

    /// The most samples, up to four, that it can draw with to a colour target of this `format` and a depth target.
    pub(crate) fn multisampling(&self, format: vk::Format) -> vk::SampleCountFlags {
        use vk::{ImageUsageFlags as Usage, SampleCountFlags as Samples};
        let counts = |format, usage| {
            let (kind, tiling) = (vk::ImageType::TYPE_2D, vk::ImageTiling::OPTIMAL);
            // SAFETY: the device is one of the instance's.
            let limits = unsafe {
                self.instance.raw.get_physical_device_image_format_properties(
                    self.physical,
                    format,
                    kind,
                    tiling,
                    usage,
                    Default::default(),
                )
            };
            limits.unwrap_or_default().sample_counts
        };
        let both = counts(format, Usage::COLOR_ATTACHMENT)
            & counts(DEPTH_FORMAT, Usage::DEPTH_STENCIL_ATTACHMENT | Usage::SAMPLED);
        [Samples::TYPE_4, Samples::TYPE_2]
            .into_iter()
            .find(|&it| both.contains(it))
            .unwrap_or(Samples::TYPE_1)
    }

    /// The logical device.
    pub fn device(&self) -> &ash::Device {
        &self.device
    }

    /// The queue that the renderer submits to. Do not use it during a call to the renderer.
    pub fn queue(&self) -> vk::Queue {
        self.queue
    }

    /// The family of that queue.
    pub fn queue_family(&self) -> u32 {
        self.queue_family
    }

    /// The allocator of the device's memory. Drop any clone of it before the last `Arc<Gpu>`.
    pub fn allocator(&self) -> &Arc<Mutex<Allocator>> {
        &self.allocator
    }

    pub(crate) fn wait_idle(&self) -> Result<(), RenderError> {
        // SAFETY: only the renderer calls this, and nothing else may use the queue meanwhile.
        Ok(unsafe { self.device.device_wait_idle() }?)
    }

    /// Gives an object a name for validation messages.
    pub(crate) fn label(&self, handle: impl vk::Handle, name: &str) {
        if let (Some(debug), Ok(name)) = (&self.debug, CString::new(name)) {
            let info =
                vk::DebugUtilsObjectNameInfoEXT::default().object_handle(handle).object_name(&name);
            // SAFETY: the object was just made on this device. A failure only leaves it unnamed.
            unsafe { debug.set_debug_utils_object_name(&info) }.ok();
        }
    }

    /// Allocates device memory. `linear` is true for a buffer, and false for an image.
    pub(crate) fn allocate(
        self: &Arc<Self>,
        name: &str,
        requirements: vk::MemoryRequirements,
        location: MemoryLocation,
        linear: bool,
    ) -> Result<Memory, RenderError> {
        let allocation_scheme = AllocationScheme::GpuAllocatorManaged;
        let request =
            AllocationCreateDesc { name, requirements, location, linear, allocation_scheme };
        let allocation =
            self.allocator.lock().unwrap_or_else(PoisonError::into_inner).allocate(&request);
        Ok(Memory { allocation: allocation.map_err(memory_error)?, gpu: self.clone() })
    }
}

impl Drop for Gpu {
    fn drop(&mut self) {
        // SAFETY: every object on the device holds an `Arc<Gpu>`, so all have been destroyed. The
        // allocator is not used again.
        unsafe {
            ManuallyDrop::drop(&mut self.allocator);
            if !self.instance.is_borrowed {
                self.device.destroy_device(None);
            }
        }
    }
}

/// Device memory that is given back when it is dropped.
pub(crate) struct Memory {
    pub(crate) allocation: Allocation,
    gpu: Arc<Gpu>,
}

impl Drop for Memory {
    fn drop(&mut self) {
        let mut allocator = self.gpu.allocator.lock().unwrap_or_else(PoisonError::into_inner);
        if let Err(error) = allocator.free(std::mem::take(&mut self.allocation)) {
            log::error!("cannot free GPU memory: {error}");
        }
    }
}

fn memory_error(error: gpu_allocator::AllocationError) -> RenderError {
    RenderError::Memory(match error {
        gpu_allocator::AllocationError::OutOfMemory => {
            meaning(vk::Result::ERROR_OUT_OF_DEVICE_MEMORY)
        }
        error => error.to_string(),
    })
}

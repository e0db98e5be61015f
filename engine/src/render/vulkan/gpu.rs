//! The device, its queue and its memory.

use std::ffi::CString;
use std::mem::ManuallyDrop;
use std::sync::{Arc, Mutex, PoisonError};

use ash::{ext, khr, vk};
use gpu_allocator::MemoryLocation;
use gpu_allocator::vulkan::{
    Allocation, AllocationCreateDesc, AllocationScheme, Allocator, AllocatorCreateDesc,
};

use super::error::RenderError;
use super::instance::{Instance, has_extension};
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
        let (physical, queue_family) = choose_device(&instance.raw, surface)?;
        // SAFETY: the device is one of the instance's.
        let offered = unsafe { instance.raw.get_physical_device_features(physical) };
        let features = vk::PhysicalDeviceFeatures {
            fill_mode_non_solid: offered.fill_mode_non_solid,
            multi_draw_indirect: offered.multi_draw_indirect,
            draw_indirect_first_instance: offered.draw_indirect_first_instance,
            ..Default::default()
        };
        let device =
            create_device(&instance.raw, physical, &features, queue_family, surface.is_some())?;
        Self::with_device(instance, physical, device, features, queue_family)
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
    RenderError::Memory(error.to_string())
}

/// The best usable device, or the first of equals, and its graphics queue family.
fn choose_device(
    instance: &ash::Instance,
    surface: Option<&Surface>,
) -> Result<(vk::PhysicalDevice, u32), RenderError> {
    use vk::PhysicalDeviceType as Type;
    const WORST_TO_BEST: [Type; 4] =
        [Type::CPU, Type::VIRTUAL_GPU, Type::INTEGRATED_GPU, Type::DISCRETE_GPU];

    // SAFETY: the instance is alive.
    let devices = unsafe { instance.enumerate_physical_devices() }.unwrap_or_default();
    let usable = devices.iter().filter_map(|&device| {
        // SAFETY: the device is one of the instance's.
        let (properties, families) = unsafe {
            (
                instance.get_physical_device_properties(device),
                instance.get_physical_device_queue_family_properties(device),
            )
        };
        let (family, _) = (0..).zip(families).find(|(index, family)| {
            family.queue_flags.contains(vk::QueueFlags::GRAPHICS)
                && surface.is_none_or(|surface| surface.is_supported_by(device, *index))
        })?;
        (properties.api_version >= vk::API_VERSION_1_3).then_some((device, properties, family))
    });
    usable
        .rev()
        .max_by_key(|(_, properties, _)| {
            WORST_TO_BEST.iter().position(|&kind| kind == properties.device_type)
        })
        .map(|(device, _, family)| (device, family))
        .ok_or_else(|| {
            RenderError::NoDriver(format!("{} devices, none of them usable", devices.len()))
        })
}

fn create_device(
    instance: &ash::Instance,
    physical: vk::PhysicalDevice,
    optional: &vk::PhysicalDeviceFeatures,
    queue_family: u32,
    presents: bool,
) -> Result<ash::Device, RenderError> {
    // SAFETY: the device is one of the instance's.
    let installed = unsafe { instance.enumerate_device_extension_properties(physical) }?;
    let mut extensions = Vec::new();
    if presents {
        extensions.push(khr::swapchain::NAME.as_ptr());
    }
    if has_extension(&installed, khr::portability_subset::NAME) {
        extensions.push(khr::portability_subset::NAME.as_ptr());
    }
    let queues = [vk::DeviceQueueCreateInfo::default()
        .queue_family_index(queue_family)
        .queue_priorities(&[1.0])];
    let mut features = vk::PhysicalDeviceVulkan13Features::default()
        .dynamic_rendering(true)
        .synchronization2(true);
    let info = vk::DeviceCreateInfo::default()
        .queue_create_infos(&queues)
        .enabled_extension_names(&extensions)
        .enabled_features(optional)
        .push_next(&mut features);
    // SAFETY: everything that `info` points to outlives the call, and Vulkan 1.3 has these
    // features.
    Ok(unsafe { instance.create_device(physical, &info, None) }?)
}

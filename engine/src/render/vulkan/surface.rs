//! The Vulkan surface of a window.

use std::sync::Arc;

use ash::{khr, vk};
use raw_window_handle::{HasDisplayHandle, HasWindowHandle};

use super::error::RenderError;
use super::instance::Instance;

pub(crate) struct Surface {
    pub(crate) functions: khr::surface::Instance,
    pub(crate) raw: vk::SurfaceKHR,
    _instance: Arc<Instance>,
    _window: Box<dyn Send>,
}

impl Surface {
    pub(crate) fn new<W>(instance: &Arc<Instance>, window: W) -> Result<Self, RenderError>
    where
        W: HasDisplayHandle + HasWindowHandle + Send + 'static,
    {
        let (display, handle) =
            (window.display_handle()?.as_raw(), window.window_handle()?.as_raw());
        // SAFETY: the surface keeps the window and the instance alive.
        let raw = unsafe {
            ash_window::create_surface(&instance.entry, &instance.raw, display, handle, None)
        }?;
        let functions = khr::surface::Instance::new(&instance.entry, &instance.raw);
        Ok(Self { functions, raw, _instance: instance.clone(), _window: Box::new(window) })
    }

    pub(super) fn is_supported_by(&self, device: vk::PhysicalDevice, queue_family: u32) -> bool {
        // SAFETY: the device and the surface are of one instance.
        unsafe {
            self.functions.get_physical_device_surface_support(device, queue_family, self.raw)
        }
        .unwrap_or(false)
    }
}

impl Drop for Surface {
    fn drop(&mut self) {
        // SAFETY: the swapchain that holds the surface has been destroyed.
        unsafe { self.functions.destroy_surface(self.raw, None) }
    }
}

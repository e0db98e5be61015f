//! Drawing in a window.

use std::sync::Arc;

use ash::{khr, vk};

use super::target_image::TargetImage;
use crate::render::vulkan::{Gpu, ImageDesc, Owned, RenderError, Surface, image_view, semaphore};

/// How long to wait for an image before skipping the frame. A hidden window may never get one.
const ACQUIRE_NANOSECONDS: u64 = 500_000_000;

struct SwapchainImage {
    raw: vk::Image,
    view: Owned<vk::ImageView>,
    /// Signalled when the image is drawn, for presenting to wait on. Each image has its own,
    /// because the semaphore is known to be free again only when that image is next acquired.
    drawn: Owned<vk::Semaphore>,
}

pub(crate) struct Swapchain {
    functions: khr::swapchain::Device,
    raw: vk::SwapchainKHR,
    images: Vec<SwapchainImage>,
    current: u32,
    format: vk::SurfaceFormatKHR,
    extent: vk::Extent2D,
    window_size: [u32; 2],
    /// Whether the swapchain must be recreated before the next frame.
    stale: bool,
    /// Whether it was recreated for being suboptimal, and no frame has been optimal since.
    stays_suboptimal: bool,
    surface: Surface,
    gpu: Arc<Gpu>,
}

impl Swapchain {
    pub(crate) fn new(
        gpu: &Arc<Gpu>,
        surface: Surface,
        window_size: [u32; 2],
    ) -> Result<Self, RenderError> {
        const SRGB: [vk::Format; 3] = [
            vk::Format::B8G8R8A8_SRGB,
            vk::Format::R8G8B8A8_SRGB,
            vk::Format::A8B8G8R8_SRGB_PACK32,
        ];
        // SAFETY: the device was chosen for this surface.
        let formats = unsafe {
            surface.functions.get_physical_device_surface_formats(gpu.physical, surface.raw)
        }?;
        let format = formats
            .iter()
            .copied()
            .find(|format| {
                SRGB.contains(&format.format)
                    && format.color_space == vk::ColorSpaceKHR::SRGB_NONLINEAR
            })
            .ok_or_else(|| {
                RenderError::Window(format!(
                    "it has no 8-bit sRGB format, and only {:?}",
                    formats.iter().map(|it| it.format).collect::<Vec<_>>()
                ))
            })?;
        Ok(Self {
            functions: khr::swapchain::Device::new(&gpu.instance.raw, gpu.device()),
            raw: vk::SwapchainKHR::null(),
            images: Vec::new(),
            current: 0,
            extent: vk::Extent2D::default(),
            stale: true,
            stays_suboptimal: false,
            gpu: gpu.clone(),
            format,
            window_size,
            surface,
        })
    }

    pub(crate) fn format(&self) -> vk::Format {
        self.format.format
    }

    pub(crate) fn resize(&mut self, window_size: [u32; 2]) {
        self.stale |= window_size != self.window_size;
        self.window_size = window_size;
    }

    pub(crate) fn acquire(
        &mut self,
        ready: vk::Semaphore,
    ) -> Result<Option<TargetImage>, RenderError> {
        if self.stale {
            self.rebuild()?;
        }
        if self.stale {
            return Ok(None);
        }
        // SAFETY: the frame that last waited on `ready` has finished.
        match unsafe {
            self.functions.acquire_next_image(
                self.raw,
                ACQUIRE_NANOSECONDS,
                ready,
                vk::Fence::null(),
            )
        } {
            // If it is suboptimal, presenting says so again.
            Ok((index, _)) => self.current = index,
            Err(vk::Result::TIMEOUT | vk::Result::NOT_READY) => return Ok(None),
            Err(vk::Result::ERROR_OUT_OF_DATE_KHR) => {
                self.stale = true;
                return Ok(None);
            }
            Err(error) => return Err(error.into()),
        }
        let SwapchainImage { raw, view, drawn } = &self.images[self.current as usize];
        Ok(Some(TargetImage {
            image: *raw,
            view: view.raw(),
            extent: self.extent,
            render_finished: Some(drawn.raw()),
        }))
    }

    pub(crate) fn present(&mut self) -> Result<(), RenderError> {
        let (drawn, swapchains, indices) =
            ([self.images[self.current as usize].drawn.raw()], [self.raw], [self.current]);
        let info = vk::PresentInfoKHR::default()
            .wait_semaphores(&drawn)
            .swapchains(&swapchains)
            .image_indices(&indices);
        // SAFETY: the image is acquired, and the frame that signals `drawn` has been submitted.
        match unsafe { self.functions.queue_present(self.gpu.queue(), &info) } {
            // Some surfaces are suboptimal whatever is tried, and Vulkan lets those go on being used. So try once.
            Ok(suboptimal) => {
                self.stale |= suboptimal && !self.stays_suboptimal;
                self.stays_suboptimal = suboptimal;
            }
            Err(vk::Result::ERROR_OUT_OF_DATE_KHR) => self.stale = true,
            Err(error) => return Err(error.into()),
        }
        Ok(())
    }

    /// Recreates the swapchain. While the window has no size, this does nothing and it stays stale.
    fn rebuild(&mut self) -> Result<(), RenderError> {
        let Surface { functions, raw: surface, .. } = &self.surface;
        // SAFETY: the device was chosen for this surface.
        let allowed = unsafe {
            functions.get_physical_device_surface_capabilities(self.gpu.physical, *surface)
        }?;
        let (least, most) = (allowed.min_image_extent, allowed.max_image_extent);
        if self.window_size.contains(&0) || most.width == 0 || most.height == 0 {
            return Ok(());
        }
        self.extent = vk::Extent2D {
            width: self.window_size[0].max(least.width).min(most.width),
            height: self.window_size[1].max(least.height).min(most.height),
        };
        let most_images =
            if allowed.max_image_count == 0 { u32::MAX } else { allowed.max_image_count };
        // Takes the first supported mode of compositing, which is `OPAQUE` if that is supported.
        let alpha = 1 << allowed.supported_composite_alpha.as_raw().trailing_zeros();
        let info = vk::SwapchainCreateInfoKHR::default()
            .surface(*surface)
            .min_image_count((allowed.min_image_count + 1).min(most_images))
            .image_format(self.format.format)
            .image_color_space(self.format.color_space)
            .image_extent(self.extent)
            .image_array_layers(1)
            .image_usage(vk::ImageUsageFlags::COLOR_ATTACHMENT)
            .pre_transform(allowed.current_transform)
            .composite_alpha(vk::CompositeAlphaFlagsKHR::from_raw(alpha))
            .present_mode(vk::PresentModeKHR::FIFO)
            .clipped(true)
            .old_swapchain(self.raw);

        self.gpu.wait_idle()?;
        self.images.clear();
        // SAFETY: the device is idle, so nothing uses the old swapchain. Creating the new one
        // retires the old even if it fails, so the old is destroyed either way.
        let images = unsafe {
            let made = self.functions.create_swapchain(&info, None);
            self.functions.destroy_swapchain(std::mem::take(&mut self.raw), None);
            self.raw = made?;
            self.functions.get_swapchain_images(self.raw)?
        };
        for raw in images {
            let view = image_view(
                &self.gpu,
                "window image",
                raw,
                ImageDesc::canvas(self.format.format, self.extent),
                0..1,
            )?;
            self.images.push(SwapchainImage {
                raw,
                view,
                drawn: semaphore(&self.gpu, "window image drawn")?,
            });
        }
        self.stale = false;
        Ok(())
    }
}

impl Drop for Swapchain {
    fn drop(&mut self) {
        self.images.clear();
        // SAFETY: the renderer waits for the device before it drops its target.
        unsafe { self.functions.destroy_swapchain(self.raw, None) }
    }
}

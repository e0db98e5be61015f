//! A stand-in for a game that has its own Vulkan device and targets, and draws with a
//! `TerrainPass`.

#![expect(unsafe_code, reason = "a game makes its own Vulkan calls")]

use std::ffi::c_void;

use ash::ext;
use ash::vk::{self, ImageAspectFlags as Aspect, ImageLayout as Layout, ImageUsageFlags as Usage};
use terrella::render::{DrawOptions, Gpu, TerrainPass};
use terrella::{Camera, Terrain};

const COLOR_FORMAT: vk::Format = vk::Format::R8G8B8A8_SRGB;

/// Its device runs under core and synchronization validation, which logs as the renderer's does.
pub(crate) struct Game {
    entry: ash::Entry,
    instance: ash::Instance,
    messenger: vk::DebugUtilsMessengerEXT,
    physical: vk::PhysicalDevice,
    device: ash::Device,
    queue: vk::Queue,
    pool: vk::CommandPool,
    extent: vk::Extent2D,
    /// The colour target, and then the depth target.
    targets: Vec<(vk::Image, vk::ImageView, vk::ImageSubresourceRange)>,
    readback: vk::Buffer,
    /// The memory of the readback buffer, and then that of each target.
    memory: Vec<vk::DeviceMemory>,
    /// An `Option` so that it can be dropped before the device is destroyed.
    pass: Option<TerrainPass>,
}

impl Game {
    /// Opens the device that has this name, with no optional feature, and makes targets of `size`.
    pub(crate) fn new(device_name: &str, [width, height]: [u32; 2]) -> Self {
        // SAFETY: each info outlives its call, and `drop` destroys the pass before the device.
        unsafe {
            let entry = ash::Entry::load().unwrap();
            let (instance, messenger) = validating_instance(&entry);
            let has_name = |&physical: &vk::PhysicalDevice| {
                let properties = instance.get_physical_device_properties(physical);
                properties.device_name_as_c_str().unwrap().to_string_lossy() == device_name
            };
            let physical =
                instance.enumerate_physical_devices().unwrap().into_iter().find(has_name).unwrap();
            let families = instance.get_physical_device_queue_family_properties(physical);
            let family = families
                .iter()
                .position(|family| family.queue_flags.contains(vk::QueueFlags::GRAPHICS))
                .unwrap() as u32;
            let queues = [vk::DeviceQueueCreateInfo::default()
                .queue_family_index(family)
                .queue_priorities(&[1.0])];
            let mut features = vk::PhysicalDeviceVulkan13Features::default()
                .dynamic_rendering(true)
                .synchronization2(true);
            let info = vk::DeviceCreateInfo::default()
                .queue_create_infos(&queues)
                .push_next(&mut features);
            let device = instance.create_device(physical, &info, None).unwrap();

            let gpu = Gpu::from_raw(&entry, &instance, physical, &device, family).unwrap();
            let pool = vk::CommandPoolCreateInfo::default().queue_family_index(family);
            let readback = vk::BufferCreateInfo::default()
                .size(u64::from(4 * width * height))
                .usage(vk::BufferUsageFlags::TRANSFER_DST);
            let mut game = Self {
                pass: Some(TerrainPass::new(&gpu, COLOR_FORMAT, 1).unwrap()),
                queue: device.get_device_queue(family, 0),
                pool: device.create_command_pool(&pool, None).unwrap(),
                readback: device.create_buffer(&readback, None).unwrap(),
                extent: vk::Extent2D { width, height },
                targets: Vec::new(),
                memory: Vec::new(),
                entry,
                instance,
                messenger,
                physical,
                device,
            };
            let memory = game.allocate(
                game.device.get_buffer_memory_requirements(game.readback),
                vk::MemoryPropertyFlags::HOST_VISIBLE | vk::MemoryPropertyFlags::HOST_COHERENT,
            );
            game.device.bind_buffer_memory(game.readback, memory, 0).unwrap();
            game.add_target(
                COLOR_FORMAT,
                Usage::COLOR_ATTACHMENT | Usage::TRANSFER_SRC,
                Aspect::COLOR,
            );
            game.add_target(
                TerrainPass::DEPTH_FORMAT,
                Usage::DEPTH_STENCIL_ATTACHMENT | Usage::TRANSFER_SRC,
                Aspect::DEPTH,
            );
            game
        }
    }

    /// Draws one frame, waits for it, and returns its pixels as RGBA.
    pub(crate) fn draw(
        &mut self,
        terrain: &Terrain,
        camera: &Camera,
        options: &DrawOptions,
    ) -> Vec<u8> {
        let (commands, extent) = (self.begin_commands(), self.extent);
        let mut pass = self.pass.take().unwrap();
        let (device, [color, depth]) = (&self.device, [self.targets[0], self.targets[1]]);
        // SAFETY: the last frame has finished, and this one does before its pixels are read.
        let pixels = unsafe {
            pass.prepare(commands, extent, terrain, camera, options).unwrap();
            self.barrier(commands, Layout::UNDEFINED, Layout::GENERAL);
            // The depth is cleared to the default, which is 0.
            let attachment = |view| {
                vk::RenderingAttachmentInfo::default()
                    .image_view(view)
                    .image_layout(Layout::GENERAL)
                    .load_op(vk::AttachmentLoadOp::CLEAR)
            };
            let background =
                vk::ClearValue { color: vk::ClearColorValue { float32: pass.background() } };
            let (colors, depth) =
                ([attachment(color.1).clear_value(background)], attachment(depth.1));
            let info = vk::RenderingInfo::default()
                .render_area(extent.into())
                .layer_count(1)
                .color_attachments(&colors)
                .depth_attachment(&depth);
            device.cmd_begin_rendering(commands, &info);
            let viewport = vk::Viewport::default()
                .width(extent.width as f32)
                .height(extent.height as f32)
                .max_depth(1.0);
            device.cmd_set_viewport(commands, 0, &[viewport]);
            device.cmd_set_scissor(commands, 0, &[extent.into()]);
            pass.draw(commands).unwrap();
            device.cmd_end_rendering(commands);

            self.barrier(commands, Layout::GENERAL, Layout::TRANSFER_SRC_OPTIMAL);
            let layers =
                vk::ImageSubresourceLayers::default().aspect_mask(Aspect::COLOR).layer_count(1);
            let region = vk::BufferImageCopy::default()
                .image_subresource(layers)
                .image_extent(extent.into());
            device.cmd_copy_image_to_buffer(
                commands,
                color.0,
                Layout::TRANSFER_SRC_OPTIMAL,
                self.readback,
                &[region],
            );
            let to_host = [vk::MemoryBarrier2::default()
                .src_stage_mask(vk::PipelineStageFlags2::COPY)
                .src_access_mask(vk::AccessFlags2::TRANSFER_WRITE)
                .dst_stage_mask(vk::PipelineStageFlags2::HOST)
                .dst_access_mask(vk::AccessFlags2::HOST_READ)];
            device.cmd_pipeline_barrier2(
                commands,
                &vk::DependencyInfo::default().memory_barriers(&to_host),
            );
            device.end_command_buffer(commands).unwrap();
            let buffers = [commands];
            let submit = vk::SubmitInfo::default().command_buffers(&buffers);
            device.queue_submit(self.queue, &[submit], vk::Fence::null()).unwrap();
            device.device_wait_idle().unwrap();

            let mapped = device.map_memory(self.memory[0], 0, vk::WHOLE_SIZE, Default::default());
            let size = 4 * extent.width as usize * extent.height as usize;
            let pixels = std::slice::from_raw_parts(mapped.unwrap().cast::<u8>(), size).to_vec();
            device.unmap_memory(self.memory[0]);
            pixels
        };
        self.pass = Some(pass);
        pixels
    }

    /// Records two writes to one buffer with no barrier between them, for validation to report.
    pub(crate) fn record_hazard(&self) {
        let commands = self.begin_commands();
        for value in [1, 2] {
            // SAFETY: the commands are never submitted.
            unsafe { self.device.cmd_fill_buffer(commands, self.readback, 0, 4, value) }
        }
    }

    fn begin_commands(&self) -> vk::CommandBuffer {
        let info = vk::CommandBufferAllocateInfo::default()
            .command_pool(self.pool)
            .command_buffer_count(1);
        // SAFETY: the buffer is new, and is freed with its pool.
        unsafe {
            let commands = self.device.allocate_command_buffers(&info).unwrap()[0];
            self.device.begin_command_buffer(commands, &Default::default()).unwrap();
            commands
        }
    }

    /// Orders all work on the two targets, and changes their layout. It covers nothing
    /// else, so that it cannot hide a barrier that the pass has left out.
    fn barrier(&self, commands: vk::CommandBuffer, old_layout: Layout, new_layout: Layout) {
        let barrier = |&(image, _, range)| {
            vk::ImageMemoryBarrier2::default()
                .src_stage_mask(vk::PipelineStageFlags2::ALL_COMMANDS)
                .src_access_mask(vk::AccessFlags2::MEMORY_WRITE)
                .dst_stage_mask(vk::PipelineStageFlags2::ALL_COMMANDS)
                .dst_access_mask(vk::AccessFlags2::MEMORY_READ | vk::AccessFlags2::MEMORY_WRITE)
                .old_layout(old_layout)
                .new_layout(new_layout)
                .image(image)
                .subresource_range(range)
        };
        let barriers: Vec<_> = self.targets.iter().map(barrier).collect();
        let info = vk::DependencyInfo::default().image_memory_barriers(&barriers);
        // SAFETY: the buffer is recording, outside any pass.
        unsafe { self.device.cmd_pipeline_barrier2(commands, &info) }
    }

    fn add_target(&mut self, format: vk::Format, usage: Usage, aspect: Aspect) {
        let info = vk::ImageCreateInfo::default()
            .image_type(vk::ImageType::TYPE_2D)
            .format(format)
            .extent(self.extent.into())
            .mip_levels(1)
            .array_layers(1)
            .samples(vk::SampleCountFlags::TYPE_1)
            .usage(usage);
        let range =
            vk::ImageSubresourceRange::default().aspect_mask(aspect).level_count(1).layer_count(1);
        // SAFETY: the image is bound to memory that suits it before its view is made.
        unsafe {
            let image = self.device.create_image(&info, None).unwrap();
            let needs = self.device.get_image_memory_requirements(image);
            let memory = self.allocate(needs, vk::MemoryPropertyFlags::empty());
            self.device.bind_image_memory(image, memory, 0).unwrap();
            let info = vk::ImageViewCreateInfo::default()
                .image(image)
                .view_type(vk::ImageViewType::TYPE_2D)
                .format(format)
                .subresource_range(range);
            self.targets.push((image, self.device.create_image_view(&info, None).unwrap(), range));
        }
    }

    fn allocate(
        &mut self,
        needs: vk::MemoryRequirements,
        flags: vk::MemoryPropertyFlags,
    ) -> vk::DeviceMemory {
        // SAFETY: the physical device is the instance's, and the memory type is one of its own.
        unsafe {
            let memory = self.instance.get_physical_device_memory_properties(self.physical);
            let suits = |&index: &u32| {
                needs.memory_type_bits >> index & 1 == 1
                    && memory.memory_types[index as usize].property_flags.contains(flags)
            };
            let info = vk::MemoryAllocateInfo::default()
                .allocation_size(needs.size)
                .memory_type_index((0..memory.memory_type_count).find(suits).unwrap());
            let memory = self.device.allocate_memory(&info, None).unwrap();
            self.memory.push(memory);
            memory
        }
    }
}

impl Drop for Game {
    fn drop(&mut self) {
        self.pass = None;
        // SAFETY: every frame has finished, and each object is destroyed before what it was made
        // on.
        unsafe {
            for &(image, view, _) in &self.targets {
                self.device.destroy_image_view(view, None);
                self.device.destroy_image(image, None);
            }
            self.device.destroy_command_pool(self.pool, None);
            self.device.destroy_buffer(self.readback, None);
            self.memory.iter().for_each(|&memory| self.device.free_memory(memory, None));
            self.device.destroy_device(None);
            ext::debug_utils::Instance::new(&self.entry, &self.instance)
                .destroy_debug_utils_messenger(self.messenger, None);
            self.instance.destroy_instance(None);
        }
    }
}

fn validating_instance(entry: &ash::Entry) -> (ash::Instance, vk::DebugUtilsMessengerEXT) {
    use vk::{
        DebugUtilsMessageSeverityFlagsEXT as Severity, DebugUtilsMessageTypeFlagsEXT as Kind,
    };
    let application = vk::ApplicationInfo::default().api_version(vk::API_VERSION_1_3);
    let layers = [c"VK_LAYER_KHRONOS_validation".as_ptr()];
    let extensions = [ext::debug_utils::NAME.as_ptr(), ext::validation_features::NAME.as_ptr()];
    let mut synchronization = vk::ValidationFeaturesEXT::default()
        .enabled_validation_features(&[vk::ValidationFeatureEnableEXT::SYNCHRONIZATION_VALIDATION]);
    let info = vk::InstanceCreateInfo::default()
        .application_info(&application)
        .enabled_layer_names(&layers)
        .enabled_extension_names(&extensions)
        .push_next(&mut synchronization);
    let messenger = vk::DebugUtilsMessengerCreateInfoEXT::default()
        .message_severity(Severity::WARNING | Severity::ERROR)
        .message_type(Kind::VALIDATION | Kind::PERFORMANCE)
        .pfn_user_callback(Some(log_message));
    // SAFETY: each info outlives its call, and the callback needs no user data.
    unsafe {
        let instance = entry.create_instance(&info, None).unwrap();
        let debug = ext::debug_utils::Instance::new(entry, &instance);
        (instance, debug.create_debug_utils_messenger(&messenger, None).unwrap())
    }
}

unsafe extern "system" fn log_message(
    _: vk::DebugUtilsMessageSeverityFlagsEXT,
    _: vk::DebugUtilsMessageTypeFlagsEXT,
    data: *const vk::DebugUtilsMessengerCallbackDataEXT<'_>,
    _: *mut c_void,
) -> vk::Bool32 {
    // SAFETY: the layer passes data that is valid for the length of the call.
    log::error!("{:?}", unsafe { (*data).message_as_c_str() }.unwrap_or_default());
    vk::FALSE
}

//! Vulkan objects that are not the renderer's own.

use ash::vk;
use glam::DVec3;
use terrella::render::DrawOptions;
use terrella::{Camera, Terrain, TerrainOptions, World};

use crate::validated;

#[test]
#[expect(unsafe_code, reason = "the test misuses Vulkan on purpose")]
fn validation_does_report_a_bad_call_and_a_missing_barrier() {
    let messages = validated([8, 8], |renderer| {
        let (gpu, device) = (renderer.gpu(), renderer.gpu().device());
        // SAFETY: the commands are never submitted, and the layer only reports the leaked objects.
        unsafe {
            let info =
                vk::BufferCreateInfo::default().size(256).usage(vk::BufferUsageFlags::TRANSFER_DST);
            let buffer = device.create_buffer(&info, None).unwrap();
            let needs = device.get_buffer_memory_requirements(buffer);
            let info = vk::MemoryAllocateInfo::default()
                .allocation_size(needs.size)
                .memory_type_index(needs.memory_type_bits.trailing_zeros());
            device
                .bind_buffer_memory(buffer, device.allocate_memory(&info, None).unwrap(), 0)
                .unwrap();
            let info = vk::CommandPoolCreateInfo::default().queue_family_index(gpu.queue_family());
            let info = vk::CommandBufferAllocateInfo::default()
                .command_pool(device.create_command_pool(&info, None).unwrap())
                .command_buffer_count(1);
            let commands = device.allocate_command_buffers(&info).unwrap()[0];
            device.begin_command_buffer(commands, &Default::default()).unwrap();
            device.cmd_fill_buffer(commands, buffer, 0, 256, 1);
            device.cmd_fill_buffer(commands, buffer, 0, 256, 2);
        }
    });
    for expected in ["WRITE_AFTER_WRITE", "VUID-vkDestroyDevice"] {
        assert!(
            messages.iter().any(|message| message.contains(expected)),
            "no {expected} in {messages:#?}"
        );
    }
}

#[test]
#[expect(unsafe_code, reason = "the test is a game with Vulkan objects of its own")]
fn a_pass_on_a_borrowed_device_draws_in_the_hosts_command_buffer() {
    use terrella::render::{Gpu, TerrainPass};
    let mut terrain =
        Terrain::new(World::from_toml("radius = 10", "").unwrap(), TerrainOptions::default())
            .unwrap();
    let camera = Camera::new(DVec3::Z * 30.0, DVec3::NEG_Z, DVec3::Y);
    terrain.settle(camera.eye);
    let extent = vk::Extent2D { width: 64, height: 64 };
    // SAFETY: each object is used as Vulkan asks, and the one frame finishes before anything is dropped.
    unsafe {
        let entry = ash::Entry::load().unwrap();
        let application = vk::ApplicationInfo::default().api_version(vk::API_VERSION_1_3);
        let instance = entry
            .create_instance(
                &vk::InstanceCreateInfo::default().application_info(&application),
                None,
            )
            .unwrap();
        let physical = instance.enumerate_physical_devices().unwrap()[0];
        let queues = [vk::DeviceQueueCreateInfo::default().queue_priorities(&[1.0])];
        let mut features = vk::PhysicalDeviceVulkan13Features::default()
            .dynamic_rendering(true)
            .synchronization2(true);
        let device = instance
            .create_device(
                physical,
                &vk::DeviceCreateInfo::default()
                    .queue_create_infos(&queues)
                    .push_next(&mut features),
                None,
            )
            .unwrap();
        let gpu = Gpu::from_raw(&entry, &instance, physical, &device, 0).unwrap();
        let mut pass = TerrainPass::new(&gpu, vk::Format::R8G8B8A8_SRGB, 1).unwrap();

        let pool = device.create_command_pool(&Default::default(), None).unwrap();
        let commands = device
            .allocate_command_buffers(
                &vk::CommandBufferAllocateInfo::default()
                    .command_pool(pool)
                    .command_buffer_count(1),
            )
            .unwrap()[0];
        let samples = device
            .create_query_pool(
                &vk::QueryPoolCreateInfo::default()
                    .query_type(vk::QueryType::OCCLUSION)
                    .query_count(1),
                None,
            )
            .unwrap();
        device.begin_command_buffer(commands, &Default::default()).unwrap();
        device.cmd_reset_query_pool(commands, samples, 0, 1);
        // This view has no sky, which would be counted too.
        let mut options = DrawOptions::default();
        options.view = terrella::render::View::Cracks;
        pass.prepare(commands, extent, &terrain, &camera, &options).unwrap();
        // Attachments with no image discard what is drawn, so a query counts it instead.
        let nowhere = [vk::RenderingAttachmentInfo::default()];
        device.cmd_begin_rendering(
            commands,
            &vk::RenderingInfo::default()
                .render_area(extent.into())
                .layer_count(1)
                .color_attachments(&nowhere),
        );
        device.cmd_set_viewport(
            commands,
            0,
            &[vk::Viewport::default().width(64.0).height(64.0).max_depth(1.0)],
        );
        device.cmd_set_scissor(commands, 0, &[extent.into()]);
        device.cmd_begin_query(commands, samples, 0, vk::QueryControlFlags::empty());
        pass.draw(commands).unwrap();
        device.cmd_end_query(commands, samples, 0);
        device.cmd_end_rendering(commands);
        device.end_command_buffer(commands).unwrap();
        device
            .queue_submit(
                gpu.queue(),
                &[vk::SubmitInfo::default().command_buffers(&[commands])],
                vk::Fence::null(),
            )
            .unwrap();
        device.device_wait_idle().unwrap();
        drop((pass, gpu));

        let mut drawn = [0_u32];
        device.get_query_pool_results(samples, 0, &mut drawn, vk::QueryResultFlags::WAIT).unwrap();
        assert!(drawn[0] > 0);
        device.destroy_query_pool(samples, None);
        device.destroy_command_pool(pool, None);
        device.destroy_device(None);
        instance.destroy_instance(None);
    }
}

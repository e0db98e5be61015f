//! Vulkan objects that are not the renderer's own.

use std::collections::HashSet;

use ash::vk;
use glam::DVec3;
use terrella::render::{DrawOptions, Quality, View};
use terrella::{Camera, Style};

use crate::game::Game;
use crate::pictures::settled;
use crate::scenery::ISLANDS;
use crate::{NOTHING, validated};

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
fn a_pass_on_a_borrowed_device_draws_the_same_picture_as_the_renderer() {
    const SIZE: [u32; 2] = [120, 80];
    let camera = Camera::new(DVec3::Y * 3050.0, DVec3::new(1.0, -0.4, 0.0), DVec3::Y);
    let mut terrain = settled(ISLANDS, &[], camera.eye);
    // The game's targets have one sample, and it has no passes of its own.
    let mut quality = Quality::HIGH;
    (quality.multisampling, quality.adaptation, quality.bloom) = (false, false, false);
    let mut options = DrawOptions::default();
    options.quality = Some(quality);

    let messages = validated(SIZE, |renderer| {
        let mut game = Game::new(&renderer.gpu().name(), SIZE);
        for style in [Style::Smooth, Style::Blocky] {
            terrain.set_style(style).unwrap();
            terrain.settle(camera.eye);
            for view in [View::Shaded, View::Lod] {
                options.view = view;
                let stats = renderer.draw(&terrain, &camera, &options).unwrap().unwrap();
                let expected = renderer.picture().unwrap().rgba;
                let colors: HashSet<_> = expected.chunks(4).collect();
                assert!(stats.triangles > 1000 && colors.len() > 10, "too little is drawn");

                let drawn = game.draw(&terrain, &camera, &options);
                let differing = drawn.chunks(4).zip(expected.chunks(4)).filter(|(a, b)| a != b);
                assert!(
                    drawn == expected,
                    "{style:?}, {view:?}: {} pixels differ",
                    differing.count()
                );
            }
        }
    });
    assert_eq!(messages, NOTHING);
}

#[test]
fn validation_reports_a_missing_barrier_on_the_borrowed_device_too() {
    let messages =
        validated([8, 8], |renderer| Game::new(&renderer.gpu().name(), [8, 8]).record_hazard());
    assert!(messages.iter().any(|message| message.contains("WRITE_AFTER_WRITE")), "{messages:#?}");
}

/// Programs written for the last release may pass one to `catch_unwind`.
const _: () = {
    const fn may_unwind<T: std::panic::UnwindSafe + std::panic::RefUnwindSafe>() {}
    may_unwind::<terrella::render::TerrainPass>();
};

//! A planet turning in a window. Give a number of frames to close it after that many.

use std::{error::Error, sync::Arc, time::Instant};

use terrella::render::{DrawOptions, Renderer, RendererOptions};
use terrella::{Camera, Terrain, TerrainOptions, World, glam::DVec3};
use winit::event::{Event, WindowEvent};
use winit::{event_loop::EventLoop, window::Window};

#[expect(deprecated, reason = "winit's closure is shorter than its trait, and enough on a desktop")]
fn main() -> Result<(), Box<dyn Error>> {
    let mut frames: u64 = std::env::args().nth(1).map_or(Ok(u64::MAX), |count| count.parse())?;
    let events = EventLoop::new()?;
    let window = Arc::new(events.create_window(Window::default_attributes())?);
    let size = window.inner_size().into();
    let mut renderer = Renderer::for_window(window.clone(), size, RendererOptions::default())?;
    let mut terrain = Terrain::new(World::preset("terra")?, TerrainOptions::default())?;
    let (start, mut last_frame) = (Instant::now(), Instant::now());

    Ok(events.run(move |event, events| match event {
        Event::WindowEvent { event: WindowEvent::CloseRequested, .. } => events.exit(),
        Event::AboutToWait if frames == 0 => events.exit(),
        Event::AboutToWait => window.request_redraw(),
        Event::WindowEvent { event: WindowEvent::RedrawRequested, .. } => {
            let (x, z) = (start.elapsed().as_secs_f64() / 20.0).sin_cos();
            let eye = DVec3::new(x, 0.3, z) * 100_000.0;
            terrain.update(eye, std::mem::replace(&mut last_frame, Instant::now()).elapsed());
            renderer.resize(window.inner_size().into()).expect("the window has a size");
            let camera = Camera::new(eye, -eye, DVec3::Y);
            renderer.draw(&terrain, &camera, &DrawOptions::default()).expect("the GPU works");
            frames = frames.saturating_sub(1);
        }
        _ => {}
    })?)
}

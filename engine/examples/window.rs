//! A planet turning in a window. Give a number of frames to close it after that many.

use std::{error::Error, sync::Arc, time::Instant};

use terrella::render::{DrawOptions, Renderer, RendererOptions};
use terrella::{Camera, Terrain, TerrainOptions, World, glam::DVec3};
use winit::event_loop::{ActiveEventLoop, EventLoop};
use winit::window::{Window, WindowId};
use winit::{application::ApplicationHandler, event::WindowEvent};

struct App {
    terrain: Terrain,
    /// Made in `resumed`, because winit makes windows only while its event loop runs.
    screen: Option<(Arc<Window>, Renderer)>,
    frames_left: u64,
    start: Instant,
    last_frame: Instant,
}

impl ApplicationHandler for App {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        let window = Arc::new(events.create_window(Default::default()).expect("a window opens"));
        let size = window.inner_size().into();
        let renderer = Renderer::for_window(window.clone(), size, RendererOptions::default());
        self.screen = Some((window, renderer.unwrap_or_else(|error| panic!("{error}"))));
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some((window, renderer)) = &mut self.screen else { return };
        match event {
            WindowEvent::CloseRequested => events.exit(),
            WindowEvent::RedrawRequested if self.frames_left == 0 => events.exit(),
            WindowEvent::RedrawRequested => {
                let (x, z) = (self.start.elapsed().as_secs_f64() / 20.0).sin_cos();
                let eye = DVec3::new(x, 0.3, z) * 100_000.0;
                let elapsed = std::mem::replace(&mut self.last_frame, Instant::now()).elapsed();
                self.terrain.update(eye, elapsed);
                renderer.resize(window.inner_size().into()).expect("the window has a size");
                let (camera, options) = (Camera::new(eye, -eye, DVec3::Y), DrawOptions::default());
                renderer.draw(&self.terrain, &camera, &options).expect("the GPU works");
                self.frames_left -= 1;
                window.request_redraw();
            }
            _ => {}
        }
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let frames_left = std::env::args().nth(1).map_or(Ok(u64::MAX), |count| count.parse())?;
    let terrain = Terrain::new(World::preset("terra")?, TerrainOptions::default())?;
    let start = Instant::now();
    let mut app = App { terrain, screen: None, frames_left, start, last_frame: start };
    Ok(EventLoop::new()?.run_app(&mut app)?)
}

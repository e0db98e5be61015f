//! An open window, and what happens on each frame.

use std::sync::Arc;
use std::time::{Duration, Instant};

use terrella::render::{DrawOptions, Renderer, RendererOptions};
use terrella::{Camera, Terrain};
use winit::dpi::LogicalSize;
use winit::event::WindowEvent;
use winit::event_loop::ActiveEventLoop;
use winit::keyboard::KeyCode;
use winit::window::Window;

use super::flight::Flight;
use super::input::{Button, Input};
use super::tool::Tool;
use crate::ui::{Painter, Panel};

/// A slower frame flies no farther than this one, so that a stall does not throw the camera.
const LONGEST_STEP: Duration = Duration::from_millis(250);
const SHIFT_SPEED_UP: f64 = 3.0;

pub(super) struct Session {
    terrain: Terrain,
    flight: Flight,
    tool: Tool,
    input: Input,
    options: DrawOptions,
    panel: Panel,
    egui: egui_winit::State,
    painter: Painter,
    renderer: Renderer,
    window: Arc<Window>,
    last_frame: Instant,
    over: bool,
}

impl Session {
    pub(super) fn open(
        event_loop: &ActiveEventLoop,
        terrain: Terrain,
        camera: Camera,
        options: RendererOptions,
    ) -> anyhow::Result<Self> {
        let attributes = Window::default_attributes()
            .with_title("Terrella")
            .with_inner_size(LogicalSize::new(1280, 720));
        let window = Arc::new(event_loop.create_window(attributes)?);
        let renderer = Renderer::for_window(window.clone(), window.inner_size().into(), options)?;
        let scale = Some(window.scale_factor() as f32);
        window.request_redraw();
        Ok(Self {
            flight: Flight::new(camera, terrain.world()),
            tool: Tool::new(&terrain),
            input: Input::default(),
            options: DrawOptions::default(),
            panel: Panel::default(),
            egui: egui_winit::State::new(
                egui::Context::default(),
                egui::ViewportId::ROOT,
                &window,
                scale,
                None,
                None,
            ),
            painter: Painter::new(&renderer)?,
            last_frame: Instant::now(),
            over: false,
            terrain,
            renderer,
            window,
        })
    }

    pub(super) fn is_over(&self) -> bool {
        self.over
    }

    pub(super) fn handle(&mut self, event: &WindowEvent) -> anyhow::Result<()> {
        let took = self.egui.on_window_event(&self.window, event).consumed;
        self.input.handle(event, took);
        self.over |= self.input.pressed(Button::Key(KeyCode::Escape));
        match event {
            WindowEvent::CloseRequested | WindowEvent::Destroyed => self.over = true,
            WindowEvent::Resized(size) => {
                log::info!("resized to {}x{}", size.width, size.height);
                self.renderer.resize((*size).into())?;
                self.window.request_redraw();
            }
            WindowEvent::RedrawRequested if !self.over => self.frame()?,
            _ => {}
        }
        Ok(())
    }

    fn frame(&mut self) -> anyhow::Result<()> {
        let elapsed = std::mem::replace(&mut self.last_frame, Instant::now()).elapsed();
        let size: [u32; 2] = self.window.inner_size().into();
        if size.contains(&0) {
            return Ok(()); // Minimised. Being resized starts the frames again.
        }
        let was_settled = self.terrain.progress().settled;
        let camera = self.steer(elapsed.min(LONGEST_STEP));
        self.tool.update(&self.input, &camera, size, &mut self.terrain);
        self.input.end_frame();
        if self.terrain.update(camera.eye, elapsed).settled && !was_settled {
            log::info!("settled at height {}", self.terrain.world().datum().height(camera.eye));
        }

        self.panel.record_frame_time(elapsed);
        let context = self.egui.egui_ctx().clone();
        let mut output = context.run_ui(self.egui.take_egui_input(&self.window), |ui| {
            self.panel.show(ui, &self.terrain, &camera, &mut self.options, self.tool.radius);
        });
        self.egui.handle_platform_output(&self.window, std::mem::take(&mut output.platform_output));
        let stats = self.painter.draw(&context, output, |overlay| {
            self.renderer.draw_with_overlay(&self.terrain, &camera, &self.options, overlay)
        })?;
        self.panel.record_draw(stats);
        self.window.request_redraw();
        Ok(())
    }

    fn steer(&mut self, step: Duration) -> Camera {
        let seconds = step.as_secs_f64() * if self.input.shift() { SHIFT_SPEED_UP } else { 1.0 };
        self.flight.turn(self.input.drag);
        self.flight.fly(self.input.movement(), seconds, self.terrain.world());
        self.flight.camera()
    }
}

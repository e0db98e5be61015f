//! An open window, and what happens on each frame.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use terrella::Camera;
use terrella::render::{Object, Renderer, RendererOptions};
use winit::dpi::LogicalSize;
use winit::event::WindowEvent;
use winit::event_loop::ActiveEventLoop;
use winit::keyboard::KeyCode;
use winit::window::Window;

use super::flight::Flight;
use super::input::{Button, Input};
use super::tool::{Picker, Tool};
use super::{stamping, view_keys};
use crate::args::EngineArgs;
use crate::output;
use crate::state::{Autosave, Bodies, Brush, Operation, Stamp, Throw, ViewState};
use crate::ui::{Painter, Panel, colliders, palette, saving};

/// A frame's time step is clamped to this, so that a stall makes neither camera nor morphs jump.
const MAX_TIME_STEP: Duration = Duration::from_millis(125);
const SHIFT_SPEED_FACTOR: f64 = 3.0;

/// The parts of a session that are made before the window is.
pub(super) struct SessionSetup {
    pub(super) state: ViewState,
    pub(super) autosave: Autosave,
    pub(super) camera: Camera,
    pub(super) engine: EngineArgs,
    pub(super) stamp_files: Vec<PathBuf>,
}

/// The open window, and everything that is drawn in it or controlled from it.
pub(super) struct Session {
    state: ViewState,
    autosave: Autosave,
    flight: Flight,
    bodies: Bodies,
    show_colliders: bool,
    brush: Brush,
    tool: Tool,
    stamp: Stamp,
    input: Input,
    panel: Panel,
    shows_panels: bool,
    renderer_options: RendererOptions,
    egui: egui_winit::State,
    painter: Painter,
    renderer: Renderer,
    window: Arc<Window>,
    last_frame: Instant,
    hidden: bool,
    destroyed: bool,
}

impl Session {
    pub(super) fn open(event_loop: &ActiveEventLoop, setup: SessionSetup) -> anyhow::Result<Self> {
        let SessionSetup { mut state, autosave, camera, engine, stamp_files } = setup;
        let attributes = Window::default_attributes()
            .with_title("Terrella")
            .with_inner_size(LogicalSize::new(1280, 720));
        let window = Arc::new(event_loop.create_window(attributes)?);
        let renderer = Renderer::for_window(
            window.clone(),
            window.inner_size().into(),
            engine.renderer_options(),
        )?;
        state.options.quality = Some(engine.quality(renderer.gpu()));
        let scale = Some(window.scale_factor() as f32);
        window.request_redraw();
        let mut session = Self {
            stamp: Stamp::new(),
            flight: Flight::new(camera, state.terrain.world()),
            brush: Brush::new(state.terrain.world()),
            tool: Tool::default(),
            bodies: Bodies::new(state.terrain.world()),
            show_colliders: false,
            input: Input::default(),
            shows_panels: true,
            renderer_options: engine.renderer_options(),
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
            hidden: false,
            destroyed: false,
            autosave,
            state,
            renderer,
            window,
        };
        stamp_files.into_iter().for_each(|path| session.take_file(path));
        Ok(session)
    }

    fn take_file(&mut self, path: PathBuf) {
        self.stamp.take_file(path);
        self.brush.operation = Operation::Stamp;
    }

    pub(super) fn is_over(&self) -> bool {
        self.destroyed || self.autosave.may_quit()
    }

    pub(super) fn handle(&mut self, event: &WindowEvent) -> anyhow::Result<()> {
        let mut consumed = self.egui.on_window_event(&self.window, event).consumed;
        if let WindowEvent::KeyboardInput { event, is_synthetic, .. } = event {
            // egui claims every key once a widget has the focus, but only typing needs them.
            consumed = self.autosave.prompt.is_some() || self.egui.egui_ctx().text_edit_focused();
            let is_new = event.state.is_pressed() && !event.repeat && !is_synthetic;
            if is_new
                && event.physical_key == KeyCode::Escape
                && self.autosave.prompt.take().is_none()
                && !consumed
            {
                self.ask_to_quit();
            }
        }
        if let WindowEvent::MouseInput { .. } = event {
            // egui judges a click by where the cursor was on the last frame, which is stale when
            // frames are slow. So also test for a panel under the cursor's present position.
            let (context, cursor) =
                (self.egui.egui_ctx(), self.input.cursor / self.window.scale_factor());
            consumed |= context
                .layer_id_at(cursor.as_vec2().to_array().into())
                .is_some_and(|layer| layer.order != egui::Order::Background);
        }
        self.input.handle(event, consumed);
        match event {
            WindowEvent::CloseRequested => self.ask_to_quit(),
            WindowEvent::DroppedFile(path) => self.take_file(path.clone()),
            WindowEvent::Destroyed => self.destroyed = true,
            WindowEvent::Resized(size) => {
                log::info!("resized to {}x{}", size.width, size.height);
                self.renderer.resize((*size).into())?;
            }
            WindowEvent::Occluded(hidden) => self.hidden = *hidden,
            WindowEvent::RedrawRequested if !self.is_over() => return self.frame(),
            _ => {}
        }
        // Frames stop while the window cannot be seen. Any event may mean that it can again.
        self.window.request_redraw();
        Ok(())
    }

    fn ask_to_quit(&mut self) {
        self.tool.end_stroke();
        self.autosave.ask_to_quit(self.state.terrain.world());
    }

    fn frame(&mut self) -> anyhow::Result<()> {
        let elapsed = std::mem::replace(&mut self.last_frame, Instant::now()).elapsed();
        let size: [u32; 2] = self.window.inner_size().into();
        if self.hidden || size.contains(&0) {
            return Ok(());
        }
        let camera = self.move_camera(elapsed.min(MAX_TIME_STEP));
        let preview = self.sculpt(&Picker { camera: &camera, size });
        view_keys::apply(&self.input, &mut self.state, &camera)?;
        let pressed = |key| self.input.pressed(Button::Key(key));
        self.panel.shows_help ^= pressed(KeyCode::F1);
        self.shows_panels ^= pressed(KeyCode::F2);
        if pressed(KeyCode::F12) {
            self.screenshot(&camera, size).unwrap_or_else(|error| log::warn!("{error:#}"));
        }
        self.input.end_frame();

        let was_settled = self.state.terrain.progress().settled;
        let progress = self.state.update(&camera, elapsed.min(MAX_TIME_STEP));
        if progress.settled && !was_settled {
            log::info!(
                "settled at height {}",
                self.state.terrain.world().datum().height(camera.eye)
            );
        }
        self.panel.record_frame(elapsed, progress);
        self.bodies.follow(&self.state.terrain);
        self.renderer.set_objects(self.bodies.objects().chain(preview));
        self.draw(&camera)?;
        self.autosave.update(self.state.terrain.world());
        self.window.request_redraw();
        Ok(())
    }

    /// Draws the view again, with no panels or outline, into a file.
    fn screenshot(&self, camera: &Camera, size: [u32; 2]) -> anyhow::Result<()> {
        let (mut renderer, mut options) =
            (Renderer::headless(size, self.renderer_options)?, self.state.options);
        options.outline = None;
        renderer.set_objects(self.bodies.objects());
        renderer.draw(&self.state.terrain, camera, &options)?;
        let name = output::unused_name("screenshot", "png");
        output::write_new_png(name.as_ref(), &renderer.picture()?)?;
        output::print(name)
    }

    /// Handles the brush's keys, the mouse tool, and the undo, redo and save shortcuts. Returns the stamp's preview.
    fn sculpt(&mut self, picker: &Picker<'_>) -> Option<Object> {
        use KeyCode::{Digit1, Digit2, Digit3, Digit4, Digit5, Digit6, Digit7, Digit8};
        for (key, operation) in [Digit1, Digit2, Digit3, Digit4, Digit5, Digit6, Digit7, Digit8]
            .into_iter()
            .zip(Operation::ALL)
        {
            if self.input.pressed(Button::Key(key)) {
                self.brush.operation = operation;
            }
        }
        if self.input.pressed(Button::Key(KeyCode::KeyG)) {
            self.brush.material = picker
                .material(self.state.terrain.world(), self.input.cursor)
                .unwrap_or(self.brush.material);
        }
        let (input, terrain) = (&self.input, &mut self.state.terrain);
        self.stamp.update(terrain.world());
        let (outline, preview) = if self.brush.operation == Operation::Stamp {
            self.tool.end_stroke();
            (None, stamping::update(&mut self.stamp, input, &self.brush, picker, terrain))
        } else {
            self.brush.resize(input.wheel, terrain.world());
            (self.tool.update(input, &self.brush, picker, terrain), None)
        };
        let is_over_ground = !self.egui.egui_ctx().is_pointer_over_egui();
        self.state.options.outline = outline.filter(|_| is_over_ground);

        for shortcut in self.input.shortcuts.iter().filter(|shortcut| shortcut.control) {
            self.tool.end_stroke();
            match (&*shortcut.key, shortcut.shift) {
                ("z", false) => drop(self.state.terrain.undo()),
                ("y", _) | ("z", true) => drop(self.state.terrain.redo()),
                ("s", _) => self.autosave.save_now(self.state.terrain.world()),
                _ => {}
            }
        }
        preview.filter(|_| is_over_ground)
    }

    fn draw(&mut self, camera: &Camera) -> anyhow::Result<()> {
        let context = self.egui.egui_ctx().clone();
        let mut output = context.run_ui(self.egui.take_egui_input(&self.window), |ui| {
            if self.show_colliders {
                colliders::show(ui, &self.bodies, camera);
            }
            if self.shows_panels {
                if let Some(destination) =
                    self.panel.show(ui, &mut self.state, camera, self.autosave.path().is_some())
                {
                    self.flight = Flight::new(destination, self.state.terrain.world());
                    self.bodies = Bodies::new(self.state.terrain.world());
                }
                palette::show(
                    ui,
                    (&mut self.brush, &mut self.stamp),
                    &mut self.state.terrain,
                    &mut self.autosave,
                );
            }
            saving::dialog(ui, &mut self.autosave, self.state.terrain.world());
        });
        self.egui.handle_platform_output(&self.window, std::mem::take(&mut output.platform_output));
        let stats = self.painter.draw(&context, output, |overlay| {
            self.renderer.draw_with_overlay(
                &self.state.terrain,
                camera,
                &self.state.options,
                |pass| {
                    overlay(pass);
                    self.window.pre_present_notify();
                },
            )
        })?;
        self.panel.record_draw(stats);
        Ok(())
    }

    /// Moves the camera by flying or walking, steps the physics, and returns the new camera.
    fn move_camera(&mut self, step: Duration) -> Camera {
        let (world, movement) = (self.state.terrain.world(), self.input.movement());
        let speed_factor = if self.input.shift() { SHIFT_SPEED_FACTOR } else { 1.0 };
        self.flight.turn(self.input.drag);
        if !self.bodies.is_walking() {
            self.flight.fly(movement, step.as_secs_f64() * speed_factor, world);
        }

        let (camera, pressed) = (self.flight.camera(), |key| self.input.pressed(Button::Key(key)));
        if pressed(KeyCode::KeyF) {
            self.bodies.toggle_walking(camera.eye, world);
            log::info!("walking is {} at {}", self.bodies.is_walking(), camera.eye);
        }
        if pressed(KeyCode::KeyT) {
            self.bodies.throw(Throw::Box, &camera, world);
        }
        if pressed(KeyCode::KeyR) {
            self.bodies.throw(Throw::Ball, &camera, world);
        }
        self.show_colliders ^= pressed(KeyCode::KeyO);
        let heading = self.flight.heading(movement) * speed_factor;
        if let Some(eye) = self.bodies.update(world, camera.eye, heading, movement.y > 0.0, step) {
            self.flight.move_to(eye, world);
        }
        self.flight.camera()
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        self.autosave.save_on_exit(self.state.terrain.world());
    }
}

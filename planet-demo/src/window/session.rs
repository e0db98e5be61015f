//! An open window, and what happens on each frame.

use std::sync::Arc;
use std::time::{Duration, Instant};

use terrella::Camera;
use terrella::physics::rapier3d::prelude::ColliderBuilder;
use terrella::render::{Quality, Renderer, RendererOptions};
use winit::dpi::LogicalSize;
use winit::event::WindowEvent;
use winit::event_loop::ActiveEventLoop;
use winit::keyboard::KeyCode;
use winit::window::Window;

use super::flight::Flight;
use super::input::{Button, Input};
use super::tool::{Sight, Tool};
use super::{Brush, Keeper, Operation, Playground};
use crate::output;
use crate::studio::Studio;
use crate::ui::{Painter, Panel, bodies, palette, saving};

/// A slower frame counts as this long, so that a stall neither throws the camera nor skips a morph.
const LONGEST_STEP: Duration = Duration::from_millis(125);
const SHIFT_SPEED_UP: f64 = 3.0;

/// What a session needs that can be had before there is a window.
pub(super) struct Start {
    pub(super) studio: Studio,
    pub(super) keeper: Keeper,
    pub(super) camera: Camera,
    pub(super) options: RendererOptions,
}

pub(super) struct Session {
    studio: Studio,
    keeper: Keeper,
    flight: Flight,
    playground: Playground,
    show_colliders: bool,
    brush: Brush,
    tool: Tool,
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
    pub(super) fn open(event_loop: &ActiveEventLoop, start: Start) -> anyhow::Result<Self> {
        let Start { mut studio, keeper, camera, options } = start;
        let attributes = Window::default_attributes()
            .with_title("Terrella")
            .with_inner_size(LogicalSize::new(1280, 720));
        let window = Arc::new(event_loop.create_window(attributes)?);
        let renderer = Renderer::for_window(window.clone(), window.inner_size().into(), options)?;
        studio.options.quality.get_or_insert(Quality::for_gpu(renderer.gpu()));
        let scale = Some(window.scale_factor() as f32);
        window.request_redraw();
        Ok(Self {
            flight: Flight::new(camera, studio.terrain.world()),
            brush: Brush::new(studio.terrain.world()),
            tool: Tool::default(),
            playground: Playground::new(studio.terrain.world()),
            show_colliders: false,
            input: Input::default(),
            shows_panels: true,
            renderer_options: options,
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
            keeper,
            studio,
            renderer,
            window,
        })
    }

    pub(super) fn is_over(&self) -> bool {
        self.destroyed || self.keeper.may_quit()
    }

    pub(super) fn handle(&mut self, event: &WindowEvent) -> anyhow::Result<()> {
        let mut took = self.egui.on_window_event(&self.window, event).consumed;
        if let WindowEvent::KeyboardInput { event, is_synthetic, .. } = event {
            // egui claims every key once a widget has the focus, but only typing needs them.
            took = self.keeper.question.is_some() || self.egui.egui_ctx().text_edit_focused();
            let is_new = event.state.is_pressed() && !event.repeat && !is_synthetic;
            if is_new
                && event.physical_key == KeyCode::Escape
                && self.keeper.question.take().is_none()
                && !took
            {
                self.ask_to_quit();
            }
        }
        if let WindowEvent::MouseInput { .. } = event {
            // egui knows only where the cursor was on the last frame, which on a slow machine is long ago.
            let (context, cursor) =
                (self.egui.egui_ctx(), self.input.cursor / self.window.scale_factor());
            took |= context
                .layer_id_at(cursor.as_vec2().to_array().into())
                .is_some_and(|layer| layer.order != egui::Order::Background);
        }
        self.input.handle(event, took);
        match event {
            WindowEvent::CloseRequested => self.ask_to_quit(),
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
        self.keeper.ask_to_quit(self.studio.terrain.world());
    }

    fn frame(&mut self) -> anyhow::Result<()> {
        let elapsed = std::mem::replace(&mut self.last_frame, Instant::now()).elapsed();
        let size: [u32; 2] = self.window.inner_size().into();
        if self.hidden || size.contains(&0) {
            return Ok(());
        }
        let camera = self.steer(elapsed.min(LONGEST_STEP));
        self.sculpt(&Sight { camera: &camera, size });
        super::switches::apply(&self.input, &mut self.studio, &camera)?;
        let pressed = |key| self.input.pressed(Button::Key(key));
        self.panel.shows_help ^= pressed(KeyCode::F1);
        self.shows_panels ^= pressed(KeyCode::F2);
        if pressed(KeyCode::F12) {
            self.screenshot(&camera, size).unwrap_or_else(|error| log::warn!("{error:#}"));
        }
        self.input.end_frame();

        let was_settled = self.studio.terrain.progress().settled;
        let progress = self.studio.update(&camera, elapsed.min(LONGEST_STEP));
        if progress.settled && !was_settled {
            log::info!(
                "settled at height {}",
                self.studio.terrain.world().datum().height(camera.eye)
            );
        }
        self.panel.record_frame(elapsed, progress);
        self.draw(&camera)?;
        self.keeper.update(self.studio.terrain.world());
        self.window.request_redraw();
        Ok(())
    }

    /// Draws the view again, with no panels or outline, into a file.
    fn screenshot(&self, camera: &Camera, size: [u32; 2]) -> anyhow::Result<()> {
        let (mut renderer, mut options) =
            (Renderer::headless(size, self.renderer_options)?, self.studio.options);
        options.outline = None;
        renderer.draw(&self.studio.terrain, camera, &options)?;
        let name = output::free_name("screenshot", "png");
        output::write_png(name.as_ref(), &renderer.picture()?)?;
        output::print(name)
    }

    fn sculpt(&mut self, sight: &Sight<'_>) {
        use KeyCode::{Digit1, Digit2, Digit3, Digit4, Digit5};
        for (key, operation) in
            [Digit1, Digit2, Digit3, Digit4, Digit5].into_iter().zip(Operation::ALL)
        {
            if self.input.pressed(Button::Key(key)) {
                self.brush.operation = operation;
            }
        }
        if self.input.pressed(Button::Key(KeyCode::KeyG)) {
            self.brush.material = sight
                .material(self.studio.terrain.world(), self.input.cursor)
                .unwrap_or(self.brush.material);
        }
        self.brush.grow(self.input.wheel, self.studio.terrain.world());
        let outline = self.tool.update(&self.input, &self.brush, sight, &mut self.studio.terrain);
        self.studio.options.outline =
            outline.filter(|_| !self.egui.egui_ctx().is_pointer_over_egui());

        for shortcut in self.input.shortcuts.iter().filter(|shortcut| shortcut.control) {
            self.tool.end_stroke();
            match (&*shortcut.key, shortcut.shift) {
                ("z", false) => drop(self.studio.terrain.undo()),
                ("y", _) | ("z", true) => drop(self.studio.terrain.redo()),
                ("s", _) => self.keeper.save_now(self.studio.terrain.world()),
                _ => {}
            }
        }
    }

    fn draw(&mut self, camera: &Camera) -> anyhow::Result<()> {
        let context = self.egui.egui_ctx().clone();
        let mut output = context.run_ui(self.egui.take_egui_input(&self.window), |ui| {
            bodies::show(
                ui,
                &self.playground,
                camera,
                self.studio.terrain.world(),
                self.show_colliders,
            );
            if self.shows_panels {
                if let Some(there) =
                    self.panel.show(ui, &mut self.studio, camera, self.keeper.path().is_some())
                {
                    self.flight = Flight::new(there, self.studio.terrain.world());
                    self.playground = Playground::new(self.studio.terrain.world());
                }
                palette::show(ui, &mut self.brush, &mut self.studio.terrain, &mut self.keeper);
            }
            saving::question(ui, &mut self.keeper, self.studio.terrain.world());
        });
        self.egui.handle_platform_output(&self.window, std::mem::take(&mut output.platform_output));
        let stats = self.painter.draw(&context, output, |overlay| {
            self.renderer.draw_with_overlay(
                &self.studio.terrain,
                camera,
                &self.studio.options,
                |pass| {
                    overlay(pass);
                    self.window.pre_present_notify();
                },
            )
        })?;
        self.panel.record_draw(stats);
        Ok(())
    }

    fn steer(&mut self, step: Duration) -> Camera {
        let (world, movement) = (self.studio.terrain.world(), self.input.movement());
        let haste = if self.input.shift() { SHIFT_SPEED_UP } else { 1.0 };
        self.flight.turn(self.input.drag);
        if !self.playground.is_walking() {
            self.flight.fly(movement, step.as_secs_f64() * haste, world);
        }

        let (camera, pressed) = (self.flight.camera(), |key| self.input.pressed(Button::Key(key)));
        if pressed(KeyCode::KeyF) {
            self.playground.toggle_walking(camera.eye, world);
            log::info!("walking is {} at {}", self.playground.is_walking(), camera.eye);
        }
        if pressed(KeyCode::KeyT) {
            self.playground.throw(ColliderBuilder::cuboid(0.4, 0.4, 0.4), &camera, world);
        }
        if pressed(KeyCode::KeyR) {
            self.playground.throw(ColliderBuilder::ball(0.4), &camera, world);
        }
        self.show_colliders ^= pressed(KeyCode::KeyO);
        let heading = self.flight.heading(movement) * haste;
        if let Some(eye) =
            self.playground.update(world, camera.eye, heading, movement.y > 0.0, step)
        {
            self.flight.move_to(eye, world);
        }
        self.flight.camera()
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        self.keeper.rescue(self.studio.terrain.world());
    }
}

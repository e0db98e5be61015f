//! An open window, and what happens on each frame.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use glam::UVec2;
use terrella::Camera;
use terrella::render::{Object, Renderer};
use winit::dpi::LogicalSize;
use winit::event_loop::ActiveEventLoop;
use winit::keyboard::KeyCode;
use winit::window::Window;

use super::input::{Button, Input};
use super::picker::Picker;
use super::pilot::{MAX_TIME_STEP, Pilot};
use super::sculpting::Sculptor;
use super::view_keys;
use crate::args::{CameraArgs, EngineArgs};
use crate::output;
use crate::state::{Leaving, Project};
use crate::ui::hints::{self, Hints, Travel};
use crate::ui::{self, Page, Painter, Panel, colliders, ghost, saving};

/// The parts of a session that are made before the window is.
pub(super) struct SessionSetup {
    pub(super) project: Project,
    pub(super) camera: Camera,
    pub(super) shows_moons: bool,
    pub(super) engine: EngineArgs,
    pub(super) stamp_files: Vec<PathBuf>,
}

/// The open window, and everything that is drawn in it or controlled from it.
pub(super) struct Session {
    pub(super) project: Project,
    pub(super) pilot: Pilot,
    pub(super) sculptor: Sculptor,
    pub(super) input: Input,
    panel: Panel,
    pub(super) hints: Hints,
    shows_moons: bool,
    shows_panels: bool,
    shows_colliders: bool,
    engine: EngineArgs,
    pub(super) egui: egui_winit::State,
    painter: Painter,
    pub(super) renderer: Renderer,
    pub(super) window: Arc<Window>,
    last_frame: Instant,
    pub(super) hidden: bool,
    pub(super) destroyed: bool,
}

impl Session {
    pub(super) fn open(event_loop: &ActiveEventLoop, setup: SessionSetup) -> anyhow::Result<Self> {
        let SessionSetup { mut project, camera, shows_moons, engine, stamp_files } = setup;
        let attributes = Window::default_attributes()
            .with_title("Terrella")
            .with_inner_size(LogicalSize::new(1280, 720));
        let window = Arc::new(event_loop.create_window(attributes)?);
        let renderer = Renderer::for_window(
            window.clone(),
            window.inner_size().into(),
            engine.renderer_options(),
        )?;
        project.here_mut().view.options.quality = Some(engine.quality(renderer.gpu()));
        let scale = Some(window.scale_factor() as f32);
        window.request_redraw();
        let mut session = Self {
            pilot: Pilot::new(camera, project.here().world()),
            sculptor: Sculptor::new(project.here().world()),
            input: Input::default(),
            panel: Panel::default(),
            hints: Hints::default(),
            shows_moons,
            shows_panels: true,
            shows_colliders: false,
            egui: egui_winit::State::new(
                ui::context(),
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
            engine,
            project,
            renderer,
            window,
        };
        stamp_files.into_iter().for_each(|path| session.take_stamp(path));
        Ok(session)
    }

    /// Changes to another world or save, if the project may be left for one. If that cannot be opened, this one stays.
    fn open_another(&mut self) {
        let opened = match &self.project.leaving {
            Some(Leaving::OpenWorld(name)) => Project::open(Some(name), None, &self.engine),
            Some(Leaving::OpenSave(path)) => Project::open(Some(path), Some(path), &self.engine),
            _ => return,
        };
        let with_moon = |mut project: Project| {
            let camera = project
                .last_camera()
                .unwrap_or_else(|| CameraArgs::default().resolve(project.world()));
            if self.shows_moons {
                project.add_moon(&camera, &self.engine)?;
            }
            let camera = project.return_to_moon().unwrap_or(camera);
            project.here_mut().destination = Some(camera);
            Ok(project)
        };
        match opened.and_then(with_moon) {
            Ok(mut project) => {
                self.project.close();
                project.here_mut().view.options.quality = self.project.here().view.options.quality;
                (self.sculptor, self.project) = (Sculptor::new(project.here().world()), project);
                log::info!("another world is open");
            }
            Err(error) => {
                (self.project.leaving, self.project.error) = (None, Some(format!("{error:#}")))
            }
        }
    }

    /// Saves what would be lost, and closes the window. Returns the save that has every edit, if there is one.
    pub(super) fn close(mut self) -> Option<PathBuf> {
        self.project.close();
        self.project.leaving = Some(Leaving::Quit);
        let autosave = &self.project.autosave;
        autosave.path().filter(|_| autosave.is_saved(self.project.world())).map(Into::into)
    }

    pub(super) fn frame(&mut self) -> anyhow::Result<()> {
        let elapsed = std::mem::replace(&mut self.last_frame, Instant::now()).elapsed();
        let size: [u32; 2] = self.window.inner_size().into();
        if self.hidden || size.contains(&0) {
            return Ok(());
        }
        self.open_another();
        let here = self.project.here_mut();
        if let Some(destination) = here.destination.take() {
            here.view.set_frozen(false, &destination);
            self.pilot = Pilot::new(destination, here.world());
        }
        self.voyage(size);
        self.move_camera(elapsed, size);
        let camera = self.pilot.camera();
        let preview = self.sculpt(&Picker::new(&camera, size));
        self.sculptor.follow_shortcuts(&self.input, &mut self.project);
        self.follow_keys(&camera, size)?;
        self.input.end_frame();

        let state = &mut self.project.here_mut().view;
        let was_settled = state.terrain.progress().settled;
        let progress = state.update(&camera, elapsed.min(MAX_TIME_STEP));
        if progress.settled && !was_settled {
            log::info!("settled at height {}", state.terrain.world().datum().height(camera.eye));
            log::info!("the eye is at {}, and looks along {}", camera.eye, camera.forward());
        }
        self.panel.record_frame(elapsed, progress);
        self.pilot.bodies.follow(&state.terrain);
        self.renderer.set_objects(self.pilot.bodies.objects().chain(preview));
        self.draw(&camera)?;
        if self.project.update_both(&camera, elapsed.min(MAX_TIME_STEP))? {
            self.sculptor.tool.end_stroke();
            self.pilot = self.pilot.in_revised(self.project.here().world());
        }
        self.input.allow_for(self.last_frame.elapsed());
        self.pilot.allow_for(self.last_frame.elapsed());
        self.window.request_redraw();
        Ok(())
    }

    fn move_camera(&mut self, elapsed: Duration, size: [u32; 2]) {
        let (world, was_walking) = (self.project.here().world(), self.pilot.bodies.is_walking());
        self.pilot.follow_gestures(&mut self.input, self.sculptor.reach(world), size, world);
        self.pilot.travel(&self.input, elapsed, world);
        let (is_walking, is_afar) = (self.pilot.bodies.is_walking(), self.pilot.is_afar(world));
        self.capture_mouse(
            is_walking && self.project.prompt.is_none() && (self.input.is_captured || !was_walking),
        );
        if self.input.is_captured {
            self.input.aim_at(UVec2::from(size).as_dvec2() / 2.0);
        }
        self.hints.travel = match (self.input.is_captured, is_walking, is_afar) {
            (true, ..) => Travel::Walking,
            (_, true, _) => Travel::WalkingWithCursor,
            (.., true) => Travel::Globe,
            _ => Travel::Flying,
        };
    }

    /// Uses the tool, and notes what the cursor points at. Returns the stamp's preview.
    fn sculpt(&mut self, picker: &Picker<'_>) -> Option<Object> {
        let Self { sculptor, input, project, pilot, .. } = self;
        let project = project.here_mut();
        sculptor.follow_keys(input, picker, project.world());
        if input.double_clicked
            || (self.hints.travel == Travel::Globe
                && input.dragged_to.distance(input.pressed_at) > 4.0)
        {
            self.hints.forget_message();
        } else if let Some(excuse) = sculptor.excuse(input, picker, project.world()) {
            self.hints.say(excuse);
        }
        let (outline, preview) =
            if pilot.is_busy() { (None, None) } else { sculptor.use_tool(input, picker, project) };

        let is_over_ground = input.is_captured || !self.egui.egui_ctx().is_pointer_over_egui();
        if is_over_ground && self.panel.inspects_chunks(&project.view) {
            project.view.pointed =
                picker.hit(project.world(), input.cursor).map(|hit| hit.position);
        }
        project.view.options.outline = outline.filter(|_| is_over_ground);
        preview.filter(|_| is_over_ground)
    }

    fn follow_keys(&mut self, camera: &Camera, size: [u32; 2]) -> anyhow::Result<()> {
        view_keys::apply(&self.input, &mut self.project.here_mut().view, camera)?;
        let pressed = |key| self.input.pressed(Button::Key(key));
        if pressed(KeyCode::F1) {
            self.panel.toggle(Page::Help);
        }
        self.shows_panels = self.shows_panels ^ pressed(KeyCode::F2) || pressed(KeyCode::F1);
        self.shows_colliders ^= pressed(KeyCode::KeyO);
        if pressed(KeyCode::Home) {
            let here = self.project.here_mut();
            here.destination = here.places.at_last_edit(here.world());
        }
        if pressed(KeyCode::F12) {
            self.screenshot(camera, size).unwrap_or_else(|error| log::warn!("{error:#}"));
        }
        Ok(())
    }

    /// Draws the view again, with no panels or outline, into a file.
    fn screenshot(&self, camera: &Camera, size: [u32; 2]) -> anyhow::Result<()> {
        let (mut renderer, mut options) = (
            Renderer::headless(size, self.engine.renderer_options())?,
            self.project.here().view.options,
        );
        options.outline = None;
        renderer.set_objects(self.pilot.bodies.objects());
        renderer.draw_planets(&self.project.planets(), camera, &options, |_| (), |_| ())?;
        let name = output::unused_name("screenshot", "png");
        output::write_new_png(name.as_ref(), &renderer.picture()?)?;
        output::print(name)
    }

    fn draw(&mut self, camera: &Camera) -> anyhow::Result<()> {
        let context = self.egui.egui_ctx().clone();
        let mut output = context.run_ui(self.egui.take_egui_input(&self.window), |ui| {
            if self.shows_colliders {
                colliders::show(ui, &self.pilot.bodies, camera);
            }
            if let Some(outline) = &self.project.here().view.options.outline {
                ghost::show(ui, outline, self.project.here().world(), camera);
            }
            if self.input.is_captured {
                hints::crosshair(ui);
            }
            if self.shows_panels {
                let Sculptor { brush, stamp, .. } = &mut self.sculptor;
                self.panel.show(
                    ui,
                    self.project.here_mut(),
                    Some((brush, stamp, &self.hints)),
                    camera,
                );
            }
            saving::dialog(ui, &mut self.project);
        });
        self.egui.handle_platform_output(&self.window, std::mem::take(&mut output.platform_output));
        let (planets, options) = (self.project.planets(), &self.project.here().view.options);
        let stats = self.painter.draw(&context, output, |overlay| {
            self.renderer.draw_planets(
                &planets,
                camera,
                options,
                |_| (),
                |pass| {
                    overlay(pass);
                    self.window.pre_present_notify();
                },
            )
        })?;
        self.panel.record_draw(stats);
        Ok(())
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        self.project.close();
    }
}

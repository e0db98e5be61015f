//! The window: its event loop, keyboard and mouse input, the flying camera and sculpting.
//!
//! To add a key, handle it in `view_keys.rs` if it changes how the world is drawn, in `pilot.rs` if it
//! moves something, in `sculpting.rs` if it edits, and otherwise in `session.rs`. List it in `ui/help.rs` and `docs/window.md`.
//!
//! May use `args`, `state`, `ui` and `output`.

mod building;
mod ending;
mod events;
mod flight;
mod globe;
mod input;
mod journey;
mod picker;
mod pilot;
mod sculpting;
mod session;
mod stamping;
mod tool;
mod view_keys;
mod voyage;

use std::path::PathBuf;

use anyhow::Context;
use clap::Args;
use winit::application::ApplicationHandler;
use winit::error::EventLoopError;
use winit::event::{DeviceEvent, DeviceId, WindowEvent};
use winit::event_loop::{ActiveEventLoop, EventLoop};
use winit::window::WindowId;

use crate::args::{CameraArgs, EngineArgs, WorldArg};
use crate::state::Project;
use session::{Session, SessionSetup};

#[derive(Debug, Default, PartialEq, Args)]
pub(crate) struct WindowArgs {
    #[command(flatten)]
    world: WorldArg,
    /// Save every edit to this file. If it exists, it is opened instead of WORLD
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    /// Start with this model in the stamp tool, as if it were dropped on the window. Repeat it for pictures of sides
    #[arg(long, value_name = "FILE")]
    stamp: Vec<PathBuf>,
    /// Leave out the moon that a large planet has
    #[arg(long)]
    no_moon: bool,
    #[command(flatten)]
    camera: CameraArgs,
}

pub(crate) fn run(args: &WindowArgs, engine: &EngineArgs) -> anyhow::Result<()> {
    let mut project = Project::open(args.world.world.as_deref(), args.save.as_deref(), engine)?;
    let resumes = args.camera == CameraArgs::default();
    let camera = project.last_camera().filter(|_| resumes);
    let camera = camera.unwrap_or_else(|| args.camera.resolve(project.world()));
    let event_loop = event_loop().inspect_err(|error| log::info!("{error}")).ok().context(
        "cannot open a window: no display was found; `planet-demo tour --out DIR` needs none",
    )?;
    // A new save is made last, so that a bad flag or a missing display leaves none.
    args.save.iter().try_for_each(|path| project.start_save(path))?;
    if !args.no_moon {
        project.add_moon(&camera, engine)?;
    }
    let camera = resumes.then(|| project.return_to_moon()).flatten().unwrap_or(camera);
    let setup = SessionSetup {
        project,
        camera,
        shows_moons: !args.no_moon,
        engine: engine.clone(),
        stamp_files: args.stamp.clone(),
    };
    // Dropping the session saves the edits.
    let proxy = event_loop.create_proxy();
    ending::watch(move || proxy.send_event(()).unwrap_or_default())?;
    let mut app = App { setup: Some(setup), session: None, result: Ok(()) };
    event_loop.run_app(&mut app)?;
    app.result
}

fn event_loop() -> Result<EventLoop<()>, EventLoopError> {
    let mut builder = EventLoop::builder();
    // The default menu takes Cmd+Q, and sends `terminate:`, which winit gives no way to refuse. With no menu, it is a key.
    #[cfg(target_os = "macos")]
    winit::platform::macos::EventLoopBuilderExtMacOS::with_default_menu(&mut builder, false);
    builder.build()
}

struct App {
    /// Kept until `resumed`, because winit cannot create a window before that.
    setup: Option<SessionSetup>,
    session: Option<Session>,
    result: anyhow::Result<()>,
}

impl App {
    fn fail(&mut self, event_loop: &ActiveEventLoop, error: anyhow::Error) {
        self.result = Err(match self.session.take().and_then(Session::close) {
            Some(save) => anyhow::anyhow!("{error:#}. Your edits are in {}", save.display()),
            None => error,
        });
        event_loop.exit();
    }
}

impl ApplicationHandler for App {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        if let Some(setup) = self.setup.take() {
            match Session::open(event_loop, setup) {
                Ok(session) => self.session = Some(session),
                Err(error) => self.fail(event_loop, error),
            }
        }
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some(session) = &mut self.session else { return };
        match session.handle(&event) {
            Ok(()) if session.is_over() => event_loop.exit(),
            Ok(()) => {}
            Err(error) => self.fail(event_loop, error),
        }
    }

    fn device_event(&mut self, _: &ActiveEventLoop, _: DeviceId, event: DeviceEvent) {
        if let (Some(session), DeviceEvent::MouseMotion { delta }) = (&mut self.session, event) {
            session.move_mouse(delta.into());
        }
    }

    /// The only user event is the one that `ending` has sent.
    fn user_event(&mut self, event_loop: &ActiveEventLoop, (): ()) {
        event_loop.exit();
    }

    /// Drops the window now, while the connection to the display is still open.
    fn exiting(&mut self, _: &ActiveEventLoop) {
        self.session = None;
    }
}

//! The window: opens it, and passes its events on.

mod flight;
mod input;
mod session;
mod tool;

use anyhow::Context;
use clap::Args;
use terrella::render::RendererOptions;
use terrella::{Camera, Terrain};
use winit::application::ApplicationHandler;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, EventLoop};
use winit::window::WindowId;

use crate::cli::{CameraArgs, EngineArgs, WorldArg};
use session::Session;

#[derive(Debug, Default, PartialEq, Args)]
pub(crate) struct WindowArgs {
    #[command(flatten)]
    world: WorldArg,
    #[command(flatten)]
    camera: CameraArgs,
}

pub(crate) fn run(args: &WindowArgs, engine: &EngineArgs) -> anyhow::Result<()> {
    let terrain = engine.terrain(args.world.load()?)?;
    let camera = args.camera.resolve(terrain.world())?;
    let event_loop = EventLoop::new().inspect_err(|error| log::info!("{error}")).ok().context(
        "cannot open a window: no display was found; `planet-demo tour --out DIR` needs none",
    )?;
    let mut app = App {
        start: Some((terrain, camera, engine.renderer_options())),
        session: None,
        result: Ok(()),
    };
    event_loop.run_app(&mut app)?;
    app.result
}

struct App {
    /// What the session needs, until the system lets a window open.
    start: Option<(Terrain, Camera, RendererOptions)>,
    session: Option<Session>,
    result: anyhow::Result<()>,
}

impl App {
    fn fail(&mut self, event_loop: &ActiveEventLoop, error: anyhow::Error) {
        self.result = Err(error);
        self.session = None;
        event_loop.exit();
    }
}

impl ApplicationHandler for App {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        if let Some((terrain, camera, options)) = self.start.take() {
            match Session::open(event_loop, terrain, camera, options) {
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

    /// The window must go while the connection to the display is still open.
    fn exiting(&mut self, _: &ActiveEventLoop) {
        self.session = None;
    }
}

//! The window: opens it, and passes its events on.

mod brush;
mod flight;
mod input;
mod keeper;
mod playground;
mod session;
mod switches;
mod tool;

use std::path::PathBuf;

use anyhow::Context;
use clap::Args;
use terrella::{Save, SaveFault, World};
use winit::application::ApplicationHandler;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, EventLoop};
use winit::window::WindowId;

use crate::cli::{CameraArgs, EngineArgs, WorldArg, world_file};
use crate::commands::edit::open_or_create;
pub(crate) use brush::{Brush, Form, Operation};
pub(crate) use keeper::{Keeper, Question};
pub(crate) use playground::Playground;
use session::{Session, Start};

#[derive(Debug, Default, PartialEq, Args)]
pub(crate) struct WindowArgs {
    #[command(flatten)]
    world: WorldArg,
    /// Save every edit to this file. If it exists, it is opened instead of WORLD
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    #[command(flatten)]
    camera: CameraArgs,
}

impl WindowArgs {
    /// The world, and the save that it may be written to.
    fn open(&self) -> anyhow::Result<(Option<Save>, World)> {
        let world = self.world.world.as_deref();
        if let Some(path) = &self.save {
            return open_or_create(path, world).map(|(save, world)| (Some(save), world));
        }
        match world_file(world).map(Save::open) {
            Some(Ok((save, world))) => Ok((Some(save), world)),
            Some(Err(error)) if !matches!(error.fault, SaveFault::NotASave | SaveFault::Io(_)) => {
                Err(error.into())
            }
            // A preset, a world file, or a save that can only be read.
            _ => Ok((None, self.world.load()?)),
        }
    }
}

pub(crate) fn run(args: &WindowArgs, engine: &EngineArgs) -> anyhow::Result<()> {
    let (save, world) = args.open()?;
    let world = engine.styled(world);
    let start = Start {
        keeper: Keeper::new(&world, save, args.save.is_some()),
        camera: args.camera.resolve(&world)?,
        studio: engine.studio(world)?,
        options: engine.renderer_options(),
    };
    let event_loop = EventLoop::new().inspect_err(|error| log::info!("{error}")).ok().context(
        "cannot open a window: no display was found; `planet-demo tour --out DIR` needs none",
    )?;
    // Ctrl+C, and a plea to terminate, end the loop in good order, so that edits are rescued.
    let interrupter = event_loop.create_proxy();
    ctrlc::set_handler(move || interrupter.send_event(()).unwrap_or_default())?;
    let mut app = App { start: Some(start), session: None, result: Ok(()) };
    event_loop.run_app(&mut app)?;
    app.result
}

struct App {
    /// What the session needs, until the system lets a window open.
    start: Option<Start>,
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
        if let Some(start) = self.start.take() {
            match Session::open(event_loop, start) {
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

    fn user_event(&mut self, event_loop: &ActiveEventLoop, (): ()) {
        event_loop.exit();
    }

    /// The window must go while the connection to the display is still open.
    fn exiting(&mut self, _: &ActiveEventLoop) {
        self.session = None;
    }
}

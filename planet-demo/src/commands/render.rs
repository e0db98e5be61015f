use std::path::PathBuf;

use clap::Args;
use terrella::render::{DrawOptions, Renderer, View};

use crate::cli::{CameraArgs, EngineArgs, WorldArg, values};
use crate::{output, progress};

#[derive(Debug, Args)]
pub(crate) struct RenderArgs {
    #[command(flatten)]
    world: WorldArg,
    /// The PNG to write
    #[arg(long, value_name = "F.png")]
    out: PathBuf,
    /// The picture's size in pixels
    #[arg(long, value_name = "WxH", value_parser = values::size, default_value = "1280x720")]
    size: [u32; 2],
    /// What to show
    #[arg(long, value_parser = values::view(), default_value = "shaded")]
    view: View,
    /// Leave out the ring quads, to see the cracks that they close
    #[arg(long)]
    no_rings: bool,
    #[command(flatten)]
    camera: CameraArgs,
}

pub(crate) fn run(args: &RenderArgs, engine: &EngineArgs) -> anyhow::Result<()> {
    let mut terrain = engine.terrain(args.world.load()?)?;
    let camera = args.camera.resolve(terrain.world())?;
    let mut renderer = Renderer::headless(args.size, engine.renderer_options())?;
    progress::settle(&mut terrain, camera.eye, "building terrain");

    let mut options = DrawOptions::default();
    (options.view, options.rings) = (args.view, !args.no_rings);
    let stats = renderer.draw(&terrain, &camera, &options)?;
    log::info!("{stats:?}");
    output::write_png(&args.out, &renderer.picture()?)
}

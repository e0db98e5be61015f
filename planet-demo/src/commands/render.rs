use std::path::PathBuf;

use clap::Args;
use terrella::render::{DrawOptions, Renderer, View};

use terrella::sdf::Level;

use crate::cli::{CameraArgs, EngineArgs, WorldArg, values};
use crate::{output, progress};

/// The daylight that is left at night.
pub(crate) const NIGHT: f32 = 0.02;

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
    /// Draw no chunk finer than this level
    #[arg(long, value_name = "L", default_value = "0")]
    level: u8,
    /// Put the sun out, to see lamps by
    #[arg(long)]
    night: bool,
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
    (options.forced_level, options.daylight) =
        (Level(args.level), if args.night { NIGHT } else { 1.0 });
    let stats = renderer.draw(&terrain, &camera, &options)?;
    log::info!("{stats:?}");
    output::write_png(&args.out, &renderer.picture()?)
}

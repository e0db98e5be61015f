use std::path::PathBuf;

use clap::Args;

use crate::cli::{CameraArgs, EngineArgs, WorldArg};
use crate::{output, progress};

#[derive(Debug, Args)]
pub(crate) struct ExportArgs {
    #[command(flatten)]
    world: WorldArg,
    /// The mesh to write
    #[arg(long, value_name = "F.obj")]
    out: PathBuf,
    #[command(flatten)]
    camera: CameraArgs,
}

pub(crate) fn run(args: &ExportArgs, engine: &EngineArgs) -> anyhow::Result<()> {
    let is_obj =
        args.out.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("obj"));
    anyhow::ensure!(is_obj, "cannot export {}: the name must end in .obj", args.out.display());
    let mut terrain = engine.terrain(args.world.load()?)?;
    let camera = args.camera.resolve(terrain.world())?;
    progress::settle(&mut terrain, camera.eye, "building terrain");

    let bar = progress::bytes(format!("writing {}", args.out.display()));
    let triangles = output::write_file(&args.out, |file| {
        terrella::export::write_obj(&terrain, bar.wrap_write(file))
    })?;
    bar.finish_and_clear();
    log::info!("wrote {triangles} triangles");
    Ok(())
}

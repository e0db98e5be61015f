//! `film`: writes the frames of an unbroken descent from orbit, and then of a dig.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::Context;
use clap::Args;
use terrella::render::Renderer;
use terrella::{Camera, Edit, LatLon, Shape};

use crate::args::{CameraArgs, EngineArgs, WorldArg, ensure_whole, ground_or_datum_at, values};
use crate::output;
use crate::state::ViewState;

const FRAMES_A_SECOND: u32 = 15;
/// The descent ends this many voxels above the ground.
const LOWEST: f64 = 9.0;
/// The camera then looks down by so many degrees, at the dig.
const LAST_PITCH: f64 = -20.0;

#[derive(Debug, Args)]
pub(crate) struct FilmArgs {
    #[command(flatten)]
    world: WorldArg,
    /// The folder to write the frames in
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Where to land, in degrees north and east
    #[arg(long, value_name = "LAT,LON", value_parser = values::place, allow_hyphen_values = true)]
    at: Option<LatLon>,
    /// The way to face, in degrees from north towards east
    #[arg(long, value_name = "H", value_parser = values::number, default_value = "0", allow_hyphen_values = true)]
    heading: f64,
    /// How many frames the descent takes. The dig takes a fifth as many
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(2..=8000), default_value = "120")]
    frames: u32,
    /// The frames' size in pixels
    #[arg(long, value_name = "WxH", value_parser = values::size, default_value = "640x360")]
    size: [u32; 2],
}

pub(crate) fn run(args: &FilmArgs, engine: &EngineArgs) -> anyhow::Result<()> {
    let world = engine.styled(args.world.load()?);
    let digs = args.frames / 5;
    let paths: Vec<_> =
        (0..args.frames + digs).map(|it| args.out.join(format!("{it:04}.png"))).collect();
    paths.iter().try_for_each(|path| args.world.ensure_not_read(&world, path))?;
    let (datum, voxel) = (world.datum(), world.lattice().voxel_size());
    let place = args.at.unwrap_or(CameraArgs::default_place(datum));
    let (ground, compass, orbit) =
        (ground_or_datum_at(&world, place), datum.compass(place), CameraArgs::orbit_height(&world));
    let mut state = ViewState::new(world, engine)?;
    let mut renderer = Renderer::headless(args.size, engine.renderer_options())?;
    state.options.quality = Some(engine.quality(renderer.gpu()));
    std::fs::create_dir_all(&args.out)
        .with_context(|| format!("cannot make the folder {}", args.out.display()))?;

    for (frame, path) in (0_u32..).zip(&paths) {
        // The height falls by the same factor on each frame.
        let fallen = (f64::from(frame) / f64::from(args.frames - 1)).min(1.0);
        let height = orbit * (LOWEST * voxel / orbit).powf(fallen);
        let pitch = CameraArgs::default_pitch(datum, height).min(LAST_PITCH);
        let camera = Camera::facing(ground + compass.up * height, compass, args.heading, pitch);
        if let Some(dug) = frame.checked_sub(args.frames) {
            // The brush sweeps a trench from left to right.
            let turn = 36.0 * (f64::from(dug) / f64::from(digs) - 0.5);
            let aim = Camera::facing(camera.eye, compass, args.heading + turn, LAST_PITCH - 17.0);
            if let Some(hit) = state.terrain.world().raycast(aim.eye, aim.forward(), 200.0 * voxel)
            {
                state.terrain.edit(&Edit::dig(Shape::sphere(hit.position, 2.5 * voxel)))?;
            }
        }
        state.terrain.settle(camera.eye);
        ensure_whole(state.terrain.world())?;
        state.aim_sun(&camera);
        state.options.time += Duration::from_secs(1) / FRAMES_A_SECOND;
        renderer.draw(&state.terrain, &camera, &state.options)?;
        output::write_png(path, &renderer.picture()?)?;
        output::print(path.display())?;
    }
    Ok(())
}

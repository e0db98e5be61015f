//! `tour`: writes frames of a descent from orbit, a dig, and the levels of detail.

use std::path::{Path, PathBuf};

use anyhow::Context;
use clap::Args;
use glam::DVec3;
use terrella::render::{Renderer, View};
use terrella::{Camera, Edit, LatLon, Shape};

use super::progress;
use crate::args::{CameraArgs, EngineArgs, WorldArg, ensure_whole, ground_or_datum_at, values};
use crate::output;
use crate::state::ViewState;

/// The number of frames between orbit and the ground. Their heights fall geometrically.
const DESCENT_FRAMES: i32 = 6;

/// The file names of the frames, in order.
fn frame_names() -> Vec<String> {
    let descent = (0..=DESCENT_FRAMES).map(|_| "descent");
    let names = ["orbit"].into_iter().chain(descent).chain(["ground", "dug", "levels"]);
    names.enumerate().map(|(number, name)| format!("{number:02}-{name}.png")).collect()
}

#[derive(Debug, Args)]
pub(crate) struct TourArgs {
    #[command(flatten)]
    world: WorldArg,
    /// The folder to write the frames in
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Where to land, in degrees north and east
    #[arg(long, value_name = "LAT,LON", value_parser = values::place, allow_hyphen_values = true)]
    at: Option<LatLon>,
    /// The frames' size in pixels
    #[arg(long, value_name = "WxH", value_parser = values::size, default_value = "1280x720")]
    size: [u32; 2],
}

pub(crate) fn run(args: &TourArgs, engine: &EngineArgs) -> anyhow::Result<()> {
    let world = engine.styled(args.world.load()?);
    let names = frame_names();
    names.iter().try_for_each(|name| args.world.ensure_not_read(&world, &args.out.join(name)))?;
    let (datum, voxel) = (world.datum(), world.lattice().voxel_size());
    let place = args.at.unwrap_or(CameraArgs::default_place(datum));
    let (ground, compass, orbit) =
        (ground_or_datum_at(&world, place), datum.compass(place), CameraArgs::orbit_height(&world));
    let mut tour = Tour {
        state: ViewState::new(world, engine)?,
        renderer: Renderer::headless(args.size, engine.renderer_options())?,
        folder: &args.out,
        names: names.into_iter(),
    };
    tour.state.options.quality = Some(engine.quality(tour.renderer.gpu()));
    std::fs::create_dir_all(&args.out)
        .with_context(|| format!("cannot make the folder {}", args.out.display()))?;

    let lowest = 12.0 * voxel;
    for frame in 0..=DESCENT_FRAMES + 1 {
        let height =
            orbit * (lowest / orbit).powf(f64::from(frame) / f64::from(DESCENT_FRAMES + 1));
        let camera = Camera::facing(
            ground + compass.up * height,
            compass,
            0.0,
            CameraArgs::default_pitch(datum, height),
        );
        tour.write_frame(&camera, View::Shaded)?;
    }

    let camera = Camera::facing(ground + compass.up * lowest, compass, 0.0, -35.0);
    tour.write_frame(&camera, View::Shaded)?;
    let center = tour.ground_ahead(&camera).unwrap_or(ground);
    tour.state.terrain.edit(&Edit::dig(Shape::sphere(center, 5.0 * voxel)))?;
    tour.write_frame(&camera, View::Shaded)?;
    tour.write_frame(&Camera::facing(camera.eye, compass, 0.0, -15.0), View::Lod)
}

struct Tour<'a> {
    state: ViewState,
    renderer: Renderer,
    folder: &'a Path,
    /// Those of the frames that are still to be written.
    names: std::vec::IntoIter<String>,
}

impl Tour<'_> {
    fn ground_ahead(&self, camera: &Camera) -> Option<DVec3> {
        let world = self.state.terrain.world();
        Some(
            world
                .raycast(camera.eye, camera.forward(), 80.0 * world.lattice().voxel_size())?
                .position,
        )
    }

    /// Writes the next frame, and prints its path.
    fn write_frame(&mut self, camera: &Camera, view: View) -> anyhow::Result<()> {
        let file = self.names.next().context("the tour has more frames than names")?;
        progress::settle(&mut self.state.terrain, camera.eye, &file);
        ensure_whole(self.state.terrain.world())?;
        self.state.aim_sun(camera);
        self.state.options.view = view;
        self.renderer.draw(&self.state.terrain, camera, &self.state.options)?;
        let path = self.folder.join(file);
        output::write_png(&path, &self.renderer.picture()?)?;
        output::print(path.display())
    }
}

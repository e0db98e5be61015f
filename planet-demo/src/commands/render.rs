//! `render`: builds all the terrain for one camera and writes one frame as a PNG.

use std::path::PathBuf;

use clap::Args;
use terrella::render::{Renderer, View};
use terrella::sdf::Level;
use terrella::{Camera, LatLon};

use super::progress;
use crate::args::{CameraArgs, EngineArgs, WorldArg, ensure_whole, values};
use crate::output;
use crate::state::{Project, ViewState};
use crate::ui::{Page, Painter, Panel};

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
    /// In the rings view, lift the ring quads out of the ground by this many of their cells
    #[arg(long, value_name = "CELLS", value_parser = values::number, default_value = "0")]
    ring_lift: f64,
    /// Morph finer chunks up to this level
    #[arg(long, value_name = "L", default_value = "0")]
    level: u8,
    /// Shine a lamp from the camera
    #[arg(long)]
    head_lamp: bool,
    /// The seconds for which waves, clouds and trees have moved
    #[arg(long, value_name = "S", value_parser = values::seconds, default_value = "0", allow_hyphen_values = true)]
    time: std::time::Duration,
    /// Draw the panels too
    #[arg(long)]
    ui: bool,
    /// Draw the panels, and the nodes that were read from the save
    #[arg(long)]
    stored_nodes: bool,
    /// Centre the shells here instead of on the camera, to look at them from outside
    #[arg(long, value_name = "LAT,LON,HEIGHT", value_parser = values::place_and_height, allow_hyphen_values = true)]
    freeze_at: Option<(LatLon, f64)>,
    #[command(flatten)]
    camera: CameraArgs,
}

pub(crate) fn run(args: &RenderArgs, engine: &EngineArgs) -> anyhow::Result<()> {
    let is_png =
        args.out.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("png"));
    anyhow::ensure!(
        is_png || !args.out.is_file(),
        "{} is not a .png, so it is not replaced",
        args.out.display()
    );
    let world = args.world.load()?;
    args.world.ensure_not_read(&world, &args.out)?;
    if !is_png && args.out.extension().is_some() {
        log::warn!(
            "{} will hold a PNG, whatever its name says; `render` writes no other format",
            args.out.display()
        );
    }
    let mut state = ViewState::new(world, engine)?;
    let camera = args.camera.resolve(state.terrain.world());
    let frozen = args.freeze_at.map(|at| CameraArgs::at(at).resolve(state.terrain.world()));
    state.frozen_at = frozen.map(|frozen| frozen.eye);
    let mut renderer = Renderer::headless(args.size, engine.renderer_options())?;
    state.options.quality = Some(engine.quality(renderer.gpu()));
    let viewer = state.viewer(&camera);
    progress::settle(&mut state.terrain, viewer, "building terrain");
    ensure_whole(state.terrain.world())?;

    state.aim_sun(&camera);
    let options = &mut state.options;
    (options.view, options.rings, options.time) = (args.view, !args.no_rings, args.time);
    (options.forced_level, options.head_lamp) = (Level(args.level), args.head_lamp);
    options.ring_lift = args.ring_lift as f32;
    let stats = renderer.draw(&state.terrain, &camera, &state.options)?;
    log::info!("{stats:?}");
    if args.ui || args.stored_nodes {
        let mut panel = Panel::default();
        panel.record_draw(stats);
        panel.page = if args.stored_nodes { Page::Stats } else { Page::Shells };
        panel.shows_slice = args.ui;
        draw_with_panel(&mut renderer, &mut Project::viewing(state), &camera, panel, args.size)?;
    }
    output::write_png(&args.out, &renderer.picture()?)
}

fn draw_with_panel(
    renderer: &mut Renderer,
    project: &mut Project,
    camera: &Camera,
    mut panel: Panel,
    size: [u32; 2],
) -> anyhow::Result<()> {
    let (context, mut output) = (crate::ui::context(), egui::FullOutput::default());
    let screen_rect =
        Some(egui::Rect::from_min_size(egui::Pos2::ZERO, size.map(|side| side as f32).into()));
    // egui's windows take a few frames to find their size and fade in.
    for second in 0..4 {
        let input = egui::RawInput { screen_rect, time: Some(second.into()), ..Default::default() };
        output.append(context.run_ui(input, |ui| {
            panel.show(ui, project, None, camera);
        }));
    }
    let mut painter = Painter::new(renderer)?;
    painter.draw(&context, output, |overlay| {
        renderer.draw_with_overlay(&project.view.terrain, camera, &project.view.options, overlay)
    })?;
    Ok(())
}

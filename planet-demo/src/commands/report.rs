//! `report`: prints what a bug report needs, and can time a fixed flight.

use std::time::{Duration, Instant};

use clap::Args;
use terrella::render::{Quality, Renderer};
use terrella::sdf::InstructionSet;
use terrella::{Camera, LatLon, World};

use crate::args::{CameraArgs, EngineArgs, Uses, ground_or_datum_at, values};
use crate::output;
use crate::state::ViewState;

/// The flight is over a valley of this preset, at each of these heights in metres.
const PRESET: &str = "gaia";
const VALLEY: [f64; 2] = [43.538, 145.84];
const LEGS: [(&str, f64); 4] = [("orbit", 8e6), ("20 km", 2e4), ("500 m", 500.0), ("ground", 3.0)];
/// On each frame it goes north by this share of its height.
const PACE: f64 = 0.002;

#[derive(Debug, Args)]
pub(crate) struct ReportArgs {
    /// Also fly a fixed course over gaia, and print the time that the GPU takes over each pass
    #[arg(long)]
    flight: bool,
    /// How many frames are timed at each of the flight's four heights
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=1000), default_value = "30", requires = "flight")]
    frames: u32,
    /// The frames' size in pixels
    #[arg(long, value_name = "WxH", value_parser = values::size, default_value = "1920x1080", requires = "flight")]
    size: [u32; 2],
}

impl ReportArgs {
    pub(crate) fn uses(&self) -> Uses {
        if self.flight { Uses::Renderer } else { Uses::Device }
    }
}

fn fact(label: &str, value: impl std::fmt::Display) -> anyhow::Result<()> {
    output::print(format!("{:<17}{value}", format!("{label}:")))
}

pub(crate) fn run(args: &ReportArgs, engine: &EngineArgs) -> anyhow::Result<()> {
    fact("Terrella", env!("CARGO_PKG_VERSION"))?;
    fact("system", format!("{} on {}", std::env::consts::OS, std::env::consts::ARCH))?;
    fact("processors", std::thread::available_parallelism().map_or(1, usize::from))?;
    fact("instruction set", InstructionSet::default().name())?;
    let size = if args.flight { args.size } else { [1, 1] };
    let mut renderer =
        Renderer::headless(size, engine.renderer_options().with_timing(args.flight))?;
    renderer.gpu().facts().into_iter().try_for_each(|(label, value)| fact(label, value))?;
    let quality = engine.quality(renderer.gpu());
    fact(
        "quality",
        Quality::PRESETS.iter().find(|it| it.1 == quality).map_or("custom", |it| it.0),
    )?;
    if !args.flight {
        return Ok(());
    }

    let mut state = ViewState::new(World::preset(PRESET)?, engine)?;
    state.options.quality = Some(quality);
    let legs =
        LEGS.into_iter().map(|(_, height)| fly(&mut state, &mut renderer, height, args.frames));
    let legs = legs.collect::<anyhow::Result<Vec<_>>>()?;
    output::print(format!(
        "\nMedian milliseconds (frames: {}, size: {}x{}, shell radius: {})",
        args.frames,
        size[0],
        size[1],
        state.terrain.options().shell_radius()
    ))?;
    output::print(format!("{:<26}{}", "", LEGS.map(|(name, _)| format!("{name:>10}")).concat()))?;
    for (row, (name, _)) in legs[0].iter().enumerate() {
        let cells: String =
            legs.iter().map(|leg| format!("{:>10.2}", leg[row].1.as_secs_f64() * 1e3)).collect();
        output::print(format!("{name:<26}{cells}"))?;
    }
    Ok(())
}

/// The median time of each pass, of all of them, and of the whole call, over some frames at one height.
fn fly(
    state: &mut ViewState,
    renderer: &mut Renderer,
    height: f64,
    frames: u32,
) -> anyhow::Result<Vec<(&'static str, Duration)>> {
    let (world, place) = (state.terrain.world(), LatLon::new(VALLEY[0], VALLEY[1])?);
    let (compass, pitch) =
        (world.datum().compass(place), CameraArgs::default_pitch(world.datum(), height));
    let start = ground_or_datum_at(world, place) + compass.up * height;
    let mut times = Vec::new();
    for frame in 0..=frames {
        let camera = Camera::facing(
            start + compass.north * height * PACE * f64::from(frame),
            compass,
            160.0,
            pitch,
        );
        state.terrain.settle(camera.eye);
        state.aim_sun(&camera);
        state.options.time += Duration::from_secs(1) / 60;
        let began = Instant::now();
        renderer.draw(&state.terrain, &camera, &state.options)?;
        let (whole, passes) = (began.elapsed(), renderer.pass_times());
        times.push(
            [
                passes,
                &[
                    ("all on the GPU", passes.iter().map(|it| it.1).sum()),
                    ("with the processor's part", whole),
                ],
            ]
            .concat(),
        );
    }
    // The first frame uploads every mesh, and compiles shaders.
    let timed = &times[1..];
    let median = |row: usize| {
        let mut all: Vec<_> = timed.iter().map(|frame| frame[row]).collect();
        all.sort_unstable();
        all[all.len() / 2]
    };
    Ok((0..timed[0].len()).map(median).collect())
}

//! Fly round a Terrella planet and dig into it, or render, export and probe one with no display.
//!
//! This file parses the command line and calls the window or a command.

mod args;
mod commands;
mod design;
mod output;
mod state;
mod ui;
mod window;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use args::{EngineArgs, Uses};
use commands::{drop, edit, export, film, probe, render, report, saves, tour};

const EXAMPLES: &str = "\
Examples:
  planet-demo giant --save mine.terrella
  planet-demo tour --out frames --quality high
  planet-demo render terra --at 9,38,60 --look 300,-10 --out coast.png
  planet-demo export terra --at 9,38,2 --out terra.glb
  planet-demo export blocks --box -64,-60,-64,64,60,64 --out slab.stl
  planet-demo probe terra --at 9,38
  planet-demo edit mine.terrella --world flat --edits edits.jsonl
  planet-demo move-edits mine.terrella --onto revised.toml --out new.terrella
  planet-demo check mine.terrella
  planet-demo drop giant --at 9,38,50 --speed 300";

/// Fly round a voxel planet and dig into it. With no command, opens the window.
#[derive(Debug, Parser)]
#[command(version, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    window: window::WindowArgs,
    #[command(flatten)]
    engine: EngineArgs,
}

#[derive(Debug, Subcommand)]
enum Command {
    /// Draw one settled frame, with no display
    Render(render::RenderArgs),
    /// Fly from orbit to the ground, dig, and write the frames
    Tour(tour::TourArgs),
    /// Write every frame of an unbroken descent and a dig, to make a film from
    Film(film::FilmArgs),
    /// Write a mesh: the whole surface as it is drawn for a camera, or a closed box of it
    Export(export::ExportArgs),
    /// Print the ground at a place, or what is at a point, as JSON
    Probe(probe::ProbeArgs),
    /// Apply a list of edits to a save
    Edit(edit::EditArgs),
    /// Throw a 1 m cube straight down, and print where it ends up as JSON
    Drop(drop::DropArgs),
    /// Read all of a save, and fail unless it is whole
    Check(saves::SaveArgs),
    /// Write a save afresh, with no free space and in the latest format
    Compact(saves::SaveArgs),
    /// Copy the edits of a damaged save that are whole to a new one
    Rescue(saves::RescueArgs),
    /// Write a new save, with a save's edits on another world
    MoveEdits(saves::MoveArgs),
    /// Print what a bug report needs to say of this machine, and with --flight time its GPU
    Report(report::ReportArgs),
}

fn main() -> ExitCode {
    let cli = Cli::parse();
    let log_filter = if cli.engine.validate { "warn,terrella=info" } else { "warn" };
    env_logger::Builder::from_env(env_logger::Env::default().default_filter_or(log_filter)).init();
    match run(cli) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn run(Cli { command, window, engine }: Cli) -> anyhow::Result<()> {
    let Some(command) = command else { return window::run(&window, &engine) };
    anyhow::ensure!(
        window == Default::default(),
        "the world and the camera go after the command's name"
    );
    let uses = match &command {
        Command::Render(_) | Command::Tour(_) | Command::Film(_) => Uses::Renderer,
        Command::Report(args) => args.uses(),
        Command::Export(args) => args.uses(),
        Command::Probe(_) | Command::Drop(_) => Uses::World,
        Command::Edit(_) | Command::Compact(_) | Command::Rescue(_) | Command::MoveEdits(_)
            if engine.style.is_some() =>
        {
            anyhow::bail!("a save takes its style from its world file, and not from --style")
        }
        Command::Edit(_)
        | Command::Check(_)
        | Command::Compact(_)
        | Command::Rescue(_)
        | Command::MoveEdits(_) => Uses::Save,
    };
    engine.warn_of_unused(uses);
    if uses >= Uses::Meshes {
        output::clean_up_on_interrupt()?;
    }
    match command {
        Command::Render(args) => render::run(&args, &engine),
        Command::Report(args) => report::run(&args, &engine),
        Command::Film(args) => film::run(&args, &engine),
        Command::Tour(args) => tour::run(&args, &engine),
        Command::Export(args) => export::run(&args, &engine),
        Command::Probe(args) => probe::run(&args, &engine),
        Command::Drop(args) => drop::run(&args, &engine),
        Command::Check(args) => saves::check(&args),
        Command::Edit(args) => edit::run(&args),
        Command::Compact(args) => saves::compact(&args),
        Command::Rescue(args) => saves::rescue(&args),
        Command::MoveEdits(args) => saves::move_edits(&args),
    }
}

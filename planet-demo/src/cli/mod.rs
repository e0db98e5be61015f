//! The command line.

mod camera;
pub(crate) mod values;

use std::path::{Path, PathBuf};

use clap::{Args, Parser, Subcommand};
use terrella::render::{Quality, RendererOptions};
use terrella::{Style, Terrain, TerrainOptions, Threads, World};

pub(crate) use camera::{CameraArgs, ground_at};

use crate::commands::{drop, edit, export, probe, render, tour};
use crate::studio::Studio;
use crate::window;

const EXAMPLES: &str = "\
Examples:
  planet-demo giant --save mine.terrella
  planet-demo tour --out frames --quality high
  planet-demo render terra --at 9,38,60 --look 300,-10 --out coast.png
  planet-demo export terra --at 9,38,2 --out terra.glb
  planet-demo export blocks --box -64,-60,-64,64,60,64 --out slab.stl
  planet-demo probe terra --at 9,38
  planet-demo edit mine.terrella --world flat --edits edits.jsonl
  planet-demo drop giant --at 9,38,50 --speed 300";

/// Fly round a voxel planet and dig into it. With no command, opens the window.
#[derive(Debug, Parser)]
#[command(version, after_help = EXAMPLES)]
pub(crate) struct Cli {
    #[command(subcommand)]
    pub(crate) command: Option<Command>,
    #[command(flatten)]
    pub(crate) window: window::WindowArgs,
    #[command(flatten)]
    pub(crate) engine: EngineArgs,
}

#[derive(Debug, Subcommand)]
pub(crate) enum Command {
    /// Draw one settled frame, with no display
    Render(render::RenderArgs),
    /// Fly from orbit to the ground, dig, and write the frames
    Tour(tour::TourArgs),
    /// Write a mesh: the whole surface as it is drawn for a camera, or a closed box of it
    Export(export::ExportArgs),
    /// Print the ground at a place, or what is at a point, as JSON
    Probe(probe::ProbeArgs),
    /// Apply a list of edits to a save
    Edit(edit::EditArgs),
    /// Throw a 1 m cube straight down, and print where it ends up as JSON
    Drop(drop::DropArgs),
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Engine")]
pub(crate) struct EngineArgs {
    /// Worker threads [default: one for each processor]
    #[arg(long, global = true, value_name = "N")]
    threads: Option<usize>,
    /// How far each level of detail reaches, above 1 and at most 8 [default: 2]
    #[arg(long, global = true, value_name = "R", allow_hyphen_values = true)]
    shell_radius: Option<f64>,
    /// Move detail nearer or farther: the shell radius is multiplied by 2 to this power
    #[arg(long, global = true, value_name = "B", default_value = "0", value_parser = values::number, allow_hyphen_values = true)]
    lod_bias: f64,
    /// Use this style instead of the world's
    #[arg(long, global = true, value_parser = values::style())]
    pub(crate) style: Option<Style>,
    /// Leave block faces unmerged
    #[arg(long, global = true)]
    no_merge: bool,
    /// Megabytes of meshes to keep; with fewer, detail drops [default: 256]
    #[arg(long, global = true, value_name = "MB")]
    mesh_budget: Option<u32>,
    /// Which effects to draw [default: low on a software driver, and otherwise to suit the GPU]
    #[arg(long, global = true, value_parser = values::quality())]
    quality: Option<Quality>,
    /// The time of day at the camera, from 0 to 24 [default: the world's]
    #[arg(long, global = true, value_parser = values::hour, allow_hyphen_values = true)]
    hour: Option<f64>,
    /// Run Vulkan's core and synchronization validation
    #[arg(long, global = true)]
    pub(crate) validate: bool,
}

impl EngineArgs {
    pub(crate) fn terrain(&self, world: World) -> anyhow::Result<Terrain> {
        let options = TerrainOptions::default()
            .with_threads(self.threads.map_or(Threads::Automatic, Threads::Count));
        let options = self.shell_radius.map_or(options, |radius| options.with_shell_radius(radius));
        let mut terrain =
            Terrain::new(self.styled(world), options.with_merged_blocks(!self.no_merge))?;
        terrain.set_lod_bias(self.lod_bias);
        let mut budget = options.budget();
        budget.mesh_bytes =
            self.mesh_budget.map_or(budget.mesh_bytes, |megabytes| megabytes as usize * 1_000_000);
        terrain.set_budget(budget);
        Ok(terrain)
    }

    pub(crate) fn studio(&self, world: World) -> anyhow::Result<Studio> {
        let mut studio = Studio::new(self.terrain(world)?);
        (studio.options.quality, studio.hour) = (self.quality, self.hour.unwrap_or(studio.hour));
        Ok(studio)
    }

    pub(crate) fn styled(&self, world: World) -> World {
        let style = self.style.unwrap_or(world.style());
        world.with_style(style)
    }

    pub(crate) fn renderer_options(&self) -> RendererOptions {
        RendererOptions::default().with_validation(self.validate)
    }
}

#[derive(Debug, Default, PartialEq, Args)]
pub(crate) struct WorldArg {
    /// A preset (terra, giant, asteroid, flat, blocks), a world file or a save [default: terra]
    pub(crate) world: Option<PathBuf>,
}

impl WorldArg {
    pub(crate) fn load(&self) -> anyhow::Result<World> {
        load_world(self.world.as_deref())
    }
}

/// The file that WORLD names, if it names one. A preset's name wins over a file, which `./name` opens.
pub(crate) fn world_file(world: Option<&Path>) -> Option<&Path> {
    world.filter(|path| {
        let name = path.to_string_lossy();
        let could_be_a_name = name.chars().all(char::is_alphanumeric) && !path.exists();
        !could_be_a_name && World::preset_names().all(|preset| !preset.eq_ignore_ascii_case(&name))
    })
}

pub(crate) fn load_world(world: Option<&Path>) -> anyhow::Result<World> {
    Ok(match world_file(world) {
        Some(file) => World::open(file)?,
        None => World::preset(&world.unwrap_or(Path::new("terra")).to_string_lossy())?,
    })
}

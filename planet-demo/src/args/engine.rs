//! The flags that set up the terrain and the renderer. Every command accepts them.

use clap::Args;
use terrella::render::{Effect, Gpu, Quality, RendererOptions};
use terrella::{Edges, Style, Terrain, TerrainOptions, Threads, World};

use super::values;

#[derive(Clone, Debug, Args)]
#[command(next_help_heading = "Engine")]
pub(crate) struct EngineArgs {
    /// Worker threads [default: one for each processor]
    #[arg(long, global = true, value_name = "N")]
    threads: Option<usize>,
    /// How far each level of detail reaches, above 1 and at most 8 [default: 2]
    #[arg(long, global = true, value_name = "R", allow_hyphen_values = true)]
    shell_radius: Option<f64>,
    /// Move detail nearer or farther: the shell radius is multiplied by 2 to this power [default: 0]
    #[arg(long, global = true, value_name = "B", value_parser = values::number, allow_hyphen_values = true)]
    lod_bias: Option<f64>,
    /// Use this style instead of the world's
    #[arg(long, global = true, value_parser = values::style())]
    pub(crate) style: Option<Style>,
    /// Round off the edges of what is built, or keep them sharp [default: the world's]
    #[arg(long, global = true, value_parser = values::edges())]
    edges: Option<Edges>,
    /// Leave block faces unmerged
    #[arg(long, global = true)]
    no_merge: bool,
    /// Megabytes of meshes to keep; with fewer, detail drops [default: 256]
    #[arg(long, global = true, value_name = "MB")]
    mesh_budget: Option<u32>,
    /// Which effects to draw [default: low on a software driver, and otherwise to suit the GPU]
    #[arg(long, global = true, value_parser = values::quality())]
    quality: Option<Quality>,
    /// Switch these effects on, whatever the quality
    #[arg(long, global = true, value_name = "A,B", value_delimiter = ',', value_parser = values::effect(), hide_possible_values = true)]
    with: Vec<Effect>,
    /// Switch these effects off
    #[arg(long, global = true, value_name = "A,B", value_delimiter = ',', value_parser = values::effect())]
    without: Vec<Effect>,
    /// The time of day at the camera, from 0 to 24 [default: the world's]
    #[arg(long, global = true, value_parser = values::hour, allow_hyphen_values = true)]
    pub(crate) hour: Option<f64>,
    /// Run Vulkan's core and synchronization validation
    #[arg(long, global = true)]
    pub(crate) validate: bool,
}

/// How much of the engine a command uses. Each takes in those before it, but for `Device`.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(crate) enum Uses {
    /// A save, which has its own style.
    Save,
    /// A world, in either style.
    World,
    /// Meshes of one level.
    Meshes,
    /// Terrain that is built round a viewer.
    Terrain,
    /// The GPU alone, with no world.
    Device,
    /// The renderer.
    Renderer,
}

impl EngineArgs {
    /// Warns of each flag that was given and means nothing to a command that `uses` only so much.
    pub(crate) fn warn_of_unused(&self, uses: Uses) {
        for (flag, is_given, needs) in [
            ("--style", self.style.is_some(), Uses::World),
            ("--edges", self.edges.is_some(), Uses::World),
            ("--no-merge", self.no_merge, Uses::Meshes),
            ("--threads", self.threads.is_some(), Uses::Terrain),
            ("--shell-radius", self.shell_radius.is_some(), Uses::Terrain),
            ("--lod-bias", self.lod_bias.is_some(), Uses::Terrain),
            ("--mesh-budget", self.mesh_budget.is_some(), Uses::Terrain),
            ("--quality", self.quality.is_some(), Uses::Device),
            ("--with", !self.with.is_empty(), Uses::Device),
            ("--without", !self.without.is_empty(), Uses::Device),
            ("--hour", self.hour.is_some(), Uses::Renderer),
            ("--validate", self.validate, Uses::Device),
        ] {
            let is_used = if uses == Uses::Device { needs == uses } else { needs <= uses };
            if is_given && !is_used {
                log::warn!("{flag} has no effect on this command");
            }
        }
    }

    pub(crate) fn terrain(&self, world: World) -> anyhow::Result<Terrain> {
        let options = TerrainOptions::default()
            .with_loose_pieces(true)
            .with_threads(self.threads.map_or(Threads::Automatic, Threads::Count));
        let options = self.shell_radius.map_or(options, |radius| options.with_shell_radius(radius));
        let options =
            options.with_tile_detail(if self.quality == Some(Quality::HIGH) { 4 } else { 2 });
        let mut terrain =
            Terrain::new(self.styled(world), options.with_merged_blocks(!self.no_merge))?;
        terrain.set_lod_bias(self.lod_bias.unwrap_or(0.0));
        let mut budget = options.budget();
        budget.mesh_bytes =
            self.mesh_budget.map_or(budget.mesh_bytes, |megabytes| megabytes as usize * 1_000_000);
        terrain.set_budget(budget);
        Ok(terrain)
    }

    /// `world` in the style and with the edges that the flags ask for.
    pub(crate) fn styled(&self, world: World) -> World {
        let (style, edges) =
            (self.style.unwrap_or(world.style()), self.edges.unwrap_or(world.edges()));
        world.with_style(style).with_edges(edges)
    }

    /// The effects that the flags ask for on `gpu`.
    pub(crate) fn quality(&self, gpu: &Gpu) -> Quality {
        let mut quality = self.quality.unwrap_or_else(|| Quality::for_gpu(gpu));
        self.with.iter().for_each(|effect| effect.set(&mut quality, true));
        self.without.iter().for_each(|effect| effect.set(&mut quality, false));
        quality
    }

    pub(crate) fn renderer_options(&self) -> RendererOptions {
        RendererOptions::default().with_validation(self.validate)
    }
}

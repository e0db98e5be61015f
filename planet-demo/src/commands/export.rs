//! `export`: writes the drawn surface, or a closed box of ground, as a mesh file.

use std::path::PathBuf;

use anyhow::Context;
use clap::Args;
use glam::DVec3;
use terrella::export::{Format, Mesh};
use terrella::sdf::{Aabb, Level};

use super::progress;
use crate::args::{CameraArgs, EngineArgs, Uses, WorldArg, ensure_whole, values};
use crate::output;

/// Unless a level is given, a box has at most this many cells along a side.
const DEFAULT_MAX_CELLS: f64 = 512.0;

#[derive(Debug, Args)]
pub(crate) struct ExportArgs {
    #[command(flatten)]
    world: WorldArg,
    /// The mesh to write: .obj, .glb, .ply or .stl
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    /// Write only the ground between these two corners, closed at its sides
    #[arg(long = "box", value_name = "X,Y,Z,X,Y,Z", value_parser = values::numbers::<6>, allow_hyphen_values = true, conflicts_with_all = ["at", "eye", "look", "target"])]
    corners: Option<[f64; 6]>,
    /// The level of the box: its cells are 2 to this power voxels [default: at most 512 to a side]
    #[arg(long, value_name = "L", requires = "corners")]
    level: Option<u8>,
    #[command(flatten)]
    camera: CameraArgs,
}

impl ExportArgs {
    pub(crate) fn uses(&self) -> Uses {
        if self.corners.is_some() { Uses::Meshes } else { Uses::Terrain }
    }
}

pub(crate) fn run(args: &ExportArgs, engine: &EngineArgs) -> anyhow::Result<()> {
    let format = Format::of_path(&args.out).with_context(|| {
        format!(
            "cannot export {}: the name must end in .obj, .glb, .ply or .stl",
            args.out.display()
        )
    })?;
    let world = engine.styled(args.world.load()?);
    args.world.ensure_not_read(&world, &args.out)?;
    let mesh = if let Some(corners) = args.corners {
        let region =
            Aabb::between(DVec3::from_slice(&corners[..3]), DVec3::from_slice(&corners[3..]));
        let default_level = world
            .lattice()
            .level_with_cells_of((region.max - region.min).max_element() / DEFAULT_MAX_CELLS);
        Mesh::of_box(&world, region, args.level.map_or(default_level, Level))?
    } else {
        let (eye, mut terrain) = (args.camera.resolve(&world).eye, engine.terrain(world.clone())?);
        progress::settle(&mut terrain, eye, "building terrain");
        Mesh::drawn(&terrain, eye)
    };
    ensure_whole(&world)?;
    let bar = progress::bytes(format!("writing {}", args.out.display()));
    output::write_file(&args.out, |file| mesh.write(format, bar.wrap_write(file)))?;
    bar.finish_and_clear();
    log::info!("wrote {} triangles", mesh.triangle_count());
    Ok(())
}

//! `export`: writes the drawn surface, or a closed box of ground, as a mesh file.

use std::path::PathBuf;

use anyhow::Context;
use clap::Args;
use glam::DVec3;
use terrella::LatLon;
use terrella::export::{BoxOptions, Format, Mesh, Method};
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
    /// Stand the box on the ground here. Its corners, and the mesh, are then in metres east, up and south of that point
    #[arg(long, value_name = "LAT,LON", value_parser = values::place, allow_hyphen_values = true, requires = "corners")]
    upright: Option<LatLon>,
    /// How the box is meshed [default: nets, or dual with sharp edges, or blocks in the blocky style]
    #[arg(long, value_parser = values::mesher(), requires = "corners")]
    mesher: Option<Method>,
    /// Give the box fewer triangles, within E voxels of the whole mesh
    #[arg(long, value_name = "E", value_parser = values::number, allow_hyphen_values = true, requires = "corners")]
    simplify: Option<f64>,
    /// The axis that the world's Y becomes in the file; slicers expect z
    #[arg(long, value_name = "AXIS", value_parser = ["y", "z"], ignore_case = true, default_value = "y")]
    up: String,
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
        let ground = |place| {
            world.ground(place).context("there is no ground at --upright to stand the box on")
        };
        let mut options = BoxOptions::default();
        options.level = args.level.map_or(default_level, Level);
        options.upright_at = args.upright.map(ground).transpose()?;
        (options.method, options.simplify, options.keeps_colors) =
            (args.mesher, args.simplify, format.has_colors());
        Mesh::of_box_with(&world, region, options)?
    } else {
        let (eye, mut terrain) = (args.camera.resolve(&world).eye, engine.terrain(world.clone())?);
        progress::settle(&mut terrain, eye, "building terrain");
        Mesh::drawn(&terrain, eye)
    };
    let mesh = if args.up.eq_ignore_ascii_case("z") { mesh.with_z_up() } else { mesh };
    ensure_whole(&world)?;
    let bar = progress::bytes(format!("writing {}", args.out.display()));
    output::write_file(&args.out, |file| mesh.write(format, bar.wrap_write(file)))?;
    bar.finish_and_clear();
    log::info!("wrote {} triangles", mesh.triangle_count());
    Ok(())
}

//! `probe`: prints the ground at a place, or the distance and material at a point.

use clap::{ArgGroup, Args};
use glam::DVec3;
use serde_json::json;
use terrella::{Compass, LatLon, Style};

use crate::args::{EngineArgs, WorldArg, ensure_whole, ground_at, values};
use crate::output;

#[derive(Debug, Args)]
#[command(group(ArgGroup::new("question").required(true).args(["at", "point"])))]
pub(crate) struct ProbeArgs {
    #[command(flatten)]
    world: WorldArg,
    /// Print the elevation, position, biome, water and drainage of the topmost ground at these
    /// degrees north and east
    #[arg(long, value_name = "LAT,LON", value_parser = values::place, allow_hyphen_values = true)]
    at: Option<LatLon>,
    /// Print the distance to the surface, and the material, at these metres from the centre
    #[arg(long, value_name = "X,Y,Z", value_parser = values::point, allow_hyphen_values = true)]
    point: Option<DVec3>,
}

pub(crate) fn run(args: &ProbeArgs, engine: &EngineArgs) -> anyhow::Result<()> {
    let world = engine.styled(args.world.load()?);
    if let Some(place) = args.at {
        let ground = ground_at(&world, place)?;
        ensure_whole(&world)?;
        // It is measured along the vertical, so it goes on falling beyond a planet's centre.
        let datum = world.datum();
        let elevation = match datum.radius() {
            Some(radius) if ground.dot(datum.compass(place).up) < 0.0 => -radius - ground.length(),
            _ => datum.height(ground),
        };
        let drainage = world.drainage(ground).map(|drainage| {
            let Compass { east, north, .. } = datum.compass(place);
            let heading = drainage.direction.dot(east).atan2(drainage.direction.dot(north));
            json!({ "heading": heading.to_degrees().rem_euclid(360.0), "catchment": drainage.catchment })
        });
        output::print(json!({
            "elevation": elevation,
            "position": ground,
            "biome": world.biome(ground).name(),
            "water": world.water_level(ground),
            "drainage": drainage,
        }))?;
    }
    if let Some(point) = args.point {
        // The field at a block's lowest corner decides whether the whole block is solid, so a
        // blocky world reports the distance there.
        let corner = world.block_containing(point).as_dvec3() * world.lattice().voxel_size();
        let distance = world.distance(if world.style() == Style::Blocky { corner } else { point });
        let material = world.material(point).map_or("air", |material| &material.name);
        ensure_whole(&world)?;
        output::print(json!({ "distance": distance, "material": material }))?;
    }
    Ok(())
}

//! `drop`: throws a cube at the ground and prints where it ends up.

use clap::Args;
use serde_json::json;
use terrella::LatLon;
use terrella::physics::TerrainColliders;
use terrella::physics::rapier3d::prelude::{
    CoefficientCombineRule, ColliderBuilder, PhysicsWorld, Pose, RigidBodyBuilder,
};

use crate::args::{EngineArgs, WorldArg, ensure_whole, ground_or_datum_at, values};
use crate::output;

const MAX_SECONDS: f64 = 3600.0;

#[derive(Debug, Args)]
pub(crate) struct DropArgs {
    #[command(flatten)]
    world: WorldArg,
    /// Degrees north and east, and metres above the ground there
    #[arg(long, value_name = "LAT,LON,HEIGHT", value_parser = values::place_and_height, allow_hyphen_values = true)]
    at: (LatLon, f64),
    /// How fast it is thrown down
    #[arg(long, value_name = "M_PER_S", default_value = "0", value_parser = values::number, allow_hyphen_values = true)]
    speed: f64,
    /// How long to simulate
    #[arg(long, value_name = "S", default_value = "10", value_parser = values::number, allow_hyphen_values = true)]
    seconds: f64,
}

pub(crate) fn run(args: &DropArgs, engine: &EngineArgs) -> anyhow::Result<()> {
    anyhow::ensure!(
        (0.0..=MAX_SECONDS).contains(&args.seconds),
        "seconds must be from 0 to {MAX_SECONDS}, not {}",
        args.seconds
    );
    let world = engine.styled(args.world.load()?);
    let (place, height) = args.at;
    let up = world.datum().compass(place).up;
    let start = ground_or_datum_at(&world, place) + up * height;

    let (mut rapier, mut ground) = (PhysicsWorld::new(), TerrainColliders::new(&world, start));
    let upright = glam::Quat::from_rotation_arc(glam::Vec3::Y, up.as_vec3());
    let body = RigidBodyBuilder::dynamic()
        .pose(Pose::from_parts(glam::Vec3::ZERO, upright))
        .linvel((up * -args.speed).as_vec3());
    // High friction and locked rotations bring the cube to rest. One that is free to spin tumbles
    // for minutes after a fast landing on a corner.
    let collider = ColliderBuilder::cuboid(0.5, 0.5, 0.5)
        .friction(2.0)
        .friction_combine_rule(CoefficientCombineRule::Max);
    let (cube, _) = rapier.insert(body.lock_rotations(), collider);
    ground.register(cube);
    for _ in 0..(args.seconds / f64::from(rapier.integration_parameters.dt)).round() as u32 {
        ground.settle(&world, &mut rapier)?;
        rapier.step();
    }
    ground.settle(&world, &mut rapier)?;
    ensure_whole(&world)?;
    let cube = &rapier.bodies[cube];
    output::print(
        json!({ "position": ground.to_world(cube.translation()), "speed": cube.linvel().length() }),
    )
}

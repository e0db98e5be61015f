//! Physics on an Earth-sized planet, with no window and no meshes to draw.

use terrella::physics::{TerrainColliders, rapier3d::prelude::*};
use terrella::{Edit, LatLon, Shape, World};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut world = World::preset("giant")?;
    let site = world.ground(LatLon::new(20.0, 30.0)?).ok_or("there is no ground")?;
    let up = world.datum().up(site);

    let (mut rapier, mut ground) = (PhysicsWorld::new(), TerrainColliders::new(&world, site));
    let body = RigidBodyBuilder::dynamic().translation(ground.to_local(site + up * 5.0));
    let (cube, _) = rapier.insert(body, ColliderBuilder::cuboid(0.5, 0.5, 0.5));
    ground.register(cube);

    for second in 1..=6 {
        if second == 3 {
            let under_it = Shape::sphere(ground.to_world(rapier.bodies[cube].translation()), 6.0);
            for (material, volume) in world.edit(&Edit::dig(under_it))?.removed() {
                println!("dug {volume:.0} m³ of {}", material.name);
            }
        }
        for _ in 0..60 {
            ground.settle(&world, &mut rapier)?;
            rapier.step();
        }
        let position = ground.to_world(rapier.bodies[cube].translation());
        println!("after {second} s the cube is {:.2} m above the site", (position - site).dot(up));
        assert!(world.distance(position) > 0.0, "it fell through");
    }
    Ok(())
}

//! A game with no window: a miner walks down a tunnel as they dig it, and counts the ore.

use std::collections::BTreeMap;

use terrella::physics::{TerrainColliders, Walker, rapier3d::prelude::PhysicsWorld};
use terrella::{Edit, LatLon, Shape, World};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut world = World::preset("luna")?;
    let start = world.ground(LatLon::new(9.0, 38.0)?).ok_or("there is no ground")?;
    let (mut rapier, mut ground) = (PhysicsWorld::new(), TerrainColliders::new(&world, start));
    let mut miner = Walker::new(start, &world, &mut ground, &mut rapier);
    let mut ore = BTreeMap::<String, f64>::new();

    for step in 0..3600 {
        let aim = miner.ahead() - miner.up() * 0.8;
        if let Some(hit) = world.raycast(miner.eye(), aim, 3.0).filter(|_| step % 30 == 0) {
            let receipt = world.edit(&Edit::dig(Shape::sphere(hit.position + miner.up(), 2.0)))?;
            for (material, volume) in receipt.removed() {
                if material.lies_in_veins() {
                    *ore.entry(material.name.clone()).or_default() += volume;
                }
            }
        }
        ground.settle(&world, &mut rapier)?; // a game calls `update`, which never waits
        miner.walk(miner.ahead() * 2.0, false, &world, &ground, &mut rapier);
        rapier.step();
    }

    let depth = (start - miner.feet()).dot(miner.up());
    println!("after a minute the miner is {depth:.0} m down, with these m³ of ore: {ore:.0?}");
    assert!(depth > 10.0 && !ore.is_empty(), "the tunnel led nowhere");
    Ok(())
}

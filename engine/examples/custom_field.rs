//! A world whose terrain is a generator of your own: a planet with ribs of ice, and woods and a sea between them.

use terrella::glam::DVec3;
use terrella::sdf::{Aabb, Field, Interval};
use terrella::{Generator, Terrain, TerrainOptions, World};

const RADIUS: f64 = 900.0;

/// All but the shape of the ground.
const WORLD_FILE: &str = r##"
radius = 900
sea = { level = 2 }
material = [{ name = "grass", color = "#4c7a34" }, { name = "ice", color = "#dff0ff", natural = false }]
scatter = [{ kind = "pine", on = ["grass"], spacing = 9, size = [5, 9], color = "#28462a" }]
"##;

/// Ridges 16 m high, every 128 m along the Y axis.
struct Ribs;

fn height(point: DVec3) -> f64 {
    (point.y.rem_euclid(128.0) - 64.0).abs() / 4.0
}

impl Field for Ribs {
    fn distance(&self, point: DVec3) -> f64 {
        point.length() - RADIUS - height(point)
    }

    /// Bounds let the engine skip empty space. They must hold every value, and the tighter the faster.
    fn bounds(&self, region: Aabb) -> Interval {
        let half_size = region.half_size();
        Interval::around(
            self.distance(region.center()),
            half_size.length() + (half_size.y / 4.0).min(16.0),
        )
    }
}

impl Generator for Ribs {
    fn material(&self, point: DVec3) -> Option<&str> {
        (height(point) > 12.0).then_some("ice")
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let world = World::from_generator(Ribs, WORLD_FILE, ".")?;
    let hit = world
        .raycast(DVec3::X * 2.0 * RADIUS, DVec3::NEG_X, f64::INFINITY)
        .ok_or("the ray missed")?;
    let material = &world.material_of(&hit).ok_or("the ground has gone")?.name;
    println!(
        "the equator is a ridge of {material}, {:.1} m high",
        world.datum().height(hit.position)
    );

    let mut terrain = Terrain::new(world, TerrainOptions::default())?;
    terrain.settle(hit.position);
    println!("the view from there takes {} chunks", terrain.chunks().count());
    Ok(())
}

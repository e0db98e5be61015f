//! A world whose terrain is a field of your own: a ring world with ribs.

use terrella::glam::DVec3;
use terrella::sdf::{Aabb, Field, FieldExt, Interval, Torus};
use terrella::{Datum, Terrain, TerrainOptions, World};

/// Ridges 2 m high, every 16 m along the Y axis.
struct Ribs;

impl Field for Ribs {
    fn distance(&self, point: DVec3) -> f64 {
        (point.y.rem_euclid(16.0) - 8.0).abs() / 4.0
    }

    /// Bounds let the engine skip empty space. They must hold every value, and the tighter the faster.
    fn bounds(&self, region: Aabb) -> Interval {
        Interval::around(self.distance(region.center()), (region.half_size().y / 4.0).min(2.0))
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let field = Torus::new(DVec3::ZERO, 400.0, 60.0).displace(Ribs);
    let world = World::from_field(field, Datum::Sphere { radius: 460.0 }, 1.0)?;
    let hit =
        world.raycast(DVec3::X * 900.0, DVec3::NEG_X, f64::INFINITY).ok_or("the ray missed")?;
    let mut terrain = Terrain::new(world, TerrainOptions::default())?;
    terrain.settle(hit.position);
    println!(
        "the rim is at {:.2}, and it takes {} chunks from there",
        hit.position,
        terrain.chunks().count()
    );
    Ok(())
}

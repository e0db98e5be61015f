//! Land that drains: its shape, its water and biomes, and all that works on any other world.

mod ground;
mod shape;
mod use_in_a_game;
mod water;
mod world_files;

use glam::DVec3;
use terrella::sdf::InstructionSet;
use terrella::{LatLon, World};

fn world(text: &str) -> World {
    World::from_toml(text, "").unwrap_or_else(|error| panic!("{error}"))
}

fn place(latitude: f64, longitude: f64) -> LatLon {
    LatLon::new(latitude, longitude).unwrap()
}

/// The heights of `side²` points that are `step` apart round `center`, row by row, with the detail
/// of samples that are `detail` metres apart.
fn heights(world: &World, center: LatLon, side: usize, step: f64, detail: f64) -> Vec<f64> {
    let (middle, compass) = (world.datum().position(center, 0.0), world.datum().compass(center));
    let along = |index: usize| (index as f64 - side as f64 / 2.0) * step;
    let point = |at: usize| {
        middle + compass.east * along(at.rem_euclid(side)) + compass.north * along(at / side)
    };
    // Strip by strip, since a whole row of the true ground crosses more tiles than the cache holds.
    let mut order = Vec::from_iter(0..side * side);
    order.sort_by_key(|at| at.rem_euclid(side) / 128);
    let points: Vec<DVec3> = order.iter().copied().map(point).collect();
    let covers = world.land().unwrap().cover(&points, detail, InstructionSet::default());
    let mut heights = vec![0.0; order.len()];
    order.into_iter().zip(covers).for_each(|(at, cover)| heights[at] = cover.height);
    heights
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

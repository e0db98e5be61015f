//! The stretches of a body's path that need colliders.

use terrella_sdf::{Aabb, Level, Occupancy};

use super::body::Motion;
use crate::world::World;

/// Up to this many voxels a second, colliders are kept all along a body's path. For a faster body
/// that would be too many, so they are kept only where its path meets the surface.
pub(super) const MAX_GROUND_SPEED: f64 = 5_000.0;
/// The most boxes that one search for the surface asks the field about.
const MAX_QUERIES: usize = 2048;

/// A stretch of a path, at most a chunk long.
pub(super) struct Leg {
    /// What the body sweeps through, with a margin.
    pub(super) swept: Aabb,
    /// The seconds until the body is at its end.
    pub(super) end: f64,
}

/// The first `most` legs of the next `seconds`, with `margin` voxels round the body, and whether
/// those are all that it needs.
pub(super) fn legs(
    world: &World,
    motion: &Motion,
    seconds: f64,
    margin: f64,
    most: usize,
) -> (Vec<Leg>, bool) {
    let (lattice, speed) = (world.lattice(), motion.velocity.length());
    let per_chunk = lattice.chunk_size(Level::FINEST) / speed.max(1e-9);
    let leg = |start: f64, end: f64| {
        let [from, to] = [start, end].map(|time| motion.center + motion.velocity * time);
        let swept = Aabb::between(from, to).grown(motion.radius + margin * lattice.voxel_size());
        Leg { swept, end }
    };
    if speed <= MAX_GROUND_SPEED * lattice.voxel_size() {
        let seconds = seconds.min(per_chunk * most as f64);
        let count = (seconds / per_chunk).ceil().max(1.0);
        let time = |leg: u32| seconds * f64::from(leg) / count;
        return ((0..count as u32).map(|at| leg(time(at), time(at + 1))).collect(), true);
    }

    let (mut legs, mut pending) = (Vec::new(), vec![(0.0, seconds)]);
    for _ in 0..MAX_QUERIES {
        let Some((start, end)) = pending.pop_if(|_| legs.len() < most) else { break };
        let stretch = leg(start, end);
        if world.volume().occupancy_of_region(stretch.swept) != Occupancy::Mixed {
            continue;
        }
        if end - start <= per_chunk {
            legs.push(stretch);
        } else {
            pending.extend([(start.midpoint(end), end), (start, start.midpoint(end))]);
        }
    }
    (legs, pending.is_empty())
}

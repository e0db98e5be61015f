//! What the benchmarks share: scenes, and a way to time two things fairly.

use std::time::{Duration, Instant};

use glam::{DVec3, IVec3};
use terrella::{LatLon, World};
use terrella_sdf::{Brick, ChunkKey, Level, Sample};

/// A field to mesh.
#[derive(Clone, Copy)]
pub struct Scene {
    /// What the table calls it.
    pub name: &'static str,
    /// The value at a point, in voxels.
    pub field: fn(DVec3) -> f64,
}

/// The scenes to mesh: rolling ground, one ball in each chunk, and a dense network of tunnels.
pub const SCENES: [Scene; 3] = [
    Scene {
        name: "hills",
        field: |at| {
            at.y - 16.0
                - 6.0 * (at.x * 0.19).sin() * (at.z * 0.16).cos()
                - 2.0 * (at.x * 0.41 + at.z * 0.37).sin()
        },
    },
    Scene {
        name: "sphere",
        field: |at| {
            let chunk = (at / 32.0).floor();
            (at - chunk * 32.0 - 15.5).length() - 14.0 + 0.1 * chunk.x
        },
    },
    Scene { name: "sines", field: |at| (at * 0.3).map(f64::sin).element_sum() * 2.5 },
];

impl Scene {
    /// Eight different chunks, so that the branch predictor cannot memorise a single one.
    pub fn keys(self) -> impl Iterator<Item = ChunkKey> {
        (0..8).map(|x| ChunkKey::new(Level::FINEST, IVec3::X * x))
    }

    /// The scene's samples in chunk `key`.
    pub fn brick(self, key: ChunkKey) -> Brick {
        let cell = key.level.voxels_per_cell();
        Brick::from_fn(|local| {
            Sample::from_cells((self.field)((key.first_sample() + local).as_dvec3() * cell) / cell)
        })
    }
}

/// A point 2 m above mountainous ground, where every noise layer is at full strength. It is the
/// first place between 1,500 and 3,000 m high in a search east and north from 9° N, 38° E.
pub fn in_the_mountains(world: &World) -> DVec3 {
    let places = (0..).map_while(|step| {
        LatLon::new(9.0 + f64::from(step / 320), 38.0 + f64::from(step % 320_u16)).ok()
    });
    let is_high = |ground: &DVec3| (1500.0..3000.0).contains(&world.datum().height(*ground));
    let ground =
        places.filter_map(|place| world.ground(place)).find(is_high).expect("there are mountains");
    ground + world.datum().up(ground) * 2.0
}

/// The best time of each piece of work over `rounds` rounds. They take turns, so that a change in
/// the machine's speed affects them all alike.
pub fn best_times<const N: usize>(rounds: u32, mut work: [&mut dyn FnMut(); N]) -> [Duration; N] {
    let mut best = [Duration::MAX; N];
    for _ in 0..rounds {
        for (work, best) in work.iter_mut().zip(&mut best) {
            let start = Instant::now();
            work();
            *best = start.elapsed().min(*best);
        }
    }
    best
}

/// The geometric mean.
pub fn geometric_mean(ratios: &[f64]) -> f64 {
    ratios.iter().product::<f64>().powf(1.0 / ratios.len() as f64)
}

/// Whether to run the part of a benchmark with this name. Each argument chooses the parts whose
/// names contain it, and with none, all are run.
pub fn is_chosen(name: &str) -> bool {
    let words: Vec<_> = std::env::args().skip(1).filter(|word| !word.starts_with("--")).collect();
    words.is_empty() || words.iter().any(|word| name.contains(word))
}

//! A test world, a flight path round it, random edits, and a job runner that finishes jobs late and
//! in a seeded random order.

use glam::{DQuat, DVec3};
use terrella::{Edit, Job, Shape, Terrain, TerrainOptions, Threads, World};

/// A planet of 260 m radius with hills, overhangs and caves: small, yet six levels deep.
pub fn rough_moon() -> World {
    let text = "
        radius = 260
        seed = 5
        noise = [
            { wavelength = 150, amplitude = 50, octaves = 5 },
            { wavelength = 14, amplitude = 9, kind = 'ridged' },
        ]
        caves = { wavelength = 50, radius = 3, depth = 6 }";
    World::from_toml(text, "").expect("the world is valid")
}

/// An edit of any kind, of up to `size` metres, within `spread` metres of `around` on each axis.
pub fn random_edit(random: &mut fastrand::Rng, around: DVec3, spread: f64, size: f64) -> Edit {
    let mut offset = || DVec3::new(random.f64(), random.f64(), random.f64()) * 2.0 - 1.0;
    let (center, [a, b]) = (around + offset() * spread, [offset(), offset()]);
    let radius = size * (0.2 + 0.8 * random.f64());
    let shape = match random.u8(..4) {
        0 => Shape::sphere(center, radius),
        1 => Shape::cuboid(center, (a.abs() + 0.5) * radius, DQuat::from_vec4(b.extend(0.5))),
        2 => Shape::capsule(center, center + a * size, radius / 2.0),
        _ => Shape::torus(center, radius * 0.7, radius * 0.3).displace(radius, radius / 9.0, 2, 1),
    };
    match random.u8(..6) {
        0 | 1 => Edit::dig(shape),
        2 => Edit::add_material(shape, "brick"),
        3 => Edit::paint(shape, "gold"),
        4 => Edit::smooth(shape, 0.8),
        _ => Edit::flatten(shape, center, b),
    }
}

/// Runs a terrain's jobs on the calling thread, in a random order.
pub struct ShuffledJobs {
    random: fastrand::Rng,
    taken: Vec<Job>,
}

impl ShuffledJobs {
    /// A terrain of `world` with no workers of its own, and the means to run its jobs.
    pub fn new(world: World, shell_radius: f64, seed: u64) -> (Terrain, Self) {
        // With no limit on time, a test goes the same way on every machine.
        let mut budget = terrella::Budget::default();
        budget.time = std::time::Duration::MAX;
        let options = TerrainOptions::default()
            .with_threads(Threads::Manual)
            .with_shell_radius(shell_radius)
            .with_budget(budget);
        let terrain = Terrain::new(world, options).expect("the options are valid");
        (terrain, Self { random: fastrand::Rng::with_seed(seed), taken: Vec::new() })
    }

    /// Takes every waiting job from `terrain`. Each job taken so far is then run with probability
    /// `chance`, or else kept for a later call.
    pub fn work(&mut self, terrain: &mut Terrain, chance: f64) {
        self.taken.extend(std::iter::from_fn(|| terrain.take_job()));
        self.random.shuffle(&mut self.taken);
        self.taken.extract_if(.., |_| self.random.f64() < chance).for_each(Job::run);
    }
}

/// Evicts all but the coarsest level, so that whatever is drawn next is built anew.
pub fn evict_everything(terrain: &mut Terrain, viewer: DVec3) {
    let usual = terrain.options().budget();
    let mut none = usual;
    none.mesh_bytes = 0;
    terrain.set_budget(none);
    terrain.settle(viewer);
    assert!(terrain.chunks().count() <= 8);
    terrain.set_budget(usual);
}

/// Down from orbit, low along the ground of [`rough_moon`], and up again.
pub fn flight_path(frames: u32) -> impl Iterator<Item = DVec3> {
    (0..=frames).map(move |frame| {
        let t = f64::from(frame) / f64::from(frames);
        let height = 1500.0 * (2.0 * t - 1.0).powi(6);
        DVec3::new((t * 3.0).cos(), 0.4 - t, (t * 3.0).sin()).normalize() * (265.0 + height)
    })
}

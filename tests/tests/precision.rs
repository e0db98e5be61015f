//! Terrain is the same on every instruction set and thread count, and is precise to a centimetre at
//! Earth's radius.

use glam::DVec3;
use terrella::sdf::{InstructionSet, Level};
use terrella::{LatLon, Terrain, TerrainOptions, Threads, World};
use terrella_tests::{mesh_hash, shape_hash};

const EARTH: f64 = 6_371_000.0;

#[test]
fn a_bare_earth_is_within_a_centimetre_near_the_viewer() {
    let world = World::from_toml("radius = 6371000", "").unwrap();
    for (latitude, longitude) in [(0.0, 0.0), (35.3, 45.0), (-61.7, 203.9)] {
        let viewer = world.datum().position(LatLon::new(latitude, longitude).unwrap(), 2.0);
        let mut terrain = Terrain::new(world.clone(), TerrainOptions::default()).unwrap();
        terrain.settle(viewer);
        let near = terrain.chunks().filter(|chunk| chunk.key().level <= Level(1));
        let errors: Vec<_> = terrella_tests::triangles(near)
            .map(|[corner, ..]| (corner.length() - EARTH).abs())
            .collect();
        assert!(errors.len() > 100_000);
        let worst = errors.into_iter().fold(0.0, f64::max);
        assert!(worst < 0.01, "{worst} m at {latitude}, {longitude}");
    }
}

/// The hashes of the shape, and of every bit, that is drawn from `viewer`.
fn hash(world: &World, viewer: DVec3, options: TerrainOptions) -> [u64; 2] {
    let mut terrain = Terrain::new(world.clone(), options.with_shell_radius(1.1)).unwrap();
    terrain.settle(viewer);
    assert!(terrain.chunks().any(|chunk| chunk.key().level == Level::FINEST));
    [shape_hash(&terrain), mesh_hash(&terrain)]
}

/// The point on a line from the centre at which the ground ends, found without trigonometry.
fn on_the_ground(world: &World) -> DVec3 {
    let outward = DVec3::new(2.0, 3.0, 6.0) / 7.0;
    world.raycast(outward * 1e7, -outward, f64::INFINITY).unwrap().position.round()
}

#[test]
fn a_world_has_one_hash_for_every_instruction_set_and_thread_count() {
    let folder = tempfile::tempdir().unwrap();
    let mut random = fastrand::Rng::with_seed(1);
    std::fs::write(
        folder.path().join("map.raw"),
        (0..2 * 64 * 32).map(|_| random.u8(..)).collect::<Vec<_>>(),
    )
    .unwrap();
    let everything = "
        generator = 1
        radius = 900
        elevation = { file = 'map.raw', encoding = 'i16le', size = [64, 32], scale = 0.001 }
        caves = { wavelength = 60, radius = 3, depth = 10 }
        [[noise]]
        wavelength = 300
        amplitude = 40
        octaves = 18
        [[noise]]
        kind = 'ridged'
        wavelength = 90
        amplitude = 30
        warp = { wavelength = 70, amplitude = 20 }
        mask = { wavelength = 400, coverage = 0.5 }
        [[noise]]
        kind = 'craters'
        wavelength = 120
        amplitude = 15
        octaves = 3
        offset = 4
        heights = [-10, 10]
        [arches]
        spacing = 90
        radius = 10";
    let world = World::from_toml(everything, folder.path()).unwrap();

    let options = TerrainOptions::default;
    let best = hash(&world, on_the_ground(&world), options());
    assert_eq!(best[0], 14_362_709_619_859_466_254, "worlds have changed shape");
    let instruction_sets =
        InstructionSet::available().into_iter().map(|set| options().with_instructions(set));
    let threads = [Threads::Manual, Threads::Count(1), Threads::Count(7)]
        .map(|threads| options().with_threads(threads));
    for options in instruction_sets.chain(threads) {
        assert_eq!(hash(&world, on_the_ground(&world), options), best, "{options:?}");
    }
}

#[test]
fn the_giant_has_one_hash_in_scalar_and_simd_code() {
    let world = World::preset("giant").unwrap();
    let scalar = TerrainOptions::default().with_instructions(InstructionSet::available()[0]);
    let viewer = on_the_ground(&world);
    assert_eq!(hash(&world, viewer, scalar), hash(&world, viewer, TerrainOptions::default()));
}

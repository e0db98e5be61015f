//! The ground is always the same, and always closed.

use std::time::Duration;

use glam::DVec3;
use terrella::sdf::InstructionSet;
use terrella::{Style, Terrain, TerrainOptions, Threads, World};
use terrella_tests::{
    Fingerprint, ShuffledJobs, WET_ISLE, find_on_land, mesh_hash, open_edges, triangles,
};
use xxhash_rust::xxh3::xxh3_64;

use crate::{heights, place, world};

#[test]
fn the_heights_of_gaia_are_pinned_whatever_the_order_and_the_cache() {
    let gaia = World::preset("gaia").unwrap();
    let settings = gaia.settings().unwrap().replace("cache = 256.0", "cache = 1.0");
    assert_ne!(gaia.settings(), Some(&*settings));
    let places =
        [(34.0, 148.0), (90.0, 0.0), (26.565, 0.0), (-48.0, 6.0), (5.0, -100.0), (0.0, 30.0)];
    // The points are on the axes' own grid, so that they owe nothing to the platform's sines.
    let points = places.map(|(latitude, longitude)| {
        (gaia.datum().position(place(latitude, longitude), 0.0) / 1e3).round() * 1e3
    });
    for (world, order) in
        [(gaia.clone(), [0, 1, 2, 3, 4, 5]), (world(&settings), [4, 2, 5, 0, 3, 1])]
    {
        let mut found = [[0.0; 64]; 6];
        for at in order {
            let near: Vec<_> = (0..64).map(|step| points[at] + f64::from(step)).collect();
            let covers = world.land().unwrap().cover(&near, 0.0, InstructionSet::default());
            found[at] = std::array::from_fn(|step| covers[step].height);
        }
        let bytes: Vec<_> = found.as_flattened().iter().flat_map(|it| it.to_le_bytes()).collect();
        assert_eq!(xxh3_64(&bytes), 0x7d3c4c4ce975155e);
    }
}

#[test]
fn so_are_those_of_a_plain_of_noise_and_of_a_map_that_is_finer_than_its_root() {
    let folder = tempfile::tempdir().unwrap();
    let pixels =
        (0..64 * 64_i32).map(|at| ((at & 63) * (at >> 6) * 37).rem_euclid(400) as u16 + 900);
    std::fs::write(
        folder.path().join("map.r16"),
        Vec::from_iter(pixels.flat_map(u16::to_le_bytes)),
    )
    .unwrap();
    let grid =
        "ncols 3\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 0.02\n100 900 300\n700 200 800";
    std::fs::write(folder.path().join("map.asc"), grid).unwrap();
    let worlds = [
        (
            "shape = 'flat'\nnoise = [{ wavelength = 4000, amplitude = 900, octaves = 4 }]",
            DVec3::ZERO,
        ),
        ("shape = 'flat'\nelevation = { file = 'map.r16', spacing = 900 }", DVec3::ZERO),
        ("radius = 2e6\nelevation = { file = 'map.asc' }", DVec3::new(900.0, 600.0, 2e6)),
    ];
    let hashes = worlds.map(|(text, center)| {
        let world = World::from_toml(&format!("{text}\n[erosion]"), folder.path()).unwrap();
        let points: Vec<_> = (0..200).map(|step| center + f64::from(step)).collect();
        let covers = world.land().unwrap().cover(&points, 0.0, InstructionSet::default());
        assert!(covers.iter().any(|cover| (cover.height - covers[0].height).abs() > 1.0), "{text}");
        xxh3_64(&Vec::from_iter(covers.iter().flat_map(|cover| cover.height.to_le_bytes())))
    });
    assert_eq!(hashes, [0xf270a3f4cc5eb967, 0xbcf6ac68e377ede2, 0x677298c56ff6db7f]);
}

#[test]
fn meshes_are_the_same_for_any_thread_count_and_instruction_set() {
    let viewer = find_on_land(&world(WET_ISLE), |cover| cover.height > 500.0).next().unwrap();
    let sets = InstructionSet::available();
    let hashes = [(1, sets[0]), (4, sets[sets.len() - 1])].map(|(threads, instructions)| {
        let options =
            TerrainOptions::default().with_shell_radius(1.1).with_threads(Threads::Count(threads));
        let mut terrain =
            Terrain::new(world(WET_ISLE), options.with_instructions(instructions)).unwrap();
        terrain.settle(viewer);
        mesh_hash(&terrain)
    });
    assert_eq!(hashes[0], hashes[1]);
}

/// Flies from `from` metres above `ground` down to it, with late jobs, and checks every frame.
fn descend(world: World, ground: DVec3, from: f64, frames: i32) {
    let up = world.datum().up(ground);
    let (mut terrain, mut jobs) = ShuffledJobs::new(world, 1.2, 1);
    let mut frames_that_need_rings = 0;
    for frame in 0..=frames + 30 {
        let height = from.powf(1.0 - f64::from(frame.min(frames)) / f64::from(frames));
        jobs.work(&mut terrain, 0.7);
        terrain.update(
            ground + (up + up.any_orthonormal_vector() * 0.5) * height,
            Duration::from_millis(250),
        );
        assert!(Fingerprint::new(terrain.chunks()).is_closed(), "a crack on frame {frame}");
        if frame & 15 == 15 {
            frames_that_need_rings +=
                u32::from(!Fingerprint::without_rings(terrain.chunks()).is_closed());
        }
    }
    assert!(frames_that_need_rings >= 2 && terrain.chunks().any(|chunk| chunk.key().level.0 == 0));
}

#[test]
fn every_frame_of_a_flight_from_orbit_to_the_mountains_of_gaia_is_closed() {
    let gaia = World::preset("gaia").unwrap();
    let ground = gaia.ground(place(34.0, 148.0)).unwrap();
    descend(gaia, ground, 9e6, 70);
}

#[test]
fn so_is_every_frame_over_a_pole_in_blocks() {
    let isle = world(WET_ISLE).with_style(Style::Blocky);
    let pole = isle.ground(place(90.0, 0.0)).unwrap();
    descend(isle, pole, 6e4, 40);
}

#[test]
fn a_flat_world_is_open_only_along_its_rim() {
    let plain = world(
        "shape = 'flat'\nnoise = [{ wavelength = 4000, amplitude = 900, octaves = 4 }]\n[erosion]",
    );
    let ground = plain.ground(place(0.0, 0.0)).unwrap();
    let mut terrain =
        Terrain::new(plain, TerrainOptions::default().with_shell_radius(1.1)).unwrap();
    terrain.settle(ground);
    let open = open_edges(triangles(terrain.chunks()));
    assert!(
        !open.is_empty() && open.as_flattened().iter().all(|end| end.abs().max_element() > 1e7)
    );
}

#[test]
fn the_cache_stays_within_its_size_over_a_long_flight() {
    let world = world(&WET_ISLE.replace("rain = 2", "cache = 30"));
    for step in 0..90 {
        heights(&world, place(f64::from(step) - 45.0, f64::from(2 * step)), 4, 300.0, 0.0);
        assert!(world.land().unwrap().cache_usage().0 <= 30_000_000);
    }
    let (bytes, built) = world.land().unwrap().cache_usage();
    assert!(bytes > 25_000_000 && built > 1000, "{bytes} bytes, {built} tiles");
}

#[test]
fn a_camera_high_above_the_land_needs_few_tiles_and_knows_its_height() {
    let gaia = World::preset("gaia").unwrap();
    let eye =
        |step: i32| gaia.datum().position(place(34.0, 148.0 + f64::from(step) / 100.0), 40_000.0);
    let distances: Vec<_> = (0..200).map(|step| gaia.distance(eye(step))).collect();
    assert!(gaia.land().unwrap().cache_usage().1 < 40);
    let exact = eye(0).distance(gaia.ground(place(34.0, 148.0)).unwrap());
    assert!((distances[0] / exact - 1.0).abs() < 0.1, "{} for {exact}", distances[0]);
}

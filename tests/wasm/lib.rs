//! Streams a planet by updates alone, as a game in a browser does. It imports nothing, so any host can run it.

use std::time::Duration;

use terrella::{Edit, LatLon, Shape, Terrain, TerrainOptions, World};

/// Digs a pit, and hashes the chunks round it.
#[expect(unsafe_code, reason = "the host calls it by its name")]
#[unsafe(no_mangle)]
pub extern "C" fn dig_and_hash() -> u32 {
    hash_with_pit(4.0)
}

fn hash_with_pit(radius: f64) -> u32 {
    let world = World::preset("asteroid").unwrap();
    let ground = world.ground(LatLon::new(20.0, 30.0).unwrap()).unwrap();
    let mut terrain =
        Terrain::new(world, TerrainOptions::default().with_shell_radius(1.1)).unwrap();
    terrain.update(ground, Duration::ZERO);
    terrain.edit(&Edit::dig(Shape::sphere(ground, radius))).unwrap();
    while !terrain.update(ground, Duration::from_secs(1)).settled {}
    terrain.settle(ground);
    let hashes =
        terrain.chunks().map(|chunk| xxhash_rust::xxh3::xxh3_64(&chunk.mesh().bytes().concat()));
    hashes.fold(0, u64::wrapping_add) as u32
}

#[test]
fn the_hash_for_wasm_is_repeatable_and_sees_the_pit() {
    let hash = dig_and_hash();
    assert!(hash == dig_and_hash() && hash != hash_with_pit(4.1));
    println!("\nhash {hash}");
}

//! Feeding a renderer of your own. Here its "GPU" is a map of byte buffers.

use std::collections::HashMap;

use terrella::glam::DVec3;
use terrella::{MORPH_WGSL, MeshTracker, Terrain, TerrainOptions, World};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut terrain = Terrain::new(World::preset("asteroid")?, TerrainOptions::default())?;
    let (mut tracker, mut buffers) = (MeshTracker::default(), HashMap::new());
    println!(
        "the vertex shader calls `morph`, which is {} lines of WGSL",
        MORPH_WGSL.lines().count()
    );

    for distance in [9000.0, 4000.0, 2500.0, 6000.0] {
        terrain.settle(DVec3::Z * distance);

        // Each mesh is uploaded once.
        let changes = tracker.changes(&terrain);
        for key in &changes.removed {
            buffers.remove(key).expect("it was uploaded");
        }
        buffers
            .extend(changes.added.iter().map(|chunk| (chunk.key(), chunk.mesh().bytes().concat())));

        // On each frame, a chunk's stitch gives the ranges to draw and the 27 weights for the shader.
        let mut drawn = 0;
        for chunk in terrain.chunks().filter(|chunk| buffers.contains_key(&chunk.key())) {
            let mesh = chunk.mesh().smooth().ok_or("this example draws the smooth style")?;
            drawn += mesh.ranges(&chunk.stitch()).map(|indices| indices.len() / 3).sum::<usize>();
        }

        // With no shader of your own, take the same triangles already morphed.
        assert_eq!(
            drawn,
            terrain.chunks().map(|chunk| chunk.morphed().triangles.len()).sum::<usize>()
        );
        println!(
            "from {distance} m: {} meshes in, {} out, {drawn} triangles",
            changes.added.len(),
            changes.removed.len()
        );
    }
    Ok(())
}

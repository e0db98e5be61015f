//! The mesh memory of a blocky view, and the share of its quads that POP prefixes leave undrawn.

use glam::DVec3;
use terrella::{Terrain, TerrainOptions, World};
use terrella_sdf::Level;

fn main() {
    let mut terrain =
        Terrain::new(World::preset("blocks").expect("it is a preset"), TerrainOptions::default())
            .expect("the options are valid");
    // Not aligned with the chunks, which is the usual case. With the viewer at the origin, no chunk
    // would be fully morphed.
    let viewer = DVec3::new(12_345.0, 20.0, -54_321.0);
    terrain.settle(viewer);
    let in_sight =
        |chunk: &terrella::Chunk<'_>| chunk.bounds().gap_to(viewer).max_element() < 16_384.0;
    let megabytes = |all: bool| {
        terrain
            .chunks()
            .filter(|chunk| all || in_sight(chunk))
            .map(|chunk| chunk.mesh().bytes()[0].len())
            .sum::<usize>() as f64
            / 1e6
    };
    println!(
        "`blocks` takes {:.1} MB of meshes out to 16,384 blocks, and {:.1} MB out to its rim",
        megabytes(false),
        megabytes(true)
    );
    for level in (0..=5).map(Level) {
        let (mut whole, mut drawn) = (0, 0);
        for chunk in terrain.chunks_at_level(level).filter(in_sight) {
            let mesh = chunk.mesh().blocky().expect("the style is blocky");
            whole += mesh.prefixes(&chunk.stitch(), 0).map(|range| range.len()).sum::<usize>();
            drawn += mesh.ranges(&chunk.stitch()).map(|range| range.len()).sum::<usize>();
        }
        println!(
            "forced level {level}: prefixes draw {drawn} of {whole} quads, which saves {:.0}%",
            100.0 - 100.0 * drawn as f64 / whole as f64
        );
    }
}

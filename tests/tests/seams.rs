//! The surface is closed across every kind of border.

use std::sync::Arc;

use glam::{DVec3, IVec3};
use hashbrown::{HashMap, HashSet};
use terrella::{Chunk, Terrain, TerrainOptions, World};
use terrella_meshing::{Around, ChunkMesh, Mesher, Neighbor, Stitch};
use terrella_sdf::{Brick, ChunkKey, Lattice, Level, Sample, Volume};
use terrella_tests::{Fingerprint, open_edges, rough_moon, triangles};

/// Splits `key`, after whatever must split first to keep the tree balanced.
fn split_balanced(key: ChunkKey, lattice: Lattice, split: &mut HashSet<ChunkKey>) {
    if split.insert(key) && key.level < lattice.root_level() {
        for neighbor in Around::from_fn(|offset| key.neighbor(offset)).0 {
            if lattice.bounds().contains(lattice.chunk_bounds(neighbor).center()) {
                split_balanced(neighbor.parent(), lattice, split);
            }
        }
    }
}

/// The leaves of a random balanced octree, each with a random blend, stitched together.
fn random_cut(lattice: Lattice, random: &mut fastrand::Rng) -> Vec<(ChunkKey, Stitch)> {
    let mut split = HashSet::new();
    for _ in 0..2 {
        let point = (DVec3::new(random.f64(), random.f64(), random.f64()) - 0.5)
            * lattice.bounds().max
            * 1.6;
        split_balanced(lattice.chunk_at(Level(1), point), lattice, &mut split);
    }
    let (mut leaves, mut pending) = (Vec::new(), lattice.roots().collect::<Vec<_>>());
    while let Some(key) = pending.pop() {
        if split.contains(&key) { pending.extend(key.children()) } else { leaves.push(key) }
    }
    let blends: HashMap<_, _> =
        leaves.iter().map(|&key| (key, (random.f32() * 2.0 - 0.5).clamp(0.0, 1.0))).collect();
    let neighbor = |key: ChunkKey| match blends.get(&key) {
        Some(&blend) => Neighbor::Same { blend },
        None if split.contains(&key) => Neighbor::Finer,
        None if blends.contains_key(&key.parent()) => Neighbor::Coarser,
        None => Neighbor::Empty,
    };
    leaves
        .iter()
        .map(|&key| (key, Stitch::new(&Around::from_fn(|offset| neighbor(key.neighbor(offset))))))
        .collect()
}

#[test]
fn random_balanced_octrees_are_closed_and_open_without_rings() {
    fn white_noise(voxel: IVec3, seed: u64) -> f64 {
        xxhash_rust::xxh3::xxh3_64_with_seed(bytemuck::bytes_of(&voxel), seed) as i64 as f64
            / i64::MAX as f64
    }
    type Values = fn(IVec3, Level) -> f64;
    let fields: [(&str, Values); 4] = [
        ("terrain", |voxel, level| {
            let hills = (voxel.as_dvec3() * 0.11).map(f64::sin).element_sum() * 9.0;
            (f64::from(voxel.y) + hills) / level.voxels_per_cell()
        }),
        ("white noise", |voxel, _| white_noise(voxel, 0) + 0.8),
        ("exact zeros", |voxel, _| (white_noise(voxel, 0) + 0.4).round()),
        ("unrelated levels", |voxel, level| white_noise(voxel, level.0.into()) + 0.8),
    ];
    let lattice = Lattice::new(1.0, 256.0).unwrap();
    let (mut mesher, volume) = (Mesher::default(), Volume::new(0.0, lattice));
    for seed in 0..12 {
        let (name, values) = fields[seed % fields.len()];
        let brick = |key: ChunkKey| {
            Brick::from_fn(|local| match (key.first_sample() + local) << key.level.0 {
                voxel if voxel.abs().max_element() < 224 => {
                    Sample::from_cells(values(voxel, key.level))
                }
                _ => Sample::AIR,
            })
        };
        let cut = random_cut(lattice, &mut fastrand::Rng::with_seed(seed as u64));
        let mut parents = HashMap::new();
        let mesh = |&(key, _): &(ChunkKey, _)| {
            Arc::new(ChunkMesh::Smooth(mesher.mesh(
                &volume,
                key,
                &brick(key),
                parents.entry(key.parent()).or_insert_with(|| brick(key.parent())),
            )))
        };
        let meshes: Vec<_> = cut.iter().map(mesh).collect();
        let chunks = || {
            cut.iter()
                .zip(&meshes)
                .map(|((key, stitch), mesh)| Chunk::new(lattice, *key, mesh, *stitch))
        };
        assert!(
            Fingerprint::new(chunks()).is_closed(),
            "{name}, seed {seed}: {:?}",
            &open_edges(triangles(chunks()))[0]
        );
        assert!(!Fingerprint::without_rings(chunks()).is_closed(), "{name}, seed {seed}");
    }
}

#[test]
fn a_rough_sphere_is_closed_across_shell_faces_edges_and_corners() {
    let mut terrain =
        Terrain::new(rough_moon(), TerrainOptions::default().with_shell_radius(1.2)).unwrap();
    for direction in [DVec3::X, DVec3::new(0.0, -1.0, 1.0), DVec3::NEG_ONE] {
        terrain.settle(direction.normalize() * 262.0);
        assert!(terrain.chunks().map(|chunk| chunk.key().level).collect::<HashSet<_>>().len() >= 4);
        assert_eq!(
            open_edges(triangles(terrain.chunks())),
            [[DVec3::ZERO; 2]; 0],
            "towards {direction}"
        );
    }
    assert_eq!(
        open_edges(
            triangles(terrain.chunks()).filter(|[a, b, c]| a != b && b != c && c != a).skip(1)
        )
        .len(),
        3
    );
}

#[test]
fn vertices_shared_by_eight_chunks_have_equal_normals() {
    let mut terrain =
        Terrain::new(World::from_toml("radius = 20.3", "").unwrap(), TerrainOptions::default())
            .unwrap();
    terrain.settle(DVec3::ZERO);
    let (mut normals, mut shared) = (HashMap::new(), 0);
    for chunk in terrain.chunks() {
        let morphed = chunk.morphed();
        for (position, normal) in morphed.positions.into_iter().zip(morphed.normals) {
            // The normal may be that of a point up to half a cell from the vertex, hence the
            // tolerance.
            assert!(normal.as_dvec3().abs_diff_eq(position.normalize(), 0.6 / 20.3));
            if let Some(other) = normals.insert(position.to_array().map(f64::to_bits), normal) {
                assert_eq!(normal, other);
                shared += 1;
            }
        }
    }
    assert!(shared > 300, "{shared}");
}

#[test]
fn a_scrubbed_morph_is_closed_at_any_blend_and_moves_the_surface() {
    for style in [terrella::Style::Smooth, terrella::Style::Blocky] {
        let options = TerrainOptions::default().with_shell_radius(1.1).with_merged_blocks(false);
        let mut terrain = Terrain::new(rough_moon().with_style(style), options).unwrap();
        terrain.settle(DVec3::Y * 265.0);
        let volumes = [0.0, 0.4, 1.0, f32::NAN].map(|blend| {
            let all: Vec<_> = triangles(terrain.chunks_at_blend(blend)).collect();
            assert_eq!(open_edges(all.iter().copied()).len(), 0, "{style:?} at {blend}");
            terrella_tests::volume_of(&all).round()
        });
        assert!(
            volumes[0] != volumes[1] && volumes[1] != volumes[2] && volumes[0] == volumes[3],
            "{volumes:?}"
        );
    }
}

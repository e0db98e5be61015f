//! The blocky style: merging, POP order, downsampling, light and single blocks.

use std::f64::consts::FRAC_PI_2;
use std::sync::Arc;
use std::time::Duration;

use glam::{DQuat, DVec3, IVec3};
use hashbrown::HashMap;
use terrella::meshing::{
    Around, Block, BlockMesher, BlockOptions, BlockQuad, Blocks, ChunkMesh, Light, Neighbor, Stitch,
};
use terrella::sdf::{Brick, ChunkKey, Lattice, Level, MaterialId, Sample, indices_between};
use terrella::{Chunk, Downsampling, Edit, Shape, Style, Terrain, TerrainOptions, World};
use terrella_tests::{Fingerprint, ShuffledJobs, open_edges, rough_moon, triangles};

fn blocks_from(mut block: impl FnMut(IVec3) -> Block) -> Blocks {
    let mut blocks = Blocks::unnamed(&Brick::filled(Sample::AIR));
    indices_between(IVec3::NEG_ONE, IVec3::splat(32)).for_each(|at| blocks.set(at, block(at)));
    blocks
}

fn stone(index: usize) -> Block {
    Block::new(MaterialId::new(index).unwrap(), true)
}

/// Random slabs and scattered blocks of two opaque materials, and of a transparent one if `glass`
/// is set.
fn random_blocks(random: &mut fastrand::Rng, glass: bool) -> Blocks {
    let (grain, noise, seed) = (
        IVec3::new(random.i32(0..4), random.i32(0..4), random.i32(0..4)),
        random.f64() * 0.1,
        random.u64(..),
    );
    let kinds =
        [Block::AIR, Block::AIR, stone(0), stone(1), Block::new(MaterialId::default(), !glass)];
    blocks_from(|at| {
        let slab =
            xxhash_rust::xxh3::xxh3_64_with_seed(bytemuck::bytes_of(&((at + 3) >> grain)), seed)
                as usize;
        kinds[if random.f64() < noise { random.usize(..) } else { slab } % kinds.len()]
    })
}

fn options(merge: bool, pop_order: bool) -> BlockOptions {
    let mut options = BlockOptions::default();
    (options.merge, options.pop_order) = (merge, pop_order);
    options
}

/// The blocks whose faces a quad covers.
fn faces(quad: BlockQuad) -> impl Iterator<Item = IVec3> {
    let [first, _, last, _] = quad.corners();
    let behind = quad.normal().max(IVec3::ZERO);
    indices_between(first - behind, last - 1 + quad.normal().abs() - behind)
}

fn flat_blocks() -> World {
    World::preset("flat").unwrap().with_style(Style::Blocky)
}

/// The table is from Mikola Lysenko's comparison of meshers on 0fps.net.
#[test]
fn unmerged_faces_match_the_published_table() {
    let mut mesher = BlockMesher::default();
    for (n, published) in [(1, 20622), (3, 36504), (5, 52314), (7, 68076), (9, 83742)] {
        let faces_in = |chunk: IVec3| {
            let blocks = blocks_from(|local| {
                let at = chunk * 32 + local;
                let value = ((at.as_dvec3() / 32.0 - 1.0) * f64::from(n) * FRAC_PI_2)
                    .map(f64::sin)
                    .element_sum();
                if at.min_element() >= 0 && at.max_element() <= 64 && value < 0.0 {
                    stone(0)
                } else {
                    Block::AIR
                }
            });
            mesher.mesh_alone(&blocks, options(false, true)).quads().len()
        };
        assert_eq!(
            indices_between(IVec3::ZERO, IVec3::splat(2)).map(faces_in).sum::<usize>(),
            published,
            "n = {n}"
        );
    }
}

#[test]
fn merged_quads_cover_exactly_the_faces_and_keep_their_occlusion() {
    let (mut mesher, mut random) = (BlockMesher::default(), fastrand::Rng::with_seed(1));
    for case in 0..8 {
        let blocks = random_blocks(&mut random, true);
        let mut expected = HashMap::new();
        for (high, step) in indices_between(IVec3::ZERO, IVec3::splat(31))
            .flat_map(|at| IVec3::AXES.map(|step| (at, step)))
        {
            for (at, normal) in [(high - step, step), (high, -step)] {
                let (block, next) = (blocks.at(at), blocks.at(at + normal));
                if block.is_solid()
                    && (!next.is_solid() || (block.is_opaque() && !next.is_opaque()))
                {
                    expected.insert((at, normal), block);
                }
            }
        }
        let (unmerged, merged) = (
            mesher.mesh_alone(&blocks, options(false, true)),
            mesher.mesh_alone(&blocks, options(true, true)),
        );
        assert!(unmerged.quads().len() == expected.len() && merged.quads().len() < expected.len());
        let occlusion: HashMap<_, _> = unmerged
            .quads()
            .iter()
            .map(|&quad| ((faces(quad).next().unwrap(), quad.normal()), quad.occlusion()))
            .collect();
        for &quad in merged.quads() {
            for face in faces(quad).map(|at| (at, quad.normal())) {
                assert_eq!(
                    (expected.remove(&face), occlusion[&face]),
                    (Some(quad.block()), quad.occlusion()),
                    "case {case}: {face:?}"
                );
            }
        }
        assert!(expected.is_empty(), "case {case}");
    }
}

#[test]
fn corners_are_darker_the_more_blocks_close_them_in() {
    let towers = [IVec3::new(6, 1, 5), IVec3::new(5, 1, 6), IVec3::new(4, 1, 4)];
    let blocks =
        blocks_from(|at| if at.y < 1 || towers.contains(&at) { stone(0) } else { Block::AIR });
    let mesh = BlockMesher::default().mesh_alone(&blocks, BlockOptions::default());
    let quad = mesh
        .quads()
        .iter()
        .find(|quad| quad.normal() == IVec3::Y && quad.corners()[0] == IVec3::new(5, 1, 5))
        .unwrap();
    assert_eq!(quad.occlusion(), [1, 1, 3, 1]);
}

#[test]
fn each_prefix_rounds_to_the_same_surface_as_the_whole_buffer() {
    let (mut mesher, mut random) = (BlockMesher::default(), fastrand::Rng::with_seed(2));
    let (lattice, key) =
        (Lattice::new(1.0, 512.0).unwrap(), ChunkKey::new(Level::FINEST, IVec3::new(1, -2, 0)));
    for case in 0..8 {
        let (blocks, parent) =
            (random_blocks(&mut random, case > 3), random_blocks(&mut random, false));
        let [ordered, whole] = [true, false].map(|pop| {
            Arc::new(ChunkMesh::Blocky(Box::new(mesher.mesh(
                key,
                &blocks,
                &parent,
                options(true, pop),
            ))))
        });
        let neighbors = Around::from_fn(|offset| {
            if offset.x == 0 { Neighbor::Same { blend: 0.0 } } else { Neighbor::Coarser }
        });
        let mut counts = Vec::new();
        for levels in 1..=5 {
            let [prefix, whole] = [&ordered, &whole].map(|mesh| {
                Chunk::new(lattice, key, mesh, Stitch::new(&neighbors).coarsened(levels))
            });
            assert_eq!(
                Fingerprint::new([prefix]),
                Fingerprint::new([whole]),
                "case {case}, {levels} levels"
            );
            counts.push(prefix.morphed().triangles.len());

            // Away from the chunk's borders, no face is left back to back with another.
            let mesh = ordered.blocky().unwrap();
            let mut seen = HashMap::new();
            for quad in mesh.quads_in(mesh.ranges(&prefix.stitch())) {
                let [first, _, last, _] = quad
                    .positions(IVec3::ZERO, &prefix.stitch())
                    .map(|corner| corner.as_ivec3() >> levels);
                let inside = quad.corners()[0].dot(quad.normal().abs()) & 31 != 0;
                assert_eq!(
                    (last - first).cmpgt(IVec3::ZERO).bitmask().count_ones(),
                    2,
                    "a quad with no area"
                );
                for face in
                    indices_between(first, last - 1 + quad.normal().abs()).filter(|_| inside)
                {
                    assert_eq!(
                        seen.insert((face, quad.normal().abs()), ()),
                        None,
                        "case {case}, {levels} levels"
                    );
                }
            }
        }
        assert!(counts.is_sorted_by(|finer, coarser| finer > coarser), "{counts:?}");
    }
}

#[test]
fn unmerged_blocks_weld_into_a_closed_surface_at_every_forced_level() {
    let options = TerrainOptions::default().with_shell_radius(1.1).with_merged_blocks(false);
    let mut terrain = Terrain::new(rough_moon().with_style(Style::Blocky), options).unwrap();
    terrain.settle(DVec3::splat(152.0));
    for level in (0..=6).map(Level) {
        assert_eq!(open_edges(triangles(terrain.chunks_at_level(level))).len(), 0, "level {level}");
    }
}

#[test]
fn a_thin_wall_is_there_three_levels_up_only_with_most_visible_downsampling() {
    for (downsampling, thickness, height) in [
        (Downsampling::MostVisible, 1.0, 24.0),
        (Downsampling::Nearest, 1.0, 0.0),
        (Downsampling::MostCommon, 1.0, 0.0),
        (Downsampling::MostCommon, 7.0, 24.0),
        (Downsampling::Nearest, 7.0, 0.0),
    ] {
        let mut world = World::from_toml("shape = 'flat'\nstyle = 'blocky'", "")
            .unwrap()
            .with_downsampling(downsampling);
        let wall = Shape::cuboid(
            DVec3::new(4.0, 11.5, 0.0),
            DVec3::new(thickness, 24.0, 41.0),
            DQuat::IDENTITY,
        );
        let mut terrain = Terrain::new(world.clone(), TerrainOptions::default()).unwrap();
        terrain.settle(DVec3::Y * 900.0);
        terrain.edit(&Edit::add_material(wall.clone(), "brick")).unwrap();
        terrain.settle(DVec3::Y * 900.0);
        let near =
            || terrain.chunks().filter(|chunk| chunk.bounds().gap_to(DVec3::ZERO).length() < 50.0);
        assert!(near().all(|chunk| chunk.key().level == Level(3)));
        assert_eq!(
            triangles(near()).map(|[corner, ..]| corner.y).fold(0.0, f64::max),
            height,
            "{downsampling:?}, {thickness} thick"
        );

        // On a planet there is no rim, so the surface must be closed from everywhere.
        world = World::from_toml("radius = 9\nstyle = 'blocky'", "")
            .unwrap()
            .with_downsampling(downsampling);
        world.edit(&Edit::add_material(wall, "brick")).unwrap();
        let mut terrain =
            Terrain::new(world, TerrainOptions::default().with_shell_radius(1.1)).unwrap();
        for distance in [0.0, 50.0, 90.0, 170.0, 300.0, 700.0] {
            terrain.settle(DVec3::new(0.3, 1.0, 1.0) * distance);
            assert!(
                Fingerprint::new(terrain.chunks()).is_closed(),
                "{downsampling:?} from {distance} m"
            );
        }
    }
}

#[test]
fn all_three_channels_of_light_spread_as_each_would_alone() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..2000 {
        let [a, b] = [(); 2].map(|()| [(); 3].map(|()| random.u8(..16)));
        assert_eq!(Light::new(a).dimmed().channels(), a.map(|channel| channel.saturating_sub(1)));
        assert_eq!(
            Light::new(a).brightest(Light::new(b)).channels(),
            [0, 1, 2].map(|at| a[at].max(b[at]))
        );
    }
}

/// The light in every block, found from scratch, one channel at a time, by relaxing until nothing
/// changes.
fn light_from_scratch(
    world: &World,
    placed: &HashMap<IVec3, Option<&str>>,
) -> HashMap<IVec3, [u8; 3]> {
    let material =
        |name: &str| world.materials().iter().find(|material| material.name == name).unwrap();
    let is_clear = |at: IVec3| {
        placed.get(&at).map_or(at.y >= 0, |name| name.is_none_or(|name| material(name).transparent))
    };
    let mut light = HashMap::<_, [u8; 3]>::new();
    let mut pending: Vec<_> =
        placed.iter().filter_map(|(&at, name)| Some((at, material((*name)?).light))).collect();
    while !pending.is_empty() {
        for (at, offered) in std::mem::take(&mut pending) {
            let here = light.entry(at).or_default();
            if (0..3).any(|channel| offered[channel] > here[channel]) {
                *here = [0, 1, 2].map(|channel| here[channel].max(offered[channel]));
                let next = IVec3::AXES
                    .into_iter()
                    .flat_map(|step| [at - step, at + step])
                    .filter(|&next| is_clear(next));
                pending
                    .extend(next.map(|next| (next, here.map(|channel| channel.saturating_sub(1)))));
            }
        }
    }
    light
}

#[test]
fn after_random_edits_light_that_was_kept_up_equals_light_from_scratch() {
    let (mut terrain, mut jobs) = ShuffledJobs::new(flat_blocks(), 1.1, 1);
    let (mut random, mut placed, mut lit_faces) = (fastrand::Rng::with_seed(1), HashMap::new(), 0);
    terrain.settle(DVec3::ZERO);
    for step in 1..=160_u32 {
        let fresh = IVec3::new(random.i32(-20..20), random.i32(-2..3), random.i32(-6..6));
        let at = if step % 4 == 0 { *random.choice(placed.keys()).unwrap() } else { fresh };
        let name = [
            None,
            None,
            Some("brick"),
            Some("brick"),
            Some("glass"),
            Some("red lamp"),
            Some("blue lamp"),
        ][random.usize(..7)];
        placed.insert(at, name);
        terrain.edit(&Edit::set_block(at, name)).unwrap();
        terrain.update(DVec3::ZERO, Duration::ZERO);
        jobs.work(&mut terrain, if step % 10 == 0 { 1.0 } else { 0.5 });
        if step % 10 == 0 {
            terrain.settle(DVec3::ZERO);
            let expected = light_from_scratch(terrain.world(), &placed);
            for chunk in terrain.chunks().filter(|chunk| chunk.key().level == Level::FINEST) {
                let mesh = chunk.mesh().blocky().unwrap();
                for quad in mesh.quads_in(
                    mesh.prefixes(&Stitch::new(&Around([Neighbor::Same { blend: 0.0 }; 27])), 0),
                ) {
                    for air in
                        faces(quad).map(|block| chunk.key().first_sample() + block + quad.normal())
                    {
                        assert_eq!(
                            quad.light().channels(),
                            expected.get(&air).copied().unwrap_or_default(),
                            "step {step}, at {air}"
                        );
                        lit_faces += u32::from(quad.light() != Light::DARK);
                    }
                }
            }
        }
    }
    assert!(lit_faces > 5000, "{lit_faces}");
}

#[test]
fn one_block_can_be_set_got_and_picked_even_at_its_edges_and_corners() {
    let (mut world, block) = (flat_blocks(), IVec3::new(-7, 3, 40));
    world
        .edit(&r#"{"op":"add","material":"gold","shape":"block","at":[-7,3,40]}"#.parse().unwrap())
        .unwrap();
    for at in indices_between(block - 1, block + 1) {
        assert_eq!(
            world.block(at).map(|material| &*material.name),
            (at == block).then_some("gold")
        );
    }
    let center = block.as_dvec3() + 0.5;
    for side in indices_between(IVec3::NEG_ONE, IVec3::ONE).filter(|&side| side != IVec3::ZERO) {
        let hit = world.pick_block(center + side.as_dvec3() * 3.0, -side.as_dvec3(), 9.0).unwrap();
        assert!(hit.block == block && hit.normal.dot(side) == 1, "from {side}: {hit:?}");
        assert!((hit.distance - 2.5 * side.as_dvec3().length()).abs() < 1e-5);
    }
    let grazing =
        world.pick_block(DVec3::new(-16.0, 12.01, 40.5), DVec3::new(1.0, -1.0, 0.0), 99.0).unwrap();
    assert_eq!((grazing.block, grazing.normal), (block, IVec3::NEG_X));

    world.edit(&Edit::set_block(block, None)).unwrap();
    let hit = world.pick_block(center, DVec3::NEG_Y, 9.0).unwrap();
    assert_eq!((hit.block, hit.normal), (block.with_y(-1), IVec3::Y));
    assert_eq!([-1, -2].map(|y| &*world.block(block.with_y(y)).unwrap().name), ["grass", "soil"]);
}

#[test]
fn boxes_on_whole_numbers_take_exactly_their_blocks_and_report_what_is_drawn() {
    let mut world = flat_blocks();
    for y in [2.0, 6.0] {
        world
            .edit(&Edit::add(Shape::cuboid(
                DVec3::new(8.0, y, 8.0),
                DVec3::splat(4.0),
                DQuat::IDENTITY,
            )))
            .unwrap();
    }
    for at in indices_between(IVec3::ZERO, IVec3::splat(12)) {
        assert_eq!(
            world.block(at).is_some(),
            (6..10).contains(&at.x) && (6..10).contains(&at.z) && at.y < 8,
            "{at}"
        );
    }
    let mut terrain =
        Terrain::new(world.clone(), TerrainOptions::default().with_shell_radius(1.1)).unwrap();
    terrain.settle(DVec3::ZERO);
    let chunk = terrain
        .chunks()
        .find(|chunk| chunk.key() == ChunkKey::new(Level::FINEST, IVec3::ZERO))
        .unwrap();
    let mesh = chunk.mesh().blocky().unwrap();
    for quad in mesh.quads_in(mesh.ranges(&chunk.stitch())) {
        let drawn = &world.materials()[quad.block().material().unwrap().index()];
        assert!(faces(quad).all(|block| world.block(block) == Some(drawn)), "{quad:?}");
    }
}

#[test]
fn glass_that_goes_deep_into_solid_chunks_has_a_floor() {
    let mut world = flat_blocks();
    world
        .edit(&Edit::paint(
            Shape::cuboid(DVec3::new(16.0, 0.0, 16.0), DVec3::new(8.0, 96.0, 8.0), DQuat::IDENTITY),
            "glass",
        ))
        .unwrap();
    let mut terrain = Terrain::new(world, TerrainOptions::default()).unwrap();
    terrain.settle(DVec3::ZERO);
    let deep = terrain
        .chunks()
        .find(|chunk| chunk.key() == ChunkKey::new(Level::FINEST, IVec3::Y * -2))
        .unwrap();
    let floor =
        deep.mesh().blocky().unwrap().quads().iter().filter(|quad| quad.normal() == IVec3::Y);
    assert_eq!(floor.flat_map(|&quad| faces(quad)).count(), 64);
}

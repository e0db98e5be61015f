//! Hashes of the ground that released presets and saves have.
//!
//! The hashes of samples and materials are a promise to users, and are never renewed. The hashes of
//! blocky meshes may be, by a change that means to draw the same ground differently.

use std::path::Path;

use glam::{DVec3, IVec3};
use terrella::sdf::{Brick, ChunkKey, Level, indices_between};
use terrella::{Downsampling, Edit, Save, Shape, Style, Terrain, TerrainOptions, World};
use terrella_tests::block_hash;
use xxhash_rust::xxh3::Xxh3;

const FIXTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/fixtures");

/// A preset or a save, and the voxel that the save's edits lie round.
fn open(name: &str) -> (World, Option<IVec3>) {
    let fixture = Path::new(FIXTURES).join("format-1").join(name);
    match name {
        "moon.terrella" | "globe.terrella" => (World::open(fixture).unwrap(), Some(IVec3::Y * 260)),
        "tile.terrella" => (World::open(fixture).unwrap(), Some(IVec3::ZERO)),
        "workshop.terrella" => {
            let fixture = Path::new(FIXTURES).join("format-2").join(name);
            (World::open(fixture).unwrap(), Some(IVec3::Y * 260))
        }
        // Its ores lie over these materials, and `materials/veins.rs` pins where veins are.
        "luna" => {
            let (bare, _) = World::preset_text(name).unwrap().split_once("# Ores.").unwrap();
            (World::from_toml(bare, "").unwrap(), None)
        }
        preset => (World::preset(preset).unwrap(), None),
    }
}

/// Six voxels on the surface, far apart. They are found by bisection, so that they depend on the
/// field alone and not on how rays are cast.
fn surface_voxels(world: &World) -> [IVec3; 6] {
    let (voxel_size, reach) = (world.lattice().voxel_size(), world.lattice().bounds().max.x);
    let ways = [[2, 3, 6], [-6, 2, 3], [3, -6, -2], [0, 7, 0], [-3, -2, 6], [6, 3, -2]];
    ways.map(|way| {
        let way = IVec3::from(way).as_dvec3() / 7.0;
        let (mut solid, mut air) = match world.datum().radius() {
            Some(radius) => (way * radius * 0.25, way * reach),
            None => ((way * 3000.0).with_y(-reach), (way * 3000.0).with_y(reach)),
        };
        assert!(world.distance(solid) < 0.0 && world.distance(air) >= 0.0);
        for _ in 0..40 {
            let middle = solid.midpoint(air);
            *(if world.distance(middle) < 0.0 { &mut solid } else { &mut air }) = middle;
        }
        (air / voxel_size).round().as_ivec3()
    })
}

/// The finest chunks round the surface voxels, and those that hold the edits.
fn chunks(world: &World, edited: Option<IVec3>) -> Vec<ChunkKey> {
    let around = surface_voxels(world).map(|voxel| (voxel, 16));
    let boxes = around.into_iter().chain(edited.map(|voxel| (voxel, 40)));
    let chunk_of = |voxel| ChunkKey::owning(Level::FINEST, voxel).index;
    boxes
        .flat_map(|(voxel, reach)| {
            indices_between(chunk_of(voxel - reach), chunk_of(voxel + reach))
        })
        .map(|index| ChunkKey::new(Level::FINEST, index))
        .collect()
}

/// A hash of the chunks' samples and marks, and one of the materials near their surface in both styles.
fn ground_hashes(world: &World, chunks: &[ChunkKey]) -> [u64; 2] {
    let (mut samples, mut materials, mut named) = (Xxh3::new(), Xxh3::new(), 0);
    let styles = [Style::Smooth, Style::Blocky].map(|style| world.clone().with_style(style));
    for &key in chunks {
        let brick = world.brick(key);
        for (number, local) in (0_u32..).zip(Brick::indices(IVec3::ZERO, IVec3::splat(31))) {
            let (sample, mark) = (brick.at(local), brick.mark(local));
            let paint = mark.paint().map_or(0, |paint| paint.index() as u16 + 1);
            samples.update(&sample.cells().to_le_bytes());
            samples.update(&(2 * paint + u16::from(mark.is_reshaped())).to_le_bytes());
            if sample.is_solid() && number % if sample.cells() > -1.5 { 23 } else { 499 } == 0 {
                let point = (key.first_sample() + local).as_dvec3() * world.lattice().voxel_size();
                for material in styles.iter().map(|world| world.material(point)) {
                    materials.update(material.map_or("air", |material| &material.name).as_bytes());
                    named += u32::from(material.is_some());
                }
            }
        }
    }
    assert!(named > 1000, "only {named} materials were looked at");
    [samples.digest(), materials.digest()]
}

#[test]
fn released_worlds_keep_their_finest_samples_and_materials() {
    let pinned: [(&str, [u64; 2]); 10] = [
        ("terra", [0x1ecec6bbfd85b9cf, 0xb00c19f0fcc2da55]),
        ("giant", [0x2a1b00851b459265, 0x76e895ae2b2c5780]),
        ("asteroid", [0xf68b389d7bb38416, 0xb60562f7be0b6c39]),
        ("flat", [0x95d491b65a3c0e06, 0xdd522ecd9521f235]),
        ("blocks", [0x31f7053c55fcb7e4, 0x45de4ae622cf7d65]),
        ("luna", [0x8079f7c28d7ef7e7, 0x5292a57e8fc3ed68]),
        ("moon.terrella", [0xacfb24075c5de88b, 0x39b830888dc40925]),
        ("globe.terrella", [0xfe93b0a24c19488a, 0x873a6c9e53408a9c]),
        ("tile.terrella", [0xe3703dc6bc575950, 0xa65b5072b5d17a1d]),
        ("workshop.terrella", [0xd566b4885a6a40a4, 0x9f9e14b672bf8c93]),
    ];
    let found = pinned.map(|(name, _)| {
        let (world, edited) = open(name);
        (name, ground_hashes(&world, &chunks(&world, edited)))
    });
    assert_eq!(found, pinned);
}

#[test]
fn saves_of_format_1_are_migrated_by_their_first_write_with_the_same_ground() {
    let folder = tempfile::tempdir().unwrap();
    for file in std::fs::read_dir(Path::new(FIXTURES).join("format-1")).unwrap().map(Result::unwrap)
    {
        std::fs::copy(file.path(), folder.path().join(file.file_name())).unwrap();
    }
    for name in ["moon.terrella", "globe.terrella", "tile.terrella"] {
        let ((old, edited), path) = (open(name), folder.path().join(name));
        drop(Save::open(&path).unwrap());
        assert_eq!(Save::check(&path).unwrap().format, 1);

        let (mut save, mut world) = Save::open(&path).unwrap();
        world.edit(&Edit::dig(Shape::sphere(edited.unwrap().as_dvec3(), 9.0))).unwrap();
        save.write(&world).unwrap();
        drop(save);
        assert_eq!(Save::check(&path).unwrap().format, 2);
        let (mut new, chunks) = (World::open(&path).unwrap(), chunks(&old, edited));
        assert!(new.undo() && !new.undo());
        assert_eq!(new.materials(), old.materials());
        assert_eq!(ground_hashes(&new, &chunks), ground_hashes(&old, &chunks), "{name}");
    }
}

#[test]
fn one_changed_voxel_or_coat_of_paint_changes_the_hashes() {
    let world = World::preset("flat").unwrap();
    let chunks = chunks(&world, None);
    let [samples, materials] = ground_hashes(&world, &chunks);
    let edited = |edit: Edit| {
        let mut world = world.clone();
        world.edit(&edit).unwrap();
        ground_hashes(&world, &chunks)
    };
    assert_ne!(edited(Edit::set_block(IVec3::NEG_Y, None))[0], samples);
    assert_ne!(edited(Edit::paint(Shape::sphere(DVec3::ZERO, 6.0), "gold"))[1], materials);
}

#[test]
fn blocky_terrain_keeps_its_quads_materials_and_light() {
    let pinned: [(&str, Downsampling, u64); 6] = [
        ("blocks", Downsampling::Nearest, 0xbb2a3d8703dbb1b8),
        ("blocks", Downsampling::MostVisible, 0x9f37698513c80661),
        ("blocks", Downsampling::MostCommon, 0xeecf007917aa1c54),
        ("asteroid", Downsampling::Nearest, 0xbf1ccfa7786c3216),
        ("moon.terrella", Downsampling::MostVisible, 0x22e07e73dcbe2ca6),
        ("tile.terrella", Downsampling::Nearest, 0x88aaa9f145342cad),
    ];
    let folder = tempfile::tempdir().unwrap();
    let found = pinned.map(|(name, downsampling, _)| {
        let (world, edited) = open(name);
        let mut world = world.with_style(Style::Blocky).with_downsampling(downsampling);
        let site = edited.unwrap_or(surface_voxels(&world)[3]);
        if name == "blocks" {
            // Lamps, glass and thin walls are found by the index, so they go through a save.
            build_lit_room_and_far_wall(&mut world, site.as_dvec3());
            let path = folder.path().join(format!("{downsampling:?}"));
            Save::create(&path, &world).unwrap();
            world = World::open(path).unwrap().with_downsampling(downsampling);
        }
        let options = TerrainOptions::default().with_shell_radius(1.1);
        let mut terrain = Terrain::new(world, options).unwrap();
        terrain.settle(site.as_dvec3() * terrain.world().lattice().voxel_size());
        assert!(terrain.chunks().any(|chunk| chunk.key().level == Level::FINEST));
        (name, downsampling, block_hash(&terrain))
    });
    assert_eq!(found, pinned);
}

fn build_lit_room_and_far_wall(world: &mut World, site: DVec3) {
    let cuboid = |offset: [f64; 3], size: [f64; 3]| {
        Shape::cuboid(site + DVec3::from(offset), size.into(), Default::default())
    };
    for edit in [
        Edit::dig(cuboid([0.0, -12.0, 0.0], [20.0, 6.0, 20.0])),
        Edit::add_material(cuboid([3.0, -12.0, 0.0], [1.0, 6.0, 20.0]), "glass"),
        Edit::set_block(site.as_ivec3() + IVec3::new(-4, -14, 2), Some("red lamp")),
        Edit::set_block(site.as_ivec3() + IVec3::new(7, -12, -5), Some("blue lamp")),
        Edit::add_material(cuboid([301.0, 20.0, 0.0], [1.0, 120.0, 60.0]), "brick"),
    ] {
        world.edit(&edit).unwrap();
    }
}

//! A save restores its world exactly, and one that cannot be opened gives a clear error.

use std::path::Path;
use std::time::Duration;

use glam::DVec3;
use terrella::sdf::Sphere;
use terrella::{
    Datum, Edit, Save, SaveFault, Shape, Style, Terrain, TerrainOptions, World, WorldError,
};
use terrella_tests::{mesh_hash, random_edit, rough_moon, shape_hash};

const SITE: DVec3 = DVec3::new(0.0, 260.0, 0.0);

fn settled(world: World) -> Terrain {
    let mut terrain =
        Terrain::new(world, TerrainOptions::default().with_shell_radius(1.1)).unwrap();
    terrain.settle(SITE);
    terrain
}

fn hash(world: World) -> u64 {
    mesh_hash(&settled(world))
}

/// A save of the rough moon with this many edits, written in several goes.
fn edited_save(path: &Path, edits: usize) -> World {
    let (mut world, mut random) = (rough_moon(), fastrand::Rng::with_seed(1));
    let mut save = Save::create(path, &world).unwrap();
    for number in 1..=edits {
        world.edit(&random_edit(&mut random, SITE, 25.0, 8.0)).unwrap();
        save.write(&world).unwrap();
        if number % 50 == 0 {
            save.flush().unwrap();
            assert!(save.holds(&world));
        }
    }
    world
}

/// The fault for which the file does not open. Checks that opening it to read and to write give the
/// same fault, and that neither changes the file.
fn fault(path: &Path) -> SaveFault {
    let before = std::fs::read(path).unwrap();
    let error = Save::open(path).map(drop).unwrap_err();
    assert!(error.to_string().contains(path.file_name().unwrap().to_str().unwrap()));
    match World::open(path).map(drop).unwrap_err() {
        WorldError::Save(same) => assert_eq!(same.to_string(), error.to_string()),
        other => assert!(matches!(error.fault, SaveFault::NotASave), "{other}"),
    }
    assert!(std::fs::read(path).unwrap() == before, "the file was changed");
    error.fault
}

#[test]
fn a_world_that_is_dropped_at_once_comes_back_the_same_and_undone_edits_do_not() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("moon");
    let original = edited_save(&path, 290);
    let (mut save, mut world) = Save::open(&path).unwrap();
    assert_eq!(hash(world.clone()), hash(original.clone()));

    for _ in 0..200 {
        world.edit(&Edit::dig(Shape::sphere(SITE, 30.0))).unwrap();
    }
    save.write(&world).and_then(|()| save.flush()).unwrap();
    assert!((0..200).all(|_| world.undo()));
    save.write(&world).unwrap();
    assert!(matches!(save.write(&original).unwrap_err().fault, SaveFault::OtherWorld));
    drop(save);
    assert_eq!(hash(World::open(&path).unwrap()), hash(original));
}

#[test]
fn the_first_format_still_opens_with_the_same_terrain() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures/format-1");
    for (name, counts, style, viewer, hash) in [
        ("moon", [140, 18], Style::Smooth, SITE, 8_644_662_374_973_563_536),
        ("globe", [5, 20], Style::Smooth, SITE, 18_180_693_569_470_781_499),
        ("tile", [5, 26], Style::Blocky, DVec3::ZERO, 1_083_748_966_680_190_418),
    ] {
        let world = World::open(folder.join(name).with_extension("terrella")).unwrap();
        assert_eq!(([world.edit_count(), world.materials().len()], world.style()), (counts, style));
        let mut terrain = settled(world.with_style(Style::Smooth));
        terrain.settle(viewer);
        assert_eq!(shape_hash(&terrain), hash, "{name}");
    }
}

#[test]
fn flying_100_km_without_editing_does_not_touch_the_save() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("flat");
    let mut terrain = Terrain::new(
        World::preset("flat").unwrap(),
        TerrainOptions::default().with_shell_radius(1.1),
    )
    .unwrap();
    let mut save = Save::create(&path, terrain.world()).unwrap();
    let before = std::fs::read(&path).unwrap();
    for km in 0..=100 {
        let viewer = DVec3::new(f64::from(km) * 1e3, 300.0, 0.0);
        if km % 25 == 0 {
            terrain.settle(viewer);
        } else {
            terrain.update(viewer, Duration::from_secs(1));
        }
        save.write(terrain.world()).unwrap();
    }
    drop(save);
    assert!(before.len() < 100_000 && std::fs::read(&path).unwrap() == before, "{}", before.len());
}

#[test]
fn a_save_from_a_newer_version_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    for (part, latest, header) in [
        ("format", 2, r#"{"format":3,"generator":1,"settings":[]}"#),
        ("generator", 2, r#"{"format":2,"generator":3}"#),
    ] {
        let path = folder.path().join(part);
        edited_save(&path, 3);
        let value = [
            &xxhash_rust::xxh3::xxh3_64(header.as_bytes()).to_le_bytes()[..],
            &lz4_flex::compress_prepend_size(header.as_bytes()),
        ]
        .concat();
        let database = redb::Database::open(&path).unwrap();
        let transaction = database.begin_write().unwrap();
        transaction
            .open_table(redb::TableDefinition::<u64, &[u8]>::new("terrella header"))
            .unwrap()
            .insert(0, &*value)
            .unwrap();
        transaction.commit().unwrap();
        drop(database);
        assert!(
            matches!(fault(&path), SaveFault::TooNew { part: named, found, known, .. } if (named, found, known) == (part, latest + 1, latest))
        );
    }
}

#[test]
fn a_save_that_is_open_elsewhere_or_in_the_way_is_left_alone() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("moon");
    let world = edited_save(&path, 3);
    let open = Save::open(&path).unwrap();
    assert!(matches!(fault(&path), SaveFault::InUse));
    assert!(matches!(Save::create(&path, &world).unwrap_err().fault, SaveFault::Exists));
    drop(open);
    assert_eq!(World::open(&path).unwrap().edit_count(), 3);
    assert_eq!(std::fs::read_dir(&folder).unwrap().count(), 1);
}

#[test]
fn a_save_finds_its_map_after_a_move_and_says_when_it_is_missing_or_changed() {
    let folder = tempfile::tempdir().unwrap();
    let at = |path: &str| folder.path().join(path);
    for name in ["old/maps", "old/saves"] {
        std::fs::create_dir_all(at(name)).unwrap();
    }
    std::fs::write(at("old/maps/map.raw"), [1, 0, 2, 0]).unwrap();
    let text = "radius = 90\nelevation = { file = 'map.raw', encoding = 'i16le', size = [2, 1] }";
    Save::create(at("old/saves/moon"), &World::from_toml(text, at("old/maps")).unwrap()).unwrap();

    std::fs::rename(at("old"), at("new")).unwrap();
    assert_eq!(World::open(at("new/saves/moon")).unwrap().distance(DVec3::Y * 91.5), 0.0);
    std::fs::rename(at("new/maps/map.raw"), at("map.raw")).unwrap();
    assert!(
        matches!(fault(&at("new/saves/moon")), SaveFault::MapMissing(map) if map.ends_with("map.raw"))
    );
    for changed in [&[1, 0, 3, 0][..], &[1]] {
        std::fs::write(at("new/maps/map.raw"), changed).unwrap();
        assert!(matches!(fault(&at("new/saves/moon")), SaveFault::MapChanged(_)));
    }
    std::fs::rename(at("map.raw"), at("new/saves/map.raw")).unwrap();
    assert!(World::open(at("new/saves/moon")).is_ok());
}

#[test]
fn a_custom_field_is_given_again_to_open_its_save() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("custom");
    let untouched = || {
        World::from_field(Sphere::new(DVec3::ZERO, 9.0), Datum::Sphere { radius: 9.0 }, 1.0)
            .unwrap()
    };
    let mut world = untouched();
    world.edit(&Edit::dig(Shape::sphere(DVec3::ZERO, 3.0))).unwrap();
    Save::create(&path, &world).unwrap();
    assert!(matches!(fault(&path), SaveFault::NeedsField));
    assert_eq!(Save::open_onto(&path, untouched()).unwrap().1.distance(DVec3::ZERO), 3.0);
}

#[test]
fn edits_are_made_again_on_a_custom_field_that_has_changed() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("custom");
    let ball = |radius| {
        World::from_field(Sphere::new(DVec3::ZERO, radius), Datum::Sphere { radius: 20.0 }, 1.0)
            .unwrap()
    };
    let edited = |mut world: World| {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..100 {
            world.edit(&random_edit(&mut random, DVec3::Y * 20.0, 5.0, 4.0)).unwrap();
        }
        world
    };
    Save::create(&path, &edited(ball(20.0))).unwrap();
    let (mut save, mut world) = Save::open_onto(&path, ball(22.0)).unwrap();
    assert_eq!(hash(world.clone()), hash(edited(ball(22.0))));
    world.edit(&Edit::dig(Shape::sphere(DVec3::ZERO, 3.0))).unwrap();
    save.write(&world).unwrap();
    drop(save);
    assert_eq!(hash(Save::open_onto(&path, ball(22.0)).unwrap().1), hash(world));
}

#[test]
fn nothing_is_acknowledged_or_written_once_the_file_is_not_the_save() {
    let folder = tempfile::tempdir().unwrap();
    let [path, older, spare] = ["moon", "older", "spare"].map(|name| folder.path().join(name));
    let tamperings: [&dyn Fn() -> std::io::Result<()>; 4] = [
        &|| std::fs::copy(&path, &spare).and_then(|_| std::fs::rename(&spare, &path)),
        &|| std::fs::copy(&older, &path).map(drop),
        &|| std::fs::rename(&path, &spare),
        &|| std::fs::remove_file(&path),
    ];
    edited_save(&older, 3);
    for tamper in tamperings {
        std::fs::copy(&older, &path).unwrap();
        let (mut save, mut world) = Save::open(&path).unwrap();
        let mut dig = || {
            world.edit(&Edit::dig(Shape::sphere(SITE, 3.0))).unwrap();
            save.write(&world).and_then(|()| save.flush())
        };
        dig().unwrap();
        tamper().unwrap();
        let theirs = std::fs::read(&path).ok();
        assert!(matches!(dig().unwrap_err().fault, SaveFault::Replaced) && !save.holds(&world));
        drop(save);
        assert!(std::fs::read(&path).ok() == theirs, "the other file was changed");

        let elsewhere = folder.path().join("elsewhere");
        Save::create(&elsewhere, &world).unwrap();
        assert_eq!(World::open(&elsewhere).unwrap().edit_count(), 5);
        std::fs::remove_file(elsewhere).unwrap();
    }
}

#[test]
fn names_that_look_like_paths_come_back_exactly() {
    let folder = tempfile::tempdir().unwrap();
    let names =
        [r#"file = "a\b""#, r#"texture:"c\new\\x"#, "file=", r"it's \ file = ", "#\"file\":"];
    let tables = names.map(|name| {
        format!(
            "[[material]]\nname = {}\ncolor = [1, 2, 3]\n",
            serde_json::to_string(name).unwrap()
        )
    });
    let text = format!("shape = 'flat' # file = \"\n{}", tables.concat());
    let mut world = World::from_toml(&text, "").unwrap();
    let at = |number: usize| DVec3::new(10.0 * number as f64, 20.0, 0.0);
    for (number, name) in names.iter().enumerate() {
        world.edit(&Edit::add_material(Shape::sphere(at(number), 2.0), *name)).unwrap();
    }
    Save::create(folder.path().join("save"), &world).unwrap();
    let opened = World::open(folder.path().join("save")).unwrap();
    for world in [&world, &opened, &opened.with_settings(opened.settings().unwrap()).unwrap()] {
        for (number, name) in names.iter().enumerate() {
            assert_eq!(world.material(at(number)).unwrap().name, *name);
        }
    }
}

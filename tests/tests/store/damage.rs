//! A damaged save says so, and gives up only what is lost.

use std::path::Path;

use glam::DVec3;
use terrella::sdf::Level;
use terrella::{Edit, Save, SaveFault, Shape, World};

/// The byte of redb's header whose lowest bit says which of two commits is current.
const FLAGS: usize = 9;
const PITS: u32 = 600;

fn pit_middle(number: u32) -> DVec3 {
    DVec3::X * 10.0 * f64::from(number)
}

fn pit(number: u32) -> Edit {
    Edit::dig(Shape::sphere(pit_middle(number), 2.0 + f64::from(number).sqrt() / 20.0))
}

/// The bytes of a save with a row of pits: as a kill would leave it, and closed.
fn saves_of_pits(path: &Path) -> (World, [Vec<u8>; 2]) {
    let mut world = World::preset("flat").unwrap();
    let mut save = Save::create(path, &world).unwrap();
    for number in 0..PITS {
        world.edit(&pit(number)).unwrap();
        if number % 100 == 99 {
            save.write(&world).and_then(|()| save.flush()).unwrap();
        }
    }
    let left_open = std::fs::read(path).unwrap();
    drop(save);
    (world, [left_open, std::fs::read(path).unwrap()])
}

#[test]
fn no_cut_or_flipped_bit_changes_an_answer_without_a_word() {
    let folder = tempfile::tempdir().unwrap();
    let [path, copy, rescued] = ["pits", "copy", "rescued"].map(|name| folder.path().join(name));
    let ((world, files), mut random) = (saves_of_pits(&path), fastrand::Rng::with_seed(1));
    let key = world.lattice().chunk_at(Level(6), DVec3::ONE);
    let brick = world.brick(key);
    let (mut refused, mut partly_read, mut rescues) = (0, 0, 0);
    for whole in files {
        let in_use = Vec::from_iter((0..whole.len()).filter(|&at| ![0, 0xFF].contains(&whole[at])));
        for case in 0..200_u32 {
            let mut bytes = whole.clone();
            match case % 4 {
                0 => bytes.truncate(random.usize(..whole.len())),
                1 => bytes[random.usize(..320)] ^= 1 << random.u8(..8),
                _ => bytes[in_use[random.usize(..in_use.len())]] ^= random.u8(1..),
            }
            std::fs::write(&copy, &bytes).unwrap();
            let is_whole = Save::check(&copy).is_ok_and(|report| report.damage.is_empty());
            let Ok((mut save, mut opened)) = Save::open(&copy) else {
                assert!(!is_whole && std::fs::read(&copy).unwrap() == bytes, "case {case}");
                refused += 1;
                continue;
            };
            assert_eq!(opened.edit_count(), world.edit_count(), "case {case}");
            let agrees = |&at: &DVec3| opened.distance(at) == world.distance(at);
            let right = (0..PITS).map(pit_middle).filter(agrees).count();
            let is_right = right == PITS as usize && opened.brick(key) == brick;
            assert!(is_right || opened.damage().is_some(), "case {case} lost edits in silence");
            assert!(!is_whole || opened.damage().is_none(), "check passed case {case}");
            partly_read += u32::from(!is_right && right > 0);

            if opened.damage().is_some() {
                opened.edit(&pit(0)).unwrap();
                let fault = save.write(&opened).and_then(|()| save.flush()).unwrap_err().fault;
                assert!(matches!(fault, SaveFault::Damaged(_)), "case {case}: {fault}");
            }
            drop(save);
            assert!(std::fs::read(&copy).unwrap() == bytes, "case {case} changed the file");
            if !is_right && rescues < 8 {
                let report = Save::rescue(&copy, &rescued, None).unwrap();
                assert!(report.edits as usize >= right.min(300), "case {case}: {report:?}");
                assert_eq!(report.edits < PITS.into(), !report.damage.is_empty());
                assert_eq!(World::open(&rescued).unwrap().edit_count() as u64, report.edits);
                assert_eq!(Save::check(&rescued).unwrap().damage, [""; 0]);
                std::fs::remove_file(&rescued).unwrap();
                rescues += 1;
            }
        }
    }
    assert!(refused > 50 && partly_read > 10, "{refused} refused, {partly_read} partly read");
}

#[test]
fn whichever_page_is_lost_a_rescue_has_the_edits_of_all_the_others() {
    let folder = tempfile::tempdir().unwrap();
    let [path, rescued] = ["pits", "rescued"].map(|name| folder.path().join(name));
    let (_, [_, whole]) = saves_of_pits(&path);
    let mut counts = Vec::new();
    for page in (4096..whole.len()).step_by(4096).filter(|&page| [1, 2].contains(&whole[page])) {
        let mut bytes = whole.clone();
        bytes[page..page + 64].fill(b'X');
        std::fs::write(&path, bytes).unwrap();
        // Pages of bakes are most of the file, and are not worth a rescue each.
        if !Save::check(&path)
            .is_ok_and(|it| it.damage.iter().all(|part| part.contains("compacting")))
        {
            counts.push(Save::rescue(&path, &rescued, None).map_or(0, |report| report.edits));
            std::fs::remove_file(&rescued).ok();
        }
    }
    // One page has the header, and three at most have edits.
    let count = |wanted: fn(u64) -> bool| counts.iter().filter(|&&count| wanted(count)).count();
    assert!(count(|edits| edits == 0) <= 1 && count(|edits| edits < 600) <= 4, "{counts:?}");
    assert!(count(|edits| edits == 600) >= 3, "{counts:?}");
}

#[test]
fn after_a_kill_no_bit_of_the_header_loses_the_last_commit() {
    let folder = tempfile::tempdir().unwrap();
    let (_, [left_open, _]) = saves_of_pits(&folder.path().join("pits"));
    let copy = folder.path().join("copy");
    for (at, bit) in (FLAGS..32).flat_map(|at| (0..8).map(move |bit| (at, bit))) {
        let mut bytes = left_open.clone();
        bytes[at] ^= 1 << bit;
        std::fs::write(&copy, bytes).unwrap();
        let written = Save::open(&copy).and_then(|(mut save, mut world)| {
            assert_eq!(world.edit_count(), PITS as usize);
            world.edit(&pit(PITS)).unwrap();
            save.write(&world).and_then(|()| save.flush())
        });
        assert!(written.is_ok() || (at, bit) != (FLAGS, 0), "{written:?}");
        if written.is_ok() {
            let report = Save::check(&copy).unwrap();
            assert_eq!(
                (report.edits, report.damage),
                (u64::from(PITS) + 1, Vec::new()),
                "{at}, {bit}"
            );
        }
    }
}

/// The bytes of a save of format 1 that was killed after committing each of `blocks` in turn.
fn killed_format_1(path: &Path, settings: &str, blocks: &[String]) -> Vec<u8> {
    let header =
        serde_json::json!({"format": 1, "generator": 1, "settings": settings, "map": null});
    let database = redb::Database::create(path).unwrap();
    let rows = (0..).zip(blocks).map(|(key, text)| ("terrella edits", key, text.clone()));
    for (table, key, text) in [("terrella header", 0, header.to_string())].into_iter().chain(rows) {
        let checksum = xxhash_rust::xxh3::xxh3_64(text.as_bytes()).to_le_bytes();
        let value = [&checksum[..], &lz4_flex::compress_prepend_size(text.as_bytes())].concat();
        let mut transaction = database.begin_write().unwrap();
        transaction.set_two_phase_commit(true);
        let definition = redb::TableDefinition::<u64, &[u8]>::new(table);
        transaction.open_table(definition).unwrap().insert(key, &*value).unwrap();
        transaction.commit().unwrap();
    }
    std::fs::read(path).unwrap()
}

#[test]
fn nor_does_it_in_format_1() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("old");
    let blocks = [0..128, 128..130].map(|pits| pits.map(|it| format!("{}\n", pit(it))).collect());
    let mut bytes = killed_format_1(&path, "shape = 'flat'", &blocks);
    for _ in 0..2 {
        std::fs::write(&path, &bytes).unwrap();
        assert_eq!(World::open(&path).unwrap().edit_count(), 130);
        bytes[FLAGS] ^= 1;
    }
}

#[test]
fn a_material_that_format_1_knew_by_two_names_is_found_by_both() {
    let folder = tempfile::tempdir().unwrap();
    let (path, names) = (folder.path().join("old"), [r#"file="a\b""#, r#"file="a/b""#]);
    let settings =
        format!("shape = 'flat'\n[[material]]\nname = '{}'\ncolor = [1, 2, 3]", names[0]);
    let lines =
        names.map(|name| format!("{}\n", Edit::paint(Shape::sphere(DVec3::ZERO, 2.0), name)));
    killed_format_1(&path, &settings, &[lines.concat()]);
    let world = World::open(&path).unwrap();
    assert_eq!((world.edit_count(), &*world.materials()[0].name), (2, names[0]));
}

#[test]
fn edits_of_format_1_keep_their_faults_through_migration_and_new_settings() {
    let folder = tempfile::tempdir().unwrap();
    let (path, wall) = (folder.path().join("old"), DVec3::new(2.0, 6.0, 10.0));
    let edits = [
        Edit::add(Shape::cuboid(DVec3::Y * 3.0, wall, Default::default())),
        Edit::smooth(Shape::sphere(DVec3::ZERO, 100.0), 0.0),
    ];
    killed_format_1(&path, "shape = 'flat'", &[format!("{}\n{}\n", edits[0], edits[1])]);
    let has_wall = |world: &World| world.distance(DVec3::Y * 4.0) < 0.0;
    let (mut save, old) = Save::open(&path).unwrap();
    save.compact(&old).unwrap();
    drop(save);

    let (migrated, [mut copy, mut new]) = (
        World::open(&path).unwrap(),
        [(); 2].map(|()| World::from_toml("shape = 'flat'", "").unwrap()),
    );
    migrated.edits_since(0).for_each(|edit| drop(copy.edit(&edit.unwrap()).unwrap()));
    edits.iter().for_each(|edit| drop(new.edit(edit).unwrap()));
    let remade = migrated.with_settings(migrated.settings().unwrap()).unwrap();
    assert_eq!(
        [&old, &migrated, &copy, &remade, &new].map(has_wall),
        [false, false, false, false, true]
    );
}

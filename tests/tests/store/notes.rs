//! A program's own notes in a save.

use glam::DVec3;
use terrella::{Edit, Save, SaveFault, Shape, World};

#[test]
fn notes_outlive_reopening_compacting_and_rescue_and_write_no_edit() {
    let folder = tempfile::tempdir().unwrap();
    let [path, rescued] = ["save", "rescued"].map(|name| folder.path().join(name));
    let mut world = World::preset("flat").unwrap();
    let mut save = Save::create(&path, &world).unwrap();
    let saved = world.clone();
    world.edit(&Edit::dig(Shape::sphere(DVec3::ZERO, 3.0))).unwrap();
    for (name, text) in [("player", "here"), ("gone", "soon"), ("player", "thère"), ("gone", "")] {
        save.set_note(name, text).unwrap();
        assert!(save.holds(&saved));
    }
    let error = save.set_note("long", &"x".repeat(Save::MAX_NOTE_BYTES)).unwrap_err();
    assert!(matches!(error.fault, SaveFault::NotesTooLong));
    drop(save);

    let (mut save, world) = Save::open(&path).unwrap();
    assert_eq!(world.edit_count(), 0);
    save.compact(&world).unwrap();
    drop(save);
    assert_eq!(Save::check(&path).unwrap().damage, [""; 0]);
    Save::rescue(&path, &rescued, None).unwrap();
    for path in [path, rescued] {
        let (save, _) = Save::open(path).unwrap();
        assert_eq!(
            ["player", "gone", "long"].map(|name| save.note(name)),
            [Some("thère".into()), None, None]
        );
    }
}

#[test]
fn a_note_upgrades_a_save_of_format_1_and_keeps_its_edits() {
    let folder = tempfile::tempdir().unwrap();
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/fixtures/format-1"))
        .unwrap()
        .flatten()
    {
        std::fs::copy(entry.path(), folder.path().join(entry.file_name())).unwrap();
    }
    let path = folder.path().join("moon.terrella");
    let (mut save, before) = Save::open(&path).unwrap();
    assert!(save.needs_upgrade());
    save.set_note("player", "here").unwrap();
    save.flush().unwrap();
    assert!(!save.needs_upgrade());
    drop(save);
    let (save, after) = Save::open(&path).unwrap();
    assert_eq!(
        (save.note("player"), after.edit_count()),
        (Some("here".into()), before.edit_count())
    );
}

#[test]
fn damaged_notes_cost_no_edit_and_the_next_note_mends_them() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("save");
    let dig =
        |world: &mut World| drop(world.edit(&Edit::dig(Shape::sphere(DVec3::ZERO, 3.0))).unwrap());
    let mut world = World::preset("flat").unwrap();
    dig(&mut world);
    Save::create(&path, &world).unwrap().set_note("player", "by the old oak").unwrap();
    let mut bytes = std::fs::read(&path).unwrap();
    let places: Vec<_> =
        (0..bytes.len()).filter(|&at| bytes[at..].starts_with(b"old oak")).collect();
    places.into_iter().for_each(|at| bytes[at] ^= 1);
    std::fs::write(&path, bytes).unwrap();
    assert!(Save::check(&path).unwrap().damage.concat().contains("its notes"));

    let (mut save, mut world) = Save::open(&path).unwrap();
    assert_eq!(save.note("player"), None);
    dig(&mut world);
    save.write(&world).and_then(|()| save.flush()).unwrap();
    save.set_note("player", "at home").and_then(|()| save.flush()).unwrap();
    drop(save);
    let report = Save::check(&path).unwrap();
    assert_eq!((report.edits, report.damage.len()), (2, 0));
    assert_eq!(Save::read_note(&path, "player").unwrap(), "at home");
}

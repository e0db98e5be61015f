//! Edits that are carried onto other ground.

use glam::{DVec3, IVec3};
use terrella::sdf::Aabb;
use terrella::{Edit, Save, Shape, World};
use terrella_tests::rough_moon;

use crate::{SITE, any_edit};

#[test]
fn moved_edits_give_what_making_them_there_gives_and_undo_by_the_same_strokes() {
    let folder = tempfile::tempdir().unwrap();
    let [from, to] = ["from", "to"].map(|name| folder.path().join(name));
    let mut old = rough_moon();
    let revised =
        old.with_settings(&old.settings().unwrap().replace("seed = ", "seed = 1")).unwrap();
    let (mut wanted, mut random) = (revised.clone(), fastrand::Rng::with_seed(4));
    for number in 0..60_u32 {
        let edit = if number % 9 == 8 { Edit::undo() } else { any_edit(&mut random) };
        for world in [&mut old, &mut wanted] {
            if number % 4 == 0 { world.edit(&edit) } else { world.extend_stroke(&edit) }.unwrap();
        }
    }
    Save::create(&from, &old).unwrap().set_note("player", "here").unwrap();
    let bytes = std::fs::read(&from).unwrap();

    assert_eq!(Save::move_edits(&from, revised, &to).unwrap(), old.edit_count());
    let (save, mut moved) = Save::open(&to).unwrap();
    assert_eq!((save.note("player"), std::fs::read(&from).unwrap()), (Some("here".into()), bytes));
    let checksum = |world: &World| world.checksum(Aabb::around(SITE, DVec3::splat(40.0))).unwrap();
    assert_ne!(checksum(&moved), checksum(&old));
    for _ in 0..3 {
        assert_eq!(
            (checksum(&moved), moved.last_edit_bounds()),
            (checksum(&wanted), wanted.last_edit_bounds())
        );
        assert!(moved.undo() && wanted.undo());
    }
}

#[test]
fn thousands_of_edits_move_and_one_that_does_not_fit_leaves_no_file() {
    let folder = tempfile::tempdir().unwrap();
    let [from, to] = ["from", "to"].map(|name| folder.path().join(name));
    let mut old = World::preset("flat").unwrap();
    for number in 0..5000 {
        old.edit(&Edit::dig(Shape::sphere(DVec3::X * f64::from(number) * 3.0, 1.0))).unwrap();
    }
    old.edit(&Edit::set_block(IVec3::Y, Some("brick"))).unwrap();
    drop(Save::create(&from, &old).unwrap());
    let onto = |text| {
        Save::move_edits(&from, World::from_toml(text, "").unwrap(), &to)
            .map_err(|it| it.to_string())
    };

    let error = onto("shape = 'flat'\nmaterial = [{ name = 'clay', color = '#987' }]").unwrap_err();
    assert!(
        error.contains("edit 5000 does not fit: there is no material called \"brick\""),
        "{error}"
    );
    assert!(
        onto("shape = 'flat'\nvoxel_size = 2")
            .unwrap_err()
            .contains("needs a voxel_size of 1, not 2")
    );
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);

    assert_eq!(onto("shape = 'flat'\nseed = 5"), Ok(5001));
    assert!(onto("shape = 'flat'").unwrap_err().contains("a file of this name already"));
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 2);
    let (report, moved) = (Save::check(&to).unwrap(), World::open(&to).unwrap());
    assert_eq!((report.edits, report.damage.len()), (5001, 0));
    assert!([3.0, 9000.0, 14997.0].iter().all(|&x| moved.distance(DVec3::X * x) > 0.9));
}

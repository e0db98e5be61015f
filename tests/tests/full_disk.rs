//! Saving to a disk that fills up. The limit on file size applies to the whole process, so this
//! test has a binary of its own.

#![cfg(unix)]

use glam::DVec3;
use terrella::{Edit, Save, SaveFault, Shape, World};

/// Makes writes past `bytes` into any file fail, as they do on a full disk.
#[expect(unsafe_code, reason = "the standard library cannot set limits")]
fn limit_files_to(bytes: libc::rlim_t) {
    // SAFETY: both calls only change settings of the process, from valid arguments.
    unsafe {
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
        assert_eq!(
            libc::setrlimit(
                libc::RLIMIT_FSIZE,
                &libc::rlimit { rlim_cur: bytes, rlim_max: libc::RLIM_INFINITY }
            ),
            0
        );
    }
}

/// One test, because two would run at once under each other's limit.
#[test]
fn a_full_disk_is_reported_and_damages_nothing() {
    edits_can_be_saved_later_or_elsewhere();
    a_migration_leaves_the_old_save_whole();
}

fn a_migration_leaves_the_old_save_whole() {
    let folder = tempfile::tempdir().unwrap();
    let (path, old) =
        (folder.path().join("moon"), include_bytes!("../fixtures/format-1/moon.terrella"));
    std::fs::write(&path, old).unwrap();
    let map = include_bytes!("../fixtures/format-1/map.raw");
    std::fs::write(folder.path().join("map.raw"), map).unwrap();
    let (mut save, mut world) = Save::open(&path).unwrap();
    world.edit(&Edit::dig(Shape::sphere(DVec3::ZERO, 2.0))).unwrap();
    let mut failures = 0;
    for bytes in (12..).map(|power| 1 << power) {
        limit_files_to(bytes);
        let Err(error) = save.write(&world).and_then(|()| save.flush()) else { break };
        assert!(matches!(error.fault, SaveFault::Io(_)), "{error}");
        assert!(
            std::fs::read(&path).unwrap() == old
                && std::fs::read_dir(&folder).unwrap().count() == 2
        );
        failures += 1;
    }
    limit_files_to(libc::RLIM_INFINITY);
    drop(save);
    let report = Save::check(&path).unwrap();
    assert_eq!((report.format, report.edits, report.damage.len()), (2, 141, 0));
    assert!(failures > 4);
}

fn edits_can_be_saved_later_or_elsewhere() {
    let folder = tempfile::tempdir().unwrap();
    let [path, copy, elsewhere] =
        ["pits", "copy", "elsewhere"].map(|name| folder.path().join(name));
    let (mut world, mut random) = (World::preset("flat").unwrap(), fastrand::Rng::with_seed(1));
    let mut dig = |world: &mut World| {
        for _ in 0..500 {
            world
                .edit(&Edit::dig(Shape::sphere(
                    DVec3::new(random.f64(), random.f64(), random.f64()),
                    2.0,
                )))
                .unwrap();
        }
    };
    dig(&mut world);
    let mut save = Save::create(&path, &world).unwrap();

    limit_files_to(std::fs::metadata(&path).unwrap().len() * 4);
    let error = std::iter::repeat_with(|| {
        dig(&mut world);
        save.write(&world).and_then(|()| save.flush())
    })
    .take(100)
    .find_map(Result::err)
    .expect("the disk never filled");
    assert!(matches!(error.fault, SaveFault::Io(_)) && !save.holds(&world), "{error}");
    limit_files_to(10_000);
    assert!(matches!(Save::create(&elsewhere, &world).unwrap_err().fault, SaveFault::Io(_)));
    assert_eq!(std::fs::read_dir(&folder).unwrap().count(), 1, "half a file was left");

    limit_files_to(libc::RLIM_INFINITY);
    std::fs::copy(&path, &copy).unwrap();
    assert_eq!(World::open(&copy).unwrap().edit_count(), world.edit_count() - 500);
    Save::create(&elsewhere, &world).unwrap();
    save.flush().unwrap();
    drop(save);
    for path in [path, elsewhere] {
        assert_eq!(World::open(path).unwrap().edit_count(), world.edit_count());
    }
}

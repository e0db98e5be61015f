//! No command harms a file that it was not told to write, or passes over what was typed in silence.

use std::os::unix::fs::{PermissionsExt, symlink};
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::Command;

use terrella::World;

use crate::bad_input::assert_refused;
use crate::{Pixels, demo, folder_with, json, stdout};

const PIT: &str = r#"{"op": "dig", "shape": "sphere", "center": [0, 0, 0], "radius": 2}"#;
const SLAB: &str = "export flat --box -4,-4,-4,4,4,4 --out";

fn grey_png() -> Vec<u8> {
    let mut file = Vec::new();
    let mut writer = png::Encoder::new(&mut file, 8, 4).write_header().unwrap();
    writer.write_image_data(&[9; 32]).unwrap();
    writer.finish().unwrap();
    file
}

/// Each name in `folder`, with what reading it gives.
fn contents(folder: impl AsRef<Path>) -> Vec<(String, Vec<u8>)> {
    let entries = std::fs::read_dir(folder).unwrap().map(Result::unwrap).map(|entry| {
        (entry.file_name().into_string().unwrap(), std::fs::read(entry.path()).unwrap_or_default())
    });
    let mut all: Vec<_> = entries.collect();
    all.sort();
    all
}

#[track_caller]
fn assert_warns(command: &mut Command, words: &str) {
    let output = command.output().unwrap();
    let log = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success() && log.contains("WARN") && log.contains(words), "{log}");
}

#[test]
fn no_command_writes_over_a_file_that_it_reads_by_any_name() {
    let world = b"radius = 50\nelevation.file = 'map.png'\ncolor_map.file = '09-dug.png'
        material = [{ name = 'a', color = [1, 2, 3], texture = 'brick.png' }]";
    let png = grey_png();
    let folder = folder_with(&[
        ("world.obj", world),
        ("map.png", &png),
        ("09-dug.png", &png),
        ("brick.png", &png),
        ("none", b""),
    ]);
    let path = |name| folder.path().join(name);
    stdout(&mut demo(&folder, "edit save.png --world world.obj --edits none"));
    symlink("map.png", path("soft.stl")).unwrap();
    symlink(".", path("here")).unwrap();
    std::fs::hard_link(path("save.png"), path("hard.glb")).unwrap();
    let before = contents(&folder);
    for line in [
        "render save.png --out map.png",
        "render save.png --out here/./09-dug.png",
        "render save.png --out save.png",
        "render world.obj --out brick.png",
        "export world.obj --out world.obj",
        "export world.obj --out soft.stl",
        "export save.png --out hard.glb",
        "tour save.png --out here",
    ] {
        assert_refused(&mut demo(&folder, line), &["is read from that file"]);
    }
    for line in [
        "rescue save.png --out map.png",
        "rescue save.png --out hard.glb",
        "edit map.png --edits none",
    ] {
        assert_refused(&mut demo(&folder, line), &[]);
    }
    assert!(contents(&folder) == before);
}

#[test]
fn a_replaced_file_keeps_its_permissions_and_links_and_its_neighbours_are_left_alone() {
    let folder = folder_with(&[("a.obj", b"old"), ("a.obj.part", b"mine")]);
    let path = |name| folder.path().join(name);
    let mode = |name| path(name).metadata().unwrap().permissions().mode() & 0o777;
    std::fs::set_permissions(path("a.obj"), PermissionsExt::from_mode(0o640)).unwrap();
    symlink("a.obj", path("link.obj")).unwrap();
    symlink("new.obj", path("dangling.obj")).unwrap();
    for name in ["link.obj", "dangling.obj"] {
        stdout(demo(&folder, SLAB).arg(name));
        assert!(path(name).is_symlink() && path(name).metadata().unwrap().len() > 1000);
    }
    assert_eq!((mode("a.obj"), mode("new.obj")), (0o640, mode("a.obj.part")));
    assert_eq!(std::fs::read(path("a.obj.part")).unwrap(), b"mine");
    assert_eq!(contents(&folder).len(), 5);
}

#[test]
fn two_exports_to_one_name_leave_one_of_them_whole() {
    let folder = folder_with(&[]);
    let lines =
        [100, 101].map(|side| format!("export flat --box -{side},-4,-99,99,4,99 --out a.obj"));
    let read = || std::fs::read(folder.path().join("a.obj")).unwrap();
    let alone = lines.each_ref().map(|line| (stdout(&mut demo(&folder, line)), read()).1);
    let running = lines.map(|line| demo(&folder, &line).spawn().unwrap());
    assert_eq!(running.map(|mut export| export.wait().unwrap().success()), [true; 2]);
    assert!(alone.contains(&read()) && contents(&folder).len() == 1);
}

#[test]
fn an_interrupted_export_leaves_the_old_file_and_no_other() {
    for signal in [2, 15] {
        let folder = folder_with(&[("a.obj", b"old")]);
        let line = "export flat --box -250,-4,-250,250,4,250 --out a.obj";
        let mut export = demo(&folder, line).spawn().unwrap();
        while std::fs::read_dir(&folder).unwrap().count() == 1 {
            assert!(export.try_wait().unwrap().is_none(), "it wrote no temporary file");
            std::thread::sleep(std::time::Duration::from_millis(1));
        }
        let kill = format!("kill -{signal} {}", export.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        assert_eq!(export.wait().unwrap().signal(), Some(signal));
        assert!(contents(&folder) == [("a.obj".into(), b"old".into())]);
    }
}

#[test]
fn what_is_typed_and_not_used_gets_a_warning() {
    let twice = format!("\n{}", PIT.replace('}', r#", "radius": 5}"#));
    let folder =
        folder_with(&[("none", b""), ("twice", twice.as_bytes()), ("blocks", b"radius = 9")]);
    for line in ["edit s --world flat --edits none"; 2]
        .into_iter()
        .chain(["edit s --world ./s --edits none"])
    {
        stdout(&mut demo(&folder, line));
    }
    for (line, words) in [
        ("edit s --world asteroid --edits none", "asteroid is not used"),
        ("edit s --world gone.toml --edits none", "gone.toml is not used"),
        ("edit s --edits twice", "line 2 of the edit list gives `radius` more than once"),
        ("probe blocks --at 0,0", "./blocks"),
        ("probe flat --at 0,0 --quality high", "--quality"),
        ("check s --style blocky", "--style"),
        (&format!("{SLAB} a.obj --lod-bias 1"), "--lod-bias"),
        ("render flat --size 8x8 --shell-radius 1.1 --out a.jpg", "a.jpg will hold a PNG"),
    ] {
        assert_warns(&mut demo(&folder, line), words);
    }
    assert_eq!(json(&mut demo(&folder, "probe s --point 0,0,0"))["distance"], 5.0);
    assert_eq!(Pixels::from_png(folder.path().join("a.jpg")).width, 8);
}

#[test]
fn a_command_that_fails_before_its_first_edit_leaves_no_new_save() {
    let (unfit, late) = (PIT.replace("dig", "paint"), format!("\n\n{PIT}\nnonsense"));
    let folder = folder_with(&[
        ("bad", b"nonsense"),
        ("blank-then-bad", b"\n \nnonsense"),
        ("unfit", unfit.as_bytes()),
        ("late", late.as_bytes()),
        ("blank", b"\n\n"),
    ]);
    let before = contents(&folder);
    for list in ["bad", "blank-then-bad", "unfit"] {
        assert_refused(demo(&folder, "edit s --world flat --edits").arg(list), &["line"]);
    }
    assert_refused(&mut demo(&folder, "flat --save s"), &["display"]);
    assert!(contents(&folder) == before);

    assert_eq!(json(&mut demo(&folder, "edit b --world flat --edits blank"))["saved"], 2);
    assert!(!demo(&folder, "edit s --world flat --edits late").output().unwrap().status.success());
    let mut world = World::open(folder.path().join("s")).unwrap();
    assert!(world.edit_count() == 1 && world.undo() && folder.path().join("b").is_file());
}

#[test]
fn a_shaft_past_the_centre_or_right_through_can_be_dropped_into() {
    let shaft = |end| {
        format!(
            r#"{{"op": "dig", "shape": "capsule", "from": [0, 0, {end}], "to": [0, 0, 70], "radius": 4}}"#
        )
    };
    let (deep, through) = (shaft(-20), shaft(-70));
    let folder = folder_with(&[
        ("w", b"radius = 50"),
        ("deep", deep.as_bytes()),
        ("through", through.as_bytes()),
    ]);
    stdout(&mut demo(&folder, "edit a --world w --edits deep"));
    let elevation = json(&mut demo(&folder, "probe a --at 0,0"))["elevation"].as_f64().unwrap();
    let cube = json(&mut demo(&folder, "drop a --at 0,0,1 --seconds 1"))["position"][2].as_f64();
    assert!((elevation + 74.0).abs() < 0.01 && (cube.unwrap() + 23.0 - 4.9).abs() < 0.2);

    stdout(&mut demo(&folder, "edit b --world w --edits through"));
    assert_warns(&mut demo(&folder, "drop b --at 0,0,1 --seconds 5"), "elevation 0");
    assert_refused(&mut demo(&folder, "probe b --at 0,0"), &["no ground"]);
}

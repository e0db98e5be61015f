//! Each mistake gets one message that names its cause, and no panic.

use std::process::Command;

use crate::{demo, folder_with};

#[track_caller]
pub(crate) fn assert_refused(command: &mut Command, causes: &[&str]) {
    let output = command.output().unwrap();
    let message = String::from_utf8_lossy(&output.stderr);
    assert!(
        matches!(output.status.code(), Some(1 | 2)),
        "{command:?}: {:?}, {message}",
        output.status
    );
    assert!(
        output.stdout.is_empty() && message.matches("error:").count() == 1,
        "{command:?}: {message}"
    );
    for cause in causes {
        assert!(message.contains(cause), "{command:?}: no {cause:?} in {message}");
    }
}

#[test]
fn bad_world_files() {
    let raw = "radius = 9\n[elevation]\nfile = 'map.img'\nencoding = 'i16le'\n";
    let cases: &[(&str, &[&str])] = &[
        ("radius = 5\nseed = = 1", &["world.toml", "line 2"]),
        ("radius = 'big'", &["line 1", "big"]),
        ("radious = 5", &["line 1", "radious"]),
        ("", &["radius"]),
        ("radius = 5\n[air]\ndensity = -1", &["air density", "-1"]),
        ("radius = 5\n[sea]\nlevel = nan", &["sea level", "NaN"]),
        ("radius = 5\n[light]\nhour = 25", &["hour", "25"]),
        ("radius = 5\n[arches]\nspacing = 9\nradius = 5", &["arches", "spacing"]),
        ("radius = 5\n[[noise]]\nwavelength = 9\namplitude = 1\nheights = [2, 2]", &["heights"]),
        (
            "radius = 5\nscatter = [{ kind = 'rock', on = ['moss'], spacing = 1, size = [1, 2], color = [0, 0, 0] }]",
            &["scatter layer 1", "moss"],
        ),
        ("radius = nan", &["radius", "NaN"]),
        ("radius = -5", &["radius", "-5"]),
        ("radius = inf", &["radius", "inf"]),
        ("radius = 1e30", &["too large"]),
        ("radius = 5\nshape = 'flat'", &["flat", "radius"]),
        ("radius = 5\nvoxel_size = 0", &["voxel_size"]),
        ("radius = 5\n[[noise]]\nwavelength = 0\namplitude = 1", &["noise layer 1", "wavelength"]),
        ("radius = 5\n[[noise]]\nwavelength = 9\namplitude = nan", &["amplitude"]),
        (
            "radius = 5\n[[noise]]\nwavelength = 9\namplitude = 1\noctaves = 99999",
            &["octaves", "32"],
        ),
        ("radius = 5\n[[material]]\nname = 'a'\ncolor = [1, 2, 3]\nslope = [9, 1]", &["slope"]),
        (&format!("{raw}size = [4, 4]"), &["map.img", "10 bytes", "32"]),
        (&format!("{raw}size = [4000000000, 4000000000]"), &["map.img", "pixels"]),
        (raw, &["map.img", "size"]),
        ("radius = 9\n[elevation]\nfile = 'gone.png'", &["gone.png", "No such file"]),
        ("radius = 9\n[elevation]\nfile = 'text.png'", &["text.png", "PNG"]),
    ];
    for (text, causes) in cases {
        let folder = folder_with(&[
            ("world.toml", text.as_bytes()),
            ("map.img", &[0; 10]),
            ("text.png", b"not a picture"),
        ]);
        assert_refused(&mut demo(&folder, "probe world.toml --at 0,0"), causes);
    }
}

#[test]
fn bad_arguments() {
    let folder = folder_with(&[("binary.toml", &[0xFF, 0, 0x80])]);
    let cases: &[(&str, &[&str])] = &[
        ("probe gone.toml --at 0,0", &["gone.toml", "No such file"]),
        ("probe binary.toml --at 0,0", &["binary.toml", "UTF-8"]),
        ("probe tera --at 0,0", &["tera", "terra, giant"]),
        ("probe flat --at 91,0", &["latitude"]),
        ("probe flat --point 1,nan,0", &["nan"]),
        ("render flat --at 1,2 --out a.png", &["3 numbers"]),
        ("render flat --size 0x9 --out a.png", &["0x9"]),
        ("render flat --size 99999x9 --out a.png", &["99999x9"]),
        ("render flat --threads 0 --out a.png", &["threads"]),
        ("render flat --shell-radius 1 --out a.png", &["shell radius"]),
        ("render flat --size 9x9 --out gone/a.png", &["gone/a.png"]),
        ("export flat --out a.xyz", &["a.xyz", ".obj"]),
        ("flat", &["display"]),
    ];
    for (line, causes) in cases {
        assert_refused(&mut demo(&folder, line), causes);
    }
}

#[test]
fn a_missing_vulkan_driver() {
    let folder = folder_with(&[]);
    let mut command = demo(&folder, "render flat --out a.png");
    command.env("VK_ICD_FILENAMES", "none.json").env("VK_DRIVER_FILES", "none.json");
    assert_refused(&mut command, &["Vulkan", "mesa-vulkan-drivers"]);
    assert_eq!(std::fs::read_dir(&folder).unwrap().count(), 0);
}

//! Checks against real maps. They are not ours to commit, so `TERRELLA_DATA` names their folder;
//! docs/testing.md lists the files. Without it these tests have nothing to read, and say so.

use std::path::PathBuf;

use crate::{Pixels, demo, folder_with, json, stdout};

fn data_folder() -> Option<PathBuf> {
    let folder = std::env::var_os("TERRELLA_DATA").map(PathBuf::from);
    if folder.is_none() {
        eprintln!("skipped: TERRELLA_DATA is not set");
    }
    folder
}

#[test]
fn probe_finds_the_landmarks() {
    let Some(data) = data_folder() else { return };
    let on_earth = |row: f64, column: f64| {
        format!(
            "{},{}",
            90.0 - (row + 0.5) * 180.0 / 1024.0,
            (column + 0.5) * 360.0 / 1536.0 - 180.0
        )
    };
    for (world, place, elevation, tolerance) in [
        ("moon", "-70.375,187.625".into(), -8878.5, 0.001),
        ("moon", "5.375,-158.625".into(), 10504.0, 0.001),
        ("earth", on_earth(447.0, 1374.0), -9674.0, 0.001),
        ("earth", on_earth(311.0, 1112.0), 5968.0, 0.001),
        ("earth", "90,0".into(), -4200.0, 100.0),
        ("earth", "-90,123".into(), 2800.0, 100.0),
    ] {
        let answer = json(&mut demo(&data, &format!("probe {world}.toml --at {place}")));
        assert!(
            (answer["elevation"].as_f64().unwrap() - elevation).abs() < tolerance,
            "{world} at {place}: {answer}"
        );
    }
}

#[test]
fn africa_is_not_mirrored() {
    let Some(data) = data_folder() else { return };
    let folder = folder_with(&[]);
    stdout(
        demo(&folder, "render --at 0,20,8000000 --look 0,-90 --size 400x400 --out earth.png")
            .arg(data.join("earth.toml")),
    );
    let picture = Pixels::from_png(folder.path().join("earth.png"));
    let is_sea = |[red, _, blue]: [u8; 3]| blue > red + 30;
    // The bulge of West Africa, and the places that it would land on if it were flipped.
    assert!(
        !is_sea(picture.at(95, 150)) && is_sea(picture.at(350, 170)) && is_sea(picture.at(95, 250))
    );
}

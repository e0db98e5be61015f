//! Checks against real maps. They are not ours to commit, so `TERRELLA_DATA` names their folder;
//! docs/contributing.md lists the files. They are ignored unless asked for, as `scripts/test` does
//! when the variable is set, and then they fail without the data.

use std::path::PathBuf;

use glam::{DVec2, DVec3, IVec2, IVec3};
use terrella::sdf::indices_between;
use terrella::{Edit, Model, World};

use crate::{Pixels, demo, folder_with, json, manual, stdout};

fn data_folder() -> PathBuf {
    std::env::var_os("TERRELLA_DATA").expect("TERRELLA_DATA must name the folder of maps").into()
}

#[test]
#[ignore = "needs the real maps and models in TERRELLA_DATA"]
fn probe_finds_the_landmarks() {
    let data = data_folder();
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
#[ignore = "needs the real maps and models in TERRELLA_DATA"]
fn africa_is_not_mirrored() {
    let data = data_folder();
    let folder = folder_with(&[]);
    stdout(
        demo(
            &folder,
            "render --at 0,20,8000000 --look 0,-90 --size 400x400 --without clouds --out earth.png",
        )
        .arg(data.join("earth.toml")),
    );
    let picture = Pixels::from_png(folder.path().join("earth.png"));
    let is_sea = |[_, green, blue]: [u8; 3]| blue > green + 20;
    // The bulge of West Africa, and the places that it would land on if it were flipped.
    assert!(
        !is_sea(picture.at(95, 150)) && is_sea(picture.at(350, 170)) && is_sea(picture.at(95, 250))
    );
}

#[test]
#[ignore = "needs the real maps and models in TERRELLA_DATA"]
fn mount_washington_is_where_it_is_on_earth() {
    let data = data_folder();
    let folder = folder_with(&[(
        "tile.toml",
        format!("shape = 'flat'\nelevation.file = {:?}", data.join("N44W072.hgt")).as_bytes(),
    )]);
    let answer = json(&mut demo(
        &folder,
        &format!("probe tile.toml --at {},{}", 45.0 - 875.0 / 1200.0, 836.0 / 1200.0 - 72.0),
    ));
    assert!((answer["elevation"].as_f64().unwrap() - 1908.0).abs() < 0.001, "{answer}");

    std::fs::copy(data.join("N44W072.hgt"), folder.path().join("N44W072.hgt")).unwrap();
    manual::follow(manual::getting_started().1, folder.path());
    assert!(folder.path().join("washington.png").exists());
}

#[test]
#[ignore = "needs the real maps and models in TERRELLA_DATA"]
fn real_models_have_their_voxels_and_the_axes_are_upright_and_not_mirrored() {
    let data = data_folder();
    let open = |name: &str| Model::open(data.join(format!("{name}.vox"))).unwrap();
    let counts = ["dotvox_metal-material", "mmmm_obj_house1", "mmmm_scene_church1"]
        .map(|name| open(name).voxel_count());
    assert_eq!(counts, [20, 69_542, 181_774]);

    // Three copies of one model lie along each axis from a fourth, whose middle is 16 up.
    let (axes, mut world) = (open("dotvox_axes"), World::preset("flat").unwrap());
    assert_eq!(axes.voxel_count(), 3 * (920 + 1640 + 1480) + 332);
    world.edit(&Edit::stamp(&axes, DVec3::Y * 200.0, 0.0)).unwrap();
    let solid = indices_between(IVec3::new(-150, 50, -150), IVec3::new(150, 350, 150))
        .filter(|at| at % 2 == IVec3::ZERO);
    let solid: Vec<_> = solid
        .filter_map(|at| Some((at.as_dvec3(), world.material(at.as_dvec3())?.color)))
        .collect();
    let mut colors: Vec<_> = solid.iter().map(|&(_, color)| color).collect();
    colors.sort_unstable();
    colors.dedup();
    let middle = |color| {
        let points: Vec<_> =
            solid.iter().filter(|&&(_, other)| other == color).map(|&(point, _)| point).collect();
        points.iter().sum::<DVec3>() / points.len() as f64
    };
    let middles: Vec<_> = colors.into_iter().map(middle).collect();
    let arms = [DVec3::X * 173.0, DVec3::NEG_Z * 188.0, DVec3::Y * 115.0];
    let has_arms = |origin: &DVec3| {
        arms.iter().all(|arm| middles.iter().any(|middle| middle.distance(origin + arm) < 15.0))
    };
    assert!(middles.iter().any(has_arms), "{middles:?}");
}

/// `values`, a square of `side`, less a Gaussian blur of 3 pixels. A rim of 9 is dropped.
fn fine_part(values: &[f64], side: usize) -> Vec<f64> {
    let weights: Vec<_> =
        (-9..=9).map(|step: i32| (-f64::from(step * step) / 18.0).exp()).collect();
    let blur = |values: &[f64], stride: usize| -> Vec<f64> {
        let near =
            |at: usize| values[at..].iter().step_by(stride).zip(&weights).map(|(a, b)| a * b);
        (0..values.len()).map(|at| near(at).sum::<f64>() / weights.iter().sum::<f64>()).collect()
    };
    let blurred = blur(&blur(values, 1), side);
    let inner = (0..side - 18).flat_map(|y| (0..side - 18).map(move |x| y * side + x));
    inner.map(|at| values[at + 9 * side + 9] - blurred[at]).collect()
}

#[test]
#[ignore = "needs the real maps and models in TERRELLA_DATA"]
fn the_moon_from_orbit_has_the_fine_slopes_of_its_map() {
    const RADIUS: f64 = 1_737_400.0;
    const SIDE: usize = 500;
    // Nearer the limb than this radius, one pixel of the picture spans several of the map.
    const DISC: f64 = 240.0;
    let map = data_folder().join("moon_ldem_4.img");
    let text =
        format!("radius = {RADIUS}\nelevation = {{ file = {map:?}, scale = 1.5, west = 0 }}");
    let folder = folder_with(&[("moon.toml", text.as_bytes())]);
    let bytes = std::fs::read(map).unwrap();
    let height = |at: DVec2| {
        let pixel = |at: IVec2| {
            f64::from(i16::from_le_bytes(bytes.as_chunks().0[(at.y * 1440 + at.x) as usize]))
        };
        let corners =
            [IVec2::ZERO, IVec2::X, IVec2::Y, IVec2::ONE].map(|step| at.as_ivec2() + step);
        corners
            .map(|it| 1.5 * pixel(it) * (1.0 - (at - it.as_dvec2()).abs()).element_product())
            .iter()
            .sum::<f64>()
    };
    let correlation = |flags: &str| {
        let view = "--eye 0,0,-3474800 --look 0,-90 --view normals --quality high --size 960x540";
        stdout(&mut demo(&folder, &format!("render moon.toml {view} {flags} --out n.png")));
        let picture = Pixels::from_png(folder.path().join("n.png"));
        let slopes = |at: usize| {
            let [x, y] = [480 + at % SIDE, 270 + at / SIDE].map(|it| it - SIDE / 2);
            let across = (DVec2::new(479.5 - x as f64, 269.5 - y as f64) / 270.0)
                * 30_f64.to_radians().tan();
            if across.length() > 0.56 {
                return (0.0, 0.0);
            }
            let ray = across.extend(1.0).normalize();
            let (mut up, mut place, mut radius) = (DVec3::ZERO, DVec2::ZERO, 1.0);
            for _ in 0..3 {
                up = (ray * (2.0 * ray.z - (4.0 * ray.z * ray.z - 4.0 + radius * radius).sqrt())
                    - 2.0 * DVec3::Z)
                    .normalize();
                place = DVec2::new(
                    up.x.atan2(up.z).to_degrees().rem_euclid(360.0),
                    up.y.acos().to_degrees(),
                ) * 4.0
                    - 0.5;
                radius = 1.0 + height(place) / RADIUS;
            }
            let normal = DVec3::from(picture.at(x, y).map(f64::from)) / 127.5 - 1.0;
            let drawn = -normal.dot(DVec3::Y.reject_from(up).normalize()) / normal.dot(up);
            (drawn, height(place - DVec2::Y) - height(place + DVec2::Y))
        };
        let (drawn, mapped): (Vec<_>, Vec<_>) = (0..SIDE * SIDE).map(slopes).unzip();
        let [drawn, mapped] = [drawn, mapped].map(|slopes| fine_part(&slopes, SIDE));
        let inner = SIDE - 18;
        let is_on_disc = |&at: &usize| {
            let pixel = DVec2::new((at % inner) as f64, (at / inner) as f64);
            pixel.distance(DVec2::splat(inner as f64 / 2.0)) < DISC
        };
        let dot = |a: &[f64], b: &[f64]| {
            (0..a.len()).filter(is_on_disc).map(|at| a[at] * b[at]).sum::<f64>()
        };
        dot(&drawn, &mapped) / (dot(&drawn, &drawn) * dot(&mapped, &mapped)).sqrt()
    };
    let [tiled, meshed] = ["", "--without tiles"].map(correlation);
    assert!(tiled >= 0.92 && meshed < 0.8, "{tiled} and {meshed}");
}

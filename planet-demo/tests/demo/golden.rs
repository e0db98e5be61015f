//! Small pictures that must stay as they are. `TERRELLA_BLESS=1` writes them anew: look before you commit.

use std::path::Path;

use crate::{Pixels, demo, folder_with, stdout};

const WORLD: &[u8] = b"
    radius = 4000
    seed = 2
    noise = [{ wavelength = 420, amplitude = 130, octaves = 7 }]
    sea = { level = -12 }
    air = { height = 400, haze = 0.3 }
    scatter = [{ kind = 'pine', on = ['grass'], spacing = 14, size = [4, 8], color = [40, 70, 40] }]";

/// Each picture, the share of its pixels that may change, and how it is taken.
const PICTURES: [(&str, f64, &str); 5] = [
    ("smooth", 0.02, "--size 192x108 --quality high"),
    ("blocky", 0.02, "--size 192x108 --quality medium --style blocky"),
    ("dusk", 0.02, "--size 192x108 --quality low --hour 17.6"),
    ("wireframe", 0.1, "--size 320x180 --view wireframe --mesh-budget 2"),
    ("panels", 0.01, "--size 640x400 --quality low --view boundaries --ui"),
];

/// The golden pictures are lavapipe's. Other drivers round vertices and place samples in their own ways, which changes
/// single pixels all over pictures so small. Theirs are compared in squares of this many pixels a side.
const SQUARE: usize = 6;

fn averaged(picture: &Pixels) -> Pixels {
    let (width, height) = (picture.width / SQUARE, picture.rgb.len() / picture.width / SQUARE);
    let mean = |square: usize| {
        let [left, top] = [square % width, square / width].map(|it| it * SQUARE);
        let pixels =
            (0..SQUARE * SQUARE).map(|at| picture.at(left + at % SQUARE, top + at / SQUARE));
        [0, 1, 2].map(|channel| {
            (pixels.clone().map(|it| usize::from(it[channel])).sum::<usize>() / (SQUARE * SQUARE))
                as u8
        })
    };
    Pixels { width, rgb: (0..width * height).map(mean).collect() }
}

#[test]
fn both_styles_and_the_overlays_look_as_they_did() {
    let folder = folder_with(&[("world.toml", WORLD)]);
    let take = |flags: &str| {
        stdout(&mut demo(
            &folder,
            &format!(
                "render world.toml --at 9,38,25 --look 250,-15 --shell-radius 1.3 --validate --out now.png {flags}"
            ),
        ));
        Pixels::from_png(folder.path().join("now.png"))
    };
    let path =
        |name| Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/golden/{name}.png"));
    let is_lavapipe = stdout(&mut demo(&folder, "report")).contains("llvmpipe");
    let difference = |now: &Pixels, name| {
        let golden = Pixels::from_png(path(name));
        if is_lavapipe {
            now.difference(&golden)
        } else {
            averaged(now).difference(&averaged(&golden))
        }
    };
    for (name, tolerance, flags) in PICTURES {
        let now = take(flags);
        if std::env::var_os("TERRELLA_BLESS").is_some() {
            std::fs::copy(folder.path().join("now.png"), path(name)).unwrap();
        }
        let difference = difference(&now, name);
        assert!(difference <= tolerance, "{name}: {difference}");
    }
    let later = take("--size 192x108 --quality high --hour 10");
    assert!(difference(&later, "smooth") > 0.1, "an hour does not show");
}

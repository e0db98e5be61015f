//! What differs from one driver to the next.

use std::path::Path;

use glam::DVec3;
use terrella::render::{DrawOptions, Quality, Renderer, RendererOptions, View};
use terrella::{Camera, LatLon, Terrain, TerrainOptions, World};

use crate::pictures::settled;
use crate::{MAGENTA, NOTHING, count, draw, validated};

/// What some values leave undefined, and which of them a shader has.
fn undefined_in(source: &str) -> Vec<&'static str> {
    let dense: String = source.split_whitespace().collect();
    ["log2(", "atan2(", "clip=select(vec4f(0.0)", "clip=vec4f(0.0)"]
        .into_iter()
        .filter(|it| dense.contains(it))
        .collect()
}

#[test]
fn shaders_leave_what_can_be_undefined_to_the_functions_that_guard_it() {
    let entries = |folder: &Path| std::fs::read_dir(folder).unwrap().map(|it| it.unwrap().path());
    let files: Vec<_> = entries(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../shaders/wgsl"))
        .flat_map(|it| entries(&it))
        .collect();
    assert!(files.len() > 30);
    for file in files {
        let expected: &[&str] =
            if file.ends_with("defined.wgsl") { &["log2(", "atan2("] } else { &[] };
        assert_eq!(undefined_in(&std::fs::read_to_string(&file).unwrap()), expected, "{file:?}");
    }
}

#[test]
fn blocks_have_no_pinholes_from_above_and_each_pass_can_be_timed() {
    let mut terrain =
        Terrain::new(World::preset("blocks").unwrap(), TerrainOptions::default()).unwrap();
    let (place, datum) = (LatLon::new(0.0, 0.0).unwrap(), terrain.world().datum());
    let eye = terrain.world().ground(place).unwrap() + datum.compass(place).up * 150.0;
    let looking = |heading, pitch| Camera::facing(eye, datum.compass(place), heading, pitch);
    terrain.settle(eye);
    let messages = validated([960, 540], |renderer| {
        for (heading, pitch) in [(30.0, -89.0), (77.0, -70.0), (201.0, -45.0)] {
            assert_eq!(
                count(
                    &draw(renderer, &terrain, &looking(heading, pitch), View::Cracks, true),
                    MAGENTA
                ),
                0,
                "{heading}"
            );
        }
        assert!(renderer.pass_times().is_empty());

        let mut timed = Renderer::headless(
            [200, 200],
            RendererOptions::default().with_validation(true).with_timing(true),
        )
        .unwrap();
        let [plain, high] = [Quality::PLAIN, Quality::HIGH].map(|quality| {
            let mut options = DrawOptions::default();
            options.quality = Some(quality);
            timed.draw(&terrain, &looking(0.0, -40.0), &options).unwrap();
            timed.pass_times().to_vec()
        });
        assert!(plain.iter().map(|it| it.0).eq(high.iter().map(|it| it.0)));
        assert!(
            ["shadows", "scene"]
                .iter()
                .all(|name| high.iter().any(|it| it.0 == *name && !it.1.is_zero())),
            "{high:?}"
        );
    });
    assert_eq!(messages, NOTHING);
}

#[test]
fn a_plain_of_blocks_has_no_pinholes_at_a_slant() {
    let eye = DVec3::new(0.0, 2.0, 0.0);
    let terrain = settled("shape = 'flat'\nstyle = 'blocky'", &[], eye);
    let messages = validated([960, 540], |renderer| {
        let level = Camera::new(eye, DVec3::new(0.64, -0.087, -0.77), DVec3::Y);
        let picture = draw(renderer, &terrain, &level, View::Cracks, true);
        let sky_and_holes = count(&picture, MAGENTA);
        // The horizon is in row 229.
        let sky =
            picture.rgba.chunks(4).take(960 * 232).filter(|it| it[..3] == MAGENTA[..3]).count();
        assert_eq!(sky_and_holes, sky);
    });
    assert_eq!(messages, NOTHING);
}

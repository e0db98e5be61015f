//! The keys of a world file that erosion brought.

use glam::DVec3;
use terrella::World;
use terrella_tests::{WET_ISLE, find_on_land};

use crate::{heights, mean, place, world};

#[test]
fn a_key_that_is_out_of_range_is_refused_by_name() {
    for (keys, named) in [
        ("erosion = { strength = -1 }", "erosion strength"),
        ("erosion = { rain = nan }", "erosion rain"),
        ("erosion = { rivers = 9 }", "erosion rivers"),
        ("erosion = { lakes = inf }", "erosion lakes"),
        ("erosion = { cache = 0 }", "erosion cache"),
        ("erosion = { river = 1 }", "river"),
        ("erosion = {}\nvoxel_size = 100", "radius of at least 128 voxels"),
        ("temperature = { poles = -300 }", "temperature poles"),
        ("noise = [{ wavelength = 9, amplitude = 1, clamp = [1, 0] }]", "clamp"),
        ("material = [{ name = 'a', color = [1, 2, 3], biomes = ['swamp'] }]", "swamp"),
        ("material = [{ name = 'a', color = [1, 2, 3], moisture = [1, 0] }]", "moisture"),
        ("material = [{ name = 'a', color = [1, 2, 3], moisture = [20, 80] }]", "from 0 to 1"),
    ] {
        let error =
            World::from_toml(&format!("radius = 5000\n{keys}"), "").unwrap_err().to_string();
        assert!(error.contains(named), "{error}");
    }
}

#[test]
fn the_least_and_the_greatest_of_everything_gives_ground() {
    let noises =
        ["", "wavelength = 3, amplitude = 1e5", "wavelength = 1e9, amplitude = 1e-3, offset = -50"];
    let keys = [
        "",
        "strength = 0, rain = 0, rivers = 0, lakes = 0",
        "strength = 10, rain = 10, rivers = 4, lakes = 10",
    ];
    let shapes = [
        "radius = 128",
        "radius = 6e7\nvoxel_size = 0.25\nsea = { level = 1e9 }",
        "shape = 'flat'\nsea = { level = -1e9 }",
    ];
    for (turn, shape) in shapes.into_iter().enumerate() {
        for (noise, keys) in noises.into_iter().zip(keys.into_iter().cycle().skip(turn)) {
            let noise = if noise.is_empty() { String::new() } else { format!("{{ {noise} }}") };
            let text = format!("{shape}\nnoise = [{noise}]\nerosion = {{ {keys} }}");
            assert!(
                heights(&world(&text), place(3.0, 4.0), 4, 50.0, 0.0)
                    .iter()
                    .all(|it| it.abs() < 3e5),
                "{text}"
            );
        }
    }
}

#[test]
fn each_key_does_what_it_says() {
    let with = |keys: &str| world(&WET_ISLE.replace("rain = 2, lakes = 3", keys));
    let usual = with("");
    let center =
        usual.datum().place(find_on_land(&usual, |cover| cover.height > 700.0).next().unwrap());
    let roughness = |world: &World| {
        let heights = heights(world, center, 64, 40.0, 20.0);
        mean(&Vec::from_iter(
            heights
                .chunks(64)
                .flat_map(|row| row.windows(3))
                .map(|run| (run[0] - 2.0 * run[1] + run[2]).abs()),
        ))
    };
    assert!(roughness(&with("strength = 0.2")) < 0.7 * roughness(&usual));

    let dry = with("rivers = 0, lakes = 0");
    let inland_water = |world| {
        find_on_land(world, |cover| cover.height > 5.0 && cover.depth > 0.0).take(1).count()
    };
    assert_eq!(inland_water(&usual), 1);
    let points: Vec<_> = (0..40_000)
        .map(|at| DVec3::new(f64::from(at / 200 - 100), f64::from(at & 255), 90.0))
        .collect();
    let covers = |world: &World| world.land().unwrap().cover(&points, 90.0, Default::default());
    assert!(
        covers(&dry)
            .iter()
            .all(|cover| cover.streams == 0.0 && (cover.height <= 0.0 || cover.depth <= 0.0))
    );
    let moisture = |world: &World| covers(world).iter().map(|cover| cover.moisture).sum::<f32>();
    assert!(moisture(&with("rain = 0.3")) < 0.5 * moisture(&usual));
}

#[test]
fn a_barren_world_is_dry_unless_it_asks_for_lakes() {
    let points: Vec<_> = (0..40_000)
        .map(|at| DVec3::new(f64::from(at / 200 - 100), f64::from(at & 255) - 128.0, 60.0))
        .collect();
    let wet = |keys: &str| {
        let noise = "noise = [{ wavelength = 9000, amplitude = 900, octaves = 4 }]";
        let moon =
            world(&format!("radius = 20000\nclimate = 'barren'\n{noise}\n[erosion]\n{keys}"));
        let covers = moon.land().unwrap().cover(&points, 90.0, Default::default());
        covers.iter().filter(|cover| cover.depth > 0.0 || cover.streams > 0.0).count()
    };
    assert!(wet("") == 0 && wet("lakes = 1") > 100);
}

#[test]
fn a_clamp_cuts_a_layer_off() {
    let mesas =
        world("shape = 'flat'\nnoise = [{ wavelength = 90, amplitude = 80, clamp = [0, 6] }]");
    let heights: Vec<_> =
        (0..200).map(|step| mesas.ground(place(0.0, f64::from(step) * 1e-4)).unwrap().y).collect();
    let count = |height: f64| heights.iter().filter(|it| (*it - height).abs() < 1e-3).count();
    assert!(
        heights.iter().all(|it| (-1e-3..6.001).contains(it)) && count(0.0) > 40 && count(6.0) > 40
    );
}

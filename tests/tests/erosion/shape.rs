//! The land is measured as a GIS measures a real map.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::f64::consts::TAU;

use glam::DVec2;
use terrella::{LatLon, World};

use crate::{heights, mean, place, world};

const SIDE: usize = 384;
const STEP: f64 = 90.0;

/// The share of a grid that lies in closed hollows deeper than 0.5% of its relief. Water
/// leaves by its edges, and by any sea.
fn hollows(heights: &[f64]) -> f64 {
    let millimetres: Vec<_> = heights.iter().map(|height| (height * 1e3) as i64).collect();
    let is_rim = |at: usize| {
        [at / SIDE, at.rem_euclid(SIDE)].iter().any(|it| [0, SIDE - 1].contains(it))
            || heights[at] < 0.0
    };
    let mut is_reached: Vec<_> = (0..SIDE * SIDE).map(is_rim).collect();
    let rim = (0..SIDE * SIDE).filter(|&at| is_rim(at));
    let mut queue: BinaryHeap<_> = rim.map(|at| Reverse((millimetres[at], at))).collect();
    let relief = millimetres.iter().max().unwrap() - millimetres.iter().min().unwrap();
    let mut deep = 0;
    while let Some(Reverse((level, at))) = queue.pop() {
        deep += u32::from(level - millimetres[at] > relief / 200);
        let side = SIDE as isize;
        for step in [-side - 1, -side, 1 - side, -1, 1, side - 1, side, side + 1] {
            let near = at.wrapping_add_signed(step);
            if near < SIDE * SIDE && !std::mem::replace(&mut is_reached[near], true) {
                queue.push(Reverse((level.max(millimetres[near]), near)));
            }
        }
    }
    f64::from(deep) / heights.len() as f64
}

fn slopes(heights: &[f64], step: f64) -> Vec<DVec2> {
    let inside = (1..SIDE - 1).flat_map(|y| (1..SIDE - 1).map(move |x| y * SIDE + x));
    let slope = |at: usize| {
        DVec2::new(heights[at + 1] - heights[at - 1], heights[at + SIDE] - heights[at - SIDE])
    };
    inside.map(|at| slope(at) / (2.0 * step)).collect()
}

fn mean_slope(slopes: &[DVec2]) -> f64 {
    mean(&Vec::from_iter(slopes.iter().map(|slope| slope.length().atan().to_degrees())))
}

/// The largest of 16 bins of slope directions, over the smallest.
fn grain(slopes: &[DVec2]) -> f64 {
    let mut bins = [0.0; 16];
    for slope in slopes {
        bins[((slope.to_angle() / TAU + 0.5) * 16.0) as usize & 15] += 1.0;
    }
    bins.into_iter().fold(0.0, f64::max) / bins.into_iter().fold(f64::MAX, f64::min)
}

/// The places of `gaia` with the steepest ground, of those at every third degree.
fn roughest_country(gaia: &World) -> Vec<LatLon> {
    let all =
        (-27..=27).flat_map(|y| (-60..60).map(move |x| place(f64::from(3 * y), f64::from(3 * x))));
    let roughness = |place: LatLon, step: f64| {
        let heights = heights(gaia, place, 8, step, step);
        let is_dry = heights.iter().all(|&height| height > 0.0);
        let rises =
            heights.chunks(8).flat_map(|row| row.windows(2)).map(|pair| (pair[1] - pair[0]).abs());
        Reverse((rises.sum::<f64>() * f64::from(is_dry)) as i64)
    };
    let mut places: Vec<_> = all.collect();
    for (step, kept) in [(30_000.0, 60), (1500.0, 3)] {
        places.sort_by_cached_key(|&place| roughness(place, step));
        places.truncate(kept);
    }
    places
}

#[test]
fn the_roughest_country_of_gaia_is_steep_and_drains_and_has_no_grain() {
    let gaia = World::preset("gaia").unwrap();
    // The true ground takes thousands of tiles for each grid, so `scripts/test-all` asks for that.
    let detail = if std::env::var_os("TERRELLA_TRUE_GROUND").is_some() { 0.0 } else { 12.0 };
    for place in roughest_country(&gaia) {
        let heights = heights(&gaia, place, SIDE, STEP, detail);
        let slopes = slopes(&heights, STEP);
        let found = (hollows(&heights), mean_slope(&slopes), grain(&slopes));
        println!("{place:?}: hollows, slope and grain are {found:?}");
        assert!(found.0 <= 0.1 && found.1 >= 20.0 && found.2 <= 1.5, "{found:?} at {place:?}");
    }
}

#[test]
fn the_same_measures_find_the_hollows_in_noise_and_the_grain_in_furrows() {
    let grid = |height: fn(f64, f64) -> f64| -> Vec<_> {
        (0..SIDE * SIDE).map(|at| height((at / SIDE) as f64, at.rem_euclid(SIDE) as f64)).collect()
    };
    assert!(hollows(&grid(|x, y| 300.0 * (2.1 + (x / 5.0).sin() + (y / 7.0).sin()))) > 0.2);
    assert!(
        grain(&slopes(&grid(|x, y| 300.0 * (x / 5.0).sin() + 200.0 * (y / 5.0).sin()), STEP)) > 1.5
    );
}

/// The greatest, over the rows and the columns of a grid, of the mean size of its second differences,
/// as a multiple of the mean over the lines near it.
fn strongest_line(heights: &[f64]) -> f64 {
    let bends = |along: usize, across: usize| {
        let bend = move |at: usize| {
            (heights[at - across] - 2.0 * heights[at] + heights[at + across]).abs()
        };
        (1..SIDE - 1)
            .map(move |line| (0..SIDE).map(|at| bend(line * across + at * along)).sum::<f64>())
    };
    let lines = [bends(1, SIDE), bends(SIDE, 1)].map(Vec::from_iter);
    lines
        .iter()
        .flat_map(|lines| lines.windows(21))
        .map(|near| near[10] / mean(near))
        .fold(0.0, f64::max)
}

#[test]
fn no_line_or_grain_shows_at_a_pole_or_at_a_corner_or_an_edge_of_the_icosahedron() {
    // Its noise is too fine for the root, so all but a few small seas is equally rugged.
    let highlands = world(
        "radius = 6371000
        noise = [{ wavelength = 50000, amplitude = 1500, offset = 4000 },
{ wavelength = 4e6, amplitude = 4e5, offset = 1.3e5, clamp = [-5000, 0] }]
sea = {}
        erosion = { strength = 3, lakes = 0 }",
    );
    // The meridian 72° runs along an edge from the north pole to the corner at 26.565°.
    let places = [(90.0, 0.0), (-90.0, 0.0), (26.565, 72.0), (-26.565, 36.0), (60.0, 72.0)];
    for (latitude, longitude) in places {
        let mut heights = heights(&highlands, place(latitude, longitude), SIDE, STEP, 25.0);
        // As in a GIS, flat ground faces no way.
        let mut hillsides = slopes(&heights, STEP);
        hillsides.retain(|slope| slope.length() > 0.03);
        let found = (strongest_line(&heights), grain(&hillsides));
        println!("{latitude}, {longitude}: line and grain are {found:?}");
        assert!(found.0 < 1.4 && found.1 <= 1.5, "{found:?} at {latitude}, {longitude}");

        heights[..SIDE * SIDE / 2].iter_mut().for_each(|height| *height += 90.0);
        assert!(strongest_line(&heights) > 1.4, "a step goes unseen");
    }
}

#[test]
fn flat_noise_drains_too_and_shows_no_edge_where_it_repeats() {
    let text = "shape = 'flat'
        noise = [{ wavelength = 9000, amplitude = 1200, octaves = 5, offset = 350 }]
        sea = {}";
    let eroded = world(&format!("{text}\nerosion = {{ lakes = 0 }}"));
    // The chart's edge is at Z = 256 cells of 562.5 m, in rows that are √3 / 2 of that apart.
    let on_edge = eroded.datum().place(glam::DVec3::Z * 124_707.0);
    for center in [place(0.0, 0.0), on_edge] {
        let heights = heights(&eroded, center, SIDE, STEP, 12.0);
        assert!(
            hollows(&heights) < 0.1 && strongest_line(&heights) < 1.6,
            "{}, {}",
            hollows(&heights),
            strongest_line(&heights)
        );
    }
    let noise = world(text);
    let height = |at: usize| {
        -noise
            .distance(glam::DVec3::new((at / SIDE) as f64, 0.0, at.rem_euclid(SIDE) as f64) * STEP)
    };
    let before = hollows(&Vec::from_iter((0..SIDE * SIDE).map(height)));
    let after = hollows(&heights(&eroded, place(-0.155, 0.155), SIDE, STEP, 25.0));
    assert!(after < before / 2.0, "{before} became {after}");
}

#[test]
fn a_map_keeps_its_heights_and_gains_valleys_finer_than_its_pixels() {
    let folder = tempfile::tempdir().unwrap();
    let pixels = (0..128 * 256_i32).map(|at| {
        let (x, y) = (f64::from(at & 255), f64::from(at >> 8));
        (1500.0 + 900.0 * (x * TAU / 16.0).sin() * (y / 3.1).cos() + 4.0 * y) as i16
    });
    let bytes: Vec<_> = pixels.flat_map(i16::to_le_bytes).collect();
    std::fs::write(folder.path().join("map.raw"), bytes).unwrap();
    let map = "file = 'map.raw', encoding = 'i16le', size = [256, 128]";

    for (text, pixel) in [
        (format!("radius = 200000\nelevation = {{ {map} }}"), 4900.0),
        (format!("shape = 'flat'\nelevation = {{ {map}, spacing = 3000 }}"), 3000.0),
    ] {
        let mapped = World::from_toml(&text, folder.path()).unwrap();
        let eroded = World::from_toml(&format!("{text}\nerosion = {{}}"), folder.path()).unwrap();
        let (mut errors, mut reliefs) = (Vec::new(), Vec::new());
        for step in 0..40 {
            let center = place(f64::from(step) * 0.037 - 0.7, f64::from(step) * 0.13 - 2.5);
            let center = if mapped.datum().radius().is_some() {
                place(center.latitude() * 50.0, center.longitude() * 50.0)
            } else {
                center
            };
            let within = heights(&eroded, center, 24, pixel / 24.0, pixel / 24.0);
            errors.push(
                (mean(&within) - mapped.datum().height(mapped.ground(center).unwrap())).abs(),
            );
            let bends = within
                .chunks(24)
                .flat_map(|row| row.windows(3))
                .map(|run| (run[0] - 2.0 * run[1] + run[2]).abs());
            reliefs.push(mean(&Vec::from_iter(bends)));
        }
        // The map's heights span 2,300 m, and its own second differences here are under a metre.
        println!("{pixel}: {} {}", mean(&errors), mean(&reliefs));
        assert!(mean(&errors) < 150.0 && mean(&reliefs) > 5.0, "{errors:?}, {reliefs:?}");
    }
}

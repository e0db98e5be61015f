//! What a map says about its place and orientation is honoured, or refused by name.

#![expect(clippy::modulo_arithmetic, reason = "pixels are counted from 0, in the type of heights")]

use glam::DVec3;
use terrella::export::Mesh;
use terrella::sdf::{Aabb, Level};
use terrella::{Datum, LatLon, World, WorldError};
use terrella_tests::maps::{Tiff, ramp};

use crate::{height, world_with};

const FLAT: &str = "shape = 'flat'";
const EARTH: &str = "radius = 6371000";

fn open(shape: &str, map: &Tiff, more: &str) -> Result<World, WorldError> {
    world_with(&format!("{shape}\n[elevation]\nfile = 'a.tif'\n{more}"), &[("a.tif", &map.file())])
}

pub(crate) fn elevation(world: &World, latitude: f64, longitude: f64) -> f64 {
    -world.distance(world.datum().position(LatLon::new(latitude, longitude).unwrap(), 0.0))
}

#[track_caller]
pub(crate) fn assert_near(found: f64, expected: f64) {
    assert!((found - expected).abs() < 0.1, "{found} is not {expected}");
}

/// Asserts that the ramp lies north up, with so many metres between its pixels.
#[track_caller]
pub(crate) fn assert_ramp(world: &World, spacing: f64) {
    assert_near(height(world, 4.0 * spacing, -3.0 * spacing), 225.0);
}

#[test]
fn a_matrix_places_a_tile_whichever_way_its_pixels_are_stored() {
    for way in 0..8 {
        let [is_turned, is_west, is_north] = [1, 2, 4].map(|bit| way & bit != 0);
        let stored = (0..17 * 17).map(|at| {
            let (column, row) = if is_turned { (at / 17, at % 17) } else { (at % 17, at / 17) };
            ramp()[if is_north { 16 - row } else { row } * 17
                + if is_west { 16 - column } else { column }]
        });
        let (x, y) = (if is_west { -30.0 } else { 30.0 }, if is_north { 30.0 } else { -30.0 });
        let mut matrix = [0.0; 16];
        (matrix[usize::from(is_turned)], matrix[5 - usize::from(is_turned)], matrix[3]) =
            (x, y, 5e5);
        let map = Tiff::new(17, &Vec::from_iter(stored)).doubles(34264, &matrix);
        assert_ramp(&open(FLAT, &map, "").unwrap(), 30.0);
    }
    let upside_down = Tiff::new(17, &Vec::from_iter(ramp().into_iter().rev())).shorts(274, &[3]);
    assert_ramp(&open(FLAT, &upside_down, "").unwrap(), 1.0);
}

#[test]
fn a_tile_has_its_true_size_in_any_unit_and_on_any_body() {
    let ramp = Tiff::ramp;
    let moon = ramp().at([-0.085, 0.085], 0.01).keys(&[[1024, 2]], &[(2057, 1_737_400.0)]);
    for (map, spacing) in [
        (ramp().keys(&[[1024, 1], [3072, 2263]], &[]), 9.144),
        (ramp().keys(&[[1024, 1], [3076, 9036]], &[]), 30_000.0),
        (ramp().at([1e6, 8_400_247.89], 60.0).keys(&[[1024, 1], [3072, 3857]], &[]), 29.97),
        (ramp().at([0.0, 0.0085], 0.001).keys(&[], &[]), 111.195),
        (moon.clone(), 303.23),
    ] {
        assert_ramp(&open(FLAT, &map, "").unwrap(), spacing);
        assert_ramp(&open(FLAT, &map, "spacing = 7").unwrap(), 7.0);
    }
    assert_near(elevation(&open(FLAT, &moon, "").unwrap(), 0.03, 0.04), 225.0);
    assert_eq!(open(FLAT, &ramp(), "").unwrap().datum(), Datum::Flat);
}

#[test]
fn a_band_a_tile_or_a_grid_of_nodes_keeps_its_place_on_a_globe() {
    let of = |columns: i16, rows: i16| {
        let heights = (0..columns * rows).map(|at| at % columns % 36 * 10 + at / columns);
        Tiff::new(columns as u16, &Vec::from_iter(heights))
    };
    let moon = 1_737_400_f64.to_radians();
    let metres = of(36, 18).at([-180.0 * moon, 90.0 * moon], 10.0 * moon);
    let metres = metres.keys(&[[1024, 1], [3075, 17]], &[(2057, 1_737_400.0), (3088, 180.0)]);
    let points = of(37, 19).at([-180.0, 90.0], 10.0).keys(&[[1024, 2], [1025, 2]], &[]);
    for (map, more, [latitude, longitude], expected) in [
        (of(36, 12).in_degrees([-180.0, 60.0], 10.0), "", [45.0, 5.0], 181.0),
        (of(36, 18).in_degrees([-0.5, 90.0], 10.0), "", [5.0, 94.5], 98.0),
        (of(37, 19).in_degrees([-185.0, 95.0], 10.0), "", [60.0, 150.0], 333.0),
        (points.clone(), "", [-80.0, -170.0], 27.0),
        (points, "west = 0", [-80.0, 10.0], 27.0),
        (metres, "", [5.0, 95.0], 98.0),
        (Tiff::ramp().in_degrees([179.0, 1.0], 0.1), "", [0.45, -179.75], 225.0),
        (Tiff::ramp().in_degrees([179.0, 1.0], 0.1), "", [10.0, 0.0], 100.0),
        // The middle of the tile, and a place a kilometre east of it.
        (Tiff::ramp(), "", [44.250_945, -104.996_806], 188.0),
        (Tiff::ramp(), "", [44.250_945, -104.984], 100.0),
    ] {
        assert_near(elevation(&open(EARTH, &map, more).unwrap(), latitude, longitude), expected);
    }
    let edge = 20_037_508.34;
    let web = of(32, 32).at([-edge, edge], edge / 16.0).keys(&[[1024, 1], [3072, 3857]], &[]);
    assert_near(elevation(&open(EARTH, &web, "").unwrap(), 66.513, 0.0), 162.5);
}

#[test]
fn a_place_that_cannot_be_honoured_is_refused_by_name_unless_a_key_replaces_it() {
    let mut rotated = [0.0; 16];
    rotated[..6].copy_from_slice(&[30.0, 9.0, 0.0, 0.0, 9.0, -30.0]);
    for (map, cause) in [
        (Tiff::ramp().doubles(34264, &rotated), "rotated"),
        (Tiff::new(17, &ramp()).doubles(33922, &[1.0; 18]), "tie points"),
        (Tiff::ramp().keys(&[[1024, 1], [3076, 9099]], &[]), "EPSG:9099"),
        (Tiff::ramp().keys(&[[1024, 2]], &[]), "latitude"),
    ] {
        let message = open(FLAT, &map, "").unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
        assert_ramp(&open(FLAT, &map, "spacing = 2").unwrap(), 2.0);
    }
    let polar = Tiff::ramp().keys(&[[1024, 1], [3072, 3031]], &[]);
    assert!(open(EARTH, &polar, "").unwrap_err().to_string().contains("EPSG:3031"));
}

#[test]
fn a_colour_map_lies_where_it_says_in_any_encoding() {
    const RED: [u8; 3] = [255, 0, 0];
    let halves =
        Vec::from_iter((0..32 * 16).map(|at| if at % 32 < 16 { RED } else { [0, 0, 255] }));
    let plain = Tiff::rgb(32, &halves);
    let indices = halves.iter().map(|&color| u8::from(color == RED)).collect();
    let mut tones = [0; 768];
    (tones[1], tones[512]) = (u16::MAX, u16::MAX);
    let palette =
        plain.clone().shorts(277, &[1]).shorts(262, &[3]).shorts(320, &tones).pieces(vec![indices]);
    let color = |settings: &str, map: &Tiff, point: DVec3| {
        let files = [("c.tif", &*map.file()), ("a.tif", &Tiff::ramp().file())];
        let world = world_with(&format!("color_map.file = 'c.tif'\n{settings}"), &files).unwrap();
        let ground = world.ground(world.datum().place(point)).unwrap();
        let mesh =
            Mesh::of_box(&world, Aabb::around(ground, DVec3::splat(4.0)), Level::FINEST).unwrap();
        // Those at the box's sides are under the ground, where they may be of other materials.
        let colors = crate::exports::colors_of(&mesh);
        [RED, [0, 0, 255]].into_iter().find(|color| colors.contains(color)).unwrap_or_default()
    };
    for map in [plain.clone(), palette] {
        let (whole, part) =
            (map.clone().in_degrees([0.0, 90.0], 11.25), map.in_degrees([80.0, 8.0], 1.0));
        assert_eq!(color("radius = 900", &whole, DVec3::X), RED);
        assert_eq!(color("radius = 900", &whole, DVec3::NEG_X), [0, 0, 255]);
        assert_eq!(color("radius = 900", &part, DVec3::X), RED);
        assert_eq!(color("radius = 900", &part, DVec3::Z), [0; 3]);
    }
    // Each turns from red to blue about 150 m east of the tile's middle.
    let tile = "shape = 'flat'\nelevation.file = 'a.tif'";
    let in_metres =
        plain.clone().at([499_925.0, 49e5], 30.0).keys(&[[1024, 1], [3072, 32613]], &[]);
    for map in [in_metres, plain.in_degrees([-105.002_93, 44.255], 0.0005)] {
        assert_eq!(color(tile, &map, DVec3::X * 90.0), RED);
        assert_eq!(color(tile, &map, DVec3::X * 210.0), [0, 0, 255]);
    }
}

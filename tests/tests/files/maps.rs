use std::io::Cursor;

use terrella::{LatLon, Save, World};
use terrella_tests::files::ramp_in_every_format;
use tiff::encoder::{TiffEncoder, colortype};
use tiff::tags::Tag;

use crate::{height, world_with};

fn tile(name: &str, contents: &[u8], more: &str) -> World {
    world_with(
        &format!("shape = 'flat'\n[elevation]\nfile = '{name}'\n{more}"),
        &[(name, contents)],
    )
    .unwrap()
}

pub(crate) fn png(picture: impl Into<image::DynamicImage>) -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    picture.into().write_to(&mut file, image::ImageFormat::Png).unwrap();
    file.into_inner()
}

#[test]
fn every_format_gives_the_same_tile_and_the_same_globe() {
    for (name, contents) in ramp_in_every_format(64) {
        let (world, tolerance) =
            (tile(name, &contents, "spacing = 2"), if name.ends_with("jpg") { 1.0 } else { 1e-4 });
        for x in [-41.0, 0.0, 17.0] {
            assert!((height(&world, x, 5.0) - (41.5 + x / 2.0)).abs() < tolerance, "{name} at {x}");
        }
        let globe =
            world_with(&format!("radius = 900\nelevation.file = '{name}'"), &[(name, &contents)]);
        match globe {
            Ok(globe) => assert!(
                (globe.ground(LatLon::new(9.0, 90.0).unwrap()).unwrap().length() - 957.5).abs()
                    < tolerance,
                "{name}"
            ),
            Err(error) => assert!(
                name == "map.hgt" && error.to_string().contains("one tile"),
                "{name}: {error}"
            ),
        }
    }
}

#[test]
fn raw_encodings_decode() {
    let heights =
        [("i16le", -16512.0), ("i16be", -32577.0), ("u16le", 49024.0), ("u16be", 32959.0)];
    for (encoding, expected) in heights {
        assert_eq!(
            height(&tile("a.bin", &[0x80, 0xBF], &format!("encoding = '{encoding}'")), 0.0, 0.0),
            expected
        );
    }
    assert_eq!(height(&tile("a.bin", &[0, 0, 0x80, 0xBF], "encoding = 'f32le'"), 0.0, 0.0), -1.0);
    assert_eq!(height(&tile("a.bin", &[0xBF, 0x80, 0, 0], "encoding = 'f32be'"), 0.0, 0.0), -1.0);
}

#[test]
fn an_eight_bit_hill_has_no_terraces_and_keeps_its_cliff() {
    let hill =
        |x: u32| 100.0 + 6.0 * (f64::from(x) / 150.0).sin() + if x < 700 { 0.0 } else { 80.0 };
    let world = tile(
        "hill.png",
        &png(image::GrayImage::from_fn(801, 201, |x, _| [hill(x).round() as u8].into())),
        "",
    );
    let at = |x: u32| height(&world, f64::from(x) - 400.0, 0.0);
    // In the 8-bit file the slope is 0 for about 25 pixels and then 1. Smoothing must recover the
    // true slope.
    for x in 40..620 {
        let (slope, true_slope) = (at(x + 1) - at(x), hill(x + 1) - hill(x));
        assert!((slope - true_slope).abs() < 0.02, "{slope} for {true_slope} at {x}");
    }
    assert!((0..800).all(|x| (at(x) - hill(x).round()).abs() <= 0.5001));
}

#[test]
fn voids_are_filled_from_the_ground_round_them() {
    let slope = |at: u32| {
        if (20..44).contains(&(at % 64)) && (25..40).contains(&(at / 64)) {
            None
        } else {
            Some(1000 + 3 * (at % 64) as i16)
        }
    };
    let srtm: Vec<_> =
        (0..64 * 64).flat_map(|at| slope(at).unwrap_or(i16::MIN).to_be_bytes()).collect();
    let named: Vec<_> = (0..64 * 64).flat_map(|at| slope(at).unwrap_or(7).to_le_bytes()).collect();
    let floats: Vec<_> =
        (0..64 * 64).flat_map(|at| slope(at).map_or(f32::NAN, f32::from).to_le_bytes()).collect();
    for world in [
        tile("a.hgt", &srtm, "spacing = 1"),
        tile("a.r16", &named, "void = 7"),
        tile("a.raw", &floats, "encoding = 'f32le'"),
    ] {
        for x in (-15..15).map(f64::from) {
            assert!(
                (height(&world, x, 0.0) - (1094.5 + 3.0 * x)).abs() < 2.0,
                "{} at {x}",
                height(&world, x, 0.0)
            );
        }
    }
    let all_void = world_with("shape = 'flat'\nelevation.file = 'a.hgt'", &[("a.hgt", &[0x80, 0])]);
    assert!(all_void.unwrap_err().to_string().contains("void"));
}

#[test]
fn srtm_and_geotiff_tiles_take_their_own_latitudes_and_longitudes() {
    let heights: Vec<i16> =
        (0..11 * 11).map(|at| if at == 2 * 11 + 7 { 900 } else { 100 }).collect();
    let mut file = Cursor::new(Vec::new());
    let mut encoder = TiffEncoder::new(&mut file).unwrap();
    let mut picture = encoder.new_image::<colortype::GrayI16>(11, 11).unwrap();
    picture.encoder().write_tag(Tag::ModelPixelScaleTag, &[0.1, 0.1, 0.0][..]).unwrap();
    picture
        .encoder()
        .write_tag(Tag::ModelTiepointTag, &[0.0, 0.0, 0.0, 150.95, -32.95, 0.0][..])
        .unwrap();
    picture
        .encoder()
        .write_tag(Tag::GeoKeyDirectoryTag, &[1_u16, 1, 0, 1, 1024, 0, 1, 2][..])
        .unwrap();
    picture.write_data(&heights).unwrap();

    let srtm: Vec<_> = heights.iter().flat_map(|height| height.to_be_bytes()).collect();
    for world in [tile("s34e151.HGT", &srtm, ""), tile("a.tif", file.get_ref(), "")] {
        let peak = world.ground(LatLon::new(-33.2, 151.7).unwrap()).unwrap();
        assert!(peak.abs_diff_eq([18_545.0, 900.0, -33_358.5].into(), 1.0), "{peak}");
    }
}

#[test]
fn a_save_finds_its_colour_map_and_opens_without_it() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(
        folder.path().join("red.png"),
        png(image::RgbImage::from_pixel(3, 2, [200, 0, 0].into())),
    )
    .unwrap();
    let world = World::from_toml("radius = 20\ncolor_map.file = 'red.png'", folder.path()).unwrap();
    drop(Save::create(folder.path().join("save"), &world).unwrap());
    let is_red = || {
        crate::exports::colors(&World::open(folder.path().join("save")).unwrap())
            .iter()
            .all(|&color| color == [200, 0, 0])
    };
    assert!(is_red());
    std::fs::remove_file(folder.path().join("red.png")).unwrap();
    assert!(!is_red());
}

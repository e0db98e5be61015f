//! Maps in every form give the same heights, with the units and voids that they state.

#![expect(clippy::modulo_arithmetic, reason = "pixels are counted from 0, in the type of heights")]

use terrella::{Edit, Save, SaveFault, Shape, World, WorldError};
use terrella_tests::maps::{
    Tiff, ascii_grid, bytes_of, files_beside_a_ramp, lerc, mask, pds_label, ramp,
    ramp_in_every_form, zip_of,
};

use crate::map_places::{assert_near, assert_ramp, elevation};
use crate::{height, world_with};

/// A flat world on the first of `files`.
fn open(files: &[(&str, &[u8])], more: &str) -> Result<World, WorldError> {
    world_with(&format!("shape = 'flat'\n[elevation]\nfile = '{}'\n{more}", files[0].0), files)
}

#[track_caller]
fn middle(name: &str, contents: &[u8], more: &str) -> f64 {
    height(&open(&[(name, contents)], more).unwrap(), 0.0, 0.0)
}

#[track_caller]
fn assert_refused(files: &[(&str, &[u8])], cause: &str) {
    let message = open(files, "").unwrap_err().to_string();
    assert!(message.contains(cause), "{message}");
}

#[test]
fn every_form_gives_the_same_ramp() {
    for (name, contents) in ramp_in_every_form() {
        let world =
            open(&[(name, &contents)], "spacing = 2").unwrap_or_else(|error| panic!("{error}"));
        assert_eq!(height(&world, 8.0, -6.0), 225.0, "{name}");
    }
    assert_eq!(middle("a.raw", &[200; 9], "encoding = 'u8'"), 200.0);
    let packed = Tiff::rgb(1, &[[1, 173, 176]]).file();
    assert_eq!(middle("a.tif", &packed, "encoding = 'Terrain_RGB'"), 1000.0);
    assert_eq!(middle("a.tif", &packed, "encoding = 'terrarium'"), 429.6875 - 32768.0);
}

#[test]
fn a_file_may_pack_any_number_of_pixels_into_a_byte() {
    let large = Tiff::ramp().shorts(256, &[2048]).shorts(257, &[2048]);
    let level = large.clone().shorts(259, &[34887]).pieces(vec![lerc(2048, &vec![7; 2048 * 2048])]);
    assert!(level.file().len() * 8400 < 2048 * 2048);
    assert_eq!(middle("a.tif", &level.file(), ""), 7.0);

    let mut tiles = vec![vec![]; 16];
    tiles[0] = bytes_of(&[50; 256]);
    let sparse = large
        .shorts(256, &[64])
        .shorts(257, &[64])
        .shorts(322, &[16])
        .shorts(323, &[16])
        .pieces(tiles);
    assert_eq!(middle("a.tif", &sparse.file(), ""), 0.0);
    assert_eq!(middle("a.tif", &sparse.text(42113, "-9999").file(), ""), 50.0);
}

#[test]
fn scale_offset_and_units_are_honoured_and_a_key_replaces_each() {
    let item =
        |role, value| format!("<Item name=\"X\" sample=\"0\" role=\"{role}\">{value}</Item>");
    let scaled = Tiff::ramp().text(42112, &(item("scale", "0.1") + &item("offset", "500")));
    let vertical = |codes: [u16; 2]| Tiff::ramp().keys(&[[1024, 1], codes], &[]);
    let odd = Tiff::ramp().text(42112, &item("unittype", "cubit"));
    for (map, more, expected) in [
        (&scaled, "", 518.8),
        (&scaled, "scale = 0.1", 518.8),
        (&scaled, "scale = 1\noffset = 0", 188.0),
        (&vertical([4096, 6360]), "", 57.3),
        (&vertical([4099, 9002]), "scale = 0.3048", 57.3),
        (&vertical([4096, 5715]), "", -188.0),
        (&Tiff::ramp().text(42112, &item("unittype", "ft")), "", 57.3),
        (&Tiff::ramp().text(42112, &item("offset", "1737400")), "", 188.0),
        (&odd, "scale = 0.5", 94.0),
    ] {
        assert_near(middle("a.tif", &map.file(), more), expected);
    }
    assert_refused(&[("a.tif", &odd.file())], "cubit");
}

#[test]
fn voids_are_found_by_value_by_mask_and_by_alpha() {
    let with_middle = |value| {
        let mut heights = ramp();
        heights[8 * 17 + 8] = value;
        Tiff::new(17, &heights)
    };
    let picture = image::ImageBuffer::from_fn(17, 17, |x, y| {
        image::LumaA(if (x, y) == (8, 8) { [0, 0] } else { [(100 + 10 * x + y) as u16, u16::MAX] })
    });
    for (name, contents) in [
        ("a.tif", with_middle(-32767).file()),
        ("a.tif", with_middle(-9999).file()),
        ("a.tif", with_middle(0).text(42113, "0").file()),
        ("a.tif", Tiff::file_of(&[with_middle(0), mask()])),
        ("a.zip", zip_of(&[("a.tif", &with_middle(0).file()), ("a.tif.msk", &mask().file())])),
        ("a.png", crate::maps::png(picture)),
    ] {
        assert_near(middle(name, &contents, ""), 188.0);
    }
    assert_eq!(middle("a.tif", &with_middle(-9999).file(), "void = 1"), -9999.0);
    let trench: Vec<_> = ramp().iter().map(|height| height - 188 - 9999).collect();
    assert_eq!(middle("a.img", &bytes_of(&trench), ""), -9999.0);
}

#[test]
fn a_large_void_lies_at_its_lowest_shore_and_a_cliff_has_no_ridge_or_trench() {
    let is_island = |at: i16| (at % 65 - 32).abs().max((at / 65 - 32).abs()) <= 20;
    for (is_lake, x, shore) in [(false, 26.0, 120.0), (true, 10.0, 110.0)] {
        let heights =
            (0..65 * 65).map(|at| if is_island(at) == is_lake { i16::MIN } else { at % 65 * 10 });
        let world = open(&[("a.img", &bytes_of(&Vec::from_iter(heights)))], "").unwrap();
        assert_eq!(height(&world, x, 0.0), shore);
    }
    let cliff = Vec::from_iter((0..256).map(|at| if at % 16 + at / 16 < 16 { 2 } else { 202 }));
    let world = open(&[("a.r16", &bytes_of(&cliff))], "").unwrap();
    assert!((-70..70).all(|at| (2.0..=202.0).contains(&height(&world, f64::from(at) / 10.0, 0.3))));
}

/// `text` as editors and exporters may save it.
fn savings(text: &str) -> Vec<Vec<u8>> {
    let typed = [
        text.into(),
        text.to_uppercase(),
        text.to_lowercase(),
        text.replace('\n', "\r"),
        format!("\n{}\u{1A}", text.replace('\n', " \n\n  ").replace(' ', " \t")),
    ];
    let unmarked = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    typed.iter().flat_map(|text| crate::text::encodings(text)).chain([unmarked]).collect()
}

#[test]
fn an_ascii_grid_is_the_same_however_it_is_typed_and_saved() {
    let clean = ascii_grid();
    for text in [
        clean.clone(),
        clean.replace(' ', ","),
        clean.replace(' ', ", "),
        clean.replace('.', ","),
        clean.replace('.', ",").replace(' ', ";"),
        clean
            .replace(".5\n", ".5 ")
            .replace("llcorner", "llcenter")
            .replace("cellsize 30.0", "dx 30\ndy 3e1"),
    ] {
        for bytes in savings(&text) {
            let world =
                open(&[("a.asc", &bytes)], "").unwrap_or_else(|error| panic!("{error}: {text}"));
            assert_near(height(&world, 120.0, -90.0), 225.5);
        }
    }
    for (from, to, cause) in [
        ("nrows 17", "nrows 18", "306"),
        ("cellsize", "cellsiz", "`cellsiz`"),
        ("nrows 17", "nrows 17\nNROWS 17", "twice"),
        ("111.5", "11l.5", "row 2, column 2"),
        (".5", ",500", "thousands"),
    ] {
        assert_refused(&[("a.asc", clean.replace(from, to).as_bytes())], cause);
    }
}

#[test]
fn a_pds_label_is_the_same_however_it_is_typed_and_saved() {
    let (image, label) =
        (bytes_of(&ramp()), String::from_utf8(files_beside_a_ramp().remove(0).1).unwrap());
    for bytes in savings(&label).iter().chain(&savings(&label.replace(" = ", "="))) {
        let (image, label) = (("map.img", &image[..]), ("MAP.LBL", &bytes[..]));
        for files in [[image, label], [label, image]] {
            assert_near(elevation(&open(&files, "").unwrap(), 0.03, 10.125), 112.5);
        }
    }
    let with = |statements| pds_label("\"map.img\"", statements, "");
    let read = |statements| {
        open(&[("map.img", &image), ("map.lbl", with(statements).as_bytes())], "").unwrap()
    };
    assert_eq!(height(&read("UNIT = KILOMETER"), 0.0, 0.0), 188_000.0);
    assert_eq!(height(&read("LINE_DISPLAY_DIRECTION = UP"), 4.0, 3.0), 225.0);
    assert_ne!(height(&read("MISSING_CONSTANT = 16#0064#"), -8.0, -8.0), 100.0);
    for (statements, cause) in [
        ("SCALING_FACTOR = 0,5", "comma"),
        ("LINES = 9", "LINES twice"),
        ("LINE_PREFIX_BYTES = 2", "cut short"),
        ("UNIT = DEGREE", "DEGREE"),
        ("ENCODING_TYPE = HUFFMAN", "HUFFMAN"),
    ] {
        assert_refused(&[("map.lbl", with(statements).as_bytes()), ("map.img", &image)], cause);
    }
}

#[test]
fn the_files_beside_a_map_give_its_place_unit_and_scale() {
    let (image, beside) = (bytes_of(&ramp()), files_beside_a_ramp());
    let with = |numbers: &[usize]| {
        let others = numbers.iter().map(|&at| (beside[at].0, &*beside[at].1));
        open(&Vec::from_iter([("map.img", &*image)].into_iter().chain(others)), "").unwrap()
    };
    assert_ramp(&with(&[1]), 100.0);
    assert_ramp(&with(&[1, 2]), 30.48);
    assert_near(height(&with(&[3]), 4.0, -3.0), 455.0);
}

#[test]
fn a_zip_holds_one_map_that_unpacks_to_no_more_than_the_limit() {
    let srtm: Vec<_> = ramp().iter().flat_map(|height| height.to_be_bytes()).collect();
    let zip = zip_of(&[("n44w072.HGT", &srtm)]);
    assert_near(elevation(&open(&[("a.ZIP", &zip)], "").unwrap(), 44.5, -71.25), 228.0);
    assert_refused(
        &[("a.zip", &zip_of(&[("a.hgt", &srtm), ("b.hgt", &srtm)]))],
        "more than one map",
    );
    assert_refused(&[("a.zip", &zip_of(&[("read me", b"")]))], "no map");
    let size = zip.windows(4).position(|it| it == b"PK\x01\x02").unwrap() + 24;
    for (claimed, cause) in [(3_000_000_000_u32, "limit"), (8, "claims")] {
        let mut zip = zip.clone();
        zip[size..size + 4].copy_from_slice(&claimed.to_le_bytes());
        assert_refused(&[("a.zip", &zip)], cause);
    }
}

#[test]
fn a_save_moves_with_the_files_of_its_map_and_reads_no_others() {
    let root = tempfile::tempdir().unwrap();
    let (at, beside) =
        (|name: &str| root.path().canonicalize().unwrap().join(name), files_beside_a_ramp());
    std::fs::create_dir_all(at("old/maps")).unwrap();
    let put = |(name, contents): &(&str, Vec<u8>), folder| {
        std::fs::write(at(folder).join(name), contents).unwrap()
    };
    let texture = ("t.png", crate::maps::png(image::GrayImage::new(2, 2)));
    [&beside[0], &beside[4], &("map.img", bytes_of(&ramp())), &texture]
        .iter()
        .for_each(|it| put(it, "old/maps"));
    let text = "shape = 'flat'\nelevation.file = 'map.img'\nmaterial = [{ name = 'a', color = [1, 2, 3], texture = 't.png' }]";
    let world = World::from_toml(text, at("old/maps")).unwrap();
    let expected =
        ["map.img", "map.lbl", "map.img.msk", "t.png"].map(|name| at("old/maps").join(name));
    assert_eq!(Vec::from_iter(world.files()), expected);
    drop(Save::create(at("old/save"), &world).unwrap());

    std::fs::rename(at("old"), at("new")).unwrap();
    put(&beside[3], "new/maps");
    assert_eq!(height(&World::open(at("new/save")).unwrap(), 0.0, 0.0), height(&world, 0.0, 0.0));
    std::fs::remove_file(at("new/maps/map.lbl")).unwrap();
    let Err(WorldError::Save(error)) = World::open(at("new/save")) else { panic!("it opens") };
    assert!(matches!(error.fault, SaveFault::MapMissing(file) if file.ends_with("map.lbl")));
}

#[test]
fn a_world_of_generator_1_keeps_its_misreading_through_saves_and_settings() {
    let folder = tempfile::tempdir().unwrap();
    let (map, path) =
        (Tiff::ramp().keys(&[[1024, 1], [4099, 9002]], &[]), folder.path().join("save"));
    std::fs::write(folder.path().join("a.tif"), map.file()).unwrap();
    let text = "shape = 'flat'\nelevation.file = 'a.tif'";
    let old = World::from_toml(&format!("generator = 1\n{text}"), folder.path()).unwrap();
    drop(Save::create(&path, &old).unwrap());
    let (mut save, mut world) = Save::open(&path).unwrap();
    world.edit(&Edit::dig(Shape::sphere([9999.0, 0.0, 0.0].into(), 2.0))).unwrap();
    save.write(&world).unwrap();
    save.compact(&world).unwrap();
    drop(save);
    let opened = World::open(&path).unwrap();
    let copy = World::from_toml(opened.settings().unwrap(), "").unwrap();
    for world in [opened.with_settings(text).unwrap(), copy, opened] {
        assert_eq!(height(&world, 0.0, 0.0), 188.0);
    }
    assert_near(height(&World::from_toml(text, folder.path()).unwrap(), 0.0, 0.0), 57.3);
}

use glam::DVec3;
use terrella_tests::open_edges;

use crate::{Pixels, demo, folder_with, json, stdout};

#[test]
fn probe_prints_the_ground_and_what_is_at_a_point() {
    let folder = folder_with(&[("ball.toml", b"radius = 1000")]);
    for place in ["-30,-90", "-30,270"] {
        let answer = json(&mut demo(&folder, &format!("probe ball.toml --at {place}")));
        let position: DVec3 = serde_json::from_value(answer["position"].clone()).unwrap();
        assert!(answer["elevation"].as_f64().unwrap().abs() < 1e-6);
        assert!(position.abs_diff_eq(DVec3::new(-866.025, -500.0, 0.0), 1e-3), "{position}");
    }
    assert_eq!(
        stdout(&mut demo(&folder, "probe ball.toml --point -990,0,0")),
        "{\"distance\":-10.0,\"material\":\"sandstone\"}\n"
    );
    assert_eq!(
        stdout(&mut demo(&folder, "probe flat --point 5,3,-9")),
        "{\"distance\":3.0,\"material\":\"air\"}\n"
    );
}

#[test]
fn a_map_is_found_beside_its_world_file_with_its_scale_offset_and_west() {
    let map: Vec<u8> = [[10_i16, 20, 30, 40]; 3]
        .as_flattened()
        .iter()
        .flat_map(|value| value.to_be_bytes())
        .collect();
    let world = b"radius = 5000\n[elevation]\nfile = 'map.raw'\nencoding = 'i16be'\nsize = [4, 3]\nscale = 2\noffset = -5\nwest = 90";
    let folder = folder_with(&[("map.raw", &map), ("world.toml", world)]);
    let answer = json(demo("/", "probe --at 0,-45").arg(folder.path().join("world.toml")));
    assert!((answer["elevation"].as_f64().unwrap() - 55.0).abs() < 1e-6, "{answer}");
}

#[test]
fn an_export_welds_into_a_closed_surface_and_does_not_depend_on_threads() {
    let folder = folder_with(&[(
        "rock.toml",
        b"radius = 150\n[[noise]]\nwavelength = 90\namplitude = 30\noctaves = 4",
    )]);
    let export = |threads| {
        stdout(&mut demo(
            &folder,
            &format!(
                "export rock.toml --at -20,-70,2 --shell-radius 1.2 --threads {threads} --out rock.obj"
            ),
        ));
        std::fs::read_to_string(folder.path().join("rock.obj")).unwrap()
    };
    let text = export(1);
    assert!(text == export(3));

    let fields = |kind: &'static str| {
        text.lines().filter_map(move |line| line.strip_prefix(kind)).map(|line| line.split(' '))
    };
    let vertices: Vec<_> = fields("v ")
        .map(|mut parts| DVec3::from([(); 3].map(|()| parts.next().unwrap().parse().unwrap())))
        .collect();
    let corner =
        |part: &str| vertices[part.split('/').next().unwrap().parse::<usize>().unwrap() - 1];
    let triangles: Vec<_> =
        fields("f ").map(|mut parts| [(); 3].map(|()| corner(parts.next().unwrap()))).collect();
    let volume = triangles.iter().map(|[a, b, c]| a.dot(b.cross(*c)) / 6.0).sum::<f64>();
    assert!((volume / 14.137e6 - 1.0).abs() < 0.1, "{volume} m³");
    assert_eq!(open_edges(triangles).len(), 0);
}

#[test]
fn render_takes_either_camera_and_every_view() {
    let folder = folder_with(&[]);
    let render = |line: &str| {
        stdout(&mut demo(
            &folder,
            &format!("render asteroid --size 200x100 --out a.png --validate {line}"),
        ));
        Pixels::from_png(folder.path().join("a.png"))
    };
    let ground =
        json(&mut demo(&folder, "probe asteroid --at 0,-90"))["position"][0].as_f64().unwrap();
    let shaded = render("--at 0,-90,3000 --look 0,-90");
    assert_eq!((shaded.width, shaded.rgb.len()), (200, 20_000));
    assert!(
        shaded.difference(&render(&format!("--eye {},0,0 --target -1,0,0", ground - 3000.0)))
            < 0.002
    );
    assert!(shaded.difference(&render("--at 0,-90,3000 --look 0,-90 --view lod")) > 0.1);

    let cracks = render("--at 0,-90,3000 --look 0,-90 --view cracks");
    assert_eq!([cracks.at(100, 50), cracks.at(0, 0)], [[255; 3], [255, 0, 255]]);
    assert!(cracks.rgb.iter().all(|pixel| [[255; 3], [255, 0, 255]].contains(pixel)));
}

#[test]
fn the_tour_lists_its_frames_and_digs_a_hole() {
    let folder = folder_with(&[]);
    let listed = stdout(&mut demo(&folder, "tour flat --out new/frames --size 160x90 --validate"));
    let frame = |name| {
        Pixels::from_png(
            folder.path().join(listed.lines().find(|path| path.contains(name)).unwrap()),
        )
    };
    assert_eq!(
        listed.lines().count(),
        std::fs::read_dir(folder.path().join("new/frames")).unwrap().count()
    );
    assert!((0.02..0.3).contains(&frame("ground").difference(&frame("dug"))));
}

#[test]
fn a_dropped_cube_comes_to_rest_on_the_ground_in_both_styles() {
    let folder = folder_with(&[("earth.toml", b"radius = 6371000")]);
    for (world, ground) in
        [("earth.toml --at -33,151,50", 6_371_000.0), ("flat --style blocky --at 0,0,50", 0.0)]
    {
        let answer = json(&mut demo(&folder, &format!("drop {world} --speed 300 --seconds 6")));
        let position: DVec3 = serde_json::from_value(answer["position"].clone()).unwrap();
        let height = if ground == 0.0 { position.y } else { position.length() - ground };
        assert!(
            (height - 0.5).abs() < 0.03 && answer["speed"].as_f64().unwrap() < 0.05,
            "{world}: {answer}"
        );
    }
    crate::bad_input::assert_refused(
        &mut demo(&folder, "drop flat --at 0,0,5 --speed 1e9"),
        &["speed"],
    );
}

#[test]
fn a_raw_map_that_looks_byte_swapped_gets_a_hint() {
    let map: Vec<u8> = (0..32 * 16_u16).flat_map(|at| (900 + at % 32).to_be_bytes()).collect();
    let folder = folder_with(&[
        ("map.img", &map),
        ("swapped", b"radius = 1e6\nelevation.file = 'map.img'"),
        ("right", b"radius = 1e6\nelevation = { file = 'map.img', encoding = 'i16be' }"),
    ]);
    let log = demo(&folder, "probe swapped --at 0,0").output().unwrap().stderr;
    assert!(
        String::from_utf8(log)
            .unwrap()
            .contains("byte-swapped; if the ground is all spikes, try encoding = \"i16be\"")
    );
    stdout(&mut demo(&folder, "probe right --at 0,0"));
}

#[test]
fn an_export_that_cannot_be_written_leaves_the_old_file_and_no_other() {
    for name in ["a.obj", "a.GLB", "a.ply", "a.stl"] {
        let folder = folder_with(&[(name, b"old")]);
        let line = format!("export flat --box -40,-9,-40,40,9,40 --out {name}");
        // A limit on the size of files stands in for a full disk.
        let mut limited = std::process::Command::new("sh");
        limited.current_dir(&folder).args([
            "-c",
            &format!("trap '' XFSZ; ulimit -f 64; exec \"$0\" {line}"),
            env!("CARGO_BIN_EXE_planet-demo"),
        ]);
        crate::bad_input::assert_refused(limited.env_remove("RUST_LOG"), &["cannot write", name]);
        let read = || std::fs::read(folder.path().join(name)).unwrap();
        assert!(read() == b"old" && std::fs::read_dir(&folder).unwrap().count() == 1);
        stdout(&mut demo(&folder, &line));
        assert!(read().len() > 100_000);
    }
}

#[test]
fn a_colour_map_paints_the_globe_the_right_way_round_in_both_styles() {
    let folder = folder_with(&[(
        "world.toml",
        b"radius = 100\nclimate = 'barren'\nlight.hour = 12\ncolor_map.file = 'quarters.png'",
    )]);
    let mut encoder = png::Encoder::new(
        std::fs::File::create(folder.path().join("quarters.png")).unwrap(),
        16,
        16,
    );
    encoder.set_color(png::ColorType::Rgb);
    let quarter = |at: usize| {
        [[255, 0, 0], [0, 255, 0], [0, 0, 255], [0, 0, 255]][at % 16 / 8 + at / 128 * 2]
    };
    encoder
        .write_header()
        .unwrap()
        .write_image_data((0..256).map(quarter).collect::<Vec<_>>().as_flattened())
        .unwrap();
    for style in ["smooth", "blocky"] {
        stdout(&mut demo(
            &folder,
            &format!(
                "render world.toml --at 0,0,130 --look 0,-90 --size 100x100 --style {style} --validate --out a.png"
            ),
        ));
        let picture = Pixels::from_png(folder.path().join("a.png"));
        let brightest = |(x, y)| (0..3).max_by_key(|&channel| picture.at(x, y)[channel]).unwrap();
        assert_eq!([(38, 38), (62, 38), (50, 65)].map(brightest), [0, 1, 2], "{style}");
    }
}

#[test]
fn film_writes_a_descent_and_then_a_dig() {
    let folder = folder_with(&[]);
    let printed =
        stdout(&mut demo(&folder, "film flat --frames 5 --size 64x48 --with bloom --out f"));
    let frames: Vec<_> =
        printed.lines().map(|path| Pixels::from_png(folder.path().join(path))).collect();
    assert_eq!(frames.len(), 6);
    assert!(frames.array_windows().all(|[a, b]| a.difference(b) > 0.003));
}

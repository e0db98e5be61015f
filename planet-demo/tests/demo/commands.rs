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

//! Meshes as stamps.

use std::path::Path;

use glam::DVec3;
use terrella::export::{Format, Mesh};
use terrella::sdf::{Aabb, Level};
use terrella::{Edges, Edit, LatLon, Model, Save, Shape, World};
use terrella_tests::art::{png_of, tent};
use terrella_tests::files::{exported, stl_triangles};
use terrella_tests::meshes::{ORANGE, Triangle, cuboid, farthest, in_every_format, ring, stl};
use terrella_tests::{euler_of_manifold, volume_of};

use crate::apply;

const CENTER: DVec3 = DVec3::new(0.3, 40.2, -0.4);

/// `world` after a stamp at [`CENTER`] of the first of `files`, with more `keys`.
fn stamped(mut world: World, files: &[(&str, &[u8])], keys: &str) -> Result<World, String> {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, bytes)| std::fs::write(folder.path().join(name), bytes).unwrap());
    let line = format!(r#"{{"op": "stamp", "file": "{}", "center": {CENTER}{keys}}}"#, files[0].0);
    apply(&mut world, &line, folder.path()).map(|()| world)
}

fn flat() -> World {
    World::preset("flat").unwrap()
}

fn round_center(world: &World) -> Mesh {
    Mesh::of_box(world, Aabb::around(CENTER, DVec3::splat(26.0)), Level(0)).unwrap()
}

/// `triangles` where a stamp puts them.
fn centered(triangles: &[Triangle], place: impl Fn(DVec3) -> DVec3) -> Vec<Triangle> {
    let corners = triangles.as_flattened().iter().copied();
    let middle =
        corners.clone().fold(DVec3::MAX, DVec3::min).midpoint(corners.fold(DVec3::MIN, DVec3::max));
    triangles.iter().map(|it| it.map(|corner| CENTER + place(corner - middle))).collect()
}

fn there_and_back(triangles: &[Triangle]) -> Vec<Triangle> {
    let world = stamped(flat().with_edges(Edges::Sharp), &[("mesh.stl", &stl(triangles))], "");
    stl_triangles(&round_center(&world.unwrap()))
}

#[test]
fn a_mesh_of_every_format_is_stamped_and_exported_within_half_a_voxel_in_its_colour() {
    let ring = ring(24);
    for (name, file) in in_every_format(&ring) {
        let world = stamped(flat(), &[(name, &file)], "").unwrap();
        let (back, original) = (stl_triangles(&round_center(&world)), centered(&ring, |it| it));
        assert_eq!(euler_of_manifold(&back), Some(0), "{name}");
        assert!(farthest(&back, &original) < 0.3, "{name}: {}", farthest(&back, &original));
        let colors = crate::exports::colors_of(&round_center(&world));
        assert_eq!(
            colors.iter().all(|&color| color == ORANGE),
            name.starts_with("orange"),
            "{name}"
        );
    }
}

#[test]
fn scale_is_in_metres_at_any_voxel_size_and_a_mesh_turns_as_it_is_told() {
    let (ring, fine) =
        (ring(24), World::from_toml("shape = 'flat'\nvoxel_size = 0.25", "").unwrap());
    let back = |world, keys| {
        stl_triangles(&round_center(&stamped(world, &[("ring.stl", &stl(&ring))], keys).unwrap()))
    };
    assert!(farthest(&back(fine, r#", "scale": 0.25"#), &centered(&ring, |it| it / 4.0)) < 0.125);
    let east = back(flat(), r#", "heading": 90"#);
    assert!(farthest(&east, &centered(&ring, |it| DVec3::new(-it.z, it.y, it.x))) < 0.5);
    assert!(farthest(&east, &centered(&ring, |it| it)) > 1.0);
    let upright = back(flat(), r#", "z_up": true"#);
    assert!(farthest(&upright, &centered(&ring, |it| DVec3::new(it.x, it.z, -it.y))) < 0.5);
}

#[test]
fn holes_and_flipped_or_doubled_faces_change_nothing() {
    let (ring, mut random) = (ring(40), fastrand::Rng::with_seed(1));
    let flip = |&[a, b, c]: &Triangle| [a, c, b];
    let faults: [(_, Vec<_>); 4] = [
        ("holes", ring.iter().copied().filter(|_| random.u8(..100) > 0).collect()),
        (
            "flipped",
            ring.iter().map(|it| if random.u8(..3) == 0 { flip(it) } else { *it }).collect(),
        ),
        ("inside out", ring.iter().map(flip).collect()),
        ("two-sided", ring.iter().flat_map(|it| [*it, flip(it)]).collect()),
    ];
    for (fault, triangles) in faults {
        let back = there_and_back(&triangles);
        assert_eq!(euler_of_manifold(&back), Some(0), "{fault}");
        let error = farthest(&back, &centered(&ring, |it| it));
        assert!(error < 0.5, "{fault}: {error}");
    }
}

#[test]
fn parts_that_overlap_or_touch_join_and_one_that_faces_inwards_inside_another_is_a_hollow() {
    let inwards =
        |triangles: Vec<Triangle>| triangles.into_iter().map(|[a, b, c]| [a, c, b]).collect();
    let block = || cuboid([0.0; 3], [12.0; 3]);
    let bar = || cuboid([8.0, 0.0, 0.0], [16.0, 6.0, 6.0]);
    for (name, parts, euler, volume) in [
        ("overlapping", [block(), bar()], 2, 1728.0 + 360.0),
        ("one inside out", [block(), inwards(bar())], 2, 1728.0 + 360.0),
        ("touching", [block(), cuboid([12.0, 0.0, 0.0], [12.0; 3])], 2, 2.0 * 1728.0),
        ("hollow", [block(), inwards(cuboid([0.0; 3], [6.0; 3]))], 4, 1728.0 - 216.0),
        (
            "hollow and inside out",
            [inwards(block()), cuboid([0.0; 3], [6.0; 3])],
            4,
            1728.0 - 216.0,
        ),
        (
            "with no floor",
            [block().into_iter().filter(|it| it.iter().any(|it| it.y > 0.0)).collect(), vec![]],
            2,
            1728.0,
        ),
    ] {
        let back = there_and_back(&parts.concat());
        assert_eq!(euler_of_manifold(&back), Some(euler), "{name}");
        let tolerance = if name == "with no floor" { 0.15 } else { 0.02 };
        assert!(
            (volume_of(&back) / volume - 1.0).abs() < tolerance,
            "{name}: {}",
            volume_of(&back)
        );
    }
}

#[test]
fn a_mesh_digs_or_takes_a_material_and_a_save_needs_no_file() {
    let mut solid = flat();
    solid.edit(&Edit::add_material(Shape::sphere(CENTER, 20.0), "rock")).unwrap();
    let cube = stl(&cuboid([9.0; 3], [8.0; 3]));
    let [dug, gilded] = [r#", "dig": true"#, r#", "material": "gold""#]
        .map(|keys| stamped(solid.clone(), &[("cube.stl", &cube)], keys).unwrap());
    let (folder, region) = (tempfile::tempdir().unwrap(), Aabb::around(CENTER, DVec3::splat(9.0)));
    for (world, inside) in [(dug, "air"), (gilded, "gold")] {
        let name = |x: f64| world.material(CENTER + DVec3::X * x).map_or("air", |it| &it.name);
        assert_eq!([name(0.0), name(3.0), name(5.5)], [inside, inside, "rock"]);
        drop(Save::create(folder.path().join(inside), &world).unwrap());
        let opened = World::open(folder.path().join(inside)).unwrap();
        assert_eq!(opened.checksum(region).unwrap(), world.checksum(region).unwrap());
    }
}

#[test]
fn a_mesh_stands_upright_and_whole_on_a_planet() {
    let (folder, mut world) =
        (tempfile::tempdir().unwrap(), World::from_toml("radius = 6371000", "").unwrap());
    std::fs::write(folder.path().join("post.stl"), stl(&cuboid([0.0; 3], [4.0, 20.0, 4.0])))
        .unwrap();
    let model = Model::open(folder.path().join("post.stl")).unwrap();
    assert_eq!((model.size(), model.has_colors()), ([4, 4, 20], false));
    let ground = world.ground(LatLon::new(40.0, 25.0).unwrap()).unwrap();
    let center = ground + ground.normalize() * 40.0;
    world.edit(&Edit::stamp(&model, center, 30.0)).unwrap();
    assert!(
        [-10.0, 10.0]
            .iter()
            .all(|&up| world.distance(center + ground.normalize() * up).abs() < 0.1)
    );
    let post = stl_triangles(
        &Mesh::of_box(&world, Aabb::around(center, DVec3::splat(16.0)), Level(0)).unwrap(),
    );
    assert_eq!(euler_of_manifold(&post), Some(2));
}

/// An OBJ of a cube, whose material is in `library`.
fn cube_with(library: &str) -> String {
    let corners: String = (0..8)
        .map(|at| format!("v {} {} {}\n", 8 * (at & 1), 4 * (at & 2), 2 * (at & 4)))
        .collect();
    let faces = "f 1/1 3/1 4/2 2/2\nf 5/1 6/2 8/2 7/1\nf 1/1 2/2 6/2 5/1\nf 3/1 7/1 8/2 4/2\nf 1/1 5/1 7/1 3/1\nf 2/2 4/2 8/2 6/2";
    format!("mtllib {library}\n{corners}vt 0 0.5\nvt 1 0.5\nusemtl paint\n{faces}\n")
}

#[test]
fn textures_glass_and_glow_are_kept_on_the_way_in_and_out() {
    let halves = png_of(|x, _| if x < 32 { [200, 0, 0] } else { [0, 0, 200] });
    let with = |material: &str| {
        let (cube, library) = (cube_with("Cube.MTL"), format!("newmtl paint\n{material}"));
        let files = [
            ("cube.obj", cube.as_bytes()),
            ("cube.mtl", library.as_bytes()),
            ("two halves.png", &halves),
        ];
        let world = stamped(flat(), &files, "").unwrap();
        let again =
            stamped(flat(), &[("cube.glb", &exported(&round_center(&world), Format::Glb))], "")
                .unwrap();
        let [first, second] = [world, again].map(|world| {
            [-3.0, 3.0].map(|x| world.material(CENTER + DVec3::X * x).unwrap().clone())
        });
        assert_eq!(
            first.each_ref().map(|it| (it.color, it.transparent, it.light)),
            second.each_ref().map(|it| (it.color, it.transparent, it.light))
        );
        first
    };
    assert_eq!(
        with("Kd 1 1 1\nmap_Kd two halves.png").map(|it| it.color),
        [[200, 0, 0], [0, 0, 200]]
    );
    assert!(with("Kd 0 1 1\nd 0.3").iter().all(|it| it.transparent && it.color == [0, 255, 255]));
    assert!(with("Kd 1 1 1\nKe 1 0 0").iter().all(|it| it.light[0] > 0 && it.light[1] == 0));
}

#[test]
fn a_model_reads_no_file_outside_its_folder() {
    let outer = tempfile::tempdir().unwrap();
    let inner = outer.path().join("model");
    std::fs::create_dir_all(inner.join("parts")).unwrap();
    for folder in [outer.path(), &inner.join("parts")] {
        std::fs::write(folder.join("secret"), tent("").1).unwrap();
        std::fs::write(folder.join("secret.mtl"), "newmtl paint\nKd 1 0 0").unwrap();
        std::fs::write(folder.join("secret.png"), png_of(|_, _| [9; 3])).unwrap();
    }
    let open = |name: &str, text: String| {
        std::fs::write(inner.join(name), text).unwrap();
        Model::open(inner.join(name)).map(drop).map_err(|error| error.to_string())
    };
    let attempts = |path: &str| {
        let uri = format!(r#""uri": {:?}, "#, path.replace("..", "%2E."));
        std::fs::write(inner.join("textured.mtl"), format!("newmtl paint\nmap_Kd {path}.png"))
            .unwrap();
        [
            open("a.gltf", tent(&uri).0),
            open("b.obj", cube_with(&format!("{path}.mtl"))),
            open("c.obj", cube_with("textured.mtl")),
        ]
    };
    assert_eq!(attempts("parts/../parts/secret"), [Ok(()), Ok(()), Ok(())]);
    let absolute = outer.path().join("secret").display().to_string();
    #[cfg(unix)]
    std::os::unix::fs::symlink(outer.path(), inner.join("link")).unwrap();
    let paths = [
        "../secret".into(),
        r"parts\..\..\secret".into(),
        format!("file://{absolute}"),
        absolute,
        #[cfg(unix)]
        "link/secret".into(),
    ];
    for path in paths {
        for result in attempts(&path) {
            assert!(
                result.as_ref().is_err_and(|it| it.contains("not in its own folder")),
                "{path}: {result:?}"
            );
        }
    }
}

#[test]
fn a_mesh_is_read_however_its_text_was_saved() {
    let folder = tempfile::tempdir().unwrap();
    let open = |name: &str, bytes: &[u8]| {
        std::fs::write(folder.path().join(name), bytes).unwrap();
        Model::open(folder.path().join(name)).unwrap()
    };
    for (name, file) in in_every_format(&ring(6)) {
        let Some(text) = str::from_utf8(&file).ok().filter(|text| !text.contains('\0')) else {
            continue;
        };
        let wide: Vec<_> =
            format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
        let variants = [
            text.replace('\n', "\r\n"),
            text.replace('\n', "\r"),
            text.replace(' ', "\t"),
            format!("\u{FEFF}{}", text.trim()),
        ];
        for variant in variants.map(String::into_bytes).into_iter().chain([wide]) {
            assert_eq!(open(name, &variant), open(name, &file), "{name}");
        }
    }
}

#[test]
fn a_bad_mesh_is_refused_with_its_cause() {
    let cube = stl(&cuboid([0.0; 3], [8.0; 3]));
    let many = b"ply\nformat ascii 1.0\nelement face 4000001\nend_header\n";
    for (name, file, keys, cause) in [
        ("a.stl", &cube[..300], "", "claims 12 triangles"),
        ("a.stl", &cube, r#", "scale": 1000"#, "8000×8000×8000 voxels"),
        ("a.stl", &cube, r#", "scale": 0.001"#, "encloses nothing"),
        ("a.stl", &cube, r#", "scale": -1"#, "scale"),
        ("a.stl", &cube, r#", "dig": true, "material": "rock""#, "has no `material`"),
        ("a.stl", &cube, r#", "tolerance": 3"#, "only with `sides`"),
        ("a.stl", b"solid\nfacet\nouter loop\nvertex 1,5 2 3", "", "line 4: `1,5` is not a number"),
        ("a.stl", b"solid a\n", "", "no `endsolid`"),
        ("a.obj", b"v 0 0 0\nv 1 x 0\nv 0 0 1", "", "line 2: cannot read `v 1 x 0`"),
        ("a.obj", b"v 0 0 0\nf 1 2 3", "", "not among its vertices"),
        ("a.obj", b"v 0 0 0\nv 1 inf 0\nv 0 0 1\nf 1 2 3", "", "not finite"),
        ("a.obj", b"v 0 0 0", "", "no triangles"),
        ("a.ply", many, "", "at most 4000000 triangles"),
        ("a.stl", &stl(&cuboid([0.0; 3], [8.0; 3])[..2]), "", "encloses nothing"),
        ("a.stl", &cube, r#", "z_up": "true""#, "z_up must be true or false"),
        ("a.obj", &cube, "", "not text"),
        ("a.fbx", &cube, "", "must end in .stl"),
    ] {
        let error = stamped(flat(), &[(name, file)], keys).err().unwrap_or_default();
        assert!(error.contains(cause), "{cause}: {error}");
    }
    let from_a_player: Edit =
        r#"{"op": "stamp", "sides": {"top": "a.png"}, "center": [0, 0, 0]}"#.parse().unwrap();
    assert!(flat().edit(&from_a_player).unwrap_err().to_string().contains("may read files"));
    assert!(Model::open(Path::new("missing.stl")).is_err());
}

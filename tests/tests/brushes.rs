//! Each brush does what it says, and `Receipt::removed` says what it did.

use std::f64::consts::{FRAC_PI_2, PI};

use glam::{DQuat, DVec3, IVec3};
use terrella::export::Mesh;
use terrella::sdf::{Aabb, Level, indices_between};
use terrella::{Edit, LatLon, Model, Needs, Save, Shape, Style, Viewer, World};
use terrella_tests::{ShuffledJobs, random_edit};

fn flat(edits: impl IntoIterator<Item = Edit>) -> World {
    edited(World::preset("flat").unwrap(), edits)
}

fn edited(mut world: World, edits: impl IntoIterator<Item = Edit>) -> World {
    edits.into_iter().for_each(|edit| drop(world.edit(&edit).unwrap()));
    world
}

fn cuboid(center: [f64; 3], size: [f64; 3]) -> Shape {
    Shape::cuboid(center.into(), size.into(), DQuat::IDENTITY)
}

fn height(world: &World, x: f64, z: f64) -> f64 {
    world.raycast(DVec3::new(x, 500.0, z), DVec3::NEG_Y, 1000.0).unwrap().position.y
}

fn name(world: &World, point: DVec3) -> &str {
    world.material(point).map_or("air", |material| &material.name)
}

fn blocks(world: &World, middle: IVec3, reach: i32) -> Vec<IVec3> {
    let all = indices_between(middle - reach, middle + reach);
    all.filter(|&block| world.block(block).is_some()).collect()
}

fn house() -> Model {
    Model::from_vox(include_bytes!("../../docs/samples/house.vox")).unwrap()
}

#[test]
fn smoothing_and_levelling_move_the_ground_in_proportion_to_their_strength() {
    // The wall is off the middle too, where a large brush's columns pass it by.
    for (radius, x) in [(7.0, 0.0), (30.0, 0.0), (100.0, 0.0), (100.0, 9.5), (1000.0, 0.0)] {
        let wall = Edit::add_material(cuboid([x, 2.0, 0.0], [2.0, 4.0, 10.0]), "brick");
        let ball = Shape::sphere(DVec3::ZERO, radius);
        let brushes: [&dyn Fn(f64) -> Edit; 2] =
            [&|strength| Edit::smooth(ball.clone(), strength), &|strength| {
                Edit::level(ball.clone(), DVec3::ZERO, strength)
            }];
        for brush in brushes {
            let lowered = |strength| 4.0 - height(&flat([wall.clone(), brush(strength)]), x, 0.0);
            let [none, little, half, whole] = [0.0, 0.02, 0.5, 1.0].map(lowered);
            let context = format!("{}, wall at {x}: {none} {little} {half} {whole}", brush(1.0));
            assert!(none.abs() < 1e-6 && little.abs() < 0.2 && whole > 0.2, "{context}");
            assert!(
                half < 0.7 * whole && (radius > 100.0 || x != 0.0 || half > 0.3 * whole),
                "{context}"
            );
        }
    }
}

#[test]
fn they_leave_a_tunnel_under_the_ground_alone() {
    let tunnel =
        Edit::dig(Shape::capsule(DVec3::new(-300.0, -5.0, 0.0), DVec3::new(300.0, -5.0, 0.0), 2.0));
    for (radius, strength) in [(8.0, 1.0), (30.0, 0.05), (30.0, 1.0), (60.0, 1.0), (400.0, 1.0)] {
        let ball = Shape::sphere(DVec3::ZERO, radius);
        for (edit, top) in [
            (Edit::smooth(ball.clone(), strength), 0.0),
            (Edit::level(ball, DVec3::Y, strength), strength),
        ] {
            let world = flat([tunnel.clone(), edit.clone()]);
            assert!(
                (height(&world, 0.0, 0.0) - top).abs() < 0.25 + (1.0 - strength) * 0.3,
                "{edit}"
            );
            assert!(
                world.distance(DVec3::Y * -5.0) > 1.0 && world.distance(DVec3::Y * -2.0) < 0.0,
                "{edit}"
            );
        }
    }
}

#[test]
fn a_long_road_keeps_its_underpass_and_a_large_dig_stops_at_the_bedrock() {
    let underpass = Edit::dig(Shape::capsule(
        DVec3::new(30.0, -5.0, -30.0),
        DVec3::new(-30.0, -5.0, 30.0),
        2.5,
    ));
    let road =
        Shape::cuboid(DVec3::ZERO, DVec3::new(1000.0, 30.0, 10.0), DQuat::from_rotation_y(-0.7));
    assert!(
        flat([underpass, Edit::flatten(road, DVec3::ZERO, DVec3::Y)]).distance(DVec3::Y * -5.0)
            > 2.0
    );

    let bedrock = "{ name = 'bed', color = [9, 9, 9], hardness = 5, depth = [6, 1e9] }";
    let text = format!("shape = 'flat'\ndefault_materials = true\nmaterial = [{bedrock}]");
    for radius in [10.0, 30.0, 100.0, 1000.0] {
        let world = edited(
            World::from_toml(&text, "").unwrap(),
            [Edit::dig(Shape::sphere(DVec3::ZERO, radius))],
        );
        assert!(
            (height(&world, 1.3, 0.4) + 6.0).abs() < 0.3,
            "{radius}: {}",
            height(&world, 1.3, 0.4)
        );
    }
}

#[test]
fn what_they_fill_in_has_the_material_of_the_ground_in_a_save_too() {
    let folder = tempfile::tempdir().unwrap();
    let built =
        [cuboid([0.0, 2.0, 0.0], [200.0, 4.0, 200.0]), cuboid([11.0, 8.0, 0.0], [20.0, 8.0, 90.0])];
    for (number, radius) in [6.0, 40.0].into_iter().enumerate() {
        let ball = Shape::sphere(DVec3::Y * 5.0, radius);
        for edit in
            [Edit::smooth(ball.clone(), 1.0), Edit::flatten(ball.clone(), DVec3::Y * 7.0, DVec3::Y)]
        {
            let path = folder.path().join(format!("{number}{}", edit.to_string().len()));
            let bricks = built.clone().map(|shape| Edit::add_material(shape, "brick"));
            Save::create(&path, &flat(bricks.into_iter().chain([edit.clone(), edit.clone()])))
                .unwrap();
            let world = World::open(&path).unwrap();
            let top = height(&world, 0.0, 0.0);
            assert!(top > 4.2, "{edit} filled nothing");
            assert_eq!(name(&world, DVec3::Y * (top - 0.05)), "brick", "{edit}");
            assert_eq!(world.with_style(Style::Blocky).block(IVec3::Y * 4).unwrap().name, "brick");
        }
    }
}

#[test]
fn a_curved_flatten_levels_a_road_of_four_kilometres() {
    let planet =
        World::from_toml("radius = 20000\nnoise = [{ wavelength = 300, amplitude = 8 }]", "")
            .unwrap();
    let place = |degrees| LatLon::new(30.0, degrees).unwrap();
    let at = |degrees| planet.datum().position(place(degrees), 2.0);
    let road = Shape::capsule(at(-6.6), at(6.6), 150.0);
    let world = edited(planet.clone(), [Edit::level(road, at(0.0), 1.0)]);
    for step in -12..=12 {
        let ground = world.ground(place(f64::from(step) / 2.0)).unwrap();
        assert!((planet.datum().height(ground) - 2.0).abs() < 1e-3, "{step}");
        assert!((1..40).all(|depth| {
            world.distance(ground - ground.normalize() * f64::from(depth) / 2.0) < 0.0
        }));
    }
}

#[test]
fn a_box_on_the_lattice_takes_the_same_blocks_however_it_got_there() {
    for (voxel_size, middle) in [(1.0, IVec3::Y * 20), (0.1, IVec3::new(7001, 233, -519))] {
        let text = format!("shape = 'flat'\nstyle = 'blocky'\nvoxel_size = {voxel_size}");
        let built = |shape| {
            blocks(&edited(World::from_toml(&text, "").unwrap(), [Edit::add(shape)]), middle, 5)
        };
        let (center, size) =
            (middle.as_dvec3() * voxel_size, DVec3::new(4.0, 6.0, 2.0) * voxel_size);
        let plain = built(Shape::cuboid(center, size, DQuat::IDENTITY));
        assert_eq!(plain.len(), 48);
        for (axis, quarters) in
            DVec3::AXES.into_iter().flat_map(|axis| (1..4).map(move |it| (axis, it)))
        {
            let turn = DQuat::from_axis_angle(axis, FRAC_PI_2 * f64::from(quarters));
            let (size, rounded) = ((turn.inverse() * size).abs(), turn.as_quat().as_dquat());
            let small = Shape::cuboid(DVec3::ZERO, size * 0.3, DQuat::IDENTITY);
            assert_eq!(built(Shape::cuboid(center.as_vec3().as_dvec3(), size, rounded)), plain);
            assert_eq!(built(small.transform(1.0 / 0.3, turn, center)), plain);
        }
    }
}

#[test]
fn a_stamp_takes_the_blocks_that_a_box_of_its_size_does_and_can_clear_its_rooms() {
    let extent = |world: World| {
        let solid = blocks(&world, IVec3::Y * 40, 10);
        [IVec3::min, IVec3::max].map(|pick| solid.iter().copied().reduce(pick).unwrap())
    };
    let arms = Model::from_vox(&terrella_tests::files::vox_of_three_arms(&[])).unwrap();
    for center in [[0.0, 40.0, 0.0], [0.5, 40.5, -0.5], [0.3, 39.8, 0.7]] {
        for (heading, size) in
            [(0.0, [5.0, 7.0, 3.0]), (90.0, [3.0, 7.0, 5.0]), (180.0, [5.0, 7.0, 3.0])]
        {
            let stamped = flat([Edit::stamp(&arms, center.into(), heading)]);
            assert_eq!(extent(stamped), extent(flat([Edit::add(cuboid(center, size))])));
        }
    }

    let (room, wall, under_eaves) =
        (DVec3::Y * -3.0, DVec3::new(6.0, -3.0, 0.0), DVec3::new(7.0, -3.0, 0.0));
    let [buried, cleared] =
        [Edit::stamp, Edit::stamp_and_clear].map(|it| flat([it(&house(), DVec3::ZERO, 0.0)]));
    assert!(buried.distance(room) < 0.0 && cleared.distance(room) > 0.0);
    assert!(name(&cleared, wall).starts_with('#') && name(&cleared, wall) == name(&buried, wall));
    assert!(cleared.material(under_eaves).unwrap().natural);
}

#[test]
fn a_dig_must_exceed_a_materials_hardness() {
    let text = "shape = 'flat'
        material = [
            { name = 'earth', color = [90, 60, 30] },
            { name = 'bedrock', color = [20, 20, 20], depth = [4.5, 1e9], hardness = 5 },
            { name = 'steel', color = [99, 99, 99], natural = false, hardness = 2 },
        ]";
    let post = Edit::add_material(cuboid([4.0, 0.0, 0.0], [3.0, 7.0, 3.0]), "steel");
    let (world, ball) =
        (edited(World::from_toml(text, "").unwrap(), [post]), Shape::sphere(DVec3::ZERO, 9.0));
    for (edit, floor, post, removed) in [
        (Edit::dig(ball.clone()), -4.5, "steel", 1),
        (Edit::dig_with_power(ball.clone(), 5.0), -4.5, "air", 2),
        (Edit::dig_with_power(ball, 5.1), -9.0, "air", 3),
    ] {
        let (mut server, mut client) = (world.clone(), world.clone());
        let receipt = server.edit(&edit).unwrap();
        assert_eq!(receipt.removed().iter().filter(|(_, volume)| *volume > 15.0).count(), removed);
        client.edit(&server.edits_since(1).next().unwrap().unwrap()).unwrap();
        for world in [server, client] {
            assert!((height(&world, 0.0, 0.0) - floor).abs() < 0.1, "{edit}");
            assert_eq!(name(&world, DVec3::X * 4.0), post, "{edit}");
        }
    }
}

#[test]
fn removed_is_within_five_percent_by_material() {
    let ball = |radius: f64| 4.0 / 3.0 * PI * radius.powi(3);
    let along =
        |length, radius| Shape::capsule(DVec3::Y * -16.0, DVec3::new(length, -16.0, 0.0), radius);
    let brick = |shape| vec![Edit::add_material(shape, "brick")];
    let small = brick(Shape::sphere(DVec3::new(3.3, 20.0, 0.2), 1.0));
    let wall = brick(cuboid([0.0, -50.0, 0.0], [3.0, 60.0, 100.0]));
    for (before, dug, material, expected) in [
        (vec![], along(200.0, 1.5), None, 200.0 * PI * 2.25 + ball(1.5)),
        (vec![], along(5000.0, 1.5), None, 5000.0 * PI * 2.25),
        (vec![], Shape::sphere(DVec3::Y * -9.0, 1.5), None, ball(1.5)),
        (vec![], cuboid([0.0, -9.0, 0.0], [3.0, 3.0, 3.0]), None, 27.0),
        (vec![], cuboid([0.0, -9.0, 0.0], [900.0, 3.0, 700.0]), None, 900.0 * 3.0 * 700.0),
        (vec![], Shape::sphere(DVec3::ZERO, 10_000.0), None, ball(10_000.0) / 2.0),
        (small.clone(), Shape::sphere(DVec3::Y * 45.0, 40.0), None, ball(1.0)),
        (small, Shape::sphere(DVec3::ZERO, 40.0), Some("brick"), ball(1.0)),
        (wall, Shape::sphere(DVec3::ZERO, 500.0), Some("brick"), 18_000.0),
    ] {
        let receipt = flat(before).edit(&Edit::dig(dug.clone())).unwrap();
        let removed = receipt
            .removed()
            .into_iter()
            .filter(|(it, _)| material.is_none_or(|name| it.name == name));
        let found: f64 = removed.map(|(_, volume)| volume).sum();
        assert!((found / expected - 1.0).abs() < 0.05, "{dug:?}: {found}, and not {expected}");
    }
}

#[test]
fn in_the_blocky_style_removed_counts_whole_blocks() {
    let (mut world, mut random) = (World::preset("blocks").unwrap(), fastrand::Rng::with_seed(1));
    let site = world.ground(LatLon::new(0.0, 0.0).unwrap()).unwrap();
    for _ in 0..12 {
        let before = world.clone();
        let receipt = world.edit(&random_edit(&mut random, site, 4.0, 5.0)).unwrap();
        let gone = blocks(&before, site.as_ivec3(), 13)
            .into_iter()
            .filter(|&at| world.block(at).is_none());
        let gone: Vec<_> = gone.map(|at| &before.block(at).unwrap().name).collect();
        let removed = receipt.removed();
        assert_eq!(removed.iter().map(|(_, volume)| volume).sum::<f64>(), gone.len() as f64);
        for (material, volume) in removed {
            assert_eq!(gone.iter().filter(|&&name| *name == material.name).count() as f64, volume);
        }
    }
}

#[test]
fn rays_meet_the_smallest_edits_only_where_meshes_and_colliders_have_them() {
    let place = DVec3::new(0.5, 20.5, 0.5);
    for (edit, is_there) in [
        (Edit::add(cuboid(place.into(), [20.0, 0.3, 20.0])), true),
        (Edit::add(Shape::sphere(place, 0.4)), false),
        (Edit::add(Shape::capsule(place - DVec3::X * 9.0, place + DVec3::X * 9.0, 0.3)), false),
    ] {
        let world = flat([edit.clone()]);
        let drawn = Mesh::of_box(&world, Aabb::around(place, DVec3::splat(15.0)), Level::FINEST);
        let (mut terrain, _) = ShuffledJobs::new(world.clone(), 1.1, 0);
        terrain.add_viewer(Viewer::new(place).with_needs(Needs::Colliders)).unwrap();
        terrain.settle_viewers();
        let tops = terrain
            .colliders()
            .flat_map(|it| it.vertices.iter().map(|at| it.origin.y + f64::from(at.y)));
        let top = tops.fold(0.0, f64::max);
        assert!(
            (height(&world, 0.5, 0.5) - top).abs() < 0.5 && (top > 20.0) == is_there,
            "{edit}: {top}"
        );
        assert_eq!(
            (drawn.is_ok(), world.material(place).is_some()),
            (is_there, is_there),
            "{edit}"
        );
    }
    let pinhole = flat([Edit::dig(Shape::capsule(place, place.with_y(-30.0), 0.3))]);
    assert!(height(&pinhole, 0.5, 0.5) > -0.01);
}

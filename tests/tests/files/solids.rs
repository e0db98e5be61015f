//! The choices for a box to export: its mesher, simplifying, and which way is up.

use glam::{DQuat, DVec3};
use terrella::export::{BoxOptions, Format, Mesh, Method};
use terrella::sdf::Aabb;
use terrella::{Edit, LatLon, Shape, Style, World};
use terrella_tests::files::{exported, stl_triangles};
use terrella_tests::meshes::{farthest, gap};
use terrella_tests::{euler_of_manifold, rough_moon, volume_of};

use crate::exports::colors_of;

fn solid(world: &World, region: Aabb, set: impl FnOnce(&mut BoxOptions)) -> Mesh {
    let mut options = BoxOptions::default();
    set(&mut options);
    Mesh::of_box_with(world, region, options).unwrap()
}

#[test]
fn caves_are_manifold_in_a_file_with_every_mesher_and_all_hold_the_same_volume() {
    let (world, region) =
        (rough_moon(), Aabb::around(DVec3::new(3.0, 240.0, 7.0), DVec3::splat(36.0)));
    let volumes = Method::ALL.iter().map(|&method| {
        let triangles = stl_triangles(&solid(&world, region, |it| it.method = Some(method)));
        assert!(!method.is_manifold() || euler_of_manifold(&triangles).is_some(), "{method:?}");
        volume_of(&triangles)
    });
    let volumes: Vec<_> = volumes.collect();
    assert!(volumes.iter().all(|volume| (volume / volumes[0] - 1.0).abs() < 0.03), "{volumes:?}");
}

#[test]
fn simplifying_keeps_the_topology_the_colours_and_the_error() {
    let mut world = World::preset("flat").unwrap();
    let tunnel = Shape::capsule(DVec3::new(-20.0, -5.0, 0.0), DVec3::new(20.0, -5.0, 0.0), 2.5);
    world.edit(&Edit::dig(tunnel)).unwrap();
    world.edit(&Edit::add(Shape::sphere(DVec3::new(4.0, 0.0, 5.0), 4.0))).unwrap();
    world.edit(&Edit::paint(Shape::sphere(DVec3::new(-5.0, 0.0, -5.0), 3.0), "gold")).unwrap();
    let gold = world.materials().iter().find(|it| it.name == "gold").unwrap().color;
    let region = Aabb::around(DVec3::ZERO, DVec3::splat(11.0));
    for (style, error) in [(Style::Smooth, 0.1), (Style::Smooth, 0.5), (Style::Blocky, 0.0)] {
        let world = world.clone().with_style(style);
        let whole = stl_triangles(&solid(&world, region, |_| {}));
        let [colored, bare] = [true, false].map(|keeps| {
            solid(&world, region, |it| (it.simplify, it.keeps_colors) = (Some(error), keeps))
        });
        assert!(colors_of(&colored).contains(&gold));
        assert!(
            bare.triangle_count() < whole.len() / 4
                && bare.triangle_count() < colored.triangle_count()
        );
        for simple in [&colored, &bare].map(stl_triangles) {
            assert_eq!((euler_of_manifold(&simple), euler_of_manifold(&whole)), (Some(0), Some(0)));
            let lost = whole.iter().map(|corners| gap(corners[0], &simple)).fold(0.0, f64::max);
            assert!(
                lost <= error + 1e-3 && farthest(&simple, &whole) <= 1.5 * error + 1e-3,
                "{style:?}: {lost}, {}",
                farthest(&simple, &whole)
            );
        }
    }
}

#[test]
fn an_upright_box_has_a_level_base_anywhere_with_either_axis_up() {
    let world = World::from_toml("radius = 6371000", "").unwrap();
    let ground = world.ground(LatLon::new(47.0, -122.0).unwrap());
    let region = Aabb::between(DVec3::new(-20.0, -6.0, -10.0), DVec3::new(20.0, 9.0, 10.0));
    let mesh =
        solid(&world, region, |it| (it.upright_at, it.method) = (ground, Some(Method::Dual)));
    let blocks =
        solid(&world, region, |it| (it.upright_at, it.method) = (ground, Some(Method::Blocks)));
    assert!((volume_of(&stl_triangles(&blocks)) - 4800.0).abs() < 1e-6);
    for (triangles, size) in [
        (stl_triangles(&mesh), [40.0, 6.0, 20.0]),
        (stl_triangles(&mesh.with_z_up()), [40.0, 20.0, 6.0]),
    ] {
        let corners = triangles.as_flattened().iter().copied();
        let found =
            corners.clone().fold(DVec3::MIN, DVec3::max) - corners.fold(DVec3::MAX, DVec3::min);
        assert!(found.abs_diff_eq(size.into(), 0.05), "{found}");
        assert!((volume_of(&triangles) / 4800.0 - 1.0).abs() < 0.01);
    }
}

#[test]
fn a_glb_has_a_material_for_glass_and_one_for_each_lamp_in_both_styles() {
    let mut world = World::preset("flat").unwrap();
    for (x, name) in [(-5.0, "glass"), (5.0, "lamp")] {
        let block = Shape::cuboid(DVec3::new(x, 2.0, 0.0), DVec3::splat(4.0), DQuat::IDENTITY);
        world.edit(&Edit::add_material(block, name)).unwrap();
    }
    for style in [Style::Smooth, Style::Blocky] {
        let mesh = solid(
            &world.clone().with_style(style),
            Aabb::around(DVec3::ZERO, DVec3::splat(12.0)),
            |_| {},
        );
        let glb = exported(&mesh, Format::Glb);
        let json: serde_json::Value =
            serde_json::from_slice(&glb[20..][..u32::from_le_bytes(glb.as_chunks().0[3]) as usize])
                .unwrap();
        let [ground, glass, lamp] = &json["materials"].as_array().unwrap()[..] else {
            panic!("{json}")
        };
        assert!(ground["alphaMode"].is_null() && ground["emissiveFactor"].is_null());
        assert!(glass["alphaMode"] == "BLEND" && lamp["emissiveFactor"][0].as_f64() > Some(0.5));
    }
}

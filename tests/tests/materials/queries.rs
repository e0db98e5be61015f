//! The material that a ray hits, and the volume that an edit adds.

use std::f64::consts::PI;

use glam::{DQuat, DVec3};
use terrella::{Edit, LatLon, Shape, World};

use crate::STYLES;

#[test]
fn every_hit_has_the_material_that_it_is_on() {
    let mut random = fastrand::Rng::with_seed(2);
    for style in STYLES {
        let mut world = World::from_toml("radius = 6371000", "").unwrap().with_style(style);
        let site = world.datum().position(LatLon::new(33.0, 47.0).unwrap(), 0.0);
        let up = world.datum().up(site);
        let wall = Shape::cuboid(
            site + up * 20.0,
            DVec3::new(12.0, 12.0, 2.0),
            DQuat::from_rotation_x(0.4),
        );
        world.edit(&Edit::add_material(wall, "brick")).unwrap();
        let (mut on_wall, mut on_ground) = (0, 0);
        for _ in 0..400 {
            let aim = (DVec3::new(random.f64(), random.f64(), random.f64()) - 0.5) * 0.8 - up;
            let hit = world.raycast(site + up * 40.0, aim, 500.0).unwrap();
            let is_wall = world.datum().height(hit.position) > 5.0;
            assert_eq!(
                world.material_of(&hit).unwrap().name == "brick",
                is_wall,
                "{style:?}: {hit:?}"
            );
            *(if is_wall { &mut on_wall } else { &mut on_ground }) += 1;
        }
        assert!(on_wall > 20 && on_ground > 20);

        let hit = world.raycast(site + up * 3.0, -up, 9.0).unwrap();
        world.edit(&Edit::dig(Shape::sphere(hit.position, 3.0))).unwrap();
        assert_eq!(world.material_of(&hit), None);
    }
}

#[test]
fn an_edit_adds_only_what_was_air() {
    for style in STYLES {
        let mut world = World::preset("flat").unwrap().with_style(style);
        let mut added = |edit: Edit| {
            let receipt = world.edit(&edit).unwrap();
            receipt
                .added()
                .into_iter()
                .map(|(it, volume)| (it.name.clone(), volume))
                .collect::<Vec<_>>()
        };
        for (x, radius) in [(0.0, 16.0), (900.0, 200.0)] {
            let ball =
                || Shape::sphere(DVec3::new(x, -0.5 * f64::from(style == STYLES[1]), 0.0), radius);
            let dome = added(Edit::add_material(ball(), "brick"));
            let [(name, volume)] = &dome[..] else { panic!("{dome:?}") };
            assert!(
                name == "brick" && (volume / (2.0 / 3.0 * PI * radius.powi(3)) - 1.0).abs() < 0.03,
                "{style:?}: {volume}"
            );
            for edit in
                [Edit::add(ball()), Edit::paint(ball(), "sand"), Edit::dig(ball()), Edit::undo()]
            {
                assert_eq!(added(edit), []);
            }
        }
        let filled: f64 = {
            let pit = Shape::cuboid(
                DVec3::new(0.0, -2.0, 90.0),
                DVec3::new(8.0, 4.0, 8.0),
                DQuat::IDENTITY,
            );
            added(Edit::dig(pit));
            let level = Edit::flatten(Shape::sphere(DVec3::Z * 90.0, 12.0), DVec3::ZERO, DVec3::Y);
            added(level).iter().map(|(_, volume)| volume).sum()
        };
        assert!((filled / 256.0 - 1.0).abs() < 0.05, "{style:?}: {filled}");
    }
}

//! Rooms, lamps, glass, dry caves and a game's objects, as they are drawn.

use glam::{DQuat, DVec3, IVec3, Quat, Vec3};
use terrella::render::{Object, ObjectError, ObjectMesh};
use terrella::{Camera, Edit, Shape};

use crate::pictures::{differing, mean, middle, settled, shoot};
use crate::{NOTHING, validated};

fn cuboid(center: [f64; 3], size: [f64; 3]) -> Shape {
    Shape::cuboid(center.into(), size.into(), DQuat::IDENTITY)
}

#[test]
fn a_sealed_room_under_the_sea_is_black_until_it_has_a_lamp_even_behind_glass() {
    let camera = Camera::new(DVec3::new(0.0, -19.0, 4.0), DVec3::new(0.0, -0.4, -1.0), DVec3::Y);
    let messages = validated([160, 90], |renderer| {
        for style in ["smooth", "blocky"] {
            let text = format!("shape = 'flat'\nstyle = '{style}'\nsea = {{ level = 5 }}");
            let mut terrain = settled(
                &text,
                &[Edit::dig(cuboid([0.0, -20.0, 0.0], [12.0, 6.0, 12.0]))],
                camera.eye,
            );
            let mut after = |edit: Edit| {
                terrain.edit(&edit).unwrap();
                terrain.settle(camera.eye);
                shoot(renderer, &terrain, &camera, |_| ())
            };
            let dark = mean(&after(Edit::add_material(
                cuboid([0.0, -20.0, 0.0], [14.0, 8.0, 2.0]),
                "glass",
            )));
            assert!(dark.max_element() < 2.0, "{style}: {dark}");
            let lit = mean(&after(Edit::set_block(IVec3::new(0, -21, -4), Some("red lamp"))));
            assert!(lit.x > 40.0 && lit.x > 1.3 * lit.z, "{style}: {lit}");
            let walled =
                mean(&after(Edit::paint(cuboid([0.0, -20.0, 0.0], [16.0, 10.0, 3.0]), "brick")));
            assert!(walled.max_element() < 2.0, "{style}: {walled}");
        }
    });
    assert_eq!(messages, NOTHING);
}

#[test]
fn an_object_is_lit_by_day_dark_in_a_room_and_hidden_by_the_ground() {
    let messages = validated([160, 90], |renderer| {
        // With multisampling, SwiftShader gives wrong depths to triangles that are edge-on, as a ball's outline is.
        let mesh = if renderer.gpu().name().contains("SwiftShader") {
            ObjectMesh::cuboid(Vec3::ONE, [230, 20, 20])
        } else {
            ObjectMesh::ball(1.0, [230, 20, 20])
        };
        let room = Edit::dig(cuboid([0.0, -20.0, 0.0], [16.0, 6.0, 16.0]));
        let terrain = settled("shape = 'flat'", &[room], DVec3::ZERO);
        let mut picture = |eye: f64, object: Option<f64>| {
            renderer.set_objects(object.map(|y| Object::new(&mesh, DVec3::Y * y, Quat::IDENTITY)));
            shoot(
                renderer,
                &terrain,
                &Camera::new(DVec3::new(0.0, eye, 5.0), DVec3::new(0.0, -0.4, -1.0), DVec3::Y),
                |_| (),
            )
        };
        let red = middle(&picture(3.0, Some(1.0)));
        assert!(red.x > 100.0 && red.x > 2.0 * red.y, "{red}");
        assert_eq!(differing(&picture(3.0, Some(-1.1)), &picture(3.0, None)), 0);
        assert!(middle(&picture(-19.0, Some(-21.0))).max_element() < 2.0);
    });
    assert_eq!(messages, NOTHING);
    let vertex = (Vec3::NAN, Vec3::Y, [0; 3]);
    assert_eq!(ObjectMesh::new(&[], &[[0; 3]]).unwrap_err(), ObjectError::MissingVertex(0));
    assert_eq!(ObjectMesh::new(&[vertex], &[[0; 3]]).unwrap_err(), ObjectError::Position(0));
}

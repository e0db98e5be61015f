//! Draws thrown bodies, and the wireframe of the terrain's colliders, as egui shapes.

use egui::{Color32, Painter, Pos2, Shape, Stroke, Ui};
use glam::{DVec3, Vec3};
use terrella::physics::rapier3d::prelude::RigidBodyHandle;
use terrella::{Camera, World};

use crate::state::Bodies;

/// Triangles of colliders are drawn within this many metres of the eye.
const WIREFRAME_RANGE: f32 = 14.0;

struct Projector<'a> {
    painter: Painter,
    camera: &'a Camera,
    bodies: &'a Bodies,
}

impl Projector<'_> {
    /// Where a point in rapier's coordinates is on the screen.
    fn at(&self, local: Vec3) -> Option<Pos2> {
        let size = self.painter.clip_rect().size();
        let [x, y] = self
            .camera
            .pixel_of(self.bodies.ground.to_world(local), [size.x as u32, size.y as u32])?;
        Some(Pos2::new(x as f32, y as f32))
    }
}

pub(crate) fn show(ui: &Ui, bodies: &Bodies, camera: &Camera, world: &World, colliders: bool) {
    let projector =
        Projector { painter: ui.ctx().layer_painter(egui::LayerId::background()), camera, bodies };
    if colliders {
        draw_colliders(&projector);
    }
    let rapier = &bodies.rapier;
    let offset = |handle: RigidBodyHandle| {
        bodies.ground.to_world(rapier.bodies[handle].translation()) - camera.eye
    };
    let mut thrown: Vec<_> =
        bodies.thrown.iter().map(|&handle| (offset(handle), &rapier.bodies[handle])).collect();
    thrown
        .retain(|(offset, _)| world.raycast(camera.eye, *offset, offset.length() - 0.5).is_none());
    thrown.sort_by(|a, b| b.0.length().total_cmp(&a.0.length()));
    for (offset, body) in thrown {
        let (shape, pose) = (rapier.colliders[body.colliders()[0]].shape(), body.position());
        if let Some(ball) = shape.as_ball() {
            let side = (camera.orientation * DVec3::X).as_vec3() * ball.radius;
            if let Some((center, rim)) =
                projector.at(pose.translation).zip(projector.at(pose.translation + side))
            {
                projector.painter.circle(
                    center,
                    center.distance(rim),
                    Color32::from_rgb(210, 70, 60),
                    Stroke::new(1.0, Color32::BLACK),
                );
            }
        }
        let Some(cuboid) = shape.as_cuboid() else { continue };
        for (axis, sign) in (0..3_usize).flat_map(|axis| [(axis, -1.0), (axis, 1.0)]) {
            let [out, u, v] = [0, 1, 2].map(|turn| {
                pose.rotation * (Vec3::AXES[(axis + turn) % 3] * cuboid.half_extents * sign)
            });
            let facing = -out.normalize().dot((offset.as_vec3() + out).normalize());
            let corners = [u + v, u - v, -u - v, v - u]
                .into_iter()
                .map(|corner| projector.at(pose.translation + out + corner))
                .collect();
            if let (Some(corners), true) = (corners, facing > 0.0) {
                let color = Color32::BLACK
                    .lerp_to_gamma(Color32::from_rgb(230, 170, 70), 0.5 + 0.5 * facing);
                projector.painter.add(Shape::convex_polygon(corners, color, Stroke::NONE));
            }
        }
    }
}

fn draw_colliders(projector: &Projector<'_>) {
    let Bodies { rapier, ground, .. } = projector.bodies;
    let eye = ground.to_local(projector.camera.eye);
    for collider in ground.colliders().map(|handle| &rapier.colliders[handle]) {
        for triangle in collider.shape().as_trimesh().into_iter().flat_map(|mesh| mesh.triangles())
        {
            let [a, b, c] =
                [triangle.a, triangle.b, triangle.c].map(|corner| corner + collider.translation());
            if a.distance(eye) < WIREFRAME_RANGE && (b - a).cross(c - a).dot(eye - a) > 0.0 {
                let corners: Option<Vec<_>> =
                    [a, b, c].into_iter().map(|corner| projector.at(corner)).collect();
                let lines =
                    corners.iter().flat_map(|at| [[at[0], at[1]], [at[1], at[2]], [at[2], at[0]]]);
                projector.painter.extend(lines.map(|ends| {
                    Shape::line_segment(ends, Stroke::new(1.0, Color32::from_rgb(0, 230, 255)))
                }));
            }
        }
    }
}

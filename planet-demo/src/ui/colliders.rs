//! Draws the wireframe of the terrain's colliders, as egui shapes.

use egui::{Color32, Pos2, Shape, Stroke, Ui};
use glam::Vec3;
use terrella::Camera;

use crate::state::Bodies;

/// Triangles of colliders are drawn within this many metres of the eye.
const WIREFRAME_RANGE: f32 = 14.0;

pub(crate) fn show(ui: &Ui, Bodies { rapier, ground, .. }: &Bodies, camera: &Camera) {
    let painter = ui.ctx().layer_painter(egui::LayerId::background());
    let (size, eye) = (painter.clip_rect().size(), ground.to_local(camera.eye));
    let on_screen = |local: Vec3| {
        let [x, y] = camera.pixel_of(ground.to_world(local), [size.x as u32, size.y as u32])?;
        Some(Pos2::new(x as f32, y as f32))
    };
    for collider in ground.colliders().map(|handle| &rapier.colliders[handle]) {
        for triangle in collider.shape().as_trimesh().into_iter().flat_map(|mesh| mesh.triangles())
        {
            let [a, b, c] =
                [triangle.a, triangle.b, triangle.c].map(|corner| corner + collider.translation());
            if a.distance(eye) < WIREFRAME_RANGE && (b - a).cross(c - a).dot(eye - a) > 0.0 {
                let corners: Option<Vec<_>> = [a, b, c].into_iter().map(on_screen).collect();
                let lines =
                    corners.iter().flat_map(|at| [[at[0], at[1]], [at[1], at[2]], [at[2], at[0]]]);
                painter.extend(lines.map(|ends| {
                    Shape::line_segment(ends, Stroke::new(1.0, Color32::from_rgb(0, 230, 255)))
                }));
            }
        }
    }
}

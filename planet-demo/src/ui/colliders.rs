//! Draws the wireframe of the terrain's colliders, as egui shapes.

use egui::{Color32, Stroke, Ui};
use terrella::Camera;

use super::overlay::Overlay;
use crate::state::Bodies;

/// Triangles of colliders are drawn within this many metres of the eye.
const WIREFRAME_RANGE: f32 = 14.0;

pub(crate) fn show(ui: &Ui, Bodies { rapier, ground, .. }: &Bodies, camera: &Camera) {
    let (overlay, eye) = (Overlay::new(ui, camera), ground.to_local(camera.eye));
    let stroke = Stroke::new(1.0, Color32::from_rgb(0, 230, 255));
    for collider in ground.colliders().map(|handle| &rapier.colliders[handle]) {
        for triangle in collider.shape().as_trimesh().into_iter().flat_map(|mesh| mesh.triangles())
        {
            let [a, b, c] =
                [triangle.a, triangle.b, triangle.c].map(|corner| corner + collider.translation());
            if a.distance(eye) < WIREFRAME_RANGE && (b - a).cross(c - a).dot(eye - a) > 0.0 {
                let [a, b, c] = [a, b, c].map(|corner| ground.to_world(corner));
                [[a, b], [b, c], [c, a]].into_iter().for_each(|edge| overlay.line(edge, stroke));
            }
        }
    }
}

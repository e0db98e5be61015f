//! Draws lines in the world, over the scene and under the panels.

use egui::{Painter, Pos2, Stroke, Ui};
use glam::{BVec3, DVec3};
use terrella::Camera;
use terrella::sdf::Aabb;

/// Lines are cut off this many metres in front of the eye.
const NEAR: f64 = 0.1;

pub(super) struct Overlay<'a> {
    pub(super) painter: Painter,
    camera: &'a Camera,
}

/// The ends of a box's twelve edges.
pub(super) fn edges_of(bounds: Aabb) -> impl Iterator<Item = [DVec3; 2]> {
    let corner = move |bits: u32| {
        DVec3::select(
            BVec3::new(bits & 1 != 0, bits & 2 != 0, bits & 4 != 0),
            bounds.max,
            bounds.min,
        )
    };
    let steps = (0..8).flat_map(|bits| [1, 2, 4].map(|axis| (bits, axis)));
    steps
        .filter(|(bits, axis)| bits & axis == 0)
        .map(move |(bits, axis)| [bits, bits | axis].map(corner))
}

impl<'a> Overlay<'a> {
    pub(super) fn new(ui: &Ui, camera: &'a Camera) -> Self {
        Self { painter: ui.ctx().layer_painter(egui::LayerId::background()), camera }
    }

    /// Where a point is on the screen, if it is in front of the camera.
    pub(super) fn project(&self, point: DVec3) -> Option<Pos2> {
        let size = self.painter.clip_rect().size();
        let [x, y] = self.camera.pixel_of(point, [size.x as u32, size.y as u32])?;
        Some(Pos2::new(x as f32, y as f32))
    }

    /// Draws the part of a line that is in front of the camera.
    pub(super) fn line(&self, [from, to]: [DVec3; 2], stroke: Stroke) {
        let [a, b] =
            [from, to].map(|end| (end - self.camera.eye).dot(self.camera.forward()) - NEAR);
        let cut = from.lerp(to, a / (a - b));
        let ends = [(from, a), (to, b)]
            .map(|(end, ahead)| self.project(if ahead > 0.0 { end } else { cut }));
        if let ([Some(from), Some(to)], true) = (ends, a.max(b) > 0.0) {
            self.painter.line_segment([from, to], stroke);
        }
    }

    pub(super) fn cuboid(&self, bounds: Aabb, stroke: Stroke) {
        edges_of(bounds).for_each(|edge| self.line(edge, stroke));
    }
}

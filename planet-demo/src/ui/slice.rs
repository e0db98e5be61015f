//! The slice: an upright cut through the shells, the octree and the ground, along the way that the camera faces.

use std::collections::{BTreeMap, HashSet};

use egui::{Align2, Color32, FontId, Painter, Pos2, Rect, Sense, Shape, Slider, Stroke, Ui, vec2};
use glam::DVec3;
use terrella::Camera;
use terrella::sdf::{Aabb, ChunkKey, Level};

use super::legend::tint;
use super::overlay::edges_of;
use super::{Tip, metres};
use crate::state::ViewState;

const HEIGHT: f32 = 150.0;
/// The seconds between cuts of the meshes, which are slow.
const CUT_INTERVAL: f64 = 0.4;

#[derive(Debug, Default)]
pub(super) struct Slice {
    /// How many levels above the finest it is zoomed out.
    zoom: u8,
    /// The pieces of the ground's line, and the time at which they were cut.
    ground: Vec<[DVec3; 2]>,
    cut_at: Option<f64>,
}

/// The plane of the cut, and the picture of it.
struct Plane {
    origin: DVec3,
    right: DVec3,
    up: DVec3,
    rect: Rect,
    /// The metres across the picture.
    span: f64,
}

impl Plane {
    fn on_screen(&self, point: DVec3) -> Pos2 {
        let offset = (point - self.origin) * f64::from(self.rect.width()) / self.span;
        self.rect.center() + vec2(offset.dot(self.right) as f32, -offset.dot(self.up) as f32)
    }

    /// Where a line goes through it.
    fn crossing(&self, ends @ [from, to]: [DVec3; 2]) -> Option<DVec3> {
        let [a, b] = ends.map(|end| (end - self.origin).dot(self.right.cross(self.up)));
        ((a < 0.0) != (b < 0.0)).then(|| from.lerp(to, a / (a - b)))
    }

    /// The corners of the polygon in which it cuts a box, in order, if any of that is in the picture.
    fn section(&self, bounds: Aabb) -> Option<Vec<Pos2>> {
        let crossings = edges_of(bounds).filter_map(|edge| self.crossing(edge));
        let mut corners: Vec<_> = crossings.map(|point| self.on_screen(point)).collect();
        let middle =
            corners.iter().fold(Pos2::ZERO, |sum, it| sum + it.to_vec2() / corners.len() as f32);
        corners.sort_by(|a, b| (*a - middle).angle().total_cmp(&(*b - middle).angle()));
        corners.dedup_by(|a, b| a.distance(*b) < 0.5);
        (corners.len() > 2 && Rect::from_points(&corners).intersects(self.rect)).then_some(corners)
    }

    /// The pieces of line in which it cuts the drawn meshes.
    fn cut_ground(&self, state: &ViewState) -> Vec<[DVec3; 2]> {
        let mut lines = Vec::new();
        for mesh in
            state.drawn().filter(|it| self.section(it.bounds()).is_some()).map(|it| it.morphed())
        {
            lines.extend(mesh.triangles.iter().filter_map(|triangle| {
                let [a, b, c] = triangle.map(|index| mesh.positions[index as usize]);
                let mut ends =
                    [[a, b], [b, c], [c, a]].into_iter().filter_map(|edge| self.crossing(edge));
                Some([ends.next()?, ends.next()?])
            }));
        }
        lines
    }
}

impl Slice {
    pub(super) fn show(&mut self, ui: &mut Ui, state: &ViewState, camera: &Camera) {
        let (world, origin) = (state.terrain.world(), state.viewer(camera));
        ui.add(Slider::new(&mut self.zoom, 0..=world.lattice().root_level().0).text("zoom out"))
            .tip("Each step shows twice as far, and one more level");
        let (response, painter) =
            ui.allocate_painter(vec2(ui.available_width(), HEIGHT), Sense::hover());
        let (finest, up) = (*state.terrain.forcible_levels().start(), world.datum().up(origin));
        let right =
            up.cross(camera.orientation * DVec3::X).normalize_or(up.any_orthonormal_vector());
        let span = 32.0 * world.lattice().chunk_size(Level(finest.0 + self.zoom));
        let plane = Plane { origin, right, up, rect: response.rect, span };

        let now = ui.input(|input| input.time);
        if self.cut_at.is_none_or(|then| now - then >= CUT_INTERVAL) {
            (self.ground, self.cut_at) = (plane.cut_ground(state), Some(now));
        }
        painter.rect_filled(plane.rect, 0.0, Color32::from_gray(12));
        let labels = draw_chunks(&painter, &plane, state);
        for ends in &self.ground {
            painter.line_segment(
                ends.map(|end| plane.on_screen(end)),
                Stroke::new(1.5, Color32::WHITE),
            );
        }
        for (level, at) in labels {
            let place = Rect::from_center_size(at, [15.0, 13.0].into());
            painter.rect_filled(place, 3.0, Color32::BLACK);
            painter.text(at, Align2::CENTER_CENTER, level, FontId::proportional(11.0), tint(level));
        }
        painter.circle_filled(plane.on_screen(origin), 3.0, Color32::WHITE);
        painter.circle_stroke(plane.on_screen(camera.eye), 6.0, Stroke::new(1.0, Color32::YELLOW));
        ui.small(format!(
            "{} across; you face right. The line is the ground, the dot the shells' centre, the circle you, and the numbers are levels.",
            metres(span)
        ));
    }
}

/// Fills the drawn chunks, and outlines the octree. Returns a place for the number of each level that has room for one.
fn draw_chunks(painter: &Painter, plane: &Plane, state: &ViewState) -> Vec<(Level, Pos2)> {
    let lattice = state.terrain.world().lattice();
    let (mut parents, mut labels) = (HashSet::new(), BTreeMap::<Level, Pos2>::new());
    for key in state.terrain.chunks().map(|chunk| chunk.key()) {
        std::iter::successors(Some(key.parent()), |ancestor| Some(ancestor.parent()))
            .take_while(|it| {
                it.level <= lattice.root_level() && lattice.chunk_size(it.level) < plane.span
            })
            .all(|ancestor| parents.insert(ancestor));
        let Some(corners) = plane.section(lattice.chunk_bounds(key)) else { continue };
        // A level's number goes on the one of its chunks that is farthest down and to the right.
        let at = plane.rect.shrink(8.0).clamp(Rect::from_points(&corners).center());
        let label = labels.entry(key.level).or_insert(at);
        *label = if at.x + 2.0 * at.y > label.x + 2.0 * label.y { at } else { *label };
        painter.add(Shape::convex_polygon(
            corners,
            tint(key.level).gamma_multiply(0.6),
            Stroke::NONE,
        ));
    }
    // Every child of the chunks' ancestors is outlined, so nodes with no surface show unfilled.
    let nodes = parents.into_iter().flat_map(ChunkKey::children);
    for corners in nodes.filter_map(|key| plane.section(lattice.chunk_bounds(key))) {
        painter.add(Shape::closed_line(corners, Stroke::new(0.5, Color32::from_gray(80))));
    }
    let mut labels: Vec<_> = labels.into_iter().rev().collect();
    labels.dedup_by(|a, b| a.1.distance(b.1) < 14.0);
    labels
}

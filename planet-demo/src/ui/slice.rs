//! The Slice panel: a cross-section of the shells and the octree, along two of the world's axes.

use egui::ecolor::Hsva;
use egui::{Align2, Color32, FontId, Rect, Sense, Slider, Stroke, StrokeKind, Ui, vec2};
use glam::{DVec2, DVec3};
use terrella::sdf::{Aabb, ChunkKey, Level};
use terrella::{Camera, Terrain};

const SIDE: f32 = 240.0;
const AXES: [&str; 3] = ["X", "Y", "Z"];

#[derive(Debug, Default)]
pub(super) struct Slice {
    /// How many levels above the finest it is zoomed out.
    zoom: u8,
    /// The axis that the section is perpendicular to. `None` picks the most nearly horizontal axis,
    /// so that the section is upright and passes through the ground.
    across: Option<usize>,
}

/// The colour that the `lod` view gives this level.
fn tint(level: Level) -> Color32 {
    Hsva::new((f32::from(level.0) * 0.3).rem_euclid(1.0), 0.85, 0.6, 1.0).into()
}

impl Slice {
    pub(super) fn show(&mut self, ui: &mut Ui, terrain: &Terrain, viewer: DVec3, camera: &Camera) {
        let (lattice, up) = (terrain.world().lattice(), terrain.world().datum().up(viewer).abs());
        ui.horizontal(|ui| {
            ui.label("across");
            ui.selectable_value(&mut self.across, None, "auto");
            for (axis, name) in AXES.into_iter().enumerate() {
                ui.selectable_value(&mut self.across, Some(axis), name);
            }
        });
        ui.add(Slider::new(&mut self.zoom, 0..=lattice.root_level().0).text("zoom out"));

        let across = self.across.unwrap_or(up.min_position());
        let [a, b] = [[1, 2], [0, 2], [0, 1]][across];
        let [right, top] = if up[a] > up[b] { [b, a] } else { [a, b] };
        let finest = *terrain.forcible_levels().start();
        let span = 32.0 * lattice.chunk_size(Level(finest.0 + self.zoom));
        let (response, painter) = ui.allocate_painter(vec2(SIDE, SIDE), Sense::hover());
        let on_screen = |point: DVec3| {
            let offset = DVec2::new(point[right] - viewer[right], viewer[top] - point[top]) / span;
            response.rect.center()
                + SIDE
                    * egui::Vec2::from(
                        offset.clamp(DVec2::NEG_ONE, DVec2::ONE).as_vec2().to_array(),
                    )
        };
        let section = |bounds: Aabb| {
            (bounds.min[across]..bounds.max[across])
                .contains(&viewer[across])
                .then(|| Rect::from_two_pos(on_screen(bounds.min), on_screen(bounds.max)))
        };

        painter.rect_filled(response.rect, 0.0, Color32::from_gray(12));
        let mut parents = std::collections::HashSet::new();
        for key in terrain.chunks().map(|chunk| chunk.key()) {
            let ancestors =
                std::iter::successors(Some(key.parent()), |ancestor| Some(ancestor.parent()));
            ancestors
                .take_while(|ancestor| ancestor.level <= lattice.root_level())
                .all(|ancestor| parents.insert(ancestor));
            if let Some(rect) = section(lattice.chunk_bounds(key)) {
                painter.rect_filled(rect, 0.0, tint(key.level));
            }
        }
        // Outline every child of the chunks' ancestors, so nodes with no surface show unfilled.
        for rect in parents
            .into_iter()
            .flat_map(ChunkKey::children)
            .filter_map(|key| section(lattice.chunk_bounds(key)))
        {
            painter.rect_stroke(
                rect,
                0.0,
                Stroke::new(0.5, Color32::from_gray(110)),
                StrokeKind::Middle,
            );
        }
        painter.circle_filled(on_screen(viewer), 3.0, Color32::WHITE);
        painter.circle_stroke(on_screen(camera.eye), 6.0, Stroke::new(1.0, Color32::YELLOW));
        let caption =
            format!("{} right, {} up, {} across", AXES[right], AXES[top], super::metres(span));
        painter.text(
            response.rect.left_bottom() + vec2(3.0, -3.0),
            Align2::LEFT_BOTTOM,
            caption,
            FontId::proportional(11.0),
            Color32::WHITE,
        );
    }
}

//! The panel of figures.

use std::collections::BTreeMap;
use std::time::Duration;

use egui::Ui;
use terrella::render::{DrawOptions, FrameStats, View};
use terrella::{Camera, Terrain};

const CONTROLS: [(&str, &str); 15] = [
    ("W A S D", "fly; Shift is faster"),
    ("Space, C", "up, down"),
    ("right drag", "look"),
    ("left drag", "use the tool; Shift adds"),
    ("1 to 5", "choose a tool"),
    ("wheel", "brush size"),
    ("F", "walk; Space jumps"),
    ("T, R", "throw a box, a ball"),
    ("O", "show colliders"),
    ("G", "pick a material"),
    ("B, N", "blocks, night"),
    ("L, [ ]", "forced level, bias"),
    ("Ctrl+Z, Ctrl+Y", "undo, redo"),
    ("Ctrl+S", "save"),
    ("Esc", "quit"),
];

#[derive(Debug, Default)]
pub(crate) struct Panel {
    /// A running mean, in seconds.
    frame_time: f64,
    drawn: FrameStats,
}

impl Panel {
    pub(crate) fn record_frame_time(&mut self, elapsed: Duration) {
        // The mean looks back about half a second, however long frames take.
        let seconds = elapsed.as_secs_f64();
        self.frame_time += (seconds - self.frame_time) * (seconds * 2.0).min(1.0);
    }

    pub(crate) fn record_draw(&mut self, stats: Option<FrameStats>) {
        self.drawn = stats.unwrap_or(self.drawn);
    }

    pub(crate) fn show(
        &self,
        ui: &Ui,
        terrain: &Terrain,
        camera: &Camera,
        options: &mut DrawOptions,
        lod_bias: f64,
    ) {
        egui::Window::new("Terrella").default_pos([8.0, 8.0]).resizable(false).show(
            ui.ctx(),
            |ui| {
                let (progress, altitude) =
                    (terrain.progress(), terrain.world().distance(camera.eye));
                let figures = [
                    ("frame", format!("{:.1} ms", self.frame_time * 1e3)),
                    ("jobs", format!("{} left, {} done", progress.jobs_left, progress.jobs_done)),
                    (
                        "in view",
                        format!(
                            "{} chunks, {}k triangles",
                            self.drawn.chunks,
                            self.drawn.triangles / 1000
                        ),
                    ),
                    ("meshes", format!("{} MB", self.drawn.mesh_bytes / 1_000_000)),
                    ("altitude", metres(altitude)),
                    ("detail", format!("level {} and up, bias {lod_bias:+}", options.forced_level)),
                ];
                table(ui, "figures", figures);
                ui.horizontal(|ui| {
                    for &view in View::ALL {
                        ui.selectable_value(&mut options.view, view, view.name());
                    }
                    ui.checkbox(&mut options.rings, "rings");
                });
                egui::CollapsingHeader::new("Controls")
                    .default_open(true)
                    .show(ui, |ui| table(ui, "controls", CONTROLS));
                egui::CollapsingHeader::new("Chunks per level")
                    .default_open(true)
                    .show(ui, |ui| chunks_per_level(ui, terrain));
            },
        );
    }
}

fn chunks_per_level(ui: &mut Ui, terrain: &Terrain) {
    let mut counts = BTreeMap::new();
    for chunk in terrain.chunks() {
        *counts.entry(chunk.key().level).or_insert(0) += 1;
    }
    let counts: Vec<_> = counts.into_iter().collect();
    egui::Grid::new("levels").show(ui, |ui| {
        for row in counts.chunks(3) {
            for (level, count) in row {
                ui.monospace(format!("{level:>2}:{count:>4}"));
            }
            ui.end_row();
        }
    });
}

fn table<T: Into<egui::RichText>>(
    ui: &mut Ui,
    name: &str,
    rows: impl IntoIterator<Item = (&'static str, T)>,
) {
    egui::Grid::new(name).show(ui, |ui| {
        for (label, value) in rows {
            ui.label(label);
            ui.strong(value);
            ui.end_row();
        }
    });
}

fn metres(length: f64) -> String {
    if length.abs() < 1e4 { format!("{length:.1} m") } else { format!("{:.0} km", length / 1e3) }
}

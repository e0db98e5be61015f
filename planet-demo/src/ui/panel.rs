//! The main panel, and the windows that it opens.

use std::time::Duration;

use egui::{CollapsingHeader, Slider, Ui, Window};
use terrella::render::{Effect, FrameStats, Quality, View};
use terrella::{Camera, Progress};

use super::place::{self, GoTo};
use super::plots::Plots;
use super::slice::Slice;
use super::world::WorldEditor;
use super::{help, store, table};
use crate::state::ViewState;

const WIDTH: f32 = 250.0;

#[derive(Debug, Default)]
pub(crate) struct Panel {
    pub(crate) shows_help: bool,
    pub(crate) shows_slice: bool,
    pub(crate) shows_plots: bool,
    pub(crate) shows_store: bool,
    shows_world: bool,
    drawn: FrameStats,
    plots: Plots,
    slice: Slice,
    go_to: GoTo,
    world: WorldEditor,
}

impl Panel {
    pub(crate) fn record_frame(&mut self, elapsed: Duration, progress: Progress) {
        self.plots.record(elapsed, progress);
    }

    pub(crate) fn record_draw(&mut self, stats: Option<FrameStats>) {
        self.drawn = stats.unwrap_or(self.drawn);
    }

    /// Shows the panels. Returns the camera to jump to, if a place was entered in the go-to box.
    pub(crate) fn show(
        &mut self,
        ui: &Ui,
        state: &mut ViewState,
        camera: &Camera,
        has_save: bool,
    ) -> Option<Camera> {
        let (context, screen) = (ui.ctx(), ui.max_rect());
        let window = |title, x: f32, y: f32| {
            Window::new(title).default_pos([x, y]).default_width(WIDTH).resizable(false)
        };
        let main = window("Terrella", 8.0, 8.0).show(context, |ui| {
            ui.horizontal(|ui| {
                ui.toggle_value(&mut self.shows_help, "Help (F1)");
                ui.toggle_value(&mut self.shows_slice, "Slice");
                ui.toggle_value(&mut self.shows_plots, "Plots");
                ui.toggle_value(&mut self.shows_world, "World");
                ui.toggle_value(&mut self.shows_store, "Store");
            });
            let destination = self.go_to.show(ui, state.terrain.world());
            table(
                ui,
                "figures",
                place::describe(state.terrain.world(), camera)
                    .into_iter()
                    .chain(self.statistics(state)),
            );
            CollapsingHeader::new("View").default_open(true).show(ui, |ui| view(ui, state));
            CollapsingHeader::new("Effects").show(ui, |ui| effects(ui, state));
            CollapsingHeader::new("Shells and budgets")
                .default_open(true)
                .show(ui, |ui| shells(ui, state, camera));
            CollapsingHeader::new("Chunks per level")
                .default_open(true)
                .show(ui, |ui| levels(ui, state));
            destination
        });
        let (right, bottom) = (screen.right() - WIDTH - 16.0, screen.bottom());
        window("Help", WIDTH + 50.0, 8.0).open(&mut self.shows_help).show(context, help::show);
        window("Slice", right, bottom - 340.0)
            .open(&mut self.shows_slice)
            .show(context, |ui| self.slice.show(ui, &state.terrain, state.viewer(camera), camera));
        window("Plots", right - WIDTH - 8.0, bottom - 250.0)
            .open(&mut self.shows_plots)
            .show(context, |ui| self.plots.show(ui));
        window("World", right - WIDTH - 8.0, 8.0)
            .open(&mut self.shows_world)
            .show(context, |ui| self.world.show(ui, state, has_save));
        window("Store", WIDTH + 50.0, bottom - 190.0)
            .open(&mut self.shows_store)
            .show(context, |ui| store::show(ui, state.terrain.world(), camera));
        main?.inner?
    }

    fn statistics(&self, state: &ViewState) -> [(&'static str, String); 4] {
        let (progress, drawn) = (state.terrain.progress(), self.drawn);
        let shortage = if progress.short_of_memory { ", detail cut" } else { "" };
        [
            ("frame", format!("{:.1} ms, {} draws", self.plots.frame_time(), drawn.draws)),
            ("jobs", format!("{} left, {} done", progress.jobs_left, progress.jobs_done)),
            ("in view", format!("{} chunks, {}k triangles", drawn.chunks, drawn.triangles / 1000)),
            (
                "meshes",
                format!(
                    "{} MB, {} on the GPU{shortage}",
                    progress.mesh_bytes / 1_000_000,
                    drawn.mesh_bytes / 1_000_000
                ),
            ),
        ]
    }
}

fn view(ui: &mut Ui, state: &mut ViewState) {
    ui.horizontal_wrapped(|ui| {
        for &view in View::ALL {
            ui.selectable_value(&mut state.options.view, view, view.name());
        }
    });
    ui.horizontal(|ui| {
        for &(name, quality) in Quality::PRESETS {
            ui.selectable_value(&mut state.options.quality, Some(quality), name);
        }
    });
    ui.add(Slider::new(&mut state.hour, 0.0..=24.0).max_decimals(2).text("hour"));
    ui.horizontal(|ui| {
        ui.checkbox(&mut state.sun_follows, "sun follows");
        ui.checkbox(&mut state.options.head_lamp, "head lamp");
    });
}

fn effects(ui: &mut Ui, state: &mut ViewState) {
    let Some(quality) = &mut state.options.quality else { return };
    egui::Grid::new("effects").show(ui, |ui| {
        for pair in Effect::ALL.chunks(2) {
            for effect in pair {
                let mut is_on = effect.is_on(*quality);
                ui.checkbox(&mut is_on, effect.name());
                effect.set(quality, is_on);
            }
            ui.end_row();
        }
    });
}

fn shells(ui: &mut Ui, state: &mut ViewState, camera: &Camera) {
    ui.horizontal(|ui| {
        let mut frozen = state.frozen_at.is_some();
        ui.checkbox(&mut frozen, "freeze");
        state.set_frozen(frozen, camera);
        ui.checkbox(&mut state.options.rings, "rings");
        ui.checkbox(&mut state.options.morphing, "morphing");
    });
    let options = state.terrain.options();
    let mut radius = options.shell_radius();
    if ui.add(slider(&mut radius, 1.05..=4.0, "shell radius")).changed() {
        state.terrain.set_shell_radius(radius).unwrap_or_else(|error| log::warn!("{error}"));
    }

    let mut budget = options.budget();
    let mut values = [
        budget.mesh_bytes as f64 / 1e6,
        budget.upload_bytes as f64 / 1e6,
        budget.time.as_secs_f64() * 1e3,
    ];
    let sliders = values.iter_mut().zip([
        (2.0..=2048.0, "MB meshes"),
        (0.1..=64.0, "MB a frame"),
        (0.1..=16.0, "ms a frame"),
    ]);
    if sliders.fold(false, |changed, (value, (range, text))| {
        ui.add(slider(value, range, text)).changed() || changed
    }) {
        [budget.mesh_bytes, budget.upload_bytes] =
            [values[0], values[1]].map(|megabytes| (megabytes * 1e6) as usize);
        budget.time = Duration::from_secs_f64(values[2] / 1e3);
        state.terrain.set_budget(budget);
    }
    ui.label(format!("level {} and up, bias {:+}", state.options.forced_level, options.lod_bias()));
}

/// A logarithmic slider that clamps its value only when the user edits it, so that a value from
/// the command line may lie outside its range.
fn slider<'a>(value: &'a mut f64, range: std::ops::RangeInclusive<f64>, text: &str) -> Slider<'a> {
    Slider::new(value, range).clamping(egui::SliderClamping::Edits).logarithmic(true).text(text)
}

fn levels(ui: &mut Ui, state: &ViewState) {
    let counts: Vec<_> = state
        .level_counts()
        .into_iter()
        .map(|(level, counts)| format!("{level:>2}:{:>4}", counts.chunks))
        .collect();
    let rows: Vec<_> = counts.chunks(3).map(|row| row.join(" ")).collect();
    ui.monospace(rows.join("\n"));
}

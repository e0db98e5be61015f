//! The Stats page: what a frame takes, the budgets, and plots of the last frames.

use std::collections::VecDeque;
use std::time::Duration;

use egui::{Slider, Ui};
use egui_plot::{Line, Plot, PlotPoints};
use terrella::Progress;
use terrella::render::FrameStats;

use super::{Tip, table};
use crate::state::ViewState;

const FRAMES: usize = 240;
const TITLES: [&str; 3] = ["frame time, ms", "jobs waiting", "meshes, MB"];

#[derive(Debug, Default)]
pub(super) struct Plots {
    frames: VecDeque<[f64; TITLES.len()]>,
}

impl Plots {
    pub(super) fn record(&mut self, elapsed: Duration, progress: Progress) {
        self.frames.drain(..self.frames.len().saturating_sub(FRAMES - 1));
        self.frames.push_back([
            elapsed.as_secs_f64() * 1e3,
            progress.jobs_left as f64,
            progress.mesh_bytes as f64 / 1e6,
        ]);
    }

    /// The mean of the last few frames, in milliseconds.
    fn frame_time(&self) -> f64 {
        let last = self.frames.iter().rev().take(10);
        last.clone().map(|frame| frame[0]).fold(0.0, |sum, time| sum + time)
            / last.len().max(1) as f64
    }

    pub(super) fn show_figures(&self, ui: &mut Ui, state: &mut ViewState, drawn: FrameStats) {
        let progress = state.terrain.progress();
        let shortage = if progress.short_of_memory { ", detail cut" } else { "" };
        let [bytes, on_gpu] =
            [progress.mesh_bytes, drawn.mesh_bytes].map(|bytes| bytes / 1_000_000);
        let figures = [
            ("frame", format!("{:.1} ms, {} draws", self.frame_time(), drawn.draws)),
            ("jobs", format!("{} left, {} done", progress.jobs_left, progress.jobs_done)),
            ("in view", format!("{} chunks, {}k triangles", drawn.chunks, drawn.triangles / 1000)),
            ("meshes", format!("{bytes} MB, {on_gpu} on the GPU{shortage}")),
        ];
        table(ui, "figures", figures);
        budgets(ui, state);
    }

    pub(super) fn show(&self, ui: &mut Ui) {
        for (column, title) in TITLES.into_iter().enumerate() {
            let values: Vec<_> = self.frames.iter().map(|frame| frame[column]).collect();
            ui.small(format!("{title}: {:.0}", values.last().unwrap_or(&0.0)));
            let plot = Plot::new(title)
                .height(48.0)
                .sense(egui::Sense::hover())
                .include_y(0.0)
                .include_y(1.0)
                .include_x(0.0);
            let fixed = plot
                .show_axes([false, true])
                .show_grid(false)
                .allow_drag(false)
                .allow_zoom(false)
                .allow_scroll(false);
            fixed.show(ui, |plot| {
                plot.line(Line::new(title, PlotPoints::from_ys_f64(&values)).fill(0.0_f32))
            });
        }
    }
}

fn budgets(ui: &mut Ui, state: &mut ViewState) {
    let mut budget = state.terrain.options().budget();
    let mut values = [
        budget.mesh_bytes as f64 / 1e6,
        budget.upload_bytes as f64 / 1e6,
        budget.time.as_secs_f64() * 1e3,
    ];
    let sliders = values.iter_mut().zip([
        (2.0..=2048.0, "MB meshes", "The memory for meshes. With less, detail drops"),
        (0.1..=64.0, "MB a frame", "How much new mesh one frame may send to the GPU"),
        (0.1..=16.0, "ms a frame", "How long one frame may spend taking in new chunks"),
    ]);
    if sliders.fold(false, |changed, (value, (range, text, tip))| {
        // Only an edit is clamped, so that a value from the command line may lie outside the range.
        let slider = Slider::new(value, range).clamping(egui::SliderClamping::Edits);
        ui.add(slider.logarithmic(true).text(text)).tip(tip).changed() || changed
    }) {
        [budget.mesh_bytes, budget.upload_bytes] =
            [values[0], values[1]].map(|megabytes| (megabytes * 1e6) as usize);
        budget.time = Duration::from_secs_f64(values[2] / 1e3);
        state.terrain.set_budget(budget);
    }
}

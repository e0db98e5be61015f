//! The Plots panel: frame time, waiting jobs and mesh memory over the last frames.

use std::collections::VecDeque;
use std::time::Duration;

use egui::Ui;
use egui_plot::{Line, Plot, PlotPoints};
use terrella::Progress;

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
    pub(super) fn frame_time(&self) -> f64 {
        let last = self.frames.iter().rev().take(10);
        last.clone().map(|frame| frame[0]).fold(0.0, |sum, time| sum + time)
            / last.len().max(1) as f64
    }

    pub(super) fn show(&self, ui: &mut Ui) {
        for (column, title) in TITLES.into_iter().enumerate() {
            let values: Vec<_> = self.frames.iter().map(|frame| frame[column]).collect();
            ui.small(format!("{title}: {:.0}", values.last().unwrap_or(&0.0)));
            let plot = Plot::new(title)
                .height(48.0)
                .width(220.0)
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

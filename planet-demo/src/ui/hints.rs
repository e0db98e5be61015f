//! The line at the bottom of the screen that says how to move, and the crosshair.

use std::time::{Duration, Instant};

use egui::{Color32, Stroke, Ui, vec2};

use super::layout;
use crate::state::ViewState;

const MESSAGE_TIME: Duration = Duration::from_secs(8);
/// With more jobs waiting than this, the ground is plainly coarser than it will be.
const BACKLOG: usize = 16;

/// How the camera is moved just now.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Travel {
    Globe,
    #[default]
    Flying,
    /// With the mouse turning the view.
    Walking,
    WalkingWithCursor,
}

#[derive(Debug, Default)]
pub(crate) struct Hints {
    pub(crate) travel: Travel,
    /// Why something that was tried did nothing, and when.
    message: Option<(String, Instant)>,
}

impl Hints {
    pub(crate) fn say(&mut self, message: String) {
        log::info!("{message}");
        self.message = Some((message, Instant::now()));
    }

    pub(crate) fn forget_message(&mut self) {
        self.message = None;
    }

    pub(super) fn show(&self, ui: &mut Ui, state: &ViewState) {
        let controls: &[_] = match self.travel {
            Travel::Globe => &[
                ["Drag", "turn the globe"],
                ["Wheel", "zoom"],
                ["Double-click", "fly there"],
                ["F1", "all keys"],
            ],
            Travel::Flying => &[
                ["W A S D", "fly"],
                ["Space, C", "up, down"],
                ["Right drag", "look"],
                ["Click", "use the tool"],
                ["Wheel", "its size"],
                ["Ctrl+wheel", "zoom"],
                ["F", "walk"],
                ["F1", "all keys"],
            ],
            Travel::Walking => &[
                ["W A S D", "walk"],
                ["Space", "jump"],
                ["Click", "use the tool"],
                ["Esc", "free the mouse"],
                ["F", "fly"],
            ],
            Travel::WalkingWithCursor => {
                &[["Click the ground", "look with the mouse"], ["W A S D", "walk"], ["F", "fly"]]
            }
        };
        layout::card(ui, |ui| {
            if let Some((message, _)) =
                self.message.as_ref().filter(|it| it.1.elapsed() < MESSAGE_TIME)
            {
                ui.colored_label(ui.visuals().warn_fg_color, message);
            }
            if state.frozen_at.is_some() {
                let text = "The shells are frozen, so detail does not follow you. X frees them.";
                ui.colored_label(ui.visuals().warn_fg_color, text);
            } else if state.terrain.progress().jobs_left > BACKLOG {
                ui.label("Detail is still loading, so small edits may not show yet.");
            }
            let mut text = egui::text::LayoutJob::default();
            for [input, effect] in controls {
                // A line breaks only between controls.
                for (words, color, gap) in
                    [(input, Color32::WHITE, "\u{A0}"), (effect, ui.visuals().text_color(), "    ")]
                {
                    let format =
                        egui::TextFormat::simple(egui::TextStyle::Body.resolve(ui.style()), color);
                    text.append(&(words.replace(' ', "\u{A0}") + gap), 0.0, format);
                }
            }
            ui.label(text);
        });
    }
}

pub(crate) fn crosshair(ui: &Ui) {
    let (painter, middle) =
        (ui.ctx().layer_painter(egui::LayerId::background()), ui.max_rect().center());
    for stroke in [Stroke::new(4.0, Color32::BLACK), Stroke::new(2.0, Color32::WHITE)] {
        for arm in [vec2(8.0, 0.0), vec2(0.0, 8.0)] {
            painter.line_segment([middle - arm, middle + arm], stroke);
        }
    }
}

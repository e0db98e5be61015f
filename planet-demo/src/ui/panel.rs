//! All the panels: the pages on the left, the tools on the right, and what lies between.

use std::time::Duration;

use egui::{ScrollArea, Ui};
use terrella::render::{FrameStats, View};
use terrella::{Camera, Progress};

use super::hints::Hints;
use super::places::PlacesPage;
use super::plots::Plots;
use super::slice::Slice;
use super::{
    Tip, chunk, help, layout, legend, notices, palette, places, shells, store, table, view, world,
};
use crate::state::{Brush, Project, Stamp, ViewState};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Page {
    #[default]
    Places,
    World,
    View,
    Shells,
    Stats,
    Help,
    /// Only the tabs and the camera's place are shown.
    Closed,
}

const PAGES: [(Page, &str, &str); 6] = [
    (Page::Places, "Places", "Go somewhere, keep bookmarks, or open a save or another planet"),
    (Page::World, "World", "Change the planet: its sea, hills, materials, plants and air"),
    (
        Page::View,
        "View",
        "The time of day, the quality, and views that show how the ground is drawn",
    ),
    (Page::Shells, "Shells", "Learn how detail follows you: shells, rings and morphing"),
    (Page::Stats, "Stats", "Frame time, memory and budgets, and the save's cache"),
    (Page::Help, "Help", "Every key (F1)"),
];

/// What only the window has, and `render --ui` does not.
pub(crate) type Hands<'a> = (&'a mut Brush, &'a mut Stamp, &'a Hints);

#[derive(Debug, Default)]
pub(crate) struct Panel {
    pub(crate) page: Page,
    pub(crate) shows_slice: bool,
    drawn: FrameStats,
    plots: Plots,
    slice: Slice,
    places: PlacesPage,
}

impl Panel {
    pub(crate) fn record_frame(&mut self, elapsed: Duration, progress: Progress) {
        self.plots.record(elapsed, progress);
    }

    pub(crate) fn record_draw(&mut self, stats: Option<FrameStats>) {
        self.drawn = stats.unwrap_or(self.drawn);
    }

    /// Opens a page, or closes it if it is open.
    pub(crate) fn toggle(&mut self, page: Page) {
        self.page = if self.page == page { Page::Closed } else { page };
    }

    /// Whether the chunk under the cursor is described.
    pub(crate) fn inspects_chunks(&self, state: &ViewState) -> bool {
        self.page == Page::Shells || state.options.view != View::Shaded
    }

    pub(crate) fn show(
        &mut self,
        ui: &Ui,
        project: &mut Project,
        hands: Option<Hands<'_>>,
        camera: &Camera,
    ) {
        let (middle, hints) = (layout::middle_width(ui), hands.as_ref().map(|&(.., hints)| hints));
        let inspects_chunks = self.inspects_chunks(&project.view);
        layout::left(ui, |ui| self.show_pages(ui, project, camera));
        let mut notices_and_slice = |ui: &mut Ui, project: &mut Project| {
            notices::show(ui, project);
            if self.shows_slice {
                layout::card(ui, |ui| self.slice.show(ui, &project.view, camera));
            }
        };
        layout::right(ui, |ui| {
            if middle.is_none() {
                notices_and_slice(ui, project);
                legend::show(ui, &project.view, camera);
            }
            if let Some((brush, stamp, _)) = hands {
                layout::card(ui, |ui| palette::show(ui, (brush, stamp), project));
            }
            if inspects_chunks {
                chunk::show(ui, &project.view, camera);
            }
        });
        if let Some(width) = middle {
            layout::top(ui, width, |ui| notices_and_slice(ui, project));
            layout::bottom(ui, width, |ui| {
                legend::show(ui, &project.view, camera);
                hints.inspect(|hints| hints.show(ui, &project.view));
            });
        }
    }

    fn show_pages(&mut self, ui: &mut Ui, project: &mut Project, camera: &Camera) {
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 5.0;
            for (page, name, tip) in PAGES {
                if ui.add(egui::Button::new(name).selected(self.page == page)).tip(tip).clicked() {
                    self.toggle(page);
                }
            }
        });
        table(ui, "place", places::describe(project.world(), camera));
        if self.page == Page::Closed {
            return;
        }
        ui.separator();
        if self.page == Page::World {
            world::show_buttons(ui, project);
        }
        ScrollArea::vertical().id_salt(self.page as u8).show(ui, |ui| {
            ui.set_width(ui.available_width());
            let state = &mut project.view;
            match self.page {
                Page::Places => self.places.show(ui, project, camera),
                Page::World => world::show_form(ui, project),
                Page::View => view::show(ui, state),
                Page::Shells => shells::show(ui, state, &mut self.shows_slice, camera),
                Page::Stats => {
                    self.plots.show_figures(ui, state, self.drawn);
                    ui.separator();
                    store::show(ui, state.terrain.world(), camera);
                    ui.separator();
                    self.plots.show(ui);
                }
                Page::Help => help::show(ui),
                Page::Closed => {}
            }
        });
    }
}

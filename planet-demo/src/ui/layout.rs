//! Where the panels stand: a column at each side of the screen, and notices and hints between them.

use egui::{Align2, Area, Frame, Order, ScrollArea, Ui};

const MARGIN: f32 = 8.0;
/// What a card's frame and margin add to the width of its contents.
const FRAME: f32 = 14.0;
const LEFT_WIDTH: f32 = 296.0;
const RIGHT_WIDTH: f32 = 232.0;

/// The width that is left for a card between the columns, if that is enough for one.
pub(super) fn middle_width(ui: &Ui) -> Option<f32> {
    let width = ui.max_rect().width() - LEFT_WIDTH - RIGHT_WIDTH - 3.0 * FRAME - 4.0 * MARGIN;
    (width >= 200.0).then_some(width.min(560.0))
}

pub(super) fn card<R>(ui: &mut Ui, contents: impl FnOnce(&mut Ui) -> R) -> R {
    let frame = Frame::window(ui.style()).shadow(egui::Shadow::NONE);
    let shown = frame.show(ui, |ui| {
        ui.set_width(ui.available_width());
        contents(ui)
    });
    shown.inner
}

fn area(
    ui: &Ui,
    name: &str,
    (anchor, offset): (Align2, [f32; 2]),
    width: f32,
    takes_clicks: bool,
    contents: impl FnOnce(&mut Ui),
) {
    let height = ui.max_rect().height() - 2.0 * MARGIN;
    let area =
        Area::new(egui::Id::new(name)).order(Order::Middle).anchor(anchor, offset).fade_in(false);
    area.interactable(takes_clicks).show(ui.ctx(), |ui| {
        ui.set_max_size([width + FRAME, height.max(0.0)].into());
        contents(ui);
    });
}

pub(super) fn left(ui: &Ui, contents: impl FnOnce(&mut Ui)) {
    area(ui, "left", (Align2::LEFT_TOP, [MARGIN; 2]), LEFT_WIDTH, true, |ui| card(ui, contents));
}

/// `cards` scroll if they are higher than the screen.
pub(super) fn right(ui: &Ui, cards: impl FnOnce(&mut Ui)) {
    area(ui, "right", (Align2::RIGHT_TOP, [-MARGIN, MARGIN]), RIGHT_WIDTH, true, |ui| {
        ScrollArea::vertical().show(ui, cards);
    });
}

const MIDDLE: f32 = (LEFT_WIDTH - RIGHT_WIDTH) / 2.0;

pub(super) fn top(ui: &Ui, width: f32, cards: impl FnOnce(&mut Ui)) {
    area(ui, "top", (Align2::CENTER_TOP, [MIDDLE, MARGIN]), width, true, cards);
}

/// The mouse works through these `cards`.
pub(super) fn bottom(ui: &Ui, width: f32, cards: impl FnOnce(&mut Ui)) {
    area(ui, "bottom", (Align2::CENTER_BOTTOM, [MIDDLE, -MARGIN]), width, false, cards);
}

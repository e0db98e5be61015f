//! The Help panel, which lists the controls.

use egui::Ui;

const CONTROLS: [(&str, &str); 24] = [
    ("W A S D", "fly; Shift is faster"),
    ("Space, C", "up, down"),
    ("right drag", "look"),
    ("left drag", "use the tool; Shift adds"),
    ("1 to 8", "choose a tool"),
    ("6, left drag", "build a box; Shift removes"),
    ("8, left click", "stamp a dropped file; Shift digs"),
    ("wheel", "brush size, or turn the stamp"),
    ("G", "pick a material"),
    ("F", "walk; Space jumps"),
    ("T, R", "throw a box, a ball"),
    ("O", "show colliders"),
    ("B", "blocks"),
    ("N, H", "night, head lamp"),
    ("V", "next view"),
    ("X", "freeze the shells"),
    ("L", "forced level"),
    ("[ ]", "less detail, more"),
    ("P", "print each level's counts"),
    ("F12", "screenshot"),
    ("F1, F2", "this help, all panels"),
    ("Ctrl+Z, Ctrl+Y", "undo, redo"),
    ("Ctrl+S", "save"),
    ("Esc", "quit"),
];

pub(super) fn show(ui: &mut Ui) {
    super::table(ui, "controls", CONTROLS);
}

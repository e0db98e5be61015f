//! The Help page, which lists the controls.

use egui::Ui;

const CONTROLS: [(&str, &str); 32] = [
    ("drag, from afar", "turn the globe"),
    ("wheel, from afar", "zoom; Ctrl sizes the brush"),
    ("double click", "fly to far ground"),
    ("Home", "go to the last edit"),
    ("M", "fly to the moon, or back"),
    ("W A S D", "fly; Shift is faster"),
    ("Space, C", "up, down"),
    ("right drag", "look"),
    ("left drag", "use the tool; Shift adds"),
    ("1 to 8", "choose a tool"),
    ("6, left drag", "build a box; Shift removes"),
    ("8, left click", "stamp a file; Shift digs"),
    ("wheel", "brush size, or turn the stamp"),
    ("Shift+wheel", "turn the box"),
    ("Ctrl+wheel", "zoom"),
    ("G", "pick a material"),
    ("F", "walk; Space jumps"),
    ("mouse, on foot", "look; Esc frees it"),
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
    ("Esc, Ctrl+Q", "quit"),
];

pub(super) fn show(ui: &mut Ui) {
    super::table(ui, "controls", CONTROLS);
}

//! The brush's keys, the mouse tools, and the undo, redo, save and quit shortcuts.

use terrella::World;
use terrella::render::{Object, Outline};
use winit::event::MouseButton;
use winit::keyboard::KeyCode;

use super::input::{Button, Input};
use super::picker::Picker;
use super::stamping;
use super::tool::Tool;
use crate::state::{Brush, Leaving, Operation, Project, Stamp};
use crate::ui::metres;

/// A brush reaches this many of its radii. It is then about six pixels wide, and any farther it could not be seen.
const REACH: f64 = 200.0;
pub(super) const DEGREES_A_NOTCH: f64 = 15.0;

pub(super) struct Sculptor {
    pub(super) brush: Brush,
    pub(super) stamp: Stamp,
    pub(super) tool: Tool,
}

impl Sculptor {
    pub(super) fn new(world: &World) -> Self {
        Self { brush: Brush::new(world), stamp: Stamp::new(), tool: Tool::default() }
    }

    /// How many metres away the tool can be used.
    pub(super) fn reach(&self, world: &World) -> f64 {
        let model = self.stamp.loaded().filter(|_| self.brush.operation == Operation::Stamp);
        let voxels = model.and_then(|it| it.as_ref().ok()?.0.size().into_iter().max());
        let of_model = voxels.map(|voxels| f64::from(voxels) * world.lattice().voxel_size() / 2.0);
        REACH * of_model.unwrap_or(self.brush.half_sizes(world)[0])
    }

    /// Why a click that has just been made does nothing, if it is on ground that is out of reach.
    pub(super) fn excuse(
        &self,
        input: &Input,
        picker: &Picker<'_>,
        world: &World,
    ) -> Option<String> {
        let is_click = [MouseButton::Left, MouseButton::Middle]
            .into_iter()
            .any(|it| input.pressed(Button::Mouse(it)));
        let distance = is_click.then(|| picker.hit(world, input.pressed_at))??.distance;
        (distance > self.reach(world)).then(|| {
            format!(
                "The brush is too small to see from {} away, so nothing was edited. Go nearer, or make it larger.",
                metres(distance)
            )
        })
    }

    pub(super) fn follow_keys(&mut self, input: &Input, picker: &Picker<'_>, world: &World) {
        use KeyCode::{Digit1, Digit2, Digit3, Digit4, Digit5, Digit6, Digit7, Digit8};
        let digits = [Digit1, Digit2, Digit3, Digit4, Digit5, Digit6, Digit7, Digit8];
        for (key, operation) in digits.into_iter().zip(Operation::ALL) {
            if input.pressed(Button::Key(key)) {
                self.brush.operation = operation;
            }
        }
        if input.pressed(Button::Key(KeyCode::KeyG)) {
            self.brush.material =
                picker.material(world, input.cursor).unwrap_or(self.brush.material);
        }
    }

    pub(super) fn follow_shortcuts(&mut self, input: &Input, project: &mut Project) {
        for shortcut in input.shortcuts.iter().filter(|shortcut| shortcut.control) {
            self.tool.end_stroke();
            match (&*shortcut.key, shortcut.shift) {
                ("z", false) => drop(project.here_mut().view.terrain.undo()),
                ("y", _) | ("z", true) => drop(project.here_mut().view.terrain.redo()),
                ("s", _) => project.save_now(),
                ("q", _) => project.ask_to_leave(Leaving::Quit),
                _ => {}
            }
        }
    }

    /// Uses the tool. Returns the outline or the stamp's preview, to show under the cursor.
    pub(super) fn use_tool(
        &mut self,
        input: &Input,
        picker: &Picker<'_>,
        project: &mut Project,
    ) -> (Option<Outline>, Option<Object>) {
        self.stamp.update(project.world());
        let (picker, editor) =
            (&Picker { reach: self.reach(project.world()), ..*picker }, &mut project.editor());
        if self.brush.operation == Operation::Stamp {
            self.tool.end_stroke();
            return (None, stamping::update(&mut self.stamp, input, &self.brush, picker, editor));
        }
        self.brush.resize(input.wheel, editor.world());
        self.brush.heading =
            (self.brush.heading + DEGREES_A_NOTCH * input.shift_wheel).rem_euclid(360.0);
        (self.tool.update(input, &self.brush, picker, editor), None)
    }
}

//! The stamp tool, which shows its model under the cursor and puts it down at a click.

use glam::DVec2;
use terrella::Edit;
use terrella::render::Object;
use winit::event::MouseButton;

use super::input::{Button, Input};
use super::picker::Picker;
use super::sculpting::DEGREES_A_NOTCH;
use crate::state::{Brush, Editor, Stamp, upright};

/// How far a model sinks into the ground, so that it does not hover on a slope.
const SUNK_VOXELS: f64 = 0.5;

/// Turns the model by the wheel, makes the edit of a click, and returns the likeness to show under the cursor.
pub(super) fn update(
    stamp: &mut Stamp,
    input: &Input,
    brush: &Brush,
    picker: &Picker<'_>,
    editor: &mut Editor<'_>,
) -> Option<Object> {
    stamp.heading =
        (stamp.heading + DEGREES_A_NOTCH * (input.wheel + input.shift_wheel)).rem_euclid(360.0);
    let ((model, likeness), world) = (stamp.loaded()?.as_ref().ok()?, editor.world());
    // A model stands on the ground, and one that digs is half in it.
    let lift = if input.shift() { 0.0 } else { f64::from(model.size()[2]) / 2.0 - SUNK_VOXELS };
    let center_at = |pixel: DVec2| {
        let ground = picker.hit(world, pixel)?.position;
        Some(ground + world.datum().up(ground) * lift * world.lattice().voxel_size())
    };
    let shown = center_at(input.cursor).map(|center| {
        Object::new(likeness, center, upright(center, stamp.heading, world.datum()).as_quat())
    });
    let clicked = input
        .pressed(Button::Mouse(MouseButton::Left))
        .then(|| center_at(input.pressed_at))
        .flatten();
    let edit = clicked.map(|center| match (input.shift(), model.has_colors()) {
        (true, _) => Edit::dig_stamp(model, center, stamp.heading),
        (false, true) => Edit::stamp(model, center, stamp.heading),
        (false, false) => {
            Edit::stamp_material(model, center, stamp.heading, brush.material_name(world))
        }
    });
    if edit.is_some_and(|edit| editor.edit(&edit, false)) {
        log::info!("a stroke of 1 stamp edit");
    }
    shown
}

//! Edits. Queries see one at once, and chunks and colliders an update or two later.

use std::ffi::c_char;
use std::mem::MaybeUninit;

use terrella::{Edit, Shape, Terrain};

use crate::pointers::{given, text};
use crate::status::{OrStatus, Outcome, TerrellaStatus};
use crate::types::TerrellaVec3;
use crate::world::{State, TerrellaWorld, changing};

impl State {
    fn edit(&mut self, edit: &Edit) -> Outcome {
        self.terrain.edit(edit).map(drop).or_status(TerrellaStatus::BadEdit)
    }

    fn step(
        &mut self,
        step: fn(&mut Terrain) -> bool,
        done: Option<&mut MaybeUninit<bool>>,
    ) -> Outcome {
        given(done, "done")?.write(step(&mut self.terrain));
        Ok(())
    }
}

/// Digs out a ball. Queries see an edit at once, and chunks and colliders an update or two later.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrella_dig(
    world: *mut TerrellaWorld,
    center: TerrellaVec3,
    radius: f64,
) -> TerrellaStatus {
    // SAFETY: the header's rules hold.
    unsafe { changing(world, |state| state.edit(&Edit::dig(Shape::sphere(center.into(), radius)))) }
}

/// Fills a ball with the material of this name, or for "" with whatever lies there by nature.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrella_add(
    world: *mut TerrellaWorld,
    center: TerrellaVec3,
    radius: f64,
    material: *const c_char,
) -> TerrellaStatus {
    let ball = Shape::sphere(center.into(), radius);
    let add =
        |name: &str| if name.is_empty() { Edit::add(ball) } else { Edit::add_material(ball, name) };
    // SAFETY: the header's rules hold.
    unsafe { changing(world, |state| state.edit(&add(text(material, "material")?))) }
}

/// Makes any edit, written as a line of an edit list: `{"op": "dig", "shape": "box", "center": [0, 0, 0], "size": [2, 2, 9]}`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrella_edit(
    world: *mut TerrellaWorld,
    json: *const c_char,
) -> TerrellaStatus {
    // SAFETY: the header's rules hold.
    unsafe {
        changing(world, |state| {
            state.edit(&text(json, "json")?.parse().or_status(TerrellaStatus::BadEdit)?)
        })
    }
}

/// Takes back the last edit, and says whether there was one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrella_undo(
    world: *mut TerrellaWorld,
    done: Option<&mut MaybeUninit<bool>>,
) -> TerrellaStatus {
    // SAFETY: the header's rules hold.
    unsafe { changing(world, |state| state.step(Terrain::undo, done)) }
}

/// Puts back what the last undo took, and says whether it could.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrella_redo(
    world: *mut TerrellaWorld,
    done: Option<&mut MaybeUninit<bool>>,
) -> TerrellaStatus {
    // SAFETY: the header's rules hold.
    unsafe { changing(world, |state| state.step(Terrain::redo, done)) }
}

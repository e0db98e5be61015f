//! Saves.

use std::ffi::c_char;
use std::mem::MaybeUninit;

use terrella::Save;

use crate::pointers::text;
use crate::status::{OrStatus, Outcome, TerrellaStatus};
use crate::world::{State, TerrellaWorld, changing, making};

impl State {
    /// Starts to write any new edits to the save, if there is one.
    pub(crate) fn start_saving(&mut self) -> Outcome {
        let written = self.save.as_mut().map_or(Ok(()), |save| save.write(self.terrain.world()));
        written.or_status(TerrellaStatus::SaveFailed)
    }
}

/// Saves the world to a new file, and from then on saves its edits there at each update. There must be no file at `path`.
/// If the world had a save, this is "save as": that one is brought up to date, and closed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrella_save_create(
    world: *mut TerrellaWorld,
    path: *const c_char,
) -> TerrellaStatus {
    // SAFETY: the header's rules hold.
    let path = unsafe { text(path, "path") };
    let body = |state: &mut State| {
        let save =
            Save::create(path?, state.terrain.world()).or_status(TerrellaStatus::SaveFailed)?;
        // The new save has every edit, whether or not the old one can take its last.
        state.start_saving().ok();
        state.save = Some(save);
        Ok(())
    };
    // SAFETY: the header's rules hold.
    unsafe { changing(world, body) }
}

/// Makes the world that a save holds, as `terrella_world_from_preset` does, and saves its edits there at each update.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrella_save_open(
    path: *const c_char,
    threads: u32,
    out: Option<&mut MaybeUninit<*mut TerrellaWorld>>,
) -> TerrellaStatus {
    // SAFETY: the header's rules hold.
    let path = unsafe { text(path, "path") };
    making(threads, out, || {
        Save::open(path?)
            .map(|(save, world)| (world, Some(save)))
            .or_status(TerrellaStatus::SaveFailed)
    })
}

/// Waits until every edit is safely in the world's save.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrella_save_flush(world: *mut TerrellaWorld) -> TerrellaStatus {
    let body = |state: &mut State| {
        // An error from this is about an earlier attempt. `flush` gives the result of this one.
        state.start_saving().ok();
        let save = state.save.as_mut().ok_or("the world has no save; call terrella_save_create");
        save.or_status(TerrellaStatus::SaveFailed)?.flush().or_status(TerrellaStatus::SaveFailed)
    };
    // SAFETY: the header's rules hold.
    unsafe { changing(world, body) }
}

//! Viewers, and the updates that stream the world round them.

use std::mem::MaybeUninit;
use std::time::Duration;

use terrella::{Needs, Viewer, ViewerId};

use crate::pointers::given;
use crate::status::{OrStatus, Outcome, TerrellaStatus, TerrellaStatus::BadArgument};
use crate::types::TerrellaVec3;
use crate::world::{State, TerrellaWorld, changing, reading};

/// A viewer that needs chunks to draw, out to the horizon.
pub const TERRELLA_NEEDS_MESHES: u32 = 0;
/// A viewer that needs the colliders near it.
pub const TERRELLA_NEEDS_COLLIDERS: u32 = 1;

/// How far streaming has come.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub struct TerrellaProgress {
    /// The jobs that are waiting or running.
    pub jobs_left: u64,
    /// Whether nothing more will change until a viewer moves or an edit is made.
    pub settled: bool,
    /// Whether the chunks and the colliders show every edit made so far.
    pub shows_all_edits: bool,
}

impl State {
    fn viewer(&self, viewer: u64) -> Outcome<ViewerId> {
        self.viewers
            .get(&viewer)
            .copied()
            .ok_or_else(|| TerrellaStatus::NotFound.because(format!("there is no viewer {viewer}")))
    }
}

/// Adds a viewer, which `needs` one of `TERRELLA_NEEDS_*`. Its `shell_radius` is over 1 and at most 8, and 2 is usual: it
/// is how far each level of detail reaches, or how many chunks of 32 voxels the colliders do.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrella_viewer_add(
    world: *mut TerrellaWorld,
    position: TerrellaVec3,
    needs: u32,
    shell_radius: f64,
    out: Option<&mut MaybeUninit<u64>>,
) -> TerrellaStatus {
    let body = |state: &mut State| {
        let needs = match needs {
            TERRELLA_NEEDS_MESHES => Needs::Meshes,
            TERRELLA_NEEDS_COLLIDERS => Needs::Colliders,
            _ => {
                return Err(BadArgument
                    .because(format!("`needs` is {needs}, which is none of TERRELLA_NEEDS_*")));
            }
        };
        let (out, viewer) = (given(out, "out")?, Viewer::new(position.into()).with_needs(needs));
        let id = state
            .terrain
            .add_viewer(viewer.with_shell_radius(shell_radius))
            .or_status(BadArgument)?;
        state.last_viewer += 1;
        state.viewers.insert(*out.write(state.last_viewer), id);
        Ok(())
    };
    // SAFETY: the header's rules hold.
    unsafe { changing(world, body) }
}

/// Moves a viewer. After a long jump, detail appears as it is built, without morphing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrella_viewer_move(
    world: *mut TerrellaWorld,
    viewer: u64,
    position: TerrellaVec3,
) -> TerrellaStatus {
    let body = |state: &mut State| {
        state.terrain.move_viewer(state.viewer(viewer)?, position.into()).or_status(BadArgument)
    };
    // SAFETY: the header's rules hold.
    unsafe { changing(world, body) }
}

/// Removes a viewer.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrella_viewer_remove(
    world: *mut TerrellaWorld,
    viewer: u64,
) -> TerrellaStatus {
    let body = |state: &mut State| {
        state.terrain.remove_viewer(state.viewer(viewer)?);
        state.viewers.remove(&viewer);
        Ok(())
    };
    // SAFETY: the header's rules hold.
    unsafe { changing(world, body) }
}

/// Whether the ground round a viewer was ready at the last update: nearly all its meshes, or all its colliders.
#[unsafe(no_mangle)]
pub extern "C" fn terrella_viewer_is_ready(
    world: Option<&TerrellaWorld>,
    viewer: u64,
    out: Option<&mut MaybeUninit<bool>>,
) -> TerrellaStatus {
    reading(world, |state| {
        given(out, "out")?.write(state.terrain.is_ready(state.viewer(viewer)?));
        Ok(())
    })
}

/// Takes in finished work, morphs by `seconds`, and starts what the viewers call for. Call it once a frame: it never
/// waits. With `TERRELLA_STATUS_SAVE_FAILED`, all that has been done, and the next update tries to save again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrella_update(
    world: *mut TerrellaWorld,
    seconds: f64,
    out: Option<&mut MaybeUninit<TerrellaProgress>>,
) -> TerrellaStatus {
    let body = |state: &mut State| {
        let elapsed = Duration::try_from_secs_f64(seconds)
            .map_err(|_| format!("`seconds` is {seconds}, which is no length of time"));
        let (out, elapsed) = (given(out, "out")?, elapsed.or_status(BadArgument)?);
        let progress = state.terrain.update_viewers(elapsed);
        let shows_all_edits = state.terrain.shows_all_edits();
        out.write(TerrellaProgress {
            jobs_left: progress.jobs_left as u64,
            settled: progress.settled,
            shows_all_edits,
        });
        state.start_saving()
    };
    // SAFETY: the header's rules hold.
    unsafe { changing(world, body) }
}

/// An update that waits until all is built for the viewers as they stand, as a loading screen does.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrella_settle(world: *mut TerrellaWorld) -> TerrellaStatus {
    let body = |state: &mut State| {
        state.terrain.settle_viewers();
        state.start_saving()
    };
    // SAFETY: the header's rules hold.
    unsafe { changing(world, body) }
}

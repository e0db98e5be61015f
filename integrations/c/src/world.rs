//! The one handle, and making and freeing it.

use std::collections::HashMap;
use std::ffi::c_char;
use std::mem::MaybeUninit;
use std::sync::{Arc, RwLock};

use terrella::meshing::{ChunkMesh, Stitch};
use terrella::{ColliderMesh, Save, Style, Terrain, TerrainOptions, Threads, ViewerId, World};

use crate::pointers::{given, text};
use crate::status::{OrStatus, Outcome, TerrellaStatus, guard};
use crate::types::TerrellaKey;

/// A planet with its edits, its viewers, its chunks and perhaps a save.
pub struct TerrellaWorld(RwLock<State>);

pub(crate) struct State {
    pub(crate) terrain: Terrain,
    pub(crate) save: Option<Save>,
    pub(crate) viewers: HashMap<u64, ViewerId>,
    pub(crate) last_viewer: u64,
    pub(crate) morphs: bool,
    /// The chunks and the colliders as the caller was last told of them.
    pub(crate) chunks: HashMap<TerrellaKey, (Arc<ChunkMesh>, Stitch)>,
    pub(crate) colliders: HashMap<TerrellaKey, Arc<ColliderMesh>>,
}

const POISONED: &str = "an earlier call on this world panicked";

/// Runs the body of a function that only looks at a world.
pub(crate) fn reading(
    world: Option<&TerrellaWorld>,
    body: impl FnOnce(&State) -> Outcome,
) -> TerrellaStatus {
    guard(|| {
        body(
            &*given(world, "world")?
                .0
                .read()
                .or(Err(POISONED))
                .or_status(TerrellaStatus::Panicked)?,
        )
    })
}

/// Runs the body of a function that changes a world.
///
/// # Safety
/// `world` must be null, or a handle that has not been freed.
pub(crate) unsafe fn changing(
    world: *mut TerrellaWorld,
    body: impl FnOnce(&mut State) -> Outcome,
) -> TerrellaStatus {
    // SAFETY: the caller promises a live handle. The reference is shared, as other threads may be waiting for its lock.
    let world = unsafe { world.as_ref() };
    guard(|| {
        body(
            &mut *given(world, "world")?
                .0
                .write()
                .or(Err(POISONED))
                .or_status(TerrellaStatus::Panicked)?,
        )
    })
}

/// Runs the body of a function that makes a world, and hands that over.
pub(crate) fn making(
    threads: u32,
    out: Option<&mut MaybeUninit<*mut TerrellaWorld>>,
    body: impl FnOnce() -> Outcome<(World, Option<Save>)>,
) -> TerrellaStatus {
    guard(|| {
        let out = given(out, "out")?.write(std::ptr::null_mut());
        let (world, save) = body()?;
        let threads =
            if threads == 0 { Threads::Automatic } else { Threads::Count(threads as usize) };
        let options = TerrainOptions::default().with_threads(threads).with_looks(true);
        let terrain = Terrain::new(world, options).or_status(TerrellaStatus::BadArgument)?;
        let (viewers, chunks, colliders) = Default::default();
        let state =
            State { terrain, save, viewers, last_viewer: 0, morphs: true, chunks, colliders };
        *out = Box::into_raw(Box::new(TerrellaWorld(RwLock::new(state))));
        Ok(())
    })
}

/// Makes the world of a preset, such as "gaia", "asteroid" or "flat". It has this many worker `threads`, or with 0 one for
/// each processor. If it fails, `*out` is null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrella_world_from_preset(
    name: *const c_char,
    threads: u32,
    out: Option<&mut MaybeUninit<*mut TerrellaWorld>>,
) -> TerrellaStatus {
    // SAFETY: the header's rules hold.
    let name = unsafe { text(name, "name") };
    making(threads, out, || Ok((World::preset(name?).or_status(TerrellaStatus::BadWorld)?, None)))
}

/// The same, from a world file. It also reads a save, which it never writes to.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrella_world_from_file(
    path: *const c_char,
    threads: u32,
    out: Option<&mut MaybeUninit<*mut TerrellaWorld>>,
) -> TerrellaStatus {
    // SAFETY: the header's rules hold.
    let path = unsafe { text(path, "path") };
    making(threads, out, || Ok((World::open(path?).or_status(TerrellaStatus::BadWorld)?, None)))
}

/// The same, from the text of a world file, whose paths are relative to `folder`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrella_world_from_toml(
    toml: *const c_char,
    folder: *const c_char,
    threads: u32,
    out: Option<&mut MaybeUninit<*mut TerrellaWorld>>,
) -> TerrellaStatus {
    // SAFETY: the header's rules hold.
    let (toml, folder) = unsafe { (text(toml, "toml"), text(folder, "folder")) };
    making(threads, out, || {
        Ok((World::from_toml(toml?, folder?).or_status(TerrellaStatus::BadWorld)?, None))
    })
}

/// Writes any last edits to the world's save, stops its workers and frees it. Null does nothing. To learn whether the
/// edits were written, call `terrella_save_flush` first.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrella_world_free(world: *mut TerrellaWorld) {
    if !world.is_null() {
        // SAFETY: it came from `making`, and the caller uses it no more.
        let world = unsafe { Box::from_raw(world) };
        guard(|| world.0.into_inner().map_or(Ok(()), |mut state| state.start_saving()));
    }
}

/// Draws the world as blocks, or as a smooth surface. Every chunk and collider is built again. A save does not keep
/// this: it opens in the `style` of its world file.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrella_set_blocky(
    world: *mut TerrellaWorld,
    blocky: bool,
) -> TerrellaStatus {
    let style = if blocky { Style::Blocky } else { Style::Smooth };
    // SAFETY: the header's rules hold.
    unsafe {
        changing(world, |state| {
            state.terrain.set_style(style).or_status(TerrellaStatus::BadArgument)
        })
    }
}

//! The chunks that bodies need, and the jobs that build their colliders.

use std::panic::{self, AssertUnwindSafe};
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex, PoisonError};

use glam::DVec3;
use hashbrown::HashMap;
use rapier3d::prelude::{ColliderBuilder, ColliderHandle, ColliderSet, SharedShape};
use rayon::prelude::*;
use terrella_sdf::{Aabb, ChunkKey, Level};

use super::body::Motion;
use super::path::{self, Leg};
use super::{Rapier, pool, props};
use crate::world::{ColliderMesh, World};

/// Ground is built this many seconds ahead of a body, but no more than this many chunks.
const LOOK_AHEAD: f64 = 0.75;
const MOST_CHUNKS_AHEAD: usize = 12;
/// The most chunks' lengths of surface that a body may pass in one step.
const MOST_CHUNKS_IN_A_STEP: usize = 64;
/// Margins round a body, in voxels. It is held until the colliders within the first are built, and
/// those within the second are built ahead of need.
const CONTACT_MARGIN: f64 = 2.0;
const PREFETCH_MARGIN: f64 = 6.0;
/// A chunk that no body has wanted for this many updates is dropped.
const KEEP_UPDATES: u64 = 60;

#[derive(Debug)]
enum State {
    Unbuilt,
    /// A job that is still waiting when this is dropped does nothing.
    Building {
        _wanted: Arc<()>,
    },
    /// The colliders of its ground and of its props.
    Built(Vec<ColliderHandle>),
}

#[derive(Debug)]
struct ColliderChunk {
    state: State,
    last_wanted: u64,
}

struct Finished {
    world: World,
    /// Whether this job rebuilt every chunk that some edits touched, so that they must be swapped
    /// in together.
    is_revision: bool,
    shapes: Vec<(ChunkKey, Vec<SharedShape>)>,
}

/// Edits that have just reached the colliders.
pub(super) struct Edited {
    pub(super) before: World,
    pub(super) regions: Vec<Aabb>,
}

pub(super) struct ColliderChunks {
    /// The world as every collider has it.
    shown: World,
    revising_to: Option<World>,
    /// If props have colliders, how far from a chunk an edit can change them.
    prop_reach: Option<f64>,
    chunks: HashMap<ChunkKey, ColliderChunk>,
    /// The chunks to start on, each with the seconds until it is needed.
    unbuilt: Vec<(f64, ChunkKey)>,
    updates: u64,
    jobs: usize,
    sender: Sender<std::thread::Result<Finished>>,
    receiver: Mutex<Receiver<std::thread::Result<Finished>>>,
    waited_for: Option<std::thread::Result<Finished>>,
}

/// Whether chunk `key` can differ between the two. It never waits for a save.
fn differs(key: ChunkKey, prop_reach: Option<f64>, older: &World, newer: &World) -> bool {
    let (lattice, is_edited) =
        (newer.lattice(), |key| newer.volume().may_be_edited_since(key, older.volume().revision()));
    let is_edited_within = |reach: f64| {
        let level = lattice.level_with_cells_of(reach / 16.0).min(lattice.root_level());
        lattice.chunks_in(level, lattice.chunk_bounds(key).grown(reach)).any(is_edited)
    };
    (older.style(), older.edges()) != (newer.style(), newer.edges())
        || is_edited(key)
        || prop_reach.is_some_and(is_edited_within)
}

impl ColliderChunks {
    pub(super) fn new(world: &World) -> Self {
        let (sender, receiver) = mpsc::channel();
        Self {
            shown: world.without_history(),
            revising_to: None,
            prop_reach: None,
            chunks: HashMap::new(),
            unbuilt: Vec::new(),
            updates: 0,
            jobs: 0,
            sender,
            receiver: Mutex::new(receiver),
            waited_for: None,
        }
    }

    pub(super) fn add_props(&mut self) {
        self.prop_reach = Some(props::reach(&self.shown));
    }

    pub(super) fn shown(&self) -> &World {
        &self.shown
    }

    pub(super) fn handles(&self) -> impl Iterator<Item = ColliderHandle> {
        self.built().map(|(_, handle)| handle)
    }

    fn built(&self) -> impl Iterator<Item = (ChunkKey, ColliderHandle)> {
        self.chunks
            .iter()
            .flat_map(|(&key, chunk)| chunk.handles().iter().map(move |&it| (key, it)))
    }

    /// Sets each collider's position from its chunk and `origin`, so that rounding errors do not
    /// add up as the origin moves.
    pub(super) fn place(&self, origin: DVec3, colliders: &mut ColliderSet) {
        for (key, handle) in self.built() {
            if let Some(collider) = colliders.get_mut(handle) {
                collider.set_translation(
                    (self.shown.lattice().chunk_bounds(key).min - origin).as_vec3(),
                );
            }
        }
    }

    fn receiver(&mut self) -> &mut Receiver<std::thread::Result<Finished>> {
        self.receiver.get_mut().unwrap_or_else(PoisonError::into_inner)
    }

    /// Waits for a job to finish. Returns `false` if there is none.
    pub(super) fn wait(&mut self) -> bool {
        if self.jobs > 0 {
            self.waited_for = self.receiver().recv().ok();
        }
        self.jobs > 0
    }

    /// Puts finished colliders into rapier.
    pub(super) fn receive(&mut self, origin: DVec3, rapier: &mut Rapier<'_>) -> Option<Edited> {
        let mut edited = None;
        while let Some(finished) =
            self.waited_for.take().or_else(|| self.receiver().try_recv().ok())
        {
            self.jobs -= 1;
            let Finished { world, is_revision, shapes } =
                finished.unwrap_or_else(|cause| panic::resume_unwind(cause));
            if is_revision {
                let regions =
                    shapes.iter().map(|&(key, _)| world.lattice().chunk_bounds(key)).collect();
                edited = Some(Edited {
                    before: std::mem::replace(&mut self.shown, world.clone()),
                    regions,
                });
                self.revising_to = None;
            }
            for (key, shapes) in shapes {
                let Some(chunk) = self.chunks.get_mut(&key) else { continue };
                let is_current = [&self.shown]
                    .into_iter()
                    .chain(&self.revising_to)
                    .all(|now| !differs(key, self.prop_reach, &world, now));
                match chunk.state {
                    State::Built(_) if !is_revision => {}
                    _ if !is_current => chunk.state = State::Unbuilt,
                    _ => {
                        chunk.remove_colliders(rapier);
                        let corner = (world.lattice().chunk_bounds(key).min - origin).as_vec3();
                        let insert = |shape| {
                            rapier.colliders.insert(ColliderBuilder::new(shape).translation(corner))
                        };
                        chunk.state = State::Built(shapes.into_iter().map(insert).collect());
                    }
                }
            }
        }
        edited
    }

    /// Marks the chunks on a body's path as wanted. Returns whether those that it can reach in the
    /// next `step` are built, or `None` if they are too many.
    pub(super) fn want(&mut self, motion: &Motion, step: f32) -> Option<bool> {
        let (lattice, step) = (self.shown.lattice(), f64::from(step).clamp(0.0, 1.0));
        let (near, true) =
            path::legs(&self.shown, motion, step, CONTACT_MARGIN, MOST_CHUNKS_IN_A_STEP)
        else {
            return None;
        };
        let (ahead, _) =
            path::legs(&self.shown, motion, LOOK_AHEAD, PREFETCH_MARGIN, MOST_CHUNKS_AHEAD);
        let mut ready = true;
        for (legs, is_near) in [(near, true), (ahead, false)] {
            for Leg { swept, end } in legs {
                for key in lattice.chunks_in(Level::FINEST, swept) {
                    let chunk = self
                        .chunks
                        .entry(key)
                        .or_insert(ColliderChunk { state: State::Unbuilt, last_wanted: 0 });
                    chunk.last_wanted = self.updates;
                    ready &= !is_near || matches!(chunk.state, State::Built(_));
                    if matches!(chunk.state, State::Unbuilt) {
                        self.unbuilt.push((if is_near { 0.0 } else { end }, key));
                    }
                }
            }
        }
        Some(ready)
    }

    /// Starts on new edits and on wanted chunks, soonest first, and drops the unwanted.
    pub(super) fn start_and_evict(&mut self, world: &World, rapier: &mut Rapier<'_>) {
        for (_, mut chunk) in
            self.chunks.extract_if(|_, chunk| chunk.last_wanted + KEEP_UPDATES < self.updates)
        {
            chunk.remove_colliders(rapier);
        }
        self.updates += 1;

        if self.revising_to.is_none()
            && !(self.shown.has_same_edits(world)
                && (self.shown.style(), self.shown.edges()) == (world.style(), world.edges()))
        {
            let keys = self
                .chunks
                .keys()
                .copied()
                .filter(|&key| differs(key, self.prop_reach, &self.shown, world))
                .collect();
            self.revising_to = Some(world.without_history());
            self.spawn(true, keys, || true);
        }
        let mut unbuilt = std::mem::take(&mut self.unbuilt);
        unbuilt.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        for (_, key) in unbuilt.drain(..) {
            if let Some(state @ State::Unbuilt) =
                self.chunks.get_mut(&key).map(|chunk| &mut chunk.state)
            {
                let wanted = Arc::new(());
                let token = Arc::downgrade(&wanted);
                *state = State::Building { _wanted: wanted };
                self.spawn(false, vec![key], move || token.strong_count() > 0);
            }
        }
        self.unbuilt = unbuilt;
    }

    fn spawn(
        &mut self,
        is_revision: bool,
        keys: Vec<ChunkKey>,
        is_wanted: impl Fn() -> bool + Send + Sync + 'static,
    ) {
        let (world, sender) =
            (self.revising_to.as_ref().unwrap_or(&self.shown).clone(), self.sender.clone());
        let has_props = self.prop_reach.is_some();
        self.jobs += 1;
        pool::spawn(move || {
            let build = || {
                keys.into_par_iter()
                    .filter(|_| is_wanted())
                    .map(|key| {
                        let ground = ColliderMesh::build(
                            world.volume(),
                            (world.style(), world.edges()),
                            key,
                        );
                        let props = has_props.then(|| props::shape_in(&world, key)).flatten();
                        (
                            key,
                            ground
                                .and_then(ColliderMesh::into_shape)
                                .into_iter()
                                .chain(props)
                                .collect(),
                        )
                    })
                    .collect()
            };
            let shapes = panic::catch_unwind(AssertUnwindSafe(build));
            sender.send(shapes.map(|shapes| Finished { world, is_revision, shapes })).ok();
        });
    }
}

impl ColliderChunk {
    fn handles(&self) -> &[ColliderHandle] {
        if let State::Built(handles) = &self.state { handles } else { &[] }
    }

    fn remove_colliders(&mut self, rapier: &mut Rapier<'_>) {
        for &handle in self.handles() {
            rapier.colliders.remove(
                handle,
                rapier.islands,
                rapier.bodies,
                rapier.soft_bodies,
                true,
            );
        }
    }
}

impl std::fmt::Debug for ColliderChunks {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "ColliderChunks({} chunks, {} jobs)", self.chunks.len(), self.jobs)
    }
}

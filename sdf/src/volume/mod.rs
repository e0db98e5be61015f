//! [`Volume`], a field with its edits, and every query on it: bricks, occupancy, single points,
//! occlusion, exact crossings, and what an edit removed.
//!
//! May use `aabb`, `brick`, `edit`, `erosion`, `field`, `interval`, `lattice`, `occupancy`, `patch`,
//! `sample`, `simd` and `store`.

mod brick_cache;
mod bricks;
mod capture;
mod coats;
mod crossings;
mod detail;
mod finder;
mod grading;
mod local_edits;
mod occlusion;
mod occupancy;
mod patch;
mod points;
mod samples;
mod turned;

use std::sync::Arc;

use glam::DVec3;

use brick_cache::BrickCache;
pub use coats::{Coats, PaintSite};
pub use crossings::{Crossing, Edge};
use detail::Detail;
pub use detail::LevelFields;
pub use local_edits::LocalEdits;
pub use occlusion::SurfacePoint;
pub use turned::RemovedCell;

use crate::aabb::Aabb;
use crate::edit::{Brush, Tags};
use crate::field::Field;
use crate::lattice::{ChunkKey, Lattice, Level};
use crate::sample::Sample;
use crate::simd::InstructionSet;
use crate::store::{EditId, Record, Revision, Summary, edit_region};

/// A field on a lattice, with the edits made to it: everything that decides a world's shape.
///
/// A clone is cheap, and is a snapshot that later edits leave alone.
#[derive(Clone)]
pub struct Volume {
    lattice: Lattice,
    field: Arc<dyn Field>,
    /// The field without its caves. Depth is measured from its surface.
    ground: Arc<dyn Field>,
    /// The coarsest level that shows the field's own hollows below that ground, if it has any.
    hollows_up_to: Option<Level>,
    /// The fields of each level, if they differ.
    detail: Option<Detail>,
    /// How many cells beyond a node must be clear of surface for it to be empty.
    margin: f64,
    /// Whether up is away from the origin, and not +Y.
    is_planet: bool,
    revision: Revision,
    cache: Arc<BrickCache>,
    instructions: InstructionSet,
}

impl Volume {
    /// The untouched terrain of `field`.
    pub fn new(field: impl Field + 'static, lattice: Lattice) -> Self {
        let field: Arc<dyn Field> = Arc::new(field);
        Self {
            lattice,
            ground: field.clone(),
            field,
            hollows_up_to: None,
            detail: None,
            margin: 2.0,
            is_planet: false,
            revision: Revision::default(),
            cache: Arc::default(),
            instructions: InstructionSet::default(),
        }
    }

    /// Measures depth from `ground`, in which the field has hollows up to `width` metres wide.
    #[must_use]
    pub fn with_ground(self, ground: Arc<dyn Field>, width: f64) -> Self {
        Self { ground, hollows_up_to: Some(self.lattice.level_with_cells_of(width)), ..self }
    }

    /// Widens the margin round each node in which surface is looked for, to suit a mesher that
    /// thickens solids by up to a cell.
    #[must_use]
    pub fn with_thickened_solids(self) -> Self {
        Self { margin: 4.0, ..self }
    }

    /// Makes up point away from the origin, and not towards +Y. Occlusion looks for roofs in that
    /// direction.
    #[must_use]
    pub fn on_a_planet(self) -> Self {
        Self { is_planet: true, ..self }
    }

    fn up(&self, point: DVec3) -> DVec3 {
        if self.is_planet { point.normalize_or(DVec3::Y) } else { DVec3::Y }
    }

    /// The brushes of the edits whose bounds overlap `region`, newest first.
    pub fn brushes_in(&self, region: Aabb) -> impl Iterator<Item = &Brush> {
        let edits = self.revision.newest_in(region, 0, Tags::ANY);
        edits.filter_map(|edit| Some(&self.revision.change_in_memory(edit.newest)?.brush))
    }

    /// Samples with `instructions` instead of the processor's best.
    #[must_use]
    pub fn with_instructions(self, instructions: InstructionSet) -> Self {
        Self { instructions, ..self }
    }

    /// The instructions that the field is sampled with.
    pub fn instructions(&self) -> InstructionSet {
        self.instructions
    }

    /// The grid that the field is sampled on.
    pub fn lattice(&self) -> Lattice {
        self.lattice
    }

    /// Applies `brush` after the edits before it, and keeps `label` with it.
    ///
    /// Does nothing and returns `false` unless the brush lies inside the lattice.
    pub fn apply(&mut self, brush: Brush, label: impl Into<Box<str>>) -> bool {
        self.apply_sparing(brush, label, None)
    }

    /// Adds a record to the journal.
    #[doc(hidden)]
    pub fn push(&mut self, record: Record) {
        self.revision.push(record, self.lattice);
    }

    /// [`Revision::forget_what_is_in`].
    #[doc(hidden)]
    pub fn forget_what_is_in(&mut self, saved: &Revision) {
        self.revision.forget_what_is_in(saved, self.lattice);
    }

    /// The field before any edit.
    #[doc(hidden)]
    pub fn field(&self) -> &dyn Field {
        &*self.field
    }

    /// The edits so far.
    pub fn revision(&self) -> &Revision {
        &self.revision
    }

    /// Goes back, or forward again, to a revision that this volume has had. Returns the revision
    /// that it replaces.
    pub fn restore(&mut self, revision: Revision) -> Revision {
        std::mem::replace(&mut self.revision, revision)
    }

    /// A box round every sample of chunk `key`'s brick that may have been changed by edits made or
    /// undone after revision `since`. `None` if no such edit reaches the brick.
    pub fn edited_part(&self, key: ChunkKey, since: &Revision) -> Option<Aabb> {
        let (region, shared) = (self.edit_region(key), self.revision.shared_end(since));
        let edits = [&self.revision, since]
            .into_iter()
            .flat_map(|revision| revision.newest_in(region, shared, Tags::ANY));
        let bounds = edits.map(|edit| edit.bounds).reduce(Aabb::union)?;
        Some(bounds.grown((1.0 + Sample::CLAMP) * self.lattice.cell_size(key.level)))
    }

    /// Whether an edit made or undone after revision `since` can have changed the node at `key`, or
    /// the samples of its parent that lie in and round it.
    pub fn edited_since(&self, key: ChunkKey, since: &Revision) -> bool {
        self.edited_in(self.lattice.chunk_bounds(key).grown(self.crease_reach(key)), since)
    }

    /// [`Volume::edited_since`], which answers yes where it would have to wait for a store.
    #[doc(hidden)]
    pub fn may_be_edited_since(&self, key: ChunkKey, since: &Revision) -> bool {
        let shared = self.revision.shared_end(since);
        let is_at_hand = |revision: &Revision| {
            let first_new = revision.in_force().newest_from(shared).last();
            first_new.is_none_or(|range| revision.is_in_memory_from(range.start))
        };
        !(is_at_hand(&self.revision) && is_at_hand(since)) || self.edited_since(key, since)
    }

    /// The newest edit that `matters`. That must hold for a group of edits if it does for any of them.
    #[doc(hidden)]
    pub fn last_edit_where(&self, matters: impl Fn(&Summary) -> bool) -> Option<EditId> {
        let edit = self.revision.search(0, |edits| matters(edits).then_some(())).next()?;
        self.revision.lineage().id(edit.newest)
    }

    /// Whether an edit that `matters`, as for [`Volume::last_edit_where`], was made or undone after
    /// revision `since`.
    #[doc(hidden)]
    pub fn edited_where(&self, since: &Revision, matters: impl Fn(&Summary) -> bool) -> bool {
        let shared = self.revision.shared_end(since);
        [&self.revision, since].into_iter().any(|revision| {
            revision.search(shared, |edits| matters(edits).then_some(())).next().is_some()
        })
    }

    fn edited_in(&self, region: Aabb, since: &Revision) -> bool {
        self.first_new_edit(region, since)
            .is_none_or(|first| self.revision.has_at_least(1, region, first))
    }

    /// The number from which edits are new since `since`, or `None` if one in `region` has been
    /// undone.
    fn first_new_edit(&self, region: Aabb, since: &Revision) -> Option<u64> {
        let shared = self.revision.shared_end(since);
        (!since.has_at_least(1, region, shared)).then_some(shared)
    }

    fn edit_region(&self, key: ChunkKey) -> Aabb {
        edit_region(key, self.lattice)
    }
}

impl std::fmt::Debug for Volume {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter
            .debug_struct("Volume")
            .field("lattice", &self.lattice)
            .field("revision", &self.revision)
            .finish_non_exhaustive()
    }
}

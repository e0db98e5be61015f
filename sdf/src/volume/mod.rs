//! [`Volume`], a field with its edits, and every query on it: bricks, occupancy, single points,
//! occlusion, and what an edit removed.
//!
//! May use `aabb`, `brick`, `edit`, `field`, `lattice`, `occupancy`, `patch`, `sample` and `simd`.

mod brick_cache;
mod occlusion;
mod patch;
mod points;
mod removal;
mod samples;

use std::sync::Arc;

use glam::DVec3;

use brick_cache::BrickCache;
pub use occlusion::SurfacePoint;
pub use removal::RemovedCell;

use crate::aabb::Aabb;
use crate::brick::{Brick, sample_field};
use crate::edit::{Action, Brush, Change, Effect, Revision, SmoothedField};
use crate::field::Field;
use crate::lattice::{ChunkKey, Lattice, Level};
use crate::occupancy::Occupancy;
use crate::sample::Sample;
use crate::simd::InstructionSet;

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
        self.revision.newest_in(region, 0).map(|change| &change.brush)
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
        let Aabb { min, max } = brush.bounds();
        let fits = min.cmple(max).all()
            && [min, max].iter().all(|&corner| self.lattice.bounds().contains(corner));
        if fits {
            let smoothed = match brush.action() {
                Action::Smooth(strength) => {
                    let before =
                        self.patch(brush.bounds(), SmoothedField::CELLS_ACROSS, 1, Brick::at);
                    Some(SmoothedField::new(&before, &brush, strength))
                }
                _ => None,
            };
            self.revision.push(Change { brush, smoothed, label: label.into() });
        }
        fits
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

    /// What the node at `key` holds.
    pub fn occupancy(&self, key: ChunkKey) -> Occupancy {
        let region = self.node_region(key);
        self.edited_occupancy(region, 0, usize::MAX, || {
            Occupancy::of_field(&*self.field, region, self.instructions)
        })
    }

    /// What the node at `key` holds now, given what it held at revision `since`.
    pub fn update_occupancy(
        &self,
        key: ChunkKey,
        before: Occupancy,
        since: &Revision,
    ) -> Occupancy {
        let region = self.node_region(key);
        match self.first_new_edit(region, since) {
            Some(first) => self.edited_occupancy(region, first, usize::MAX, || before),
            None => self.occupancy(key),
        }
    }

    /// The samples of chunk `key`.
    pub fn brick(&self, key: ChunkKey) -> Brick {
        let untouched =
            || (sample_field(&*self.field, self.lattice.grid(key), self.instructions), 0);
        let (mut brick, first) = self
            .cache
            .latest(key, &self.revision)
            .map_or_else(untouched, |(checkpoint, edits)| (checkpoint.unpack(), edits));
        self.replay(key, &mut brick, first);
        brick
    }

    /// Brings the brick of chunk `key` up to date from revision `since`.
    pub fn update_brick(&self, key: ChunkKey, brick: &mut Brick, since: &Revision) {
        match self.first_new_edit(self.edit_region(key), since) {
            Some(first) => self.replay(key, brick, first),
            None => *brick = self.brick(key),
        }
    }

    /// A box round every sample of chunk `key`'s brick that may have been changed by edits made or
    /// undone after revision `since`. `None` if no such edit reaches the brick.
    pub fn edited_part(&self, key: ChunkKey, since: &Revision) -> Option<Aabb> {
        let (region, common) = (self.edit_region(key), self.revision.common_len(since));
        let changes = [&self.revision, since]
            .into_iter()
            .flat_map(|revision| revision.newest_in(region, common));
        let bounds = changes.map(|change| change.brush.bounds()).reduce(Aabb::union)?;
        Some(bounds.grown((1.0 + Sample::CLAMP) * self.lattice.cell_size(key.level)))
    }

    /// Whether an edit made or undone after revision `since` can have changed the node at `key`, or
    /// the samples of its parent that lie in and round it.
    pub fn edited_since(&self, key: ChunkKey, since: &Revision) -> bool {
        self.edited_in(self.lattice.chunk_bounds(key).grown(self.crease_reach(key)), since)
    }

    fn edited_in(&self, region: Aabb, since: &Revision) -> bool {
        self.first_new_edit(region, since)
            .is_none_or(|first| self.revision.newest_in(region, first).next().is_some())
    }

    /// The number of the first edit that `since` lacks, or `None` if one in `region` has been
    /// undone.
    fn first_new_edit(&self, region: Aabb, since: &Revision) -> Option<usize> {
        let common = self.revision.common_len(since);
        since.newest_in(region, common).next().is_none().then_some(common)
    }

    /// Applies the edits from number `first` on to `brick`, and offers the result to the cache as a
    /// checkpoint.
    fn replay(&self, key: ChunkKey, brick: &mut Brick, first: usize) {
        let region = self.edit_region(key);
        let changes = self.revision.oldest_in(region, first);
        if changes.len() > 0 {
            changes.for_each(|change| {
                change.apply_to_brick(brick, self.lattice.grid(key), self.instructions)
            });
            self.cache.offer(key, brick, &self.revision, region);
        }
    }

    /// What `region` holds after the edits from number `first` on, if it held `before` until then.
    ///
    /// Edits are examined newest first, because one that covers the whole region hides all older
    /// ones. If more than `max_edits` must be examined, the answer is `Mixed`.
    fn edited_occupancy(
        &self,
        region: Aabb,
        first: usize,
        max_edits: usize,
        before: impl FnOnce() -> Occupancy,
    ) -> Occupancy {
        let mut partial = None;
        let with = |partial: Option<_>, more| {
            if partial.is_none_or(|other| other == more) { more } else { Occupancy::Mixed }
        };
        for (seen, change) in self.revision.newest_in(region, first).enumerate() {
            match change.effect_on(region) {
                Effect::Nothing => {}
                Effect::Replaces(whole) => return with(partial, whole),
                Effect::Touches(more) => partial = Some(with(partial, more)),
            }
            if seen == max_edits {
                return Occupancy::Mixed;
            }
        }
        with(partial, before())
    }

    /// A node's box, grown by the margin. The margin covers the quads that join the node to its
    /// neighbours.
    fn node_region(&self, key: ChunkKey) -> Aabb {
        self.lattice.chunk_bounds(key).grown(self.margin * self.lattice.cell_size(key.level))
    }

    /// The box that an edit must overlap to change a sample of the chunk's brick.
    fn edit_region(&self, key: ChunkKey) -> Aabb {
        self.lattice
            .chunk_bounds(key)
            .grown((1.0 + Sample::CLAMP) * self.lattice.cell_size(key.level))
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

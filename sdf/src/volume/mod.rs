//! A field with its edits.

mod bakery;
mod occlusion;
mod patch;
mod points;
mod removal;
mod samples;

use std::sync::Arc;

use glam::DVec3;

use bakery::Bakery;
pub use occlusion::Spot;
pub(crate) use patch::Patch;
pub use removal::Spoil;

use crate::brick::sample_field;
use crate::edit::{Change, Effect, Relief};
use crate::{
    Aabb, Action, Brick, Brush, ChunkKey, Field, InstructionSet, Lattice, Level, Occupancy,
    Revision, Sample,
};

/// A field on a lattice, with the edits made to it: everything that decides a world's shape.
///
/// A clone is cheap, and is a snapshot that later edits leave alone.
#[derive(Clone)]
pub struct Volume {
    lattice: Lattice,
    field: Arc<dyn Field>,
    /// What depth is measured from.
    ground: Arc<dyn Field>,
    /// The coarsest level that shows the field's own hollows below that ground, if it has any.
    hollows_up_to: Option<Level>,
    /// How many cells beyond a node must be clear of surface for it to be empty.
    margin: f64,
    /// Whether up is away from the origin, and not +Y.
    is_planet: bool,
    revision: Revision,
    bakery: Arc<Bakery>,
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
            bakery: Arc::default(),
            instructions: InstructionSet::default(),
        }
    }

    /// Measures depth from `ground`, in which the field has hollows up to `width` metres wide.
    #[must_use]
    pub fn with_ground(self, ground: Arc<dyn Field>, width: f64) -> Self {
        Self { ground, hollows_up_to: Some(self.lattice.level_with_cells_of(width)), ..self }
    }

    /// Allows for a mesher that thickens solids by up to a cell.
    #[must_use]
    pub fn with_thickened_solids(self) -> Self {
        Self { margin: 4.0, ..self }
    }

    /// Takes the sky to lie away from the origin, and not towards +Y.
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
            let relief = match brush.action() {
                Action::Smooth(strength) => Some(Relief::capture(self, &brush, strength)),
                _ => None,
            };
            self.revision.push(Change { brush, relief, label: label.into() });
        }
        fits
    }

    /// The edits so far.
    pub fn revision(&self) -> &Revision {
        &self.revision
    }

    /// Goes back, or forward again, to a revision that this volume has had. Returns the one it leaves.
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
            .bakery
            .latest(key, &self.revision)
            .map_or_else(untouched, |(baked, edits)| (baked.unpack(), edits));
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

    /// A box that holds whatever edits made or undone after revision `since` can have changed in the
    /// brick of chunk `key`, if they can have changed anything.
    pub fn edited_part(&self, key: ChunkKey, since: &Revision) -> Option<Aabb> {
        let (region, common) = (self.edit_region(key), self.revision.common_len(since));
        let changes = [&self.revision, since]
            .into_iter()
            .flat_map(|revision| revision.newest_in(region, common));
        let bounds = changes.map(|change| change.brush.bounds()).reduce(Aabb::union)?;
        Some(bounds.grown((1.0 + Sample::REACH) * self.lattice.cell_size(key.level)))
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

    /// The number of the first edit that `since` lacks, or `None` if one in `region` has been undone.
    fn first_new_edit(&self, region: Aabb, since: &Revision) -> Option<usize> {
        let common = self.revision.common_len(since);
        since.newest_in(region, common).next().is_none().then_some(common)
    }

    /// Applies the edits from number `first` on, and bakes the brick if they have piled up.
    fn replay(&self, key: ChunkKey, brick: &mut Brick, first: usize) {
        let region = self.edit_region(key);
        let changes = self.revision.oldest_in(region, first);
        if changes.len() > 0 {
            changes.for_each(|change| {
                change.apply_to_brick(brick, self.lattice.grid(key), self.instructions)
            });
            self.bakery.offer(key, brick, &self.revision, region);
        }
    }

    /// What `region` holds after the edits from number `first` on. Looking from the newest back, one
    /// that fills all of it hides the rest. After `patience` edits, it gives up and says mixed.
    fn edited_occupancy(
        &self,
        region: Aabb,
        first: usize,
        patience: usize,
        before: impl FnOnce() -> Occupancy,
    ) -> Occupancy {
        let mut in_parts = None;
        let with = |in_parts: Option<_>, more| {
            if in_parts.is_none_or(|other| other == more) { more } else { Occupancy::Mixed }
        };
        for (seen, change) in self.revision.newest_in(region, first).enumerate() {
            match change.effect_on(region) {
                Effect::Nothing => {}
                Effect::Replaces(whole) => return with(in_parts, whole),
                Effect::Touches(more) => in_parts = Some(with(in_parts, more)),
            }
            if seen == patience {
                return Occupancy::Mixed;
            }
        }
        with(in_parts, before())
    }

    /// A node's box and its margin, which is as far as its neighbours' quads reach in.
    fn node_region(&self, key: ChunkKey) -> Aabb {
        self.lattice.chunk_bounds(key).grown(self.margin * self.lattice.cell_size(key.level))
    }

    /// Where an edit must be to change a sample of the chunk's brick.
    fn edit_region(&self, key: ChunkKey) -> Aabb {
        self.lattice
            .chunk_bounds(key)
            .grown((1.0 + Sample::REACH) * self.lattice.cell_size(key.level))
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

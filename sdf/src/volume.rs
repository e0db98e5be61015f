use std::sync::Arc;

use glam::DVec3;

use crate::brick::sample_field;
use crate::{
    Aabb, Brick, ChunkKey, Edit, EditError, Field, InstructionSet, Lattice, Occupancy, Revision,
    Sample,
};

/// A field on a lattice, with the edits made to it: everything that decides a world's shape.
///
/// A clone is cheap, and is a snapshot that later edits leave alone.
#[derive(Clone)]
pub struct Volume {
    lattice: Lattice,
    field: Arc<dyn Field>,
    edits: Arc<Vec<Edit>>,
    instructions: InstructionSet,
}

impl Volume {
    /// The untouched terrain of `field`.
    pub fn new(field: impl Field + 'static, lattice: Lattice) -> Self {
        Self {
            lattice,
            field: Arc::new(field),
            edits: Arc::default(),
            instructions: InstructionSet::default(),
        }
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

    /// Applies `edit` after those before it.
    ///
    /// # Errors
    /// If its size is not a positive number, or it does not fit in the lattice.
    pub fn edit(&mut self, edit: Edit) -> Result<(), EditError> {
        edit.check(self.lattice)?;
        Arc::make_mut(&mut self.edits).push(edit);
        Ok(())
    }

    /// Rises with every edit.
    pub fn revision(&self) -> Revision {
        Revision(self.edits.len())
    }

    /// The value at `point`, edits included.
    pub fn distance(&self, point: DVec3) -> f64 {
        let untouched = self.field.distance(point);
        self.edits.iter().fold(untouched, |before, edit| edit.apply_to_distance(point, before))
    }

    /// What `region` holds, from one look at the field's bounds.
    pub fn occupancy_of_region(&self, region: Aabb) -> Occupancy {
        let untouched = Occupancy::from_bounds(self.field.bounds(region));
        self.edited_occupancy(region, untouched, Revision::default())
    }

    /// What the node at `key` holds.
    pub fn occupancy(&self, key: ChunkKey) -> Occupancy {
        let untouched = Occupancy::of_field(&*self.field, self.node_region(key), self.instructions);
        self.update_occupancy(key, untouched, Revision::default())
    }

    /// What the node at `key` holds now, given what it held at revision `since`.
    pub fn update_occupancy(&self, key: ChunkKey, before: Occupancy, since: Revision) -> Occupancy {
        self.edited_occupancy(self.node_region(key), before, since)
    }

    /// The samples of chunk `key`.
    pub fn brick(&self, key: ChunkKey) -> Brick {
        let mut brick = sample_field(&*self.field, self.lattice, key, self.instructions);
        self.update_brick(key, &mut brick, Revision::default());
        brick
    }

    /// Brings the brick of chunk `key` up to date from revision `since`.
    pub fn update_brick(&self, key: ChunkKey, brick: &mut Brick, since: Revision) {
        for edit in self.edits_in(self.lattice.chunk_bounds(key).grown(self.edit_reach(key)), since)
        {
            edit.apply_to_brick(brick, self.lattice, key);
        }
    }

    /// Whether an edit made after revision `since` can have changed the node at `key`, or the
    /// samples of its parent that lie in and round it.
    pub fn edited_since(&self, key: ChunkKey, since: Revision) -> bool {
        let region = self.lattice.chunk_bounds(key).grown(self.edit_reach(key.parent()));
        self.edits_in(region, since).next().is_some()
    }

    fn edited_occupancy(&self, region: Aabb, before: Occupancy, since: Revision) -> Occupancy {
        self.edits_in(region, since)
            .fold(before, |before, edit| edit.apply_to_occupancy(region, before))
    }

    fn edits_in(&self, region: Aabb, since: Revision) -> impl Iterator<Item = &Edit> {
        self.edits.iter().skip(since.0).filter(move |edit| edit.bounds().overlaps(region))
    }

    /// A node's box and two of its cells, which is as far as its neighbours' quads reach in.
    fn node_region(&self, key: ChunkKey) -> Aabb {
        self.lattice.chunk_bounds(key).grown(2.0 * self.lattice.cell_size(key.level))
    }

    /// How far from a chunk an edit can be and still change a sample of its brick.
    fn edit_reach(&self, key: ChunkKey) -> f64 {
        (1.0 + Sample::REACH) * self.lattice.cell_size(key.level)
    }
}

impl std::fmt::Debug for Volume {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter
            .debug_struct("Volume")
            .field("lattice", &self.lattice)
            .field("revision", &self.revision())
            .finish_non_exhaustive()
    }
}

//! What a box holds, from the bounds of the field and of the edits that overlap it.

use super::Volume;
use crate::aabb::Aabb;
use crate::edit::{Effect, Tags};
use crate::lattice::{ChunkKey, Level};
use crate::occupancy::Occupancy;
use crate::store::{EDITS_PER_BAKE, Revision};

/// A box counts as mixed if this many edits have been examined and leave it in doubt.
const MAX_EXAMINED: usize = 1024;

impl Volume {
    /// What the node at `key` holds.
    pub fn occupancy(&self, key: ChunkKey) -> Occupancy {
        let region = self.node_region(key);
        self.edited_occupancy(region, 0, || {
            Occupancy::of_field(self.hull_of(key.level), region, self.instructions)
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
            Some(first) => self.edited_occupancy(region, first, || before),
            None => self.occupancy(key),
        }
    }

    /// Whether bounds alone show that every sample of `level` in `region` is air.
    #[doc(hidden)]
    pub fn is_clear(&self, level: Level, region: Aabb) -> bool {
        let level = level.max(self.lattice.level_with_cells_of(region.width() / 32.0));
        let untouched = || Occupancy::from_bounds(self.hull_of(level).bounds(region));
        self.edited_occupancy(region, 0, untouched) == Occupancy::Air
    }

    /// What `region` holds, from its bounds and without subdividing it. To keep this cheap, a
    /// region less than half a level 0 chunk wide may count as mixed if over 32 edits touch it.
    pub fn occupancy_of_region(&self, region: Aabb) -> Occupancy {
        // Near such an edit, a point can take the sign of the samples round it.
        let margin =
            if self.is_near_sampled_edit(region) { self.lattice.voxel_size() } else { 0.0 };
        let region = region.grown(margin);
        let untouched = || Occupancy::from_bounds(self.untouched_bounds(region));
        if region.width() >= self.lattice.chunk_size(Level::FINEST) / 2.0 {
            return self.edited_occupancy(region, 0, untouched);
        }
        let mut partial = None;
        let with = |partial: Option<_>, more| {
            if partial.is_none_or(|other| other == more) { more } else { Occupancy::Mixed }
        };
        let edits = self.revision.newest_in(region, 0, Tags::ANY);
        for (seen, change) in self.revision.changes(edits).enumerate() {
            match change.effect_on(region) {
                Effect::Nothing => {}
                Effect::Replaces(whole) => return with(partial, whole),
                Effect::Touches(more) => partial = Some(with(partial, more)),
            }
            if seen == EDITS_PER_BAKE || partial == Some(Occupancy::Mixed) {
                return Occupancy::Mixed;
            }
        }
        with(partial, untouched())
    }

    /// What `region` holds after the edits from number `first` on, if it held `before` until then.
    ///
    /// The newest edit that covers the whole region hides all older ones. What it leaves, or else
    /// `before`, stands unless a newer edit puts the opposite there. Most edits can do neither, and
    /// the index passes over them unread.
    fn edited_occupancy(
        &self,
        region: Aabb,
        mut first: u64,
        before: impl FnOnce() -> Occupancy,
    ) -> Occupancy {
        let effect = |number| self.revision.change(number).map(|change| change.effect_on(region));
        let covering = self.revision.search(first, |edits| {
            let may_cover = edits.width >= region.width() && edits.bounds.encloses(region);
            (may_cover && edits.tags.intersects(Tags::RESHAPES)).then_some(())
        });
        let mut covered = None;
        for (seen, edit) in covering.enumerate() {
            if let Some(Effect::Replaces(whole)) = effect(edit.newest) {
                (covered, first) = (Some(whole), edit.newest + 1);
                break;
            } else if seen == MAX_EXAMINED {
                return Occupancy::Mixed;
            }
        }

        let whole = covered.unwrap_or_else(before);
        let opposite = match whole {
            Occupancy::Air => Tags::MAKES_SOLID,
            Occupancy::Solid => Tags::MAKES_AIR,
            Occupancy::Mixed => return whole,
        };
        let mut newer = self.revision.newest_in(region, first, opposite).enumerate();
        let is_disturbed = newer.any(|(seen, edit)| {
            seen == MAX_EXAMINED
                || matches!(effect(edit.newest), Some(Effect::Touches(more)) if more != whole)
        });
        if is_disturbed { Occupancy::Mixed } else { whole }
    }

    /// A node's box, grown by the margin. The margin covers the quads that join the node to its
    /// neighbours.
    fn node_region(&self, key: ChunkKey) -> Aabb {
        self.lattice.chunk_bounds(key).grown(self.margin * self.lattice.cell_size(key.level))
    }
}

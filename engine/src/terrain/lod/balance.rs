//! Keeps the cut balanced when an edit gives an empty node surface.
//!
//! An empty node takes no part in balance, so it may touch much finer chunks. Once it has surface it
//! must split at once, and so may the coarser leaves round it.

use glam::IVec3;
use hashbrown::HashSet;
use terrella_meshing::Neighborhood;
use terrella_sdf::{ChunkKey, Level};

use super::cut::Cut;
use crate::terrain::tree::{Patch, Tree};

/// Whether a node of the level below `key`, in it or beside it, is split.
pub(crate) fn touches_split(key: ChunkKey, is_split: impl Fn(ChunkKey) -> bool) -> bool {
    key.children().take(1).any(|first| {
        (0..64)
            .any(|bits| is_split(first.neighbor((IVec3::new(bits, bits >> 2, bits >> 4) & 3) - 1)))
    })
}

/// The leaves that must split when `patch` is applied, parents first.
///
/// # Errors
/// Those of them whose children have yet to be built, if there are any.
pub(crate) fn forced_splits(
    cut: &Cut,
    tree: &Tree,
    patch: &Patch,
    root_level: Level,
) -> Result<Vec<ChunkKey>, Vec<ChunkKey>> {
    let mut plan = Plan { cut, tree, patch, root_level, forced: HashSet::new() };
    let is_drawn = |key: &ChunkKey| key.level == root_level || plan.is_split(key.parent());
    let mut new_leaves: Vec<_> = patch.gains(tree).filter(is_drawn).collect();
    let mut to_split = Vec::new();
    loop {
        if let Some(key) = to_split.pop() {
            if plan.forced.insert(key) {
                new_leaves.extend(key.children().filter(|&child| plan.has_surface(child)));
            }
            // Its neighbours must not lie in coarser leaves. Splitting one may uncover another, so
            // it is looked at again after that.
            let neighbors = Neighborhood::from_fn(|offset| key.neighbor(offset)).0;
            if let Some(leaf) = neighbors.into_iter().find_map(|it| plan.leaf_above(it)) {
                to_split.extend([key, leaf]);
            }
        } else if let Some(leaf) = new_leaves.pop() {
            to_split.extend(touches_split(leaf, |near| plan.is_split(near)).then_some(leaf));
        } else {
            break;
        }
    }
    let mut forced = Vec::from_iter(plan.forced);
    forced.sort_by_key(|key| std::cmp::Reverse((key.level, key.index.to_array())));
    let unbuilt =
        Vec::from_iter(forced.iter().copied().filter(|&key| !patch.has_children(tree, key)));
    if unbuilt.is_empty() { Ok(forced) } else { Err(unbuilt) }
}

/// The cut as it will be after a patch and some forced splits.
struct Plan<'a> {
    cut: &'a Cut,
    tree: &'a Tree,
    patch: &'a Patch,
    root_level: Level,
    forced: HashSet<ChunkKey>,
}

impl Plan<'_> {
    fn ancestry(&self, key: ChunkKey) -> impl Iterator<Item = ChunkKey> {
        let all = std::iter::successors(Some(key), |key| Some(key.parent()));
        all.take_while(|key| key.level <= self.root_level)
    }

    fn has_surface(&self, key: ChunkKey) -> bool {
        self.ancestry(key).all(|key| self.patch.surface(self.tree, key).is_some())
    }

    fn is_split(&self, key: ChunkKey) -> bool {
        self.forced.contains(&key) || (self.cut.is_split(key) && self.has_surface(key))
    }

    /// The leaf with surface at which the cut ends, if it ends above `key`.
    fn leaf_above(&self, key: ChunkKey) -> Option<ChunkKey> {
        let unsplit = self.ancestry(key.parent()).take_while(|&above| !self.is_split(above));
        unsplit.last().filter(|&leaf| self.has_surface(leaf))
    }
}

//! Finds one kind of edit at each of many places in a chunk.

use crate::aabb::Aabb;
use crate::edit::Tags;
use crate::store::{Revision, Summary};

/// The most edits that are listed for a whole chunk.
const FEW: usize = 32;

/// A kind of edit: those with a tag of `any_size`, and those with one of `if_wide` that are `wide`
/// metres across or more.
#[derive(Clone, Copy)]
pub(super) struct Wanted {
    pub(super) any_size: Tags,
    pub(super) if_wide: Tags,
    pub(super) wide: f64,
}

impl Wanted {
    fn newest_in(self, revision: &Revision, region: Aabb) -> impl Iterator<Item = Summary> {
        revision.search(0, move |edits| {
            let is_wanted = edits.tags.intersects(self.any_size)
                || (edits.tags.intersects(self.if_wide) && edits.width >= self.wide);
            (is_wanted && edits.bounds.overlaps(region)).then_some(())
        })
    }
}

/// The edits of one kind in a region.
pub(super) struct Finder<'a> {
    revision: &'a Revision,
    wanted: Wanted,
    /// All of them, newest first, if they are few. Otherwise each place searches the index.
    listed: Option<Vec<Summary>>,
}

impl<'a> Finder<'a> {
    pub(super) fn new(revision: &'a Revision, wanted: Wanted, region: Aabb) -> Self {
        let listed: Vec<_> = wanted.newest_in(revision, region).take(FEW + 1).collect();
        Self { revision, wanted, listed: (listed.len() <= FEW).then_some(listed) }
    }

    pub(super) fn newest_in(&self, region: Aabb) -> impl Iterator<Item = Summary> {
        let listed = self.listed.iter().flatten().filter(move |edit| edit.bounds.overlaps(region));
        let searched = self.listed.is_none().then(|| self.wanted.newest_in(self.revision, region));
        listed.copied().chain(searched.into_iter().flatten())
    }
}

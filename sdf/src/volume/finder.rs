//! Finds one kind of edit at each of many places in a chunk.

use std::cell::RefCell;
use std::rc::Rc;

use glam::{DVec3, IVec3};
use hashbrown::HashMap;

use crate::aabb::Aabb;
use crate::edit::Tags;
use crate::store::{Revision, Summary};

/// The most edits that are listed for a whole chunk.
const MOST_IN_CHUNK: usize = 32;
/// A chunk with more has a list for each **tile**, a cube of this many cells a side.
const TILE_CELLS: f64 = 6.0;
/// In a tile with more edits than this, each place searches the index.
const MOST_IN_TILE: usize = 512;

/// The edits in a box, newest first, or `None` if they are too many.
type List = Option<Rc<[Summary]>>;

/// A kind of edit: those with a tag of `any_size`, and those with one of `if_wide` that are `wide`
/// metres across or more.
#[derive(Clone, Copy)]
pub(super) struct Wanted {
    pub(super) any_size: Tags,
    pub(super) if_wide: Tags,
    pub(super) wide: f64,
}

impl Wanted {
    fn list(self, revision: &Revision, region: Aabb, most: usize) -> List {
        let edits: Vec<_> = self.newest_in(revision, region).take(most + 1).collect();
        (edits.len() <= most).then(|| edits.into())
    }

    fn newest_in(self, revision: &Revision, region: Aabb) -> impl Iterator<Item = Summary> {
        revision.search(0, move |edits| {
            let is_wanted = edits.tags.intersects(self.any_size)
                || (edits.tags.intersects(self.if_wide) && edits.width >= self.wide);
            (is_wanted && edits.bounds.overlaps(region)).then_some(())
        })
    }
}

/// The edits of one kind round a chunk. Its lists only save time, and change no answer.
pub(super) struct Finder<'a> {
    revision: &'a Revision,
    wanted: Wanted,
    /// How near to a point an edit's box must come, in metres along each axis.
    reach: f64,
    tile_size: f64,
    in_chunk: List,
    in_tiles: RefCell<HashMap<IVec3, List>>,
}

impl<'a> Finder<'a> {
    /// Finds edits within `reach` cells of points. `region` must hold all that is so near to any.
    pub(super) fn new(
        revision: &'a Revision,
        wanted: Wanted,
        region: Aabb,
        cell_size: f64,
        reach: f64,
    ) -> Self {
        Self {
            revision,
            wanted,
            reach: reach * cell_size,
            tile_size: TILE_CELLS * cell_size,
            in_chunk: wanted.list(revision, region, MOST_IN_CHUNK),
            in_tiles: RefCell::default(),
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.in_chunk.as_ref().is_some_and(|edits| edits.is_empty())
    }

    /// The edits within reach of `point`, newest first.
    pub(super) fn near(&self, point: DVec3) -> impl Iterator<Item = Summary> {
        let region = Aabb::around(point, DVec3::splat(self.reach));
        let list = self.in_chunk.clone().or_else(|| self.in_tile(point));
        let searched = list.is_none().then(|| self.wanted.newest_in(self.revision, region));
        let listed = list.into_iter().flat_map(|edits| (0..edits.len()).map(move |at| edits[at]));
        let listed = listed.filter(move |edit| edit.bounds.overlaps(region));
        listed.chain(searched.into_iter().flatten())
    }

    fn in_tile(&self, point: DVec3) -> List {
        let tile = (point / self.tile_size).round();
        let list = || {
            // A little over half a tile, to allow for rounding.
            let half_size = DVec3::splat(0.501 * self.tile_size + self.reach);
            let region = Aabb::around(tile * self.tile_size, half_size);
            self.wanted.list(self.revision, region, MOST_IN_TILE)
        };
        self.in_tiles.borrow_mut().entry(tile.as_ivec3()).or_insert_with(list).clone()
    }
}

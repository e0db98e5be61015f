//! Bends: where a channel leaves the straight line when its link is halved.
//!
//! ```text
//!         c                 c
//!        / \               / \
//!       /   \     ──►     p──►q
//!      /     \           ↗     ↘
//!     a──────►b         a       b
//! ```
//!
//! A vertex `c` that is on no channel may draw one link of its ring towards itself. The channel
//! then runs through the middles of two edges that end at `c`, which no other can claim. Without
//! this, every valley would keep to the lattice's three directions.

use glam::IVec2;

use super::Tile;
use crate::erosion::mesh::{STEPS, Seam, Seams, chance, hash};
use crate::erosion::model::vertex::{CHANNEL, FLOOR, Vertex, WET};

/// How often a vertex on a hillside, and one on a valley floor, draws a channel towards itself.
const ON_HILLSIDE: f32 = 0.48;
const ON_FLOOR: f32 = 0.4;

/// The bends in a square of a tile.
pub(super) struct Bends {
    first: IVec2,
    side: i32,
    /// For `c`, where `a` and `b` are.
    drawn: Vec<Option<[IVec2; 2]>>,
    /// For `a`, the name of `c`.
    towards: Vec<Option<i32>>,
}

impl Bends {
    /// Finds those from `first` to `last` in `tile`. No river whose catchment is `too_great` or more
    /// bends any further.
    pub(super) fn new(
        tile: &Tile,
        seams: Seams,
        [first, last]: [IVec2; 2],
        salt: i32,
        too_great: u16,
    ) -> Self {
        let (first, last, origin) = (first - 1, last + 1, tile.key.origin());
        let side = last.x - first.x + 1;
        let count = (side * side) as usize;
        let mut bends = Self { first, side, drawn: vec![None; count], towards: vec![None; count] };
        let mut seams = seams.within(origin + first, origin + last);
        for seam in &mut seams {
            *seam = Seam { at: seam.at - origin, around: seam.around.map(|near| near - origin) };
        }

        for_each_ring([first, last], &seams, |at, around| {
            let slot = bends.slot(at);
            bends.drawn[slot] = choose(tile, tile.at(at), around, salt, too_great);
        });
        // A link that is drawn both ways goes towards the lesser name.
        for_each_ring([first, last], &seams, |at, around| {
            let start = tile.at(at);
            if start.is(CHANNEL) {
                let draws = |&near: &IVec2| {
                    near.cmpge(first).all()
                        && near.cmple(last).all()
                        && bends.drawn[bends.slot(near)]
                            .is_some_and(|[it, _]| tile.at(it).name == start.name)
                };
                let (slot, least) = (
                    bends.slot(at),
                    around.into_iter().filter(draws).map(|near| tile.at(near).name).min(),
                );
                bends.towards[slot] = least;
            }
        });
        bends
    }

    #[inline(always)]
    fn slot(&self, at: IVec2) -> usize {
        ((at.y - self.first.y) * self.side + at.x - self.first.x) as usize
    }

    /// The name of the vertex that the link from `at` bends towards.
    #[inline(always)]
    pub(super) fn towards(&self, at: IVec2) -> Option<i32> {
        self.towards[self.slot(at)]
    }

    /// The start and the end of the link that bends towards the vertex at `at`.
    #[inline(always)]
    pub(super) fn drawn_by<'a>(&self, tile: &'a Tile, at: IVec2) -> Option<[&'a Vertex; 2]> {
        let [start, end] = self.drawn[self.slot(at)]?;
        (self.towards(start)? == tile.at(at).name).then(|| [tile.at(start), tile.at(end)])
    }
}

/// Visits each vertex from `first` to `last` with its neighbours. One on a seam is visited again,
/// with its true neighbours.
#[inline(always)]
fn for_each_ring(
    [first, last]: [IVec2; 2],
    seams: &[Seam],
    mut visit: impl FnMut(IVec2, [IVec2; 6]),
) {
    for y in first.y..last.y + 1 {
        for at in (first.x..last.x + 1).map(|x| IVec2::new(x, y)) {
            visit(at, STEPS.map(|step| at + step));
        }
    }
    seams.iter().for_each(|seam| visit(seam.at, seam.around));
}

/// The link in the ring `around` that `middle` draws towards itself, if any.
#[inline(always)]
fn choose(
    tile: &Tile,
    middle: &Vertex,
    around: [IVec2; 6],
    salt: i32,
    too_great: u16,
) -> Option<[IVec2; 2]> {
    let luck = hash(middle.name ^ salt ^ 0xBE4D);
    let often = if middle.is(FLOOR) { ON_FLOOR } else { ON_HILLSIDE };
    if middle.is(CHANNEL | WET) || chance(luck, 0) >= often {
        return None;
    }
    let ring = around.map(|at| tile.at(at));
    // A bend beside a lake could drain it. A chart's corner has no true ring.
    if ring.iter().any(|near| near.is(WET) || near.name == middle.name) {
        return None;
    }
    let mut best = None;
    for (at, start) in ring.iter().enumerate().filter(|(_, start)| start.is(CHANNEL)) {
        let mut beside = [at + 1, at + 5].into_iter().map(|end| end.rem_euclid(6));
        let Some(end) = beside.find(|&end| ring[end].name == start.receiver) else { continue };
        // The greatest river is drawn first.
        let rank = (start.catchment, start.name ^ luck);
        if start.catchment < too_great
            && (start.level <= middle.level || middle.is(FLOOR))
            && best.is_none_or(|(best, _)| rank > best)
        {
            best = Some((rank, [around[at], around[end]]));
        }
    }
    best.map(|(_, link)| link)
}

//! Where edits have been made. The calling thread works from these boxes, and never asks the world,
//! which might have to read its save.

use std::collections::VecDeque;

use terrella_sdf::Aabb;

const MAX_BOXES: usize = 64;
const MAX_GENERATIONS: usize = 64;

/// A few boxes that hold all of some edits.
#[derive(Clone, Debug, Default)]
pub(super) struct Zone(Vec<Aabb>);

impl Zone {
    pub(super) fn add(&mut self, edit: Aabb) {
        let growth = |zone: &Aabb| zone.union(edit).width() - zone.width();
        if self.0.len() < MAX_BOXES {
            self.0.push(edit);
        } else if let Some(best) = self.0.iter_mut().min_by(|a, b| growth(a).total_cmp(&growth(b)))
        {
            *best = best.union(edit);
        }
    }

    /// Whether `matters` holds for any of its boxes.
    pub(super) fn any(&self, matters: impl Fn(Aabb) -> bool) -> bool {
        self.0.iter().copied().any(matters)
    }
}

/// The zones of the last few edit jobs. Each job leads to the next generation of the terrain.
#[derive(Debug, Default)]
pub(super) struct RecentZones {
    /// The generation that the first of `zones` led from.
    first: u64,
    zones: VecDeque<Zone>,
}

impl RecentZones {
    pub(super) fn push(&mut self, zone: Zone) {
        if self.zones.len() == MAX_GENERATIONS {
            self.zones.pop_front();
            self.first += 1;
        }
        self.zones.push_back(zone);
    }

    /// Whether an edit that `matters` may have come between generation `since` and the newest.
    pub(super) fn any(&self, matters: impl Fn(Aabb) -> bool, since: u64) -> bool {
        let Some(passed) = since.checked_sub(self.first) else { return true };
        self.zones.iter().skip(passed as usize).any(|zone| zone.any(&matters))
    }
}

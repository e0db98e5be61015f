//! The few edits in one small region, for asking about many points there.

use std::sync::Arc;

use glam::DVec3;

use super::Volume;
use crate::aabb::Aabb;
use crate::brick::MaterialId;
use crate::edit::{Change, Tags};

/// The edits whose bounds overlap a region, oldest first.
#[doc(hidden)]
pub struct LocalEdits(Vec<Arc<Change>>);

impl Volume {
    /// The edits in `region`, or `None` if there are more than `most`.
    #[doc(hidden)]
    pub fn local_edits(&self, region: Aabb, most: usize) -> Option<LocalEdits> {
        let found: Vec<_> = self.revision.newest_in(region, 0, Tags::ANY).take(most + 1).collect();
        (found.len() <= most)
            .then(|| LocalEdits(self.revision.changes(found.into_iter().rev()).collect()))
    }
}

impl LocalEdits {
    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether any of them can do what one of `tags` says.
    pub fn any(&self, tags: Tags) -> bool {
        self.0.iter().any(|change| change.tags().intersects(tags))
    }

    /// The value at `point`, where the untouched field has the value `untouched`.
    pub fn distance(&self, point: DVec3, untouched: f64) -> f64 {
        self.0.iter().fold(untouched, |before, change| change.apply_to_distance(point, before))
    }

    /// The material that was last painted or added at `point`, if any.
    pub fn paint(&self, point: DVec3) -> Option<MaterialId> {
        let mut holding =
            self.0.iter().rev().filter(|change| change.brush.bounds().contains(point));
        holding.find_map(|change| change.paint_at(point))?
    }

    /// Whether a brush that only paints comes within `metres` of `point`.
    pub fn has_paint_near(&self, point: DVec3, metres: f64) -> bool {
        let mut paints = self.0.iter().filter(|change| change.tags().intersects(Tags::ONLY_PAINTS));
        paints.any(|change| change.brush.distance(point) < metres)
    }
}

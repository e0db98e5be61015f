//! Eroded land, whose field has less detail at coarser levels.
//!
//! Sampling the true ground from orbit would build a fine tile for each sample. So each level has a
//! field of its own, and for such a volume a level is not the even samples of the one below.

use std::borrow::Cow;
use std::sync::Arc;

use glam::DVec3;

use super::Volume;
use crate::aabb::Aabb;
use crate::erosion::{Cover, Land};
use crate::field::Field;
use crate::interval::Interval;
use crate::lattice::Level;

/// The fields of one level.
#[doc(hidden)]
#[derive(Clone)]
pub struct LevelFields {
    /// What its samples are taken from.
    pub field: Arc<dyn Field>,
    /// That without its caves.
    pub ground: Arc<dyn Field>,
    /// A field whose bounds hold for this level, the next coarser and every finer one. A node must
    /// be empty in all of those, or its neighbours and children would not meet it.
    pub hull: Arc<dyn Field>,
}

#[derive(Clone)]
pub(super) struct Detail {
    land: Arc<Land>,
    /// From the finest level on. The last serves for any beyond.
    levels: Arc<[LevelFields]>,
    /// The level whose field answers for points.
    level: Level,
}

impl Detail {
    fn fields(&self, level: Level) -> &LevelFields {
        &self.levels[usize::from(level.0).min(self.levels.len() - 1)]
    }
}

#[doc(hidden)]
impl Volume {
    /// Takes the samples of each level from `fields_of` it, which are made from `land`.
    ///
    /// # Errors
    /// If `fields_of` fails.
    pub fn with_land<E>(
        self,
        land: Arc<Land>,
        fields_of: impl FnMut(Level) -> Result<LevelFields, E>,
    ) -> Result<Self, E> {
        let levels = (0..=self.lattice.root_level().0).map(Level).map(fields_of);
        let levels = levels.collect::<Result<_, _>>()?;
        Ok(Self { detail: Some(Detail { land, levels, level: Level::FINEST }), ..self })
    }

    /// Its eroded land, if it has any.
    pub fn land(&self) -> Option<&Land> {
        Some(&self.detail.as_ref()?.land)
    }

    /// The same volume, but answering for points with only the detail that `level` has.
    pub fn at_level(&self, level: Level) -> Cow<'_, Self> {
        let Some(detail) = self.detail.as_ref().filter(|detail| detail.level != level) else {
            return Cow::Borrowed(self);
        };
        let LevelFields { field, ground, .. } = detail.fields(level).clone();
        let detail = Some(Detail { level, ..detail.clone() });
        Cow::Owned(Self { field, ground, detail, ..self.clone() })
    }

    /// The eroded land under each of `points`, or `None` if it has none.
    pub fn cover(&self, points: &[DVec3]) -> Option<Vec<Cover>> {
        let Detail { land, level, .. } = self.detail.as_ref()?;
        Some(land.cover(
            points,
            Land::spacing_for_mesh(self.lattice.cell_size(*level)),
            self.instructions,
        ))
    }
}

impl Volume {
    /// [`Volume::at_level`] for work that takes a few samples all over `region`.
    pub(super) fn for_region(&self, region: Aabb) -> Cow<'_, Self> {
        self.at_level(self.lattice.level_with_cells_of(region.width() / 1024.0))
    }

    /// The field that the samples of `level` are taken from.
    pub(super) fn field_of(&self, level: Level) -> &dyn Field {
        self.detail.as_ref().map_or(&*self.field, |detail| &*detail.fields(level).field)
    }

    /// The field whose bounds say whether a node of `level` is empty.
    pub(super) fn hull_of(&self, level: Level) -> &dyn Field {
        self.detail.as_ref().map_or(&*self.field, |detail| &*detail.fields(level).hull)
    }

    /// Bounds on the untouched field over `region`.
    pub(super) fn untouched_bounds(&self, region: Aabb) -> Interval {
        self.high_in_the_air(region).unwrap_or_else(|| self.field.bounds(region))
    }

    /// The untouched field at `point`. High above eroded land, it is within a tenth of that.
    pub(super) fn untouched_distance(&self, point: DVec3) -> f64 {
        let rough = self.high_in_the_air(Aabb::between(point, point));
        rough.map_or_else(|| self.field.distance(point), Interval::middle)
    }

    /// Bounds from a coarse level, if they show `region` to be far above the ground. A camera in
    /// flight then needs no fine tiles.
    fn high_in_the_air(&self, region: Aabb) -> Option<Interval> {
        let detail = self.detail.as_ref()?;
        let coarse = [15, 11, 7, 4].map(Level).into_iter().filter(|&level| level > detail.level);
        let bounds = coarse.map(|level| detail.fields(level).hull.bounds(region));
        bounds
            .take_while(|bounds| bounds.high > 0.0)
            .find(|bounds| bounds.low > 10.0 * bounds.reach())
    }
}

//! The height of eroded land as a field, with its bounds.

use std::sync::Arc;

use glam::DVec3;

use super::land::Land;
use super::mesh::Places;
use super::reader::Reader;
use super::tile::MARGIN;
use crate::field::{BATCH, Batch, Field, Points, single_point_methods};
use crate::interval::Interval;

/// How many cells of a stage lie between a vertex of any later stage and those that it comes from.
const DESCENT: f64 = 2.0;

/// The height of [`Land`] under a point, in metres. Displace a sphere or a plane by it.
#[derive(Clone, Debug)]
pub struct LandHeight {
    land: Arc<Land>,
    stage: usize,
    /// If it is set, its bounds hold for this stage and for every finer one than its own.
    hull_from: Option<usize>,
}

impl LandHeight {
    /// The land with as much detail as samples that are `spacing` metres apart can show. A spacing
    /// of 0 gives the true ground.
    pub fn new(land: Arc<Land>, spacing: f64) -> Self {
        Self { stage: land.stage_for(spacing), land, hull_from: None }
    }

    /// Widens its bounds to hold the land at every finer spacing too, and at this `coarser` one.
    #[must_use]
    pub fn with_hull(self, coarser: f64) -> Self {
        Self { hull_from: Some(self.land.stage_for(coarser)), ..self }
    }
}

impl Field for LandHeight {
    single_point_methods!();

    fn distances(&self, points: &Points) -> Batch<f64> {
        let mut reader = Reader::new(&self.land, points.instructions);
        let (places, mut heights) = (Places::new(self.land.surface, points), [0.0; BATCH]);
        for (index, height) in heights[..points.len()].iter_mut().enumerate() {
            *height = reader.find(self.stage, places.get(index)).ground() * self.land.law.unit;
        }
        heights
    }

    /// A box that is wide for this stage is bounded from a coarser one, and from the farthest that
    /// later stages may move.
    fn bounds_around(&self, centers: &Points, half_size: DVec3) -> Batch<Interval> {
        let Self { land, stage: own, .. } = self;
        let (surface, law) = (land.surface, &land.law);
        let mut reader = Reader::new(land, centers.instructions);
        let (places, mut bounds) = (Places::new(surface, centers), [Interval::default(); BATCH]);
        let footprints = centers.map(
            #[inline(always)]
            |center| surface.footprint(center, half_size),
        );
        for (index, bounds) in bounds[..centers.len()].iter_mut().enumerate() {
            let (place, metres) = (places.get(index), footprints[index]);
            let reach = surface.reach(place.in_stage(0).0, metres);
            let fits =
                |&stage: &usize| reach * f64::from(1 << stage) < f64::from(MARGIN) - DESCENT - 1.0;
            let stage = (0..own + 1).rev().find(fits);
            let has_finer = self.hull_from.is_some() || stage != Some(*own);
            let mut range = match stage {
                Some(stage) => {
                    let found = reader.find(stage, place);
                    let reach =
                        reach * f64::from(1 << stage) + if has_finer { DESCENT } else { 0.0 };
                    let range =
                        if reach < 0.5 { found.near_range(reach) } else { found.range(reach) };
                    range * law.unit
                }
                None => land.root(centers.instructions).1,
            };
            let mut slack = law.unit;
            if has_finer {
                let stage = stage.unwrap_or(0);
                range = land
                    .followed(stage, centers.get(index), metres)
                    .map_or(range, |map| range.union(map));
                slack += law.stages[stage].reach_of_finer;
            }
            *bounds = range + Interval::around(0.0, slack);
            // The bounds from a stage hold all finer ones, so only a coarser one must be added.
            if let Some(coarser) = self.hull_from.filter(|&coarser| Some(coarser) < stage) {
                let range = reader.find(coarser, place).range(reach * f64::from(1 << coarser));
                *bounds = bounds.union((range + Interval::around(0.0, 1.0)) * law.unit);
            }
        }
        bounds
    }
}

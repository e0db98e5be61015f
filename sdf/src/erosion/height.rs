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
    /// Whether its bounds hold for every finer stage too.
    bounds_finer: bool,
}

impl LandHeight {
    /// The land with as much detail as samples that are `spacing` metres apart can show. A spacing
    /// of 0 gives the true ground.
    pub fn new(land: Arc<Land>, spacing: f64) -> Self {
        Self { stage: land.stage_for(spacing), land, bounds_finer: false }
    }

    /// Widens its bounds to hold the land at every finer spacing too.
    #[must_use]
    pub fn with_bounds_of_finer(self) -> Self {
        Self { bounds_finer: true, ..self }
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
            let has_finer = self.bounds_finer || stage != Some(*own);
            let mut range = match stage {
                Some(stage) => {
                    let found = reader.find(stage, place);
                    let (tile, at) = (found.tile, found.position());
                    let reach =
                        reach * f64::from(1 << stage) + if has_finer { DESCENT } else { 0.0 };
                    // A cast rounds down only what is positive.
                    let [first, last] = [at - reach, at + reach]
                        .map(|at| (at + f64::from(MARGIN)).as_ivec2() - MARGIN);
                    let [low, high] = tile.range(first, last).map(|it| f64::from(it) * law.unit);
                    Interval::new(low, high)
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
        }
        bounds
    }
}

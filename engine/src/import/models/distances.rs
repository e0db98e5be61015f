//! The field of a model that was made from a mesh. Saves depend on it, bit for bit.

use glam::{DVec3, IVec3};
use terrella_sdf::{Aabb, Interval, indices_between};

use super::grid::{Grid, corners, offset};
use crate::import::voxelize;

const BAND: f64 = voxelize::BAND as f64;
/// The least gap of a sample that has no neighbour across the surface, which is just over half a sample.
const CLEAR: u8 = 43;

/// How far each sample of a [`Grid`] is from the surface. The grid says on which side.
pub(super) struct Distances {
    /// The samples along one of the model's voxels: 1 or 2.
    pub(super) fineness: u8,
    /// From 0, to 255 for `BAND` samples or more.
    pub(super) gaps: Vec<u8>,
}

impl Distances {
    /// Forgets the surfaces that enclose no sample, so that [`Distances::bounds`] can go by the grid.
    pub(super) fn new(grid: &Grid, fineness: u8, mut gaps: Vec<u8>) -> Self {
        for (at, gap) in indices_between(IVec3::ZERO, grid.size - 1)
            .zip(&mut gaps)
            .filter(|(_, gap)| **gap < CLEAR)
        {
            let is_solid = grid.voxel(at) != 0;
            if indices_between(at - 1, at + 1).all(|other| (grid.voxel(other) != 0) == is_solid) {
                *gap = CLEAR;
            }
        }
        Self { fineness, gaps }
    }

    #[inline]
    fn signed(&self, grid: &Grid, at: IVec3) -> f64 {
        offset(grid.size, at).map_or(BAND, |at| {
            // It is never 0, so that a sample is on the side that the grid says.
            let gap = f64::from(self.gaps[at]).max(0.25) * BAND / 255.0;
            if grid.voxels[at] == 0 { gap } else { -gap }
        })
    }

    /// In samples, and negative in the model. Beyond the band it is the grid's estimate.
    pub(super) fn distance(&self, grid: &Grid, point: DVec3) -> f64 {
        let near: f64 =
            corners(point).into_iter().map(|(at, share)| self.signed(grid, at) * share).sum();
        if near.abs() < BAND - 1e-9 {
            near
        } else {
            grid.distance(point).abs().max(BAND).copysign(near)
        }
    }

    /// A range that holds [`Distances::distance`] in `region`.
    pub(super) fn bounds(&self, grid: &Grid, region: Aabb) -> Interval {
        let (first, last) = (region.min.floor().as_ivec3(), region.max.ceil().as_ivec3());
        if region.width() < 4.0 {
            let values = indices_between(first, last).map(|at| self.signed(grid, at));
            let (low, high) =
                values.fold((BAND, -BAND), |(low, high), it| (low.min(it), high.max(it)));
            let leap = |value: f64, to: f64| {
                if value * to > BAND - 1e-6 { to * f64::INFINITY } else { value + to * 1e-6 }
            };
            return Interval::new(leap(low, -1.0), leap(high, 1.0));
        }
        let (first, last) = (first.saturating_sub(IVec3::ONE), last.saturating_add(IVec3::ONE));
        let within = (first.max(IVec3::ZERO), last.min(grid.size - 1));
        if grid.all_have(0, within.0, within.1) {
            Interval::new(0.5, f64::INFINITY)
        } else if within == (first, last) && grid.all_have(255, first, last) {
            Interval::new(f64::NEG_INFINITY, -0.5)
        } else {
            Interval::new(f64::NEG_INFINITY, f64::INFINITY)
        }
    }
}

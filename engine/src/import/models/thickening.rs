//! Thickens a model so that the world's samples cannot fall between its voxels. Saves depend on it, bit for bit.
//!
//! A wall whose normal is `n` has no hole in a lattice if it is `|n.x| + |n.y| + |n.z|` cells thick. So the model is
//! blurred with a quadratic B-spline, on a level whose blocks are about a voxel of the world, and the surface is put
//! where a wall of one block would be that thick.

use glam::{DMat3, DVec3, IVec3};
use terrella_sdf::{Aabb, Interval, indices_between};

use super::grid::Grid;

/// The blocks that are blurred are at least this many of the world's voxels wide.
const LEAST_BLOCK: f64 = 0.8;
/// The spline reaches this many blocks each way.
const SUPPORT: f64 = 1.5;

#[derive(Clone, Copy)]
pub(super) struct Thickening {
    /// The blocks have `2^level` of the model's voxels along a side, which is `edge`.
    level: u32,
    edge: f64,
    /// Half the thickness of a wall of one block, in blocks.
    radius: f64,
}

impl Thickening {
    /// What a model needs if it has these `axes`, and each of its voxels is `scale` of the world's. `None` if it is
    /// whole as it is.
    pub(super) fn new(axes: DMat3, scale: f64) -> Option<Self> {
        let slant = [axes.x_axis, axes.y_axis, axes.z_axis]
            .map(|axis| axis.abs().element_sum())
            .into_iter()
            .fold(1.0, f64::max);
        if scale >= 2.0 || (slant < 1.0 + 1e-6 && scale >= 1.0) {
            return None;
        }
        let (mut level, mut edge) = (0, 1.0);
        while edge * scale < LEAST_BLOCK {
            (level, edge) = (level + 1, 2.0 * edge);
        }
        Some(Self { level, edge, radius: ((slant / 2.0 + 0.05) / (edge * scale)).max(0.5) })
    }

    /// How far outside the box round the model it can reach, in the model's voxels.
    pub(super) fn growth(self) -> f64 {
        (self.radius + 0.5) * self.edge - 1.0 + 1e-3
    }

    fn in_blocks(self, point: DVec3) -> DVec3 {
        (point + 0.5) / self.edge - 0.5
    }

    /// The blocks round `point` that have solid, each with its weight in the spline.
    fn weights(self, grid: &Grid, point: DVec3) -> impl Iterator<Item = (IVec3, f64)> {
        let at = self.in_blocks(point).clamp(DVec3::splat(-1e9), DVec3::splat(1e9));
        let (nearest, off) = (at.round().as_ivec3(), at - at.round());
        let splines =
            [0.5 * (0.5 - off) * (0.5 - off), 0.75 - off * off, 0.5 * (0.5 + off) * (0.5 + off)];
        let around = indices_between(IVec3::ZERO, IVec3::splat(2)).map(move |step| {
            (
                nearest + step - 1,
                splines[step.x as usize].x
                    * splines[step.y as usize].y
                    * splines[step.z as usize].z,
            )
        });
        around.filter(move |&(block, _)| grid.has_solid(self.level, block))
    }

    fn blurred(self, grid: &Grid, point: DVec3) -> f64 {
        self.weights(grid, point).map(|(_, weight)| weight).sum()
    }

    /// The distance to the surface, in the model's voxels, where the blur of a wall has this value.
    fn distance_of(self, blurred: f64) -> f64 {
        let from_middle =
            if blurred < 0.5 { SUPPORT - (2.0 * blurred).sqrt() } else { 1.0 - blurred };
        (from_middle - self.radius) * self.edge
    }

    /// [`Grid::distance`], thickened. All that was solid still is.
    pub(super) fn distance(self, grid: &Grid, point: DVec3) -> f64 {
        let (thin, blurred) = (grid.distance(point), self.blurred(grid, point));
        match self.distance_of(blurred) {
            thick if thin < 0.0 => thick.min(thin),
            thick if blurred == 0.0 => thick.max(thin - self.growth()),
            thick => thick,
        }
    }

    /// A range that holds [`Thickening::distance`] in `region`.
    pub(super) fn bounds(self, grid: &Grid, region: Aabb) -> Interval {
        let near = region.grown((SUPPORT + 0.5) * self.edge);
        let (first, last) = (
            near.min.floor().as_ivec3().max(IVec3::ZERO),
            near.max.ceil().as_ivec3().min(grid.size - 1),
        );
        if grid.all_have(0, first, last) {
            return Interval::new(self.distance_of(0.0), f64::INFINITY);
        }
        // The blur changes by at most 1 over a block, along each axis.
        let (middle, change) = (
            self.blurred(grid, region.center()),
            region.half_size().element_sum() / self.edge + 1e-9,
        );
        let low = self.distance_of((middle + change).min(1.0 + 1e-9));
        let high = if middle > change { self.distance_of(middle - change) } else { f64::INFINITY };
        let thin = grid.bounds(region);
        Interval::new(
            if thin.low < 0.0 { low.min(thin.low) } else { low },
            if thin.high < 0.0 { high.min(thin.high) } else { high },
        )
    }

    /// [`Grid::color_at`], for any point of the thickened model.
    pub(super) fn color_at(self, grid: &Grid, point: DVec3) -> Option<usize> {
        grid.color_at(point).or_else(|| {
            let (mut block, _) = self.weights(grid, point).max_by(|a, b| a.1.total_cmp(&b.1))?;
            for level in (0..self.level).rev() {
                let at = (point + 0.5) / 2_f64.powi(level as i32) - 0.5;
                let halves = indices_between(2 * block, 2 * block + 1)
                    .filter(|&half| grid.has_solid(level, half));
                block = halves.min_by_key(|half| half.as_dvec3().distance_squared(at).to_bits())?;
            }
            usize::from(grid.voxel(block)).checked_sub(1)
        })
    }
}

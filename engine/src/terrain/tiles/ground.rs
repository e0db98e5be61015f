//! Finds the untouched ground under each texel.

use glam::{DVec3, FloatExt, UVec2};
use terrella_sdf::{Cover, Volume};

use super::grid::{Column, Grid, NODE_STEP, indices};

/// The most steps that a search for the ground takes.
const MAX_STEPS: usize = 6;

pub(super) struct Ground {
    /// The height at each texel of the grid, row by row.
    pub(super) heights: Vec<f64>,
    /// The water and the moisture at each. It is empty unless the land is eroded.
    pub(super) covers: Vec<Cover>,
    /// The point of the ground at each node.
    pub(super) nodes: Vec<DVec3>,
}

impl Ground {
    pub(super) fn under(grid: &Grid, volume: &Volume) -> Self {
        let (offset, count) = (grid.node_offset(), grid.node_count());
        let node = |node: UVec2| grid.column((node * NODE_STEP).as_dvec2() - offset.as_dvec2());
        let columns: Vec<_> = indices(count).map(node).collect();
        let mut points = Vec::with_capacity(grid.size.element_product() as usize);
        let on_ground = |heights: &[f64]| {
            columns.iter().zip(heights).map(|(column, &height)| column.at(height)).collect()
        };

        if let Some(land) = volume.land() {
            indices(grid.size).for_each(|at| points.push(grid.column(at.as_dvec2()).at(0.0)));
            let covers = land.cover(&points, grid.land_spacing, volume.instructions());
            // With the mean height of finer detail, snow lines stay put from level to level.
            let height = |it: &Cover| it.height + if it.depth < 0.0 { it.rise.into() } else { 0.0 };
            let heights: Vec<_> = covers.iter().map(height).collect();
            let nearest = |node: UVec2| {
                let at = (node * NODE_STEP).saturating_sub(offset).min(grid.size - 1);
                heights[(at.y * grid.size.x + at.x) as usize]
            };
            let nodes = on_ground(&indices(count).map(nearest).collect::<Vec<_>>());
            return Self { heights, covers, nodes };
        }

        let mut coarse = vec![grid.start; columns.len()];
        settle(volume, &columns, &mut coarse, 0.25 * grid.texel);
        // Between nodes the ground is nearly a height, so one sample corrects a guess.
        let mut heights = Vec::with_capacity(points.capacity());
        indices(grid.size).for_each(|at| {
            let (node, within) = ((at + offset) / NODE_STEP, (at + offset) & (NODE_STEP - 1));
            let within = within.as_dvec2() / f64::from(NODE_STEP);
            let [near, far] = [node.y, node.y + 1].map(|row| {
                let first = (row * count.x + node.x) as usize;
                coarse[first].lerp(coarse[first + 1], within.x)
            });
            heights.push(near.lerp(far, within.y));
            points.push(grid.column(at.as_dvec2()).at(near.lerp(far, within.y)));
        });
        heights.iter_mut().zip(volume.depths(&points)).for_each(|(height, depth)| *height += depth);
        Self { heights, covers: Vec::new(), nodes: on_ground(&coarse) }
    }
}

/// Moves each of `heights` along its column until it is within about `tolerance` of the ground.
pub(super) fn settle(volume: &Volume, columns: &[Column], heights: &mut [f64], tolerance: f64) {
    let mut unsettled: Vec<_> = (0..columns.len()).collect();
    for _ in 0..MAX_STEPS {
        let points: Vec<_> = unsettled.iter().map(|&at| columns[at].at(heights[at])).collect();
        let mut depths = volume.depths(&points);
        unsettled.retain(|&at| {
            let depth = depths.next().unwrap_or(0.0);
            heights[at] += depth;
            depth.abs() > tolerance
        });
    }
}

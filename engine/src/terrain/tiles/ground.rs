//! Finds the untouched ground under each texel.

use glam::{DVec3, FloatExt, UVec2};
use terrella_sdf::{Cover, Volume};

use super::grid::{Column, Grid, NODE_STEP};

/// The most steps that a search for the ground takes.
const MAX_STEPS: usize = 6;

pub(super) struct Ground {
    /// The height at each texel of the grid, row by row. It is not a number at one that is not needed.
    pub(super) heights: Vec<f64>,
    /// The water and the moisture at each. It is empty unless the land is eroded.
    pub(super) covers: Vec<Cover>,
    /// The point of the ground at each of [`Grid::nodes`].
    pub(super) nodes: Vec<DVec3>,
}

impl Ground {
    pub(super) fn under(grid: &Grid, volume: &Volume) -> Self {
        let (offset, count) = (grid.node_offset(), grid.node_count());
        let node = |node: UVec2| grid.column((node * NODE_STEP).as_dvec2() - offset.as_dvec2());
        let columns: Vec<_> = grid.nodes().map(node).collect();
        let mut heights = vec![f64::NAN; grid.size.element_product() as usize];

        if let Some(land) = volume.land() {
            let mut points = Vec::with_capacity(heights.len());
            grid.texels().for_each(|at| points.push(grid.column(at.as_dvec2()).at(0.0)));
            let cover = |points| land.cover(points, grid.land_spacing, volume.instructions());
            let mut covers = vec![Cover::default(); heights.len()];
            for (place, it) in grid.texels().map(|at| grid.place(at)).zip(cover(&points)) {
                // With the mean height of finer detail, snow lines stay put from level to level.
                heights[place] = it.height + if it.depth < 0.0 { it.rise.into() } else { 0.0 };
                covers[place] = it;
            }
            let feet: Vec<_> = columns.iter().map(|column| column.at(0.0)).collect();
            let nodes = columns.iter().zip(cover(&feet)).map(|(column, it)| column.at(it.height));
            return Self { heights, covers, nodes: nodes.collect() };
        }

        let mut settled = vec![grid.start; columns.len()];
        settle(volume, &columns, &mut settled, grid.node_spacing());
        let mut coarse = vec![0.0; count.element_product() as usize];
        grid.nodes()
            .zip(&settled)
            .for_each(|(at, &height)| coarse[(at.y * count.x + at.x) as usize] = height);
        // Between nodes the ground is nearly a height, so one sample corrects a guess.
        let share = |at: u32| f64::from(at % NODE_STEP) / f64::from(NODE_STEP);
        let mut axes = [(); 3].map(|()| Vec::with_capacity(heights.len()));
        let mut line = vec![[0.0; NODE_STEP as usize]; count.x as usize];
        for (row, y) in grid.rows.iter().zip(0..) {
            let (near, far) = coarse[((y + offset.y) / NODE_STEP * count.x) as usize..]
                .split_at(count.x as usize);
            for ((guesses, near), far) in
                line.iter_mut().zip(near.array_windows::<2>()).zip(far.array_windows::<2>())
            {
                let [left, right] = [0, 1].map(|end| near[end].lerp(far[end], share(y + offset.y)));
                *guesses = std::array::from_fn(|x| left.lerp(right, share(x as u32)));
            }
            let guesses =
                &mut line.as_flattened_mut()[(row.start + offset.x) as usize..][..row.len()];
            heights[grid.place(UVec2::new(row.start, y))..][..row.len()].copy_from_slice(guesses);
            grid.extend_along_row(&mut axes, UVec2::new(row.start, y), guesses);
        }
        let depths = volume.depths_by_axes(axes.each_ref().map(|axis| &axis[..]), grid.texel);
        let mut rest = &depths[..];
        for (row, heights) in grid.rows.iter().zip(heights.chunks_mut(grid.size.x as usize)) {
            let depths = rest.split_off(..row.len()).unwrap_or_default();
            heights[row.start as usize..]
                .iter_mut()
                .zip(depths)
                .for_each(|(height, depth)| *height += depth);
        }
        let nodes = columns.iter().zip(settled).map(|(column, height)| column.at(height));
        Self { heights, covers: Vec::new(), nodes: nodes.collect() }
    }
}

/// Moves each of `heights` along its column onto the ground, as samples `spacing` metres apart show it.
pub(super) fn settle(volume: &Volume, columns: &[Column], heights: &mut [f64], spacing: f64) {
    let mut unsettled: Vec<_> = (0..columns.len()).collect();
    for _ in 0..MAX_STEPS {
        let points: Vec<_> = unsettled.iter().map(|&at| columns[at].at(heights[at])).collect();
        let mut depths = volume.depths_at_spacing(&points, spacing);
        unsettled.retain(|&at| {
            let depth = depths.next().unwrap_or(0.0);
            heights[at] += depth;
            depth.abs() > spacing / 8.0
        });
    }
}

//! Moves and paints the ground of a picture as the edits have.

use glam::UVec2;
use terrella_sdf::store::Tags;
use terrella_sdf::{Aabb, LocalEdits, MaterialId, Volume};

use super::grid::{Column, Grid, NODE_STEP, indices};
use super::ground::{self, Ground};
use super::outline::Outline;

/// A square of texels that has more edits than this is left to the mesh, which has them baked.
const MOST_EDITS: usize = 24;
/// The most steps down a column.
const MAX_STEPS: usize = 64;

/// What edits have done at one texel.
#[derive(Clone, Copy, Default)]
pub(super) struct Mark {
    pub(super) paint: Option<MaterialId>,
    /// How far the ground lies below the untouched ground, in metres.
    pub(super) dug: f64,
    /// Whether the picture cannot tell, so that the mesh is shaded from its own vertices.
    pub(super) is_unknown: bool,
}

/// Moves the heights of `ground` onto the edited surface near the points of `outline`. Returns a
/// mark for each texel, or `None` if no edit is near. `spread` is how far downsampling may move the
/// surface of a modest edit at this level, in metres.
pub(super) fn apply(
    grid: &Grid,
    volume: &Volume,
    outline: &Outline,
    spread: Option<f64>,
    ground: &mut Ground,
) -> Option<Vec<Mark>> {
    if volume.revision().is_empty() {
        return None;
    }
    let margin = 2.0 * grid.node_spacing();
    let heights = outline.points().map(|point| grid.datum.height(point));
    let [low, high] = heights.fold([f64::MAX, f64::MIN], |[a, b], it| [a.min(it), b.max(it)]);
    let span = [low - margin, high + margin];
    let whole = region(grid, UVec2::ZERO, grid.size, span).grown(spread.unwrap_or(0.0));
    volume.revision().newest_in(whole, 0, Tags::ANY).next()?;

    let (mut marks, mut is_marked) = (vec![Mark::default(); ground.heights.len()], false);
    for square in indices(grid.node_count() - 1) {
        let [first, end] = [square, square + 1]
            .map(|node| (node * NODE_STEP).saturating_sub(grid.node_offset()).min(grid.size));
        let mut texels: Vec<_> = indices(end - first).map(|at| first + at).collect();
        texels.retain(|at| grid.rows[at.y as usize].contains(&at.x));
        if texels.is_empty() {
            continue;
        }
        let region = region(grid, first, end, span);
        // Downsampling draws what the field lacks, such as a wall grown to the width of a cell.
        let is_downsampled = spread.is_some_and(|spread| {
            let mut modest = volume.revision().newest_in(region.grown(spread), 0, Tags::MODEST);
            modest.any(|edit| edit.tags.intersects(Tags::RESHAPES))
        });
        let edits = (!is_downsampled).then(|| volume.local_edits(region, MOST_EDITS)).flatten();
        if edits.as_ref().is_some_and(LocalEdits::is_empty) {
            continue;
        }
        is_marked = true;
        let places = texels.iter().map(|&at| grid.place(at));
        let Some(edits) = edits else {
            places.for_each(|place| marks[place].is_unknown = true);
            continue;
        };
        let columns: Vec<_> = texels.iter().map(|at| grid.column(at.as_dvec2())).collect();
        let mut exact: Vec<_> = places.clone().map(|place| ground.heights[place]).collect();
        // A coat of paint may be far thinner than a texel. Eroded ground costs too much to find so
        // exactly.
        let (voxel_size, is_eroded) = (volume.lattice().voxel_size(), volume.land().is_some());
        if edits.any(Tags::ONLY_PAINTS) && !is_eroded {
            ground::settle(volume, &columns, &mut exact, 0.5 * voxel_size);
        }
        for ((place, column), untouched) in places.zip(columns).zip(exact) {
            let top = top(&edits, column, untouched, span, grid.texel);
            let under = column.at(top - 0.1 * voxel_size);
            let paint = edits.paint(under);
            let is_unknown =
                paint.is_none() && is_eroded && edits.has_paint_near(under, grid.texel);
            marks[place] = Mark { paint, dug: untouched - top, is_unknown };
            ground.heights[place] += top - untouched;
        }
    }
    is_marked.then_some(marks)
}

/// A box round the columns of the texels from `first` up to `end`, between two heights.
fn region(grid: &Grid, first: UVec2, end: UVec2, [low, high]: [f64; 2]) -> Aabb {
    let corner = |at: UVec2| {
        let column = grid.column((first + at * (end - first)).as_dvec2());
        Aabb::between(column.at(low), column.at(high))
    };
    let corners = indices(UVec2::splat(2)).map(corner).fold(corner(UVec2::ZERO), Aabb::union);
    let width = f64::from((end - first).max_element()) * grid.texel;
    corners.grown(grid.datum.radius().map_or(0.0, |radius| width * width / (2.0 * radius)))
}

/// The height of the topmost floor in `column` between two heights, or a little below it. If there is
/// none, it is the end of that span which is nearer to one.
fn top(edits: &LocalEdits, column: Column, untouched: f64, span: [f64; 2], texel: f64) -> f64 {
    if !edits.any(Tags::RESHAPES) {
        return untouched;
    }
    let value = |height: f64| edits.distance(column.at(height), height - untouched);
    let (mut above, mut has_air) = ((span[1], value(span[1])), false);
    for _ in 0..MAX_STEPS {
        has_air |= above.1 >= 0.0;
        let height = above.0 - above.1.abs().max(0.5 * texel) * 1.01;
        let mut below = (height, value(height));
        if above.1 >= 0.0 && below.1 < 0.0 {
            if (below.0..=above.0).contains(&untouched) && value(untouched) == 0.0 {
                return untouched;
            }
            for _ in 0..3 {
                // Each guess is pushed down a little, so that the last lies in the solid.
                let root = below.0 + (above.0 - below.0) * below.1 / (below.1 - above.1);
                let guess = root - 0.01 * (above.0 - below.0).min(texel);
                let guess = (guess, value(guess));
                *(if guess.1 < 0.0 { &mut below } else { &mut above }) = guess;
            }
            return below.0;
        }
        above = below;
        if height < span[0] {
            break;
        }
    }
    if has_air { untouched.min(span[0]) } else { untouched.max(span[1]) }
}

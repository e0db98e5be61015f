//! Gives vertices what their looks follow from: their paint, their depth and their occlusion.

use glam::IVec3;
use terrella_sdf::{Brick, ChunkKey, Mark, Spot, Volume};

use crate::Placement;

/// A vertex strays from the true ground by a share of its cell. Less depth than this is none.
const LEAST_DEPTH_IN_CELLS: f64 = 0.5;

/// Fills in `placements`, which are of chunk `key` and its `brick`.
///
/// Each depends on its own place alone, so chunks that share a vertex agree. Depth takes a reading of
/// the field, which is spared wherever the surface can only be the original ground.
pub(crate) fn describe(
    placements: &mut [Placement],
    volume: &Volume,
    key: ChunkKey,
    brick: &Brick,
) {
    let creases =
        volume.creases(key, brick, placements.iter().map(|placement| placement.nearest_sample()));
    for (placement, crease) in placements.iter_mut().zip(creases) {
        placement.occlude(0.5 * crease);
    }

    let hollows = volume.has_hollows(key.level);
    if !hollows && !brick.is_marked() {
        return;
    }
    let cell_size = volume.lattice().cell_size(key.level);
    let (mut buried, mut points) = (Vec::new(), Vec::new());
    for placement in placements {
        let (nearest, reshaped) =
            if brick.is_marked() { marks(placement.cell(), brick) } else { (Mark::NONE, false) };
        placement.set_paint(nearest.paint());
        if hollows || reshaped {
            points.push((key.first_sample().as_dvec3() + placement.position()) * cell_size);
            buried.push(placement);
        }
    }
    let is_deep = |&(_, depth): &(&mut Placement, f64)| depth >= LEAST_DEPTH_IN_CELLS * cell_size;
    let (buried, spots): (Vec<_>, Vec<_>) = buried
        .into_iter()
        .zip(volume.depths(&points))
        .filter(is_deep)
        .map(|(placement, depth)| {
            placement.set_depth(depth);
            let spot = Spot {
                position: placement.position(),
                normal: placement.normal().as_dvec3(),
                depth,
            };
            (placement, spot)
        })
        .unzip();
    for (placement, roof) in buried.into_iter().zip(volume.roofs(key, brick, &spots)) {
        placement.occlude(roof);
    }
}

/// The mark of the cell's solid corner that is nearest the surface, and whether any corner is reshaped.
fn marks(cell: IVec3, brick: &Brick) -> (Mark, bool) {
    let corners: [IVec3; 8] =
        std::array::from_fn(|bits| cell - (IVec3::splat(bits as i32) >> IVec3::new(0, 1, 2) & 1));
    let marks = corners.map(|corner| brick.mark(corner));
    if marks == [marks[0]; 8] {
        return (marks[0], marks[0].is_reshaped());
    }
    let remoteness = |&corner: &usize| {
        let sample = brick.at(corners[corner]);
        (!sample.is_solid(), sample.cells().abs().to_bits())
    };
    (marks[(0..8).min_by_key(remoteness).unwrap_or(0)], marks.iter().any(|mark| mark.is_reshaped()))
}

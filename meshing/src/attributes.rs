//! Works out the vertex attributes that shading needs: paint, depth and occlusion.

use glam::IVec3;
use terrella_sdf::{Brick, ChunkKey, EditMark, SurfacePoint, Volume};

use crate::vertex::PackedVertex;

/// A smaller depth counts as zero, because even a vertex of untouched ground can be a fraction of a
/// cell below the true surface.
const MIN_DEPTH_IN_CELLS: f64 = 0.5;

/// Sets the paint, depth and occlusion of `vertices`, which belong to chunk `key` and its `brick`.
///
/// Each attribute depends only on the position, so chunks that share a vertex agree. Depth costs an
/// evaluation of the field, so it is skipped where no cave or edit can have exposed deeper ground.
pub(crate) fn fill(vertices: &mut [PackedVertex], volume: &Volume, key: ChunkKey, brick: &Brick) {
    let creases = volume.creases(key, brick, vertices.iter().map(|vertex| vertex.nearest_sample()));
    for (vertex, crease) in vertices.iter_mut().zip(creases) {
        vertex.occlude(0.5 * crease);
    }

    let hollows = volume.has_hollows(key.level);
    if !hollows && !brick.is_marked() {
        return;
    }
    let cell_size = volume.lattice().cell_size(key.level);
    let (mut buried, mut points) = (Vec::new(), Vec::new());
    for vertex in vertices {
        let (nearest, reshaped) =
            if brick.is_marked() { marks(vertex.cell(), brick) } else { (EditMark::NONE, false) };
        vertex.set_paint(nearest.paint());
        if hollows || reshaped {
            points.push((key.first_sample().as_dvec3() + vertex.position()) * cell_size);
            buried.push(vertex);
        }
    }
    let is_deep = |&(_, depth): &(&mut PackedVertex, f64)| depth >= MIN_DEPTH_IN_CELLS * cell_size;
    let (buried, surface_points): (Vec<_>, Vec<_>) = buried
        .into_iter()
        .zip(volume.depths(&points))
        .filter(is_deep)
        .map(|(vertex, depth)| {
            vertex.set_depth(depth);
            let point = SurfacePoint {
                position: vertex.position(),
                normal: vertex.normal().as_dvec3(),
                depth,
            };
            (vertex, point)
        })
        .unzip();
    for (vertex, roof) in buried.into_iter().zip(volume.roofs(key, brick, &surface_points)) {
        vertex.occlude(roof);
    }
}

/// The mark of the cell's solid corner that is nearest the surface, and whether any corner is
/// reshaped.
fn marks(cell: IVec3, brick: &Brick) -> (EditMark, bool) {
    let corners: [IVec3; 8] =
        std::array::from_fn(|bits| cell - (IVec3::splat(bits as i32) >> IVec3::new(0, 1, 2) & 1));
    let marks = corners.map(|corner| brick.mark(corner));
    if marks == [marks[0]; 8] {
        return (marks[0], marks[0].is_reshaped());
    }
    let solid_then_nearest = |&corner: &usize| {
        let sample = brick.at(corners[corner]);
        (!sample.is_solid(), sample.cells().abs().to_bits())
    };
    (
        marks[(0..8).min_by_key(solid_then_nearest).unwrap_or(0)],
        marks.iter().any(|mark| mark.is_reshaped()),
    )
}

//! The points that a tile's pictures must lie over.

use glam::{DVec3, DVec4, Vec3};
use terrella_meshing::ChunkMesh;
use terrella_sdf::CHUNK_CELLS;

/// Points whose hull holds a mesh however far it morphs.
pub(super) struct Outline {
    /// The chunk's first sample.
    pub(super) origin: DVec3,
    pub(super) cell_size: f64,
    /// In cells from `origin`, one axis at a time so that loops over them are vectorised.
    axes: [Vec<f32>; 3],
}

impl Outline {
    pub(super) fn of(mesh: &ChunkMesh, origin: DVec3, cell_size: f64) -> Self {
        let mut axes = <[Vec<f32>; 3]>::default();
        if let Some(vertices) = mesh.smooth().map(|mesh| mesh.vertices()) {
            // Only on the chunk's border can a parent lie far beyond the other vertices.
            let on_border = vertices.iter().filter(|vertex| {
                let cell = vertex.own().cell();
                cell.min_element() <= 1 || cell.max_element() >= CHUNK_CELLS - 1
            });
            let parents: Vec<_> =
                on_border.map(|it| it.parent().position().as_vec3() * 2.0).collect();
            extend(&mut axes, vertices, |vertex| vertex.own().position().as_vec3());
            extend(&mut axes, &parents, |&parent| parent);
        }
        if let Some(mesh) = mesh.blocky() {
            let corners: Vec<_> = mesh.quads().iter().flat_map(|quad| quad.corners()).collect();
            extend(&mut axes, &corners, |corner| corner.as_vec3());
            extend(&mut axes, &corners, |corner| (corner + (corner & 1)).as_vec3());
        }
        Self { origin, cell_size, axes }
    }

    pub(super) fn points(&self) -> impl Iterator<Item = DVec3> {
        self.cells().map(|cells| self.origin + cells.as_dvec3() * self.cell_size)
    }

    #[inline]
    fn cells(&self) -> impl Iterator<Item = Vec3> {
        let [xs, ys, zs] = &self.axes;
        xs.iter().zip(ys).zip(zs).map(|((&x, &y), &z)| Vec3::new(x, y, z))
    }

    /// For each point, the value of the plane `above` over that of `below`. They take cells from `origin`.
    pub(super) fn ratios(&self, above: DVec4, below: DVec4) -> Vec<f32> {
        let [above, below] =
            [above, below].map(|plane| (plane.truncate().as_vec3(), plane.w as f32));
        let ratio =
            |cells: Vec3| (above.0.dot(cells) + above.1) / (below.0.dot(cells) + below.1).max(1e-6);
        self.cells().map(ratio).collect()
    }
}

#[inline]
fn extend<T>([xs, ys, zs]: &mut [Vec<f32>; 3], items: &[T], point: impl Fn(&T) -> Vec3) {
    xs.extend(items.iter().map(|item| point(item).x));
    ys.extend(items.iter().map(|item| point(item).y));
    zs.extend(items.iter().map(|item| point(item).z));
}

/// The least and the greatest of `values`, leaving out any that is not a number. Eight of each are kept, so
/// that the loop is vectorised.
#[inline]
pub(super) fn range_of<T: Copy + PartialOrd>(values: &[T], [low, high]: [T; 2]) -> [T; 2] {
    let widen = |[low, high]: [T; 2], [a, b]: [T; 2]| {
        [if a < low { a } else { low }, if b > high { b } else { high }]
    };
    let ((groups, rest), mut lows, mut highs) = (values.as_chunks::<8>(), [low; 8], [high; 8]);
    for group in groups {
        for lane in 0..8 {
            [lows[lane], highs[lane]] = widen([lows[lane], highs[lane]], [group[lane]; 2]);
        }
    }
    let ranges = (0..8).map(|lane| [lows[lane], highs[lane]]);
    ranges.chain(rest.iter().map(|&value| [value; 2])).fold([low, high], widen)
}

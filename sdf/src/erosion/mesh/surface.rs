//! Where a point is in the charts, and which vertex of the root lies at a chart's coordinates.

use glam::{DVec2, DVec3, IVec2};

use super::icosahedron::{self, ALL};
use super::{ROW_HEIGHT, Seams};
use crate::field::{Batch, Points};

/// The typical distance between a globe's vertices, in radii, times their number along an edge.
const GLOBE_SPACING: f64 = 1.2;

/// What the lattice is laid on. Each chart has `cells` cells of the root along its side.
#[derive(Clone, Copy, Debug)]
pub(in crate::erosion) enum Surface {
    Globe {
        radius: f64,
        cells: i32,
    },
    /// The plane Y = 0, with the chart's middle at the origin. Beyond the chart it either repeats,
    /// or its edge goes on for ever.
    Plane {
        spacing: f64,
        cells: i32,
        repeats: bool,
    },
}

/// A place in a chart, in cells of the root.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::erosion) struct ChartPoint {
    pub(in crate::erosion) chart: usize,
    pub(in crate::erosion) at: DVec2,
}

impl Surface {
    /// The number of cells along a chart's side that puts a globe's vertices `spacing` apart.
    pub(in crate::erosion) fn cells_on_globe(radius: f64, spacing: f64) -> f64 {
        GLOBE_SPACING * radius / spacing
    }

    pub(in crate::erosion) fn cells(self) -> i32 {
        match self {
            Self::Globe { cells, .. } | Self::Plane { cells, .. } => cells,
        }
    }

    pub(in crate::erosion) fn charts(self) -> usize {
        if self.is_globe() { icosahedron::FACES / 2 } else { 1 }
    }

    pub(in crate::erosion) fn is_globe(self) -> bool {
        matches!(self, Self::Globe { .. })
    }

    /// The typical distance between the root's vertices, in metres.
    pub(in crate::erosion) fn spacing(self) -> f64 {
        match self {
            Self::Globe { radius, cells } => GLOBE_SPACING * radius / f64::from(cells),
            Self::Plane { spacing, .. } => spacing,
        }
    }

    /// The point at height 0 that is straight above or below `point`.
    pub(in crate::erosion) fn foot(self, point: DVec3) -> DVec3 {
        match self {
            Self::Globe { radius, .. } => point.normalize_or(DVec3::Y) * radius,
            Self::Plane { .. } => point.with_y(0.0),
        }
    }

    /// How far from the foot of `center` the feet of the points within `radius` of it can lie.
    pub(in crate::erosion) fn footprint(self, center: DVec3, half_size: DVec3) -> f64 {
        let Self::Globe { radius, .. } = self else { return half_size.with_y(0.0).length() };
        let (size, distance) = (half_size.length_squared(), center.length_squared());
        // The tangent of the ball's angular radius, which is an upper bound on that angle.
        if size < 0.8 * distance {
            radius * (size / (distance - size)).sqrt()
        } else {
            4.0 * radius
        }
    }

    /// How far either coordinate can change, in cells of the root, within `metres` of `place`.
    #[inline]
    pub(in crate::erosion) fn reach(self, place: ChartPoint, metres: f64) -> f64 {
        let typical = metres / self.spacing() / ROW_HEIGHT;
        let Self::Globe { cells, .. } = self else { return typical };
        let cells = f64::from(cells);
        let to_corner = place.at.min(cells - place.at).max_element();
        if to_corner < 4.0 * typical {
            // The ball may cross a seam, and come back on its other side.
            9.0 * typical
        } else if to_corner < 0.3 * cells + 2.0 * typical {
            // Cells are smallest at the corners.
            1.75 * typical
        } else {
            1.2 * typical
        }
    }

    /// The place under each of `points`.
    pub(in crate::erosion) fn locate(self, points: &Points) -> Batch<ChartPoint> {
        let cells = f64::from(self.cells());
        let Self::Plane { spacing, repeats, .. } = self else {
            let first = icosahedron::face_under(points.get(0));
            let face = &ALL[first];
            let is_one_face = (0..points.len()).all(|index| face.surely_holds(points.get(index)));
            return if is_one_face {
                points.map(
                    #[inline(always)]
                    |point| on_face(first, face.weights(point), cells),
                )
            } else {
                points.map(|point| {
                    let face = icosahedron::face_under(point);
                    on_face(face, ALL[face].weights(point), cells)
                })
            };
        };
        points.map(|point| {
            let row = point.z / (spacing * ROW_HEIGHT);
            let at = DVec2::new(point.x / spacing + row / 2.0, row) + cells / 2.0;
            let at = if repeats { at - (at / cells).floor() * cells } else { at };
            ChartPoint { chart: 0, at: within_chart(at, cells) }
        })
    }

    /// The point at height 0 at `place`, which may lie a little outside its chart.
    pub(in crate::erosion) fn position(self, place: ChartPoint) -> DVec3 {
        let cells = f64::from(self.cells());
        match self {
            Self::Plane { spacing, .. } => {
                let at = (place.at - cells / 2.0) * spacing;
                DVec3::new(at.x - at.y / 2.0, 0.0, at.y * ROW_HEIGHT)
            }
            Self::Globe { radius, .. } => {
                // As whole numbers, so that it crosses edges just as a vertex does.
                const WHOLE: i32 = 1 << 28;
                let at = (place.at / cells * f64::from(WHOLE)).round().as_ivec2();
                let (face, weights) = unfolded(place.chart, at, WHOLE);
                let weights = DVec3::from(weights.map(f64::from)) / f64::from(WHOLE);
                ALL[face].direction(weights) * radius
            }
        }
    }

    /// The chart and coordinates that stand for the root's vertex at `at`, which may lie outside
    /// `chart` or on an edge that charts share.
    pub(in crate::erosion) fn home(self, chart: usize, at: IVec2) -> (usize, IVec2) {
        match self {
            Self::Plane { cells, repeats: true, .. } => (0, at.rem_euclid(IVec2::splat(cells))),
            Self::Plane { cells, .. } => (0, at.clamp(IVec2::ZERO, IVec2::splat(cells))),
            Self::Globe { cells, .. } if at.min_element() > 0 && at.max_element() < cells => {
                (chart, at)
            }
            Self::Globe { cells, .. } => {
                let (face, weights) = unfolded(chart, at, cells);
                let (face, [_, side, last]) = icosahedron::first_face(face, weights);
                let at = IVec2::new(side + last, last);
                (face / 2, if face & 1 == 0 { at } else { IVec2::new(at.y, at.x) })
            }
        }
    }

    /// The seams of every chart, in a lattice whose cells have been halved `depth` times.
    pub(in crate::erosion) fn seams(self, depth: u32) -> Seams {
        Seams::new(self.is_globe().then_some(self.cells() << depth))
    }
}

#[inline(always)]
fn on_face(face: usize, weights: DVec3, cells: f64) -> ChartPoint {
    let (along, across) = (weights.y + weights.z, weights.z);
    let at = if face & 1 == 0 { DVec2::new(along, across) } else { DVec2::new(across, along) };
    ChartPoint { chart: face / 2, at: within_chart(at * cells, cells) }
}

/// The nearest place in the chart, short of its far edges. It turns NaN into 0.
#[inline(always)]
fn within_chart(at: DVec2, cells: f64) -> DVec2 {
    let last = cells * (1.0 - 1e-15);
    at.map(|part| if part > 0.0 { if part < last { part } else { last } } else { 0.0 })
}

/// The face and weights of the vertex at `at` in a chart that is `cells` wide, with the faces
/// round the chart folded out flat.
///
/// Only five faces meet at a corner, so the sixth wedge there is missing. It lies opposite the
/// face that the walk starts from, which must agree with `Seams`.
fn unfolded(chart: usize, at: IVec2, cells: i32) -> (usize, [i32; 3]) {
    let is_inside = at.min_element() >= 0 && at.max_element() <= cells;
    let is_above = match (at.x < cells / 2, at.y < cells / 2) {
        (true, true) if !is_inside => false,
        (false, false) if !is_inside => true,
        _ => at.y > at.x,
    };
    let (along, across) = if is_above { (at.y, at.x) } else { (at.x, at.y) };
    let mut place = (2 * chart + usize::from(is_above), [cells - along, along - across, across]);
    while let Some(slot) = place.1.iter().position(|&weight| weight < 0) {
        place = icosahedron::across(place.0, place.1, slot);
    }
    place
}

//! What the charts are laid on, and what lies at their coordinates.

use glam::{DVec3, IVec2};

use super::icosahedron::{self, ALL};
use super::{ROW_HEIGHT, Seams};

/// The typical distance between a globe's vertices, in radii, times their number along an edge.
const GLOBE_SPACING: f64 = 1.2;

/// What the lattice is laid on. Each chart has `cells` cells of the root along its side.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Surface {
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

impl Surface {
    /// The number of cells along a chart's side that puts a globe's vertices `spacing` apart.
    pub(crate) fn cells_on_globe(radius: f64, spacing: f64) -> f64 {
        GLOBE_SPACING * radius / spacing
    }

    pub(crate) fn cells(self) -> i32 {
        match self {
            Self::Globe { cells, .. } | Self::Plane { cells, .. } => cells,
        }
    }

    /// The same, with a finer root.
    #[cfg(test)]
    pub(crate) fn with_cells(mut self, finer: i32) -> Self {
        let (Self::Globe { cells, .. } | Self::Plane { cells, .. }) = &mut self;
        *cells = finer;
        self
    }

    pub(crate) fn charts(self) -> usize {
        if self.is_globe() { icosahedron::FACES / 2 } else { 1 }
    }

    pub(crate) fn is_globe(self) -> bool {
        matches!(self, Self::Globe { .. })
    }

    /// The typical distance between the root's vertices, in metres.
    pub(crate) fn spacing(self) -> f64 {
        match self {
            Self::Globe { radius, cells } => GLOBE_SPACING * radius / f64::from(cells),
            Self::Plane { spacing, .. } => spacing,
        }
    }

    /// The point at height 0 that is straight above or below `point`.
    pub(crate) fn foot(self, point: DVec3) -> DVec3 {
        match self {
            Self::Globe { radius, .. } => point.normalize_or(DVec3::Y) * radius,
            Self::Plane { .. } => point.with_y(0.0),
        }
    }

    /// How far from the foot of a box's `center` the feet of its other points can lie.
    #[inline(always)]
    pub(crate) fn footprint(self, center: DVec3, half_size: DVec3) -> f64 {
        let Self::Globe { radius, .. } = self else { return half_size.with_y(0.0).length() };
        let (size, distance) = (half_size.length_squared(), center.length_squared());
        // The tangent of the ball's angular radius, which is an upper bound on that angle.
        if size < 0.8 * distance {
            radius * (size / (distance - size)).sqrt()
        } else {
            4.0 * radius
        }
    }

    /// How far either coordinate can change, in cells of the root, within `metres` of a
    /// place in this `cell` of it.
    #[inline]
    pub(crate) fn reach(self, cell: IVec2, metres: f64) -> f64 {
        let typical = metres * (1.0 / (self.spacing() * ROW_HEIGHT));
        let Self::Globe { cells, .. } = self else { return typical };
        let (to_corner, cells) =
            (f64::from(cell.min(cells - 1 - cell).max_element()), f64::from(cells));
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

    /// The point at height 0 of the vertex `at` in `stage`, which may lie a little outside `chart`. It
    /// is right to a small share of a cell, and has the same bits from every chart of a globe.
    pub(crate) fn position(self, chart: usize, at: IVec2, stage: usize) -> DVec3 {
        let cells = self.cells() << stage;
        match self {
            Self::Plane { spacing, .. } => {
                let at = (at - cells / 2).as_dvec2() * (spacing / f64::from(1 << stage));
                DVec3::new(at.x - at.y / 2.0, 0.0, at.y * ROW_HEIGHT)
            }
            Self::Globe { radius, .. } => {
                let (face, weights) = unfolded(chart, at, cells);
                let (face, weights) = icosahedron::first_face(face, weights);
                let weights = DVec3::from(weights.map(f64::from)) / f64::from(cells);
                ALL[face].direction(weights, 0.01 / f64::from(cells)) * radius
            }
        }
    }

    /// The chart and coordinates that stand for the root's vertex at `at`, which may lie outside
    /// `chart` or on an edge that charts share.
    pub(crate) fn home(self, chart: usize, at: IVec2) -> (usize, IVec2) {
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
    pub(crate) fn seams(self, depth: u32) -> Seams {
        Seams::new(self.is_globe().then_some(self.cells() << depth))
    }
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

//! The ground under a brush as a grid of heights, which a flatten or a large smooth moves.
//!
//! A column knows where the ground was, so the brush changes only what lies between that and where
//! it is to be. A tunnel under it is left alone.

use glam::{DVec2, DVec3, IVec2};

use super::Coat;
use crate::aabb::Aabb;
use crate::interval::Interval;

/// The most cells between columns, along each side of the grid.
const CELLS_ACROSS: f64 = 32.0;

/// Where a brush's columns stand. Heights are metres along `up` from the middle of its bounds.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Frame {
    middle: DVec3,
    pub(crate) up: DVec3,
    across: [DVec3; 2],
    /// The metres between columns.
    pub(crate) cell_size: f64,
    /// Columns are numbered from minus this to this.
    last: IVec2,
    /// No point of the bounds is higher than this, or lower than minus this.
    pub(crate) half_height: f64,
}

impl Frame {
    /// `up` is a unit vector.
    pub(crate) fn new(bounds: Aabb, up: DVec3, voxel_size: f64) -> Self {
        let across: [DVec3; 2] = up.any_orthonormal_pair().into();
        let reach = |axis: DVec3| axis.abs().dot(bounds.half_size());
        let half_size = DVec2::from(across.map(reach));
        let cell_size = (2.0 * half_size.max_element() / CELLS_ACROSS).max(voxel_size);
        let last = (half_size / cell_size).ceil().as_ivec2().max(IVec2::ONE);
        Self { middle: bounds.center(), up, across, cell_size, last, half_height: reach(up) }
    }

    /// Every column, in the order that they are stored.
    pub(crate) fn indices(self) -> impl Iterator<Item = IVec2> {
        indices_between(-self.last, self.last)
    }

    /// Where a column is stored, if there is one.
    pub(crate) fn offset(self, index: IVec2) -> Option<usize> {
        let at = index + self.last;
        index.abs().cmple(self.last).all().then(|| (at.x + at.y * (2 * self.last.x + 1)) as usize)
    }

    pub(crate) fn point(self, index: IVec2, height: f64) -> DVec3 {
        let [u, v] = (index.as_dvec2() * self.cell_size).to_array();
        self.middle + self.across[0] * u + self.across[1] * v + self.up * height
    }

    /// The place of `point` among the columns, and its height.
    #[inline]
    fn locate(&self, point: DVec3) -> (DVec2, f64) {
        let offset = point - self.middle;
        let place = DVec2::new(self.across[0].dot(offset), self.across[1].dot(offset));
        (place / self.cell_size, self.up.dot(offset))
    }

    #[inline]
    fn clamp(&self, place: DVec2) -> DVec2 {
        place.max(-self.last.as_dvec2()).min(self.last.as_dvec2())
    }
}

fn indices_between(first: IVec2, last: IVec2) -> impl Iterator<Item = IVec2> {
    (first.y..=last.y).flat_map(move |y| (first.x..=last.x).map(move |x| IVec2::new(x, y)))
}

/// The heights of one column. Saves hold its bytes, little-endian.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Column {
    /// Where the ground was.
    pub(crate) ground: f32,
    /// All from here up to `roof` becomes air.
    pub(crate) ceiling: f32,
    pub(crate) roof: f32,
    /// All from here down to `bottom` becomes solid.
    pub(crate) floor: f32,
    pub(crate) bottom: f32,
    /// The paint that the ground had, which the filling gets.
    pub(crate) coat: Coat,
}

impl Column {
    #[inline]
    fn heights(&self) -> [f32; 5] {
        [self.ground, self.ceiling, self.roof, self.floor, self.bottom]
    }

    pub(super) fn to_words(self) -> [u32; 6] {
        let [a, b, c, d, e] = self.heights().map(f32::to_bits);
        [a, b, c, d, e, self.coat.to_bits()]
    }

    pub(super) fn from_words([heights @ .., coat]: [u32; 6]) -> Option<Self> {
        let heights @ [ground, ceiling, roof, floor, bottom] = heights.map(f32::from_bits);
        let column = Self { ground, ceiling, roof, floor, bottom, coat: Coat::from_bits(coat)? };
        (heights.iter().all(|height| height.is_finite()) && floor <= ceiling).then_some(column)
    }
}

/// How far a point is above each height of the columns round it, or the range of that in a box.
pub(super) struct Above<T> {
    pub(super) ground: T,
    pub(super) ceiling: T,
    pub(super) roof: T,
    pub(super) floor: T,
    pub(super) bottom: T,
}

impl<T> From<[T; 5]> for Above<T> {
    #[inline]
    fn from([ground, ceiling, roof, floor, bottom]: [T; 5]) -> Self {
        Self { ground, ceiling, roof, floor, bottom }
    }
}

#[derive(Debug)]
pub(crate) struct Columns {
    pub(crate) frame: Frame,
    /// One for each of the frame's indices.
    pub(crate) columns: Box<[Column]>,
}

impl Columns {
    #[inline]
    fn at(&self, index: IVec2) -> &Column {
        &self.columns[self.frame.offset(index).unwrap_or(0)]
    }

    #[inline]
    fn heights(&self, place: DVec2) -> [f64; 5] {
        let place = self.frame.clamp(place);
        let first = place.floor().as_ivec2().min(self.frame.last - 1);
        let (t, mut heights) = (place - first.as_dvec2(), [0.0; 5]);
        let corners = [IVec2::ZERO, IVec2::X, IVec2::Y, IVec2::ONE];
        let shares = [(1.0 - t.x) * (1.0 - t.y), t.x * (1.0 - t.y), (1.0 - t.x) * t.y, t.x * t.y];
        for (corner, share) in corners.into_iter().zip(shares) {
            for (sum, height) in heights.iter_mut().zip(self.at(first + corner).heights()) {
                *sum += share * f64::from(height);
            }
        }
        heights
    }

    #[inline]
    pub(super) fn above(&self, point: DVec3) -> Above<f64> {
        let (place, height) = self.frame.locate(point);
        let mut heights = self.heights(place);
        heights.iter_mut().for_each(|below| *below = height - *below);
        heights.into()
    }

    pub(super) fn above_in(&self, region: Aabb) -> Above<Interval> {
        let (frame, half_size) = (&self.frame, region.half_size());
        let (place, height) = frame.locate(region.center());
        let reach =
            DVec2::from(frame.across.map(|axis| axis.abs().dot(half_size))) / frame.cell_size;
        let [low, high] = [place - reach, place + reach].map(|corner| frame.clamp(corner));
        let height = Interval::around(height, frame.up.abs().dot(half_size));
        // In each cell, a bilinear function has its extremes at the corners of the box.
        let mut ranges = [Interval::new(f64::INFINITY, f64::NEG_INFINITY); 5];
        for corner in indices_between(low.floor().as_ivec2(), high.ceil().as_ivec2()) {
            for (range, below) in
                ranges.iter_mut().zip(self.heights(corner.as_dvec2().max(low).min(high)))
            {
                *range = Interval::new(
                    range.low.min(height.low - below),
                    range.high.max(height.high - below),
                );
            }
        }
        ranges.into()
    }

    /// The paint at `point`. Only what is filled in gets any.
    pub(super) fn coat(&self, point: DVec3, voxel_size: f64) -> Coat {
        let Above { ground, floor, .. } = self.above(point);
        if floor < ground && ground > -voxel_size / 4.0 && floor < voxel_size {
            self.at(self.frame.clamp(self.frame.locate(point).0).round().as_ivec2()).coat
        } else {
            Coat::Kept
        }
    }
}

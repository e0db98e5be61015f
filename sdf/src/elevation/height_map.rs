use glam::DVec2;

use super::spline::Spline;
use crate::field::smoothstep;

/// A height map that cannot be used.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ElevationError {
    /// The map has no pixels, or too many.
    #[error("a map must have from 1 to {} pixels, not {}×{}", HeightMap::MAX_PIXELS, .0[0], .0[1])]
    Size([u32; 2]),
    /// The number of heights does not match the size.
    #[error("a {}×{} map cannot hold {found} heights", size[0], size[1])]
    HeightCount {
        /// The columns and rows that were asked for.
        size: [u32; 2],
        /// The heights that were given.
        found: usize,
    },
    /// A height is NaN or infinite.
    #[error("the height in row {row}, column {column} is not a finite number")]
    NotFinite {
        /// The row, counted from 0.
        row: usize,
        /// The column, counted from 0.
        column: usize,
    },
}

/// A grid of heights in metres, row by row from the top.
#[derive(Clone)]
pub struct HeightMap {
    columns: usize,
    heights: Vec<f32>,
    spline: Spline,
}

impl HeightMap {
    /// The most pixels that a map may have. They take four bytes each in memory.
    pub const MAX_PIXELS: u64 = 1 << 29;

    /// A map of `size[0]` columns and `size[1]` rows.
    ///
    /// # Errors
    /// If the size is zero, over [`HeightMap::MAX_PIXELS`] or not that of `heights`, or a height
    /// is not finite.
    pub fn new(size: [u32; 2], heights: Vec<f32>) -> Result<Self, ElevationError> {
        if Self::pixel_count(size)? != heights.len() {
            return Err(ElevationError::HeightCount { size, found: heights.len() });
        }
        let map = Self { columns: size[0] as usize, heights, spline: Spline::CatmullRom };
        map.check_finite()?;
        Ok(map)
    }

    /// Turns each stored value into `value * scale + offset` metres.
    ///
    /// # Errors
    /// If a height would not be finite.
    pub fn scaled(mut self, scale: f64, offset: f64) -> Result<Self, ElevationError> {
        for height in &mut self.heights {
            *height = (f64::from(*height) * scale + offset) as f32;
        }
        self.check_finite()?;
        Ok(self)
    }

    /// Keeps the ground between pixel centres within the heights of the four nearest, so that a
    /// cliff has no ridge above it and no trench below it.
    #[must_use]
    pub fn without_overshoot(self) -> Self {
        Self { spline: Spline::Monotone, ..self }
    }

    /// Its columns and rows.
    pub fn size(&self) -> [u32; 2] {
        [self.columns as u32, self.rows() as u32]
    }

    /// The heights, row by row.
    pub fn heights(&self) -> &[f32] {
        &self.heights
    }

    /// The number of pixels in a map of `size`.
    ///
    /// # Errors
    /// If it is zero, or over [`HeightMap::MAX_PIXELS`].
    pub fn pixel_count(size: [u32; 2]) -> Result<usize, ElevationError> {
        match u64::from(size[0]) * u64::from(size[1]) {
            count @ 1..=Self::MAX_PIXELS => Ok(count as usize),
            _ => Err(ElevationError::Size(size)),
        }
    }

    fn check_finite(&self) -> Result<(), ElevationError> {
        self.heights.iter().position(|height| !height.is_finite()).map_or(Ok(()), |at| {
            Err(ElevationError::NotFinite { row: at / self.columns, column: at % self.columns })
        })
    }

    pub(super) fn columns(&self) -> usize {
        self.columns
    }

    pub(super) fn rows(&self) -> usize {
        self.heights.len() / self.columns
    }

    pub(super) fn spline(&self) -> Spline {
        self.spline
    }

    /// The pixels over which the ground eases down beyond an edge of the map.
    pub(super) fn margin(&self) -> usize {
        (self.columns.min(self.rows()) / 16).clamp(8, 256)
    }

    /// The map with more columns to its left and right, and more rows above and below it. Within
    /// [`HeightMap::margin`] pixels, those ease down to its lowest height.
    pub(super) fn padded(&self, [left, right]: [usize; 2], above_and_below: usize) -> Self {
        let (lowest, margin) =
            (self.heights.iter().copied().fold(f32::MAX, f32::min), self.margin());
        let (columns, rows) = (self.columns + left + right, self.rows() + 2 * above_and_below);
        // The nearest pixel of the map, and its weight against the lowest height. The weight is 0
        // in the outermost three pixels of the margin, so the spline is flat at the border.
        let nearest = |at: usize, first: usize, size: usize| {
            let inside = at.clamp(first, first + size - 1);
            (
                inside - first,
                smoothstep(1.0 - at.abs_diff(inside) as f64 / (margin - 3) as f64) as f32,
            )
        };
        let across: Vec<_> =
            (0..columns).map(|column| nearest(column, left, self.columns)).collect();
        let mut heights = Vec::with_capacity(columns * rows);
        for (row, down) in (0..rows).map(|row| nearest(row, above_and_below, self.rows())) {
            let row = self.row(row as isize);
            heights.extend(
                across.iter().map(|&(column, kept)| {
                    row[column] * (kept * down) + lowest * (1.0 - kept * down)
                }),
            );
        }
        Self { columns, heights, spline: self.spline }
    }

    pub(super) fn mean_of_row(&self, row: usize) -> f64 {
        let heights = self.row(row as isize);
        heights.iter().copied().map(f64::from).sum::<f64>() / heights.len() as f64
    }

    /// A row of the map. The top and bottom rows repeat beyond it.
    pub(super) fn row(&self, row: isize) -> &[f32] {
        let start = (row.max(0) as usize).saturating_mul(self.columns);
        &self.heights[start.min(self.heights.len() - self.columns)..][..self.columns]
    }

    /// The index within a row of `column`, which wraps.
    pub(super) fn wrap(&self, column: isize) -> usize {
        match usize::try_from(column) {
            Ok(inside) if inside < self.columns => inside,
            _ => column.rem_euclid(self.columns as isize) as usize,
        }
    }

    /// The spline through the pixel centres, at a column and row.
    pub(super) fn interpolate(&self, pixel: DVec2) -> f64 {
        let corner = pixel.floor();
        let within = pixel - corner;
        let columns = [-1, 0, 1, 2].map(|step| self.wrap(corner.x as isize + step));
        let rows = [-1, 0, 1, 2].map(|step| {
            let row = self.row(corner.y as isize + step);
            self.spline.at(columns.map(|column| row[column].into()), within.x)
        });
        self.spline.at(rows, within.y)
    }
}

impl std::fmt::Debug for HeightMap {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "HeightMap({}×{})", self.columns, self.rows())
    }
}

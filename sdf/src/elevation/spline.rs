//! The curves that join a map's pixels. Saves depend on them, bit for bit.

/// A cubic through a row of heights. A map takes it along four rows, and then down through those.
#[derive(Clone, Copy, Debug)]
pub(super) enum Spline {
    /// The slope at a pixel is the mean of the steps to either side.
    CatmullRom,
    /// That slope, but level at a peak or a pit and at most twice the lesser step. The curve then
    /// stays between the two pixels that it joins.
    Monotone,
}

impl Spline {
    /// The curve from `b`, at `t = 0`, to `c`, at `t = 1`.
    #[inline]
    pub(super) fn at(self, [a, b, c, d]: [f64; 4], t: f64) -> f64 {
        match self {
            Self::CatmullRom => {
                let cubic = 3.0 * (b - c) + (d - a);
                let square = 2.0 * a - 5.0 * b + 4.0 * c - d;
                b + 0.5 * t * ((c - a) + t * (square + t * cubic))
            }
            Self::Monotone => {
                let step = c - b;
                let (start, end) = (limited_slope(b - a, step), limited_slope(step, d - c));
                let cubic = start + end - 2.0 * step;
                b + t * (start + t * (step - start - cubic + t * cubic))
            }
        }
    }

    /// The surface leaves the range of its 4×4 pixels by at most this share of that range.
    pub(super) fn overshoot(self) -> f64 {
        match self {
            Self::CatmullRom => 0.281_25,
            Self::Monotone => 0.0,
        }
    }

    /// The surface's slope is at most this many times the largest step between those pixels.
    pub(super) fn slope_per_step(self) -> f64 {
        // A curve is at most 1.5 times as steep as its steps. In the other direction, it moves by
        // at most 1.25 times as much as its heights do, or twice as much if it is monotone.
        match self {
            Self::CatmullRom => 1.875,
            Self::Monotone => 3.0,
        }
    }
}

#[inline]
fn limited_slope(before: f64, after: f64) -> f64 {
    let (least, most) = (2.0 * before.max(after).min(0.0), 2.0 * before.min(after).max(0.0));
    (0.5 * (before + after)).max(least).min(most)
}

use std::ops::{Add, Mul, Neg, Sub};

/// The range that a value is known to lie in, ends included.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Interval {
    /// No value is lower.
    pub low: f64,
    /// No value is higher.
    pub high: f64,
}

impl Interval {
    /// The values from `low` to `high`.
    #[inline]
    pub const fn new(low: f64, high: f64) -> Self {
        Self { low, high }
    }

    /// The values within `reach` of `middle`.
    #[inline]
    pub fn around(middle: f64, reach: f64) -> Self {
        Self::new(middle - reach, middle + reach)
    }

    /// Whether `value` is in the range.
    #[inline]
    pub fn contains(self, value: f64) -> bool {
        self.low <= value && value <= self.high
    }

    /// The values between `a` and `b`, in whichever order they come.
    #[inline]
    pub(crate) fn between(a: f64, b: f64) -> Self {
        Self::new(lesser(a, b), greater(a, b))
    }

    #[inline]
    pub(crate) fn middle(self) -> f64 {
        (self.low + self.high) * 0.5
    }

    /// Half the width.
    #[inline]
    pub(crate) fn reach(self) -> f64 {
        (self.high - self.low) * 0.5
    }

    /// The smallest range that holds both.
    #[inline]
    pub(crate) fn union(self, other: Self) -> Self {
        Self::new(lesser(self.low, other.low), greater(self.high, other.high))
    }

    /// The values that lie in both, given two bounds on the same thing.
    #[inline]
    pub(crate) fn intersection(self, other: Self) -> Self {
        Self::new(self.low.max(other.low), self.high.min(other.high))
    }

    /// The range of a function that never falls as its argument rises.
    #[inline]
    pub(crate) fn map_rising(self, function: impl Fn(f64) -> f64) -> Self {
        Self::new(function(self.low), function(self.high))
    }

    #[inline]
    pub(crate) fn squared(self) -> Self {
        let nearest = self.low.max(-self.high).max(0.0);
        let farthest = self.high.max(-self.low);
        Self::new(nearest * nearest, farthest * farthest)
    }
}

impl Neg for Interval {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self::new(-self.high, -self.low)
    }
}

impl Add for Interval {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self::new(self.low + other.low, self.high + other.high)
    }
}

impl Sub for Interval {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        Self::new(self.low - other.high, self.high - other.low)
    }
}

impl Mul<f64> for Interval {
    type Output = Self;

    #[inline]
    fn mul(self, factor: f64) -> Self {
        Self::between(self.low * factor, self.high * factor)
    }
}

impl Mul for Interval {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        (self * other.low).union(self * other.high)
    }
}

/// The minimum in one instruction. `f64::min` takes more, because it must handle NaN.
#[inline]
fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[inline]
fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

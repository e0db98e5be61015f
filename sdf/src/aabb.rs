use glam::DVec3;

/// A box with faces along the axes, in metres. It includes its faces.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Aabb {
    /// The lowest corner.
    pub min: DVec3,
    /// The highest corner.
    pub max: DVec3,
}

impl Aabb {
    /// The box that reaches `half_size` from `center` along each axis.
    #[inline]
    pub fn around(center: DVec3, half_size: DVec3) -> Self {
        Self { min: center - half_size, max: center + half_size }
    }

    /// The smallest box that holds both points.
    pub fn between(a: DVec3, b: DVec3) -> Self {
        Self { min: a.min(b), max: a.max(b) }
    }

    /// The middle of the box.
    pub fn center(self) -> DVec3 {
        (self.min + self.max) * 0.5
    }

    /// Half the box's size along each axis.
    pub fn half_size(self) -> DVec3 {
        (self.max - self.min) * 0.5
    }

    /// The length of the box's longest edge.
    pub fn width(self) -> f64 {
        (self.max - self.min).max_element()
    }

    /// The box with every face moved outwards by `margin`.
    #[must_use]
    pub fn grown(self, margin: f64) -> Self {
        Self { min: self.min - margin, max: self.max + margin }
    }

    /// The smallest box that holds both boxes.
    #[must_use]
    pub fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    /// Whether the boxes share a point.
    #[inline]
    pub fn overlaps(self, other: Self) -> bool {
        self.min.cmple(other.max).all() && other.min.cmple(self.max).all()
    }

    /// Whether `point` is in the box. A point with a NaN is not.
    pub fn contains(self, point: DVec3) -> bool {
        self.min.cmple(point).all() && point.cmple(self.max).all()
    }

    /// Whether all of `other` is in the box.
    pub fn encloses(self, other: Self) -> bool {
        self.contains(other.min) && self.contains(other.max)
    }

    /// How far `point` lies outside the box along each axis.
    #[inline]
    pub fn gap_to(self, point: DVec3) -> DVec3 {
        (self.min - point).max(point - self.max).max(DVec3::ZERO)
    }
}

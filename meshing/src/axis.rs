use glam::IVec3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Axis {
    X,
    Y,
    Z,
}

impl Axis {
    pub(crate) const ALL: [Self; 3] = [Self::X, Self::Y, Self::Z];

    /// The other two axes, in the order that winds a quad anticlockwise as seen from this axis's
    /// positive side.
    pub(crate) const fn across(self) -> [Self; 2] {
        match self {
            Self::X => [Self::Y, Self::Z],
            Self::Y => [Self::Z, Self::X],
            Self::Z => [Self::X, Self::Y],
        }
    }

    pub(crate) const fn unit(self) -> IVec3 {
        IVec3::AXES[self as usize]
    }
}

/// One of a chunk's six faces.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Side {
    pub(crate) axis: Axis,
    pub(crate) high: bool,
}

impl Side {
    /// The three low sides, then the three high ones.
    pub(crate) fn all() -> impl Iterator<Item = Self> {
        [false, true].into_iter().flat_map(|high| Axis::ALL.map(|axis| Self { axis, high }))
    }

    pub(crate) fn outward(self) -> IVec3 {
        if self.high { self.axis.unit() } else { -self.axis.unit() }
    }
}

/// What kinds of thing an edit can do. The inner nodes of the index keep the union of the tags under
/// them, so a search for one kind descends only where it must. Saves hold these bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tags(pub u16);

impl Tags {
    /// Matches every edit.
    pub const ANY: Self = Self(u16::MAX);
    /// It can turn air into solid.
    pub const MAKES_SOLID: Self = Self(1);
    /// It can turn solid into air.
    pub const MAKES_AIR: Self = Self(1 << 1);
    /// Either of those.
    pub const RESHAPES: Self = Self(Self::MAKES_SOLID.0 | Self::MAKES_AIR.0);
    /// It can set or clear paint.
    pub const PAINTS: Self = Self(1 << 2);
    /// It leaves a material that glows.
    pub const LAMP: Self = Self(1 << 3);
    /// It leaves a transparent material.
    pub const GLASS: Self = Self(1 << 4);
    /// It is small enough for its blocks to be downsampled.
    pub const MODEST: Self = Self(1 << 5);
    /// Queries near it leave out whatever lies between samples, and so is not drawn.
    pub const SAMPLED: Self = Self(1 << 6);
    /// It sets paint, and moves no surface.
    pub const ONLY_PAINTS: Self = Self(1 << 7);

    /// Whether they have a tag in common.
    #[inline]
    pub fn intersects(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

impl std::ops::BitOr for Tags {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

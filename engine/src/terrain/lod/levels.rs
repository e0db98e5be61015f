use terrella_sdf::Level;

/// A set of levels. A flight changes the fine ones on every frame and the coarse ones seldom, so an
/// update works only on those that it must.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Levels(u32);

impl Levels {
    pub(crate) const ALL: Self = Self(u32::MAX);

    pub(crate) fn contains(self, level: Level) -> bool {
        self.0 >> level.0 & 1 != 0
    }

    pub(crate) fn insert(&mut self, level: Level) {
        self.0 |= 1 << level.0;
    }

    /// Adds the level, and those whose chunks can touch its chunks or its children.
    pub(crate) fn insert_around(&mut self, level: Level) {
        self.0 |= 0b1111 << level.0 >> 2;
    }

    #[must_use]
    pub(crate) fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

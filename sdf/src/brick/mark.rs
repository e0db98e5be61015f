/// An index into a world's list of materials.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct MaterialId(u16);

impl MaterialId {
    /// The most materials that a list may have.
    pub const COUNT: usize = 16_384;

    /// The material at `index` of the list, if that is below [`MaterialId::COUNT`].
    pub fn new(index: usize) -> Option<Self> {
        (index < Self::COUNT).then_some(Self(index as u16))
    }

    /// Its index in the list.
    pub fn index(self) -> usize {
        self.0.into()
    }
}

/// What edits have done to a sample besides changing its value: the material that they painted it,
/// and whether they reshaped it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct EditMark(u16);

impl EditMark {
    /// The mark of an untouched sample.
    pub const NONE: Self = Self(0);
    /// The bits below this one hold 0 for no paint, or else the paint's index plus one.
    const RESHAPED: u16 = 1 << 15;

    pub(crate) fn new(paint: Option<MaterialId>, reshaped: bool) -> Self {
        Self(paint.map_or(0, |paint| paint.0 + 1) | if reshaped { Self::RESHAPED } else { 0 })
    }

    /// The mark after an edit that leaves `paint`, or with `None`, the paint that there was.
    #[inline]
    pub(crate) fn after(self, paint: Option<Option<MaterialId>>, reshapes: bool) -> Self {
        let kept = if paint.is_some() { Self::RESHAPED } else { u16::MAX };
        Self(self.0 & kept | Self::new(paint.flatten(), reshapes).0)
    }

    /// The mark as saves and checksums have it: bit 0 is whether it is reshaped, and the bits above
    /// are 0 for no paint, or else the paint's index plus one.
    #[doc(hidden)]
    pub fn to_bits(self) -> u32 {
        u32::from(self.0 & !Self::RESHAPED) << 1 | u32::from(self.is_reshaped())
    }

    pub(super) fn from_bits(bits: u32) -> Option<Self> {
        let paint = match (bits >> 1).checked_sub(1) {
            Some(index) => Some(MaterialId::new(index as usize)?),
            None => None,
        };
        Some(Self::new(paint, bits & 1 != 0))
    }

    /// The material that an edit gave the sample. With `None`, the world's rules of height, slope
    /// and depth choose its material.
    pub fn paint(self) -> Option<MaterialId> {
        (self.0 & !Self::RESHAPED).checked_sub(1).map(MaterialId)
    }

    /// Whether it has been inside a brush that can move the surface.
    pub fn is_reshaped(self) -> bool {
        self.0 & Self::RESHAPED != 0
    }
}

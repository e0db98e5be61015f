/// Red, green and blue light, each from 0 to 15, in one word so that all three spread together.
///
/// Each channel has four bits and, above them, a spare one that catches borrows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Light(pub(crate) u16);

impl Light {
    /// No light.
    pub const DARK: Self = Self(0);
    /// The brightest that a channel can be, and so the farthest in blocks that light goes.
    pub const BRIGHTEST: u8 = 15;
    const ONES: u16 = 1 | 1 << 5 | 1 << 10;
    const SPARES: u16 = Self::ONES << 4;

    /// Light with these channels, each cut off at 15.
    pub fn new(channels: [u8; 3]) -> Self {
        let [red, green, blue] = channels.map(|channel| u16::from(channel.min(Self::BRIGHTEST)));
        Self(red | green << 5 | blue << 10)
    }

    /// Its red, green and blue.
    pub fn channels(self) -> [u8; 3] {
        [0, 5, 10].map(|shift| (self.0 >> shift & 15) as u8)
    }

    /// The light one block further on: each channel less one, down to zero.
    #[must_use]
    pub fn dimmed(self) -> Self {
        let lit = ((self.0 | Self::SPARES) - Self::ONES) & Self::SPARES;
        Self(self.0 - (lit >> 4))
    }

    /// The brighter of the two in each channel.
    #[must_use]
    pub fn brightest(self, other: Self) -> Self {
        let no_dimmer = ((self.0 | Self::SPARES) - other.0) & Self::SPARES;
        let own = no_dimmer - (no_dimmer >> 4);
        Self(self.0 & own | other.0 & !own)
    }
}

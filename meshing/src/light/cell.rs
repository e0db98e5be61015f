use bytemuck::{Pod, Zeroable};

use super::Light;

/// All the light in one cell, as eight channels from 0 to 15 in one word, so that all spread together.
///
/// From the lowest four bits: the red, green and blue of lamps, and then the sky's light from overhead, and
/// from 45° up in the east, north, west and south.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Pod, Zeroable)]
#[repr(transparent)]
pub struct CellLight(u32);

/// A 1 in each byte.
const ONES: u64 = u64::MAX / 255;
/// The bit above each channel, which catches its borrows.
const SPARES: u64 = ONES << 4;

impl CellLight {
    /// No light.
    pub const DARK: Self = Self(0);
    /// The whole sky, and no lamp.
    pub const OPEN_SKY: Self = Self(u32::MAX << 12);

    /// Light with these channels, each cut off at 15.
    #[inline]
    pub fn new(lamps: Light, sky: [u8; 5]) -> Self {
        let channels = lamps.channels().into_iter().chain(sky).rev();
        Self(channels.fold(0, |word, channel| word << 4 | u32::from(channel.min(Light::BRIGHTEST))))
    }

    /// The light of lamps.
    #[inline]
    pub fn lamps(self) -> Light {
        Light::new([0, 1, 2].map(|channel| self.channel(channel)))
    }

    /// The sky's light from overhead, and from the east, north, west and south.
    #[inline]
    pub fn sky(self) -> [u8; 5] {
        [3, 4, 5, 6, 7].map(|channel| self.channel(channel))
    }

    /// The brightest of [`CellLight::sky`].
    #[inline]
    pub fn brightest_sky(self) -> u8 {
        self.sky().into_iter().fold(0, u8::max)
    }

    /// Each channel less `steps`, down to zero.
    #[must_use]
    #[inline]
    pub fn dimmed(self, steps: u8) -> Self {
        let less = (self.spread() | SPARES) - ONES * u64::from(steps.min(Light::BRIGHTEST));
        Self::gathered(less & unborrowed(less))
    }

    /// The brighter of the two in each channel.
    #[must_use]
    #[inline]
    pub fn brightest(self, other: Self) -> Self {
        let own = self.no_dimmer_than(other);
        Self(self.0 & own | other.0 & !own)
    }

    /// The darker of the two in each channel.
    #[must_use]
    #[inline]
    pub fn darkest(self, other: Self) -> Self {
        let own = other.no_dimmer_than(self);
        Self(self.0 & own | other.0 & !own)
    }

    #[inline]
    fn channel(self, channel: u32) -> u8 {
        (self.0 >> (4 * channel) & 15) as u8
    }

    /// All the bits of each channel that is at least as bright as that of `other`.
    #[inline]
    fn no_dimmer_than(self, other: Self) -> u32 {
        Self::gathered(unborrowed((self.spread() | SPARES) - other.spread())).0
    }

    /// A byte for each channel: the even ones, and then the odd.
    #[inline]
    fn spread(self) -> u64 {
        (u64::from(self.0) | u64::from(self.0) << 28) & (15 * ONES)
    }

    #[inline]
    fn gathered(bytes: u64) -> Self {
        Self(bytes as u32 | ((bytes >> 32) as u32) << 4)
    }
}

/// 15 in each byte of a `difference` that still has its spare bit, and otherwise 0.
#[inline]
fn unborrowed(difference: u64) -> u64 {
    let spares = difference & SPARES;
    spares - (spares >> 4)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_channels_dim_and_compare_as_eight_numbers_do() {
        let channels = |light: CellLight| [0, 1, 2, 3, 4, 5, 6, 7].map(|it| light.channel(it));
        let words = (0..2000_u32).map(|it| CellLight(it.wrapping_mul(0x9E37_79B9)));
        for ((a, b), steps) in words.clone().zip(words.skip(977)).zip((0..17).cycle()) {
            let each = |of: fn(u8, u8) -> u8| {
                std::array::from_fn(|it| of(channels(a)[it], channels(b)[it]))
            };
            assert_eq!(channels(a.brightest(b)), each(u8::max));
            assert_eq!(channels(a.darkest(b)), each(u8::min));
            assert_eq!(channels(a.dimmed(steps)), channels(a).map(|it| it.saturating_sub(steps)));
            assert_eq!(CellLight::new(a.lamps(), a.sky()), a);
        }
    }
}

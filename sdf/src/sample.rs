/// A field's value in cells of one level, as fixed point, clamped to three cells from zero.
///
/// Because of the clamp, a sample that is known to be far from the surface has a known value. Most
/// of a brick is therefore filled, exactly, without evaluating the field.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    bytemuck::Pod,
    bytemuck::Zeroable,
)]
#[repr(transparent)]
pub struct Sample(i16);

impl Sample {
    /// The number of cells from zero at which values are clamped.
    pub(crate) const CLAMP: f64 = 3.0;
    const PER_CELL: f64 = 8192.0;

    /// Air that is far from any surface.
    pub const AIR: Self = Self((Self::CLAMP * Self::PER_CELL) as i16);
    /// Solid that is far from any surface.
    pub const SOLID: Self = Self(-Self::AIR.0);

    /// Rounds down, so that a negative value stays solid however small it is. NaN is air.
    #[inline]
    pub fn from_cells(cells: f64) -> Self {
        // Adding this rounds to a whole number and leaves it in the low bits of the sum. The
        // compiler vectorises that, and does not vectorise a cast.
        const ROUNDER: f64 = (3_u64 << 51) as f64;
        let below = if cells < Self::CLAMP { cells } else { Self::CLAMP };
        let scaled = if below > -Self::CLAMP { below } else { -Self::CLAMP } * Self::PER_CELL;
        let nearest = scaled + ROUNDER;
        Self(nearest.to_bits() as i16 - i16::from(nearest - ROUNDER > scaled))
    }

    /// The value in cells.
    #[inline]
    pub fn cells(self) -> f64 {
        f64::from(self.0) / Self::PER_CELL
    }

    /// The value as saves hold it: 8,192ths of a cell, little-endian.
    #[doc(hidden)]
    #[inline]
    pub fn to_le_bytes(self) -> [u8; 2] {
        self.0.to_le_bytes()
    }

    /// The inverse of [`Sample::to_le_bytes`].
    #[doc(hidden)]
    #[inline]
    pub fn from_le_bytes(bytes: [u8; 2]) -> Self {
        Self(i16::from_le_bytes(bytes)).clamp(Self::SOLID, Self::AIR)
    }

    /// Whether the value is negative.
    #[inline]
    pub fn is_solid(self) -> bool {
        self.0 < 0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_negative_values_are_solid() {
        for air in [0.0, -0.0, 1e-7, 1e300, f64::INFINITY, f64::NAN] {
            assert!(!Sample::from_cells(air).is_solid(), "{air}");
        }
        for solid in [-1e-7, -1e-300, -1.0, f64::NEG_INFINITY] {
            assert!(Sample::from_cells(solid).is_solid(), "{solid}");
        }
        assert_eq!(Sample::from_cells(-9.0), Sample::SOLID);
        assert_eq!(Sample::from_cells(-1.25).cells(), -1.25);
    }
}

//! Fractal noise: octaves of gradient noise, each half the wavelength of the one before.
//!
//! May use `field`, `interval` and `lattice`.

mod gradient;
mod group;
mod octaves;
mod one_cell;

use glam::{DMat3, DQuat, DVec3};

use crate::field::{BATCH, Batch, Field, Points, single_point_methods};
use crate::interval::Interval;
use group::{GROUP, Group};
use octaves::{Octaves, Shape};

/// Noise settings that are out of range.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{setting} must be {allowed}, not {value:?}")]
#[non_exhaustive]
pub struct NoiseError {
    /// The name of the setting.
    pub setting: &'static str,
    /// The value that it was given.
    pub value: f64,
    allowed: &'static str,
}

impl NoiseError {
    pub(crate) fn check(
        setting: &'static str,
        value: f64,
        range: std::ops::RangeInclusive<f64>,
        allowed: &'static str,
    ) -> Result<(), Self> {
        if range.contains(&value) { Ok(()) } else { Err(Self { setting, value, allowed }) }
    }

    pub(crate) fn check_length(setting: &'static str, metres: f64) -> Result<(), Self> {
        Self::check(setting, metres, 1e-3..=1e12, "from 0.001 to 1e12 metres")
    }
}

/// Fractal noise in three dimensions, in metres. Use it as a height, a mask or a warp.
///
/// At the default gain it stays within about ± the amplitude, and is typically a quarter of it. Its
/// coordinates stay in `f64` until they are reduced to one cell, so it is as smooth at Earth's
/// radius as at the origin.
#[derive(Clone, Debug)]
pub struct Noise {
    settings: Settings,
    groups: Vec<Group>,
    /// For each number of octaves, the range of all the later ones, with the rounding error of all.
    later_ranges: Vec<Interval>,
    /// For each number of octaves, the most that their sum changes in a metre.
    slopes: Vec<f64>,
}

#[derive(Clone, Copy, Debug)]
struct Settings {
    shape: Shape,
    wavelength: f64,
    amplitude: f64,
    octaves: u32,
    gain: f64,
    seed: u64,
}

impl Noise {
    /// Smooth, hilly noise: fractional Brownian motion.
    ///
    /// `wavelength` and `amplitude` are those of the first octave, in metres.
    ///
    /// # Errors
    /// If a number is not finite, `wavelength` is not positive, or `octaves` is not from 1 to 32.
    pub fn fbm(wavelength: f64, amplitude: f64, octaves: u32) -> Result<Self, NoiseError> {
        NoiseError::check_length("wavelength", wavelength)?;
        NoiseError::check("amplitude", amplitude, -1e12..=1e12, "within ±1e12 metres")?;
        NoiseError::check("octaves", octaves.into(), 1.0..=32.0, "from 1 to 32")?;
        let shape = Shape::ROLLING;
        Ok(Self::build(Settings { shape, wavelength, amplitude, octaves, gain: 0.5, seed: 0 }))
    }

    /// Noise with sharp crests, for mountains.
    ///
    /// # Errors
    /// As for [`Noise::fbm`].
    pub fn ridged(wavelength: f64, amplitude: f64, octaves: u32) -> Result<Self, NoiseError> {
        let rolling = Self::fbm(wavelength, amplitude, octaves)?.settings;
        Ok(Self::build(Settings { shape: Shape::RIDGED, ..rolling }))
    }

    /// Sets each octave's amplitude as a share of the one before. The default is 0.5.
    ///
    /// # Errors
    /// If `gain` is not from 0 to 1.
    pub fn with_gain(self, gain: f64) -> Result<Self, NoiseError> {
        NoiseError::check("gain", gain, 0.0..=1.0, "from 0 to 1")?;
        Ok(Self::build(Settings { gain, ..self.settings }))
    }

    /// Chooses the pattern.
    #[must_use]
    pub fn with_seed(self, seed: u64) -> Self {
        Self::build(Settings { seed, ..self.settings })
    }

    /// An unrelated pattern for each `stream`, all of which follow from this one's seed.
    #[must_use]
    pub fn fork(self, stream: u64) -> Self {
        let seed = SplitMix(SplitMix(self.settings.seed).next() ^ stream).next();
        self.with_seed(seed)
    }

    fn build(settings: Settings) -> Self {
        let mut random = SplitMix(settings.seed);
        let turn = DQuat::from_array([(); 4].map(|()| random.next() as i64 as f64)).normalize();
        // The cells are turned so that they do not line up with voxels.
        let to_cells = DMat3::from_quat(turn) / settings.wavelength;
        let amplitudes =
            std::iter::successors(Some(settings.amplitude), |last| Some(last * settings.gain));
        let amplitudes: Vec<_> =
            amplitudes.take(settings.octaves as usize).map(|it| it as f32).collect();
        let (mut groups, mut rounding_error) = (Vec::new(), 0.0);
        for (first, amplitudes) in (0..).step_by(GROUP).zip(amplitudes.chunks(GROUP)) {
            let mut group =
                Group { to_cells: to_cells * f64::from(1_u32 << first), ..Group::default() };
            for (at, &amplitude) in amplitudes.iter().enumerate() {
                group.set(at, amplitude, [random.next(), random.next()]);
                // That of `f32` sums, and of fixed point, which loses a bit with each octave.
                rounding_error += f64::from(amplitude.abs()) * (4e-6 + 5e-7 * f64::from(1 << at));
            }
            groups.push(group);
        }
        let range_from = |first: usize| {
            let ranges =
                amplitudes[first..].iter().map(|&it| settings.shape.range() * f64::from(it));
            ranges.fold(Interval::around(0.0, rounding_error), |sum, range| sum + range)
        };
        let slope_of = |count: usize| {
            let in_cells =
                (0..count).map(|at| f64::from(amplitudes[at].abs()) * f64::from(1_u32 << at));
            in_cells.sum::<f64>() * settings.shape.steepest() / settings.wavelength
        };
        let counts = 0..=amplitudes.len();
        Self {
            settings,
            groups,
            later_ranges: counts.clone().map(range_from).collect(),
            slopes: counts.map(slope_of).collect(),
        }
    }

    /// The first octaves, for as long as `is_wanted` holds of their frequency, in units of the first one's.
    fn octaves_while(&self, is_wanted: impl Fn(f64) -> bool) -> Octaves<'_> {
        let is_wanted = |index: &u32| is_wanted(f64::from(1_u32 << index));
        let all = self.settings.octaves;
        let count = if is_wanted(&(all - 1)) {
            all as usize
        } else {
            (0..all).take_while(is_wanted).count()
        };
        Octaves { groups: &self.groups, count, shape: self.settings.shape }
    }
}

impl Field for Noise {
    single_point_methods!();

    fn distances(&self, points: &Points) -> Batch<f64> {
        self.octaves_while(|frequency| points.spacing * frequency <= self.settings.wavelength)
            .sum(points)
    }

    /// An octave whose wavelength is long compared with the box is bounded from its value and slope
    /// at the box's centre. A shorter one could take nearly any value in the box, so its whole
    /// range is used and it is not evaluated.
    fn bounds_around(&self, centers: &Points, half_size: DVec3) -> Batch<Interval> {
        /// The largest half-diagonal of a box, in cells of an octave, for which that octave is
        /// evaluated.
        const LARGEST_RADIUS: f64 = 0.22;
        /// Noise that is less steep than this, as continents are, and changes by less than this share of its amplitude in
        /// the box, is bounded from its value alone, which is much quicker.
        const GENTLE: f64 = 0.05;
        let radius = half_size.length() / self.settings.wavelength;
        let long = self.octaves_while(|frequency| radius * frequency < LARGEST_RADIUS);
        let unknown = self.later_ranges[long.count];
        if long.count == 0 {
            return [unknown; BATCH];
        }
        let reach = self.slopes[long.count] * half_size.length();
        if self.slopes[long.count] < GENTLE && reach < GENTLE * self.settings.amplitude.abs() {
            let middles = long.sum(centers);
            return centers.each(|i| unknown + Interval::around(middles[i], reach));
        }
        let [middles, reaches] = long.bound(centers, half_size);
        centers.each(|i| unknown + Interval::around(middles[i], reaches[i]))
    }
}

/// The SplitMix64 generator, which spreads one seed over many numbers.
pub(crate) struct SplitMix(pub(crate) u64);

impl SplitMix {
    #[inline]
    pub(crate) fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        mixed ^ (mixed >> 31)
    }
}

use glam::DVec3;

use super::sites::Site;
use crate::aabb::Aabb;
use crate::field::{BATCH, Batch, Field, Points};
use crate::interval::Interval;
use crate::noise::{Noise, NoiseError, SplitMix};

/// The range of a crater's height, from its floor to its rim, as multiples of its depth.
const PROFILE: Interval = Interval::new(-1.0, 0.25);
/// A crater's steepest slope, in units of its depth divided by its radius.
const STEEPEST_SLOPE: f64 = 2.5;
/// The distance from a crater's centre at which its rim has fallen to level ground, in radii.
const SKIRT: f64 = 1.5;
/// The radius of the widest crater, in wavelengths. With its skirt, it fills its cube.
const WIDEST: f64 = 0.5 / SKIRT;

/// Bowls with raised rims, as a height in metres. Each octave has four times as many, half as wide.
#[derive(Clone, Debug)]
pub struct Craters(Vec<Octave>);

#[derive(Clone, Debug)]
struct Octave {
    per_metre: f64,
    depth: f64,
    shift: DVec3,
    seed: u64,
}

impl Craters {
    /// Craters about `wavelength` apart and up to `depth` deep, in metres. Each octave is `gain`
    /// times as deep as the one before.
    ///
    /// # Errors
    /// As for [`Noise::fbm`] and [`Noise::with_gain`].
    pub fn new(
        wavelength: f64,
        depth: f64,
        octaves: u32,
        gain: f64,
        seed: u64,
    ) -> Result<Self, NoiseError> {
        Noise::fbm(wavelength, depth, octaves)?.with_gain(gain)?;
        let mut random = SplitMix(seed);
        let sizes =
            std::iter::successors(Some((1.0 / wavelength, depth)), |&(per_metre, depth)| {
                Some((per_metre * 2.0, depth * gain))
            });
        let octave = |(per_metre, depth)| {
            let seed = random.next();
            Octave { per_metre, depth, shift: Site::at(DVec3::ZERO, !seed).random_vector(0), seed }
        };
        Ok(Self(sizes.take(octaves as usize).map(octave).collect()))
    }
}

impl Octave {
    #[inline]
    fn height(&self, point: DVec3) -> f64 {
        let site = Site::at(point * self.per_metre + self.shift, self.seed);
        let size = 0.35 + 0.65 * site.random(3) * site.random(3);
        let center = site.random_vector(0) * (0.5 - 0.5 * size);
        let radii = site.within.distance(center) / (size * WIDEST);
        let to_plain = (SKIRT - radii).max(0.0);
        (1.25 * radii * radii - 1.0).min(to_plain * to_plain) * size * self.depth
    }
}

impl Field for Craters {
    fn distance(&self, point: DVec3) -> f64 {
        self.0.iter().map(|octave| octave.height(point)).sum()
    }

    fn distances(&self, points: &Points) -> Batch<f64> {
        // A sum starts from −0, so this has the same bits.
        let seen = self.0.iter().take_while(|octave| points.spacing * octave.per_metre <= WIDEST);
        seen.fold([-0.0; BATCH], |sums, octave| {
            points.each(
                #[inline(always)]
                |index| sums[index] + octave.height(points.get(index)),
            )
        })
    }

    fn bounds(&self, region: Aabb) -> Interval {
        let reach = region.half_size().length();
        self.0.iter().fold(Interval::default(), |sum, octave| {
            let (change, any) =
                (STEEPEST_SLOPE * reach * octave.per_metre / WIDEST, PROFILE * octave.depth);
            let near =
                || Interval::around(octave.height(region.center()), change * octave.depth.abs());
            sum + if change < 1.0 { near().intersection(any) } else { any }
        })
    }
}

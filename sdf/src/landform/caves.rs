use glam::DVec3;

use crate::field::{Batch, Field, Points, single_point_methods};
use crate::interval::Interval;
use crate::noise::{Noise, NoiseError};

/// Ground with winding tunnels in its top layer.
///
/// A tunnel runs along the curve on which two noises are both zero. A third noise, of longer
/// wavelength, pinches tunnels shut so that most ground has none. Away from a tunnel its value
/// grows with the square of the distance, so the ground's own value wins there, and the samples of
/// coarse levels are not disturbed.
#[derive(Clone, Debug)]
pub struct Caves<F> {
    ground: F,
    /// Two noises. Each is roughly the distance to its own zero surface, and tunnels run where
    /// those surfaces cross.
    sheets: [Noise; 2],
    /// Where positive, how far the walls have closed in.
    pinch: Noise,
    radius: f64,
    depth: f64,
}

impl<F> Caves<F> {
    /// Metres by which the walls close in for each metre below `depth`. It must be above 1, the
    /// rate at which the ground's value falls, or tunnels would affect the field at any depth.
    const CLOSING_RATE: f64 = 3.0;

    /// Bores tunnels of about `radius` that bend every `wavelength`, down to `depth` below the
    /// surface of `ground`. All are in metres.
    ///
    /// # Errors
    /// If a size is not a positive, finite number.
    pub fn new(
        ground: F,
        wavelength: f64,
        radius: f64,
        depth: f64,
        seed: u64,
    ) -> Result<Self, NoiseError> {
        NoiseError::check_length("wavelength", wavelength)?;
        NoiseError::check_length("radius", radius)?;
        NoiseError::check_length("depth", depth)?;
        let sheet = Noise::fbm(wavelength, wavelength, 3)?.with_gain(0.3)?;
        let pinch = Noise::fbm(wavelength * 5.0, radius * 8.0, 1)?;
        Ok(Self {
            ground,
            sheets: [0, 1].map(|stream| sheet.clone().with_seed(seed).fork(stream)),
            pinch: pinch.with_seed(seed).fork(2),
            radius,
            depth,
        })
    }

    /// The tunnel's value, negative inside it. `spread` is the squared distance from its centre
    /// line. The value rises with `spread` and `pinch`, and falls as `ground` rises.
    fn tunnel(&self, ground: f64, spread: f64, pinch: f64) -> f64 {
        let too_deep = (-ground - self.depth).max(0.0);
        (spread - self.radius * self.radius) / (2.0 * self.radius)
            + pinch.max(0.0)
            + too_deep * Self::CLOSING_RATE
    }

    /// Whether a tunnel could change any of these values of the ground.
    fn may_reach(&self, ground: Interval) -> bool {
        let changes = |ground: f64| -self.tunnel(ground, 0.0, 0.0) > ground;
        changes(ground.low.max(-self.depth).min(ground.high))
    }
}

impl<F: Field> Field for Caves<F> {
    single_point_methods!();

    fn distances(&self, points: &Points) -> Batch<f64> {
        let ground = self.ground.distances(points);
        if !ground[..points.len()].iter().any(|&value| self.may_reach(Interval::new(value, value)))
        {
            return ground;
        }
        let [a, b] = self.sheets.each_ref().map(|sheet| sheet.distances(points));
        let pinch = self.pinch.distances(points);
        points.each(|i| {
            let cave = -self.tunnel(ground[i], a[i] * a[i] + b[i] * b[i], pinch[i]);
            if cave > ground[i] { cave } else { ground[i] }
        })
    }

    fn bounds_around(&self, centers: &Points, half_size: DVec3) -> Batch<Interval> {
        let ground = self.ground.bounds_around(centers, half_size);
        if !ground[..centers.len()].iter().any(|&bounds| self.may_reach(bounds)) {
            return ground;
        }
        let [a, b] = self.sheets.each_ref().map(|sheet| sheet.bounds_around(centers, half_size));
        let pinch = self.pinch.bounds_around(centers, half_size);
        centers.each(|i| {
            let spread = a[i].squared() + b[i].squared();
            let low = -self.tunnel(ground[i].low, spread.high, pinch[i].high);
            let high = -self.tunnel(ground[i].high, spread.low, pinch[i].low);
            Interval::new(ground[i].low.max(low), ground[i].high.max(high))
        })
    }
}

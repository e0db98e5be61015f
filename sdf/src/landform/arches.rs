use glam::DVec3;

use super::sites::Site;
use crate::field::{Batch, Field, Points, single_point_methods};
use crate::interval::Interval;
use crate::noise::NoiseError;

/// The thickness of an arch, as a share of its radius.
const THICKNESS: f64 = 0.16;
/// The least distance from an arch's centre to the faces of its [`Site`]'s cube, in radii.
const CLEARANCE: f64 = 3.0;

/// Ground with rock arches standing on it.
///
/// An arch is an upright torus. The ground's own value serves as its vertical coordinate, so its
/// feet stand on the ground however uneven that is. As with [`Caves`](crate::Caves), its value
/// grows with the square of the distance, so it does not disturb the samples of coarse levels.
#[derive(Clone, Debug)]
pub struct Arches<F> {
    ground: F,
    planet_radius: Option<f64>,
    spacing: f64,
    radius: f64,
    seed: u64,
}

impl<F> Arches<F> {
    /// Raises arches of `radius`, about `spacing` apart, on a planet of `planet_radius` or else on
    /// a flat world. All are in metres.
    ///
    /// # Errors
    /// If a size is not a positive, finite number, or `spacing` is under eight times `radius`.
    pub fn new(
        ground: F,
        planet_radius: Option<f64>,
        spacing: f64,
        radius: f64,
        seed: u64,
    ) -> Result<Self, NoiseError> {
        NoiseError::check_length("radius", radius)?;
        NoiseError::check("spacing", spacing, 8.0 * radius..=1e12, "from 8 radii to 1e12 metres")?;
        Ok(Self { ground, planet_radius, spacing, radius, seed })
    }

    /// The point at height zero under `point`, and the up direction there.
    fn foot(&self, point: DVec3) -> (DVec3, DVec3) {
        match self.planet_radius {
            Some(radius) => (point.normalize_or(DVec3::Y) * radius, point.normalize_or(DVec3::Y)),
            None => (point.with_y(0.0), DVec3::Y),
        }
    }

    /// The cube that holds `foot`, and the horizontal offset from the centre of its arch to `foot`,
    /// in metres.
    fn site(&self, foot: DVec3, up: DVec3) -> (Site, DVec3) {
        let site = Site::at(foot / self.spacing, self.seed);
        let room = 0.5 * self.spacing - CLEARANCE * self.radius;
        let offset = site.within * self.spacing - site.random_vector(0) * room;
        (site, offset.reject_from_normalized(up))
    }

    /// The value of an arch, given the squared distance from the centre line of its tube.
    fn value(&self, squared: f64) -> f64 {
        let thickness = THICKNESS * self.radius;
        (squared - thickness * thickness) / (2.0 * thickness)
    }

    /// How far `site`'s point is inside the part of its cube where an arch may stand.
    fn inside(&self, site: &Site) -> f64 {
        (0.5 - site.within.abs().max_element()) * self.spacing - 1.5 * self.radius
    }

    fn with_arch(&self, point: DVec3, ground: f64) -> f64 {
        if self.value(square((ground - self.radius).max(0.0))) >= ground {
            return ground;
        }
        let (foot, up) = self.foot(point);
        let (site, offset) = self.site(foot, up);
        if offset.length_squared() >= square(CLEARANCE * self.radius) {
            return ground;
        }
        let facing = site.random_vector(3).reject_from_normalized(up).normalize_or_zero();
        let across = offset.dot(facing);
        let off_ring =
            ((offset - facing * across).length_squared() + ground * ground).sqrt() - self.radius;
        // On a planet an arch may lean out of its cube. It is cut short there, because points in
        // the next cube do not evaluate it.
        let outside = self.inside(&site).min(0.0);
        ground.min(self.value(off_ring * off_ring + across * across + outside * outside))
    }

    /// Whether an arch may change the value anywhere within `reach` of `center`.
    fn may_meet(&self, center: DVec3, reach: f64) -> bool {
        let length = center.length() - reach;
        let reach = self.planet_radius.map_or(reach, |radius| reach * radius / length);
        let (foot, up) = self.foot(center);
        let (site, offset) = self.site(foot, up);
        // A bound on how far the up direction turns across one cube, in radians.
        let lean = self.planet_radius.map_or(0.0, |radius| 4.0 * self.spacing / radius);
        (self.planet_radius.is_some() && length <= 0.0)
            || self.inside(&site) + 2.0 * self.radius < reach
            || offset.length() < reach * (1.0 + lean) + 2.0 * self.radius
    }
}

impl<F: Field> Field for Arches<F> {
    single_point_methods!();

    fn distances(&self, points: &Points) -> Batch<f64> {
        let ground = self.ground.distances(points);
        points.each(|i| self.with_arch(points.get(i), ground[i]))
    }

    fn bounds_around(&self, centers: &Points, half_size: DVec3) -> Batch<Interval> {
        let ground = self.ground.bounds_around(centers, half_size);
        centers.each(|i| {
            let lowest = self.value(square((ground[i].low - self.radius).max(0.0)));
            let matters =
                lowest < ground[i].low && self.may_meet(centers.get(i), half_size.length());
            Interval::new(if matters { lowest } else { ground[i].low }, ground[i].high)
        })
    }
}

fn square(value: f64) -> f64 {
    value * value
}

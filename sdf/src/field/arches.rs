use glam::DVec3;

use super::single_point_methods;
use super::sites::Site;
use crate::{Batch, Field, Interval, NoiseError, Points};

/// The thickness of an arch, as a share of its radius.
const THICKNESS: f64 = 0.16;
/// An arch's middle keeps this many radii from the faces of its cube.
const CLEARANCE: f64 = 3.0;

/// Ground with rock arches standing on it.
///
/// An arch is an upright ring whose height is the ground's own value, so its feet are on the ground
/// whatever that is like. As with [`Caves`](crate::Caves), its value grows with the square of the
/// distance, which leaves coarse levels alone.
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

    /// The place on the datum under `point`, and the way up there.
    fn foot(&self, point: DVec3) -> (DVec3, DVec3) {
        match self.planet_radius {
            Some(radius) => (point.normalize_or(DVec3::Y) * radius, point.normalize_or(DVec3::Y)),
            None => (point.with_y(0.0), DVec3::Y),
        }
    }

    /// The cube that holds `foot`, and the way to `foot` from the middle of its arch, in metres.
    fn site(&self, foot: DVec3, up: DVec3) -> (Site, DVec3) {
        let site = Site::at(foot / self.spacing, self.seed);
        let room = 0.5 * self.spacing - CLEARANCE * self.radius;
        let offset = site.within * self.spacing - site.random_vector(0) * room;
        (site, offset.reject_from_normalized(up))
    }

    /// The value of an arch, at the square of the distance from the line along its middle.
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
        // One that leans out of its cube on a planet is cut short, and so stays out of the next.
        let outside = self.inside(&site).min(0.0);
        ground.min(self.value(off_ring * off_ring + across * across + outside * outside))
    }

    /// Whether a ball can come near enough to an arch for that to matter.
    fn may_meet(&self, center: DVec3, reach: f64) -> bool {
        let length = center.length() - reach;
        let reach = self.planet_radius.map_or(reach, |radius| reach * radius / length);
        let (foot, up) = self.foot(center);
        let (site, offset) = self.site(foot, up);
        // Across a cube, the way up turns by this much.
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

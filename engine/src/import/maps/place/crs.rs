//! Coordinate systems, and the projections that can be undone. Saves depend on the results, bit for
//! bit, so all trigonometry is `libm`'s.

use glam::DVec2;
use libm::{asin, asinh, atan, atan2, atanh, cos, cosh, sin, sinh, sqrt};

use crate::base::EARTH_DEGREE;

/// The radius of the equator and the flattening, in WGS 84.
const EARTH: (f64, f64) = (6_378_137.0, 1.0 / 298.257_223_563);

/// How longitudes and latitudes become coordinates.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Method {
    /// The file does not say.
    Unstated,
    /// They are the coordinates.
    Degrees,
    Equirectangular,
    Mercator,
    TransverseMercator,
    /// A projection that is not undone, by its name. Its coordinates count as true lengths.
    Other(String),
}

impl std::fmt::Display for Method {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(match self {
            Self::Unstated => "not stated",
            Self::Degrees => "degrees",
            Self::Equirectangular => "equirectangular",
            Self::Mercator => "Mercator",
            Self::TransverseMercator => "transverse Mercator",
            Self::Other(name) => name,
        })
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Crs {
    pub(crate) method: Method,
    /// The degrees or metres in one unit of the file's coordinates.
    pub(crate) unit: f64,
    /// The radius of the body's equator in metres, if it is stated.
    pub(crate) radius: Option<f64>,
    pub(crate) flattening: f64,
    /// The degrees east at which longitudes start.
    pub(crate) prime_meridian: f64,
    /// The longitude and latitude of the projection's origin.
    pub(crate) origin: DVec2,
    /// The coordinates of that origin, in metres.
    pub(crate) false_origin: DVec2,
    pub(crate) scale: f64,
    /// The latitude at which a cylindrical projection has that scale.
    pub(crate) true_latitude: f64,
    /// Whether the axes point west and south.
    pub(crate) is_reversed: bool,
    /// The metres up in one unit of height, if it is stated.
    pub(crate) vertical_unit: Option<f64>,
}

impl Crs {
    pub(crate) fn new(method: Method) -> Self {
        Self {
            method,
            unit: 1.0,
            radius: None,
            flattening: EARTH.1,
            prime_meridian: 0.0,
            origin: DVec2::ZERO,
            false_origin: DVec2::ZERO,
            scale: 1.0,
            true_latitude: 0.0,
            is_reversed: false,
            vertical_unit: None,
        }
    }

    /// Makes it a zone of the Universal Transverse Mercator.
    pub(crate) fn set_utm(&mut self, zone: f64, is_south: bool) {
        self.method = Method::TransverseMercator;
        self.origin = DVec2::new(zone * 6.0 - 183.0, 0.0);
        self.false_origin = DVec2::new(5e5, if is_south { 1e7 } else { 0.0 });
        self.scale = 0.9996;
    }

    /// The metres in a degree of latitude. Every model of the Earth counts as the same sphere.
    pub(crate) fn degree(&self) -> f64 {
        let other_body = self.radius.filter(|radius| (radius / EARTH.0 - 1.0).abs() > 0.01);
        other_body.map_or(EARTH_DEGREE, f64::to_radians)
    }

    /// Whether longitudes and latitudes can be found from the coordinates.
    pub(crate) fn has_degrees(&self) -> bool {
        !matches!(self.method, Method::Unstated | Method::Other(_))
    }

    /// Whether the same coordinates, in metres or degrees, mean the same place in both.
    pub(crate) fn agrees_with(&self, other: &Self) -> bool {
        let numbers = |crs: &Self| (crs.origin, crs.false_origin, crs.scale, crs.true_latitude);
        let is_unstated = [self, other].iter().any(|crs| crs.method == Method::Unstated);
        match (&self.method, &other.method) {
            (Method::Degrees, Method::Degrees) => true,
            (Method::Degrees, _) | (_, Method::Degrees) => false,
            (own, others) => is_unstated || (own == others && numbers(self) == numbers(other)),
        }
    }

    /// The coordinates of a longitude and latitude.
    pub(crate) fn project(&self, degrees: DVec2) -> DVec2 {
        if self.method == Method::Degrees {
            return degrees;
        }
        let east = (degrees.x - self.origin.x - self.prime_meridian).to_radians();
        let start = self.unscaled(0.0, self.origin.y.to_radians());
        (self.unscaled(east, degrees.y.to_radians()) - start) * self.metres() + self.false_origin
    }

    /// The longitude and latitude of coordinates.
    pub(crate) fn unproject(&self, coordinates: DVec2) -> DVec2 {
        if self.method == Method::Degrees {
            return coordinates;
        }
        let start = self.unscaled(0.0, self.origin.y.to_radians());
        let on_sphere = |at: DVec2| match self.method {
            Method::Mercator => DVec2::new(at.x, atan(sinh(at.y))),
            Method::TransverseMercator => {
                DVec2::new(atan2(sinh(at.x), cos(at.y)), asin(sin(at.y) / cosh(at.x)))
            }
            _ => at,
        };
        // The answer for a sphere is near, and each round takes off most of its error.
        let wanted = on_sphere((coordinates - self.false_origin) / self.metres() + start);
        let radians =
            (0..8).fold(wanted, |at, _| at + wanted - on_sphere(self.unscaled(at.x, at.y)));
        DVec2::new(
            radians.x.to_degrees() + self.origin.x + self.prime_meridian,
            radians.y.to_degrees(),
        )
    }

    /// The metres in one unit of [`Crs::unscaled`].
    fn metres(&self) -> DVec2 {
        let (radius, latitude) =
            (self.radius.unwrap_or(EARTH.0) * self.scale, self.true_latitude.to_radians());
        let bulge = self.eccentricity() * sin(latitude);
        match self.method {
            Method::Equirectangular => DVec2::new(cos(latitude), 1.0) * radius,
            Method::Mercator => DVec2::splat(radius * cos(latitude) / sqrt(1.0 - bulge * bulge)),
            _ => DVec2::splat(radius),
        }
    }

    fn eccentricity(&self) -> f64 {
        sqrt(self.flattening * (2.0 - self.flattening))
    }

    /// The projection on a body of radius 1, of radians east of the origin and north of the equator.
    fn unscaled(&self, east: f64, north: f64) -> DVec2 {
        let eccentricity = self.eccentricity();
        let stretched = asinh(libm::tan(north)) - eccentricity * atanh(eccentricity * sin(north));
        match self.method {
            Method::Mercator => DVec2::new(east, stretched),
            Method::TransverseMercator => {
                // Krüger's series in the third flattening, which is good to a millimetre.
                let n = self.flattening / (2.0 - self.flattening);
                let along = atan2(sinh(stretched), cos(east));
                let across = atanh(sin(east) / cosh(stretched));
                let terms = [
                    (2.0, n * (0.5 + n * (-2.0 / 3.0 + n * 5.0 / 16.0))),
                    (4.0, n * n * (13.0 / 48.0 - n * 0.6)),
                    (6.0, n * n * n * 61.0 / 240.0),
                ];
                let sum = terms.iter().fold(DVec2::new(across, along), |sum, &(times, size)| {
                    let (x, y) = (times * across, times * along);
                    sum + size * DVec2::new(cos(y) * sinh(x), sin(y) * cosh(x))
                });
                sum * (1.0 + n * n / 4.0) / (1.0 + n)
            }
            _ => DVec2::new(east, north),
        }
    }
}

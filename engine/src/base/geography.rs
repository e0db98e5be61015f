//! Latitude, longitude, height and the way up.

use glam::{DVec2, DVec3};

/// The metres in a degree of latitude on Earth.
pub(crate) const EARTH_DEGREE: f64 = 111_195.0;

/// A latitude or longitude that is out of range.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum LatLonError {
    /// The latitude is not from −90 to 90.
    #[error("latitude must be from -90 to 90 degrees, not {0:?}")]
    Latitude(f64),
    /// The longitude is not from −180 to 360.
    #[error("longitude must be from -180 to 360 degrees, not {0:?}")]
    Longitude(f64),
}

/// A place on the map, in degrees north and east.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct LatLon {
    latitude: f64,
    longitude: f64,
}

impl LatLon {
    /// The place at these degrees. The longitude may be in −180..180 or in 0..360.
    ///
    /// # Errors
    /// If either is out of range.
    pub fn new(latitude: f64, longitude: f64) -> Result<Self, LatLonError> {
        if !(-90.0..=90.0).contains(&latitude) {
            return Err(LatLonError::Latitude(latitude));
        }
        if !(-180.0..=360.0).contains(&longitude) {
            return Err(LatLonError::Longitude(longitude));
        }
        Ok(Self {
            latitude,
            longitude: if longitude > 180.0 { longitude - 360.0 } else { longitude },
        })
    }

    /// The length in metres of a degree of longitude and of latitude at this place, on a body
    /// where one of latitude is `degree` metres long.
    pub(crate) fn metres_per_degree(self, degree: f64) -> DVec2 {
        DVec2::new(libm::cos(self.latitude.to_radians()).max(1e-3), 1.0) * degree
    }

    /// Degrees north of the equator.
    pub fn latitude(self) -> f64 {
        self.latitude
    }

    /// Degrees east, from −180 to 180.
    pub fn longitude(self) -> f64 {
        self.longitude
    }
}

/// The directions at a place. All are unit vectors.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Compass {
    /// Towards rising longitude.
    pub east: DVec3,
    /// Towards rising latitude.
    pub north: DVec3,
    /// Away from the ground.
    pub up: DVec3,
}

impl Compass {
    /// The direction of the sun at an `hour` from 0 to 24. Wherever the place is, the sun rises in
    /// the east at 6, stands 55° high in the south at 12, and sets in the west at 18.
    pub fn sun(self, hour: f64) -> DVec3 {
        let (west, noon) = ((hour - 12.0) * 15.0).to_radians().sin_cos();
        let (rise, run) = 55_f64.to_radians().sin_cos();
        (self.up * rise - self.north * run) * noon - self.east * west
    }
}

/// The smooth surface that heights are measured from.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Datum {
    /// A sphere round the origin.
    Sphere {
        /// Its radius in metres.
        radius: f64,
    },
    /// The plane Y = 0. East is +X, north is −Z, and a degree is as long as on Earth's equator.
    Flat,
    /// [`Datum::Flat`], with a map of part of a planet on it, whose latitudes and longitudes it takes.
    #[non_exhaustive]
    Tile {
        /// The place that is at the origin.
        center: LatLon,
        /// The metres in a degree of latitude, on the body that the map is of.
        degree: f64,
    },
}

impl Datum {
    /// The place at the origin of a flat world, and the metres in a degree of longitude and of
    /// latitude there.
    fn center(self) -> (LatLon, DVec2) {
        let (center, degree) = match self {
            Self::Tile { center, degree } => (center, degree),
            _ => (LatLon::default(), EARTH_DEGREE),
        };
        (center, center.metres_per_degree(degree))
    }

    /// A planet's radius in metres. A flat world has none.
    pub fn radius(self) -> Option<f64> {
        match self {
            Self::Sphere { radius } => Some(radius),
            Self::Flat | Self::Tile { .. } => None,
        }
    }

    /// The unit vector away from the ground at `point`.
    pub fn up(self, point: DVec3) -> DVec3 {
        match self {
            Self::Sphere { .. } => point.normalize_or(DVec3::Y),
            Self::Flat | Self::Tile { .. } => DVec3::Y,
        }
    }

    /// How far `point` is above the datum, in metres.
    pub fn height(self, point: DVec3) -> f64 {
        match self {
            Self::Sphere { radius } => point.length() - radius,
            Self::Flat | Self::Tile { .. } => point.y,
        }
    }

    /// The point `height` metres above the datum at `place`.
    pub fn position(self, place: LatLon, height: f64) -> DVec3 {
        let Compass { east, north, up } = self.compass(place);
        match self {
            Self::Sphere { radius } => up * (radius + height),
            Self::Flat | Self::Tile { .. } => {
                let (center, per_degree) = self.center();
                let eastward = place.longitude - center.longitude;
                let eastward = if eastward.abs() > 180.0 {
                    eastward - 360_f64.copysign(eastward)
                } else {
                    eastward
                };
                let metres = DVec2::new(eastward, place.latitude - center.latitude) * per_degree;
                east * metres.x + north * metres.y + up * height
            }
        }
    }

    /// The place that `point` is above or below.
    pub fn place(self, point: DVec3) -> LatLon {
        let (latitude, longitude) = match self {
            Self::Sphere { .. } => (
                point.y.atan2(point.x.hypot(point.z)).to_degrees(),
                point.x.atan2(point.z).to_degrees(),
            ),
            Self::Flat | Self::Tile { .. } => {
                let (center, per_degree) = self.center();
                let degrees = DVec2::new(point.x, -point.z) / per_degree;
                (center.latitude + degrees.y, center.longitude + degrees.x)
            }
        };
        LatLon { latitude: latitude.clamp(-90.0, 90.0), longitude: longitude.clamp(-180.0, 180.0) }
    }

    /// The directions at `place`. At a pole, they are those met by coming along its longitude.
    pub fn compass(self, place: LatLon) -> Compass {
        match self {
            Self::Sphere { .. } => {
                let (rise, run) = place.latitude.to_radians().sin_cos();
                let (x, z) = place.longitude.to_radians().sin_cos();
                let (up, east) = (DVec3::new(run * x, rise, run * z), DVec3::new(z, 0.0, -x));
                Compass { east, north: up.cross(east), up }
            }
            Self::Flat | Self::Tile { .. } => {
                Compass { east: DVec3::X, north: DVec3::NEG_Z, up: DVec3::Y }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_axes_are_the_pole_and_two_meridians() {
        let globe = Datum::Sphere { radius: 2.0 };
        for (latitude, longitude, axis) in [
            (90.0, 0.0, DVec3::Y),
            (0.0, 0.0, DVec3::Z),
            (0.0, 90.0, DVec3::X),
            (0.0, 270.0, DVec3::NEG_X),
        ] {
            let point = globe.position(LatLon::new(latitude, longitude).unwrap(), 1.0);
            assert!(point.abs_diff_eq(axis * 3.0, 1e-12), "{point}");
        }
    }

    #[test]
    fn places_survive_a_round_trip_and_compasses_point_the_right_way() {
        for datum in [
            Datum::Sphere { radius: 5e4 },
            Datum::Flat,
            Datum::Tile { center: LatLon::new(-34.0, -161.0).unwrap(), degree: 30_000.0 },
        ] {
            let place = LatLon::new(-33.0, 200.0).unwrap();
            let point = datum.position(place, 70.0);
            let (found, compass) = (datum.place(point), datum.compass(place));
            assert!((found.latitude() + 33.0).abs() + (found.longitude() + 160.0).abs() < 1e-9);
            assert!((datum.height(point) - 70.0).abs() < 1e-9);
            assert!(datum.place(point + compass.north).latitude() > found.latitude());
            assert!(datum.place(point + compass.east).longitude() > found.longitude());
            assert!(compass.east.cross(compass.north).abs_diff_eq(compass.up, 1e-12));
        }
    }
}

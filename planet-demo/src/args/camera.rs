//! The flags that place and aim the camera.

use anyhow::Context;
use clap::Args;
use glam::DVec3;
use terrella::{Camera, Datum, LatLon, World};

use super::values;

#[derive(Debug, Default, PartialEq, Args)]
#[command(next_help_heading = "Camera")]
pub(crate) struct CameraArgs {
    /// Degrees north and east, and metres above the ground there [default: in orbit]
    #[arg(long, value_name = "LAT,LON,HEIGHT", value_parser = values::place_and_height, allow_hyphen_values = true)]
    at: Option<(LatLon, f64)>,
    /// Degrees clockwise from north, and above level: -90 is straight down
    #[arg(long, value_name = "HEADING,PITCH", value_parser = values::numbers::<2>, allow_hyphen_values = true)]
    look: Option<[f64; 2]>,
    /// Metres from the planet's centre
    #[arg(long, value_name = "X,Y,Z", value_parser = values::point, allow_hyphen_values = true, conflicts_with = "at")]
    eye: Option<DVec3>,
    /// The point to look at [default with --eye: the origin]
    #[arg(long, value_name = "X,Y,Z", value_parser = values::point, allow_hyphen_values = true, conflicts_with = "look")]
    target: Option<DVec3>,
}

impl CameraArgs {
    pub(crate) fn at(place_and_height: (LatLon, f64)) -> Self {
        Self { at: Some(place_and_height), ..Self::default() }
    }

    /// Where the camera starts and the tour lands by default: the origin of a flat world, and
    /// 9° N 38° E on a planet, which is in Africa if the planet has Earth's map.
    pub(crate) fn default_place(datum: Datum) -> LatLon {
        if datum.radius().is_none() {
            datum.place(DVec3::ZERO)
        } else {
            LatLon::new(9.0, 38.0).unwrap_or_default()
        }
    }

    /// The default height: one that shows a whole planet, or a wide stretch of a flat world.
    pub(crate) fn orbit_height(world: &World) -> f64 {
        match world.datum() {
            Datum::Sphere { radius } => radius * 1.35,
            Datum::Tile { .. } => 30_000.0,
            _ => 300.0 * world.lattice().voxel_size(),
        }
    }

    /// A pitch in degrees that keeps the ground in view from `height`: a little below the horizon
    /// when low, and straight down from orbit.
    pub(crate) fn default_pitch(datum: Datum, height: f64) -> f64 {
        let dip = match datum {
            Datum::Sphere { radius } => (radius / (radius + height.max(0.0))).acos().to_degrees(),
            _ => 0.0,
        };
        -(12.0 + 1.3 * dip).min(90.0)
    }

    /// The camera that these flags describe in `world`.
    pub(crate) fn resolve(&self, world: &World) -> Camera {
        let datum = world.datum();
        let (place, eye) = match self.eye {
            Some(eye) => (datum.place(eye), eye),
            None => {
                let (place, height) =
                    self.at.unwrap_or((Self::default_place(datum), Self::orbit_height(world)));
                (place, ground_or_datum_at(world, place) + datum.compass(place).up * height)
            }
        };
        let compass = datum.compass(place);
        let target = self
            .target
            .or(self.eye.map(|_| DVec3::ZERO))
            .filter(|&target| self.look.is_none() && target != eye);
        if self.target == Some(eye) {
            log::warn!("--target is where the camera is, so it is not used");
        }
        if let Some(target) = target {
            // The trace of north puts north at the top when the view is straight up or down.
            Camera::new(eye, target - eye, compass.up + compass.north * 1e-6)
        } else {
            let [heading, pitch] =
                self.look.unwrap_or([0.0, Self::default_pitch(datum, world.distance(eye))]);
            Camera::facing(eye, compass, heading, pitch)
        }
    }
}

/// The first ground straight down from the sky at `place`. In a deep shaft, that may be beyond the
/// planet's centre.
pub(crate) fn ground_at(world: &World, place: LatLon) -> anyhow::Result<DVec3> {
    let beyond_the_centre = || {
        let down = world.datum().radius().map(|_| -world.datum().compass(place).up)?;
        Some(world.raycast(DVec3::ZERO, down, f64::INFINITY)?.position)
    };
    world.ground(place).or_else(beyond_the_centre).with_context(|| {
        format!(
            "there is no ground at {},{}: the vertical there meets none",
            place.latitude(),
            place.longitude()
        )
    })
}

/// What a height at `place` is counted from: the ground, or the datum where there is none.
pub(crate) fn ground_or_datum_at(world: &World, place: LatLon) -> DVec3 {
    ground_at(world, place).unwrap_or_else(|error| {
        log::warn!("{error}, so heights are counted from elevation 0");
        world.datum().position(place, 0.0)
    })
}

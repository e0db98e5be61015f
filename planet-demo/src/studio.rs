//! The terrain, and everything that the overlays and keys can change about how it is shown.

use std::collections::BTreeMap;
use std::time::Duration;

use glam::DVec3;
use terrella::render::DrawOptions;
use terrella::sdf::Level;
use terrella::{Camera, Progress, Terrain};

/// The sun stands still, and so do shadows, until the camera is this many degrees round the planet.
const SUN_SLACK: f64 = 5.0;

pub(crate) struct Studio {
    pub(crate) terrain: Terrain,
    pub(crate) options: DrawOptions,
    /// Where the shells stay centred, while the camera flies off to look at them.
    pub(crate) frozen_at: Option<DVec3>,
    pub(crate) hour: f64,
    /// Whether it is that hour wherever the camera goes. If not, the planet has a night side to fly to.
    pub(crate) sun_follows: bool,
    /// The way up at the place where it is that hour.
    sun_place: Option<DVec3>,
}

/// What one level has in the drawn surface.
#[derive(Default)]
pub(crate) struct Census {
    pub(crate) chunks: usize,
    pub(crate) vertices: usize,
}

impl Studio {
    pub(crate) fn new(terrain: Terrain) -> Self {
        let hour = terrain.world().hour();
        Self {
            terrain,
            options: DrawOptions::default(),
            frozen_at: None,
            hour,
            sun_follows: true,
            sun_place: None,
        }
    }

    pub(crate) fn viewer(&self, camera: &Camera) -> DVec3 {
        self.frozen_at.unwrap_or(camera.eye)
    }

    pub(crate) fn set_frozen(&mut self, frozen: bool, camera: &Camera) {
        self.frozen_at = frozen.then(|| self.viewer(camera));
    }

    pub(crate) fn update(&mut self, camera: &Camera, elapsed: Duration) -> Progress {
        self.aim_sun(camera);
        self.options.time += elapsed;
        self.terrain.update(self.viewer(camera), elapsed)
    }

    pub(crate) fn aim_sun(&mut self, camera: &Camera) {
        let datum = self.terrain.world().datum();
        let up = datum.up(camera.eye);
        let place = self.sun_place.get_or_insert(up);
        if self.sun_follows {
            *place = place
                .rotate_towards(up, (place.angle_between(up) - SUN_SLACK.to_radians()).max(0.0));
        }
        self.options.sun = Some(datum.compass(datum.place(*place)).sun(self.hour));
    }

    pub(crate) fn census(&self) -> BTreeMap<Level, Census> {
        let mut levels = BTreeMap::<_, Census>::new();
        for chunk in self.terrain.chunks() {
            let (level, mesh) = (levels.entry(chunk.key().level).or_default(), chunk.mesh());
            level.chunks += 1;
            level.vertices += mesh.smooth().map_or(0, |mesh| mesh.vertices().len());
            level.vertices += mesh.blocky().map_or(0, |mesh| 4 * mesh.quads().len());
        }
        levels
    }
}

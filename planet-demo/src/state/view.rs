//! The terrain, and everything that the overlays and keys can change about how it is shown.

use std::collections::BTreeMap;
use std::time::Duration;

use glam::DVec3;
use terrella::render::DrawOptions;
use terrella::sdf::Level;
use terrella::{Camera, Progress, Terrain, World};

use crate::args::EngineArgs;

/// How many degrees round the planet the camera can move before the sun follows it. This keeps
/// shadows still during local movement.
const SUN_DEAD_ZONE: f64 = 5.0;

pub(crate) struct ViewState {
    pub(crate) terrain: Terrain,
    pub(crate) options: DrawOptions,
    /// If set, the shells stay centred here, so that the camera can look at them from outside.
    pub(crate) frozen_at: Option<DVec3>,
    /// The time of day at `sun_place`, from 0 to 24.
    pub(crate) hour: f64,
    /// Whether `sun_place` follows the camera. If not, the sun is fixed and one can fly into night.
    pub(crate) sun_follows: bool,
    /// The place whose local time is `hour`, as its up vector. It starts at the camera.
    sun_place: Option<DVec3>,
}

/// How many chunks and vertices of one level are in the drawn surface.
#[derive(Default)]
pub(crate) struct LevelCounts {
    pub(crate) chunks: usize,
    pub(crate) vertices: usize,
}

impl ViewState {
    pub(crate) fn new(world: World, engine: &EngineArgs) -> anyhow::Result<Self> {
        let hour = engine.hour.unwrap_or(world.hour());
        Ok(Self {
            terrain: engine.terrain(world)?,
            options: DrawOptions::default(),
            frozen_at: None,
            hour,
            sun_follows: true,
            sun_place: None,
        })
    }

    /// The point that the shells are centred on: the camera's eye, unless they are frozen.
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

    /// Sets the sun's direction in `options` from the hour and the camera's place.
    pub(crate) fn aim_sun(&mut self, camera: &Camera) {
        let datum = self.terrain.world().datum();
        let up = datum.up(camera.eye);
        let place = self.sun_place.get_or_insert(up);
        if self.sun_follows {
            *place = place.rotate_towards(
                up,
                (place.angle_between(up) - SUN_DEAD_ZONE.to_radians()).max(0.0),
            );
        }
        self.options.sun = Some(datum.compass(datum.place(*place)).sun(self.hour));
    }

    pub(crate) fn level_counts(&self) -> BTreeMap<Level, LevelCounts> {
        let mut levels = BTreeMap::<_, LevelCounts>::new();
        for chunk in self.terrain.chunks() {
            let (level, mesh) = (levels.entry(chunk.key().level).or_default(), chunk.mesh());
            level.chunks += 1;
            level.vertices += mesh.smooth().map_or(0, |mesh| mesh.vertices().len());
            level.vertices += mesh.blocky().map_or(0, |mesh| 4 * mesh.quads().len());
        }
        levels
    }
}

//! The terrain, and everything that the overlays and keys can change about how it is shown.

use std::collections::BTreeMap;
use std::time::Duration;

use glam::DVec3;
use terrella::render::DrawOptions;
use terrella::sdf::Level;
use terrella::{Camera, Chunk, Pose, Progress, Terrain, World};

use crate::args::EngineArgs;

/// How many degrees round the planet the camera can move before the sun follows it. This keeps
/// shadows still during local movement.
const SUN_DEAD_ZONE: f64 = 5.0;

/// How fast the sun moves to its new place, after a flight to another world.
const SUN_DEGREES_A_SECOND: f64 = 45.0;

pub(crate) struct ViewState {
    pub(crate) terrain: Terrain,
    pub(crate) options: DrawOptions,
    /// If set, the shells stay centred here, so that the camera can look at them from outside.
    pub(crate) frozen_at: Option<DVec3>,
    /// The point of the ground that the cursor was last over, while chunks are inspected.
    pub(crate) pointed: Option<DVec3>,
    /// The time of day at `sun_place`, from 0 to 24.
    pub(crate) hour: f64,
    /// Whether `sun_place` follows the camera. If not, the sun is fixed and one can fly into night.
    pub(crate) sun_follows: bool,
    /// The place whose local time is `hour`, as its up vector. It starts at the camera.
    sun_place: Option<DVec3>,
    /// Where the sun is, while it is on its way from where another world had it.
    moving_sun: Option<DVec3>,
}

/// How much of one level is in the drawn surface.
#[derive(Default)]
pub(crate) struct LevelCounts {
    pub(crate) chunks: usize,
    pub(crate) vertices: usize,
    pub(crate) triangles: usize,
    /// How far from the viewer its farthest chunk ends, along any axis, in metres.
    pub(crate) reach: f64,
    /// Of the meshes.
    pub(crate) bytes: usize,
}

impl ViewState {
    pub(crate) fn new(world: World, engine: &EngineArgs) -> anyhow::Result<Self> {
        let hour = engine.hour.unwrap_or(world.hour());
        Ok(Self {
            terrain: engine.terrain(world)?,
            options: DrawOptions::default(),
            frozen_at: None,
            pointed: None,
            hour,
            sun_follows: true,
            sun_place: None,
            moving_sun: None,
        })
    }

    /// Takes over the look of `other`, in whose coordinates this world has that `pose`.
    pub(super) fn carry_on_from(&mut self, other: &mut Self, pose: Pose) {
        (other.frozen_at, other.options.blend) = (None, None);
        (self.options, self.hour, self.sun_follows) =
            (other.options, other.hour, other.sun_follows);
        (self.sun_place, self.moving_sun) =
            (None, other.options.sun.map(|sun| pose.rotation.inverse() * sun));
    }

    /// The point that the shells are centred on: the camera's eye, unless they are frozen.
    pub(crate) fn viewer(&self, camera: &Camera) -> DVec3 {
        self.frozen_at.unwrap_or(camera.eye)
    }

    pub(crate) fn set_frozen(&mut self, frozen: bool, camera: &Camera) {
        self.frozen_at = frozen.then(|| self.viewer(camera));
        self.options.blend = self.options.blend.filter(|_| frozen);
    }

    /// The chunks, as the options have them drawn.
    pub(crate) fn drawn(&self) -> impl Iterator<Item = Chunk<'_>> {
        let DrawOptions { blend, forced_level, morphing, rings, .. } = self.options;
        let scrubbed = blend.map(|blend| self.terrain.chunks_at_blend(blend));
        let forced = blend.is_none().then(|| self.terrain.chunks_at_level(forced_level));
        scrubbed.into_iter().flatten().chain(forced.into_iter().flatten()).map(move |chunk| {
            let stitch = if morphing { chunk.stitch() } else { chunk.stitch().without_morphing() };
            chunk.with_stitch(if rings { stitch } else { stitch.without_rings() })
        })
    }

    pub(crate) fn update(&mut self, camera: &Camera, elapsed: Duration) -> Progress {
        self.aim_sun(camera);
        if let (Some(moving), Some(aim)) = (self.moving_sun, &mut self.options.sun) {
            let moved = moving
                .rotate_towards(*aim, (SUN_DEGREES_A_SECOND * elapsed.as_secs_f64()).to_radians());
            self.moving_sun = (moved.distance(*aim) > 1e-4).then_some(moved);
            *aim = moved;
        }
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

    pub(crate) fn level_counts(&self, camera: &Camera) -> BTreeMap<Level, LevelCounts> {
        let mut levels = BTreeMap::<_, LevelCounts>::new();
        for chunk in self.drawn() {
            let (level, mesh) = (levels.entry(chunk.key().level).or_default(), chunk.mesh());
            let (bounds, viewer) =
                (self.terrain.world().lattice().chunk_bounds(chunk.key()), self.viewer(camera));
            level.reach =
                level.reach.max((viewer - bounds.min).max(bounds.max - viewer).max_element());
            level.chunks += 1;
            level.triangles += triangles(&chunk);
            level.bytes += mesh.size();
            level.vertices += mesh.smooth().map_or(0, |mesh| mesh.vertices().len());
            level.vertices += mesh.blocky().map_or(0, |mesh| 4 * mesh.quads().len());
        }
        levels
    }
}

/// How many triangles a chunk draws with its stitch.
pub(crate) fn triangles(chunk: &Chunk<'_>) -> usize {
    let (mesh, stitch) = (chunk.mesh(), &chunk.stitch());
    let smooth =
        mesh.smooth().into_iter().flat_map(|mesh| mesh.ranges(stitch)).map(|it| it.len() / 3);
    let blocky =
        mesh.blocky().into_iter().flat_map(|mesh| mesh.ranges(stitch)).map(|it| it.len() * 2);
    smooth.chain(blocky).sum()
}

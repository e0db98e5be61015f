//! What a game may ask about water and climate. The answers are for the untouched ground: edits
//! neither dam nor drain anything.

use glam::DVec3;

use super::World;
use crate::material::{Biome, Wetness};

/// The way that water leaves a place.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Drainage {
    /// The level unit vector downstream.
    pub direction: DVec3,
    /// A point a little way downstream, on the ground or the water. Asking again from there, and so
    /// on, follows a stream to its mouth.
    pub next: DVec3,
    /// About the area that drains through here, in square metres. Dry land counts for less.
    pub catchment: f64,
}

impl World {
    /// Its eroded land, for tests and benchmarks.
    #[doc(hidden)]
    pub fn land(&self) -> Option<&terrella_sdf::Land> {
        self.volume.land()
    }

    /// The height of the sea above the datum, if there is one.
    pub fn sea_level(&self) -> Option<f64> {
        self.scenery.sea.as_ref().map(|sea| sea.level)
    }

    /// The colour of the deep sea in sRGB, and how many metres one can see through it.
    pub fn sea_look(&self) -> Option<([u8; 3], f64)> {
        self.scenery.sea.as_ref().map(|sea| (sea.color, sea.clarity))
    }

    /// The height above the datum of the river, lake or sea that lies over the ground above or below
    /// `point`, or `None` if that ground is dry.
    ///
    /// ```
    /// use terrella::{LatLon, World};
    ///
    /// let world = World::from_toml("radius = 9000\n[sea]\nlevel = 5", "")?;
    /// let point = world.datum().position(LatLon::new(10.0, 20.0)?, 100.0);
    /// assert_eq!(world.water_level(point), Some(5.0));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn water_level(&self, point: DVec3) -> Option<f64> {
        let sea = self.sea_level();
        if !point.is_finite() {
            return None;
        }
        let Some(&[cover]) = self.volume.cover(&[point]).as_deref() else {
            let at = |level: f64| point + self.datum.up(point) * (level - self.datum.height(point));
            return sea.filter(|&level| self.volume.depths(&[at(level)]).all(|depth| depth < 0.0));
        };
        let inland = || (cover.depth > 0.0).then_some(cover.height + cover.depth);
        sea.filter(|&level| cover.height < level).or_else(inland)
    }

    /// The biome at `point`. Its height counts, so ask about a point on the ground.
    pub fn biome(&self, point: DVec3) -> Biome {
        let wetness = Wetness::under(&self.volume, &[point]).next().unwrap_or(Wetness::UNERODED);
        wetness.biome(self.materials.temperatures.at(self.datum, point, self.datum.height(point)))
    }

    /// The way that water leaves the ground above or below `point`. In a river, that is along its
    /// middle.
    ///
    /// `None` in the sea, in a lake away from the path of a river, at the bottom of a hollow, and in a
    /// world with no `[erosion]`.
    pub fn drainage(&self, point: DVec3) -> Option<Drainage> {
        let flow = self.volume.land().filter(|_| point.is_finite())?.flow(point)?;
        if self.water_level(point).is_some_and(|level| self.sea_level() == Some(level)) {
            return None;
        }
        let direction = (flow.to - flow.from).reject_from(self.datum.up(point)).try_normalize()?;
        Some(Drainage { direction, next: flow.to, catchment: flow.catchment })
    }
}

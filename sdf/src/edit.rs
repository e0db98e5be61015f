//! Changes to the terrain.

use glam::DVec3;

use crate::{Aabb, Brick, ChunkKey, Field, Lattice, Occupancy, Sample, Sphere};

/// An edit that cannot be applied.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum EditError {
    /// The radius is out of range.
    #[error("an edit's radius must be above 0 and at most {limit:?} metres, not {radius:?}")]
    Radius {
        /// The radius that was given.
        radius: f64,
        /// The largest that this world takes.
        limit: f64,
    },
    /// The edit is not inside the world.
    #[error("an edit must lie within {reach:?} metres of the origin on each axis, not at {center}")]
    Place {
        /// The middle of the edit.
        center: DVec3,
        /// How far the world reaches.
        reach: f64,
    },
}

/// How many edits a [`Volume`](crate::Volume) has had.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Revision(pub(crate) usize);

/// One change to the terrain.
#[derive(Clone, Debug, PartialEq)]
pub struct Edit {
    adds: bool,
    shape: Sphere,
}

impl Edit {
    /// Turns everything in `shape` to air.
    pub fn dig(shape: Sphere) -> Self {
        Self { adds: false, shape }
    }

    /// Turns everything in `shape` to solid.
    pub fn add(shape: Sphere) -> Self {
        Self { adds: true, shape }
    }

    pub(crate) fn check(&self, lattice: Lattice) -> Result<(), EditError> {
        let (Sphere { center, radius }, reach) = (self.shape, lattice.bounds().max.x);
        if !(radius > 0.0 && radius <= reach) {
            return Err(EditError::Radius { radius, limit: reach });
        }
        if !lattice.bounds().grown(-radius).contains(center) {
            return Err(EditError::Place { center, reach });
        }
        Ok(())
    }

    pub(crate) fn bounds(&self) -> Aabb {
        Aabb::around(self.shape.center, DVec3::splat(self.shape.radius))
    }

    /// The value at `point` after the edit, given the value before.
    pub(crate) fn apply_to_distance(&self, point: DVec3, before: f64) -> f64 {
        let shape = self.shape.distance(point);
        if self.adds { before.min(shape) } else { before.max(-shape) }
    }

    /// What `region` holds after the edit, given what it held before.
    pub(crate) fn apply_to_occupancy(&self, region: Aabb, before: Occupancy) -> Occupancy {
        let filling = if self.adds { Occupancy::Solid } else { Occupancy::Air };
        let shape = self.shape.bounds(region);
        if shape.high < 0.0 {
            filling
        } else if shape.low > 0.0 || before == filling {
            before
        } else {
            Occupancy::Mixed
        }
    }

    /// Changes the brick of chunk `key` to what sampling the edited field would give.
    pub(crate) fn apply_to_brick(&self, brick: &mut Brick, lattice: Lattice, key: ChunkKey) {
        let cell_size = lattice.cell_size(key.level);
        let first_sample = key.first_sample().as_dvec3();
        let reached = self.bounds().grown(Sample::REACH * cell_size);
        let local = |corner: DVec3| corner / cell_size - first_sample;
        for index in Brick::indices(
            local(reached.min).ceil().as_ivec3(),
            local(reached.max).floor().as_ivec3(),
        ) {
            let shape =
                self.shape.distance((first_sample + index.as_dvec3()) * cell_size) / cell_size;
            let sample = brick.at_mut(index);
            *sample = if self.adds {
                (*sample).min(Sample::from_cells(shape))
            } else {
                (*sample).max(Sample::from_cells(-shape))
            };
        }
    }
}

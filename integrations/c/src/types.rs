//! The plain values that several groups of functions share.

use terrella::glam::DVec3;
use terrella::sdf::{Aabb, ChunkKey, Level};

use crate::status::{Outcome, require};

/// A position or a direction.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C)]
#[expect(missing_docs, reason = "the fields are the axes")]
pub struct TerrellaVec3 {
    pub x: f64,
    pub y: f64,
    pub z: f64,
}

impl TerrellaVec3 {
    /// Checks the argument of this `name`.
    pub(crate) fn finite(self, name: &str) -> Outcome<DVec3> {
        let vector = DVec3::from(self);
        require(vector.is_finite(), format_args!("`{name}` is not finite")).map(|()| vector)
    }
}

/// Checks the arguments `min` and `max`.
pub(crate) fn region(min: TerrellaVec3, max: TerrellaVec3) -> Outcome<Aabb> {
    let (min, max) = (min.finite("min")?, max.finite("max")?);
    require(min.cmple(max).all(), "`min` is above `max` on some axis").map(|()| Aabb { min, max })
}

impl From<DVec3> for TerrellaVec3 {
    fn from(DVec3 { x, y, z }: DVec3) -> Self {
        Self { x, y, z }
    }
}

impl From<TerrellaVec3> for DVec3 {
    fn from(TerrellaVec3 { x, y, z }: TerrellaVec3) -> Self {
        Self { x, y, z }
    }
}

/// Names a chunk.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(C)]
pub struct TerrellaKey {
    /// Its level of detail. 0 is the finest, and each one up is twice as wide.
    pub level: u32,
    /// Its place, counted in chunks of that level.
    pub index: [i32; 3],
}

impl From<ChunkKey> for TerrellaKey {
    fn from(key: ChunkKey) -> Self {
        Self { level: key.level.0.into(), index: key.index.into() }
    }
}

impl TerrellaKey {
    /// For a key that the library gave out.
    pub(crate) fn chunk(self) -> ChunkKey {
        ChunkKey::new(Level(self.level as u8), self.index.into())
    }
}

//! Where samples and chunks lie.
//!
//! Sample `i` of level `L` is at `i · 2^L · voxel_size`, so a level's samples are the even samples
//! of the level below. Chunk `c` owns samples `32c..32c + 32` on each axis.

use std::fmt;

use glam::{DVec3, IVec3};

use crate::aabb::Aabb;
use crate::sample::Sample;

/// The number of cells along a chunk's edge.
pub const CHUNK_CELLS: i32 = 32;

/// A level of detail. Level 0 has cells of one voxel, and each level up doubles them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Level(pub u8);

impl Level {
    /// The level of single voxels.
    pub const FINEST: Self = Self(0);

    /// The number of voxels along one of this level's cells.
    #[inline]
    pub fn voxels_per_cell(self) -> f64 {
        f64::from_bits((1023 + u64::from(self.0)) << 52)
    }
}

impl fmt::Display for Level {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

/// The address of a chunk, and of the octree node that holds it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ChunkKey {
    /// The chunk's level of detail.
    pub level: Level,
    /// The chunk's place, counted in chunks of that level.
    pub index: IVec3,
}

impl ChunkKey {
    /// The chunk at `index` of `level`.
    pub const fn new(level: Level, index: IVec3) -> Self {
        Self { level, index }
    }

    /// The chunk of `level` that owns the sample with this index.
    #[inline]
    pub fn owning(level: Level, sample: IVec3) -> Self {
        Self::new(level, sample.div_euclid(IVec3::splat(CHUNK_CELLS)))
    }

    /// The chunk one level up that holds this one.
    #[must_use]
    #[inline]
    pub fn parent(self) -> Self {
        Self::new(Level(self.level.0.saturating_add(1)), self.index >> 1)
    }

    /// Which half of its parent this chunk is on each axis: 0 or 1.
    #[inline]
    pub fn octant(self) -> IVec3 {
        self.index & 1
    }

    /// The eight chunks one level down, X changing fastest. The finest level has none.
    #[inline]
    pub fn children(self) -> impl Iterator<Item = Self> + Clone {
        let level = Level(self.level.0.saturating_sub(1));
        let count = if self.level == Level::FINEST { 0 } else { 8 };
        (0..count).map(move |bits| Self::new(level, self.index * 2 + octant_from_bits(bits)))
    }

    /// The chunk of the same level that is `offset` chunks away.
    #[must_use]
    #[inline]
    pub fn neighbor(self, offset: IVec3) -> Self {
        Self::new(self.level, self.index + offset)
    }

    /// The index, in this chunk's level, of the first sample that it owns.
    #[inline]
    pub fn first_sample(self) -> IVec3 {
        self.index * CHUNK_CELLS
    }
}

/// The corner of a unit cube whose X, Y and Z are bits 0, 1 and 2 of `bits`.
#[inline]
pub(crate) fn octant_from_bits(bits: i32) -> IVec3 {
    IVec3::new(bits, bits >> 1, bits >> 2) & 1
}

/// Every index from `first` to `last`, X changing fastest.
pub fn indices_between(first: IVec3, last: IVec3) -> impl Iterator<Item = IVec3> {
    // Nested `flat_map`s compile to branches on their unused fields, which Valgrind reports to a game in C.
    let next = move |&IVec3 { x, y, z }: &IVec3| match (x < last.x, y < last.y) {
        (true, _) => Some(IVec3::new(x + 1, y, z)),
        (_, true) => Some(IVec3::new(first.x, y + 1, z)),
        _ => (z < last.z).then(|| IVec3::new(first.x, first.y, z + 1)),
    };
    std::iter::successors(first.cmple(last).all().then_some(first), next)
}

/// Trilinear interpolation at `point`, which is measured in cells. `corner` gives the value at a
/// whole index.
#[inline]
pub(crate) fn trilinear(point: DVec3, corner: impl Fn(IVec3) -> f64) -> f64 {
    let (first, t) = (point.floor().as_ivec3(), point - point.floor());
    let lerp = |low: f64, high: f64, t: f64| low + (high - low) * t;
    let at = |x, y, z| corner(first + IVec3::new(x, y, z));
    let edge = |y, z| lerp(at(0, y, z), at(1, y, z), t.x);
    let face = |z| lerp(edge(0, z), edge(1, z), t.y);
    lerp(face(0), face(1), t.z)
}

/// Where the samples of one chunk lie.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Grid {
    first_sample: DVec3,
    pub(crate) cell_size: f64,
}

impl Grid {
    /// The point that is `local` cells from the chunk's first sample.
    #[inline]
    pub(crate) fn position(self, local: DVec3) -> DVec3 {
        (self.first_sample + local) * self.cell_size
    }

    /// The first and last local index of the samples in `region`.
    pub(crate) fn samples_in(self, region: Aabb) -> (IVec3, IVec3) {
        let local = |corner: DVec3| corner / self.cell_size - self.first_sample;
        (local(region.min).ceil().as_ivec3(), local(region.max).floor().as_ivec3())
    }

    /// The sample that stores a field value of `metres` at this grid's level.
    #[inline]
    pub(crate) fn sample(self, metres: f64) -> Sample {
        Sample::from_cells(metres / self.cell_size)
    }
}

/// A lattice that cannot be built.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum LatticeError {
    /// The voxel size is out of range.
    #[error("voxel_size must be from 0.001 to 1000000 metres, not {0:?}")]
    VoxelSize(f64),
    /// The world has more voxels than a lattice can count.
    #[error(
        "a world that reaches {reach:?} m from its centre is too large for voxels of \
         {voxel_size:?} m; raise voxel_size or make the world smaller"
    )]
    #[non_exhaustive]
    TooLarge {
        /// How far the lattice was asked to reach, in metres.
        reach: f64,
        /// The voxel size that was asked for.
        voxel_size: f64,
    },
}

/// The grid of a world: its voxel size, and the cube that its eight root chunks fill.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Lattice {
    voxel_size: f64,
    root_level: Level,
}

impl Lattice {
    /// The highest root level at which the distance between any two voxels, margins included, fits
    /// in an `i32`.
    const HIGHEST_ROOT: u8 = 24;

    /// The smallest lattice whose root chunks cover `reach` metres each way from the origin.
    ///
    /// # Errors
    /// If `voxel_size` is out of range, or `reach` is over 2²⁹ voxels.
    pub fn new(voxel_size: f64, reach: f64) -> Result<Self, LatticeError> {
        if !(1e-3..=1e6).contains(&voxel_size) {
            return Err(LatticeError::VoxelSize(voxel_size));
        }
        (0..=Self::HIGHEST_ROOT)
            .map(|level| Self { voxel_size, root_level: Level(level) })
            .find(|lattice| lattice.chunk_size(lattice.root_level) >= reach)
            .ok_or(LatticeError::TooLarge { reach, voxel_size })
    }

    /// The edge of a level 0 cell, in metres.
    pub fn voxel_size(self) -> f64 {
        self.voxel_size
    }

    /// The coarsest level.
    pub fn root_level(self) -> Level {
        self.root_level
    }

    /// The eight coarsest chunks, which meet at the origin.
    pub fn roots(self) -> impl Iterator<Item = ChunkKey> + Clone {
        (0..8).map(move |bits| ChunkKey::new(self.root_level, octant_from_bits(bits) - 1))
    }

    /// The cube that the root chunks fill. There is no terrain outside it.
    pub fn bounds(self) -> Aabb {
        Aabb::around(DVec3::ZERO, DVec3::splat(self.chunk_size(self.root_level)))
    }

    /// The edge of a cell of `level`, in metres.
    #[inline]
    pub fn cell_size(self, level: Level) -> f64 {
        self.voxel_size * level.voxels_per_cell()
    }

    /// The edge of a chunk of `level`, in metres.
    #[inline]
    pub fn chunk_size(self, level: Level) -> f64 {
        self.cell_size(level) * f64::from(CHUNK_CELLS)
    }

    /// The space that a chunk fills.
    #[inline]
    pub fn chunk_bounds(self, key: ChunkKey) -> Aabb {
        let size = self.chunk_size(key.level);
        let index = key.index.as_dvec3();
        Aabb { min: index * size, max: (index + 1.0) * size }
    }

    pub(crate) fn grid(self, key: ChunkKey) -> Grid {
        Grid { first_sample: key.first_sample().as_dvec3(), cell_size: self.cell_size(key.level) }
    }

    /// The finest level whose cells are at least `size` metres.
    pub fn level_with_cells_of(self, size: f64) -> Level {
        (0..u8::MAX)
            .map(Level)
            .find(|&level| self.cell_size(level) >= size)
            .unwrap_or(self.root_level)
    }

    /// The chunk of `level` that holds `point`.
    pub fn chunk_at(self, level: Level, point: DVec3) -> ChunkKey {
        ChunkKey::new(level, (point / self.chunk_size(level)).floor().as_ivec3())
    }

    /// The chunks of `level` that overlap the part of `region` which lies in the lattice.
    #[doc(hidden)]
    pub fn chunks_in(self, level: Level, region: Aabb) -> impl Iterator<Item = ChunkKey> {
        let Aabb { min, max } = self.bounds();
        let [first, last] =
            [region.min, region.max].map(|it| self.chunk_at(level, it.clamp(min, max)).index);
        indices_between(first, last).map(move |index| ChunkKey::new(level, index))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn children_name_their_parent_on_both_sides_of_the_origin() {
        let key = ChunkKey::new(Level(3), IVec3::new(-1, 0, -7));
        assert_eq!(key.children().count(), 8);
        for child in key.children() {
            assert_eq!(child.parent(), key);
            assert_eq!(child.index, key.index * 2 + child.octant());
        }
        assert_eq!(ChunkKey::new(Level::FINEST, IVec3::ZERO).children().count(), 0);
    }

    #[test]
    fn the_root_is_the_first_level_that_covers_the_reach() {
        assert_eq!(Lattice::new(1.0, 1024.0).unwrap().root_level(), Level(5));
        assert_eq!(Lattice::new(1.0, 1025.0).unwrap().root_level(), Level(6));
        assert!(matches!(Lattice::new(1.0, 1e9), Err(LatticeError::TooLarge { .. })));
        assert!(matches!(Lattice::new(1.0, f64::NAN), Err(LatticeError::TooLarge { .. })));
        assert!(matches!(Lattice::new(f64::NAN, 1.0), Err(LatticeError::VoxelSize(_))));
    }
}

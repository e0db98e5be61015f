//! A model's voxels, and a field that has their shape. Saves depend on the field, bit for bit.

use glam::{DVec3, IVec3};
use terrella_sdf::{Aabb, Interval, indices_between};

use crate::base::Swatch;

pub(super) const MAX_VOXELS: i64 = 1 << 26;

/// Voxel `i` has its middle at the point `i`, with X east, Y north and Z up.
pub(super) struct Grid {
    pub(super) size: IVec3,
    /// X changes fastest. 0 is air, and any other is one more than an index in `colors`.
    pub(super) voxels: Vec<u8>,
    pub(super) colors: Vec<Swatch>,
    /// How full each block of 2, 4, 8 and more voxels is. Only an empty one is 0, and only a full one 255.
    blocks: Vec<(IVec3, Vec<u8>)>,
}

/// The number of voxels in a grid of `size`, if that is allowed.
pub(super) fn volume(size: [i64; 3]) -> Result<usize, String> {
    let count = size
        .into_iter()
        .try_fold(1_i64, |count, side| count.checked_mul(side).filter(|_| side > 0));
    let [x, y, z] = size;
    count.filter(|&count| count <= MAX_VOXELS).map(|count| count as usize).ok_or_else(|| {
        format!("the box round a model has from 1 to {MAX_VOXELS} voxels, not {x}×{y}×{z}")
    })
}

#[inline]
pub(super) fn offset(size: IVec3, index: IVec3) -> Option<usize> {
    index
        .as_uvec3()
        .cmplt(size.as_uvec3())
        .all()
        .then(|| (index.x + size.x * (index.y + size.y * index.z)) as usize)
}

/// The eight cells round `point`, each with its trilinear weight.
#[inline]
pub(super) fn corners(point: DVec3) -> [(IVec3, f64); 8] {
    let (first, within) = (point.floor().as_ivec3(), point - point.floor());
    std::array::from_fn(|bits| {
        let step = IVec3::splat(bits as i32) >> IVec3::new(0, 1, 2) & 1;
        (first.saturating_add(step), (1.0 - step.as_dvec3() - within).abs().element_product())
    })
}

impl Grid {
    pub(super) fn new(size: IVec3, voxels: Vec<u8>, colors: Vec<Swatch>) -> Self {
        let mut grid = Self { size, voxels, colors, blocks: Vec::new() };
        while grid.blocks.last().map_or(size, |(size, _)| *size).max_element() > 1 {
            let (level, size) =
                (grid.blocks.len(), (grid.blocks.last().map_or(size, |(size, _)| *size) + 1) / 2);
            let mut fullness = Vec::with_capacity(size.element_product() as usize);
            indices_between(IVec3::ZERO, size - 1).for_each(|block| {
                let part = |bits| {
                    u32::from(grid.fullness(
                        level,
                        block * 2 + (IVec3::splat(bits) >> IVec3::new(0, 1, 2) & 1),
                    ))
                };
                let sum: u32 = (0..8).map(part).sum();
                fullness.push((sum / 8).max(sum.min(1)) as u8);
            });
            grid.blocks.push((size, fullness));
        }
        grid
    }

    pub(super) fn voxel(&self, index: IVec3) -> u8 {
        offset(self.size, index).map_or(0, |at| self.voxels[at])
    }

    #[inline]
    fn fullness(&self, level: usize, block: IVec3) -> u8 {
        match level.checked_sub(1).map(|level| &self.blocks[level]) {
            None => 255 * u8::from(self.voxel(block) != 0),
            Some((size, fullness)) => offset(*size, block).map_or(0, |at| fullness[at]),
        }
    }

    /// Whether a block of `2^level` voxels has any that is solid.
    #[inline]
    pub(super) fn has_solid(&self, level: u32, block: IVec3) -> bool {
        self.fullness((level as usize).min(self.blocks.len()), block) != 0
    }

    /// Negative in the model, and roughly the distance to its surface in voxels. The distance is
    /// estimated from the finest level of `blocks` at which the cells round `point` are not all
    /// empty or all full.
    pub(super) fn distance(&self, point: DVec3) -> f64 {
        let mut sign = 0.0;
        for level in 0..=self.blocks.len() {
            let edge = f64::from(1 << level);
            let around = corners((point + 0.5) / edge - 0.5)
                .map(|(block, share)| (self.fullness(level, block), share));
            let emptiness = 1.0
                - around.iter().map(|&(fullness, share)| f64::from(fullness) * share).sum::<f64>()
                    / 127.5;
            if around.iter().all(|&(fullness, _)| fullness == if emptiness > 0.0 { 0 } else { 255 })
            {
                sign = emptiness.signum();
            } else {
                return if level == 0 {
                    0.5 * emptiness
                } else {
                    sign * edge * (0.25 + 0.6 * emptiness.abs())
                };
            }
        }
        point.distance(self.size.as_dvec3() / 2.0)
    }

    /// A range that holds [`Grid::distance`] in `region`.
    pub(super) fn bounds(&self, region: Aabb) -> Interval {
        // Where the voxels round a point are all alike, the value is at least this far from zero.
        const CLEAR: f64 = 0.5;
        let (first, last) = (region.min.floor().as_ivec3(), region.max.ceil().as_ivec3());
        let within = (first.max(IVec3::ZERO), last.min(self.size - 1));
        if self.all_have(0, within.0, within.1) {
            return Interval::new(CLEAR, f64::INFINITY);
        } else if within == (first, last) && self.all_have(255, first, last) {
            return Interval::new(f64::NEG_INFINITY, -CLEAR);
        } else if region.width() >= 2.0 {
            return Interval::new(f64::NEG_INFINITY, f64::INFINITY);
        }
        // Among mixed voxels the value is trilinear, so its extremes are at the corners of the
        // region's part of each cell. Once that nears `CLEAR`, it may leap on to any distance.
        let values = indices_between(first, last).map(|corner| {
            let around = corners(corner.as_dvec3().clamp(region.min, region.max));
            CLEAR - around.iter().filter(|it| self.voxel(it.0) != 0).map(|it| it.1).sum::<f64>()
        });
        let (low, high) =
            values.fold((CLEAR, -CLEAR), |(low, high), it| (low.min(it), high.max(it)));
        let leap = |value: f64, to: f64| {
            if value * to > CLEAR - 1e-6 { to * f64::INFINITY } else { value }
        };
        Interval::new(leap(low, -1.0) - 1e-6, leap(high, 1.0) + 1e-6)
    }

    /// Whether the blocks that cover the voxels from `first` to `last` all have this `fullness`.
    pub(super) fn all_have(&self, fullness: u8, first: IVec3, last: IVec3) -> bool {
        let width = last.saturating_sub(first).max_element().max(1) as u32;
        let level = (width.ilog2().saturating_sub(1) as usize).min(self.blocks.len());
        first.cmpgt(last).any()
            || indices_between(first >> level as i32, last >> level as i32)
                .all(|block| self.fullness(level, block) == fullness)
    }

    /// The index in `colors` of the solid voxel with the largest trilinear weight at `point`.
    pub(super) fn color_at(&self, point: DVec3) -> Option<usize> {
        let solid = corners(point).into_iter().filter(|&(index, _)| self.voxel(index) != 0);
        solid
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .map(|(index, _)| usize::from(self.voxel(index)) - 1)
    }
}

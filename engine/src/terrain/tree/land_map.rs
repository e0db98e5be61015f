//! What a chunk of eroded land keeps for shading, besides its mesh.

use bytemuck::{Pod, Zeroable};
use glam::{UVec2, Vec4};

/// A picture of the untouched land over or under a chunk, seen from above: its height, slope, water
/// and moisture. It is finer than the mesh. `land.wgsl` reads it.
#[derive(Debug)]
pub(crate) struct LandMap {
    pub(crate) header: LandMapHeader,
    /// Row by row: those of the chunk's own level, and then half as many each way for its parent's.
    pub(crate) texels: Box<[LandTexel]>,
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct LandMapHeader {
    /// Three planes, which take a point in cells from the chunk's first sample to homogeneous
    /// coordinates in texels.
    pub(crate) planes: [Vec4; 3],
    /// The texels of the chunk's own level. Both numbers are odd.
    pub(crate) size: UVec2,
    /// The metres that a height of 0 stands for, and those in each step.
    pub(crate) heights: [f32; 2],
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct LandTexel {
    pub(crate) height: u16,
    /// The depth of water in metres, which is negative on land.
    pub(crate) depth: half::f16,
    /// The slope along the first two planes' normals: its square root, with its sign, in 64ths.
    pub(crate) slope: [i8; 2],
    pub(crate) moisture: u8,
    /// The square root of the share that is covered by rivers too narrow to show.
    pub(crate) streams: u8,
}

impl LandMap {
    /// What is uploaded to a GPU.
    pub(crate) fn bytes(&self) -> [&[u8]; 2] {
        [bytemuck::bytes_of(&self.header), bytemuck::cast_slice(&self.texels)]
    }

    /// The total length of [`LandMap::bytes`].
    pub(crate) fn size(&self) -> usize {
        self.bytes().iter().map(|piece| piece.len()).sum()
    }
}

//! The light of lamps and of the sky, and whether the sea reaches a place, as meshes hold them beside their
//! vertices and quads. The engine works them out.
//!
//! May use nothing else in this crate.

mod cell;
mod lamps;

use std::collections::HashMap;

use bytemuck::{Pod, Zeroable};

pub use cell::CellLight;
pub use lamps::Light;

/// Whether the sea reaches a vertex.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Water {
    /// Its height alone says whether it is under the sea.
    #[default]
    ByHeight,
    /// The sea reaches it through a cave or a dug channel.
    Wet,
    /// The sea does not reach it. A triangle is dry if one vertex is, and none is [`Water::Wet`].
    Dry,
}

/// The light at a vertex and at its morph target, in three words: the [`CellLight`] of each, and then the
/// [`Water`] of each in two bits, as 0, 1 or 2.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Pod, Zeroable)]
#[repr(C)]
pub struct VertexLight {
    light: [CellLight; 2],
    water: u32,
}

impl VertexLight {
    /// That of a vertex under the open sky, with no lamp near.
    pub const OPEN: Self = Self { light: [CellLight::OPEN_SKY; 2], water: 0 };

    /// From the light and the water at the vertex, and then at its morph target.
    pub fn new(light: [CellLight; 2], water: [Water; 2]) -> Self {
        Self { light, water: water[0] as u32 | (water[1] as u32) << 2 }
    }

    /// The light at the vertex, and at its morph target.
    pub fn light(self) -> [CellLight; 2] {
        self.light
    }

    /// The water at the vertex, and at its morph target.
    pub fn water(self) -> [Water; 2] {
        [0, 2].map(|shift| match self.water >> shift & 3 {
            1 => Water::Wet,
            2 => Water::Dry,
            _ => Water::ByHeight,
        })
    }
}

/// The light at each vertex of a smooth mesh, or at the four corners of each quad of a blocky one. Under the open
/// sky it is empty, and takes no memory.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct MeshLight {
    palette: Vec<VertexLight>,
    indices: Vec<u16>,
}

impl MeshLight {
    /// The light at the vertex with this index, or at corner `index % 4` of quad `index / 4`.
    pub fn at(&self, index: usize) -> VertexLight {
        self.indices.get(index).map_or(VertexLight::OPEN, |&at| self.palette[usize::from(at)])
    }

    /// Whether all of the mesh has [`VertexLight::OPEN`].
    pub fn is_empty(&self) -> bool {
        self.indices.is_empty()
    }

    /// The bytes to upload beside the mesh: each different [`VertexLight`], and then a `u16` for each vertex or
    /// corner that says which it has.
    pub fn bytes(&self) -> [&[u8]; 2] {
        [bytemuck::cast_slice(&self.palette), bytemuck::cast_slice(&self.indices)]
    }

    /// The same light, for the sites at `indices`.
    pub(crate) fn rearranged(&self, indices: impl Iterator<Item = usize>) -> Self {
        indices.map(|index| self.at(index)).collect()
    }
}

/// A chunk has fewer than 2¹⁶ cells. Beyond so many different lights, the first stands in.
impl FromIterator<VertexLight> for MeshLight {
    fn from_iter<I: IntoIterator<Item = VertexLight>>(lights: I) -> Self {
        let (mut palette, mut known, mut last) = (Vec::new(), HashMap::new(), None);
        let index = |light: VertexLight| {
            // Most are the same as the one before.
            let index = last.filter(|&(last, _)| last == light).map(|(_, index)| index);
            let index = index.unwrap_or_else(|| {
                *known.entry(light).or_insert_with(|| {
                    palette.push(light);
                    u16::try_from(palette.len() - 1).unwrap_or(0)
                })
            });
            last = Some((light, index));
            index
        };
        let indices = lights.into_iter().map(index).collect();
        if palette == [VertexLight::OPEN] { Self::default() } else { Self { palette, indices } }
    }
}

//! The vertex attributes of chunks: those of a smooth vertex, and those of a chunk's detail tile.

use ash::vk::{self, Format, VertexInputAttributeDescription as Attribute};
use terrella_meshing::{Placement, Vertex};

use super::draw_list::ChunkData;

/// The bindings of a page's vertices, and of the frame's chunks, which advance with the instance.
pub(super) const VERTICES: u32 = 0;
pub(super) const CHUNKS: u32 = 1;

#[derive(Default)]
pub(super) struct VertexInput {
    bindings: Vec<vk::VertexInputBindingDescription>,
    attributes: Vec<Attribute>,
}

impl VertexInput {
    /// Adds the position and shading of a vertex in its own level, and then in its parent's.
    pub(super) fn add_vertices(&mut self) {
        self.bind::<Vertex>(VERTICES, vk::VertexInputRate::VERTEX);
        self.attributes.extend((0..4).map(|location| {
            let (format, offset) =
                [(Format::R16G16B16A16_UINT, 0), (Format::R32_UINT, 8)][location as usize % 2];
            let offset = offset + location / 2 * size_of::<Placement>() as u32;
            Attribute { location, binding: VERTICES, format, offset }
        }));
    }

    /// Adds `TileHeader` of `tiles.wgsl`.
    pub(super) fn add_tiles(&mut self) {
        self.bind::<ChunkData>(CHUNKS, vk::VertexInputRate::INSTANCE);
        self.attributes.extend((4..14).map(|location| Attribute {
            location,
            binding: CHUNKS,
            format: if matches!(location, 10 | 11) {
                Format::R32G32B32A32_UINT
            } else {
                Format::R32G32B32A32_SFLOAT
            },
            offset: std::mem::offset_of!(ChunkData, tile) as u32 + 16 * (location - 4),
        }));
    }

    fn bind<T>(&mut self, binding: u32, input_rate: vk::VertexInputRate) {
        self.bindings.push(vk::VertexInputBindingDescription {
            binding,
            stride: size_of::<T>() as u32,
            input_rate,
        });
    }

    pub(super) fn info(&self) -> vk::PipelineVertexInputStateCreateInfo<'_> {
        vk::PipelineVertexInputStateCreateInfo::default()
            .vertex_binding_descriptions(&self.bindings)
            .vertex_attribute_descriptions(&self.attributes)
    }
}

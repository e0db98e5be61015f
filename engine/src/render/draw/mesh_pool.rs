//! The GPU's copies of chunk meshes.
//!
//! Meshes share a few large device-local buffers, because making and freeing a buffer for each one
//! makes fast flight stutter.

use std::sync::Arc;

use ash::vk;
use gpu_allocator::MemoryLocation;
use hashbrown::HashMap;
use offset_allocator::{Allocation, Allocator};
use terrella_meshing::{BlockQuad, ChunkMesh, Vertex};

use super::sighting::Sighted;
use super::vertex_input::VERTICES;
use crate::render::vulkan::{
    Buffer, Commands, DescriptorSet, Gpu, HostBuffer, RenderError, Resource, ResourceState,
    SetLayout,
};
use crate::terrain::Chunk;
use crate::terrain::tiles::TileHeader;

/// Space is allocated in units of one vertex, so every mesh starts at a whole number of vertices,
/// and of block quads too.
const UNIT: usize = size_of::<Vertex>();
/// Shaders read a page in words of this many bytes.
const WORD: usize = 4;
/// 48 MiB. The largest mesh that a chunk can have is about 2 MiB.
const PAGE_UNITS: u32 = 1 << 21;

/// One of the large buffers that meshes share.
struct Page {
    buffer: Buffer,
    descriptors: DescriptorSet,
    allocator: Allocator,
}

/// Where a mesh is: its vertices, straight after them its indices, and then any material codes.
/// Any detail tile comes last.
struct Slot {
    /// Keeps the mesh alive, so that no other can have the same `mesh_id`.
    mesh: Arc<ChunkMesh>,
    page: usize,
    allocation: Allocation,
    /// The last frame on which the terrain had this mesh.
    last_frame: u64,
    /// The word of the page at which its tile starts, if it has one.
    tile: u32,
}

/// What a draw needs to find a mesh.
#[derive(Clone, Copy)]
pub(crate) struct MeshAddress {
    pub(crate) page: usize,
    pub(crate) first_vertex: u32,
    /// For a blocky mesh, its first quad.
    pub(crate) first_index: u32,
    /// `material_codes` of `Chunk` in `scene.wgsl`.
    pub(crate) material_codes: u32,
    /// All zeros if it has no tile.
    pub(crate) tile: TileHeader,
}

pub(crate) struct MeshPool {
    gpu: Arc<Gpu>,
    pages: Vec<Page>,
    slots: HashMap<(usize, bool), Slot>,
    frames_in_flight: u64,
}

/// A mesh is identified by its address in the CPU's memory, and is uploaded again if it gains a tile.
fn mesh_id(chunk: &Chunk<'_>) -> (usize, bool) {
    (Arc::as_ptr(chunk.mesh()).addr(), chunk.tile().is_some())
}

/// What is uploaded of a chunk. The last piece is its tile, which starts at a whole word.
fn pieces<'a>(chunk: &Chunk<'a>) -> [&'a [u8]; 5] {
    let mesh = chunk.mesh();
    let ([first, second], codes) = (mesh.bytes(), mesh.material_bytes());
    let tile = chunk.tile().map_or(&[][..], |tile| bytemuck::cast_slice(&tile.words));
    let padding = (mesh.size() + codes.len()).wrapping_neg().rem_euclid(WORD);
    [first, second, codes, &[0; WORD][..padding], tile]
}

impl MeshPool {
    pub(crate) fn new(gpu: &Arc<Gpu>, frames_in_flight: u64) -> Self {
        Self { gpu: gpu.clone(), pages: Vec::new(), slots: HashMap::new(), frames_in_flight }
    }

    /// Uploads the meshes that are new on this `frame`, and frees those that no frame in flight
    /// draws.
    pub(crate) fn sync(
        &mut self,
        chunks: &[Sighted<'_>],
        frame: u64,
        commands: &Commands,
        staging: &mut HostBuffer,
        page_layout: &SetLayout,
    ) -> Result<(), RenderError> {
        let mut new = Vec::new();
        for Sighted { chunk, .. } in chunks {
            match self.slots.get_mut(&mesh_id(chunk)) {
                Some(slot) => slot.last_frame = frame,
                // Another renderer may give it a tile at any moment, so its pieces are taken once.
                None => new.push((chunk.mesh(), pieces(chunk))),
            }
        }
        for (_, slot) in
            self.slots.extract_if(|_, slot| slot.last_frame + self.frames_in_flight <= frame)
        {
            self.pages[slot.page].allocator.free(slot.allocation);
        }

        let source = staging.write(new.iter().flat_map(|(_, pieces)| *pieces))?;
        if new.is_empty() {
            return Ok(());
        }
        commands.barrier(ResourceState::GRAPHICS_READ, ResourceState::COPY_DST);
        let mut src_offset = 0;
        for (mesh, pieces @ [.., tile]) in new {
            let size: usize = pieces.iter().map(|piece| piece.len()).sum();
            let (page, allocation) = self.allocate(size.div_ceil(UNIT) as u32, page_layout)?;
            let region = vk::BufferCopy {
                src_offset,
                dst_offset: u64::from(allocation.offset) * UNIT as u64,
                size: size as u64,
            };
            // SAFETY: both ranges lie in their buffers, and no frame in flight reads the
            // destination.
            unsafe {
                commands.device().cmd_copy_buffer(
                    commands.raw(),
                    source,
                    self.pages[page].buffer.raw(),
                    &[region],
                )
            }
            src_offset += region.size;
            self.slots.insert(
                (Arc::as_ptr(mesh).addr(), !tile.is_empty()),
                Slot {
                    mesh: mesh.clone(),
                    page,
                    allocation,
                    last_frame: frame,
                    tile: ((region.dst_offset as usize + size - tile.len()) / WORD) as u32,
                },
            );
        }
        commands.barrier(ResourceState::COPY_DST, ResourceState::GRAPHICS_READ);
        Ok(())
    }

    fn allocate(
        &mut self,
        units: u32,
        page_layout: &SetLayout,
    ) -> Result<(usize, Allocation), RenderError> {
        let in_page =
            |(index, page): (usize, &mut Page)| Some((index, page.allocator.allocate(units)?));
        if let Some(found) = self.pages.iter_mut().enumerate().find_map(in_page) {
            return Ok(found);
        }
        use vk::BufferUsageFlags as Flags;
        let usage = Flags::VERTEX_BUFFER
            | Flags::INDEX_BUFFER
            | Flags::STORAGE_BUFFER
            | Flags::TRANSFER_DST;
        let name = format!("mesh page {}", self.pages.len());
        let buffer = Buffer::new(
            &self.gpu,
            &name,
            PAGE_UNITS as usize * UNIT,
            usage,
            MemoryLocation::GpuOnly,
        )?;
        let mut descriptors = DescriptorSet::new(page_layout)?;
        descriptors.write(&[Resource::Buffer(buffer.raw())]);
        self.pages.push(Page {
            buffer,
            descriptors,
            allocator: Allocator::with_max_allocs(PAGE_UNITS, 1 << 14),
        });
        let found = self.pages.iter_mut().enumerate().next_back().and_then(in_page);
        found.ok_or_else(|| RenderError::Memory("a mesh is larger than a page".into()))
    }

    pub(crate) fn address(&self, chunk: &Chunk<'_>) -> Option<MeshAddress> {
        let slot = self.slots.get(&mesh_id(chunk))?;
        let first_vertex = slot.allocation.offset;
        let start = first_vertex as usize * UNIT;
        let (first_index, codes_before) = match &*slot.mesh {
            ChunkMesh::Smooth(_) => {
                ((start + slot.mesh.bytes()[0].len()) / size_of::<u16>(), 2 * first_vertex as usize)
            }
            _ => (start / size_of::<BlockQuad>(), start / size_of::<BlockQuad>()),
        };
        let material_codes = match slot.mesh.material_bytes() {
            [] => 0,
            _ => (start + slot.mesh.size()) / size_of::<u16>() - codes_before,
        };
        Some(MeshAddress {
            page: slot.page,
            first_vertex,
            first_index: first_index as u32,
            material_codes: material_codes as u32,
            tile: chunk.tile().map(|tile| tile.header.starting_at(slot.tile)).unwrap_or_default(),
        })
    }

    /// Binds a page as the vertex and index buffer of smooth meshes. Returns the descriptor set
    /// through which shaders read quads and material codes from it.
    pub(crate) fn bind_page(&self, commands: &Commands, page: usize) -> vk::DescriptorSet {
        let buffer = self.pages[page].buffer.raw();
        // SAFETY: pages last as long as the renderer.
        unsafe {
            commands.device().cmd_bind_vertex_buffers(commands.raw(), VERTICES, &[buffer], &[0]);
            commands.device().cmd_bind_index_buffer(
                commands.raw(),
                buffer,
                0,
                vk::IndexType::UINT16,
            );
        }
        self.pages[page].descriptors.raw()
    }

    /// The bytes that the meshes take.
    pub(crate) fn bytes(&self) -> usize {
        let used = |page: &Page| PAGE_UNITS - page.allocator.storage_report().total_free_space;
        self.pages.iter().map(|page| used(page) as usize * UNIT).sum()
    }
}

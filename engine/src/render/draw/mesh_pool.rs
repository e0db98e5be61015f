//! The GPU's copies of the meshes of chunks and objects.
//!
//! Meshes share a few large device-local buffers, because making and freeing a buffer for each one
//! makes fast flight stutter.

use std::ops::Range;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use ash::vk;
use gpu_allocator::MemoryLocation;
use hashbrown::{HashMap, HashSet};
use offset_allocator::{Allocation, Allocator};
use terrella_meshing::{BlockQuad, ChunkMesh, Vertex};

use super::object::{ObjectPart, ObjectVertex};
use super::vertex_input::VERTICES;
use crate::render::vulkan::{
    Buffer, Commands, DescriptorSet, Gpu, HostBuffer, RenderError, Resource, ResourceState,
    SetLayout,
};
use crate::terrain::Chunk;
use crate::terrain::tiles::TileHeader;

/// Whatever holds a mesh's data. The bounds keep the auto traits of the public `TerrainPass`.
type Owner = Arc<dyn RefUnwindSafe + Send + Sync>;

/// Space is allocated in units of one vertex, so every mesh starts at a whole number of vertices,
/// and of block quads too.
const UNIT: usize = size_of::<Vertex>();
/// Shaders read a page in words of this many bytes.
const WORD: usize = 4;
const _: () = assert!(size_of::<ObjectVertex>() == UNIT);
/// 48 MiB. The largest mesh that a chunk can have is about 2 MiB.
const PAGE_UNITS: u32 = 1 << 21;

/// One of the large buffers that meshes share.
struct Page {
    buffer: Buffer,
    descriptors: DescriptorSet,
    allocator: Allocator,
}

/// A mesh is identified by its address in the CPU's memory, and is uploaded again if it gains a tile.
type MeshId = (usize, bool);

/// The lists that a mesh may have: its vertices or quads, its indices, its material codes, its different lights,
/// their indices, its creases and its detail tile.
const LISTS: usize = 7;

/// A mesh that a frame may draw.
pub(crate) struct Upload<'a> {
    owner: Owner,
    lists: [&'a [u8]; LISTS],
}

impl<'a> Upload<'a> {
    pub(crate) fn of_chunk(chunk: &Chunk<'a>) -> Self {
        let mesh = chunk.mesh();
        let ([vertices, indices], [palette, lights]) = (mesh.bytes(), mesh.light().bytes());
        let creases = mesh.smooth().map_or(&[][..], |mesh| mesh.creases());
        let tile = chunk.tile().map_or(&[][..], |tile| bytemuck::cast_slice(&tile.words));
        Self {
            owner: mesh.clone(),
            lists: [vertices, indices, mesh.material_bytes(), palette, lights, creases, tile],
        }
    }

    pub(crate) fn of_object(part: &'a ObjectPart) -> Self {
        let mut lists = [&[][..]; LISTS];
        lists[0] = bytemuck::cast_slice(part);
        Self { owner: part.clone(), lists }
    }

    fn id(&self) -> MeshId {
        (Arc::as_ptr(&self.owner).addr(), !self.lists[LISTS - 1].is_empty())
    }

    /// Each list, and then the zeros that make it whole words.
    fn padded(&self) -> [[&'a [u8]; 2]; LISTS] {
        self.lists.map(|list| [list, &[0; WORD][..list.len().wrapping_neg().rem_euclid(WORD)]])
    }
}

/// Where a mesh is.
struct Slot {
    /// Keeps the mesh alive, so that no other can have the same [`MeshId`].
    _owner: Owner,
    page: usize,
    allocation: Allocation,
    /// The last frame that had this mesh.
    last_frame: u64,
    /// The byte of the page at which each list starts, or 0 if it is empty.
    starts: [u32; LISTS],
}

/// What a draw needs to find a mesh.
#[derive(Clone, Copy)]
pub(crate) struct MeshAddress {
    pub(crate) page: usize,
    pub(crate) first_vertex: u32,
    /// For a blocky mesh, its first quad.
    pub(crate) first_index: u32,
    /// The four words of `Chunk` in `scene.wgsl` from `material_codes` on.
    pub(crate) side_lists: [u32; 4],
    /// All zeros if it has no tile.
    pub(crate) tile: TileHeader,
}

pub(crate) struct MeshPool {
    gpu: Arc<Gpu>,
    pages: Vec<Page>,
    slots: HashMap<MeshId, Slot>,
    frames_in_flight: u64,
}

impl MeshPool {
    pub(crate) fn new(gpu: &Arc<Gpu>, frames_in_flight: u64) -> Self {
        Self { gpu: gpu.clone(), pages: Vec::new(), slots: HashMap::new(), frames_in_flight }
    }

    /// Uploads the meshes that are new on this `frame`, and frees those that no frame in flight
    /// draws.
    pub(crate) fn sync<'a>(
        &mut self,
        meshes: impl Iterator<Item = Upload<'a>>,
        frame: u64,
        commands: &Commands,
        staging: &mut HostBuffer,
        page_layout: &SetLayout,
    ) -> Result<(), RenderError> {
        let mut new = Vec::new();
        for mesh in meshes {
            match self.slots.get_mut(&mesh.id()) {
                Some(slot) => slot.last_frame = frame,
                None => new.push(mesh),
            }
        }
        // Objects may share a mesh.
        let mut ids = HashSet::new();
        new.retain(|mesh| ids.insert(mesh.id()));
        for (_, slot) in
            self.slots.extract_if(|_, slot| slot.last_frame + self.frames_in_flight <= frame)
        {
            self.pages[slot.page].allocator.free(slot.allocation);
        }

        let source = staging.write(new.iter().flat_map(Upload::padded).flatten())?;
        if new.is_empty() {
            return Ok(());
        }
        commands.barrier(ResourceState::GRAPHICS_READ, ResourceState::COPY_DST);
        let mut src_offset = 0;
        for mesh in new {
            let sizes = mesh.padded().map(|[list, zeros]| list.len() + zeros.len());
            let size: usize = sizes.iter().sum();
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
            let mut next = region.dst_offset as u32;
            let starts = sizes.map(|size| {
                next += size as u32;
                if size == 0 { 0 } else { next - size as u32 }
            });
            self.slots.insert(
                mesh.id(),
                Slot { _owner: mesh.owner, page, allocation, last_frame: frame, starts },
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
        let (mesh, tile) = (chunk.mesh(), chunk.tile());
        let slot = self.slots.get(&(Arc::as_ptr(mesh).addr(), tile.is_some()))?;
        let [start, indices, codes, palette, lights, creases, tile_start] = slot.starts;
        let (first_vertex, first_quad) =
            (slot.allocation.offset, start / size_of::<BlockQuad>() as u32);
        let (first_index, [codes_before, lights_before]) = match **mesh {
            ChunkMesh::Smooth(_) => (indices / 2, [2 * first_vertex, first_vertex]),
            _ => (first_quad, [first_quad, 4 * first_quad]),
        };
        Some(MeshAddress {
            page: slot.page,
            first_vertex,
            first_index,
            side_lists: [
                (codes / 2).saturating_sub(codes_before),
                (lights / 2).saturating_sub(lights_before),
                creases.saturating_sub(first_vertex),
                palette / WORD as u32,
            ],
            tile: tile
                .map(|tile| tile.header.starting_at(tile_start / WORD as u32))
                .unwrap_or_default(),
        })
    }

    /// The page that has a part of an object's mesh, and its vertices there.
    pub(crate) fn vertices_of(&self, part: &ObjectPart) -> Option<(usize, Range<u32>)> {
        let Slot { page, allocation, .. } = self.slots.get(&(Arc::as_ptr(part).addr(), false))?;
        Some((*page, allocation.offset..allocation.offset + part.len() as u32))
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

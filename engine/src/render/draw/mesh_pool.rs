//! The GPU's copies of the meshes of chunks and objects.
//!
//! Meshes share a few large device-local buffers, because making and freeing a buffer for each one
//! makes fast flight stutter.

use std::collections::VecDeque;
use std::ops::Range;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use ash::vk;
use gpu_allocator::MemoryLocation;
use hashbrown::HashMap;
use offset_allocator::{Allocation, Allocator};
use terrella_meshing::{BlockQuad, ChunkMesh, Vertex};

use super::object::{ObjectPart, ObjectVertex};
use super::sighting::Sighted;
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

/// The lists that a mesh may have: its vertices or quads, its indices, its material codes, its different lights,
/// their indices, its creases and its detail tile.
const LISTS: usize = 7;

/// A mesh that a frame may draw.
pub(crate) struct Upload<'a> {
    owner: Owner,
    lists: [&'a [u8]; LISTS],
}

impl<'a> Upload<'a> {
    fn of_chunk(chunk: &Chunk<'a>) -> Self {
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

    /// A mesh is identified by its address in the CPU's memory.
    fn id(&self) -> usize {
        Arc::as_ptr(&self.owner).addr()
    }

    /// Each list, and then the zeros that make it whole words.
    fn padded(&self) -> [[&'a [u8]; 2]; LISTS] {
        self.lists.map(|list| [list, &[0; WORD][..list.len().wrapping_neg().rem_euclid(WORD)]])
    }
}

/// Where a mesh is.
struct Room {
    /// Keeps the mesh alive, so that no other can have its address.
    _owner: Owner,
    page: usize,
    allocation: Allocation,
    /// The byte of the page at which each list starts, or 0 if it is empty.
    starts: [u32; LISTS],
}

/// What each frame must know of a chunk's copy. It is small, so that all can be gone through quickly.
#[derive(Clone, Copy, Default)]
struct Resident {
    /// [`Upload::id`], or 0 for none.
    id: usize,
    /// Whether its chunk may yet gain a tile, and so need uploading again.
    awaits_tile: bool,
    has_gained_tile: bool,
    has_edited_tile: bool,
    is_drawn: bool,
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

impl MeshAddress {
    fn of(chunk: &Chunk<'_>, room: &Room) -> Self {
        let [start, indices, codes, palette, lights, creases, tile_start] = room.starts;
        let (first_vertex, first_quad) =
            (room.allocation.offset, start / size_of::<BlockQuad>() as u32);
        let (first_index, [codes_before, lights_before]) = match **chunk.mesh() {
            ChunkMesh::Smooth(_) => (indices / 2, [2 * first_vertex, first_vertex]),
            _ => (first_quad, [first_quad, 4 * first_quad]),
        };
        Self {
            page: room.page,
            first_vertex,
            first_index,
            side_lists: [
                (codes / 2).saturating_sub(codes_before),
                (lights / 2).saturating_sub(lights_before),
                creases.saturating_sub(first_vertex),
                palette / WORD as u32,
            ],
            tile: chunk
                .tile()
                .map(|tile| tile.header.starting_at(tile_start / WORD as u32))
                .unwrap_or_default(),
        }
    }
}

pub(crate) struct MeshPool {
    gpu: Arc<Gpu>,
    pages: Vec<Page>,
    /// By the slots of the last frame's chunks.
    residents: Vec<Resident>,
    chunks: Vec<Option<(MeshAddress, Room)>>,
    /// The parts of the last frame's objects, by [`Upload::id`].
    objects: HashMap<usize, Room>,
    /// Those that are no longer drawn, oldest first, each with the first frame that lacked it.
    left: VecDeque<(u64, Room)>,
    frames_in_flight: u64,
}

impl MeshPool {
    pub(crate) fn new(gpu: &Arc<Gpu>, frames_in_flight: u64) -> Self {
        let (residents, chunks, objects, left) = Default::default();
        Self {
            gpu: gpu.clone(),
            pages: Vec::new(),
            residents,
            chunks,
            objects,
            left,
            frames_in_flight,
        }
    }

    /// Uploads the meshes that are new on this `frame`, and frees those that no frame in flight
    /// draws.
    pub(crate) fn sync<'a>(
        &mut self,
        (chunks, objects): (&[Sighted<'a>], impl Iterator<Item = Upload<'a>>),
        frame: u64,
        commands: &Commands,
        staging: &mut HostBuffer,
        page_layout: &SetLayout,
    ) -> Result<(), RenderError> {
        let new_chunks = self.keep_chunks(chunks, frame);
        // Objects may share a mesh.
        let mut new_objects: HashMap<_, _> = objects.map(|it| (it.id(), it)).collect();
        let gone = self.objects.extract_if(|id, _| new_objects.remove(id).is_none());
        self.left.extend(gone.map(|(_, room)| (frame, room)));
        while let Some((_, room)) =
            self.left.pop_front_if(|(since, _)| *since + self.frames_in_flight <= frame + 1)
        {
            self.pages[room.page].allocator.free(room.allocation);
        }

        let (ids, objects): (Vec<_>, Vec<_>) = new_objects.into_iter().unzip();
        let new = new_chunks.iter().map(|it| Upload::of_chunk(it.chunk)).chain(objects).collect();
        let mut rooms = self.upload(new, commands, staging, page_layout)?.into_iter();
        for (Sighted { chunk, slot, .. }, room) in new_chunks.into_iter().zip(&mut rooms) {
            self.residents[*slot] = Resident {
                id: Arc::as_ptr(chunk.mesh()).addr(),
                awaits_tile: chunk.tile.is_some_and(|tile| tile.get().is_none()),
                has_edited_tile: chunk.tile().is_some_and(|tile| tile.header.has_edits()),
                has_gained_tile: false,
                is_drawn: false,
            };
            self.chunks[*slot] = Some((MeshAddress::of(chunk, &room), room));
        }
        self.objects.extend(ids.into_iter().zip(rooms));
        Ok(())
    }

    /// Lets go of the copies that are not of `chunks` as they now are, and returns the chunks that have none.
    fn keep_chunks<'a, 'b>(
        &mut self,
        chunks: &'b [Sighted<'a>],
        frame: u64,
    ) -> Vec<&'b Sighted<'a>> {
        let mut new = Vec::new();
        for sighted @ Sighted { chunk, slot, .. } in chunks {
            if *slot >= self.chunks.len() {
                self.residents.resize(slot + 1, Resident::default());
                self.chunks.resize_with(slot + 1, || None);
            }
            let resident = &mut self.residents[*slot];
            resident.is_drawn =
                resident.id == Arc::as_ptr(chunk.mesh()).addr() && !resident.has_gained_tile;
            new.extend((!resident.is_drawn).then_some(sighted));
        }
        for (resident, copy) in self.residents.iter_mut().zip(&mut self.chunks) {
            if !std::mem::take(&mut resident.is_drawn) && std::mem::take(resident).id != 0 {
                self.left.extend(copy.take().map(|(_, room)| (frame, room)));
            }
        }
        new
    }

    /// Whether the chunk may have no tile yet, as far as the last frame knew.
    pub(crate) fn may_lack_tile(&self, Sighted { chunk, slot, .. }: &Sighted<'_>) -> bool {
        self.residents
            .get(*slot)
            .is_none_or(|it| it.awaits_tile || it.id != Arc::as_ptr(chunk.mesh()).addr())
    }

    /// Tells it that the chunk now has its tile, if it is to have one.
    pub(crate) fn note_tile(&mut self, Sighted { chunk, slot, .. }: &Sighted<'_>) {
        if let Some(resident) = self.residents.get_mut(*slot) {
            resident.has_gained_tile =
                std::mem::take(&mut resident.awaits_tile) && chunk.tile().is_some();
        }
    }

    pub(crate) fn has_edited_tiles(&self) -> bool {
        self.residents.iter().any(|it| it.has_edited_tile)
    }

    fn upload(
        &mut self,
        new: Vec<Upload<'_>>,
        commands: &Commands,
        staging: &mut HostBuffer,
        page_layout: &SetLayout,
    ) -> Result<Vec<Room>, RenderError> {
        let (source, mut rooms) =
            (staging.write(new.iter().flat_map(Upload::padded).flatten())?, Vec::new());
        if new.is_empty() {
            return Ok(rooms);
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
            rooms.push(Room { _owner: mesh.owner, page, allocation, starts });
        }
        commands.barrier(ResourceState::COPY_DST, ResourceState::GRAPHICS_READ);
        Ok(rooms)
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

    pub(crate) fn address(&self, chunk: &Sighted<'_>) -> Option<&MeshAddress> {
        Some(&self.chunks.get(chunk.slot)?.as_ref()?.0)
    }

    /// The page that has a part of an object's mesh, and its vertices there.
    pub(crate) fn vertices_of(&self, part: &ObjectPart) -> Option<(usize, Range<u32>)> {
        let Room { page, allocation, .. } = self.objects.get(&Arc::as_ptr(part).addr())?;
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

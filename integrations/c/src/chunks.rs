//! The chunks to draw, as plain triangles.

use std::mem::MaybeUninit;
use std::sync::Arc;

use terrella::Chunk;

use crate::changes::{TerrellaChange, report, told};
use crate::pointers::{fill, given, room};
use crate::status::TerrellaStatus;
use crate::types::{TerrellaKey, TerrellaVec3};
use crate::world::{State, TerrellaWorld, changing, reading};

/// A vertex to draw.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C)]
pub struct TerrellaVertex {
    /// In metres from the origin that you gave.
    pub position: [f32; 3],
    /// A unit vector into the air.
    pub normal: [f32; 3],
    /// Red, green and blue in sRGB, and 255.
    pub color: [u8; 4],
    /// Its material, for `terrella_material`.
    pub material: u32,
    /// The metres of sea, lake or river over it. It is negative on land.
    pub water: f32,
}

/// Your buffers for a chunk. You set the pointers and the capacities, and the library sets the counts.
#[derive(Debug)]
#[repr(C)]
#[expect(missing_docs, reason = "each buffer has a capacity and a count")]
pub struct TerrellaMesh {
    pub vertices: *mut TerrellaVertex,
    pub vertex_capacity: usize,
    pub vertex_count: usize,
    /// Three for each triangle, anticlockwise from the air.
    pub indices: *mut u32,
    pub index_capacity: usize,
    pub index_count: usize,
}

/// Lists the chunks that have come, changed or gone since the last call that worked. Apply them all on one frame, and
/// the surface is always closed. A chunk changes on each update while it morphs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrella_changed_chunks(
    world: *mut TerrellaWorld,
    changes: *mut TerrellaChange,
    capacity: usize,
    count: Option<&mut MaybeUninit<usize>>,
) -> TerrellaStatus {
    let body = |State { terrain, morphs, chunks, .. }: &mut State| {
        let now = terrain.chunks().filter(|chunk| !chunk.mesh().is_empty()).map(|chunk| {
            let stitch = if *morphs { chunk.stitch() } else { chunk.stitch().without_morphing() };
            (chunk.key().into(), (chunk.mesh().clone(), stitch))
        });
        let lattice = terrain.world().lattice();
        // SAFETY: the header's rules hold.
        unsafe {
            report(
                (chunks, now.collect()),
                |a, b| Arc::ptr_eq(&a.0, &b.0) && a.1 == b.1,
                lattice,
                (changes, capacity, count),
            )
        }
    };
    // SAFETY: the header's rules hold.
    unsafe { changing(world, body) }
}

/// Copies out a chunk as it was when `terrella_changed_chunks` last listed it, with positions that count from `origin`.
/// Chunks that are given the same origin share their border vertices to the bit. Choose one near the viewer.
/// A chunk may have no triangles as it stands, and then both counts are 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrella_chunk(
    world: Option<&TerrellaWorld>,
    key: TerrellaKey,
    origin: TerrellaVec3,
    mesh: Option<&mut TerrellaMesh>,
) -> TerrellaStatus {
    reading(world, |State { terrain, chunks, .. }| {
        let origin = origin.finite("origin")?;
        let (out, (mesh, stitch)) =
            (given(mesh, "mesh")?, told(chunks, key, "terrella_changed_chunks")?);
        let (shape, looks) = terrain.morphed_with_looks(&Chunk::new(
            terrain.world().lattice(),
            key.chunk(),
            mesh,
            *stitch,
        ));
        let looks = if shape.triangles.is_empty() { &[] } else { &looks[..] };
        (out.vertex_count, out.index_count) = (looks.len(), 3 * shape.triangles.len());
        // SAFETY: the header's rules hold.
        let (vertices, indices) = unsafe {
            (
                room(out.vertices, out.vertex_capacity, out.vertex_count, "vertices")?,
                room(out.indices, out.index_capacity, out.index_count, "indices")?,
            )
        };
        let vertex = |at: usize| {
            let [red, green, blue] = looks[at].color;
            TerrellaVertex {
                position: (shape.positions[at] - origin).as_vec3().into(),
                normal: shape.normals[at].into(),
                color: [red, green, blue, u8::MAX],
                material: looks[at].material.index() as u32,
                water: looks[at].water,
            }
        };
        fill(vertices, (0..looks.len()).map(vertex));
        fill(indices, shape.triangles.into_iter().flatten());
        Ok(())
    })
}

/// With morphing off, chunks change far less often and the surface is still closed, but detail pops. It starts on.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrella_set_morphing(
    world: *mut TerrellaWorld,
    morphs: bool,
) -> TerrellaStatus {
    let body = |state: &mut State| {
        state.morphs = morphs;
        Ok(())
    };
    // SAFETY: the header's rules hold.
    unsafe { changing(world, body) }
}

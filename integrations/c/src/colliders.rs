//! Triangles for physics and for navmeshes.

use std::mem::MaybeUninit;
use std::sync::Arc;

use terrella::glam::DVec3;

use crate::changes::{TerrellaChange, report, told};
use crate::pointers::{fill, given, room};
use crate::status::{OrStatus, Outcome, TerrellaStatus};
use crate::types::{TerrellaKey, TerrellaVec3, region};
use crate::world::{State, TerrellaWorld, changing, reading};

/// Your buffers for bare triangles. You set the pointers and the capacities, and the library sets the counts.
#[derive(Debug)]
#[repr(C)]
#[expect(missing_docs, reason = "each buffer has a capacity and a count")]
pub struct TerrellaTriangles {
    /// X, Y and Z of each vertex, in metres from the origin that you gave.
    pub coordinates: *mut f32,
    pub coordinate_capacity: usize,
    pub coordinate_count: usize,
    /// Three for each triangle, anticlockwise from the air.
    pub indices: *mut u32,
    pub index_capacity: usize,
    pub index_count: usize,
}

impl TerrellaTriangles {
    /// # Safety
    /// As for [`room`], for both buffers.
    unsafe fn take(
        &mut self,
        vertices: impl ExactSizeIterator<Item = DVec3>,
        origin: DVec3,
        triangles: &[[u32; 3]],
    ) -> Outcome {
        (self.coordinate_count, self.index_count) = (3 * vertices.len(), 3 * triangles.len());
        // SAFETY: the caller promises the same.
        let (coordinates, indices) = unsafe {
            (
                room(
                    self.coordinates,
                    self.coordinate_capacity,
                    self.coordinate_count,
                    "coordinates",
                )?,
                room(self.indices, self.index_capacity, self.index_count, "indices")?,
            )
        };
        fill(coordinates, vertices.flat_map(|it| (it - origin).as_vec3().to_array()));
        fill(indices, triangles.as_flattened().iter().copied());
        Ok(())
    }
}

/// `terrella_changed_chunks` for the colliders round the viewers that need them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrella_changed_colliders(
    world: *mut TerrellaWorld,
    changes: *mut TerrellaChange,
    capacity: usize,
    count: Option<&mut MaybeUninit<usize>>,
) -> TerrellaStatus {
    let body = |State { terrain, colliders, .. }: &mut State| {
        let now =
            terrain.colliders().map(|collider| (collider.key.into(), collider.clone())).collect();
        // SAFETY: the header's rules hold.
        unsafe {
            report(
                (colliders, now),
                Arc::ptr_eq,
                terrain.world().lattice(),
                (changes, capacity, count),
            )
        }
    };
    // SAFETY: the header's rules hold.
    unsafe { changing(world, body) }
}

/// Copies out a collider as it was when `terrella_changed_colliders` last listed it, with positions that count from `origin`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrella_collider(
    world: Option<&TerrellaWorld>,
    key: TerrellaKey,
    origin: TerrellaVec3,
    triangles: Option<&mut TerrellaTriangles>,
) -> TerrellaStatus {
    reading(world, |state| {
        let (out, collider) = (
            given(triangles, "triangles")?,
            told(&state.colliders, key, "terrella_changed_colliders")?,
        );
        let origin = origin.finite("origin")?;
        let vertices = collider.vertices.iter().map(|it| collider.origin + it.as_dvec3());
        // SAFETY: the header's rules hold.
        unsafe { out.take(vertices, origin, &collider.triangles) }
    })
}

/// Whether a body may move in the box from `min` to `max`: its colliders are built, and show every edit made there.
#[unsafe(no_mangle)]
pub extern "C" fn terrella_has_colliders(
    world: Option<&TerrellaWorld>,
    min: TerrellaVec3,
    max: TerrellaVec3,
    out: Option<&mut MaybeUninit<bool>>,
) -> TerrellaStatus {
    reading(world, |state| {
        given(out, "out")?.write(state.terrain.has_colliders(region(min, max)?));
        Ok(())
    })
}

/// Builds the finest triangles that reach into the box from `min` to `max`, with positions that count from `origin`. It
/// needs no viewer, and waits. The box is at most 1,024 voxels wide.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrella_triangles_in(
    world: Option<&TerrellaWorld>,
    min: TerrellaVec3,
    max: TerrellaVec3,
    origin: TerrellaVec3,
    triangles: Option<&mut TerrellaTriangles>,
) -> TerrellaStatus {
    reading(world, |state| {
        let (out, region) = (given(triangles, "triangles")?, region(min, max)?);
        let origin = origin.finite("origin")?;
        let mesh =
            state.terrain.world().triangles_in(region).or_status(TerrellaStatus::BadArgument)?;
        let vertices = mesh.vertices.iter().map(|it| mesh.pose.to_outer(it.as_dvec3()));
        // SAFETY: the header's rules hold.
        unsafe { out.take(vertices, origin, &mesh.triangles) }
    })
}

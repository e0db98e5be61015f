//! Builds one chunk's collision shape.

use std::cell::RefCell;

use glam::Vec3;
use rapier3d::prelude::{SharedShape, TriMeshFlags};
use terrella_meshing::{BlockMesher, BlockOptions, Blocks, SurfaceNets};
use terrella_sdf::{ChunkKey, Occupancy};

use crate::base::Style;
use crate::world::World;

/// The collider of finest chunk `key`: the triangles that it draws when all its neighbours are
/// finest too, in metres from its first sample.
pub(super) fn build(world: &World, key: ChunkKey) -> Option<SharedShape> {
    thread_local! {
        static MESHERS: RefCell<(SurfaceNets, BlockMesher)> = RefCell::default();
    }
    if world.volume().occupancy(key) != Occupancy::Mixed {
        return None;
    }
    let brick = world.volume().brick_at_hand(key);
    let (cells, triangles): (Vec<Vec3>, Vec<[u32; 3]>) =
        MESHERS.with_borrow_mut(|(nets, mesher)| match world.style() {
            Style::Smooth => {
                nets.mesh(&brick);
                let triangles = nets
                    .indices()
                    .as_chunks()
                    .0
                    .iter()
                    .map(|triangle: &[u16; 3]| triangle.map(u32::from));
                (
                    nets.vertices().iter().map(|vertex| vertex.position().as_vec3()).collect(),
                    triangles.collect(),
                )
            }
            Style::Blocky => {
                // Unmerged faces share whole edges, which is how rapier knows that a join is flat.
                let mut options = BlockOptions::default();
                (options.merge, options.occlusion, options.pop_order) = (false, false, false);
                let mesh = mesher.mesh_alone(&Blocks::unnamed(&brick), options);
                let triangles = (0..mesh.quads().len() as u32).flat_map(|quad| {
                    [[0, 1, 2], [0, 2, 3]].map(|corners| corners.map(|corner| 4 * quad + corner))
                });
                (
                    mesh.quads()
                        .iter()
                        .flat_map(|quad| quad.corners())
                        .map(|corner| corner.as_vec3())
                        .collect(),
                    triangles.collect(),
                )
            }
        });
    let vertices =
        cells.into_iter().map(|cell| cell * world.lattice().voxel_size() as f32).collect();
    // The first flag keeps contacts from catching on the edges between triangles, and between chunks.
    // Without the second, rapier's sweeps stop a fast body short at each triangle that it glides over.
    SharedShape::trimesh_with_flags(
        vertices,
        triangles,
        TriMeshFlags::FIX_INTERNAL_EDGES | TriMeshFlags::ORIENTED,
    )
    .ok()
}

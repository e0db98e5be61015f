//! One chunk's triangles, for a physics engine.

use std::cell::RefCell;

use glam::{DVec3, Vec3};
use terrella_meshing::{BlockMesher, BlockOptions, Blocks, SurfaceNets};
use terrella_sdf::{ChunkKey, Occupancy, Volume};

use crate::base::{Edges, Style};

/// The triangles that a finest chunk draws when all its neighbours are finest too. Those of
/// neighbouring chunks meet exactly.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ColliderMesh {
    /// The chunk.
    pub key: ChunkKey,
    /// Its lowest corner.
    pub origin: DVec3,
    /// In metres from `origin`.
    pub vertices: Vec<Vec3>,
    /// Anticlockwise from the air. There is at least one.
    pub triangles: Vec<[u32; 3]>,
}

impl ColliderMesh {
    /// That of finest chunk `key`, if it has any surface.
    pub(crate) fn build(
        volume: &Volume,
        (style, edges): (Style, Edges),
        key: ChunkKey,
    ) -> Option<Self> {
        thread_local! {
            static MESHERS: RefCell<(SurfaceNets, BlockMesher)> = RefCell::default();
        }
        if volume.occupancy(key) != Occupancy::Mixed {
            return None;
        }
        let (brick, lattice) = (volume.cached_brick(key), volume.lattice());
        let (cells, triangles): (Vec<Vec3>, Vec<[u32; 3]>) =
            MESHERS.with_borrow_mut(|(nets, mesher)| match style {
                Style::Smooth => {
                    nets.mesh(&brick);
                    if edges == Edges::Sharp {
                        nets.sharpen(volume, key, &brick);
                    }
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
                    let mesh = mesher.mesh_alone(&Blocks::unresolved(&brick), options);
                    let triangles = (0..mesh.quads().len() as u32).flat_map(|quad| {
                        [[0, 1, 2], [0, 2, 3]]
                            .map(|corners| corners.map(|corner| 4 * quad + corner))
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
        let vertices = cells.into_iter().map(|cell| cell * lattice.voxel_size() as f32).collect();
        let origin = lattice.chunk_bounds(key).min;
        (!triangles.is_empty()).then_some(Self { key, origin, vertices, triangles })
    }
}

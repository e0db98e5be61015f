use glam::IVec3;
use terrella_sdf::{Brick, ChunkKey, Volume};

use crate::axis::Side;
use crate::mesh::SmoothMesh;
use crate::nets::{Cell, CellSet, Quad, SurfaceNets, Vertices};
use crate::vertex::{PackedVertex, Vertex};
use crate::{attributes, rings};

/// Meshes smooth chunks. It holds working memory, so keep one for each thread.
#[derive(Debug, Default)]
pub struct Mesher {
    nets: SurfaceNets,
    parent_cells: CellSet,
    parents: Vertices,
    rings: [Vec<Quad>; 6],
}

impl Mesher {
    /// The mesh of chunk `key` of `volume`, from its brick and the brick of its parent.
    pub fn mesh(
        &mut self,
        volume: &Volume,
        key: ChunkKey,
        brick: &Brick,
        parent: &Brick,
    ) -> SmoothMesh {
        self.nets.instructions = volume.instructions();
        let in_parent = rings::start_in_parent(key);

        self.nets.find_cells(brick);
        for (side, quads) in Side::all().zip(&mut self.rings) {
            quads.clear();
            rings::crossings(
                side,
                key,
                |at| brick.at(at).is_solid(),
                |at| parent.at(at).is_solid(),
            )
            .for_each(|crossing| {
                quads.push(Quad::new(Cell::new(crossing.corner), crossing.faces_back))
            });
            // A ring's corner may lie in a cell that the chunk's own surface does not cross.
            for corner in quads.iter().flat_map(|quad| quad.corners(side.axis, 2)) {
                self.nets.cells.insert(corner);
            }
        }
        let body_and_faces = self.nets.connect(brick);

        let mut mesh = SmoothMesh::default();
        mesh.part_ends[..4].copy_from_slice(&body_and_faces);
        for ((side, quads), end) in Side::all().zip(&self.rings).zip(&mut mesh.part_ends[4..]) {
            *end = [self.nets.push_quads(quads, side.axis, 2); 2];
        }
        mesh.indices = self.nets.indices().to_vec();
        self.parent_cells.set_to_parents(&self.nets.cells, in_parent);
        self.parents.place(&self.parent_cells, parent, self.nets.instructions, None);
        attributes::fill(self.nets.vertices.all_mut(), volume, key, brick);
        attributes::fill(self.parents.all_mut(), volume, key.parent(), parent);
        mesh.vertices = self.with_morph_targets(in_parent);
        mesh
    }

    /// Pairs each vertex with its parent, which is placed just as the parent chunk places it.
    fn with_morph_targets(&self, in_parent: IVec3) -> Vec<Vertex> {
        let origin = in_parent.as_u16vec3();
        let vertex = |&own: &PackedVertex| {
            let cell = Cell::new(in_parent + ((own.cell() + 1) >> 1));
            Vertex { own, parent: self.parents.in_cell(cell).counted_from(origin) }
        };
        self.nets.vertices().iter().map(vertex).collect()
    }
}

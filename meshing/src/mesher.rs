use glam::IVec3;
use terrella_sdf::{Brick, ChunkKey, MaterialId, Volume};

use crate::axis::Side;
use crate::mesh::SmoothMesh;
use crate::nets::{Cell, CellSet, Quad, SurfaceNets, Vertices};
use crate::vertex::{PackedVertex, Vertex};
use crate::{attributes, material_code, rings};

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
        let paints = [
            attributes::fill(self.nets.vertices.all_mut(), volume, key, brick),
            attributes::fill(self.parents.all_mut(), volume, key.parent(), parent),
        ];
        mesh.paint_codes = self.paint_codes(&paints, in_parent);
        mesh.vertices = self.with_morph_targets(in_parent);
        mesh
    }

    /// Pairs each vertex with its parent, which is placed just as the parent chunk places it.
    fn with_morph_targets(&self, in_parent: IVec3) -> Vec<Vertex> {
        let origin = in_parent.as_u16vec3();
        let vertex = |&own: &PackedVertex| {
            let cell = parent_cell(own, in_parent);
            Vertex { own, parent: self.parents.in_cell(cell).counted_from(origin) }
        };
        self.nets.vertices().iter().map(vertex).collect()
    }

    /// The paint of each vertex and of its parent, or nothing if the vertices can hold it all.
    fn paint_codes(
        &self,
        paints: &[Vec<Option<MaterialId>>; 2],
        in_parent: IVec3,
    ) -> Vec<[u16; 2]> {
        let fits = |&paint| material_code::fits_inline(material_code::encode(paint));
        if paints.iter().flatten().all(fits) {
            return Vec::new();
        }
        let codes = |(index, &own): (usize, &PackedVertex)| {
            let parent = usize::from(self.parents.index_in(parent_cell(own, in_parent)));
            [paints[0].get(index), paints[1].get(parent)]
                .map(|paint| material_code::encode(paint.copied().flatten()))
        };
        self.nets.vertices().iter().enumerate().map(codes).collect()
    }
}

#[inline]
fn parent_cell(vertex: PackedVertex, in_parent: IVec3) -> Cell {
    Cell::new(in_parent + ((vertex.cell() + 1) >> 1))
}

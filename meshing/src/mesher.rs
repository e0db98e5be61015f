use glam::IVec3;
use terrella_sdf::{Brick, ChunkKey, MaterialId, Volume};

use crate::axis::Side;
use crate::glass::Glass;
use crate::mesh::SmoothMesh;
use crate::nets::{Cell, CellSet, Quad, SurfaceNets, Vertices};
use crate::transition::Transition;
use crate::transition_cubes::Cubes;
use crate::vertex::{PackedVertex, Vertex};
use crate::{attributes, material_code, rings, sharp};

/// All that the engine makes a smooth mesh from. Each pair is of the chunk and then of its parent.
#[doc(hidden)]
#[derive(Clone, Copy)]
pub struct SmoothSource<'a> {
    /// The samples to mesh.
    pub bricks: [&'a Brick; 2],
    /// The volume's own samples, from which a filter or a clip may have made those.
    pub exact: [&'a Brick; 2],
    /// Whether the edges of edits are kept sharp.
    pub is_sharp: bool,
    /// Which materials can be seen through, if the chunk may have any.
    pub is_glass: Option<&'a dyn Fn(MaterialId) -> bool>,
    /// Whether occlusion includes a guess at the roof overhead, for a mesh that will get no light.
    pub guesses_roofs: bool,
}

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
        let bricks = [brick, parent];
        let source = SmoothSource {
            bricks,
            exact: bricks,
            is_sharp: false,
            is_glass: None,
            guesses_roofs: true,
        };
        self.mesh_from(volume, key, source)
    }

    /// [`Mesher::mesh`], with all that the engine adds.
    #[doc(hidden)]
    pub fn mesh_from(
        &mut self,
        volume: &Volume,
        key: ChunkKey,
        source: SmoothSource<'_>,
    ) -> SmoothMesh {
        let SmoothSource { bricks: [brick, parent], exact, .. } = source;
        self.nets.instructions = volume.instructions();
        let in_parent = rings::start_in_parent(key);

        self.nets.find_cells(brick);
        let glass = source.is_glass.filter(|_| brick.is_marked()).and_then(|is_glass| {
            Glass::find(brick, is_glass, &mut self.nets.cells, self.nets.instructions)
        });
        for (side, quads) in Side::all().zip(&mut self.rings) {
            quads.clear();
            rings::crossings(
                side,
                key,
                |at| brick.samples()[at].is_solid(),
                |at| parent.samples()[at].is_solid(),
            )
            .for_each(|crossing| {
                quads.push(Quad::new(Cell::new(crossing.corner), crossing.faces_back))
            });
            // A ring's corner may lie in a cell that the chunk's own surface does not cross.
            for corner in quads.iter().flat_map(|quad| quad.corners(side.axis, 2)) {
                self.nets.cells.insert(corner);
            }
        }
        let transitions = Transition::find(key, source.bricks, exact);
        transitions.iter().flat_map(|it| it.cells()).for_each(|cell| self.nets.cells.insert(cell));
        let body_and_faces = self.nets.connect(brick);
        if let Some(glass) = &glass {
            glass.place(&mut self.nets.vertices, &mut self.parents, self.nets.instructions);
        }

        let mut mesh = SmoothMesh::default();
        mesh.part_ends[..4].copy_from_slice(&body_and_faces);
        for ((side, quads), end) in Side::all().zip(&self.rings).zip(&mut mesh.part_ends[4..]) {
            *end = [self.nets.push_quads(quads, side.axis, 2); 2];
        }
        mesh.indices = self.nets.indices().to_vec();
        self.parent_cells.set_to_parents(&self.nets.cells, in_parent);
        self.parents.place(&self.parent_cells, parent, self.nets.instructions, None);
        let levels = [
            (self.nets.vertices.all_mut(), key, [brick, exact[0]]),
            (self.parents.all_mut(), key.parent(), [parent, exact[1]]),
        ];
        let [(own_creases, own), (parents_creases, parents)] =
            levels.map(|(vertices, key, bricks)| {
                let creases =
                    source.is_sharp.then(|| sharp::sharpen(vertices, volume, key, bricks));
                let paints = attributes::fill(
                    vertices,
                    volume,
                    key,
                    bricks,
                    source.is_sharp,
                    source.guesses_roofs,
                );
                (creases.unwrap_or_default(), paints)
            });
        mesh.paint_codes = self.paint_codes(&[own, parents], in_parent);
        mesh.creases = self.creases([&own_creases, &parents_creases], in_parent);
        mesh.vertices = self.with_morph_targets(in_parent);
        glass.iter().for_each(|glass| glass.fit_rims(&mut mesh, volume, key));
        let cubes = Cubes::new(&transitions, &self.nets.vertices, &mut mesh);
        if !transitions.is_empty() {
            cubes.apply_to_body(&mut mesh);
        }
        if let Some(glass) = glass {
            glass.list(&mut mesh, &self.nets.vertices, &cubes);
        }
        mesh
    }

    /// [`SmoothMesh::creases`], from the sorted indices of the vertices and of the parents that lie on one.
    fn creases(&self, [own, parents]: [&[usize]; 2], in_parent: IVec3) -> Vec<u8> {
        if own.is_empty() && parents.is_empty() {
            return Vec::new();
        }
        let mut of_parents = vec![0; parents.last().map_or(0, |last| last + 1)];
        parents.iter().for_each(|&at| of_parents[at] = 2);
        let of_parent = |&vertex: &PackedVertex| {
            let parent = self.parents.index_in(parent_cell(vertex, in_parent));
            of_parents.get(usize::from(parent)).copied().unwrap_or(0)
        };
        let mut creases: Vec<u8> = self.nets.vertices().iter().map(of_parent).collect();
        own.iter().for_each(|&at| creases[at] |= 1);
        creases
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

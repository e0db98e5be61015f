//! A chunk as it is drawn on one frame, and the same as plain triangles.
//!
//! May use `terrain::culling` and `terrain::tiles`.

mod morphed;

use std::sync::Arc;

use terrella_meshing::{Around, ChunkMesh, Neighbor, Stitch};
use terrella_sdf::{Aabb, ChunkKey, Lattice};

pub use morphed::Morphed;

use super::culling::{Culling, cube_of};
use super::tiles::LazyTile;

/// One piece of the drawn surface.
#[derive(Clone, Copy, Debug)]
pub struct Chunk<'a> {
    lattice: Lattice,
    key: ChunkKey,
    mesh: &'a Arc<ChunkMesh>,
    stitch: Stitch,
    pub(crate) tile: Option<&'a Arc<LazyTile>>,
    pub(crate) culling: Option<&'a Arc<Culling>>,
    /// Whether edits may shade or light its untouched ground.
    pub(crate) is_built_on: bool,
    /// If it is a terrain's and has a mesh, a small number that no other such chunk has now. They come in its order.
    pub(crate) slot: Option<u32>,
}

impl<'a> Chunk<'a> {
    /// A chunk with this mesh, joined to its neighbours by `stitch`.
    pub fn new(lattice: Lattice, key: ChunkKey, mesh: &'a Arc<ChunkMesh>, stitch: Stitch) -> Self {
        Self {
            lattice,
            key,
            mesh,
            stitch,
            tile: None,
            culling: None,
            is_built_on: false,
            slot: None,
        }
    }

    /// A chunk among neighbours of its own level, none of which has morphed.
    pub(crate) fn alone(lattice: Lattice, key: ChunkKey, mesh: &'a Arc<ChunkMesh>) -> Self {
        Self::new(lattice, key, mesh, Stitch::new(&Around([Neighbor::Same { blend: 0.0 }; 27])))
    }

    /// Its level and place.
    pub fn key(&self) -> ChunkKey {
        self.key
    }

    /// Its mesh. Only an edit replaces it, so the pointer tells whether an uploaded copy is current.
    pub fn mesh(&self) -> &'a Arc<ChunkMesh> {
        self.mesh
    }

    /// Its detail tile, if it has one yet.
    #[cfg(feature = "vulkan")]
    pub(crate) fn tile(&self) -> Option<&'a super::tiles::Tile> {
        self.tile?.get()?.as_ref()
    }

    /// Which parts of the mesh to draw on this frame, and how far they have morphed.
    pub fn stitch(&self) -> Stitch {
        self.stitch
    }

    /// The same chunk, joined to its neighbours in another way.
    #[must_use]
    pub fn with_stitch(self, stitch: Stitch) -> Self {
        Self { stitch, ..self }
    }

    /// A box that holds every vertex, however far it has morphed.
    #[inline]
    pub fn bounds(&self) -> Aabb {
        cube_of(self.lattice, self.key)
    }

    /// Its part of the closed surface, with morphing applied. Faces behind glass are left out.
    pub fn morphed(&self) -> Morphed {
        self.morphed_from(|_, _| ())
    }

    /// [`Chunk::morphed`], which tells `source`, for each position, the vertex or quad's corner that it is, and its weight.
    pub(super) fn morphed_from(&self, mut source: impl FnMut(usize, f32)) -> Morphed {
        let (first_sample, cell_size) =
            (self.key.first_sample(), self.lattice.cell_size(self.key.level));
        let mut morphed = Morphed::default();
        if let Some(mesh) = self.mesh.smooth() {
            for (index, &vertex) in mesh.vertices().iter().enumerate() {
                let weight = self.stitch.weight(vertex);
                morphed.positions.push(vertex.position(first_sample, weight) * cell_size);
                morphed.normals.push(vertex.normal(weight));
                morphed.materials.push(mesh.paints(index)[usize::from(weight >= 0.5)]);
                source(index, weight);
            }
            morphed
                .triangles
                .extend(mesh.triangles(&self.stitch).map(|triangle| triangle.map(u32::from)));
            let is_on_crease = |index: usize| {
                let end = u8::from(self.stitch.weight(mesh.vertices()[index]) >= 0.5);
                mesh.creases()[index] >> end & 1 != 0
            };
            if !mesh.creases().is_empty() {
                let copied =
                    |index: usize| source(index, self.stitch.weight(mesh.vertices()[index]));
                morphed.split_creases(is_on_crease, copied);
            }
        }
        if let Some(mesh) = self.mesh.blocky() {
            let drawn = mesh.ranges(&self.stitch).flatten().map(|index| index as usize);
            for index in drawn.filter(|&index| !mesh.quads()[index].is_behind_glass()) {
                let quad = mesh.quads()[index];
                let first = morphed.positions.len() as u32;
                morphed.positions.extend(
                    quad.positions(first_sample, &self.stitch).map(|corner| corner * cell_size),
                );
                morphed.normals.extend([quad.normal().as_vec3(); 4]);
                morphed.materials.extend([mesh.material(index); 4]);
                (0..4).for_each(|corner| source(4 * index + corner, 0.0));
                morphed.triangles.extend(
                    [[0, 1, 2], [0, 2, 3]].map(|triangle| triangle.map(|corner| first + corner)),
                );
            }
        }
        morphed
    }
}

//! Turns a chunk into a Bevy mesh, whose vertices stay packed as Terrella has them.

use bevy::asset::RenderAssetUsages;
use bevy::mesh::{
    Indices, MeshVertexAttribute, PrimitiveTopology, VertexAttributeValues, VertexFormat,
};
use bevy::prelude::*;
use half::f16;
use terrella::meshing::{BlockMesh, CellLight, ChunkMesh, Light, SmoothMesh, Water};
use terrella::{Chunk, Look, Terrain};

/// A smooth vertex's `Placement`, or a block's quad and the number of its corner.
pub(super) const OWN: MeshVertexAttribute =
    MeshVertexAttribute::new("Terrella_Own", 0x7E44_E11A_0000, VertexFormat::Uint32x3);
/// The `Placement` of a smooth vertex's morph target.
pub(super) const PARENT: MeshVertexAttribute =
    MeshVertexAttribute::new("Terrella_Parent", 0x7E44_E11A_0001, VertexFormat::Uint32x3);
/// See `Vertex` in `ground.wgsl`.
pub(super) const SURFACE: MeshVertexAttribute =
    MeshVertexAttribute::new("Terrella_Surface", 0x7E44_E11A_0002, VertexFormat::Uint32x4);

/// How much each of a block corner's three steps of occlusion darkens it.
const OCCLUSION_STEP: f32 = 0.22;

/// `None` if the chunk has no triangles.
pub(super) fn of(terrain: &Terrain, chunk: &Chunk<'_>) -> Option<Mesh> {
    let (source, looks) = (&**chunk.mesh(), terrain.looks(chunk));
    let (own, parent, surface, indices) = default();
    let mut builder = Builder { terrain, source, looks: &looks, own, parent, surface, indices };
    source.smooth().inspect(|mesh| builder.add_smooth(mesh));
    source.blocky().inspect(|mesh| builder.add_blocks(mesh));
    builder.finish()
}

struct Builder<'a> {
    terrain: &'a Terrain,
    source: &'a ChunkMesh,
    looks: &'a [[Look; 2]],
    own: Vec<[u32; 3]>,
    parent: Vec<[u32; 3]>,
    surface: Vec<[u32; 4]>,
    indices: Vec<u32>,
}

impl Builder<'_> {
    /// Each part gets its own copy of a vertex, so that the shader can hide one part and not the next.
    fn add_smooth(&mut self, mesh: &SmoothMesh) {
        let mut copies = vec![None; mesh.vertices().len()];
        for (part, range) in (0..).zip(self.source.parts()) {
            for index in range.map(|at| usize::from(mesh.indices()[at as usize])) {
                let copy =
                    copies[index].filter(|&(of_part, _)| of_part == part).unwrap_or_else(|| {
                        let vertex = mesh.vertices()[index];
                        let [own, parent]: [[u32; 3]; 2] = bytemuck::cast(vertex);
                        let openness =
                            [vertex.own(), vertex.parent()].map(|it| 1.0 - it.occlusion());
                        let creases = mesh.creases().get(index).copied().unwrap_or_default();
                        self.parent.push(parent);
                        (
                            part,
                            self.add_vertex(own, index, openness, part | u32::from(creases) << 4),
                        )
                    });
                copies[index] = Some(copy);
                self.indices.push(copy.1);
            }
        }
    }

    fn add_blocks(&mut self, mesh: &BlockMesh) {
        for (part, range) in (0..).zip(self.source.parts()) {
            for (at, quad) in range
                .map(|at| (at as usize, mesh.quads()[at as usize]))
                .filter(|it| !it.1.is_behind_glass())
            {
                let [low, high]: [u32; 2] = bytemuck::cast(quad);
                let corners = [0, 1, 2, 3].map(|corner: usize| {
                    let index = 4 * at + corner;
                    let sky = |light: CellLight| {
                        f32::from(light.brightest_sky()) / f32::from(Light::BRIGHTEST)
                    };
                    let [own, parent] = self.source.light().at(index).light().map(sky);
                    let creases = 1.0 - OCCLUSION_STEP * f32::from(quad.occlusion()[corner]);
                    self.add_vertex(
                        [low, high, corner as u32],
                        index,
                        [own * creases, parent],
                        part,
                    )
                });
                self.indices.extend([0, 1, 2, 0, 2, 3].map(|corner| corners[corner]));
            }
        }
    }

    /// Adds the vertex that has this `index` among the chunk's looks and lights, and returns its index in the mesh.
    fn add_vertex(&mut self, own: [u32; 3], index: usize, openness: [f32; 2], flags: u32) -> u32 {
        let (light, mut surface) = (self.source.light().at(index), [0, 0, 0, flags]);
        for (end, look) in self.looks[index].iter().enumerate() {
            let [red, green, blue] = look.color;
            surface[end] =
                u32::from_le_bytes([red, green, blue, (openness[end] * 255.0).round() as u8]);

            let water =
                if light.water()[end] == Water::Dry { look.water.min(-1.0) } else { look.water };
            surface[2] |=
                u32::from(f16::from_f32(water.clamp(f16::MIN.into(), f16::MAX.into())).to_bits())
                    << (16 * end);

            let glow = self
                .terrain
                .materials()
                .get(look.material.index())
                .map_or(Light::DARK, |it| Light::new(it.light));
            let [red, green, blue] =
                light.light()[end].lamps().brightest(glow).channels().map(u32::from);
            surface[3] |= (red | green << 4 | blue << 8) << (8 + 12 * end);
        }
        self.own.push(own);
        self.surface.push(surface);
        self.own.len() as u32 - 1
    }

    fn finish(self) -> Option<Mesh> {
        let Self { own, parent, surface, indices, .. } = self;
        let indices = match u16::try_from(own.len()) {
            Ok(0) => return None,
            Ok(_) => Indices::U16(indices.into_iter().map(|index| index as u16).collect()),
            Err(_) => Indices::U32(indices),
        };
        let mut mesh = Mesh::new(PrimitiveTopology::TriangleList, RenderAssetUsages::RENDER_WORLD)
            .with_inserted_indices(indices);
        mesh.insert_attribute(OWN, VertexAttributeValues::Uint32x3(own));
        mesh.insert_attribute(SURFACE, VertexAttributeValues::Uint32x4(surface));
        if !parent.is_empty() {
            mesh.insert_attribute(PARENT, VertexAttributeValues::Uint32x3(parent));
        }
        Some(mesh)
    }
}

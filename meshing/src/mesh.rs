use std::ops::Range;

use glam::DVec3;
use terrella_sdf::MaterialId;

use crate::blocks::BlockMesh;
use crate::light::{MeshLight, VertexLight};
use crate::material_code;
use crate::stitch::{PARTS, Stitch, join};
use crate::vertex::Vertex;

/// The mesh of one chunk, in either style.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[expect(
    clippy::large_enum_variant,
    reason = "nodes share it behind an `Arc`, and most are smooth"
)]
pub enum ChunkMesh {
    /// Surface nets.
    Smooth(SmoothMesh),
    /// Greedy blocks.
    Blocky(Box<BlockMesh>),
}

impl ChunkMesh {
    /// The smooth mesh, if that is its style.
    pub fn smooth(&self) -> Option<&SmoothMesh> {
        if let Self::Smooth(mesh) = self { Some(mesh) } else { None }
    }

    /// The blocky mesh, if that is its style.
    pub fn blocky(&self) -> Option<&BlockMesh> {
        if let Self::Blocky(mesh) = self { Some(mesh) } else { None }
    }

    /// The bytes to upload to a GPU: the vertices and the indices of a smooth mesh, or the quads of
    /// a blocky one and an empty slice.
    pub fn bytes(&self) -> [&[u8]; 2] {
        match self {
            Self::Smooth(mesh) => {
                [bytemuck::cast_slice(&mesh.vertices), bytemuck::cast_slice(&mesh.indices)]
            }
            Self::Blocky(mesh) => [bytemuck::cast_slice(mesh.quads()), &[]],
        }
    }

    /// The exact materials, to upload beside [`ChunkMesh::bytes`]. Each is a `u16`: 0 for none, or
    /// else the index plus one. A smooth mesh has two for each vertex, its own paint and then its
    /// parent's, and a blocky one has one for each quad.
    ///
    /// It is empty unless the mesh has a material past the first
    /// [`INLINE_MATERIALS`](crate::INLINE_MATERIALS). A renderer that ignores it draws the one of
    /// those that is nearest in colour.
    pub fn material_bytes(&self) -> &[u8] {
        match self {
            Self::Smooth(mesh) => bytemuck::cast_slice(&mesh.paint_codes),
            Self::Blocky(mesh) => bytemuck::cast_slice(mesh.material_codes()),
        }
    }

    /// The light of lamps and of the sky on it, and whether the sea reaches it.
    pub fn light(&self) -> &MeshLight {
        match self {
            Self::Smooth(mesh) => &mesh.light,
            Self::Blocky(mesh) => &mesh.light,
        }
    }

    /// The bytes of the mesh and of all that lies beside it.
    #[doc(hidden)]
    pub fn total_size(&self) -> usize {
        let [palette, indices] = self.light().bytes();
        let creases = self.smooth().map_or(&[][..], SmoothMesh::creases);
        self.size()
            + [self.material_bytes(), palette, indices, creases]
                .map(<[u8]>::len)
                .iter()
                .sum::<usize>()
    }

    /// Chooses what vertices and quads hold in place of a material that does not fit in them. Until
    /// then, it is the first material.
    #[doc(hidden)]
    pub fn set_stand_ins(&mut self, stand_in: impl Fn(MaterialId) -> MaterialId) {
        match self {
            Self::Smooth(mesh) => {
                for (vertex, &[own, parent]) in mesh.vertices.iter_mut().zip(&mesh.paint_codes) {
                    vertex.own.set_paint(material_code::decode(own).map(&stand_in));
                    vertex.parent.set_paint(material_code::decode(parent).map(&stand_in));
                }
            }
            Self::Blocky(mesh) => mesh.set_stand_ins(stand_in),
        }
    }

    /// Its body, its three low faces and its six rings: ranges of [`SmoothMesh::indices`] or of [`BlockMesh::quads`].
    /// A renderer that cannot draw ranges can hide the parts that [`Stitch::parts`] leaves out.
    pub fn parts(&self) -> [Range<u32>; 10] {
        let ends = match self {
            Self::Smooth(mesh) => mesh.part_ends.map(|[_, end]| end),
            Self::Blocky(mesh) => mesh.part_ends(),
        };
        std::array::from_fn(|part| part.checked_sub(1).map_or(0, |before| ends[before])..ends[part])
    }

    /// The total length of [`ChunkMesh::bytes`].
    pub fn size(&self) -> usize {
        self.bytes().iter().map(|piece| piece.len()).sum()
    }

    /// Whether it has nothing to draw, whatever its neighbours.
    pub fn is_empty(&self) -> bool {
        self.bytes()[0].is_empty()
    }
}

/// The smooth surface in one chunk, with every part that any neighbours could call for.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct SmoothMesh {
    pub(crate) vertices: Vec<Vertex>,
    pub(crate) indices: Vec<u16>,
    /// For each part, two positions in `indices`: the end of the quads that keep their area when
    /// fully morphed, and the end of the part.
    pub(crate) part_ends: [[u32; 2]; PARTS],
    /// The paint of each vertex and of its parent. Empty if the vertices hold it all.
    pub(crate) paint_codes: Vec<[u16; 2]>,
    pub(crate) creases: Vec<u8>,
    /// If it has glass, the ends of each part's opaque quads, and then of its transparent ones. They follow the
    /// parts in `indices`.
    pub(crate) glass_ends: Option<Box<[[u32; PARTS]; 2]>>,
    light: MeshLight,
}

impl SmoothMesh {
    /// The vertices of every part.
    pub fn vertices(&self) -> &[Vertex] {
        &self.vertices
    }

    /// The materials that edits gave the vertex at `index` and its parent, or `None` for each if
    /// there is no such vertex.
    pub fn paints(&self, index: usize) -> [Option<MaterialId>; 2] {
        match (self.paint_codes.get(index), self.vertices.get(index)) {
            (Some(codes), _) => codes.map(material_code::decode),
            (None, Some(vertex)) => [vertex.own.paint(), vertex.parent.paint()],
            (None, None) => [None; 2],
        }
    }

    /// A byte for each vertex. Bit 0 is set if it lies on a sharp edge, and bit 1 if its parent does. Shade a
    /// triangle that has such a vertex with its own normal. It is empty if there is no sharp edge.
    pub fn creases(&self) -> &[u8] {
        &self.creases
    }

    /// Gives each vertex and parent that has no paint the material that `choose` gives for its place, in the chunk's cells.
    /// That must be one of the first [`INLINE_MATERIALS`](crate::INLINE_MATERIALS).
    #[doc(hidden)]
    pub fn paint_bare(&mut self, choose: impl Fn(DVec3) -> Option<MaterialId>) {
        for (index, Vertex { own, parent }) in self.vertices.iter_mut().enumerate() {
            for (end, vertex) in
                [own, parent].into_iter().enumerate().filter(|it| it.1.paint().is_none())
            {
                let chosen = choose(vertex.position() * (1 + end) as f64);
                vertex.set_paint(chosen);
                if let Some(codes) = self.paint_codes.get_mut(index) {
                    codes[end] = material_code::encode(chosen);
                }
            }
        }
    }

    /// Adds a copy of the vertex at `index`, and returns its index.
    pub(crate) fn push_copy(&mut self, index: u16) -> u16 {
        let at = usize::from(index);
        self.paint_codes.extend(self.paint_codes.get(at).copied());
        self.creases.extend(self.creases.get(at).copied());
        self.vertices.push(self.vertices[at]);
        (self.vertices.len() - 1) as u16
    }

    /// Gives each vertex its light. The sky's share also goes into its occlusion, for renderers that read only
    /// that: the share that is not hidden is multiplied by [`CellLight::brightest_sky`](crate::CellLight::brightest_sky),
    /// or by 1 if that is 0, over 15.
    #[doc(hidden)]
    pub fn set_light(&mut self, light: MeshLight) {
        for (index, vertex) in self.vertices.iter_mut().enumerate().filter(|_| !light.is_empty()) {
            let lights = VertexLight::light(light.at(index));
            for (end, light) in [&mut vertex.own, &mut vertex.parent].into_iter().zip(lights) {
                end.occlude(1.0 - f32::from(light.brightest_sky().max(1)) / 15.0);
            }
        }
        self.light = light;
    }

    /// The triangles of every part, anticlockwise from the air. Each two make a quad. Those of
    /// [`SmoothMesh::ranges_with_glass`] come last.
    pub fn indices(&self) -> &[u16] {
        &self.indices
    }

    /// The ranges of [`SmoothMesh::indices`] to draw with this stitch. Adjacent ranges are joined.
    ///
    /// A chunk that has morphed all the way draws only a prefix of each part: about a quarter.
    pub fn ranges(&self, stitch: &Stitch) -> impl Iterator<Item = Range<u32>> + use<> {
        let starts = std::iter::once(0).chain(self.part_ends.map(|[_, end]| end));
        let which = usize::from(stitch.min_weight() < 1.0);
        join(starts.zip(self.part_ends).map(move |(start, ends)| start..ends[which]), stitch)
    }

    /// For a renderer that blends glass: the ranges to draw in place of [`SmoothMesh::ranges`], and those to
    /// blend over them. Glass should turn opaque as its weight goes to 1. `None` if no glass shows.
    pub fn ranges_with_glass(
        &self,
        stitch: &Stitch,
    ) -> Option<[impl Iterator<Item = Range<u32>> + use<>; 2]> {
        let &[opaque, glass] = self.glass_ends.as_deref().filter(|_| stitch.min_weight() < 1.0)?;
        Some([(self.part_ends[PARTS - 1][1], opaque), (opaque[PARTS - 1], glass)].map(
            |(first, ends)| {
                join(
                    std::iter::once(first).chain(ends).zip(ends).map(|(start, end)| start..end),
                    stitch,
                )
            },
        ))
    }

    /// The triangles to draw with this stitch.
    pub fn triangles(&self, stitch: &Stitch) -> impl Iterator<Item = [u16; 3]> + use<'_> {
        self.ranges(stitch).flat_map(|range| {
            self.indices[range.start as usize..range.end as usize].as_chunks().0.iter().copied()
        })
    }
}

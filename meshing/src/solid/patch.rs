//! The triangles of some cells, and the solid that such patches make together.

use glam::{DVec3, IVec3};
use hashbrown::{HashMap, HashSet};
use terrella_sdf::MaterialId;

use super::Samples;
use super::cell::{Edge, mean};

/// Positions are rounded to this many steps a cell.
const STEPS: f64 = 1024.0;
/// A vertex whose place is taken moves towards its home in this many stages.
const STAGES: f64 = 64.0;

/// Says which vertex it is, in any patch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Name {
    OnEdge(Edge),
    /// That of the loop with this number in a cell.
    InCell(IVec3, usize),
    /// That between two edges of a face. Each is given by the sum of its ends, and the lesser comes first.
    OnFace([[i32; 3]; 2]),
}

#[derive(Clone, Copy, Debug)]
struct Vertex {
    name: Name,
    position: DVec3,
    /// A point nearby, to which it can move without folding the surface.
    home: DVec3,
    material: Option<MaterialId>,
}

/// What [`Method::mesh`](super::Method::mesh) makes of some cells.
#[derive(Debug, Default)]
pub struct Patch {
    vertices: Vec<Vertex>,
    indices: HashMap<Name, u32>,
    triangles: Vec<[u32; 3]>,
    face_materials: Vec<Option<MaterialId>>,
}

impl Patch {
    /// The index of the vertex that stands for `edges`. If it is new, `place` says where it goes.
    pub(super) fn vertex(
        &mut self,
        name: Name,
        edges: &[Edge],
        samples: &impl Samples,
        place: impl FnOnce() -> DVec3,
    ) -> u32 {
        self.index_of(name, || {
            let solids = edges.iter().map(|edge| edge.solid);
            let nearest = solids.max_by(|&a, &b| samples.value(a).total_cmp(&samples.value(b)));
            let material = nearest.and_then(|at| samples.material(at));
            Vertex { name, position: place(), home: mean(edges, Edge::middle), material }
        })
    }

    pub(super) fn vertex_on(&mut self, edge: Edge, samples: &impl Samples) -> u32 {
        self.vertex(Name::OnEdge(edge), &[edge], samples, || edge.crossing(samples))
    }

    /// The index of the corner of blocks that lies in the middle of `cell`.
    pub(super) fn corner(&mut self, cell: IVec3) -> u32 {
        let (name, position) = (Name::InCell(cell, 0), cell.as_dvec3() - 0.5);
        self.index_of(name, || Vertex { name, position, home: position, material: None })
    }

    fn index_of(&mut self, name: Name, vertex: impl FnOnce() -> Vertex) -> u32 {
        *self.indices.entry(name).or_insert_with(|| {
            self.vertices.push(vertex());
            self.vertices.len() as u32 - 1
        })
    }

    pub(super) fn position(&self, index: u32) -> DVec3 {
        self.vertices[index as usize].position
    }

    /// Adds a polygon, as a fan of triangles round its corner `hub`.
    pub(super) fn fan(&mut self, corners: &[u32], hub: usize, material: Option<MaterialId>) {
        for step in 1..corners.len() - 1 {
            self.triangles
                .push([0, step, step + 1].map(|step| corners[(hub + step) % corners.len()]));
            self.face_materials.push(material);
        }
    }
}

/// A closed surface. No two of its vertices have the same position, so a file that has only positions welds into it again.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Solid {
    /// In cells, to the nearest 1,024th.
    pub positions: Vec<DVec3>,
    /// For each position, the material of the nearest solid sample. Merged faces have none.
    pub materials: Vec<Option<MaterialId>>,
    /// Anticlockwise from the air.
    pub triangles: Vec<[u32; 3]>,
    /// For each triangle, the material of a solid sample behind it.
    pub face_materials: Vec<Option<MaterialId>>,
}

impl Solid {
    /// Welds `patches`, which are of one method.
    pub fn join(patches: impl IntoIterator<Item = Patch>) -> Self {
        let (mut solid, mut indices, mut taken) = (Self::default(), HashMap::new(), HashSet::new());
        for patch in patches {
            let index = |Vertex { name, position, home, material }| {
                *indices.entry(name).or_insert_with(|| {
                    let places = (0..u32::MAX).map(f64::from).map(|stage| {
                        let aside = DVec3::X * (stage - STAGES).max(0.0);
                        (position.lerp(home, (stage / STAGES).min(1.0)) * STEPS + aside)
                            .round()
                            .as_i64vec3()
                    });
                    let place = { places }.find(|&place| taken.insert(place)).unwrap_or_default();
                    solid.positions.push(place.as_dvec3() / STEPS);
                    solid.materials.push(material);
                    solid.positions.len() as u32 - 1
                })
            };
            let joined: Vec<_> = patch.vertices.into_iter().map(index).collect();
            solid.triangles.extend(
                patch.triangles.iter().map(|corners| corners.map(|at| joined[at as usize])),
            );
            solid.face_materials.extend(patch.face_materials);
        }
        solid
    }
}

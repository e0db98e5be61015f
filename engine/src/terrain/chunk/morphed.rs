use glam::{DVec3, Vec3};
use terrella_sdf::MaterialId;

/// A chunk as plain triangles, in the shape that it has on this frame.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Morphed {
    /// In metres. Chunks that share a vertex give it exactly the same position.
    pub positions: Vec<DVec3>,
    /// A unit vector for each position.
    pub normals: Vec<Vec3>,
    /// For each position, a block's material, or the one that an edit gave a smooth surface.
    pub materials: Vec<Option<MaterialId>>,
    /// Anticlockwise from the air. Each two make a quad, which morphing may have closed up to a line.
    pub triangles: Vec<[u32; 3]>,
}

impl Morphed {
    /// Leaves out the triangles that morphing has closed up to a line, and the vertices that have no triangle.
    pub(crate) fn without_degenerates(self) -> Self {
        let Self { positions, normals, materials, mut triangles } = self;
        triangles.retain(|triangle| {
            let [a, b, c] = triangle.map(|corner| positions[corner as usize]);
            a != b && b != c && c != a
        });
        let (mut used, mut numbers) = (Vec::new(), vec![None; positions.len()]);
        for corner in triangles.as_flattened_mut() {
            *corner = *numbers[*corner as usize].get_or_insert_with(|| {
                used.push(*corner as usize);
                used.len() as u32 - 1
            });
        }
        Self {
            positions: used.iter().map(|&at| positions[at]).collect(),
            normals: used.iter().map(|&at| normals[at]).collect(),
            materials: used.iter().map(|&at| materials[at]).collect(),
            triangles,
        }
    }

    pub(crate) fn append(&mut self, other: Self) {
        let first = self.positions.len() as u32;
        self.triangles
            .extend(other.triangles.iter().map(|triangle| triangle.map(|corner| first + corner)));
        self.positions.extend(other.positions);
        self.normals.extend(other.normals);
        self.materials.extend(other.materials);
    }

    /// Gives each triangle its own copy of any vertex that lies on a sharp edge, with its own normal. It tells
    /// `copied` which vertex each new one is a copy of.
    pub(super) fn split_creases(
        &mut self,
        is_on_crease: impl Fn(usize) -> bool,
        mut copied: impl FnMut(usize),
    ) {
        let Self { positions, normals, materials, triangles } = self;
        for triangle in triangles {
            let [a, b, c] = triangle.map(|corner| positions[corner as usize]);
            let Some(normal) = (b - a).cross(c - a).try_normalize() else { continue };
            for corner in triangle.iter_mut().filter(|corner| is_on_crease(**corner as usize)) {
                let old = std::mem::replace(corner, positions.len() as u32) as usize;
                positions.push(positions[old]);
                normals.push(normal.as_vec3());
                materials.push(materials[old]);
                copied(old);
            }
        }
    }
}

//! The cubes of [`Transition`]s, in the smooth style.

use std::collections::HashSet;

use crate::mesh::SmoothMesh;
use crate::nets::Vertices;
use crate::transition::Transition;

/// What transitions change in the body of a smooth mesh.
#[derive(Default)]
pub(crate) struct Cubes {
    /// The quads that are added.
    added: Vec<[u16; 6]>,
    /// The faces round the samples that vanish, each with its reverse. They are taken out of the surface.
    removed: Vec<[[u16; 6]; 2]>,
}

impl Cubes {
    /// Adds the vertices of the cubes to `mesh`, which has those of `vertices`, for as long as it has room.
    pub(crate) fn new(
        transitions: &[Transition],
        vertices: &Vertices,
        mesh: &mut SmoothMesh,
    ) -> Self {
        let mut cubes = Self::default();
        for &transition in
            transitions.iter().take((usize::from(u16::MAX) - mesh.vertices.len()) / 8)
        {
            let Transition { sample, appears } = transition;
            let copies: Vec<_> = transition
                .cells()
                .map(|cell| {
                    let copy = mesh.push_copy(vertices.index_in(cell));
                    let (at, kept) = (usize::from(copy), usize::from(appears));
                    let vertex = &mut mesh.vertices[at];
                    if appears {
                        vertex.own = vertex.parent.at_sample(sample);
                    } else {
                        vertex.parent = vertex.own.at_sample(sample / 2);
                    }
                    mesh.paint_codes
                        .get_mut(at)
                        .into_iter()
                        .for_each(|codes| *codes = [codes[kept]; 2]);
                    mesh.creases
                        .get_mut(at)
                        .into_iter()
                        .for_each(|bits| *bits = 3 * (*bits >> kept & 1));
                    (cell, copy)
                })
                .collect();
            let copy_in = |cell| copies.iter().find(|it| it.0 == cell).map_or(0, |it| it.1);
            cubes.added.extend(transition.cube(copy_in).map(|[face, _]| face));
            if !appears {
                cubes.removed.extend(transition.cube(|cell| vertices.index_in(cell)));
            }
        }
        cubes
    }

    /// Makes the changes to a body's `indices`. Returns where the quads that were before `prefix` now end. The new
    /// ones are among those.
    pub(crate) fn apply(&self, indices: &mut Vec<u16>, prefix: u32) -> u32 {
        let mut faces: HashSet<_> = self.removed.iter().map(|[face, _]| face).collect();
        let (before, after) = indices.split_at(prefix as usize);
        let [mut before, after]: [Vec<[u16; 6]>; 2] = [before, after].map(|part| {
            part.as_chunks().0.iter().filter(|quad| !faces.remove(quad)).copied().collect()
        });
        // A face that the body does not have is cancelled by its reverse.
        before.extend(
            self.removed
                .iter()
                .filter(|[face, _]| faces.contains(face))
                .map(|[_, reverse]| reverse),
        );
        before.extend(&self.added);
        *indices = [before.as_flattened(), after.as_flattened()].concat();
        before.as_flattened().len() as u32
    }

    /// [`Cubes::apply`], for the body of `mesh`, which has no lists of glass yet.
    pub(crate) fn apply_to_body(&self, mesh: &mut SmoothMesh) {
        let [prefix, end] = mesh.part_ends[0];
        let rest = mesh.indices.split_off(end as usize);
        mesh.part_ends[0][0] = self.apply(&mut mesh.indices, prefix);
        for later in &mut mesh.part_ends.as_flattened_mut()[1..] {
            *later = *later - end + mesh.indices.len() as u32;
        }
        mesh.indices.extend(rest);
    }
}

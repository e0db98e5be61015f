//! Glass in a smooth mesh. The surface between solid and air stays as it is, and is closed. Its quads are listed
//! a second time, as opaque ones and as glass, and the opaque ones are joined by those that lie behind glass.

use std::collections::HashMap;

use glam::{DVec3, IVec3};
use terrella_sdf::{
    Brick, CHUNK_CELLS, ChunkKey, InstructionSet, MaterialId, Sample, Volume, indices_between,
};

use crate::axis::Axis;
use crate::material_code;
use crate::mesh::SmoothMesh;
use crate::nets::{Cell, CellSet, Quad, Vertices};
use crate::stitch::PARTS;
use crate::transition_cubes::Cubes;
use crate::vertex::Vertex;

/// The border of glass is found to a 32nd of a cell.
const BISECTIONS: u32 = 4;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Fill {
    Air,
    Glass,
    Opaque,
}

/// The glass of one chunk.
pub(crate) struct Glass<'a> {
    brick: &'a Brick,
    is_glass: &'a dyn Fn(MaterialId) -> bool,
    /// The same with air in place of glass.
    opaque: Brick,
    /// The cells that hold glass and opaque solid, and no air.
    inner_cells: CellSet,
}

impl<'a> Glass<'a> {
    /// `None` if `brick` has no glass. Otherwise adds to `cells` those that the surface behind it needs.
    pub(crate) fn find(
        brick: &'a Brick,
        is_glass: &'a dyn Fn(MaterialId) -> bool,
        cells: &mut CellSet,
        instructions: InstructionSet,
    ) -> Option<Self> {
        let mut opaque = None;
        for at in Brick::indices(IVec3::NEG_ONE, IVec3::MAX).filter(|&at| brick.at(at).is_solid()) {
            if brick.mark(at).paint().is_some_and(is_glass) {
                let air = Sample::from_cells((-brick.at(at).cells()).max(0.5));
                opaque.get_or_insert_with(|| brick.clone()).reshape(at, air, None);
            }
        }
        let (opaque, mut inner_cells) = (opaque?, CellSet::default());
        inner_cells.set_to_crossed(&opaque, instructions);
        cells.absorb(&mut inner_cells);
        Some(Self { brick, is_glass, opaque, inner_cells })
    }

    /// Puts the vertices of the inner cells on the surface behind the glass.
    pub(crate) fn place(
        &self,
        vertices: &mut Vertices,
        spare: &mut Vertices,
        instructions: InstructionSet,
    ) {
        spare.place(&self.inner_cells, &self.opaque, instructions, None);
        for &mut vertex in spare.all_mut() {
            let index = vertices.index_in(Cell::new(vertex.cell()));
            vertices.all_mut()[usize::from(index)] = vertex;
        }
    }

    /// Moves the vertices that lie between glass and opaque solid to where the edits truly put that border. Samples
    /// alone would give a tilted pane a ragged frame.
    pub(crate) fn fit_rims(&self, mesh: &mut SmoothMesh, volume: &Volume, key: ChunkKey) {
        let (voxel_size, mut borders) = (volume.lattice().voxel_size(), HashMap::new());
        let border = |&[glass, opaque]: &[IVec3; 2]| {
            let mut ends = [glass, opaque].map(|end| end.as_dvec3());
            for _ in 0..BISECTIONS {
                let middle = ends[0].midpoint(ends[1]);
                let paint = volume.paint((key.first_sample().as_dvec3() + middle) * voxel_size);
                ends[usize::from(!paint.is_some_and(self.is_glass))] = middle;
            }
            ends[0].midpoint(ends[1])
        };
        for (index, Vertex { own, .. }) in mesh.vertices.iter_mut().enumerate() {
            let corners = |fill| {
                indices_between(own.cell() - 1, own.cell()).filter(move |&it| self.fill(it) == fill)
            };
            let pairs: Vec<_> = corners(Fill::Glass)
                .flat_map(|glass| corners(Fill::Opaque).map(move |it| [glass, it]))
                .collect();
            let is_on_crease = mesh.creases.get(index).is_some_and(|bits| bits & 1 != 0);
            let Some(shortest) =
                pairs.iter().map(|[a, b]| a.distance_squared(*b)).min().filter(|_| !is_on_crease)
            else {
                continue;
            };
            let nearest = pairs.iter().filter(|[a, b]| a.distance_squared(*b) == shortest);
            let points: Vec<_> =
                nearest.map(|&pair| *borders.entry(pair).or_insert_with_key(border)).collect();
            let (mean, normal) =
                (points.iter().sum::<DVec3>() / points.len() as f64, own.normal().as_dvec3());
            // One that is in the open slides along the surface.
            let is_open = corners(Fill::Air).next().is_some();
            let place =
                if is_open { mean - normal * normal.dot(mean - own.position()) } else { mean };
            own.place(place - (own.cell() - 1).as_dvec3(), normal);
        }
    }

    fn fill(&self, at: IVec3) -> Fill {
        match (self.brick.at(at).is_solid(), self.opaque.at(at).is_solid()) {
            (false, _) => Fill::Air,
            (true, false) => Fill::Glass,
            (true, true) => Fill::Opaque,
        }
    }

    /// Adds the two lists of quads to `mesh`, whose first vertices are those of `vertices`. A mesh that has no
    /// room for more vertices keeps its glass opaque.
    pub(crate) fn list(&self, mesh: &mut SmoothMesh, vertices: &Vertices, cubes: &Cubes) {
        if 3 * mesh.vertices.len() > usize::from(u16::MAX) {
            return;
        }
        let mut lists: [[Vec<u16>; PARTS]; 2] = Default::default();
        let mut copies = HashMap::new();
        for q in vertices.all().iter().map(|vertex| vertex.cell()) {
            for axis in Axis::ALL.into_iter().filter(|_| q.max_element() < CHUNK_CELLS) {
                let [before, after] = [q - axis.unit(), q].map(|at| self.fill(at));
                if before == after {
                    continue;
                }
                let fill = before.max(after);
                let [a, b, c, d] =
                    Quad::new(Cell::new(q), after > before).corners(axis, 1).map(|cell| {
                        let vertex = vertices.index_in(cell);
                        *copies
                            .entry((vertex, fill))
                            .or_insert_with(|| self.with_paint_of(fill, vertex, mesh))
                    });
                let part = if q[axis as usize] == 0 { 1 + axis as usize } else { 0 };
                lists[usize::from(fill == Fill::Glass)][part].extend([a, b, c, a, c, d]);
            }
        }
        cubes.apply(&mut lists[0][0], 0);
        // A ring has morphed all the way, where glass is opaque.
        for (part, list) in lists[0].iter_mut().enumerate().skip(4) {
            let [start, end] = [part - 1, part].map(|part| mesh.part_ends[part][1] as usize);
            list.extend_from_slice(&mesh.indices[start..end]);
        }
        mesh.glass_ends = Some(Box::new(lists.map(|parts| {
            parts.map(|part| {
                mesh.indices.extend(part);
                mesh.indices.len() as u32
            })
        })));
    }

    /// The vertex at `index`, or a copy of it, with the paint of the nearest corner of its cell that has this
    /// `fill`. A frame then does not tint its pane, nor the pane its frame.
    fn with_paint_of(&self, fill: Fill, index: u16, mesh: &mut SmoothMesh) -> u16 {
        let (at, q) = (usize::from(index), mesh.vertices[usize::from(index)].own.cell());
        let corners = indices_between(q - 1, q).filter(|&corner| self.fill(corner) == fill);
        let paint =
            corners.max_by_key(|&it| self.brick.at(it)).and_then(|it| self.brick.mark(it).paint());
        let [own, parent] = mesh.paints(at);
        if own == paint {
            return index;
        }
        let codes = [paint, parent].map(material_code::encode);
        if mesh.paint_codes.is_empty() && !material_code::fits_inline(codes[0]) {
            let all = (0..mesh.vertices.len()).map(|at| mesh.paints(at).map(material_code::encode));
            mesh.paint_codes = all.collect();
        }
        let copy = mesh.push_copy(index);
        mesh.paint_codes.get_mut(usize::from(copy)).into_iter().for_each(|it| *it = codes);
        mesh.vertices[usize::from(copy)].own.set_paint(paint);
        copy
    }
}

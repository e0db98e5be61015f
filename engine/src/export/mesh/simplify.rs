//! Takes vertices out of a solid, by collapsing the edges with the least quadric error.
//!
//! The `alum` crate orders the collapses, and refuses those that would change the topology. A quadric only estimates the
//! error, so each face also keeps the points of the whole mesh that it stands for, and no collapse may lose one.

use std::cell::Cell;

use alum::decimate::quadric::Quadric;
use alum::{
    Adaptor, Decimater, DotProductAdaptor, FloatScalarAdaptor, HH, Handle, HasDecimation,
    HasIterators, PolyMeshT, VH,
};
use glam::{DVec3, U8Vec3};
use hashbrown::HashMap;
use terrella_meshing::solid::Solid;

use super::BoxError;
use crate::base::Swatch;
use crate::base::triangle::{blend, nearest_weights};
use crate::base::triangle_tree::{Tree, Triangle};

/// How far a point's colour may drift, in each channel of sRGB.
const COLOR_TOLERANCE: f64 = 16.0;
/// A collapse may turn a face by no more than this cosine, of 70°.
const LEAST_COSINE: f64 = 0.34;
/// What an `f32` can be off by in the largest box, in cells.
const ROUNDING: f32 = 5e-4;
/// What the length of an edge adds to its cost, so that flat ground thins out evenly.
const LENGTH_COST: f64 = 1e-6;

pub(super) enum Colors {
    OfVertices(Vec<Swatch>),
    OfFaces(Vec<Swatch>),
}

impl Colors {
    pub(super) fn at(&self, face: usize, vertex: u32) -> Swatch {
        match self {
            Self::OfVertices(looks) => looks[vertex as usize],
            Self::OfFaces(looks) => looks[face],
        }
    }
}

/// Simplifies `solid` to within `tolerance`, which is in its units, as `cell_size` is. Its vertices keep their numbers.
pub(super) fn simplify(
    solid: &mut Solid,
    colors: &mut Colors,
    keeps_colors: bool,
    tolerance: f64,
    cell_size: f64,
) -> Result<(), BoxError> {
    let positions: Vec<_> =
        solid.positions.iter().map(|it| (it - solid.positions[0]) / cell_size).collect();
    let mut judge = Judge::new(
        &positions,
        &solid.triangles,
        keeps_colors.then_some(&*colors),
        tolerance / cell_size + 1e-9,
    );
    let mut collapse_all = || {
        let mut mesh = HalfEdges::new();
        mesh.add_vertices(&positions)?;
        for [a, b, c] in solid.triangles.iter().map(|corners| corners.map(VH::from)) {
            mesh.add_tri_face(a, b, c)?;
        }
        mesh.decimate_while(&mut judge, |_, _, _| true)
    };
    collapse_all().map_err(|error| BoxError::Simplifier(format!("{error:?}")))?;
    let faces = judge.faces;
    solid.triangles = faces.iter().flatten().copied().collect();
    if let Colors::OfFaces(looks) = colors {
        *looks =
            looks.iter().zip(&faces).filter_map(|(&look, face)| face.and(Some(look))).collect();
    }
    Ok(())
}

/// A point of the whole mesh, with the colour that it must keep.
#[derive(Clone, Copy)]
struct Point {
    position: DVec3,
    look: Option<Swatch>,
}

/// Says which collapses are allowed, and follows them.
struct Judge<'a> {
    positions: &'a [DVec3],
    colors: Option<&'a Colors>,
    /// The whole mesh.
    whole: Tree,
    /// In cells.
    tolerance: f64,
    quadrics: Vec<Quadric<Glam>>,
    /// `None` once a face has gone.
    faces: Vec<Option<[u32; 3]>>,
    /// For each face, the points that it stands for.
    points: Vec<Vec<Point>>,
    /// For each vertex, whether its colour must be kept. On a border it may blur, which moves that by under a cell.
    is_inland: Vec<bool>,
    /// The vertex that was last asked about, with its best collapse.
    best: Cell<Option<(VH, Option<Collapse>)>>,
}

/// An edge to collapse along, and its cost.
type Collapse = (HH, f64);

impl<'a> Judge<'a> {
    fn new(
        positions: &'a [DVec3],
        triangles: &[[u32; 3]],
        colors: Option<&'a Colors>,
        tolerance: f64,
    ) -> Self {
        let whole = triangles.iter().zip(0..).map(|(corners, number)| Triangle {
            corners: corners.map(|at| positions[at as usize].as_vec3()),
            number,
            is_flipped: false,
        });
        let mut judge = Self {
            whole: Tree::new(whole.collect()),
            positions,
            colors,
            tolerance,
            quadrics: vec![Quadric::default(); positions.len()],
            faces: triangles.iter().copied().map(Some).collect(),
            points: vec![Vec::new(); triangles.len()],
            is_inland: vec![true; positions.len()],
            best: Cell::new(None),
        };
        for (face, &corners) in triangles.iter().enumerate() {
            let (area, [a, b, c]) = (judge.area(corners), judge.corners(corners));
            let plane = Quadric::plane_quadric(a, area.normalize_or_zero() * area.length().sqrt());
            corners.iter().for_each(|&at| judge.quadrics[at as usize] += plane);
            match judge.colors {
                Some(Colors::OfFaces(looks)) => judge.points[face]
                    .push(Point { position: (a + b + c) / 3.0, look: Some(looks[face]) }),
                Some(colors) => {
                    let [first, second, third] = corners.map(|at| colors.at(face, at));
                    let is_even =
                        is_like(first, second) && is_like(second, third) && is_like(third, first);
                    corners.iter().for_each(|&at| judge.is_inland[at as usize] &= is_even);
                }
                None => {}
            }
        }
        judge.hold_bends(triangles);
        judge
    }

    /// Adds a point in the middle of each edge that is bent so far that a triangle could cut it off between its ends.
    fn hold_bends(&mut self, triangles: &[[u32; 3]]) {
        let mut tips = HashMap::new();
        for (face, &[a, b, c]) in triangles.iter().enumerate() {
            let normal = self.area([a, b, c]).normalize_or_zero();
            for [from, to, tip] in [[a, b, c], [b, c, a], [c, a, b]] {
                let Some(beyond) = tips.remove(&[to, from]) else {
                    tips.insert([from, to], tip);
                    continue;
                };
                let [from, to, beyond] = self.corners([from, to, beyond]);
                if (beyond - from).dot(normal).abs() > self.tolerance / 2.0 {
                    self.points[face].push(Point { position: from.midpoint(to), look: None });
                }
            }
        }
    }

    fn corners(&self, corners: [u32; 3]) -> [DVec3; 3] {
        corners.map(|at| self.positions[at as usize])
    }

    fn area(&self, corners: [u32; 3]) -> DVec3 {
        let [a, b, c] = self.corners(corners);
        (b - a).cross(c - a)
    }

    /// The faces round the tail of `edge`, each with its corners after the collapse, or `None` if it goes.
    fn after(&self, mesh: &HalfEdges, edge: HH) -> impl Iterator<Item = (usize, Option<[u32; 3]>)> {
        let [from, to] = [edge.tail(mesh), edge.head(mesh)].map(|it| it.index());
        mesh.vf_ccw_iter(edge.tail(mesh)).map(|face| face.index() as usize).map(move |face| {
            let corners = self.faces[face].filter(|corners| !corners.contains(&to));
            (face, corners.map(|corners| corners.map(|at| if at == from { to } else { at })))
        })
    }

    /// The point that `vertex` leaves behind.
    fn point_of(&self, vertex: VH) -> Point {
        let at = vertex.index() as usize;
        let look = match self.colors {
            Some(Colors::OfVertices(looks)) if self.is_inland[at] => Some(looks[at]),
            _ => None,
        };
        Point { position: self.positions[at], look }
    }

    /// Whether a face with these `corners` is near enough to `point`, and has its colour there.
    fn stands_for(&self, (face, corners): (usize, [u32; 3]), point: Point) -> bool {
        let weights = nearest_weights(self.corners(corners), point.position);
        blend(self.corners(corners), weights).distance(point.position) <= self.tolerance
            && point.look.zip(self.colors).is_none_or(|(look, colors)| {
                let looks = corners.map(|at| colors.at(face, at));
                let drift = blend(looks.map(channels), weights) - channels(look);
                drift.abs().max_element() <= COLOR_TOLERANCE
                    && looks.iter().all(|it| it.finish == look.finish)
            })
    }

    fn allows(&self, mesh: &HalfEdges, edge: HH) -> bool {
        let kept: Vec<_> =
            self.after(mesh, edge).filter_map(|(face, corners)| Some((face, corners?))).collect();
        let keeps_its_way = |&(face, corners): &(usize, [u32; 3])| {
            let [old, new] = [self.faces[face].unwrap_or(corners), corners].map(|it| self.area(it));
            new.length() > 1e-6 && old.dot(new) >= LEAST_COSINE * old.length() * new.length()
        };
        let points = self.after(mesh, edge).flat_map(|(face, _)| &self.points[face]).copied();
        // Points that follow each other mostly lie on the same face.
        let mut last = 0;
        let is_held = |point| {
            let found = (0..kept.len())
                .map(|step| (last + step) % kept.len())
                .find(|&at| self.stands_for(kept[at], point));
            found.inspect(|&at| last = at).is_some()
        };
        // A tetrahedron is the least solid.
        edge.tail(mesh).valence(mesh) + edge.head(mesh).valence(mesh) > 6
            && kept.iter().all(keeps_its_way)
            && std::iter::once(self.point_of(edge.tail(mesh))).chain(points).all(is_held)
            && kept.iter().all(|&(_, corners)| self.stays_near(corners))
    }

    /// Whether the middles of a face and of its sides are near enough to the whole mesh, so that it bridges no hollow.
    fn stays_near(&self, corners: [u32; 3]) -> bool {
        let ([a, b, c], within) = (self.corners(corners), self.tolerance as f32 + ROUNDING);
        let middles = [(a + b + c) / 3.0, a.midpoint(b), b.midpoint(c), c.midpoint(a)];
        middles.iter().all(|middle| self.whole.nearest(middle.as_vec3(), within).is_some())
    }

    /// The cheapest allowed collapse of `vertex`, with its cost.
    fn best_of(&self, mesh: &HalfEdges, vertex: VH) -> Option<Collapse> {
        let cost = |edge: HH| {
            let [from, to] = [vertex, edge.head(mesh)].map(|it| it.index() as usize);
            let length = self.positions[from].distance_squared(self.positions[to]);
            (
                edge,
                self.quadrics[from].residual(self.positions[to]).max(0.0)
                    + LENGTH_COST * length * length,
            )
        };
        let mut edges: Vec<_> = mesh.voh_ccw_iter(vertex).map(cost).collect();
        edges.sort_by(|a, b| a.1.total_cmp(&b.1));
        edges.into_iter().find(|&(edge, _)| self.allows(mesh, edge))
    }
}

impl Decimater<HalfEdges> for Judge<'_> {
    type Cost = f64;

    /// It is asked about each edge of a vertex in turn. Only the best is offered, so the rest need no exact check.
    fn collapse_cost(&self, mesh: &HalfEdges, edge: HH) -> Option<f64> {
        let vertex = edge.tail(mesh);
        let known = self.best.get().filter(|&(last, _)| last == vertex);
        let (_, best) = known.unwrap_or_else(|| (vertex, self.best_of(mesh, vertex)));
        self.best.set(Some((vertex, best)));
        best.filter(|&(best, _)| best == edge).map(|(_, cost)| cost)
    }

    fn before_collapse(&mut self, mesh: &HalfEdges, edge: HH) -> Result<(), alum::Error> {
        let (after, mut points) =
            (self.after(mesh, edge).collect::<Vec<_>>(), vec![self.point_of(edge.tail(mesh))]);
        for &(face, corners) in &after {
            self.faces[face] = corners;
            points.extend(std::mem::take(&mut self.points[face]));
        }
        for point in points {
            let mut kept = after.iter().filter_map(|&(face, corners)| Some((face, corners?)));
            if let Some((face, _)) = kept.find(|&face| self.stands_for(face, point)) {
                self.points[face].push(point);
            }
        }
        let quadric = self.quadrics[edge.tail(mesh).index() as usize];
        self.quadrics[edge.head(mesh).index() as usize] += quadric;
        self.best.set(None);
        Ok(())
    }

    fn after_collapse(&mut self, _: &HalfEdges, _: VH) -> Result<(), alum::Error> {
        Ok(())
    }
}

fn channels(look: Swatch) -> DVec3 {
    U8Vec3::from(look.color).as_dvec3()
}

fn is_like(a: Swatch, b: Swatch) -> bool {
    a.finish == b.finish && (channels(a) - channels(b)).abs().max_element() <= COLOR_TOLERANCE
}

type HalfEdges = PolyMeshT<3, Glam>;

/// Lets `alum` work with the vectors of `glam`.
struct Glam;

impl Adaptor<3> for Glam {
    type Vector = DVec3;
    type Scalar = f64;

    fn vector(parts: [f64; 3]) -> DVec3 {
        parts.into()
    }

    fn zero_vector() -> DVec3 {
        DVec3::ZERO
    }

    fn vector_coord(vector: &DVec3, axis: usize) -> f64 {
        vector[axis]
    }
}

impl DotProductAdaptor<3> for Glam {
    fn dot_product(a: DVec3, b: DVec3) -> f64 {
        a.dot(b)
    }
}

impl FloatScalarAdaptor<3> for Glam {
    fn scalarf32(value: f32) -> f64 {
        value.into()
    }

    fn scalarf64(value: f64) -> f64 {
        value
    }
}

//! The triangles that a glTF scene shows.

use glam::{DMat4, Mat4};
use gltf::mesh::Mode;
use gltf::{Document, Primitive, Semantic};

use super::GltfFile;
use crate::base::{MapError, refuse};

const MOST_NODES: usize = 10_000;

/// Calls `visit` with each primitive of the default scene that has triangles, and its transform to the scene.
pub(crate) fn for_each_surface(
    document: &Document,
    mut visit: impl FnMut(&Primitive<'_>, DMat4) -> Result<(), MapError>,
) -> Result<(), MapError> {
    let scene = document.default_scene().or_else(|| document.scenes().next());
    let roots = scene.iter().flat_map(gltf::Scene::nodes);
    let mut pending: Vec<_> = roots.map(|node| (node, DMat4::IDENTITY, 0)).collect();
    let mut nodes = pending.len();
    while let Some((node, above, depth)) = pending.pop() {
        let transform = above * Mat4::from_cols_array_2d(&node.transform().matrix()).as_dmat4();
        let primitives = node.mesh().into_iter().flat_map(|mesh| mesh.primitives());
        for primitive in primitives.filter(|primitive| triangle_count(primitive) > 0) {
            visit(&primitive, transform)?;
        }
        nodes += node.children().len();
        if nodes > MOST_NODES || depth > document.nodes().len() {
            refuse!("its scene has over {MOST_NODES} nodes, or one that holds itself");
        }
        pending.extend(node.children().map(|child| (child, transform, depth + 1)));
    }
    Ok(())
}

/// How many triangles `primitive` claims. Vertices that no triangle has count too, three to a triangle.
pub(crate) fn triangle_count(primitive: &Primitive<'_>) -> usize {
    let Some(positions) = primitive.get(&Semantic::Positions) else { return 0 };
    let corners = primitive.indices().map_or(positions.count(), |indices| indices.count());
    match primitive.mode() {
        Mode::Triangles => corners.max(positions.count()) / 3,
        Mode::TriangleStrip | Mode::TriangleFan => corners.max(positions.count() / 3),
        _ => 0,
    }
}

impl GltfFile {
    /// The triangles of a primitive that has so many `vertices`. Those that were anticlockwise still are after `transform`.
    pub(crate) fn triangles(
        &self,
        primitive: &Primitive<'_>,
        vertices: usize,
        transform: DMat4,
    ) -> Result<Vec<[u32; 3]>, MapError> {
        let indices: Vec<_> = match primitive.indices() {
            Some(indices) => self.numbers(&indices)?.iter().map(|&[at]| at as u32).collect(),
            None => (0..vertices as u32).collect(),
        };
        if indices.iter().any(|&index| index as usize >= vertices) {
            refuse!("a triangle has a corner that is not among its {vertices} vertices");
        }
        let runs = indices.array_windows();
        let mut triangles: Vec<_> = match primitive.mode() {
            Mode::TriangleFan => runs.map(|&[_, b, c]| [indices[0], b, c]).collect(),
            Mode::TriangleStrip => runs
                .enumerate()
                .map(|(at, &[a, b, c])| if at % 2 == 0 { [a, b, c] } else { [b, a, c] })
                .collect(),
            _ => indices.as_chunks().0.into(),
        };
        if transform.determinant() < 0.0 {
            triangles.iter_mut().for_each(|triangle| triangle.swap(1, 2));
        }
        Ok(triangles)
    }

    /// The first `N` numbers of an attribute, for each vertex of `primitive`. It is empty if that lacks it.
    pub(crate) fn attribute<const N: usize>(
        &self,
        primitive: &Primitive<'_>,
        semantic: Semantic,
    ) -> Result<Vec<[f64; N]>, MapError> {
        let vertices = primitive.get(&Semantic::Positions).map_or(0, |positions| positions.count());
        match primitive.get(&semantic) {
            Some(accessor) if accessor.count() == vertices => self.numbers(&accessor),
            Some(accessor) => refuse!(
                "accessor {} does not have a value for each of {vertices} vertices",
                accessor.index()
            ),
            None => Ok(Vec::new()),
        }
    }
}

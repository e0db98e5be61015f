//! Works out the vertex attributes that shading needs: paint, depth and occlusion.

use glam::IVec3;
use terrella_sdf::{Brick, ChunkKey, EditMark, MaterialId, PaintSite, SurfacePoint, Volume};

use crate::vertex::PackedVertex;

/// A smaller depth counts as zero, because even a vertex of untouched ground can be a fraction of a
/// cell below the true surface.
const MIN_DEPTH_IN_CELLS: f64 = 0.5;

/// Sets the paint, depth and occlusion of `vertices`, which belong to chunk `key` and its `brick`.
/// That was made from the volume's `exact` one. Returns the paint of each, or nothing if no edit can have painted any.
///
/// Each attribute depends only on the position, so chunks that share a vertex agree.
pub(crate) fn fill(
    vertices: &mut [PackedVertex],
    volume: &Volume,
    key: ChunkKey,
    [brick, exact]: [&Brick; 2],
    is_sharp: bool,
    guesses_roofs: bool,
) -> Vec<Option<MaterialId>> {
    let mut creases =
        volume.creases(key, exact, vertices.iter().map(|vertex| vertex.nearest_sample()));
    if is_sharp && exact.is_marked() {
        blend_built_creases(vertices, volume, key, exact, &mut creases);
    }
    for (vertex, crease) in vertices.iter_mut().zip(creases) {
        vertex.occlude(0.5 * crease);
    }

    let marks: Vec<_> = if brick.is_marked() {
        vertices.iter().map(|vertex| marks(vertex.cell(), brick)).collect()
    } else {
        Vec::new()
    };
    let mut paints = match volume.coats(key) {
        Some(coats) => {
            let marks = marks.iter().map(|mark| mark.0).chain(std::iter::repeat(EditMark::NONE));
            let sites = vertices.iter().zip(marks).map(|(&at, mark)| paint_site(at, mark, brick));
            coats.paints(&sites.collect::<Vec<_>>())
        }
        None => marks.iter().map(|(nearest, _)| nearest.paint()).collect(),
    };
    if !std::ptr::eq(brick, exact) {
        // What a filter has added is not on the true surface, and has the paint that the filter chose.
        let is_added =
            |&corner: &IVec3| brick.at(corner).is_solid() && !exact.at(corner).is_solid();
        for (vertex, paint) in vertices.iter().zip(&mut paints) {
            *paint = corners(vertex.cell())
                .into_iter()
                .find(is_added)
                .map_or(*paint, |it| brick.mark(it).paint());
        }
    }
    vertices.iter_mut().zip(&paints).for_each(|(vertex, &paint)| vertex.set_paint(paint));

    // Depth costs an evaluation of the field, so it is skipped where no cave or edit can have
    // exposed deeper ground.
    let roofs = guesses_roofs.then_some(exact);
    if volume.has_hollows(key.level) {
        bury(vertices.iter_mut().collect(), volume, key, roofs);
    } else if brick.is_marked() {
        let reshaped = vertices.iter_mut().zip(marks).filter(|(_, (_, reshaped))| *reshaped);
        bury(reshaped.map(|(vertex, _)| vertex).collect(), volume, key, roofs);
    }
    paints
}

/// Gives each vertex that an edit has reshaped a blend of the creases at its cell's corners. That of the nearest alone
/// would make a row of dark teeth along the straight corner of a tilted room.
fn blend_built_creases(
    vertices: &[PackedVertex],
    volume: &Volume,
    key: ChunkKey,
    exact: &Brick,
    creases: &mut [f32],
) {
    let is_built = |vertex: &PackedVertex| {
        corners(vertex.cell()).iter().any(|&at| exact.mark(at).is_reshaped())
    };
    let built: Vec<_> =
        vertices.iter().zip(creases).filter(|(vertex, _)| is_built(vertex)).collect();
    let (mut samples, mut index_of) = (Vec::new(), vec![u16::MAX; Brick::LEN]);
    for corner in built.iter().flat_map(|(vertex, _)| corners(vertex.cell())) {
        if index_of[Brick::offset(corner)] == u16::MAX {
            index_of[Brick::offset(corner)] = samples.len() as u16;
            samples.push(corner);
        }
    }
    let at_samples = volume.creases(key, exact, samples.into_iter());
    for (vertex, crease) in built {
        let part = |corner: IVec3| {
            let weight = (1.0 - (vertex.position() - corner.as_dvec3()).abs()).element_product();
            weight as f32 * at_samples[usize::from(index_of[Brick::offset(corner)])]
        };
        *crease = corners(vertex.cell()).map(part).iter().sum();
    }
}

/// Sets the depth of those `vertices` that lie below the original ground. Given the chunk's brick as
/// `roofs`, it darkens those that are under one.
fn bury(vertices: Vec<&mut PackedVertex>, volume: &Volume, key: ChunkKey, roofs: Option<&Brick>) {
    let cell_size = volume.lattice().cell_size(key.level);
    let points: Vec<_> = vertices
        .iter()
        .map(|vertex| (key.first_sample().as_dvec3() + vertex.position()) * cell_size)
        .collect();
    let is_deep = |&(_, depth): &(&mut PackedVertex, f64)| depth >= MIN_DEPTH_IN_CELLS * cell_size;
    let (buried, surface_points): (Vec<_>, Vec<_>) = vertices
        .into_iter()
        .zip(volume.at_level(key.level).depths(&points))
        .filter(is_deep)
        .map(|(vertex, depth)| {
            vertex.set_depth(depth);
            let point = SurfacePoint {
                position: vertex.position(),
                normal: vertex.normal().as_dvec3(),
                depth,
            };
            (vertex, point)
        })
        .unzip();
    let roofs = roofs.map(|brick| volume.roofs(key, brick, &surface_points));
    for (vertex, roof) in buried.into_iter().zip(roofs.unwrap_or_default()) {
        vertex.occlude(roof);
    }
}

fn corners(cell: IVec3) -> [IVec3; 8] {
    std::array::from_fn(|bits| cell - (IVec3::splat(bits as i32) >> IVec3::new(0, 1, 2) & 1))
}

/// The true surface near a vertex lies between the deepest corner of its cell and the highest.
fn paint_site(vertex: PackedVertex, mark: EditMark, brick: &Brick) -> PaintSite {
    let mut corners = corners(vertex.cell());
    corners.sort_by_key(|&corner| brick.at(corner));
    let (position, normal) = (vertex.position(), vertex.normal().as_dvec3());
    PaintSite { position, normal, ends: [corners[0], corners[7]], mark }
}

/// The mark of the cell's solid corner that is nearest the surface, and whether any corner is
/// reshaped.
fn marks(cell: IVec3, brick: &Brick) -> (EditMark, bool) {
    let corners = corners(cell);
    let marks = corners.map(|corner| brick.mark(corner));
    if marks == [marks[0]; 8] {
        return (marks[0], marks[0].is_reshaped());
    }
    let solid_then_nearest = |&corner: &usize| {
        let sample = brick.at(corners[corner]);
        (!sample.is_solid(), sample.cells().abs().to_bits())
    };
    (
        marks[(0..8).min_by_key(solid_then_nearest).unwrap_or(0)],
        marks.iter().any(|mark| mark.is_reshaped()),
    )
}

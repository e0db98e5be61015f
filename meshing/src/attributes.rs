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
    let creases = if is_sharp && exact.is_marked() {
        blended_creases(vertices, volume, key, exact)
    } else {
        volume.creases(key, exact, vertices.iter().map(|vertex| vertex.nearest_sample()))
    };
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

/// The crease at each vertex. One that an edit has reshaped gets a blend of those at its cell's corners, since that of
/// the nearest alone would make a row of dark teeth along the straight corner of a tilted room.
fn blended_creases(
    vertices: &[PackedVertex],
    volume: &Volume,
    key: ChunkKey,
    exact: &Brick,
) -> Vec<f32> {
    let is_built = |vertex: &PackedVertex| {
        corners(vertex.cell()).iter().any(|&at| exact.mark(at).is_reshaped())
    };
    let vertices: Vec<_> = vertices.iter().map(|vertex| (vertex, is_built(vertex))).collect();
    let (mut samples, mut index_of) = (Vec::new(), vec![u16::MAX; Brick::LEN]);
    for &(vertex, is_built) in &vertices {
        let (corners, nearest) = (corners(vertex.cell()), [vertex.nearest_sample()]);
        for &sample in if is_built { &corners[..] } else { &nearest } {
            if index_of[Brick::offset(sample)] == u16::MAX {
                index_of[Brick::offset(sample)] = samples.len() as u16;
                samples.push(sample);
            }
        }
    }
    let creases = volume.creases(key, exact, samples.into_iter());
    let at = |sample| creases[usize::from(index_of[Brick::offset(sample)])];
    let crease = |(vertex, is_built): (&PackedVertex, bool)| {
        let weight =
            |corner: IVec3| (1.0 - (vertex.position() - corner.as_dvec3()).abs()).element_product();
        if is_built {
            corners(vertex.cell()).map(|it| weight(it) as f32 * at(it)).iter().sum()
        } else {
            at(vertex.nearest_sample())
        }
    };
    vertices.into_iter().map(crease).collect()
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

#[inline]
fn corner(cell: IVec3, bits: usize) -> IVec3 {
    cell - (IVec3::splat(bits as i32) >> IVec3::new(0, 1, 2) & 1)
}

#[inline]
fn corners(cell: IVec3) -> [IVec3; 8] {
    std::array::from_fn(|bits| corner(cell, bits))
}

/// [`Brick::offset`] of each of [`corners`].
#[inline]
fn corner_offsets(cell: IVec3) -> [usize; 8] {
    const Y: usize = Brick::EDGE;
    const Z: usize = Y * Y;
    [0, 1, Y, Y + 1, Z, Z + 1, Z + Y, Z + Y + 1].map(|back| Brick::offset(cell) - back)
}

/// The true surface near a vertex lies between the deepest corner of its cell and the highest.
fn paint_site(vertex: PackedVertex, mark: EditMark, brick: &Brick) -> PaintSite {
    let (cell, samples) =
        (vertex.cell(), corner_offsets(vertex.cell()).map(|at| brick.samples()[at]));
    let ends = [(0..8).min_by_key(|&at| samples[at]), (0..8).max_by_key(|&at| samples[at])];
    let (position, normal) = (vertex.position(), vertex.normal().as_dvec3());
    PaintSite { position, normal, ends: ends.map(|bits| corner(cell, bits.unwrap_or(0))), mark }
}

/// The mark of the cell's solid corner that is nearest the surface, and whether any corner is
/// reshaped.
fn marks(cell: IVec3, brick: &Brick) -> (EditMark, bool) {
    let (corners, Some(all)) = (corner_offsets(cell), brick.marks()) else {
        return (EditMark::NONE, false);
    };
    let marks = corners.map(|at| all[at]);
    if marks == [marks[0]; 8] {
        return (marks[0], marks[0].is_reshaped());
    }
    let solid_then_nearest = |&corner: &usize| {
        let sample = brick.samples()[corners[corner]];
        (!sample.is_solid(), sample.cells().abs().to_bits())
    };
    (
        marks[(0..8).min_by_key(solid_then_nearest).unwrap_or(0)],
        marks.iter().any(|mark| mark.is_reshaped()),
    )
}

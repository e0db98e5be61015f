//! The paint that coarse chunks show.
//!
//! A coarse sample can lie a whole cell under the surface, so its mark misses shallow paint and
//! holds buried paint. Near a **coat**, which is a paint edit or a wide addition, the mesher asks
//! instead for the paint of the finest sample under the true surface.
//!
//! Each answer depends on the level and the place alone, so chunks that share a vertex agree.

use std::sync::Arc;

use glam::{DVec3, IVec3};

use super::Volume;
use super::finder::{Finder, Wanted};
use crate::brick::{Brick, EditMark, MaterialId};
use crate::edit::{Change, Tags};
use crate::field::{BATCH, Points};
use crate::lattice::{ChunkKey, Level};
use crate::sample::Sample;

/// An edit that moves the surface is looked at only if it is this many voxels wide, and a cell.
/// Smaller ones can be very many, and the samples already show what they did.
const WIDE_VOXELS: f64 = 32.0;
/// The most edits that shape the surface round one point. The newest count.
const MOST_SHAPES: usize = 32;
/// How far from a point its paint is looked for, in cells.
const REACH: f64 = 2.5;
/// Three steps of half a cell along the surface, a third of a turn apart. However a straight edge
/// of paint passes a point, one of them stays on the same side of it.
const SIDE_STEPS: [[f64; 2]; 3] = [[0.5, 0.0], [-0.25, 0.433], [-0.25, -0.433]];

/// A vertex, or the face of a block, whose paint is wanted.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct PaintSite {
    /// Where the chunk has the surface, in cells from its first sample.
    pub position: DVec3,
    /// The unit vector into the air.
    pub normal: DVec3,
    /// The indices of a solid sample and of an air sample within a cell of it.
    pub ends: [IVec3; 2],
    /// The mark that would give it its paint on the finest level.
    pub mark: EditMark,
}

impl PaintSite {
    /// The material of its sample, if an edit may have put the solid there.
    fn added(&self) -> Option<MaterialId> {
        self.mark.paint().filter(|_| self.mark.is_reshaped())
    }
}

/// What to draw for `paint`, given the paints at its [`SIDE_STEPS`]. If none of those is the same, it
/// is a dab that would swell to a whole cell, and gives way to what most of them have.
fn spread(paint: MaterialId, sides: [Option<MaterialId>; 3]) -> Option<MaterialId> {
    if sides.contains(&Some(paint)) { Some(paint) } else { sides.into_iter().flatten().nth(1) }
}

/// The coats round one coarse chunk.
#[doc(hidden)]
pub struct Coats<'a> {
    volume: &'a Volume,
    key: ChunkKey,
    coats: Finder<'a>,
    paints: Finder<'a>,
    shapes: Finder<'a>,
}

/// A site that is near a coat, with positions in whole voxels.
struct Probe {
    /// Its index among the sites.
    site: usize,
    /// Near the surface.
    start: DVec3,
    /// In solid, and in air.
    ends: [DVec3; 2],
    /// The wide edits that move the surface there, oldest first.
    shapes: Vec<Arc<Change>>,
    /// The paint at each of [`SIDE_STEPS`], once it has been looked for.
    sides: [Option<MaterialId>; 3],
}

impl Volume {
    /// The coats round chunk `key`, or `None` if its marks say all that there is to say.
    #[doc(hidden)]
    pub fn coats(&self, key: ChunkKey) -> Option<Coats<'_>> {
        if self.revision.is_empty() || key.level == Level::FINEST {
            return None;
        }
        let cell_size = self.lattice.cell_size(key.level);
        let region = self.lattice.chunk_bounds(key).grown((2.0 + REACH) * cell_size);
        let wide = cell_size.max(WIDE_VOXELS * self.lattice.voxel_size());
        let find = |any_size, if_wide, reach| {
            Finder::new(
                &self.revision,
                Wanted { any_size, if_wide, wide },
                region,
                cell_size,
                reach,
            )
        };
        let coats = Some(find(Tags::ONLY_PAINTS, Tags::PAINTS, 1.0)).filter(|it| !it.is_empty())?;
        let paints = find(Tags::PAINTS, Tags::default(), 0.0);
        let shapes = find(Tags::default(), Tags::RESHAPES, REACH);
        Some(Coats { volume: self, key, coats, paints, shapes })
    }
}

impl Coats<'_> {
    /// A site for each of `blocks` that is solid in the chunk's `brick` and has air beside it. It is
    /// on the face that looks most nearly out of the ground, and its first end is the block.
    pub fn sites_of_blocks(&self, brick: &Brick, blocks: &[IVec3]) -> Vec<PaintSite> {
        let steps = [IVec3::NEG_X, IVec3::X, IVec3::NEG_Z, IVec3::Z, IVec3::NEG_Y, IVec3::Y];
        let beside: Vec<_> = blocks.iter().flat_map(|&at| steps.map(|step| at + step)).collect();
        let beside = self.volume.samples_near(self.key, brick, &beside);
        let site = |(&local, beside): (&IVec3, &[Sample; 6])| {
            let sides = || steps.into_iter().zip(*beside);
            let (own, (step, air)) = (brick.at(local), sides().max_by_key(|side| side.1)?);
            (own.is_solid() && !air.is_solid()).then(|| {
                let rise: DVec3 = sides().map(|(step, side)| step.as_dvec3() * side.cells()).sum();
                let share = own.cells() / (own.cells() - air.cells());
                PaintSite {
                    position: local.as_dvec3() + step.as_dvec3() * share,
                    normal: rise.normalize_or(step.as_dvec3()),
                    ends: [local, local + step],
                    mark: brick.mark(local),
                }
            })
        };
        blocks.iter().zip(beside.as_chunks().0).filter_map(site).collect()
    }

    /// The paint to draw at each of `sites`.
    pub fn paints(&self, sites: &[PaintSite]) -> Vec<Option<MaterialId>> {
        let mut paints: Vec<_> = sites.iter().map(|site| site.mark.paint()).collect();
        let mut probes: Vec<_> = (0..sites.len()).filter_map(|at| self.probe(sites, at)).collect();

        // Where the field and the wide edits do not cross between the ends, small edits made the
        // surface, and the chunk's own idea of where it lies is the best that there is.
        let [in_solid, in_air] =
            [0, 1].map(|end| self.are_solid(probes.iter().map(|it| (it, it.ends[end]))));
        let mut crosses = in_solid.into_iter().zip(in_air).map(|ends| ends == (true, false));
        for probe in probes.extract_if(.., |_| crosses.next() != Some(true)) {
            let site = &sites[probe.site];
            paints[probe.site] = site.added().or_else(|| {
                let under = self.in_voxels(site.position) - 0.5 * site.normal;
                let paint = self.paint(under)?;
                spread(paint, self.side_steps(site).map(|step| self.paint(under + step)))
            });
        }

        let ends = probes.iter().map(|probe| probe.ends).collect();
        let surface = self.under_surface(&probes, ends, |probe| probe.start);
        for (probe, voxel) in probes.iter_mut().zip(surface) {
            (paints[probe.site], probe.start) = (self.paint(voxel), voxel);
        }
        // What was built keeps its material however thin it is. Other paint must spread sideways.
        probes.retain(|it| ![None, sites[it.site].added()].contains(&paints[it.site]));
        for side in 0..SIDE_STEPS.len() {
            let step = |probe: &Probe| self.side_steps(&sites[probe.site])[side];
            let ends = self.moved_ends(&probes, sites, step);
            let surface = self.under_surface(&probes, ends, |probe| probe.start + step(probe));
            for (probe, voxel) in probes.iter_mut().zip(surface) {
                probe.sides[side] = self.paint(voxel);
            }
            probes.retain(|probe| probe.sides[side] != paints[probe.site]);
        }
        for Probe { site, sides, .. } in probes {
            paints[site] = paints[site].and_then(|paint| spread(paint, sides));
        }
        paints
    }

    /// The probe of one of `sites`, if a coat comes within a cell of it and no small edit built it.
    fn probe(&self, sites: &[PaintSite], site: usize) -> Option<Probe> {
        let PaintSite { position, ends, .. } = sites[site];
        let start = self.in_voxels(position);
        let point = start * self.volume.lattice.voxel_size();
        self.coats.near(point).next()?;
        let shapes = self.shapes.near(point).take(MOST_SHAPES);
        let mut shapes: Vec<_> = self.volume.revision.changes(shapes).collect();
        shapes.reverse();
        let ends = ends.map(|end| self.in_voxels(end.as_dvec3()));
        (sites[site].added().is_none() || !shapes.is_empty()).then(|| Probe {
            site,
            start: start.round(),
            ends,
            shapes,
            sides: [None; 3],
        })
    }

    fn in_voxels(&self, local: DVec3) -> DVec3 {
        (self.key.first_sample().as_dvec3() + local) * self.key.level.voxels_per_cell()
    }

    /// [`SIDE_STEPS`] at a site, in whole voxels.
    fn side_steps(&self, site: &PaintSite) -> [DVec3; 3] {
        let (across, along) = site.normal.normalize_or(DVec3::Y).any_orthonormal_pair();
        let voxels = self.key.level.voxels_per_cell();
        SIDE_STEPS.map(|[a, b]| ((across * a + along * b) * voxels).round())
    }

    /// Each probe's ends, moved by `step` and each half a cell away from the surface. One that would
    /// cross the surface stays where it was.
    fn moved_ends(
        &self,
        probes: &[Probe],
        sites: &[PaintSite],
        step: impl Fn(&Probe) -> DVec3,
    ) -> Vec<[DVec3; 2]> {
        let mut spans: Vec<_> = probes.iter().map(|probe| probe.ends).collect();
        for (end, cells) in [(0, -0.5), (1, 0.5)] {
            let voxels = cells * self.key.level.voxels_per_cell();
            let moved =
                |it: &Probe| it.ends[end] + step(it) + (sites[it.site].normal * voxels).round();
            let solid = self.are_solid(probes.iter().map(|probe| (probe, moved(probe))));
            for at in (0..probes.len()).filter(|&at| solid[at] == (end == 0)) {
                spans[at][end] = moved(&probes[at]);
            }
        }
        spans
    }

    /// For each probe, a solid voxel that touches air. It is found by halving the way from `start`
    /// to whichever end of its span, the solid or the air, is across the surface from there.
    fn under_surface(
        &self,
        probes: &[Probe],
        mut spans: Vec<[DVec3; 2]>,
        start: impl Fn(&Probe) -> DVec3,
    ) -> Vec<DVec3> {
        let mut next: Vec<_> = probes.iter().map(start).enumerate().collect();
        while !next.is_empty() {
            let solid = self.are_solid(next.iter().map(|&(at, voxel)| (&probes[at], voxel)));
            for (&(at, voxel), is_solid) in next.iter().zip(solid) {
                spans[at][usize::from(!is_solid)] = voxel;
            }
            next.retain_mut(|(at, voxel)| {
                let [solid, air] = spans[*at];
                let apart = (solid - air).abs();
                *voxel = ((solid + air) / 2.0).floor();
                // Across a diagonal of one voxel, go one axis at a time.
                if apart.max_element() == 1.0 {
                    *voxel = solid + (air - solid) * DVec3::AXES[apart.max_position()];
                }
                apart.element_sum() > 1.0
            });
        }
        spans.into_iter().map(|[solid, _]| solid).collect()
    }

    /// Whether the field, after each probe's wide edits, is solid at the voxel that comes with it.
    fn are_solid<'a>(&self, voxels: impl Iterator<Item = (&'a Probe, DVec3)>) -> Vec<bool> {
        let Volume { lattice, instructions, .. } = self.volume;
        // The true ground of eroded land would need a fine tile for each site.
        let field = self.volume.field_of(Level(self.key.level.0.saturating_sub(2)));
        let points: Vec<_> = voxels.map(|(it, voxel)| (it, voxel * lattice.voxel_size())).collect();
        let mut solid = Vec::with_capacity(points.len());
        for points in points.chunks(BATCH) {
            let values = field.distances(&Points::new(points.iter().map(|it| it.1), *instructions));
            solid.extend(points.iter().zip(values).map(|(&(probe, point), untouched)| {
                let shapes = probe.shapes.iter().filter(|it| it.brush.bounds().contains(point));
                shapes.fold(untouched, |value, it| it.apply_to_distance(point, value)) < 0.0
            }));
        }
        solid
    }

    /// [`Volume::paint`], at a position in voxels.
    fn paint(&self, voxel: DVec3) -> Option<MaterialId> {
        let point = voxel * self.volume.lattice.voxel_size();
        let edits = self.paints.near(point);
        self.volume.revision.changes(edits).find_map(|change| change.paint_at(point))?
    }
}

impl std::fmt::Debug for Coats<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "Coats({:?})", self.key)
    }
}

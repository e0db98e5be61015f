//! Where exactly the edited surface crosses the edges between samples, and its normal there. Samples
//! alone round off the corners of what is built.
//!
//! Each answer depends on the level and the edge alone, so chunks that share a vertex agree.

use std::sync::Arc;

use glam::{DVec3, IVec3};
use hashbrown::HashMap;

use super::Volume;
use super::finder::{Finder, Wanted};
use crate::brick::Brick;
use crate::edit::{Change, Tags};
use crate::field::{BATCH, Points};
use crate::lattice::ChunkKey;

/// The most edits that shape one edge. Under those, the surface is as its samples have it.
const MOST_EDITS: usize = 16;
/// Edges are searched this many cells to one side, so that one which lies in a face of a box is on the
/// same side of it as its samples are.
const ASIDE: DVec3 = DVec3::new(2e-3, 1.6e-3, 1.2e-3);
/// A normal is measured at least this share of an edge from its ends, where the faces of several edits may meet.
const OFF_ENDS: f64 = 5e-4;
/// The step over which a normal is measured, in cells.
const STEP: f64 = 1e-4;
/// Where an edit's value changes more slowly than this, its slope is mostly rounding.
const LEAST_SLOPE: f64 = 1e-3;
const HALVINGS: u32 = 6;

/// The edge from sample `low` of a brick to the next along `axis`.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Edge {
    /// An index from −1 to 32.
    pub low: [i32; 3],
    /// 0, 1 or 2 for X, Y or Z.
    pub axis: usize,
}

impl Edge {
    /// Its two samples.
    #[inline]
    pub fn ends(self) -> [IVec3; 2] {
        [self.low.into(), IVec3::from(self.low) + IVec3::AXES[self.axis]]
    }
}

/// The surface where it crosses an [`Edge`].
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct Crossing {
    /// In cells from the edge's low end.
    pub offset: DVec3,
    /// The unit vector into the air.
    pub normal: DVec3,
    /// Whether an edit made the surface there.
    pub is_edited: bool,
}

/// The field along one edge.
struct Profile<'a> {
    start: DVec3,
    step: DVec3,
    /// The values at its ends before `changes`, in metres.
    before: [f64; 2],
    /// Places in `all`, oldest first.
    changes: &'a [usize],
    all: &'a [Arc<Change>],
}

impl Profile<'_> {
    /// The value at a `share` of the way along, with the last change that moved it and the value before that.
    fn at(&self, share: f64) -> (f64, Option<(&Change, f64)>) {
        let (point, [low, high]) = (self.start + self.step * share, self.before);
        self.changes.iter().map(|&at| &self.all[at]).fold(
            (low + (high - low) * share, None),
            |(value, cause), change| {
                let after = change.apply_to_distance(point, value);
                if after == value { (value, cause) } else { (after, Some((&**change, value))) }
            },
        )
    }

    /// The share of the way at which the sign changes, given the values at the `ends`.
    fn root(&self, ends: [f64; 2], tolerance: f64) -> f64 {
        let secant = |[(a, at_a), (b, at_b)]: [(f64, f64); 2]| a + (b - a) * at_a / (at_a - at_b);
        let mut bracket = [(0.0, ends[0]), (1.0, ends[1])];
        // Where one face crosses the edge, the samples already say where.
        let mut guess = secant(bracket);
        for halvings in 0..=HALVINGS {
            let value = self.at(guess).0;
            if halvings == 0 && value.abs() < tolerance {
                return guess;
            }
            bracket[usize::from((value < 0.0) != (ends[0] < 0.0))] = (guess, value);
            guess = bracket[0].0.midpoint(bracket[1].0);
        }
        secant(bracket.map(|(share, value)| (share, value.abs().max(1e-12).copysign(value))))
            .clamp(bracket[0].0, bracket[1].0)
    }
}

impl Volume {
    /// The crossing of each of `edges`, whose ends differ in sign in the `brick` of chunk `key`.
    #[doc(hidden)]
    pub fn crossings(&self, key: ChunkKey, brick: &Brick, edges: &[Edge]) -> Vec<Crossing> {
        if edges.is_empty() {
            return Vec::new();
        }
        // Places count from the origin, so that every chunk rounds them alike.
        let grid = self.lattice.grid(ChunkKey::new(key.level, IVec3::ZERO));
        let cell_size = grid.cell_size;
        let wanted = Wanted { any_size: Tags::RESHAPES, if_wide: Tags::default(), wide: 0.0 };
        let region = self.lattice.chunk_bounds(key).grown(2.0 * cell_size);
        let finder = Finder::new(&self.revision, wanted, region, cell_size, 0.51);
        let ends: Vec<_> =
            edges.iter().flat_map(|edge| edge.ends().map(|end| key.first_sample() + end)).collect();
        let untouched = self.untouched_samples(key.level, grid, &ends);

        let (mut crossings, mut natural, mut changes) = (Vec::new(), Vec::new(), Vec::new());
        // Each edit is fetched once for all the edges.
        let (mut all, mut places) = (Vec::new(), HashMap::new());
        for (edge, untouched) in edges.iter().zip(untouched.as_chunks::<2>().0) {
            let (low, along) =
                ((key.first_sample() + edge.ends()[0]).as_dvec3(), DVec3::AXES[edge.axis]);
            changes.clear();
            let middle = grid.position(low + along / 2.0);
            changes.extend(finder.near(middle).take(MOST_EDITS).filter_map(|edit| {
                *places.entry(edit.newest).or_insert_with(|| {
                    all.push(self.revision.change(edit.newest)?);
                    Some(all.len() - 1)
                })
            }));
            let has_all = changes.len() < MOST_EDITS;
            changes.retain(|&at| all[at].comes_near(middle, cell_size));
            changes.reverse();
            let samples = edge.ends().map(|end| brick.at(end));
            let before = if has_all { *untouched } else { samples };
            let profile = Profile {
                start: grid.position(low + ASIDE * (1.0 - along)),
                step: along * cell_size,
                before: before.map(|sample| sample.cells() * cell_size),
                changes: &changes,
                all: &all,
            };
            let share = profile.root(samples.map(|it| it.cells() * cell_size), 1e-3 * cell_size);
            let off_ends = share.clamp(OFF_ENDS, 1.0 - OFF_ENDS);
            let (point, (value, cause)) =
                (profile.start + profile.step * off_ends, profile.at(off_ends));
            // The normal along the edge serves until a better one is known.
            let mut normal = if samples[0].is_solid() { along } else { -along };
            match cause {
                Some((change, before)) => {
                    // Far from `before`, the change's own limit is the result, whichever way it slopes.
                    let far = (before - value).signum() * cell_size;
                    let beside =
                        |axis| change.apply_to_distance(point + axis * STEP * cell_size, far);
                    let slope = (DVec3::from(DVec3::AXES.map(beside)) - value) / (STEP * cell_size);
                    if slope.length() > LEAST_SLOPE {
                        normal = slope.normalize_or(normal);
                    }
                }
                None if has_all => natural.push((crossings.len(), point)),
                None => {}
            }
            crossings.push(Crossing { offset: along * share, normal, is_edited: cause.is_some() });
        }

        // Untouched ground slopes as it does over half a cell.
        for natural in natural.chunks(BATCH / 4) {
            let steps =
                [DVec3::ZERO, DVec3::X, DVec3::Y, DVec3::Z].map(|it| (it - 0.25) * cell_size / 2.0);
            let points = natural.iter().flat_map(|&(_, point)| steps.map(|step| point + step));
            let values =
                self.field_of(key.level).distances(&Points::new(points, self.instructions));
            for (&(at, _), &[value, x, y, z]) in natural.iter().zip(values.as_chunks().0) {
                let normal = &mut crossings[at].normal;
                *normal = (DVec3::new(x, y, z) - value).normalize_or(*normal);
            }
        }
        crossings
    }
}

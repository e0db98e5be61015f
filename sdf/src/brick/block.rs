//! Tests and fills a box of a brick's samples, from index `first` to `last`, a row at a time.

use std::ops::{Range, RangeInclusive};

use glam::IVec3;

use super::{Brick, MaterialId};
use crate::sample::Sample;

fn rows(first: IVec3, last: IVec3) -> impl Iterator<Item = Range<usize>> {
    let length = (last.x - first.x + 1) as usize;
    (first.z..last.z + 1).flat_map(move |z| {
        (first.y..last.y + 1).map(move |y| {
            let start = Brick::offset(IVec3::new(first.x, y, z));
            start..start + length
        })
    })
}

impl Brick {
    pub(crate) fn fill(&mut self, first: IVec3, last: IVec3, sample: Sample) {
        rows(first, last).for_each(|row| self.samples[row].fill(sample));
    }

    /// Whether every sample is in `range`.
    pub(crate) fn is_within(
        &self,
        first: IVec3,
        last: IVec3,
        range: &RangeInclusive<Sample>,
    ) -> bool {
        let (low, high) = (*range.start(), *range.end());
        // A fold with no early exit is vectorised.
        let holds = |row: &[Sample]| {
            row.iter().fold(true, |all, &sample| all & (low <= sample) & (sample <= high))
        };
        (low, high) == (Sample::SOLID, Sample::AIR)
            || rows(first, last).all(|row| holds(&self.samples[row]))
    }

    /// [`Brick::add_mark`] for every sample.
    pub(crate) fn mark_all(
        &mut self,
        first: IVec3,
        last: IVec3,
        paint: Option<Option<MaterialId>>,
        reshapes: bool,
    ) {
        let marks = self.marks_mut();
        rows(first, last).for_each(|row| {
            marks[row].iter_mut().for_each(|mark| *mark = mark.after(paint, reshapes));
        });
    }

    /// Whether [`Brick::mark_all`] would change nothing.
    pub(crate) fn all_are_marked(
        &self,
        first: IVec3,
        last: IVec3,
        paint: Option<Option<MaterialId>>,
        reshapes: bool,
    ) -> bool {
        self.marks.as_ref().is_some_and(|marks| {
            rows(first, last).all(|row| {
                marks[row]
                    .iter()
                    .fold(true, |all, &mark| all & (mark.after(paint, reshapes) == mark))
            })
        })
    }
}

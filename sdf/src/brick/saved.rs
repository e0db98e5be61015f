//! A brick as saves hold it. See `docs/save-format.md`.
//!
//! Samples go in groups of eight. A group that is all [`Sample::AIR`] or all [`Sample::SOLID`] is run-length encoded,
//! and any other is stored as it is.

use super::packed::{Kind, Run};
use super::{Brick, EditMark};
use crate::sample::Sample;

const GROUP: usize = 8;
const _: () = assert!(Brick::LEN.is_multiple_of(GROUP));

impl Brick {
    /// Appends the brick to `out`.
    pub(crate) fn write(&self, out: &mut Vec<u8>) {
        let groups = self.samples.as_chunks::<GROUP>().0;
        let kind = |group: &[Sample; GROUP]| match *group {
            group if group == [Sample::AIR; GROUP] => Kind::Air,
            group if group == [Sample::SOLID; GROUP] => Kind::Solid,
            _ => Kind::Mixed,
        };
        let kinds: Vec<_> = groups.iter().map(kind).collect();
        let (runs, marks) = (kinds.chunk_by(Kind::eq), self.runs_of_marks());
        for count in [runs.clone().count(), marks.len()] {
            out.extend((count as u16).to_le_bytes());
        }
        runs.for_each(|run| out.extend(Run::new(run[0], run.len()).0.to_le_bytes()));
        for (group, _) in groups.iter().zip(&kinds).filter(|(_, kind)| **kind == Kind::Mixed) {
            out.extend(group.map(Sample::to_le_bytes).as_flattened());
        }
        for (mark, length) in marks {
            out.extend(mark.to_bits().to_le_bytes());
            out.extend(length.to_le_bytes());
        }
    }

    /// Takes what [`Brick::write`] wrote off the front of `bytes`, if it is a whole brick.
    pub(crate) fn read(bytes: &mut &[u8]) -> Option<Self> {
        fn take<'a, const N: usize>(bytes: &mut &'a [u8], count: usize) -> Option<&'a [[u8; N]]> {
            Some(bytes.split_off(..N * count)?.as_chunks().0)
        }
        let counts = take(bytes, 2)?;
        let [runs, marks] = [0, 1].map(|at| usize::from(u16::from_le_bytes(counts[at])));
        let mut brick = Self::filled(Sample::AIR);
        let mut free = brick.samples.as_mut_slice();
        for run in take(bytes, runs)?.iter().map(|&bits| Run(u16::from_le_bytes(bits))) {
            let samples = free.split_off_mut(..GROUP * run.len())?;
            match run.kind()? {
                Kind::Air => {}
                Kind::Solid => samples.fill(Sample::SOLID),
                Kind::Mixed => {
                    let values = take(bytes, samples.len())?;
                    samples
                        .iter_mut()
                        .zip(values)
                        .for_each(|(sample, &value)| *sample = Sample::from_le_bytes(value));
                }
            }
        }
        let mark = |&[bits @ .., low, high]: &[u8; 6]| {
            Some((EditMark::from_bits(u32::from_le_bytes(bits))?, u16::from_le_bytes([low, high])))
        };
        let marks: Vec<_> = take(bytes, marks)?.iter().map(mark).collect::<Option<_>>()?;
        let marked: usize = marks.iter().map(|run| usize::from(run.1)).sum();
        (free.is_empty() && (marks.is_empty() || marked == Self::LEN))
            .then(|| brick.with_runs_of_marks(&marks))
    }
}

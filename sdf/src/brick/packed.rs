//! A brick as it is kept in memory.

use fearless_simd::{dispatch, i16x32, prelude::*};

use super::{Brick, EditMark};
use crate::sample::Sample;
use crate::simd::InstructionSet;

/// Samples are scanned this many at a time.
const SPAN: usize = 32;

/// A [`Brick`] compressed without loss, to about an eighth of its size.
///
/// [`Sample::AIR`] and [`Sample::SOLID`] are run-length encoded, and other samples are stored as they are.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PackedBrick {
    runs: Box<[Run]>,
    mixed: Box<[Sample]>,
    /// Runs of equal marks, with their lengths. Empty if the brick has no marks.
    marks: Box<[(EditMark, u16)]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Air = 0,
    Solid = 1,
    Mixed = 2,
}

/// A [`Kind`] in the low two bits, and a length above them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Run(pub(super) u16);

impl Run {
    const MAX_LEN: usize = u16::MAX as usize >> 2;

    #[inline]
    pub(super) fn new(kind: Kind, len: usize) -> Self {
        Self((len as u16) << 2 | kind as u16)
    }

    #[inline]
    pub(super) fn kind(self) -> Option<Kind> {
        [Kind::Air, Kind::Solid, Kind::Mixed].get(usize::from(self.0 & 3)).copied()
    }

    #[inline]
    pub(super) fn len(self) -> usize {
        usize::from(self.0 >> 2)
    }
}

impl PackedBrick {
    /// Packs `brick`.
    pub fn new(brick: &Brick) -> Self {
        let (starts, samples) = (starts_of_runs(brick), brick.samples());
        let (mut runs, mut mixed) =
            (Vec::with_capacity(starts.len()), Vec::with_capacity(Brick::LEN / 4));
        for &[start, end] in starts.array_windows() {
            let run = &samples[usize::from(start)..usize::from(end)];
            let kind = match run[0] {
                Sample::AIR => Kind::Air,
                Sample::SOLID => Kind::Solid,
                _ => Kind::Mixed,
            };
            mixed.extend_from_slice(if kind == Kind::Mixed { run } else { &[] });
            runs.push(Run::new(kind, run.len()));
        }
        // Shrinking the lists in place would leave the heap full of gaps.
        Self { runs: runs[..].into(), mixed: mixed[..].into(), marks: brick.runs_of_marks().into() }
    }

    /// The memory that it takes, in bytes.
    pub fn bytes(&self) -> usize {
        size_of_val(self)
            + size_of_val(&*self.runs)
            + size_of_val(&*self.mixed)
            + size_of_val(&*self.marks)
    }

    /// The brick that was packed.
    pub fn unpack(&self) -> Brick {
        let mut brick = Brick::filled(Sample::AIR);
        let (mut free, mut mixed) = (brick.samples.as_mut_slice(), &*self.mixed);
        for run in &self.runs {
            let (samples, values);
            (samples, free) = free.split_at_mut(run.len());
            match run.kind() {
                Some(Kind::Solid) => samples.fill(Sample::SOLID),
                Some(Kind::Mixed) => {
                    (values, mixed) = mixed.split_at(run.len());
                    samples.copy_from_slice(values);
                }
                _ => {}
            }
        }
        brick.with_runs_of_marks(&self.marks)
    }
}

/// Where each run of samples starts, and then where the last ends.
fn starts_of_runs(brick: &Brick) -> Vec<u16> {
    let (spans, rest) = bytemuck::cast_slice::<_, i16>(brick.samples()).as_chunks::<SPAN>();
    let last = std::array::from_fn(|at| rest[at.min(rest.len() - 1)]);
    let mut starts = Vec::with_capacity(Brick::LEN / 16);
    dispatch!(InstructionSet::default().level(), simd => {
        let mut before = [0; 2];
        for (first, span) in (0_u16..).step_by(SPAN).zip(spans.iter().chain([&last])) {
            // A new run is forced often enough that none is too long.
            let mut changes = u64::from(usize::from(first).is_multiple_of(Run::MAX_LEN.div_ceil(2)));
            for (before, clamp) in before.iter_mut().zip([Sample::AIR, Sample::SOLID]) {
                let clamped = i16x32::load_array_ref(simd, span).simd_eq(bytemuck::cast::<_, i16>(clamp)).to_bitmask();
                changes |= (clamped ^ (clamped << 1 | *before)) & u64::from(u32::MAX);
                *before = clamped >> (SPAN - 1);
            }
            while changes != 0 {
                starts.push(first + changes.trailing_zeros() as u16);
                changes &= changes - 1;
            }
        }
    });
    starts.push(Brick::LEN as u16);
    starts
}

impl Brick {
    pub(super) fn runs_of_marks(&self) -> Vec<(EditMark, u16)> {
        let runs = self.marks.iter().flat_map(|marks| marks.chunk_by(EditMark::eq));
        runs.map(|run| (run[0], run.len() as u16)).collect()
    }

    /// `runs` must be empty, or cover the whole brick.
    pub(super) fn with_runs_of_marks(mut self, runs: &[(EditMark, u16)]) -> Self {
        let mut start = 0;
        for &(mark, length) in runs {
            self.marks_mut()[start..][..length.into()].fill(mark);
            start += usize::from(length);
        }
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Runs of each kind, of any length up to `longest`.
    fn striped(random: &mut fastrand::Rng, longest: usize) -> Brick {
        let (mut left, mut kind) = (0, 0);
        Brick::from_fn(|_| {
            if left == 0 {
                (left, kind) = (random.usize(1..=longest), random.usize(..3));
            }
            left -= 1;
            [Sample::AIR, Sample::SOLID, Sample::from_cells(5.0 * random.f64() - 2.5)][kind]
        })
    }

    #[test]
    fn runs_of_any_length_come_back_from_memory_and_from_a_save() {
        let mut random = fastrand::Rng::with_seed(1);
        for longest in [1, 3, 40, 1000, 100_000].repeat(8) {
            let (brick, mut bytes) = (striped(&mut random, longest), Vec::new());
            assert!(PackedBrick::new(&brick).unpack() == brick, "{longest}");
            brick.write(&mut bytes);
            assert!(Brick::read(&mut &bytes[..]) == Some(brick), "{longest}");
            assert!(Brick::read(&mut &bytes[..bytes.len() - 1]).is_none(), "{longest}");
        }
    }

    #[test]
    fn a_slope_packs_to_little_more_than_the_samples_near_it() {
        let brick = Brick::from_fn(|at| {
            Sample::from_cells(f64::from(at.element_sum() - 48) / 3.0_f64.sqrt())
        });
        let near =
            brick.samples().iter().filter(|it| ![Sample::AIR, Sample::SOLID].contains(it)).count();
        assert!(PackedBrick::new(&brick).bytes() < 2 * near * 4 / 3);
    }
}

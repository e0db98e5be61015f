use super::{Brick, EditMark};
use crate::sample::Sample;

const GROUP: usize = u8::BITS as usize;
const GROUPS: usize = Brick::LEN / GROUP;
const _: () = assert!(GROUPS * GROUP == Brick::LEN);

/// A [`Brick`] compressed without loss, to about a quarter of its size.
///
/// Samples go in groups of eight. A group that is all [`Sample::AIR`] or all [`Sample::SOLID`] is
/// run-length encoded, and any other is stored as it is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PackedBrick {
    /// Runs of groups of one kind, with their lengths.
    runs: Box<[(Kind, u16)]>,
    mixed: Box<[[Sample; GROUP]]>,
    /// Runs of equal marks, with their lengths. Empty if the brick has no marks.
    marks: Box<[(EditMark, u16)]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Air = 0,
    Solid = 1,
    Mixed = 2,
}

impl PackedBrick {
    /// Packs `brick`.
    pub fn new(brick: &Brick) -> Self {
        let (mut runs, mut mixed) = (Vec::<(Kind, u16)>::new(), Vec::new());
        for group in brick.samples.as_chunks::<GROUP>().0 {
            let all = |sample| bytemuck::cast::<_, u128>(*group) == bytemuck::cast([sample; GROUP]);
            let kind = if all(Sample::AIR) {
                Kind::Air
            } else if all(Sample::SOLID) {
                Kind::Solid
            } else {
                mixed.push(*group);
                Kind::Mixed
            };
            match runs.last_mut() {
                Some((last, length)) if *last == kind => *length += 1,
                _ => runs.push((kind, 1)),
            }
        }
        let marks = brick.marks.iter().flat_map(|marks| marks.chunk_by(EditMark::eq));
        Self {
            runs: runs.into(),
            mixed: mixed.into(),
            marks: marks.map(|run| (run[0], run.len() as u16)).collect(),
        }
    }

    /// The memory that it takes, in bytes.
    pub fn bytes(&self) -> usize {
        size_of_val(self)
            + size_of_val(&*self.runs)
            + size_of_val(&*self.mixed)
            + size_of_val(&*self.marks)
    }

    /// Appends the brick to `out`, as `docs/save-format.md` describes it.
    pub(crate) fn write(&self, out: &mut Vec<u8>) {
        for count in [self.runs.len(), self.marks.len()] {
            out.extend((count as u16).to_le_bytes());
        }
        for &(kind, length) in &self.runs {
            out.extend((length << 2 | kind as u16).to_le_bytes());
        }
        self.mixed.as_flattened().iter().for_each(|sample| out.extend(sample.to_le_bytes()));
        for &(mark, length) in &self.marks {
            out.extend(mark.to_bits().to_le_bytes());
            out.extend(length.to_le_bytes());
        }
    }

    /// Takes what [`PackedBrick::write`] wrote off the front of `bytes`, if it is a whole brick.
    pub(crate) fn read(bytes: &mut &[u8]) -> Option<Self> {
        fn take<'a, const N: usize>(bytes: &mut &'a [u8], count: usize) -> Option<&'a [[u8; N]]> {
            Some(bytes.split_off(..N * count)?.as_chunks().0)
        }
        let counts = take(bytes, 2)?;
        let [runs, marks] = [0, 1].map(|at| usize::from(u16::from_le_bytes(counts[at])));
        let run = |&bits: &[u8; 2]| {
            let (bits, kinds) = (u16::from_le_bytes(bits), [Kind::Air, Kind::Solid, Kind::Mixed]);
            Some((*kinds.get(usize::from(bits & 3))?, bits >> 2))
        };
        let runs: Box<[_]> = take(bytes, runs)?.iter().map(run).collect::<Option<_>>()?;
        let groups = |of: &[Kind]| -> usize {
            runs.iter().filter(|run| of.contains(&run.0)).map(|run| usize::from(run.1)).sum()
        };
        let group = |bytes: &[u8; 2 * GROUP]| {
            std::array::from_fn(|at| Sample::from_le_bytes(bytes.as_chunks().0[at]))
        };
        let mixed = take(bytes, groups(&[Kind::Mixed]))?.iter().map(group).collect();
        let mark = |&[bits @ .., low, high]: &[u8; 6]| {
            Some((EditMark::from_bits(u32::from_le_bytes(bits))?, u16::from_le_bytes([low, high])))
        };
        let marks: Box<[_]> = take(bytes, marks)?.iter().map(mark).collect::<Option<_>>()?;
        let marked: usize = marks.iter().map(|run| usize::from(run.1)).sum();
        let is_whole = groups(&[Kind::Air, Kind::Solid, Kind::Mixed]) == GROUPS
            && (marks.is_empty() || marked == Brick::LEN);
        is_whole.then_some(Self { runs, mixed, marks })
    }

    /// The brick that was packed.
    pub fn unpack(&self) -> Brick {
        let mut brick = Brick::filled(Sample::AIR);
        let (mut groups, mut mixed) = (brick.samples.as_chunks_mut::<GROUP>().0, &*self.mixed);
        for &(kind, length) in &self.runs {
            let run;
            (run, groups) = groups.split_at_mut(length.into());
            match kind {
                Kind::Air => {}
                Kind::Solid => run.fill([Sample::SOLID; GROUP]),
                Kind::Mixed => {
                    let values;
                    (values, mixed) = mixed.split_at(length.into());
                    run.copy_from_slice(values);
                }
            }
        }
        if !self.marks.is_empty() {
            let mut free =
                brick.marks.insert(Box::new([EditMark::NONE; Brick::LEN])).as_mut_slice();
            for &(mark, length) in &self.marks {
                let run;
                (run, free) = free.split_at_mut(length.into());
                run.fill(mark);
            }
        }
        brick
    }
}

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
    Air,
    Solid,
    Mixed,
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

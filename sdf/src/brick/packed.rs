use super::{Brick, Sample};

const GROUP: usize = u8::BITS as usize;
const GROUPS: usize = Brick::LEN / GROUP;
const _: () = assert!(GROUPS * GROUP == Brick::LEN);

/// A [`Brick`] at rest, at about a quarter of its size, with nothing lost.
///
/// Samples go in groups of eight. A group that is all far air or all far solid keeps only its kind.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PackedBrick {
    /// Stretches of groups of one kind, with their lengths.
    runs: Box<[(Kind, u16)]>,
    mixed: Box<[[Sample; GROUP]]>,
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
        Self { runs: runs.into(), mixed: mixed.into() }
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
        brick
    }
}

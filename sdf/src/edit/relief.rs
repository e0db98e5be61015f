//! What a brush read from the terrain when it was applied, and its bytes in a save.

use glam::DVec3;

use super::{Action, Brush, Column, Columns, Frame, SmoothedField, Tags};
use crate::aabb::Aabb;
use crate::brick::MaterialId;
use crate::lattice::Lattice;
use crate::patch::Patch;
use crate::sample::Sample;

/// The most cells across which a dig tells hard ground from soft.
const SPARED_CELLS_ACROSS: f64 = 32.0;

/// What a brush does to the paint at a point.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Coat {
    #[default]
    Kept,
    /// With `None`, the world's rules choose the material.
    Set(Option<MaterialId>),
}

impl Coat {
    pub(super) fn paint(self) -> Option<Option<MaterialId>> {
        match self {
            Self::Kept => None,
            Self::Set(paint) => Some(paint),
        }
    }

    pub(super) fn to_bits(self) -> u32 {
        self.paint().map_or(0, |paint| paint.map_or(1, |paint| paint.index() as u32 + 2))
    }

    pub(super) fn from_bits(bits: u32) -> Option<Self> {
        Some(match bits {
            0 => Self::Kept,
            1 => Self::Set(None),
            _ => Self::Set(Some(MaterialId::new(bits as usize - 2)?)),
        })
    }
}

#[derive(Debug, Default)]
pub(crate) enum Relief {
    /// The brush read nothing. A smooth or a level of strength 0 has this, and does nothing.
    #[default]
    None,
    /// The smoothed ground, and the paint for what it fills in, if any is near.
    Smoothed(SmoothedField, Option<Patch<Coat>>),
    Columns(Columns),
    /// The ground that is too hard for a dig. It is [`Sample::AIR`] away from that.
    Spared(Patch<Sample>),
}

/// The first byte of a relief of version 2.
const SMOOTHED: u8 = 1;
const COLUMNS: u8 = 2;
const SPARED: u8 = 3;

impl Relief {
    /// A blank patch for [`Relief::Spared`].
    pub(crate) fn spared_patch<T: Copy + Default>(bounds: Aabb, lattice: Lattice) -> Patch<T> {
        Patch::over(bounds, SPARED_CELLS_ACROSS, 1, lattice)
    }

    /// Its bytes, with the `tags` that it adds to its brush's.
    pub(super) fn to_bytes(&self, version: u16, tags: Tags) -> Vec<u8> {
        let start = |kind| {
            let [low, high] = tags.0.to_le_bytes();
            if version == 1 { Vec::new() } else { vec![kind, low, high] }
        };
        let with_samples = |mut bytes: Vec<u8>, patch: &Patch<Sample>| {
            bytes.extend(patch.values().iter().flat_map(|sample| sample.to_le_bytes()));
            bytes
        };
        match self {
            Self::None => Vec::new(),
            Self::Spared(patch) => with_samples(start(SPARED), patch),
            Self::Smoothed(smoothed, coats) => {
                let mut bytes = with_samples(start(SMOOTHED), &smoothed.0);
                let coats = coats.iter().flat_map(Patch::values);
                bytes.extend(coats.flat_map(|coat| coat.to_bits().to_le_bytes()));
                bytes
            }
            Self::Columns(Columns { frame, columns }) => {
                let mut bytes = start(COLUMNS);
                bytes.extend(frame.up.to_array().into_iter().flat_map(f64::to_le_bytes));
                bytes
                    .extend(columns.iter().flat_map(|it| it.to_words()).flat_map(u32::to_le_bytes));
                bytes
            }
        }
    }

    /// The relief and tags that gave these `bytes`, if they fit `brush`.
    pub(super) fn from_bytes(
        bytes: &[u8],
        brush: &Brush,
        lattice: Lattice,
    ) -> Option<(Self, Tags)> {
        let (action, bounds) = (brush.action, brush.bounds);
        let (kind, tags, bytes) = match *bytes {
            [] => return Some(Default::default()),
            _ if brush.version() == 1 => (SMOOTHED, Tags::default(), bytes),
            [kind, low, high, ref rest @ ..] => (kind, Tags(u16::from_le_bytes([low, high])), rest),
            _ => return None,
        };
        let filled = |blank: Patch<Sample>, bytes: &[u8]| {
            let samples = bytes.as_chunks().0.iter().copied().map(Sample::from_le_bytes);
            blank.with_values(samples.collect())
        };
        let words = |bytes: &[u8]| {
            Vec::from_iter(bytes.as_chunks().0.iter().copied().map(u32::from_le_bytes))
        };
        let relief = match (kind, action) {
            (SPARED, Action::Dig) => {
                Self::Spared(filled(Self::spared_patch(bounds, lattice), bytes)?)
            }
            (SMOOTHED, Action::Smooth(_)) => {
                let blank = SmoothedField::patch_for(bounds, lattice);
                let (samples, coats) = bytes.split_at_checked(size_of_val(blank.values()))?;
                let coats: Box<[_]> =
                    words(coats).into_iter().map(Coat::from_bits).collect::<Option<_>>()?;
                let coats = if coats.is_empty() {
                    None
                } else {
                    Some(SmoothedField::patch_for(bounds, lattice).with_values(coats)?)
                };
                Self::Smoothed(SmoothedField(filled(blank, samples)?), coats)
            }
            (COLUMNS, Action::Smooth(_) | Action::Flatten(_) | Action::Level(..)) => {
                let (up, columns) = bytes.split_first_chunk::<24>()?;
                let up =
                    DVec3::from([0, 1, 2].map(|axis| f64::from_le_bytes(up.as_chunks().0[axis])));
                let frame =
                    Frame::new(bounds, up.is_normalized().then_some(up)?, lattice.voxel_size());
                let words = words(columns);
                let columns = words.as_chunks().0.iter().copied().map(Column::from_words);
                let columns: Box<[_]> = columns.collect::<Option<_>>()?;
                (columns.len() == frame.indices().count())
                    .then_some(Self::Columns(Columns { frame, columns }))?
            }
            _ => return None,
        };
        Some((relief, tags))
    }

    /// About how many bytes it holds.
    pub(super) fn size(&self) -> usize {
        match self {
            Self::None => 0,
            Self::Spared(patch) => size_of_val(patch.values()),
            Self::Smoothed(smoothed, coats) => {
                size_of_val(smoothed.0.values())
                    + coats.as_ref().map_or(0, |it| size_of_val(it.values()))
            }
            Self::Columns(Columns { columns, .. }) => size_of_val(&**columns),
        }
    }
}

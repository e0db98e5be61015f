//! Spreads light from lamps, and from the samples that see the sky, by flood fill. It dims with every step, so
//! the light in a box depends only on the samples within its reach.

use std::collections::VecDeque;

use glam::{IVec3, Vec3};
use terrella_meshing::{CellLight, Light};
use terrella_sdf::{CHUNK_CELLS, ChunkKey, Level, indices_between};

use super::bits::{Bits, row_of, set_bits};

/// How much light dims from one sample of `level` to the next. It is one for each voxel until that is so much
/// that every coarse overhang would be black.
fn dimming(level: Level) -> u8 {
    1 << level.0.min(2)
}

/// How many samples from a cell's corners can matter to its light.
pub(super) fn reach(level: Level) -> i32 {
    i32::from(Light::BRIGHTEST.div_ceil(dimming(level))) + 1
}

const STEPS: [IVec3; 6] = [IVec3::X, IVec3::NEG_X, IVec3::Y, IVec3::NEG_Y, IVec3::Z, IVec3::NEG_Z];

/// A bit for each sample of a row along X.
#[derive(Clone, Copy, Default)]
struct Row {
    clear: u128,
    /// Those that see the sky in each direction.
    lit: [u128; 5],
}

/// A box of samples, at most 128 wide, counted in the whole lattice.
pub(super) struct Window {
    level: Level,
    first: IVec3,
    size: IVec3,
    rows: Vec<Row>,
    /// What has spread to each sample. It is empty until anything does.
    light: Vec<CellLight>,
    spreading: VecDeque<IVec3>,
}

impl Window {
    pub(super) fn new(level: Level, first: IVec3, last: IVec3) -> Self {
        let size = last - first + 1;
        let rows = vec![Row::default(); (size.y * size.z) as usize];
        Self { level, first, size, rows, light: Vec::new(), spreading: VecDeque::new() }
    }

    pub(super) fn chunks(&self) -> impl Iterator<Item = ChunkKey> + use<> {
        let [first, last] =
            [self.first, self.first + self.size - 1].map(|it| ChunkKey::owning(self.level, it));
        indices_between(first.index, last.index).map(move |index| ChunkKey::new(first.level, index))
    }

    /// Copies the samples of chunk `key` that are `clear`. Returns whether any is in the window.
    pub(super) fn add_clear(&mut self, key: ChunkKey, clear: &Bits) -> bool {
        self.copy(key, clear, |row| &mut row.clear)
    }

    /// Copies the samples of chunk `key` that see the sky in one direction.
    pub(super) fn add_lit(&mut self, key: ChunkKey, beam: usize, lit: &Bits) {
        self.copy(key, lit, |row| &mut row.lit[beam]);
    }

    fn copy(&mut self, key: ChunkKey, bits: &Bits, part: impl Fn(&mut Row) -> &mut u128) -> bool {
        let (offset, mut any) = (key.first_sample() - self.first, 0);
        let (first, last) = (offset.max(IVec3::ZERO), (offset + CHUNK_CELLS).min(self.size) - 1);
        indices_between(first.with_x(0), last.with_x(0)).for_each(|at| {
            let row =
                u128::from(bits.0[row_of(at - offset)]) << offset.x.max(0) >> (-offset.x).max(0);
            let row = row & ((1 << self.size.x) - 1);
            *part(&mut self.rows[(at.y + self.size.y * at.z) as usize]) |= row;
            any |= row;
        });
        any != 0
    }

    pub(super) fn add_lamp(&mut self, sample: IVec3, light: Light) {
        if self.holds(sample - self.first) {
            self.brighten(sample - self.first, CellLight::new(light, [0; 5]));
        }
    }

    #[inline]
    fn holds(&self, at: IVec3) -> bool {
        at.as_uvec3().cmplt(self.size.as_uvec3()).all()
    }

    #[inline]
    fn row(&self, at: IVec3) -> &Row {
        &self.rows[(at.y + self.size.y * at.z) as usize]
    }

    #[inline]
    fn offset(&self, at: IVec3) -> usize {
        (at.x + self.size.x * (at.y + self.size.y * at.z)) as usize
    }

    #[inline]
    fn brighten(&mut self, at: IVec3, more: CellLight) {
        if self.light.is_empty() {
            self.light = vec![CellLight::DARK; self.size.element_product() as usize];
        }
        let offset = self.offset(at);
        let light = &mut self.light[offset];
        if std::mem::replace(light, light.brightest(more)) != *light {
            self.spreading.push_back(at);
        }
    }

    /// The samples of a row that lie beside one which sees the sky overhead. Rays are rounded to samples, so one beside a
    /// steep slope may meet it. Such a sample is not dimmed.
    #[inline]
    fn by_open(&self, at: IVec3) -> u128 {
        let open = self.row(at).lit[0];
        let beside = STEPS[2..].iter().map(|step| at + step).filter(|&it| self.holds(it));
        beside.fold(open << 1 | open >> 1, |bits, it| bits | self.row(it).lit[0])
    }

    /// Whether any sample of chunk `key` needs the slanting rays. The light of the window's outermost reaches no vertex.
    pub(super) fn has_shade_in(&self, key: ChunkKey) -> bool {
        let offset = key.first_sample() - self.first;
        let (first, last) = (offset.max(IVec3::ONE), (offset + CHUNK_CELLS - 1).min(self.size - 2));
        let within = ((2_u128 << last.x.max(0)) - 1) >> first.x << first.x;
        indices_between(first.with_x(0), last.with_x(0)).any(|at| {
            let covered = self.row(at).clear & !self.row(at).lit[0] & within;
            covered != 0 && covered & !self.by_open(at) != 0
        })
    }

    pub(super) fn spread(&mut self) {
        for at in indices_between(IVec3::ZERO, (self.size - 1).with_x(0)) {
            let Row { clear, lit: [open, slanting @ ..] } = *self.row(at);
            let covered = clear & !open;
            if covered == 0 {
                continue;
            }
            let by_open = self.by_open(at);
            for x in set_bits(covered & slanting.iter().fold(by_open, |any, lit| any | lit)) {
                let level = |bits: u128| ((bits | by_open) >> x & 1) as u8 * Light::BRIGHTEST;
                let [east, north, west, south] = slanting.map(level);
                self.brighten(
                    at.with_x(x as i32),
                    CellLight::new(Light::DARK, [level(0), east, north, west, south]),
                );
            }
        }
        let (dimming, lamps) =
            (dimming(self.level), CellLight::new(Light::new([Light::BRIGHTEST; 3]), [0; 5]));
        while let Some(from) = self.spreading.pop_front() {
            let light = self.light[self.offset(from)].dimmed(dimming);
            for to in STEPS.map(|step| from + step) {
                if light == CellLight::DARK
                    || !self.holds(to)
                    || self.row(to).clear >> to.x & 1 == 0
                {
                    continue;
                }
                let is_open = self.row(to).lit[0] >> to.x & 1 != 0;
                self.brighten(to, if is_open { light.darkest(lamps) } else { light });
            }
        }
    }

    /// The light in a sample, or `None` if it is opaque.
    #[inline]
    pub(super) fn at(&self, sample: IVec3) -> Option<CellLight> {
        let at = sample - self.first;
        let Row { clear, lit } = self.row(at);
        let spread = || self.light.get(self.offset(at)).copied().unwrap_or(CellLight::DARK);
        (clear >> at.x & 1 != 0).then(|| {
            if lit[0] >> at.x & 1 != 0 { spread().brightest(CellLight::OPEN_SKY) } else { spread() }
        })
    }

    /// The light in the cell between samples `cell − 1` and `cell`: that of its brightest corner. If a wall runs
    /// through the cell, it is that of the darkest, so that no light leaks into a room.
    ///
    /// For a point `within` the cell, light dims on its way there from each corner. Otherwise a wall that is tilted
    /// against the samples would have stripes.
    pub(super) fn in_cell(&self, cell: IVec3, within: Option<Vec3>) -> CellLight {
        let corners: [_; 8] = std::array::from_fn(|bits| {
            let corner = IVec3::splat(bits as i32) >> IVec3::new(0, 1, 2) & 1;
            let light = self.at(cell - 1 + corner)?;
            if light == CellLight::OPEN_SKY {
                return Some(light);
            }
            let steps = within.map_or(0.0, |point| (point - corner.as_vec3()).abs().element_sum());
            let unhindered =
                light.sky().map(|beam| if beam == Light::BRIGHTEST { beam } else { 0 });
            Some(light.dimmed(steps as u8).brightest(CellLight::new(Light::DARK, unhindered)))
        });
        let clear = (0..8).fold(0, |clear, bits| clear | u8::from(corners[bits].is_some()) << bits);
        let lights = corners.into_iter().flatten();
        let light = match (clear, are_joined(clear)) {
            // A vertex may morph into a cell that is all solid.
            (0, _) => indices_between(cell - 2, cell + 1)
                .filter_map(|it| self.at(it))
                .reduce(CellLight::darkest),
            (_, true) => lights.reduce(CellLight::brightest),
            (_, false) => lights.reduce(CellLight::darkest),
        };
        light.unwrap_or(CellLight::DARK)
    }
}

/// Whether edges of a cell join all of these corners, which have a bit each.
#[inline]
fn are_joined(corners: u8) -> bool {
    let grown = |set: u8| {
        let across = |low: u8, step: u32| (set & low) << step | set >> step & low;
        corners & (set | across(0x55, 1) | across(0x33, 2) | across(0x0F, 4))
    };
    (0..4).fold(corners & corners.wrapping_neg(), |set, _| grown(set)) == corners
}

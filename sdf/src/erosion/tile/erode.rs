//! One stage of erosion. The land between the channels is raised, and then cut down again until
//! each link is as steep as its catchment allows. The busiest new paths become channels, which
//! later stages keep.
//!
//! A vertex only ever sinks, and never as far as its receiver, so cutting cannot make a hollow.

use super::Build;
use super::rivers::shore;
use super::sheet::{Plane, Ring, whole};
use crate::erosion::law;
use crate::erosion::mesh::{chance, hash};
use crate::erosion::root::CHANNEL_CELLS;
use crate::erosion::vertex::{CHANNEL, FLOOR, ShortFloat, WET};

/// The passes that cut, and those that extend the channels upstream.
const SWEEPS: i32 = 8;
const EXTENSIONS: i32 = 3;
// Two more passes come before them, and one after.
const _: () = assert!(SWEEPS + EXTENSIONS + 3 <= super::sheet::HALO);

/// How far a stage may raise and lower a vertex, in falls of a link that drains one.
const UPLIFT: f32 = 1.1;
const DEEPEST_CUT: f32 = 1.6;
/// No lake is made in a lattice that is finer than this share of the least river's catchment root.
const LEAST_LAKE: f32 = 0.08;
/// The share of the places fit for a lake that get one, in the wettest country.
const LAKES: f32 = 0.12;

impl Build<'_> {
    pub(super) fn erode(&mut self) {
        self.mark_banks();
        self.level_floors();
        let fall = self.fall();
        let Self { sheet, passes, .. } = self;
        // This reads only levels of water from its neighbours, which `level_floors` did not change.
        let inputs = [&sheet.level, &sheet.flags, &sheet.ruggedness];
        let [raised, lowest] = passes.run(
            inputs,
            #[inline(always)]
            |[level, flags, ruggedness]| {
                let fall = if flags.own == 0 { ruggedness.own as f32 * fall } else { 0.0 };
                let deepest = level.own.wrapping_sub(whole(DEEPEST_CUT * fall));
                [
                    level.own.wrapping_add(whole(UPLIFT * fall)),
                    deepest.max(shore(level, flags).min(level.own)),
                ]
            },
        );
        passes.replace([&mut sheet.level], [raised]);
        self.drain(&lowest);
        if self.stage.spacing > LEAST_LAKE * self.law.least_river.min(2000.0)
            && self.law.lakes > 0.0
        {
            self.add_lakes();
        }
    }

    /// Finds where water runs, cuts no vertex below `lowest`, and makes new channels.
    pub(super) fn drain(&mut self, lowest: &Plane) {
        let Self { sheet, passes, .. } = self;
        let [mut cells] = passes.run(
            [&sheet.flags, &sheet.catchment],
            #[inline(always)]
            |[flags, catchment]| [if flags.own & CHANNEL == 0 { catchment.own } else { 0 }],
        );
        for _ in 0..SWEEPS {
            self.sweep(&mut cells, lowest);
        }
        let Self { sheet, passes, .. } = self;
        let inputs = [&sheet.flags, &sheet.catchment, &cells];
        let new = passes.run(
            inputs,
            #[inline(always)]
            |[flags, catchment, cells]| {
                [if flags.own & CHANNEL == 0 { cells.own } else { catchment.own }]
            },
        );
        passes.replace([&mut sheet.catchment], new);
        for _ in 0..EXTENSIONS {
            self.extend_channels();
        }
    }

    /// Drains each vertex that is no channel to the neighbour that lets it sink farthest. `cells`
    /// counts the vertices that drain through each, and is 0 on channels.
    fn sweep(&mut self, cells: &mut Plane, lowest: &Plane) {
        let (spacing, salt) = (self.stage.spacing, self.salt);
        let run = self.law.units(spacing) / crate::erosion::vertex::RUGGED;
        let Self { sheet, passes, .. } = self;
        let inputs =
            [&sheet.level, &sheet.name, &sheet.receiver, &*cells, &sheet.ruggedness, lowest];
        let new = passes.run(
            inputs,
            #[inline(always)]
            |[level, name, receiver, cells, ruggedness, lowest]| {
                let donors = Ring::sum(|at| {
                    if (receiver.around[at] == name.own) & (name.around[at] != name.own) {
                        cells.around[at]
                    } else {
                        0
                    }
                });
                let count = donors.wrapping_add(1).min(4096);
                let slope = law::slope(count as f32 * (spacing * spacing));
                let fall = whole(slope * run * ruggedness.own as f32);

                let (mut best, mut chosen) = (i32::MAX, name.own);
                for at in 0..6 {
                    let (height, near) = (level.around[at], name.around[at]);
                    // Each link has a hardness of its own, which hides the lattice's directions.
                    let luck = (name.own ^ near ^ salt).wrapping_mul(0x2C1B_3C6D) as u32 >> 28;
                    let graded = height
                        .wrapping_add(fall.wrapping_mul(luck as i32 + 12) >> 4)
                        .wrapping_add(1);
                    let is_better = (height < level.own)
                        & ((graded < best) | (graded == best) & (near < chosen));
                    (best, chosen) = if is_better { (graded, near) } else { (best, chosen) };
                }
                let is_channel = cells.own == 0;
                [
                    best.max(lowest.own).min(level.own),
                    if is_channel { receiver.own } else { chosen },
                    if is_channel { 0 } else { count },
                ]
            },
        );
        passes.replace([&mut sheet.level, &mut sheet.receiver, cells], new);
    }

    /// Makes a channel of each vertex that drains enough, straight into a channel or a lake. Its
    /// catchment is at most its receiver's, so a river never narrows.
    fn extend_channels(&mut self) {
        let cell = self.stage.spacing * self.stage.spacing;
        let least_river =
            ShortFloat::narrow((self.law.least_river * self.law.least_river).min(f32::MAX));
        let Self { sheet, passes, .. } = self;
        let inputs =
            [&sheet.flags, &sheet.catchment, &sheet.name, &sheet.receiver, &sheet.moisture];
        let new = passes.run(
            inputs,
            #[inline(always)]
            |[flags, catchment, name, receiver, moisture]| {
                let most = Ring::most(|at| {
                    let flags = flags.around[at];
                    // A gully that is too small for a river may end on a valley floor.
                    let on_floor = if flags & FLOOR != 0 { least_river - 1 } else { 0 };
                    let on_land =
                        if flags & CHANNEL != 0 { catchment.around[at] } else { on_floor };
                    let most = if flags & WET != 0 { i32::MAX } else { on_land };
                    if (name.around[at] == receiver.own) & (name.own != receiver.own) {
                        most
                    } else {
                        0
                    }
                });
                let runoff = law::runoff(moisture.own as f32 / 255.0);
                let own = ShortFloat::narrow(catchment.own as f32 * cell * runoff);
                let is_new = (flags.own & (CHANNEL | WET) == 0)
                    & (catchment.own >= CHANNEL_CELLS)
                    & (most > 0);
                if is_new {
                    [flags.own | CHANNEL, own.min(most)]
                } else {
                    [flags.own, catchment.own]
                }
            },
        );
        passes.replace([&mut sheet.flags, &mut sheet.catchment], new);
    }

    /// Sinks a few vertices of channels to the level of their receivers, and floods them.
    fn add_lakes(&mut self) {
        let (fall, salt, often) = (self.fall(), self.salt, LAKES * self.law.lakes / 255.0);
        let Self { sheet, passes, .. } = self;
        let inputs = [
            &sheet.level,
            &sheet.ground,
            &sheet.flags,
            &sheet.name,
            &sheet.receiver,
            &sheet.ruggedness,
            &sheet.moisture,
        ];
        let new = passes.run(
            inputs,
            #[inline(always)]
            |[level, ground, flags, name, receiver, ruggedness, moisture]| {
                let outlet = Ring::most(|at| {
                    if name.around[at] == receiver.own { level.around[at] } else { i32::MIN }
                });
                // Only a vertex whose name outranks its neighbours' may be flooded, so no two lakes touch.
                let objections = Ring::sum(|at| {
                    let is_outranked = name.around[at] ^ salt >= name.own ^ salt;
                    (is_outranked | (flags.around[at] & WET != 0) | (level.around[at] < outlet))
                        .into()
                });
                let is_lucky =
                    chance(hash(name.own ^ salt ^ 0x1A4E), 0) < often * moisture.own as f32;
                let is_lake =
                    (flags.own == CHANNEL) & (objections == 0) & (outlet != i32::MIN) & is_lucky;
                let depth = whole(0.3 * ruggedness.own as f32 * fall).wrapping_add(1);
                if is_lake {
                    [outlet, outlet.wrapping_sub(depth), CHANNEL | WET]
                } else {
                    [level.own, ground.own, flags.own]
                }
            },
        );
        passes.replace([&mut sheet.level, &mut sheet.ground, &mut sheet.flags], new);
    }
}

//! One stage of erosion. The land between the channels is raised, and then cut down again until
//! each link is as steep as its catchment allows. The busiest new paths become channels, which
//! later stages keep.
//!
//! A vertex only ever sinks, and never as far as its receiver, so cutting cannot make a hollow.

use super::Build;
use super::rivers::shore;
use super::sheet::{Plane, Ring, all_if, choose, replace, whole};
use crate::erosion::mesh::{chance, hash};
use crate::erosion::model::law;
use crate::erosion::model::vertex::{CHANNEL, FLOOR, ShortFloat, WET};
use crate::erosion::root::CHANNEL_CELLS;

/// The passes that cut. Channels grow upstream by a vertex in each, and must keep up with the
/// halving, or the land far from them would stay a plateau.
const SWEEPS: i32 = 6;
// Three more passes come before them, and one after.
const _: () = assert!(SWEEPS + 4 <= super::sheet::HALO);

/// How far a stage may raise and lower a vertex, in falls of a link that drains one.
const UPLIFT: f32 = 1.1;
const DEEPEST_CUT: f32 = 0.7;
/// No lake is made in a lattice that is finer than this share of the least river's catchment root.
const LEAST_LAKE: f32 = 0.08;
/// The share of the places fit for a lake that get one, in the wettest country.
const LAKES: f32 = 0.12;

/// What each stage multiplies the moisture by, in 256ths.
const IN_CHANNELS: i32 = 274;
const ON_CRESTS: i32 = 245;

impl Build<'_> {
    pub(super) fn erode(&mut self) {
        self.mark_banks();
        self.level_floors();
        let fall = self.fall();
        let Self { sheet, passes, .. } = self;
        let inputs = [&sheet.level, &sheet.flags, &sheet.ruggedness];
        let [raised, lowest] = passes.run(
            inputs,
            #[inline(always)]
            |[level, flags, ruggedness]| {
                let fall = if flags.own == 0 { ruggedness.own as f32 * fall } else { 0.0 };
                let deepest = level.own.wrapping_sub(whole(DEEPEST_CUT * fall));
                // A channel whose banks were cut away would be left on top of a wall.
                let bank = Ring::most(|at| {
                    choose(flags.around[at] & CHANNEL != 0, level.around[at], i32::MIN)
                });
                [
                    level.own.wrapping_add(whole(UPLIFT * fall)),
                    deepest.max(shore(level, flags).max(bank).min(level.own)),
                ]
            },
        );
        replace([&mut sheet.level], [raised]);
        self.drain(&lowest);
        self.gather_moisture();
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
            // This needs no more halo: the sweep changed nothing that it reads from a neighbour.
            self.extend_channels(&mut cells);
        }
    }

    /// Drains each vertex that is no channel to the neighbour that lets it sink farthest. `cells`
    /// counts the vertices that drain through each, and is 0 on channels.
    fn sweep(&mut self, cells: &mut Plane, lowest: &Plane) {
        let (spacing, salt) = (self.stage.spacing, self.salt);
        let run = self.law.units(spacing) / crate::erosion::model::vertex::RUGGED;
        let Self { sheet, passes, .. } = self;
        let inputs =
            [&sheet.level, &sheet.name, &sheet.receiver, &*cells, &sheet.ruggedness, lowest];
        let new = passes.run(
            inputs,
            #[inline(always)]
            |[level, name, receiver, cells, ruggedness, lowest]| {
                let donors = Ring::sum(|at| {
                    cells.around[at]
                        & all_if((receiver.around[at] == name.own) & (name.around[at] != name.own))
                });
                let count = donors.wrapping_add(1).min(4096);
                let slope = law::slope(count as f32 * (spacing * spacing));
                let half_fall = whole(slope * run * ruggedness.own as f32) >> 1;

                let mut graded = [0; 6];
                for (at, graded) in graded.iter_mut().enumerate() {
                    // Each link has a hardness of its own, which hides the lattice's directions.
                    let luck =
                        (name.own ^ name.around[at] ^ salt).wrapping_mul(0x2C1B_3C6D) as u32 >> 27;
                    let fall = (half_fall.wrapping_mul(luck as i32 + 19) >> 4).wrapping_add(1);
                    *graded = choose(
                        level.around[at] < level.own,
                        level.around[at].wrapping_add(fall),
                        i32::MAX,
                    );
                }
                let best = Ring::least(|at| graded[at]);
                let chosen =
                    Ring::least(|at| choose(graded[at] == best, name.around[at], i32::MAX));
                let is_channel = cells.own == 0;
                [
                    choose(is_channel, level.own, best.max(lowest.own).min(level.own)),
                    choose(is_channel, receiver.own, choose(best == i32::MAX, name.own, chosen)),
                    count & !all_if(is_channel),
                ]
            },
        );
        replace([&mut sheet.level, &mut sheet.receiver, cells], new);
    }

    /// Makes a channel of each vertex that drains enough, straight into a channel or a lake. Its
    /// catchment is at most its receiver's, so a river never narrows.
    fn extend_channels(&mut self, cells: &mut Plane) {
        let cell = self.stage.spacing * self.stage.spacing;
        let least_river = self.law.least_river_catchment();
        let Self { sheet, passes, .. } = self;
        let inputs = [
            &sheet.flags,
            &sheet.catchment,
            &sheet.name,
            &sheet.receiver,
            &sheet.moisture,
            &*cells,
        ];
        let new = passes.run(
            inputs,
            #[inline(always)]
            |[flags, catchment, name, receiver, moisture, cells]| {
                let most = Ring::most(
                    #[inline(always)]
                    |at| {
                        let has = |flag: i32| all_if(flags.around[at] & flag != 0);
                        // A gully that is too small for a river may end on a valley floor.
                        let on_floor = has(FLOOR) & !has(CHANNEL) & (least_river - 1);
                        let most =
                            has(CHANNEL) & catchment.around[at] | on_floor | has(WET) & i32::MAX;
                        most & all_if(
                            (name.around[at] == receiver.own) & (name.own != receiver.own),
                        )
                    },
                );
                let runoff = law::runoff(moisture.own as f32 / 255.0);
                let own = ShortFloat::narrow(cells.own as f32 * cell * runoff);
                // Gullies on a valley floor would leave its river no room to bend.
                let is_on_floor = flags.own & FLOOR != 0;
                let is_new = (flags.own & (CHANNEL | WET) == 0)
                    & (cells.own >= CHANNEL_CELLS)
                    & (most > 0)
                    & (!is_on_floor | (own >= least_river));
                [
                    flags.own | CHANNEL & all_if(is_new),
                    choose(is_new, own.min(most), choose(cells.own == 0, catchment.own, cells.own)),
                    cells.own & !all_if(is_new),
                ]
            },
        );
        replace([&mut sheet.flags, &mut sheet.catchment, cells], new);
    }

    /// Makes channels moister and crests drier, so that woods follow the valleys. It reads no
    /// neighbour.
    fn gather_moisture(&mut self) {
        let Self { sheet, passes, .. } = self;
        let inputs = [&sheet.moisture, &sheet.flags, &sheet.catchment];
        let new = passes.run(
            inputs,
            #[inline(always)]
            |[moisture, flags, catchment]| {
                let is_crest = (flags.own == 0) & (catchment.own == 1);
                let factor =
                    choose(flags.own & CHANNEL != 0, IN_CHANNELS, choose(is_crest, ON_CRESTS, 256));
                [(moisture.own.wrapping_mul(factor).wrapping_add(128) >> 8).min(255)]
            },
        );
        replace([&mut sheet.moisture], new);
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
        replace([&mut sheet.level, &mut sheet.ground, &mut sheet.flags], new);
    }
}

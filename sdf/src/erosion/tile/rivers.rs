//! What a river does to the land beside it, once the lattice is fine enough to show that: first it
//! gets a flat valley floor, and then a bed.

use std::ops::Range;

use super::Build;
use super::sheet::{Ring, all_if, replace, whole};
use crate::erosion::mesh::{ROW_HEIGHT, chance, hash};
use crate::erosion::model::law::CARVED_FROM;
use crate::erosion::model::vertex::{BANK_STEPS, CHANNEL, FLOOR, INLAND, KEPT, ShortFloat, WET};

/// The slope of a valley floor towards its river.
const FLOOR_SLOPE: f32 = 0.004;
/// Later stages round a bed off, which narrows it by about this many cells.
const ROUNDED_OFF: f32 = 0.12;
/// The cells over which a bank may wander in each stage.
const WANDERING: f32 = 0.8;

impl Build<'_> {
    /// The catchments of the rivers that get their beds in this stage. Greater ones have them.
    pub(super) fn carved_catchments(&self) -> Range<i32> {
        let is_first = self.stage.spacing == self.law.stages[1].spacing;
        let [least, most] = [CARVED_FROM, 2.0 * CARVED_FROM]
            .map(|cells| self.stage.catchment_for(cells, self.law.half_width));
        least..if is_first { u16::MAX.into() } else { most }
    }

    /// Takes each channel straight past a vertex of the stage before at which it would turn by 120°.
    /// One pass.
    pub(super) fn cut_corners(&mut self) {
        let Self { sheet, passes, .. } = self;
        // A chart's corner cannot tell which of its neighbours touch, so no channel passes it by.
        passes.corners().for_each(|at| sheet.flags[at] &= !KEPT);
        let inputs = [&sheet.flags, &sheet.catchment, &sheet.name, &sheet.receiver];
        let new = passes.run(
            inputs,
            #[inline(always)]
            |[flags, catchment, name, receiver]| {
                let is_corner = |flags: i32| flags & (KEPT | CHANNEL | WET) == KEPT | CHANNEL;
                let is_beside = |at: usize, wanted: i32| {
                    (name.around[(at + 1).rem_euclid(6)] == wanted)
                        | (name.around[(at + 5).rem_euclid(6)] == wanted)
                };
                let shortcut = Ring::sum(
                    #[inline(always)]
                    |at| {
                        let is_past = (name.around[at] == receiver.own)
                            & is_corner(flags.around[at])
                            & (flags.own & CHANNEL != 0)
                            & is_beside(at, receiver.around[at]);
                        if is_past { receiver.around[at].wrapping_sub(receiver.own) } else { 0 }
                    },
                );
                let greatest_donor = |goes_past: bool| {
                    Ring::most(
                        #[inline(always)]
                        |at| {
                            let is_donor = (receiver.around[at] == name.own)
                                & (flags.around[at] & CHANNEL != 0);
                            if is_donor & (is_beside(at, receiver.own) == goes_past) {
                                catchment.around[at]
                            } else {
                                0
                            }
                        },
                    )
                };
                let left = greatest_donor(false);
                let is_passed = is_corner(flags.own) & (greatest_donor(true) > left);
                [
                    receiver.own.wrapping_add(shortcut),
                    if is_passed { left.max(1) } else { catchment.own },
                    flags.own & !KEPT & if is_passed & (left == 0) { !CHANNEL } else { !0 },
                ]
            },
        );
        replace([&mut sheet.receiver, &mut sheet.catchment, &mut sheet.flags], new);
    }

    /// Levels the vertices next to each river whose valley floor is at least a cell wide. One pass.
    pub(super) fn level_floors(&mut self) {
        let wide =
            self.stage.catchment_for(1.0, self.law.floor_width)..self.carved_catchments().end;
        let step = self.law.units(FLOOR_SLOPE * self.stage.spacing) as i32 + 1;
        let hanging = self.law.units(0.5 * self.stage.spacing) as i32;
        let Self { sheet, passes, .. } = self;
        let inputs = [&sheet.level, &sheet.flags, &sheet.catchment, &sheet.name, &sheet.receiver];
        let new = passes.run(
            inputs,
            #[inline(always)]
            |[level, flags, catchment, name, receiver]| {
                let is_wide = |flags: i32, catchment: i32| {
                    (flags & (CHANNEL | WET) == CHANNEL)
                        & (wide.start <= catchment)
                        & (catchment < wide.end)
                };
                let is_river = |at: usize| is_wide(flags.around[at], catchment.around[at]);
                let rivers = Ring::sum(|at| is_river(at).into());
                let above = Ring::sum(|at| {
                    if is_river(at) { level.around[at].wrapping_sub(level.own) } else { 0 }
                });
                let beside = level.own.wrapping_add(whole(above as f32 / rivers.max(1) as f32));
                let joined = Ring::most(|at| {
                    if is_river(at) & (name.around[at] == receiver.own) {
                        level.around[at]
                    } else {
                        i32::MIN
                    }
                });

                // The bank of a side stream that is far above the river stays.
                let holds_a_bank = Ring::sum(|at| {
                    let is_above = level.around[at].wrapping_sub(beside) > hanging;
                    ((flags.around[at] & CHANNEL != 0) & !is_river(at) & is_above).into()
                }) > 0;
                // A channel may only sink towards its receiver, or it would no longer descend.
                let (is_channel, is_own) =
                    (flags.own & CHANNEL != 0, is_wide(flags.own, catchment.own));
                let is_levelled = (flags.own & WET == 0)
                    & !is_own
                    & if is_channel {
                        (joined != i32::MIN) & (catchment.own < wide.end)
                    } else {
                        (rivers > 0) & !holds_a_bank
                    };
                let target = if is_channel {
                    joined.wrapping_add(step).min(level.own)
                } else {
                    beside.wrapping_add(step)
                };
                [
                    if is_levelled {
                        target.max(shore(level, flags).min(level.own))
                    } else {
                        level.own
                    },
                    flags.own | if is_levelled | is_own { FLOOR } else { 0 },
                ]
            },
        );
        replace([&mut sheet.level, &mut sheet.flags], new);
    }

    /// Rounds off the banks of the rivers that have beds, and gives one to each that is now wide
    /// enough. One pass, which reads nothing that `level_floors` changes.
    pub(super) fn mark_banks(&mut self) {
        let carved = self.carved_catchments();
        let (salt, wandering) = (self.salt, WANDERING * BANK_STEPS as f32);
        let steps_per_root = self.law.half_width / self.stage.spacing * BANK_STEPS as f32;
        let Self { sheet, passes, .. } = self;
        let half_widths = passes.run(
            [&sheet.flags, &sheet.catchment],
            #[inline(always)]
            |[flags, catchment]| {
                let is_carved = (flags.own & CHANNEL != 0)
                    & (carved.start <= catchment.own)
                    & (catchment.own < carved.end);
                let half_width = ShortFloat::widen(catchment.own).sqrt() * steps_per_root;
                [if is_carved {
                    whole(half_width + ROUNDED_OFF * BANK_STEPS as f32)
                } else {
                    INLAND
                }]
            },
        );
        let new = passes.run(
            [&sheet.bank, &half_widths[0], &sheet.name, &sheet.flags],
            #[inline(always)]
            |[bank, half_width, name, flags]| {
                let row = (ROW_HEIGHT * f64::from(BANK_STEPS)) as i32;
                let beside = Ring::most(|at| half_width.around[at]).wrapping_sub(row);
                let rounded = bank.blurred().max(half_width.own).max(beside);
                // Only the banks wander, so the river is never pinched off.
                let wanders =
                    (flags.own & CHANNEL == 0) & (rounded.wrapping_abs() < 3 * BANK_STEPS / 2);
                let wander = (chance(hash(name.own ^ salt ^ 0xBA4C), 0) - 0.5) * wandering;
                [rounded.wrapping_add(whole(wander) & all_if(wanders))]
            },
        );
        replace([&mut sheet.bank], new);
    }
}

/// The least height that a dry vertex may have: just above any lake or sea beside it.
#[inline(always)]
pub(super) fn shore(level: Ring, flags: Ring) -> i32 {
    Ring::most(|at| {
        if flags.around[at] & WET != 0 { level.around[at].wrapping_add(1) } else { i32::MIN }
    })
}

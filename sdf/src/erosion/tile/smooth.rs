//! A stage that is too fine for valleys. It rounds off the facets of gentle ground, and breaks steep
//! ground into cliffs and crags.

use super::Build;
use super::rivers::shore;
use super::sheet::{Ring, all_if, choose, replace, whole};
use crate::erosion::mesh::{chance, hash};
use crate::erosion::model::vertex::{BANK_STEPS, CHANNEL, WET};

/// The height of the bumps in any ground, as a share of the rise across a cell.
const BUMPS: f32 = 0.12;
/// Crags begin at the first of these slopes, and are at their full height at the second.
const CRAGGY: [f32; 2] = [0.9, 1.6];
/// That height, as a share of the lattice's spacing.
const CRAGS: f32 = 0.7;
/// The same two slopes for cliffs.
const CLIFFY: [f32; 2] = [0.5, 0.85];
/// The rock lies in level beds of this thickness in metres, and this share of them make cliffs.
const BED: f32 = 64.0;
const HARD_BEDS: f32 = 0.3;

#[inline(always)]
fn ramp(value: f32, [from, to]: [f32; 2]) -> f32 {
    ((value - from) / (to - from)).clamp(0.0, 1.0)
}

/// How far a cliff moves ground that is `beds` high, in beds. It steepens the middle of a hard bed
/// and flattens its top and foot, so what was higher stays higher.
#[inline(always)]
fn cliff(beds: f32, seed: i32) -> f32 {
    let nearest = whole(beds);
    let within = beds - nearest as f32;
    let is_hard = chance(hash(nearest ^ seed), 0) < HARD_BEDS;
    within * (1.0 - 2.0 * within.abs()) * f32::from(is_hard)
}

impl Build<'_> {
    pub(super) fn smooth(&mut self) {
        self.mark_banks();
        self.level_floors();
        let (salt, seed, spacing) = (self.salt, self.law.seed, self.law.units(self.stage.spacing));
        let (bed, least_river) = (self.law.units(BED), self.law.least_river_catchment());
        // A cliff moves ground by up to an eighth of this, which must be within the stage's reach.
        let cliffs = bed.min(7.0 * spacing);
        let Self { sheet, passes, .. } = self;
        let inputs = [&sheet.level, &sheet.ground, &sheet.flags];
        let [solid] = passes.run(
            inputs,
            #[inline(always)]
            |[level, ground, flags]| [choose(flags.own & WET == 0, level.own, ground.own)],
        );
        let inputs =
            [&solid, &sheet.level, &sheet.flags, &sheet.name, &sheet.bank, &sheet.catchment];
        let new = passes.run(
            inputs,
            #[inline(always)]
            |[solid, level, flags, name, bank, catchment]| {
                let rise = Ring::sum(|at| solid.around[at].wrapping_sub(solid.own).wrapping_abs())
                    as f32
                    / 4.0;
                let (slope, blurred) = (rise / spacing, solid.blurred());
                let roughness = BUMPS * rise + CRAGS * spacing * ramp(slope, CRAGGY);
                let bump = (chance(hash(name.own ^ salt), 0) - 0.5) * roughness;
                let cliff = cliff(blurred as f32 / bed, seed) * cliffs * ramp(slope, CLIFFY);
                let rounded = blurred.wrapping_add(whole(bump + cliff));

                // Water keeps its level, and no vertex crosses a shore.
                let is_wet = flags.own & WET != 0;
                let shallowest = level.own.wrapping_add(solid.own.wrapping_sub(level.own) >> 2);
                let is_river = (flags.own & CHANNEL != 0) & (catchment.own >= least_river);
                let is_kept = is_wet | is_river | (bank.own > -3 * BANK_STEPS / 2);
                [
                    choose(is_kept, level.own, rounded.max(shore(level, flags))),
                    rounded.min(shallowest) & all_if(is_wet),
                ]
            },
        );
        replace([&mut sheet.level, &mut sheet.ground], new);
    }
}

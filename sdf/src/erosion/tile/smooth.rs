//! A stage that is too fine for valleys. It rounds off the facets of gentle ground, and breaks steep
//! ground into ledges and crags.

use super::Build;
use super::rivers::shore;
use super::sheet::{Ring, whole};
use crate::erosion::mesh::{chance, hash};
use crate::erosion::vertex::{BANK_STEPS, CHANNEL, WET};

/// Ground is rocky from the first of these slopes, and all rock at the second.
const ROCKY: [f32; 2] = [0.75, 1.3];
/// The height of crags, as a share of the lattice's spacing.
const CRAGS: f32 = 0.5;
/// The height of the bumps in any other ground, as a share of the rise across a cell.
const BUMPS: f32 = 0.16;

impl Build<'_> {
    pub(super) fn smooth(&mut self) {
        self.mark_banks();
        self.level_floors();
        let (salt, spacing) = (self.salt, self.law.units(self.stage.spacing));
        let Self { sheet, passes, .. } = self;
        let [solid] = passes.run(
            [&sheet.level, &sheet.ground, &sheet.flags],
            #[inline(always)]
            |[level, ground, flags]| [if flags.own & WET == 0 { level.own } else { ground.own }],
        );
        let inputs = [&solid, &sheet.level, &sheet.flags, &sheet.name, &sheet.bank];
        let new = passes.run(
            inputs,
            #[inline(always)]
            |[solid, level, flags, name, bank]| {
                let rise = Ring::sum(|at| solid.around[at].wrapping_sub(solid.own).wrapping_abs())
                    as f32
                    / 4.0;
                let rocky = ((rise / spacing - ROCKY[0]) / (ROCKY[1] - ROCKY[0])).clamp(0.0, 1.0);
                let roughness = BUMPS * rise + CRAGS * spacing * rocky;
                let bump = whole((chance(hash(name.own ^ salt), 0) - 0.5) * roughness);
                let rounded = solid.blurred().wrapping_add(bump);

                let is_wet = flags.own & WET != 0;
                let is_by_river = bank.own > -3 * BANK_STEPS / 2;
                // A lake's outlet and a river keep their levels, and no vertex crosses a shore.
                let is_kept = is_wet | is_by_river | (flags.own & CHANNEL != 0);
                [
                    if is_kept { level.own } else { rounded.max(shore(level, flags)) },
                    if is_wet { rounded.min(level.own.wrapping_sub(1)) } else { solid.own },
                ]
            },
        );
        passes.replace([&mut sheet.level, &mut sheet.ground], new);
    }
}

//! A stage that is no finer than the map, and so takes its heights from there.

use glam::IVec2;

use super::rivers::shore;
use super::sheet::{BORDER, Plane, Ring, index, replace, whole};
use super::{Build, CORE, Source, TileKey};
use crate::erosion::model::law::Height;
use crate::erosion::model::vertex::{CHANNEL, FLOOR, RUGGED, WET};

impl Build<'_> {
    pub(super) fn follow(&mut self, key: TileKey, source: Source<'_>) {
        let Self { law, sheet, passes, stage, .. } = self;
        let sea = source.sea_level.map_or(f32::MIN, |level| level as f32);
        let sea_level = law.units(sea.max(-1e9 * law.unit as f32)) as Height;
        let mut mapped = Plane::new();
        for y in -BORDER..=CORE + BORDER {
            let row: Vec<_> = (-BORDER..=CORE + BORDER).map(|x| IVec2::new(x, y)).collect();
            let position =
                |&at: &IVec2| source.surface.position(key.chart, key.origin() + at, key.stage);
            let heights = (source.uplift.heights)(&Vec::from_iter(row.iter().map(position)));
            for (at, height) in row.into_iter().map(index).zip(heights) {
                let rise =
                    (sheet.ruggedness[at] as f32 / RUGGED * law.rise).min(0.8 * (height - sea));
                let ground = law.units(height - rise.max(0.0)) as Height;
                mapped[at] = ground.max(sea_level);
                let is_sea = sheet.flags[at] & WET != 0 && sheet.level[at] == sea_level;
                let is_kept = law.keeps_rivers && sheet.flags[at] & (CHANNEL | FLOOR | WET) != 0;
                if is_kept && !is_sea {
                    continue;
                }
                // A kept channel must not be left to end on dry land.
                let is_estuary = is_kept && sheet.flags[at] & CHANNEL != 0;
                if ground < sea_level || is_estuary {
                    (sheet.level[at], sheet.ground[at]) = (sea_level, ground.min(sea_level - 1));
                    sheet.flags[at] |= WET;
                } else {
                    (sheet.level[at], sheet.flags[at], sheet.catchment[at]) = (ground, 0, 1);
                }
            }
        }

        let unit = law.unit as f32;
        let [differences] = passes.run(
            [&mapped],
            #[inline(always)]
            |[mapped]| {
                [Ring::sum(|at| mapped.around[at].wrapping_sub(mapped.own).wrapping_abs()) / 6]
            },
        );
        let inputs = [&differences, &sheet.level, &sheet.flags];
        let new = passes.run(
            inputs,
            #[inline(always)]
            |[differences, level, flags]| {
                let (difference, height) =
                    (differences.blurred() as f32 * unit, level.own as f32 * unit);
                let ruggedness = law.ruggedness(difference, stage.spacing, height - sea);
                let is_free = flags.own == 0;
                [
                    whole(ruggedness * RUGGED),
                    if is_free { level.own.max(shore(level, flags)) } else { level.own },
                ]
            },
        );
        replace([&mut sheet.ruggedness, &mut sheet.level], new);
        let lowest = sheet.level.copy();
        self.mark_banks();
        self.drain(&lowest);
    }
}

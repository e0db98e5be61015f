//! Finds the ground in each column of a flatten or a large smooth, and where it is to go.

use std::borrow::Cow;

use glam::{DVec3, IVec2, IVec3};

use super::Volume;
use crate::brick::Brick;
use crate::edit::{Brush, Coat, Column, Columns, Frame, Grade, SmoothedField, Tags};
use crate::lattice::Level;
use crate::patch::Patch;
use crate::sample::Sample;

/// The most cells across the samples that guide the search for the ground.
const GUIDE_CELLS_ACROSS: f64 = 32.0;

/// What a column meets on its way down through a brush.
#[derive(Clone, Copy)]
struct Sounding {
    /// The height at which it first goes from air to solid.
    ground: Option<f64>,
    /// The height of the solid above that air, if there is any in the brush.
    roof: Option<f64>,
    /// How far something that the column passed by, such as a thin wall, stands above the ground.
    beside: f64,
}

/// The terrain in one brush.
struct Site<'a> {
    volume: Cow<'a, Volume>,
    brush: &'a Brush,
    guide: Patch<Sample>,
    frame: Frame,
    has_paint: bool,
}

impl Volume {
    fn site<'a>(&'a self, brush: &'a Brush, up: impl FnOnce(&Patch<Sample>) -> DVec3) -> Site<'a> {
        let blank = Patch::over(brush.bounds(), GUIDE_CELLS_ACROSS, 2, self.lattice);
        let guide = self.filled(blank, Brick::at);
        let frame = Frame::new(brush.bounds(), up(&guide), self.lattice.voxel_size());
        let has_paint = self.paint_tags(brush).intersects(Tags::PAINTS);
        Site { volume: self.for_region(brush.bounds()), brush, guide, frame, has_paint }
    }

    /// The columns of a smooth. They stand upright, unless the ground in it mostly faces elsewhere.
    pub(super) fn smoothed_columns(&self, brush: &Brush, strength: f64) -> Columns {
        let site = self.site(brush, |guide| {
            let inside =
                guide.indices().filter(|&index| brush.distance(guide.position(index)) < 0.0);
            let rise =
                |index, step| guide.at(index + step).cells() - guide.at(index - step).cells();
            let facing: DVec3 =
                inside.map(|at| DVec3::from(IVec3::AXES.map(|step| rise(at, step)))).sum();
            let up = self.up(brush.bounds().center());
            Some(facing.normalize_or(up)).filter(|facing| facing.dot(up) < 0.7).unwrap_or(up)
        });
        let frame = site.frame;
        let soundings: Vec<_> =
            frame.indices().map(|at| site.sound(at, frame.half_height, false)).collect();

        // The blur is as wide, beside its brush, as that of a small smooth.
        let blur_width = brush.bounds().width() / SmoothedField::CELLS_ACROSS;
        let passes = (blur_width / frame.cell_size).powi(2).round().clamp(1.0, 8.0) as usize;
        let mut blurred: Vec<_> = soundings.iter().map(|sounding| sounding.ground).collect();
        for step in IVec2::AXES.repeat(passes) {
            let at = |index| blurred[frame.offset(index)?];
            let mean =
                |index| Some((at(index - step)? + at(index + step)?) / 4.0 + at(index)? / 2.0);
            blurred = frame.indices().map(|index| mean(index).or(at(index))).collect();
        }
        let columns =
            frame.indices().zip(&soundings).zip(blurred).map(|((index, sounding), goal)| {
                let depth =
                    -brush.distance(frame.point(index, sounding.ground.unwrap_or_default()));
                let share = strength * (depth / (1.5 * blur_width)).clamp(0.0, 1.0);
                site.moved(index, *sounding, site.bend(&soundings, index), goal, share)
            });
        Columns { frame, columns: columns.collect() }
    }

    /// The columns of a brush that moves the ground towards `grade` by the share `strength`.
    pub(super) fn graded_columns(&self, brush: &Brush, grade: Grade, strength: f64) -> Columns {
        let site = self.site(brush, |_| grade.up(brush.bounds().center()));
        let (frame, reach) = (site.frame, site.frame.half_height);
        let goal = |index| {
            let closer =
                |height: f64, _| height - grade.field().distance(frame.point(index, height));
            (0..8).fold(0.0, closer).clamp(-2.0 * reach, 2.0 * reach)
        };
        if strength < 1.0 {
            let sound = |index| {
                let mut sounding = site.sound(index, reach, false);
                // With no surface in the brush, the ground is taken to be at its top or its bottom.
                sounding
                    .ground
                    .get_or_insert_with(|| sounding.roof.take().map_or(-reach, |_| reach));
                sounding
            };
            let soundings: Vec<_> = frame.indices().map(sound).collect();
            let columns = frame.indices().zip(&soundings).map(|(index, &sounding)| {
                site.moved(
                    index,
                    sounding,
                    site.bend(&soundings, index),
                    Some(goal(index)),
                    strength,
                )
            });
            return Columns { frame, columns: columns.collect() };
        }

        // At full strength the grade itself is the surface. Only how far down to fill is needed.
        let ground =
            |index| site.sound(index, goal(index), true).ground.unwrap_or(-reach - frame.cell_size);
        let grounds: Vec<_> = frame.indices().map(ground).collect();
        let columns = frame.indices().zip(&grounds).map(|(index, &ground)| {
            let near = (-1..=1).flat_map(|y| (-1..=1).map(move |x| index + IVec2::new(x, y)));
            let lowest =
                near.filter_map(|near| Some(grounds[frame.offset(near)?])).fold(ground, f64::min);
            let [floor, bottom] = [goal(index), lowest - site.overlap((ground - lowest) / 2.0)]
                .map(|height| height as f32);
            let coat = site.coat(index, ground);
            Column { ground: ground as f32, ceiling: floor, roof: floor, floor, bottom, coat }
        });
        Columns { frame, columns: columns.collect() }
    }
}

impl Site<'_> {
    /// How far a filling reaches into the ground, so that no air is left between them. The ground
    /// between columns may be `uneven` by about this much. Any more could close a tunnel.
    fn overlap(&self, uneven: f64) -> f64 {
        self.volume.lattice.voxel_size() + uneven.min(self.frame.cell_size / 2.0)
    }

    /// How sharply the ground bends at a column, from its second differences.
    fn bend(&self, soundings: &[Sounding], index: IVec2) -> f64 {
        let at = |index| soundings[self.frame.offset(index)?].ground;
        let along = |step| Some((at(index - step)? + at(index + step)? - 2.0 * at(index)?).abs());
        IVec2::AXES.into_iter().filter_map(along).sum()
    }

    /// About the distance to the ground. Coarse samples can miss a thin roof, so near any surface
    /// they give way to the field itself.
    fn distance(&self, point: DVec3) -> f64 {
        let cells = self.guide.interpolate(point, Sample::cells);
        if self.guide.level == Level::FINEST || cells.abs() > 1.5 {
            cells * self.guide.cell_size()
        } else {
            self.volume.unsampled_distance(point)
        }
    }

    /// Goes down a column from the height `from`, inside the brush. If it `stops_in_solid`, solid at
    /// its start is the ground and not a roof, and it goes on outside the brush too.
    fn sound(&self, index: IVec2, from: f64, stops_in_solid: bool) -> Sounding {
        let Frame { cell_size, half_height, .. } = self.frame;
        let voxel_size = self.volume.lattice.voxel_size();
        let distance = |height| self.distance(self.frame.point(index, height));
        let (mut height, mut air, mut roof, mut passed) =
            (from.min(half_height), None, None, Vec::new());
        while height > -half_height - cell_size {
            let outside = self.brush.distance(self.frame.point(index, height)) - cell_size;
            let outside = if stops_in_solid { 0.0 } else { outside };
            let here = if outside > 0.0 { outside } else { distance(height) };
            match air {
                _ if outside > 0.0 => air = None,
                _ if here >= 0.0 => {
                    air = Some((height, here));
                    passed.extend(air.filter(|_| here < 0.75 * cell_size));
                }
                None if stops_in_solid => {
                    return Sounding { ground: Some(height), roof, beside: 0.0 };
                }
                None => roof = Some(height),
                Some(air) => {
                    let ground = crossing(air, (height, here), distance);
                    // Higher up, the ground alone would be farther away in proportion.
                    let slant =
                        Some(air.1 / (air.0 - ground)).filter(|it| *it <= 1.0).unwrap_or(1.0);
                    let is_beside = |&&(at, near): &&(f64, f64)| {
                        near < 0.7 * slant * (at - ground) - voxel_size / 4.0
                    };
                    let beside = passed.iter().find(is_beside).map_or(0.0, |(at, _)| at - ground);
                    return Sounding { ground: Some(ground), roof, beside };
                }
            }
            let shortest = (cell_size / 64.0).max(voxel_size / 2.0);
            height -= (0.8 * here.abs()).min(3.0 * cell_size).max(shortest);
        }
        Sounding { ground: None, roof, beside: 0.0 }
    }

    /// A column whose ground goes this `share` of the way to `goal`.
    fn moved(
        &self,
        index: IVec2,
        sounding: Sounding,
        bend: f64,
        goal: Option<f64>,
        share: f64,
    ) -> Column {
        let far = 2.0 * self.frame.half_height + self.frame.cell_size;
        let (Some(ground), Some(goal)) = (sounding.ground, goal) else {
            let far = far as f32;
            return Column {
                ground: far,
                ceiling: far,
                roof: far,
                floor: -far,
                bottom: far,
                coat: Coat::Kept,
            };
        };
        // Bumps and hollows between columns may stay in part. The ground is not given that slack on
        // the side that it moves away from, or it would not move.
        let (rise, rough) = (share * (goal - ground), (1.0 - share) * self.frame.cell_size / 2.0);
        let slack = |away: f64| (rough - 4.0 * away.max(0.0)).max(0.0);
        let roof = sounding
            .roof
            .map_or(far, |roof| roof.midpoint(ground).max(roof - self.frame.cell_size));
        Column {
            ground: ground as f32,
            ceiling: (ground + rise + slack(-rise) + (1.0 - share) * sounding.beside) as f32,
            roof: roof as f32,
            floor: (ground + rise - slack(rise)) as f32,
            bottom: (ground - self.overlap(bend)) as f32,
            coat: self.coat(index, ground),
        }
    }

    /// The paint just under the `ground` of a column.
    fn coat(&self, index: IVec2, ground: f64) -> Coat {
        let under = self.frame.point(index, ground - self.volume.lattice.voxel_size() / 2.0);
        if self.has_paint { Coat::Set(self.volume.paint(under)) } else { Coat::Kept }
    }
}

/// The height at which `distance` is zero, between a height in the air and one in solid, each with
/// its distance.
fn crossing(mut air: (f64, f64), mut solid: (f64, f64), distance: impl Fn(f64) -> f64) -> f64 {
    let between =
        |air: (f64, f64), solid: (f64, f64)| air.0 + (solid.0 - air.0) * air.1 / (air.1 - solid.1);
    for _ in 0..2 {
        let height = between(air, solid);
        let here = distance(height);
        *(if here < 0.0 { &mut solid } else { &mut air }) = (height, here);
    }
    Some(between(air, solid)).filter(|height| height.is_finite()).unwrap_or(air.0)
}

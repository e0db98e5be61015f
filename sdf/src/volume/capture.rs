//! Applies a brush, after reading from the terrain whatever it needs.
//!
//! What it reads is kept with it, as a relief. It is then a clamp that depends on the position alone,
//! like any other brush.

use std::sync::Arc;

use glam::{DVec3, IVec3};

use super::Volume;
use crate::brick::{Brick, EditMark, MaterialId};
use crate::edit::{Action, Brush, Change, Coat, Relief, SmoothedField, Tags};
use crate::lattice::{Level, indices_between};
use crate::patch::Patch;
use crate::sample::Sample;
use crate::store::Record;

/// Says of some solid points, each with its paint, which are too hard to dig.
type Hardness<'a> = &'a dyn Fn(&[(DVec3, Option<MaterialId>)]) -> Vec<bool>;

/// The edge of hard ground is found to within a cell over 2 to this power, and finer in a coarse cell.
const BISECTIONS: u8 = 4;

fn around(index: IVec3) -> impl Iterator<Item = IVec3> {
    indices_between(index - 1, index + 1)
}

impl Volume {
    /// [`Volume::apply`], in which a dig leaves the ground that `is_hard`.
    #[doc(hidden)]
    pub fn apply_sparing(
        &mut self,
        brush: Brush,
        label: impl Into<Box<str>>,
        is_hard: Option<Hardness<'_>>,
    ) -> bool {
        let Some(brush) = brush.on(self.lattice) else { return false };
        let (relief, none) = (self.relief_of(&brush, is_hard), Tags::default());
        let takes_paint = matches!(relief, Relief::Smoothed(_, Some(_)) | Relief::Columns(_));
        let inherited = if takes_paint { self.paint_tags(&brush) } else { none };
        let change = Change::new(brush, (relief, inherited), label.into(), self.lattice);
        self.push(Record::Edit(Arc::new(change)));
        true
    }

    /// The tags of the paint that edits have left in and beside a brush.
    pub(super) fn paint_tags(&self, brush: &Brush) -> Tags {
        let near = brush.bounds().grown(self.lattice.voxel_size());
        let is_near = |&tag: &Tags| self.revision.newest_in(near, 0, tag).next().is_some();
        let found = [Tags::PAINTS, Tags::LAMP, Tags::GLASS].into_iter().filter(is_near);
        found.fold(Tags::default(), |all, tag| all | tag)
    }

    fn relief_of(&self, brush: &Brush, is_hard: Option<Hardness<'_>>) -> Relief {
        let (is_first_version, action) = (brush.version() == 1, brush.action());
        let is_small =
            brush.bounds().width() <= SmoothedField::CELLS_ACROSS * self.lattice.voxel_size();
        match (action, action.grade(), is_hard) {
            (Action::Smooth(strength), ..) if is_first_version => {
                self.smoothed(brush, strength, false)
            }
            _ if is_first_version => Relief::None,
            (Action::Smooth(..=0.0), ..) | (_, Some((_, ..=0.0)), _) => Relief::None,
            (Action::Smooth(strength), ..) if is_small => {
                self.smoothed(brush, strength, self.paint_tags(brush).intersects(Tags::PAINTS))
            }
            (Action::Smooth(strength), ..) => {
                Relief::Columns(self.smoothed_columns(brush, strength))
            }
            (_, Some((grade, strength)), _) => {
                Relief::Columns(self.graded_columns(brush, grade, strength))
            }
            (Action::Dig, _, Some(is_hard)) => self.spared(brush, is_hard),
            _ => Relief::None,
        }
    }

    fn samples_and_marks(&self, blank: Patch<(Sample, EditMark)>) -> Patch<(Sample, EditMark)> {
        self.filled(blank, |brick: &Brick, index| (brick.at(index), brick.mark(index)))
    }

    fn smoothed(&self, brush: &Brush, strength: f64, takes_paint: bool) -> Relief {
        let before = self.samples_and_marks(SmoothedField::patch_for(brush.bounds(), self.lattice));
        // Air beside the ground takes the paint of its most solid neighbour, in case it is filled.
        let coat = |(sample, mark): (Sample, EditMark), index| {
            let deepest = || around(index).map(|near| before.at(near)).min_by_key(|near| near.0);
            match sample.cells() {
                ..-1.0 => Coat::Kept,
                ..0.0 => Coat::Set(mark.paint()),
                _ => deepest()
                    .filter(|near| near.0.is_solid())
                    .map_or(Coat::Kept, |near| Coat::Set(near.1.paint())),
            }
        };
        let smoothed = SmoothedField::new(&before.map(|(sample, _), _| sample), brush, strength);
        Relief::Smoothed(smoothed, takes_paint.then(|| before.map(coat)))
    }

    fn spared(&self, brush: &Brush, is_hard: Hardness<'_>) -> Relief {
        let before = self.samples_and_marks(Relief::spared_patch(brush.bounds(), self.lattice));
        let is_reached = |&index: &IVec3| {
            before.at(index).0.is_solid()
                && brush.distance(before.position(index)) < 2.0 * before.cell_size()
        };
        let solid: Vec<_> = before.indices().filter(is_reached).collect();
        let points: Vec<_> =
            solid.iter().map(|&at| (before.position(at), before.at(at).1.paint())).collect();
        let mut hard = before.map(|_, _| false);
        solid
            .into_iter()
            .zip(is_hard(&points))
            .for_each(|(index, is_hard)| hard.set(index, is_hard));
        if !hard.values().contains(&true) {
            return Relief::None;
        }
        let gaps = self.gaps_to_boundary(&hard, is_hard);
        Relief::Spared(before.map(|(sample, _), index| {
            // Where hard ground lies open at the finest level, its own samples keep it as it is.
            let is_soft = |near| before.at(near).0.is_solid() && !hard.at(near);
            let is_open = before.level == Level::FINEST && !around(index).any(is_soft);
            match hard.at(index) {
                false if !around(index).any(|near| hard.at(near)) => Sample::AIR,
                _ if is_open => sample,
                true => Sample::from_cells(-gaps.at(index)),
                false => Sample::from_cells(gaps.at(index)),
            }
        }))
    }

    /// How many cells each sample is from where the `hard` ground ends, along the nearest axis.
    fn gaps_to_boundary(&self, hard: &Patch<bool>, is_hard: Hardness<'_>) -> Patch<f64> {
        // Each edge goes from a hard sample by a step. The boundary lies in the given share of it.
        let steps = |index| IVec3::AXES.into_iter().flat_map(move |it| [(index, it), (index, -it)]);
        let edges = hard.indices().filter(|&index| hard.at(index)).flat_map(steps);
        let edges = edges.filter(|&(index, step)| !hard.at(index + step));
        let mut edges: Vec<_> = edges.map(|(index, step)| (index, step, [0.0_f64, 1.0])).collect();
        for _ in 0..BISECTIONS + hard.level.0.min(BISECTIONS) {
            let middles = edges.iter().map(|&(index, step, [near, far])| {
                hard.position(index) + step.as_dvec3() * near.midpoint(far) * hard.cell_size()
            });
            let middles: Vec<_> = middles.map(|point| (point, self.paint(point))).collect();
            for (((.., span), (point, _)), is_hard) in
                edges.iter_mut().zip(&middles).zip(is_hard(&middles))
            {
                let is_inside = is_hard && self.is_solid(*point);
                span[usize::from(!is_inside)] = span[0].midpoint(span[1]);
            }
        }
        let mut gaps = hard.map(|_, _| 1.5_f64);
        for (index, step, [_, far]) in edges {
            gaps.set(index, gaps.at(index).min(far));
            gaps.set(index + step, gaps.at(index + step).min(1.0 - far));
        }
        gaps
    }
}

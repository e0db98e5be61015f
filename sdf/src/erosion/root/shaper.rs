//! Shapes the root so that it drains: cuts its valleys, and breaches or fills its hollows.

use super::base::Base;
use super::flood::Flood;
use super::graph::Graph;
use crate::erosion::mesh::{chance, hash};
use crate::erosion::model::law::{self, Height, Law};

/// The least slope of a river.
const LEAST_SLOPE: f32 = 2e-5;
/// In gentle country, a hollow of a map is filled unless it is deeper than this, in metres.
const DEEP_HOLLOW: f32 = 30.0;

/// What the steps that shape the root share.
pub(super) struct Shaper<'a> {
    pub(super) law: &'a Law,
    pub(super) graph: &'a Graph,
    pub(super) base: Base,
    pub(super) names: &'a [i32],
    pub(super) ruggedness: &'a [f32],
}

impl Shaper<'_> {
    /// The heights less what later stages will build on them, so that the finished land is as high
    /// as it was asked to be.
    pub(super) fn valley_floors(&self, heights: &[f32]) -> Vec<Height> {
        let floor = |(at, &height): (usize, &f32)| {
            let freeboard = if self.base.is_outlet[at] { 0.0 } else { height - self.base.level };
            let rise = (self.ruggedness[at] * self.law.rise).min(0.8 * freeboard);
            self.law.units(height - rise) as Height
        };
        heights.iter().enumerate().map(floor).collect()
    }

    /// The fall of a link from vertex `at` that drains `cells` vertices.
    pub(super) fn fall(&self, at: usize, cells: f32) -> f32 {
        let spacing = self.law.stages[0].spacing;
        self.law.units(self.ruggedness[at] * spacing * law::slope(cells * spacing * spacing))
    }

    fn least_fall(&self) -> Height {
        self.law.units(LEAST_SLOPE * self.law.stages[0].spacing) as Height + 1
    }

    fn flood(&self, ground: &[Height]) -> Flood {
        let sea =
            if self.base.is_wet { self.law.units(self.base.level) as Height } else { Height::MIN };
        Flood::new(self.graph, ground, &self.base.is_outlet, sea, self.names)
    }

    /// Lets the rivers cut their valleys, and their way out of hollows, down to `depth` times the
    /// fall of a link that drains one vertex.
    pub(super) fn cut(&self, ground: &mut [Height], round: i32, depth: f32) {
        // On a smooth slope, all water would run one way in parallel lines.
        let roughened = |(at, &height): (usize, &Height)| {
            let bump = chance(hash(self.names[at] ^ round), 0) * 0.6 * self.fall(at, 1.0);
            height + bump as Height
        };
        let flood = self.flood(&Vec::from_iter(ground.iter().enumerate().map(roughened)));
        let cells = flood.gather(|_| 1.0);
        let sea = self.law.units(self.base.level) as Height + self.least_fall();
        let lowest = |at: usize, height: Height| {
            let cut = depth * self.fall(at, 1.0) * (1.0 - 1.0 / cells[at].sqrt());
            (height - cut as Height).max(sea.min(height))
        };
        for (at, receiver) in flood.links() {
            let graded = ground[receiver].max(sea) + self.fall(at, cells[at]) as Height;
            ground[at] = ground[at].min(graded.max(lowest(at, ground[at])));
        }
        let before = ground.to_vec();
        for (at, receiver) in flood.links().rev().filter(|&(_, to)| !self.base.is_outlet[to]) {
            let deepest = before[receiver] - (2.0 * depth * self.fall(receiver, 1.0)) as Height;
            let breached = (ground[at] - self.least_fall()).max(deepest).max(sea);
            ground[receiver] = ground[receiver].min(breached);
        }
    }

    /// Makes an outlet of the bottom of each deep hollow, and returns those. A map's hollows are real,
    /// and filling them would lose its heights. One hollow may hold others, so it looks three times.
    pub(super) fn end_rivers_in_deep_hollows(&mut self, ground: &[Height]) -> Vec<usize> {
        let mut all = Vec::new();
        for _ in 0..3 {
            let bottoms = self.bottoms_of_deep_hollows(ground);
            bottoms.iter().for_each(|&at| self.base.is_outlet[at] = true);
            all.extend(bottoms);
        }
        all
    }

    /// The lowest vertex of each hollow that is too deep to be filled.
    fn bottoms_of_deep_hollows(&self, ground: &[Height]) -> Vec<usize> {
        let flood = self.flood(ground);
        let mut bottoms = Vec::from_iter(0..ground.len());
        for (at, spill) in flood.spills(ground).into_iter().enumerate() {
            if ground[at] < ground[bottoms[spill]] {
                bottoms[spill] = at;
            }
        }
        let is_deep = |&(spill, at): &(usize, usize)| {
            (ground[spill] - ground[at]) as f32
                > self.law.units(DEEP_HOLLOW) + 0.3 * self.fall(at, 1.0)
        };
        bottoms.into_iter().enumerate().filter(is_deep).map(|(_, at)| at).collect()
    }

    /// Fills most of the hollows that are left, so that they become plains. The rest are lakes, which
    /// are commoner where it rains.
    pub(super) fn silt_up(&self, ground: &mut [Height], moisture: &[f32]) -> Flood {
        let flood = self.flood(ground);
        let spill = flood.spills(ground);
        for (at, receiver) in flood.links() {
            let stays = chance(self.names[spill[at]], 1)
                < 0.25 * self.law.lakes * law::runoff(moisture[spill[at]]);
            if spill[at] == at || !stays {
                let below = ground[receiver].max(flood.level[receiver]);
                ground[at] = ground[at].max(below + self.least_fall());
            }
        }
        self.flood(ground)
    }
}

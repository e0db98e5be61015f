//! Priority flood: raises the sea until it has reached every vertex, which finds the way out of
//! each hollow.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::graph::Graph;
use crate::erosion::mesh::hash;
use crate::erosion::model::law::Height;

pub(super) struct Flood {
    /// The height that water stands at if every hollow is full.
    pub(super) level: Vec<Height>,
    /// The neighbour that each vertex drains to. An outlet has itself.
    pub(super) receiver: Vec<u32>,
    /// The vertices that are not outlets, each after its receiver.
    order: Vec<u32>,
}

impl Flood {
    pub(super) fn new(
        graph: &Graph,
        ground: &[Height],
        is_outlet: &[bool],
        sea: Height,
        names: &[i32],
    ) -> Self {
        let mut flood = Self {
            level: ground.iter().map(|&height| height.max(sea)).collect(),
            receiver: (0..graph.len() as u32).collect(),
            order: Vec::new(),
        };
        // Among vertices of one level, as in a lake, the order is random, so that paths wind.
        let entry = |level: Height, at: usize| Reverse((level, hash(names[at]) as u16, at as u32));
        let is_shore =
            |&at: &usize| is_outlet[at] && graph.around(at).iter().any(|&near| !is_outlet[near]);
        let mut queue: BinaryHeap<_> =
            (0..graph.len()).filter(is_shore).map(|at| entry(flood.level[at], at)).collect();
        let mut is_reached = is_outlet.to_vec();
        while let Some(Reverse((level, _, at))) = queue.pop() {
            for near in graph.around(at as usize) {
                if !std::mem::replace(&mut is_reached[near], true) {
                    (flood.level[near], flood.receiver[near]) = (ground[near].max(level), at);
                    flood.order.push(near as u32);
                    queue.push(entry(flood.level[near], near));
                }
            }
        }
        flood
    }

    /// Each vertex that has a receiver, with it, from the outlets upstream.
    pub(super) fn links(&self) -> impl DoubleEndedIterator<Item = (usize, usize)> {
        self.order.iter().map(|&at| (at as usize, self.receiver[at as usize] as usize))
    }

    /// For each vertex in a hollow, the one that the hollow spills over. Any other has itself.
    pub(super) fn spills(&self, ground: &[Height]) -> Vec<usize> {
        let mut spills = Vec::from_iter(0..ground.len());
        for (at, receiver) in self.links().filter(|&(at, _)| self.level[at] > ground[at]) {
            spills[at] = spills[receiver];
        }
        spills
    }

    /// For each vertex, the sum of `rain` over all that drain through it.
    pub(super) fn gather(&self, rain: impl Fn(usize) -> f32) -> Vec<f32> {
        let mut sums: Vec<_> = (0..self.level.len()).map(rain).collect();
        for (at, receiver) in self.links().rev() {
            sums[receiver] += sums[at];
        }
        sums
    }
}

//! The base level: where rivers end.

use super::graph::Graph;
use crate::erosion::mesh::Surface;
use crate::erosion::model::Erosion;

/// In a world with no sea, this share of the land lies in the basins that the rest drains to.
const SINKS: f64 = 0.03;

pub(super) struct Base {
    /// The height of the sea, or of what stands in for it.
    pub(super) level: f32,
    /// Whether there is water up to that height. If not, rivers sink into the ground there.
    pub(super) is_wet: bool,
    pub(super) is_outlet: Vec<bool>,
}

impl Base {
    pub(super) fn new(erosion: &Erosion, surface: Surface, graph: &Graph, heights: &[f32]) -> Self {
        let lowest = heights.iter().copied().fold(f32::MAX, f32::min);
        let level = match (erosion.sea_level.map(|level| level as f32), surface) {
            (Some(sea), _) if lowest < sea => sea,
            // A map that lies flat drains over its edge, to the plain that goes on for ever.
            (_, Surface::Plane { repeats: false, .. }) => heights[0].max(lowest),
            _ => {
                let sinks = (heights.len() as f64 * SINKS) as usize;
                *heights.to_vec().select_nth_unstable_by(sinks, f32::total_cmp).1
            }
        };
        let is_outlet = |(at, &height): (usize, &f32)| height <= level || graph.is_on_edge(at);
        let is_wet =
            erosion.lakes > 0.0 || erosion.sea_level.is_some_and(|sea| sea as f32 == level);
        Self { level, is_wet, is_outlet: heights.iter().enumerate().map(is_outlet).collect() }
    }
}

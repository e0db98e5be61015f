//! The root: the coarsest lattice, which is drained all at once. It decides where every great
//! river runs, and where the rain falls.
//!
//! May use `mesh`, `model`, `field`, `noise` and `simd`.

mod base;
mod flood;
mod graph;
mod moisture;
mod shaper;

use glam::{DVec3, IVec2};

use super::mesh::{Surface, hash};
use super::model::Erosion;
use super::model::law::{self, Height, Law};
use super::model::vertex::{CHANNEL, FLOOR, INLAND, RUGGED, ShortFloat, Vertex, WET};
use base::Base;
use graph::{Graph, Numbering};
use shaper::Shaper;

/// A vertex becomes a channel once this many drain through it.
pub(super) const CHANNEL_CELLS: i32 = 6;

pub(super) struct Root {
    numbering: Numbering,
    vertices: Vec<Vertex>,
}

/// The land that is to be eroded.
#[derive(Clone, Copy)]
pub(super) struct Uplift<'a> {
    /// Its height at each of some points.
    pub(super) heights: &'a dyn Fn(&[DVec3]) -> Vec<f32>,
    /// Whether it is a real map, whose heights are to be kept.
    pub(super) is_map: bool,
}

impl Root {
    pub(super) fn new(erosion: &Erosion, law: &Law, surface: Surface, uplift: Uplift<'_>) -> Self {
        let (numbering, graph) = Graph::new(surface);
        let names: Vec<_> = (0..graph.len() as i32).map(|at| hash(hash(at) ^ law.seed)).collect();
        let mut heights = graph.sample(surface, uplift.heights);
        let mut differences = graph.differences(&heights);
        if !uplift.is_map {
            // Noise that is finer than the lattice would be a hollow at every other vertex. What
            // it leaves is its ruggedness.
            heights = graph.blurred(&heights);
            differences = graph.blurred(&differences);
        }
        let base = Base::new(erosion, surface, &graph, &heights);
        let spacing = law.stages[0].spacing;
        // The height of a coast is measured from the sea, and not from the sea floor.
        let coastal = graph.differences(&Vec::from_iter(heights.iter().map(|h| h.max(base.level))));
        let ruggedness = |((inland, coastal), height): ((&f32, f32), &f32)| {
            let difference = if *height < base.level { coastal } else { inland.min(3.0 * coastal) };
            law.ruggedness(difference, spacing, height - base.level)
        };
        let ruggedness: Vec<_> =
            graph.blurred(&differences).iter().zip(coastal).zip(&heights).map(ruggedness).collect();
        let moisture = moisture::of_land(erosion, surface, &graph, &heights, &base);

        let mut shaper =
            Shaper { law, graph: &graph, base, names: &names, ruggedness: &ruggedness };
        let mut ground = shaper.valley_floors(&heights);
        let rounds = if uplift.is_map { 1 } else { 3 };
        for round in 0..rounds {
            shaper.cut(&mut ground, round, if uplift.is_map { 0.6 } else { 1.0 });
        }
        let terminal =
            if uplift.is_map { shaper.end_rivers_in_deep_hollows(&ground) } else { Vec::new() };
        let flood = shaper.silt_up(&mut ground, &moisture);
        for at in terminal.into_iter().filter(|_| law.lakes > 0.0) {
            ground[at] -= (0.1 * shaper.fall(at, 1.0)) as Height + 1;
        }

        let cells = flood.gather(|_| 1.0);
        let catchments = flood.gather(|at| law::runoff(moisture[at]) * spacing * spacing);
        let vertex = |at: usize| {
            let is_channel = cells[at] >= CHANNEL_CELLS as f32;
            let kind = if flood.level[at] > ground[at] {
                WET
            } else if shaper.base.is_outlet[at] {
                FLOOR
            } else {
                0
            };
            let catchment =
                if is_channel { ShortFloat::narrow(catchments[at]) } else { cells[at] as i32 };
            Vertex {
                level: flood.level[at],
                ground: ground[at],
                name: names[at],
                receiver: names[flood.receiver[at] as usize],
                catchment: catchment as u16,
                ruggedness: (ruggedness[at] * RUGGED) as u16,
                bank: INLAND as i16,
                stream: if is_channel { law.stream(catchments[at], spacing) } else { 0 },
                moisture: (moisture[at] * 255.0) as u8,
                flags: (kind | if is_channel { CHANNEL } else { 0 }) as u8,
            }
        };
        Self { numbering, vertices: (0..graph.len()).map(vertex).collect() }
    }

    /// The vertex at `at`, which may lie outside `chart`.
    pub(super) fn vertex(&self, chart: usize, at: IVec2) -> Vertex {
        self.vertices[self.numbering.of(chart, at)]
    }

    pub(super) fn vertices(&self) -> &[Vertex] {
        &self.vertices
    }
}

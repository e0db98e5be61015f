//! The root: the coarsest lattice, which is drained all at once. It decides where every great
//! river runs, and where the rain falls.
//!
//! May use `mesh`, `law` and `vertex`.

mod flood;
mod graph;
mod moisture;

use glam::{DVec3, IVec2};

use super::Erosion;
use super::law::{self, Height, Law};
use super::mesh::{Surface, chance, hash};
use super::vertex::{CHANNEL, FLOOR, INLAND, RUGGED, ShortFloat, Vertex, WET};
use flood::Flood;
use graph::{Graph, Numbering};

/// A vertex becomes a channel once this many drain through it.
pub(super) const CHANNEL_CELLS: i32 = 6;
/// The least slope of a river.
const LEAST_SLOPE: f32 = 2e-5;
/// In a world with no sea, this share of the land lies in the lakes that the rest drains to.
const SINKS: f64 = 0.03;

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

        let land = Land { law, graph: &graph, base: &base, names: &names, ruggedness: &ruggedness };
        let mut ground = land.valley_floors(&heights);
        let rounds = if uplift.is_map { 1 } else { 3 };
        for round in 0..rounds {
            land.cut(&mut ground, round, if uplift.is_map { 0.6 } else { 1.0 });
        }
        let flood = land.silt_up(&mut ground, &moisture);

        let cells = flood.gather(|_| 1.0);
        let catchments = flood.gather(|at| law::runoff(moisture[at]) * spacing * spacing);
        let vertex = |at: usize| {
            let is_channel = cells[at] >= CHANNEL_CELLS as f32;
            let kind = if flood.level[at] > ground[at] {
                WET
            } else if base.is_outlet[at] {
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

/// Where rivers end.
struct Base {
    /// The height of the sea, or of what stands in for it.
    level: f32,
    is_outlet: Vec<bool>,
}

impl Base {
    fn new(erosion: &Erosion, surface: Surface, graph: &Graph, heights: &[f32]) -> Self {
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
        Self { level, is_outlet: heights.iter().enumerate().map(is_outlet).collect() }
    }
}

/// What the steps that shape the root share.
struct Land<'a> {
    law: &'a Law,
    graph: &'a Graph,
    base: &'a Base,
    names: &'a [i32],
    ruggedness: &'a [f32],
}

impl Land<'_> {
    /// The heights less what later stages will build on them, so that the finished land is as high
    /// as it was asked to be.
    fn valley_floors(&self, heights: &[f32]) -> Vec<Height> {
        let floor = |(at, &height): (usize, &f32)| {
            let freeboard = if self.base.is_outlet[at] { 0.0 } else { height - self.base.level };
            let rise = (self.ruggedness[at] * self.law.rise).min(0.8 * freeboard);
            self.law.units(height - rise) as Height
        };
        heights.iter().enumerate().map(floor).collect()
    }

    /// The fall of a link from vertex `at` that drains `cells` vertices.
    fn fall(&self, at: usize, cells: f32) -> f32 {
        let spacing = self.law.stages[0].spacing;
        self.law.units(self.ruggedness[at] * spacing * law::slope(cells * spacing * spacing))
    }

    fn least_fall(&self) -> Height {
        self.law.units(LEAST_SLOPE * self.law.stages[0].spacing) as Height + 1
    }

    fn flood(&self, ground: &[Height]) -> Flood {
        let sea = self.law.units(self.base.level) as Height;
        Flood::new(self.graph, ground, &self.base.is_outlet, sea, self.names)
    }

    /// Lets the rivers cut their valleys, and their way out of hollows, down to `depth` times the
    /// fall of a link that drains one vertex.
    fn cut(&self, ground: &mut [Height], round: i32, depth: f32) {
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

    /// Fills most of the hollows that are left, so that they become plains. The rest are lakes, which
    /// are commoner where it rains.
    fn silt_up(&self, ground: &mut [Height], moisture: &[f32]) -> Flood {
        let flood = self.flood(ground);
        // Each lake is known by the vertex that it spills over.
        let mut spill = Vec::from_iter(0..ground.len());
        for (at, receiver) in flood.links() {
            if flood.level[at] > ground[at] {
                spill[at] = spill[receiver];
            }
        }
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

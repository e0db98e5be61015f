//! The root's vertices as one list, each with its neighbours.

use glam::{DVec3, IVec2};

use crate::erosion::mesh::{ChartPoint, STEPS, Surface};

/// The share of a plane's chart, along each edge, over which the land is blended with what lies
/// beyond.
const BLENDED: f64 = 1.0 / 16.0;

/// The number of the vertex at each place of each chart.
pub(super) struct Numbering {
    surface: Surface,
    /// Chart by chart and row by row. Only the entries at a vertex's home are set.
    numbers: Vec<u32>,
}

impl Numbering {
    fn slot(&self, chart: usize, at: IVec2) -> usize {
        let side = self.surface.cells() as usize + 1;
        (chart * side + at.y as usize) * side + at.x as usize
    }

    pub(super) fn of(&self, chart: usize, at: IVec2) -> usize {
        let (chart, at) = self.surface.home(chart, at);
        self.numbers[self.slot(chart, at)] as usize
    }
}

pub(super) struct Graph {
    places: Vec<ChartPoint>,
    pub(super) positions: Vec<DVec3>,
    /// A vertex with fewer than six has itself or another twice.
    neighbors: Vec<[u32; 6]>,
    /// The coordinate of the far edges of a plane that does not repeat.
    edge: Option<f64>,
}

impl Graph {
    pub(super) fn new(surface: Surface) -> (Numbering, Self) {
        let cells = surface.cells();
        let mut numbering = Numbering { surface, numbers: Vec::new() };
        let mut places = Vec::new();
        for chart in 0..surface.charts() {
            for at in (0..=cells).flat_map(|y| (0..=cells).map(move |x| IVec2::new(x, y))) {
                numbering.numbers.push(places.len() as u32);
                if surface.home(chart, at) == (chart, at) {
                    places.push(ChartPoint { chart, at: at.as_dvec2() });
                }
            }
        }
        let neighbors = |&ChartPoint { chart, at }: &ChartPoint| {
            STEPS.map(|step| numbering.of(chart, at.as_ivec2() + step) as u32)
        };
        let graph = Self {
            positions: places.iter().map(|&place| surface.position(place)).collect(),
            neighbors: places.iter().map(neighbors).collect(),
            places,
            edge: matches!(surface, Surface::Plane { repeats: false, .. }).then_some(cells.into()),
        };
        (numbering, graph)
    }

    pub(super) fn len(&self) -> usize {
        self.places.len()
    }

    pub(super) fn around(&self, at: usize) -> [usize; 6] {
        self.neighbors[at].map(|neighbor| neighbor as usize)
    }

    /// Whether it is on the edge of a plane that does not repeat, or next to one that is.
    pub(super) fn is_on_edge(&self, at: usize) -> bool {
        let at = self.places[at].at;
        self.edge.is_some_and(|edge| at.min_element() <= 1.0 || at.max_element() >= edge - 1.0)
    }

    /// The heights at the vertices. Towards the edges of a plane's chart they are blended with
    /// those beyond: the far side's if it repeats, and otherwise the one height of its corner.
    pub(super) fn sample(
        &self,
        surface: Surface,
        heights: &dyn Fn(&[DVec3]) -> Vec<f32>,
    ) -> Vec<f32> {
        let mut own = heights(&self.positions);
        let Surface::Plane { cells, repeats, .. } = surface else { return own };
        let (cells, corner) = (f64::from(cells), own[0]);
        let share = |inside: f64| crate::field::smoothstep(inside / (BLENDED * cells)) as f32;
        for (height, place) in own.iter_mut().zip(&self.places) {
            if !repeats {
                let inside = place.at.min(cells - place.at).min_element();
                *height = corner + (*height - corner) * share(inside - 1.0);
            } else if place.at.min_element() < BLENDED * cells {
                let beyond = [(1.0, 0.0), (0.0, 1.0), (1.0, 1.0)].map(|periods| {
                    let at = place.at + glam::DVec2::from(periods) * cells;
                    surface.position(ChartPoint { at, ..*place })
                });
                let (beyond, x, y) = (heights(&beyond), share(place.at.x), share(place.at.y));
                let near = beyond[0] + (*height - beyond[0]) * x;
                let far = beyond[2] + (beyond[1] - beyond[2]) * x;
                *height = far + (near - far) * y;
            }
        }
        own
    }

    /// Each value averaged with its neighbours.
    pub(super) fn blurred(&self, values: &[f32]) -> Vec<f32> {
        let blurred = |(at, value): (usize, &f32)| {
            value + self.around(at).iter().map(|&near| values[near] - value).sum::<f32>() / 8.0
        };
        values.iter().enumerate().map(blurred).collect()
    }

    /// The mean difference between each value and its neighbours.
    pub(super) fn differences(&self, values: &[f32]) -> Vec<f32> {
        let difference = |(at, value): (usize, &f32)| {
            self.around(at).iter().map(|&near| (values[near] - value).abs()).sum::<f32>() / 6.0
        };
        values.iter().enumerate().map(difference).collect()
    }
}

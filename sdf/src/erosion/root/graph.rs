//! The root's vertices as one list, each with its neighbours.

use glam::{DVec3, IVec2};

use crate::erosion::mesh::{STEPS, Surface};
use crate::field::smoothstep;

/// Along each edge of a plane's chart, one in this many rows is blended with what lies beyond.
const BLENDED: i32 = 16;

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
    /// The chart and the coordinates of each.
    places: Vec<(usize, IVec2)>,
    pub(super) positions: Vec<DVec3>,
    /// A vertex with fewer than six has itself or another twice.
    neighbors: Vec<[u32; 6]>,
    /// The coordinate of the far edges of a plane that does not repeat.
    edge: Option<i32>,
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
                    places.push((chart, at));
                }
            }
        }
        let neighbors =
            |&(chart, at): &(usize, IVec2)| STEPS.map(|step| numbering.of(chart, at + step) as u32);
        let graph = Self {
            positions: places.iter().map(|&(chart, at)| surface.position(chart, at, 0)).collect(),
            neighbors: places.iter().map(neighbors).collect(),
            places,
            edge: matches!(surface, Surface::Plane { repeats: false, .. }).then_some(cells),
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
        let (_, at) = self.places[at];
        self.edge.is_some_and(|edge| at.min_element() <= 1 || at.max_element() >= edge - 1)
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
        let (blended, corner) = (cells / BLENDED, own[0]);
        let share = |inside: i32| smoothstep(f64::from(inside) / f64::from(blended)) as f32;
        for (height, &(_, at)) in own.iter_mut().zip(&self.places) {
            if !repeats {
                let inside = at.min(cells - at).min_element();
                *height = corner + (*height - corner) * share(inside - 1);
            } else if at.min_element() < blended {
                let beyond = [IVec2::X, IVec2::Y, IVec2::ONE]
                    .map(|periods| surface.position(0, at + periods * cells, 0));
                let (beyond, x, y) = (heights(&beyond), share(at.x), share(at.y));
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

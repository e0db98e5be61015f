//! What lies on eroded land: water, moisture and the way that it drains.

use glam::{DVec2, DVec3, IVec2};

use super::height::triangle;
use super::land::{Land, Reader};
use super::law::{self, CARVED_FROM, Work};
use super::mesh::{ChartPoint, STEPS};
use super::tile::Tile;
use super::vertex::{BANK_STEPS, CHANNEL, FLOOR, Vertex, WET};
use crate::field::{BATCH, Points};
use crate::simd::InstructionSet;

/// The moisture that a valley floor has on top of its country's.
const BOTTOMLAND: f32 = 0.12;

/// The land at one place.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Cover {
    /// The height of the ground, in metres.
    pub height: f64,
    /// The depth of a river, a lake or the sea. On dry land it is negative, and goes to 0 at a shore.
    pub depth: f64,
    /// The share of the ground round the place that lies under rivers too narrow for this spacing.
    pub streams: f32,
    /// From 0, a desert, to 1.
    pub moisture: f32,
}

/// The way that water leaves a place.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Flow {
    /// The vertex of the lattice that it runs from, at the height that it runs on.
    pub from: DVec3,
    /// The next vertex downstream.
    pub to: DVec3,
    /// The area that drains through there, in square metres. That of a channel is weighted by rain.
    pub catchment: f64,
}

impl Land {
    /// The land under each of `points`, with as much detail as samples that are `spacing` metres apart
    /// can show.
    pub fn cover(
        &self,
        points: &[DVec3],
        spacing: f64,
        instructions: InstructionSet,
    ) -> Vec<Cover> {
        let (stage, mut reader) = (self.stage_for(spacing), Reader::new(self, instructions));
        let mut covers = Vec::with_capacity(points.len());
        for points in points.chunks(BATCH) {
            let places = self.surface.locate(&Points::new(points.iter().copied(), instructions));
            covers.extend(places[..points.len()].iter().map(|&place| {
                let (tile, at) = reader.tile(stage, place);
                self.cover_in(tile, at)
            }));
        }
        covers
    }

    #[inline(always)]
    fn cover_in(&self, tile: &Tile, at: DVec2) -> Cover {
        let (law, (corners, weights)) = (&self.law, triangle(tile, at));
        let spacing = law.stages[tile.key.stage].spacing;
        let mean =
            |of: &dyn Fn(&Vertex) -> f32| glam::Vec3::from(corners.map(of)).dot(weights.as_vec3());
        let height_of = |of: fn(&Vertex) -> i32| {
            DVec3::from(corners.map(|it| of(it).into())).dot(weights) * law.unit
        };
        let height = height_of(|it| it.ground);

        let inside = mean(&|it| it.bank.into()) * spacing / BANK_STEPS as f32;
        let in_river = match inside > 0.0 {
            true => {
                (height_of(|it| it.level) - height).min(2.0 * f64::from(law::river_depth(inside)))
            }
            false => law::river_depth(inside).into(),
        };
        let depth = match corners.iter().find(|it| it.is(WET)) {
            Some(wet) if inside > 0.0 => in_river.max(f64::from(wet.level) * law.unit - height),
            Some(wet) => f64::from(wet.level) * law.unit - height,
            None => in_river,
        };
        let stream = |vertex: &Vertex| {
            let root = vertex.channel_catchment().sqrt();
            let half_width = root * law.half_width / spacing;
            if root >= law.least_river && half_width < CARVED_FROM { 2.0 * half_width } else { 0.0 }
        };
        let moisture =
            |it: &Vertex| f32::from(it.moisture) / 255.0 + BOTTOMLAND * f32::from(it.is(FLOOR));
        Cover { height, depth, streams: mean(&stream), moisture: mean(&moisture).min(1.0) }
    }

    /// The way that water leaves the place under `point`. In a river, that is along its middle.
    /// `None` in still water, and at the bottom of a hollow.
    pub fn flow(&self, point: DVec3) -> Option<Flow> {
        let place = self.surface.locate(&Points::one(point))[0];
        let mut reader = Reader::new(self, InstructionSet::default());
        let finest = self.stage_for(0.0);
        let (tile, at) = reader.tile(finest, place);
        let (corners, weights) = triangle(tile, at);
        if DVec3::from(corners.map(|it| it.bank.into())).dot(weights) > 0.0 {
            // The river's channel is within two cells in the stage that gave it its bed.
            for stage in 1..=finest {
                let (tile, at) = reader.tile(stage, place);
                let least = CARVED_FROM * self.law.stages[stage].spacing / self.law.half_width;
                let is_river = |it: &Vertex| it.channel_catchment().sqrt() >= 0.99 * least;
                let is_here = triangle(tile, at).0.iter().any(|it| it.bank > 0);
                if let Some(from) = nearest(tile, at, is_river).filter(|_| is_here) {
                    return self.link(tile, from);
                }
            }
        }
        let stage = self.law.stages.iter().rposition(|stage| stage.work != Work::Smooth)?;
        let (tile, at) = reader.tile(stage, place);
        self.link(tile, nearest(tile, at, |_| true)?)
    }

    /// The link from the vertex at `from` in `tile`, if it has a receiver.
    fn link(&self, tile: &Tile, from: IVec2) -> Option<Flow> {
        let (vertex, origin) = (tile.at(from), tile.key.origin());
        let seams =
            self.surface.seams(tile.key.stage as u32).within(origin + from - 8, origin + from + 8);
        let around = match seams.iter().find(|seam| seam.at == origin + from) {
            Some(seam) => seam.around.map(|near| near - origin),
            None => STEPS.map(|step| from + step),
        };
        let to = around
            .into_iter()
            .find(|&near| near != from && tile.at(near).name == vertex.receiver)?;
        let position = |at: IVec2| {
            let place = (origin + at).as_dvec2() / f64::from(1 << tile.key.stage);
            let foot = self.surface.position(ChartPoint { chart: tile.key.chart, at: place });
            let up = if self.surface.is_globe() { foot.normalize() } else { DVec3::Y };
            foot + up * f64::from(tile.at(at).level) * self.law.unit
        };
        let cell = f64::from(self.law.stages[tile.key.stage].spacing).powi(2);
        let catchment = if vertex.is(CHANNEL) {
            vertex.channel_catchment().into()
        } else {
            f64::from(vertex.catchment) * cell
        };
        Some(Flow { from: position(from), to: position(to), catchment })
    }
}

/// The vertex nearest to `at` that `fits`, of those within two cells.
fn nearest(tile: &Tile, at: DVec2, fits: impl Fn(&Vertex) -> bool) -> Option<IVec2> {
    let near = (-2..=3).flat_map(|y| (-2..=3).map(move |x| at.as_ivec2() + IVec2::new(x, y)));
    let distance = |near: &IVec2| {
        let gap = near.as_dvec2() - at;
        gap.length_squared() - gap.x * gap.y
    };
    near.filter(|&near| fits(tile.at(near))).min_by(|a, b| distance(a).total_cmp(&distance(b)))
}

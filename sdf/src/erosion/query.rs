//! What lies on eroded land: water, moisture and the way that it drains.

use glam::{DVec3, IVec2};

use super::land::Land;
use super::mesh::{Places, STEPS};
use super::model::law::{self, CARVED_FROM, Stage, Work};
use super::model::vertex::{BANK_STEPS, CHANNEL, FLOOR, RUGGED, Vertex, WET};
use super::reader::{InTile, Reader, Triangle};
use super::tile::Tile;
use crate::field::{BATCH, Points};
use crate::simd::InstructionSet;

/// The moisture that a valley floor has on top of its country's, in 255ths.
const BOTTOMLAND: i32 = 16;

/// The land at one place.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Cover {
    /// The height of the ground, in metres.
    pub height: f64,
    /// The mean height that finer detail adds to that.
    pub rise: f32,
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
            let places =
                Places::new(self.surface, &Points::new(points.iter().copied(), instructions));
            let cover =
                |index| self.cover_of(&reader.find(stage, places.get(index)).triangle(), stage);
            covers.extend((0..points.len()).map(cover));
        }
        covers
    }

    #[inline(always)]
    fn cover_of(&self, triangle: &Triangle<'_>, stage: usize) -> Cover {
        let (law, Stage { spacing, rise_of_finer, .. }) = (&self.law, self.law.stages[stage]);
        let height = triangle.mean(|it| it.ground) * law.unit;
        let inside = triangle.mean(|it| it.bank.into()) as f32 * (spacing / BANK_STEPS as f32);
        let mut depth = f64::from(law::river_depth(inside));
        if inside > 0.0 {
            depth = (triangle.mean(|it| it.level) * law.unit - height).min(2.0 * depth);
        }
        if let Some(wet) = triangle.corners.iter().find(|it| it.is(WET)) {
            let still = f64::from(wet.level) * law.unit - height;
            depth = if inside > 0.0 { depth.max(still) } else { still };
        }
        let moisture =
            triangle.mean(|it| i32::from(it.moisture) + BOTTOMLAND * i32::from(it.is(FLOOR)));
        let rising = triangle.mean(|it| i32::from(it.ruggedness) * i32::from(!it.is(FLOOR | WET)));
        Cover {
            height,
            rise: rising as f32 * (rise_of_finer / RUGGED),
            depth,
            streams: triangle.mean(|it| it.stream.into()) as f32 * (1.0 / 255.0),
            moisture: (moisture as f32 * (1.0 / 255.0)).min(1.0),
        }
    }

    /// The way that water leaves the place under `point`. In a river, that is along its middle.
    /// `None` at the bottom of a hollow.
    pub fn flow(&self, point: DVec3) -> Option<Flow> {
        let place = Places::new(self.surface, &Points::one(point)).get(0);
        let mut reader = Reader::new(self, InstructionSet::default());
        let finest = self.stage_for(0.0);
        if reader.find(finest, place).triangle().mean(|it| it.bank.into()) > 0.0 {
            // The river's channel is within two cells in the stage that gave it its bed.
            for stage in 1..=finest {
                let found = reader.find(stage, place);
                let least = self.law.stages[stage].catchment_for(CARVED_FROM, self.law.half_width);
                let is_river = |it: &Vertex| it.is(CHANNEL) && i32::from(it.catchment) >= least;
                let is_here = found.triangle().corners.iter().any(|it| it.bank > 0);
                if let Some(from) = nearest(found, is_river).filter(|_| is_here) {
                    return self.link(found.tile, from);
                }
            }
        }
        let stage = self.law.stages.iter().rposition(|stage| stage.work != Work::Smooth)?;
        let found = reader.find(stage, place);
        self.link(found.tile, nearest(found, |_| true)?)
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
            let foot = self.surface.position(tile.key.chart, origin + at, tile.key.stage);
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

/// The vertex nearest to a place that `fits`, of those within two cells.
fn nearest(found: InTile<'_>, fits: impl Fn(&Vertex) -> bool) -> Option<IVec2> {
    let (tile, at) = (found.tile, found.position());
    let near = (-2..=3).flat_map(|y| (-2..=3).map(move |x| at.as_ivec2() + IVec2::new(x, y)));
    let distance = |near: &IVec2| {
        let gap = near.as_dvec2() - at;
        gap.length_squared() - gap.x * gap.y
    };
    near.filter(|&near| fits(tile.at(near))).min_by(|a, b| distance(a).total_cmp(&distance(b)))
}

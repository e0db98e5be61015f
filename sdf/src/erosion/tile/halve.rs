//! Halves the lattice: keeps the parent's vertices, and puts a new one in the middle of each edge.
//!
//! A new vertex lies between its two ends in height, and drains to the lower, so every link still
//! descends.

use glam::IVec2;

use super::bends::Bends;
use super::sheet::{self, BORDER, Plane};
use super::{Build, CORE, Tile, TileKey};
use crate::erosion::mesh::{STEPS, Seams, chance, hash};
use crate::erosion::model::law::{Height, MOST_RUGGED, Work};
use crate::erosion::model::vertex::{CHANNEL, FLOOR, INLAND, KEPT, RUGGED, Vertex, WET};

/// A river bends no more once its half width is this many cells.
const LAST_BEND: f32 = 0.5;
/// How far ruggedness may stray at each halving that erodes, as a share of itself.
const RUGGEDNESS_SPREAD: f32 = 0.22;
/// Likewise for moisture.
const MOISTURE_SPREAD: f32 = 0.1;

/// Shores are ragged at scales above this, in metres.
const RAGGED_SHORES: f32 = 50.0;

/// The name of the vertex between two others.
#[inline(always)]
fn between(one: i32, other: i32) -> i32 {
    hash(one.wrapping_add(other))
}

#[inline(always)]
fn mix(from: Height, to: Height, share: f32) -> Height {
    from + ((to - from) as f32 * share) as Height
}

impl Build<'_> {
    /// Fills the sheet from `parent`, which has these `seams`. Returns the lower and the higher
    /// ground of the two vertices that each is made from.
    pub(super) fn halve(&mut self, key: TileKey, parent: &Tile, seams: Seams) -> [Plane; 2] {
        let origin = (key.index & 1) * (CORE / 2);
        let (first, last) = (origin - BORDER / 2, origin + (CORE + BORDER) / 2);
        let too_great = match self.stage.work {
            Work::Follow => 0,
            _ => self.stage.catchment_for(LAST_BEND, self.law.half_width) as u16,
        };
        let bends = Bends::new(parent, seams, [first, last], self.salt, too_great);

        let mut limits = [Plane::new(), Plane::new()];
        for y in first.y..=last.y {
            for x in first.x..=last.x {
                let (at, vertex) = (IVec2::new(x, y), parent.at(IVec2::new(x, y)));
                let doubled = (at - origin) * 2;
                let kept = kept(vertex, bends.towards(at));
                self.put(sheet::index(doubled), &kept, [vertex; 2], &mut limits);
                for step in [STEPS[0], STEPS[1], STEPS[2]] {
                    if (at + step).cmple(last).all() {
                        let middle = self.middle(parent, &bends, [at, at + step]);
                        let ends = [vertex, parent.at(at + step)];
                        self.put(sheet::index(doubled + step), &middle, ends, &mut limits);
                    }
                }
            }
        }
        limits
    }

    #[inline(always)]
    fn put(&mut self, at: usize, vertex: &Vertex, [a, b]: [&Vertex; 2], limits: &mut [Plane; 2]) {
        let sheet = &mut self.sheet;
        (sheet.level[at], sheet.ground[at]) = (vertex.level, vertex.ground);
        (sheet.name[at], sheet.receiver[at]) = (vertex.name, vertex.receiver);
        (sheet.catchment[at], sheet.flags[at]) = (vertex.catchment.into(), vertex.flags.into());
        sheet.ruggedness[at] = vertex.ruggedness.into();
        sheet.moisture[at] = vertex.moisture.into();
        // Cells are half as wide now.
        sheet.bank[at] = (i32::from(a.bank) + i32::from(b.bank)).clamp(INLAND, i16::MAX.into());
        (limits[0][at], limits[1][at]) = (a.ground.min(b.ground), a.ground.max(b.ground));
    }

    /// The vertex in the middle of the edge between two of `parent`.
    #[inline(always)]
    fn middle(&self, parent: &Tile, bends: &Bends, ends: [IVec2; 2]) -> Vertex {
        // The order must not depend on the chart. In a lake, water still runs towards the outlet.
        let rank = |at: IVec2, other: IVec2| {
            let vertex = parent.at(at);
            (vertex.level, vertex.receiver == parent.at(other).name, vertex.name)
        };
        let is_rising = rank(ends[0], ends[1]) < rank(ends[1], ends[0]);
        let [low_at, high_at] = if is_rising { ends } else { [ends[1], ends[0]] };
        let (low, high) = (parent.at(low_at), parent.at(high_at));

        let name = between(low.name, high.name);
        let luck = hash(name ^ self.salt);
        let spread = f32::from(self.stage.work == Work::Erode);
        let strayed = |a: f32, b: f32, by: f32, byte| {
            (a + b) / 2.0 * (1.0 + spread * by * (2.0 * chance(luck, byte) - 1.0)) + 0.5
        };
        let ruggedness =
            strayed(low.ruggedness.into(), high.ruggedness.into(), RUGGEDNESS_SPREAD, 2);
        let mut middle = Vertex {
            name,
            receiver: low.name,
            catchment: 1,
            ruggedness: ruggedness.min(MOST_RUGGED * RUGGED) as u16,
            moisture: strayed(low.moisture.into(), high.moisture.into(), MOISTURE_SPREAD, 3) as u8,
            ..Vertex::default()
        };

        if let Some([start, end]) = bends.drawn_by(parent, high_at)
            && (low.name == start.name || low.name == end.name)
        {
            return on_bend(middle, [start, end], high.name, low.name == start.name);
        }
        // On a valley floor, the vertex that draws a link may lie below its start.
        if let Some([start, end]) = bends.drawn_by(parent, low_at)
            && (high.name == start.name || high.name == end.name)
        {
            return on_bend(middle, [start, end], low.name, high.name == start.name);
        }
        let is_link = high.receiver == low.name && bends.towards(high_at).is_none();
        if is_link {
            (middle.catchment, middle.flags) =
                (kept(high, None).catchment, high.flags & CHANNEL as u8);
        }
        let share = 0.5 + spread * 0.4 * (chance(luck, 0) - 0.5);
        if low.is(WET) || high.is(WET) {
            return self.at_water(middle, [low, high], share, chance(luck, 1));
        }
        let is_floor = low.is(FLOOR)
            && (high.is(FLOOR) || !high.is(CHANNEL) && chance(luck, 1) < 0.5 * spread);
        let share = match (is_floor, high.is(FLOOR)) {
            (true, false) => 0.02,
            _ if is_floor || middle.is(CHANNEL) => 0.5,
            _ => share,
        };
        middle.flags |= (FLOOR * i32::from(is_floor)) as u8;
        middle.level = mix(low.level, high.level, share);
        middle
    }

    /// Finishes a `middle` of which at least one end is under water.
    fn at_water(&self, middle: Vertex, [low, high]: [&Vertex; 2], share: f32, coin: f32) -> Vertex {
        let (wet, other) = if low.is(WET) { (low, high) } else { (high, low) };
        let level = wet.level;
        let under = |ground: Height| Vertex {
            level,
            ground: ground.min(level - 1),
            flags: middle.flags | WET as u8,
            ..middle
        };
        if other.is(WET) {
            return under(mix(wet.ground, other.ground, share));
        }
        let (depth, height) = ((level - wet.ground) as f32, (other.level - level) as f32);
        let ground = if self.stage.work != Work::Erode || self.stage.spacing < RAGGED_SHORES {
            mix(wet.ground, other.level, share)
        } else if height < 2.0
            || coin
                < (depth / (depth + height)).clamp(0.3, 0.55) + 0.3 * f32::from(middle.is(CHANNEL))
        {
            // The coin makes the shore ragged.
            mix(level - 1, wet.ground, share)
        } else {
            mix(level + 1, other.level, share)
        };
        if ground <= level { under(ground) } else { Vertex { level: ground, ..middle } }
    }
}

/// A vertex of the parent in the finer lattice. Its link may bend `towards` the vertex so named.
#[inline(always)]
fn kept(vertex: &Vertex, towards: Option<i32>) -> Vertex {
    let has_receiver = vertex.receiver != vertex.name;
    let next = between(vertex.name, towards.unwrap_or(vertex.receiver));
    Vertex {
        receiver: if has_receiver { next } else { vertex.name },
        catchment: if vertex.is(CHANNEL) {
            vertex.catchment
        } else {
            vertex.catchment.min(1024) * 4
        },
        flags: vertex.flags | KEPT as u8,
        ..*vertex
    }
}

/// Finishes a `middle` that is the first or the second on a bend towards the vertex so named.
fn on_bend(middle: Vertex, [start, end]: [&Vertex; 2], towards: i32, is_first: bool) -> Vertex {
    Vertex {
        level: mix(start.level, end.level, if is_first { 1.0 / 3.0 } else { 2.0 / 3.0 }),
        receiver: if is_first { between(end.name, towards) } else { end.name },
        catchment: start.catchment,
        flags: start.flags,
        ..middle
    }
}

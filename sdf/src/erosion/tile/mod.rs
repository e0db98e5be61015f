//! A tile: a square of one stage's lattice, made from the tile of the stage before.
//!
//! A tile holds a margin round its core, wide enough that its four children, margins and all,
//! follow from it alone. So a vertex is the same in every tile that holds it, whichever tiles were
//! built before.
//!
//! May use `mesh`, `model`, `root` and `simd`.

mod bends;
mod cache;
mod erode;
mod follow;
mod halve;
mod ranges;
mod rivers;
mod sheet;
mod smooth;

use glam::IVec2;

pub(super) use super::mesh::CORE;
use super::mesh::Surface;
use super::model::law::{self, Height, Law, Work};
use super::model::vertex::{BANK_STEPS, CHANNEL, ShortFloat, Vertex, WET};
use super::root::{Root, Uplift};
use crate::simd::InstructionSet;
pub(super) use cache::TileCache;
use ranges::Ranges;
use sheet::{HALO, Passes, Plane, Sheet};

/// The cells that a tile holds on each side of its core.
pub(super) const MARGIN: i32 = 14;
const SIDE: usize = (CORE + 1 + 2 * MARGIN) as usize;
// Bends look two vertices beyond those that are halved.
const _: () = assert!((MARGIN + HALO) / 2 + 2 <= MARGIN);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct TileKey {
    pub(super) chart: usize,
    pub(super) stage: usize,
    pub(super) index: IVec2,
}

impl TileKey {
    /// The core's first vertex, in its chart.
    pub(super) fn origin(self) -> IVec2 {
        self.index * CORE
    }

    /// The tile that it is made from, unless it is of the root.
    pub(super) fn parent(self) -> Option<Self> {
        Some(Self { stage: self.stage.checked_sub(1)?, index: self.index >> 1, ..self })
    }
}

/// All that tiles are made from, besides their parents.
#[derive(Clone, Copy)]
pub(super) struct Source<'a> {
    pub(super) law: &'a Law,
    pub(super) surface: Surface,
    pub(super) uplift: Uplift<'a>,
    pub(super) sea_level: Option<f64>,
    pub(super) instructions: InstructionSet,
}

/// A tile while it is being built.
struct Build<'a> {
    law: &'a Law,
    stage: law::Stage,
    /// Differs from stage to stage, so that a vertex has new luck in each.
    salt: i32,
    sheet: Sheet,
    passes: Passes,
}

pub(super) struct Tile {
    pub(super) key: TileKey,
    /// Row by row, with the margin.
    vertices: Box<[Vertex]>,
    /// Their ground alone, which is read far more often than the rest.
    grounds: Box<[Height]>,
    ranges: Ranges,
}

impl Tile {
    /// About how much memory one takes.
    pub(super) const BYTES: usize = SIDE * SIDE * (size_of::<Vertex>() + 7);

    pub(super) fn of_root(key: TileKey, root: &Root) -> Self {
        Self::from_fn(key, |at| root.vertex(key.chart, key.origin() + at))
    }

    pub(super) fn from_parent(key: TileKey, parent: &Tile, source: Source<'_>) -> Self {
        let Source { law, surface, .. } = source;
        let mut build = Build {
            law,
            stage: law.stages[key.stage],
            salt: super::mesh::hash(law.seed ^ key.stage as i32),
            sheet: Sheet::new(),
            passes: Passes::new(surface.seams(key.stage as u32), key.origin(), source.instructions),
        };
        let limits = build.halve(key, parent, surface.seams(parent.key.stage as u32));
        build.cut_corners();
        match build.stage.work {
            Work::Follow => build.follow(key, source),
            Work::Erode => build.erode(),
            Work::Smooth => build.smooth(),
        }
        Self::from_fn(key, |at| build.vertex(sheet::index(at), &limits))
    }

    fn from_fn(key: TileKey, vertex: impl Fn(IVec2) -> Vertex) -> Self {
        let mut vertices = Vec::with_capacity(SIDE * SIDE);
        for y in -MARGIN..CORE + MARGIN + 1 {
            vertices.extend((-MARGIN..CORE + MARGIN + 1).map(|x| vertex(IVec2::new(x, y))));
        }
        let grounds: Box<[_]> = vertices.iter().map(|vertex| vertex.ground).collect();
        Self { key, ranges: Ranges::new(&grounds), grounds, vertices: vertices.into() }
    }

    /// The vertex that is `at` from the core's first.
    #[inline(always)]
    pub(super) fn at(&self, at: IVec2) -> &Vertex {
        &self.vertices[Self::index(at)]
    }

    #[inline(always)]
    pub(super) fn ground(&self, at: IVec2) -> Height {
        self.grounds[Self::index(at)]
    }

    #[inline(always)]
    fn index(at: IVec2) -> usize {
        ((at.y + MARGIN) * SIDE as i32 + at.x + MARGIN) as usize
    }

    /// Bounds on the ground in the cells from `first` to `last`, which must be within the margin.
    #[inline]
    pub(super) fn range(&self, first: IVec2, last: IVec2) -> [Height; 2] {
        self.ranges.over(first + MARGIN, last + MARGIN)
    }
}

impl Build<'_> {
    /// The finished vertex at `at` in the sheet. `limits` has the lower and the higher ground of the
    /// two vertices that each was made from.
    #[inline(always)]
    fn vertex(&self, at: usize, [lowest, highest]: &[Plane; 2]) -> Vertex {
        let Self { law, stage, sheet, .. } = self;
        let (level, flags, bank) = (sheet.level[at], sheet.flags[at], sheet.bank[at]);
        let mut ground = if flags & WET == 0 { level } else { sheet.ground[at] };
        if bank > 0 {
            let inside = bank as f32 * stage.spacing / BANK_STEPS as f32;
            ground = ground.min(level - law.units(law::river_depth(inside)) as Height);
        }
        // Bounds on the land rest on this.
        if stage.work != Work::Follow {
            ground = ground.max(lowest[at] - stage.reach).min(highest[at] + stage.reach);
        }
        Vertex {
            level,
            ground,
            name: sheet.name[at],
            receiver: sheet.receiver[at],
            catchment: sheet.catchment[at] as u16,
            ruggedness: sheet.ruggedness[at] as u16,
            bank: bank as i16,
            stream: if flags & CHANNEL == 0 {
                0
            } else {
                law.stream(ShortFloat::widen(sheet.catchment[at]), stage.spacing)
            },
            moisture: sheet.moisture[at] as u8,
            flags: flags as u8,
        }
    }

    /// The fall of a link that drains one vertex, for each step of [`Vertex::ruggedness`].
    fn fall(&self) -> f32 {
        let spacing = self.stage.spacing;
        self.law.units(spacing * law::slope(spacing * spacing)) / super::model::vertex::RUGGED
    }
}

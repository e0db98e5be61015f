//! [`Land`]: the root of eroded land, and its cache of tiles.

use std::sync::{Arc, OnceLock};

use glam::DVec3;

use super::mesh::Surface;
use super::model::Erosion;
use super::model::law::{Law, MOST_RUGGED, Work};
use super::root::{Root, Uplift};
use super::tile::{Source, Tile, TileCache, TileKey};
use crate::aabb::Aabb;
use crate::field::{BATCH, Field, Points};
use crate::interval::Interval;
use crate::simd::InstructionSet;

/// Eroded land. Nothing is worked out until it is asked for.
pub struct Land {
    erosion: Erosion,
    pub(super) surface: Surface,
    pub(super) law: Law,
    /// The height of the land before erosion.
    pub(super) uplift: Box<dyn Field>,
    /// With bounds on its ground.
    root: OnceLock<(Root, Interval)>,
    /// The farthest that any ground lies from height 0.
    relief: f64,
    tiles: TileCache,
}

impl Land {
    /// Erodes the land whose height is `uplift`, which is read at height 0.
    pub fn new(mut erosion: Erosion, uplift: Box<dyn Field>) -> Self {
        let surface = erosion.surface();
        let range = uplift.bounds(Aabb::around(DVec3::ZERO, DVec3::splat(1e18)));
        // A sea that is far above or below all the land might not fit in a `Height`.
        erosion.sea_level =
            erosion.sea_level.map(|level| level.max(range.low - 1.0).min(range.high + 1.0));
        let extent = range.high.max(-range.low) + 1.0;
        let law = Law::new(&erosion, surface, erosion.pixel, extent);
        Self {
            erosion,
            surface,
            relief: extent + law.stages[0].reach_of_finer,
            law,
            uplift,
            root: OnceLock::new(),
            tiles: TileCache::new(erosion.cache_bytes),
        }
    }

    /// The farthest that any ground lies from height 0, in metres.
    pub fn relief(&self) -> f64 {
        self.relief
    }

    /// The bytes that the cached tiles take, and how many tiles have been built so far.
    pub fn cache_usage(&self) -> (usize, u64) {
        self.tiles.usage()
    }

    /// The first stage whose cells are at most about `spacing` metres wide, or else the last.
    pub(super) fn stage_for(&self, spacing: f64) -> usize {
        let stages = &self.law.stages;
        let is_fine = |stage: &super::model::law::Stage| f64::from(stage.spacing) <= 1.3 * spacing;
        stages.iter().position(is_fine).unwrap_or(stages.len() - 1)
    }

    /// The spacing to ask for on behalf of a mesh whose cells are `cell_size` wide. A mesh cannot show
    /// a valley that is only two cells wide, so this is more.
    pub fn spacing_for_mesh(cell_size: f64) -> f64 {
        1.5 * cell_size
    }

    /// The width of the finest lattice's cells, in metres.
    pub fn finest_spacing(&self) -> f64 {
        self.law.stages[self.stage_for(0.0)].spacing.into()
    }

    fn heights(&self, positions: &[DVec3], instructions: InstructionSet) -> Vec<f32> {
        let heights = positions.chunks(BATCH).flat_map(|positions| {
            let points = Points::new(positions.iter().copied(), instructions);
            self.uplift.distances(&points).into_iter().take(positions.len())
        });
        heights.map(|height| height as f32).collect()
    }

    /// The root, and bounds on its ground.
    pub(super) fn root(&self, instructions: InstructionSet) -> &(Root, Interval) {
        self.root.get_or_init(|| {
            let heights = |positions: &[DVec3]| self.heights(positions, instructions);
            let uplift = Uplift { heights: &heights, is_map: self.erosion.pixel.is_some() };
            let root = Root::new(&self.erosion, &self.law, self.surface, uplift);
            let grounds =
                root.vertices().iter().map(|vertex| f64::from(vertex.ground) * self.law.unit);
            let range = grounds.map(|ground| Interval::new(ground, ground)).reduce(Interval::union);
            (root, range.unwrap_or_default())
        })
    }

    pub(super) fn tile(&self, key: TileKey, instructions: InstructionSet) -> Arc<Tile> {
        self.tiles.get(key, || {
            let Some(parent) = key.parent() else {
                return Tile::of_root(key, &self.root(instructions).0);
            };
            let heights = |positions: &[DVec3]| self.heights(positions, instructions);
            let source = Source {
                law: &self.law,
                surface: self.surface,
                uplift: Uplift { heights: &heights, is_map: true },
                sea_level: self.erosion.sea_level,
                instructions,
            };
            Tile::from_parent(key, &self.tile(parent, instructions), source)
        })
    }

    /// Bounds on the ground of the stages after `stage` that follow the map, within `metres` of the
    /// foot of `center`. `None` if there are no such stages.
    pub(super) fn followed(&self, stage: usize, center: DVec3, metres: f64) -> Option<Interval> {
        self.law.stages.get(stage + 1).filter(|next| next.work == Work::Follow)?;
        let metres = metres + 4.0 * f64::from(self.law.stages[stage].spacing);
        let map = self.uplift.bounds(Aabb::around(self.surface.foot(center), DVec3::splat(metres)));
        Some(Interval::new(map.low - f64::from(MOST_RUGGED * self.law.rise), map.high))
    }
}

impl std::fmt::Debug for Land {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Land").field("erosion", &self.erosion).finish_non_exhaustive()
    }
}

//! Coloured light from lamp blocks, by flood fill.
//!
//! Light goes at most 15 blocks, so a chunk's light depends only on the lamps and blocks within
//! that distance of it. An edit therefore relights only the chunks within that distance.

use std::collections::VecDeque;
use std::sync::Arc;

use glam::IVec3;
use hashbrown::HashMap;
use terrella_meshing::{Blocks, Light};
use terrella_sdf::store::Tags;
use terrella_sdf::{
    Aabb, Brick, CHUNK_CELLS, ChunkKey, Level, MaterialId, Volume, indices_between,
};

use crate::material::Materials;

/// How many blocks beyond a chunk can matter to the light in it and in its border.
const LIGHT_REACH: i32 = Light::BRIGHTEST as i32 + 1;
const _: () = assert!(
    (LIGHT_REACH as f64) < Volume::ROOF_REACH,
    "edits are only tracked out to the reach of a roof"
);
const WINDOW: i32 = CHUNK_CELLS + 2 * LIGHT_REACH;

/// The boxes of the edits that may have put lamps within reach of finest chunk `key`.
fn lamp_edits(volume: &Volume, key: ChunkKey) -> impl Iterator<Item = Aabb> {
    let lattice = volume.lattice();
    let near = lattice.chunk_bounds(key).grown(f64::from(LIGHT_REACH) * lattice.voxel_size());
    volume.revision().newest_in(near, 0, Tags::LAMP).map(|edit| edit.bounds)
}

pub(crate) fn has_lamps_near(volume: &Volume, key: ChunkKey) -> bool {
    key.level == Level::FINEST && lamp_edits(volume, key).next().is_some()
}

/// Sets the light in `blocks`, which are those of finest chunk `key`.
pub(super) fn light(volume: &Volume, materials: &Materials, key: ChunkKey, blocks: &mut Blocks) {
    let mut lamp_edits = lamp_edits(volume, key).peekable();
    if lamp_edits.peek().is_none() {
        return;
    }
    let mut window = Window {
        volume,
        key,
        bricks: HashMap::new(),
        light: vec![Light::DARK; WINDOW.pow(3) as usize],
    };
    let mut spreading = VecDeque::new();
    for bounds in lamp_edits {
        let local = |corner: glam::DVec3| {
            (corner / volume.lattice().voxel_size()).floor().as_ivec3() - key.first_sample()
        };
        for at in indices_between(
            local(bounds.min).max(Window::FIRST),
            local(bounds.max).min(Window::LAST),
        ) {
            let glow = window
                .block(at)
                .flatten()
                .map_or(Light::DARK, |paint| Light::new(materials[paint].light));
            if window.brighten(at, glow) {
                spreading.push_back(at);
            }
        }
    }
    while let Some(from) = spreading.pop_front() {
        let light = window.light[Window::offset(from)].dimmed();
        for to in IVec3::AXES.into_iter().flat_map(|step| [from - step, from + step]) {
            let is_inside = to.cmpge(Window::FIRST).all() && to.cmple(Window::LAST).all();
            let lets_light_in = |block: Option<Option<MaterialId>>| {
                block.is_none_or(|paint| paint.is_some_and(|paint| materials[paint].transparent))
            };
            if is_inside
                && light != Light::DARK
                && lets_light_in(window.block(to))
                && window.brighten(to, light)
            {
                spreading.push_back(to);
            }
        }
    }
    for local in Brick::indices(IVec3::NEG_ONE, IVec3::splat(CHUNK_CELLS)) {
        blocks.set_light(local, window.light[Window::offset(local)]);
    }
}

/// A chunk and everything within reach of it, counted from its first block.
struct Window<'a> {
    volume: &'a Volume,
    key: ChunkKey,
    /// Fetched only when light gets to them.
    bricks: HashMap<ChunkKey, Arc<Brick>>,
    light: Vec<Light>,
}

impl Window<'_> {
    const FIRST: IVec3 = IVec3::splat(-LIGHT_REACH);
    const LAST: IVec3 = IVec3::splat(WINDOW - LIGHT_REACH - 1);

    fn offset(local: IVec3) -> usize {
        (local - Self::FIRST).dot(IVec3::new(1, WINDOW, WINDOW * WINDOW)) as usize
    }

    /// `None` for air, and otherwise the block's paint.
    fn block(&mut self, local: IVec3) -> Option<Option<MaterialId>> {
        let block = self.key.first_sample() + local;
        let key = ChunkKey::owning(Level::FINEST, block);
        let brick = self.bricks.entry(key).or_insert_with(|| self.volume.cached_brick(key));
        let local = block - key.first_sample();
        brick.at(local).is_solid().then(|| brick.mark(local).paint())
    }

    /// Returns whether any channel got brighter.
    fn brighten(&mut self, local: IVec3, more: Light) -> bool {
        let light = &mut self.light[Self::offset(local)];
        std::mem::replace(light, light.brightest(more)) != *light
    }
}

//! Gives the renderer the detail tiles and the bounds of chunks.

use rayon::prelude::*;

use super::{Chunk, Terrain};

impl Terrain {
    pub(crate) fn tiles_allow_parallax(&self) -> bool {
        self.shown.tiler.allows_parallax()
    }

    /// No more chunks than this are drawn.
    pub(crate) fn most_chunks(&self) -> usize {
        self.cut.len()
    }

    /// Has each job from now on find the bounds of its meshes.
    pub(crate) fn want_bounds(&self, has_shadows: bool) {
        self.shown.wanted_bounds.set(has_shadows);
    }

    /// Builds the tiles that `chunks` lack. Only those that were built before the first call can lack
    /// one, because from then on each job builds a tile with its mesh.
    pub(crate) fn complete_tiles<'a>(&self, chunks: impl Iterator<Item = &'a Chunk<'a>>) {
        self.shown.tiler.want_tiles();
        let lacking: Vec<_> = chunks
            .filter_map(|chunk| Some((chunk, chunk.tile.filter(|tile| tile.get().is_none())?)))
            .collect();
        lacking.par_iter().with_min_len(8).for_each(|(chunk, tile)| {
            tile.get_or_init(|| self.shown.tile(chunk.key(), chunk.mesh()));
        });
    }
}

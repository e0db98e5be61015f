//! The material and colour of every vertex, for a renderer that does not lay materials itself.

use std::borrow::Cow;
use std::sync::Arc;

use terrella_sdf::Level;

use super::{Chunk, Morphed, Terrain};
use crate::world::Look;
use crate::world::looks::Painter;

impl Terrain {
    /// The look of each vertex of a chunk's mesh, and of its morph target. A blocky mesh has four for each quad, in the
    /// order of [`BlockQuad::corners`](terrella_meshing::BlockQuad::corners).
    ///
    /// They are worked out now, unless [`TerrainOptions::with_looks`](crate::TerrainOptions::with_looks) had that done.
    pub fn looks(&self, chunk: &Chunk<'_>) -> Cow<'_, [[Look; 2]]> {
        let (key, mesh) = (chunk.key(), chunk.mesh());
        let node = self.tree.surface(key).filter(|node| Arc::ptr_eq(&node.mesh, mesh));
        match node.and_then(|node| node.looks.as_deref()) {
            Some(looks) => looks.into(),
            None => self.painter(key.level).of_mesh(key, mesh).into(),
        }
    }

    /// [`Chunk::morphed`], with the look of each of its positions.
    pub fn morphed_with_looks(&self, chunk: &Chunk<'_>) -> (Morphed, Vec<Look>) {
        let (ends, mut looks) = (self.looks(chunk), Vec::new());
        let morphed =
            chunk.morphed_from(|at, weight| looks.push(ends[at][0].towards(ends[at][1], weight)));
        (morphed, looks)
    }

    pub(crate) fn painter(&self, level: Level) -> Painter<'_> {
        self.shown.painter(level)
    }
}

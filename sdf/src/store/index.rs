//! The octree that finds edits by place.
//!
//! An edit goes down from a root towards its middle, and stays in the first node that has room, or
//! else in the smallest that is as wide as it. It never moves again, so a node that is read later
//! holds all that it held before. That lets an old snapshot read a store that has grown since.

use std::sync::Arc;

use glam::DVec3;

use super::{Change, Tags};
use crate::aabb::Aabb;
use crate::lattice::{ChunkKey, Lattice, Level};

/// A node takes this many edits before it passes smaller ones down. Scattered edits thus need few
/// nodes.
const ROOM: usize = 8;
/// A node with this many edits moves them to a page, so that adding to it stays cheap.
const PAGE_LEN: usize = 256;

/// One edit, or all the edits under a node.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Summary {
    /// A box round them.
    pub bounds: Aabb,
    /// The number of the newest.
    pub newest: u64,
    /// The longest edge of any one's box.
    pub width: f64,
    /// All their tags.
    pub tags: Tags,
}

impl Summary {
    /// That of one edit.
    pub fn new(number: u64, bounds: Aabb, tags: Tags) -> Self {
        Self { bounds, newest: number, width: bounds.width(), tags }
    }

    /// That of `change`, as the record with this number.
    pub fn of(number: u64, change: &Change) -> Self {
        Self::new(number, change.brush.bounds(), change.tags())
    }

    fn union(self, other: Self) -> Self {
        Self {
            bounds: self.bounds.union(other.bounds),
            newest: self.newest.max(other.newest),
            width: self.width.max(other.width),
            tags: self.tags | other.tags,
        }
    }
}

/// The address of an index node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct NodeId {
    /// Its place in the octree.
    pub key: ChunkKey,
    /// 0 for the node itself. Its full pages count from 1, and never change.
    pub page: u32,
}

/// Leads from a node to a child, or to its previous page.
#[derive(Clone, Debug)]
pub struct Link {
    /// Where it leads.
    pub id: NodeId,
    /// All that lies there and below.
    pub summary: Summary,
    /// The node, if it is in memory and not in a store.
    pub node: Option<Arc<IndexNode>>,
}

/// A node of the index. The one at the top has only links, to the roots of the lattice.
#[derive(Clone, Debug, Default)]
pub struct IndexNode {
    /// Its own edits, oldest first.
    pub edits: Vec<Summary>,
    /// Its children, and its latest page if it has any.
    pub links: Vec<Link>,
}

impl IndexNode {
    /// Adds `edit`, which is newer than all others, under this top node. `load` reads a node on the
    /// way that is in a store.
    ///
    /// # Errors
    /// If `load` fails. The index must then be dropped.
    pub fn insert<E>(
        &mut self,
        edit: Summary,
        lattice: Lattice,
        mut load: impl FnMut(&Link) -> Result<Arc<Self>, E>,
    ) -> Result<(), E> {
        let inside = lattice.bounds().max - DVec3::splat(lattice.voxel_size());
        let middle = lattice.chunk_at(Level::FINEST, edit.bounds.center().min(inside)).index;
        let mut node = self;
        for level in (0..=lattice.root_level().0).rev().map(Level) {
            let key = ChunkKey::new(level, middle >> i32::from(level.0));
            node = node.descend(NodeId { key, page: 0 }, edit, &mut load)?;
            let is_smallest =
                level == Level::FINEST || edit.width > lattice.chunk_size(level) / 2.0;
            if is_smallest || node.edits.len() < ROOM {
                node.push(key, edit);
                break;
            }
        }
        Ok(())
    }

    /// The child `id`, made if it is new, with `edit` added to its summary.
    fn descend<E>(
        &mut self,
        id: NodeId,
        edit: Summary,
        load: impl FnOnce(&Link) -> Result<Arc<Self>, E>,
    ) -> Result<&mut Self, E> {
        let at = self.links.iter().position(|link| link.id == id).unwrap_or_else(|| {
            self.links.push(Link { id, summary: edit, node: Some(Arc::default()) });
            self.links.len() - 1
        });
        let link = &mut self.links[at];
        let node = link.node.take().map_or_else(|| load(link), Ok)?;
        link.summary = link.summary.union(edit);
        Ok(Arc::make_mut(link.node.insert(node)))
    }

    /// Adds `edit` to this node, whose place is `key`.
    fn push(&mut self, key: ChunkKey, edit: Summary) {
        self.edits.push(edit);
        if self.edits.len() == PAGE_LEN {
            let page = Self {
                edits: std::mem::take(&mut self.edits),
                links: self.links.extract_if(.., |link| link.id.page > 0).collect(),
            };
            let all = page.edits.iter().chain(page.links.iter().map(|link| &link.summary));
            self.links.push(Link {
                id: NodeId { key, page: page.links.first().map_or(0, |link| link.id.page) + 1 },
                summary: all.fold(edit, |all, &more| all.union(more)),
                node: Some(Arc::new(page)),
            });
        }
    }

    /// Takes out the nodes under this one that are in memory, for a store to keep.
    pub fn detach(&mut self) -> Vec<(Link, Self)> {
        let mut detached = Vec::new();
        let take_children = |node: &mut Self, detached: &mut Vec<_>| {
            for link in &mut node.links {
                if let Some(child) = link.node.take() {
                    detached.push((link.clone(), Arc::unwrap_or_clone(child)));
                }
            }
        };
        let mut pending = Vec::new();
        take_children(self, &mut pending);
        while let Some((link, mut node)) = pending.pop() {
            take_children(&mut node, &mut pending);
            detached.push((link, node));
        }
        detached
    }
}

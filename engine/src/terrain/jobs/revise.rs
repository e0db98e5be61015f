//! Brings a whole tree up to date with new edits, as one job.
//!
//! A chunk's rings and morph targets rest on its parent's samples, so a surface is closed only if
//! all its chunks show the same edits. The job therefore works on a copy, to be swapped in whole.
//!
//! An edit near the viewer touches nodes of every level, but only the finest are drawn. The meshes of
//! the rest are left outdated until they are about to be.

use std::sync::Arc;

use hashbrown::HashSet;
use rayon::prelude::*;
use terrella_meshing::Around;
use terrella_sdf::{Brick, ChunkKey, Node, Occupancy, PackedBrick, Revision};

use super::build;
use super::build::Children;
use super::builder::ChunkBuilder;
use crate::terrain::tree::{NodeData, Tree};

#[derive(Debug)]
pub(crate) struct EditJob {
    pub(crate) tree: Arc<Tree>,
    /// The nodes whose children are drawn in their place.
    pub(crate) split: HashSet<ChunkKey>,
    /// Those of them that wait to merge, and whose meshes are outdated.
    pub(crate) due: Vec<ChunkKey>,
    /// Children that were built before an edit near them. They are updated and not thrown away, or
    /// steady digging could keep a place coarse for ever.
    pub(crate) late: Vec<Children>,
    /// The revision that `tree` shows.
    pub(crate) since: Revision,
    pub(crate) builder: ChunkBuilder,
}

#[derive(Debug)]
pub(crate) struct EditedTree {
    pub(crate) tree: Tree,
    /// The nodes that gained surface or lost it.
    pub(crate) flipped: Vec<ChunkKey>,
    /// The leaves that must split to keep the cut balanced round new surface, parents first.
    pub(crate) forced_splits: Vec<ChunkKey>,
}

type Changes = Vec<(ChunkKey, Node<NodeData>)>;

impl EditJob {
    /// With `parallel`, shares the work among the threads of the current rayon pool.
    pub(crate) fn run(&self, parallel: bool) -> EditedTree {
        let walk = Walk {
            tree: &self.tree,
            builder: &self.builder,
            since: &self.since,
            undrawn: &self.split,
            parallel,
        };
        let changes = walk.nodes(self.builder.lattice().roots(), &build::above_roots());

        let mut tree = Tree::clone(&self.tree);
        let mut flipped = Vec::new();
        for (key, node) in changes {
            if node.surface().is_some() != tree.surface(key).is_some() {
                flipped.push(key);
            }
            tree.replace(key, node);
        }
        for Children { parent, revision, children } in &self.late {
            let Some(contents) = tree.surface(*parent).filter(|_| !tree.has_children(*parent))
            else {
                continue;
            };
            let built = Tree::new(parent.children().zip(children.clone()));
            let changes = Walk { tree: &built, since: revision, ..walk }
                .nodes(parent.children(), &contents.brick.unpack());
            tree.split(*parent, children.clone());
            changes.into_iter().for_each(|(key, node)| tree.replace(key, node));
        }
        let remeshed = |&key: &ChunkKey| Some((key, self.remeshed(&tree, key)?));
        let due: Changes = if parallel {
            self.due.par_iter().filter_map(remeshed).collect()
        } else {
            self.due.iter().filter_map(remeshed).collect()
        };
        due.into_iter().for_each(|(key, node)| tree.replace(key, node));
        let gained_surface = flipped.iter().any(|&key| tree.surface(key).is_some());
        let forced_splits = if gained_surface { self.rebalance(&mut tree) } else { Vec::new() };
        EditedTree { tree, flipped, forced_splits }
    }

    fn remeshed(&self, tree: &Tree, key: ChunkKey) -> Option<Node<NodeData>> {
        let contents = tree.surface(key)?;
        let parent = tree
            .surface(key.parent())
            .map_or_else(build::above_roots, |parent| parent.brick.unpack());
        let mesh = Arc::new(self.builder.mesh(key, &contents.brick.unpack(), &parent));
        Some(Node::Surface(NodeData { mesh, is_outdated: false, ..contents.clone() }))
    }

    /// Splits leaves, building their children, until none touches a split node of a finer level.
    fn rebalance(&self, tree: &mut Tree) -> Vec<ChunkKey> {
        let mut split = self.split.clone();
        split.retain(|&key| tree.surface(key).is_some());
        let mut unchecked: Vec<_> = split.iter().copied().collect();
        let mut forced = Vec::new();
        while let Some(key) = unchecked.pop() {
            for neighbor in Around::from_fn(|offset| key.neighbor(offset)).0 {
                while let Some(leaf) = self.leaf_above(neighbor, &split) {
                    let Some(contents) = tree.surface(leaf) else { break };
                    if !tree.has_children(leaf) {
                        tree.split(
                            leaf,
                            build::children(&self.builder, leaf, &contents.brick.unpack()),
                        );
                    }
                    split.insert(leaf);
                    forced.push(leaf);
                    unchecked.push(leaf);
                }
            }
        }
        forced
    }

    /// The ancestor of `key` at which the cut ends, if it ends above `key`.
    fn leaf_above(&self, key: ChunkKey, split: &HashSet<ChunkKey>) -> Option<ChunkKey> {
        let root_level = self.builder.lattice().root_level();
        std::iter::successors(Some(key.parent()), |ancestor| Some(ancestor.parent()))
            .take_while(|ancestor| ancestor.level <= root_level && !split.contains(ancestor))
            .last()
    }
}

/// A walk down the nodes that the edits can have changed.
struct Walk<'a> {
    tree: &'a Tree,
    builder: &'a ChunkBuilder,
    /// The revision that `tree` shows.
    since: &'a Revision,
    undrawn: &'a HashSet<ChunkKey>,
    parallel: bool,
}

impl Walk<'_> {
    fn nodes(&self, keys: impl Iterator<Item = ChunkKey>, parent: &Brick) -> Changes {
        let Self { tree, builder, since, .. } = *self;
        let touched: Vec<_> = keys
            .filter_map(|key| Some((key, tree.get(key)?)))
            .filter(|&(key, _)| builder.relit_since(key, since))
            .collect();
        let revise = |(key, old)| self.node(key, old, parent);
        if self.parallel {
            touched.into_par_iter().flat_map_iter(revise).collect()
        } else {
            touched.into_iter().flat_map(revise).collect()
        }
    }

    fn node(&self, key: ChunkKey, old: &Node<NodeData>, parent: &Brick) -> Changes {
        let Self { builder, since, .. } = *self;
        let occupancy = builder.update_occupancy(key, old.occupancy(), since);
        match old.surface() {
            Some(contents) if occupancy == Occupancy::Mixed => {
                let mut brick = contents.brick.unpack();
                builder.update_brick(key, &mut brick, since);

                let below = || self.nodes(key.children(), &brick);
                let own =
                    || Some((key, Node::Surface(self.contents(key, contents, &brick, parent)?)));
                let (mut changes, own) =
                    if self.parallel { rayon::join(below, own) } else { (below(), own()) };
                changes.extend(own);
                changes
            }
            _ if occupancy == old.occupancy() => Vec::new(),
            _ => vec![(
                key,
                Node::new(occupancy, || build::contents(builder, key, &builder.brick(key), parent)),
            )],
        }
    }

    /// The new data of a node whose updated samples are `brick`, or `None` if `old` still holds.
    fn contents(
        &self,
        key: ChunkKey,
        old: &NodeData,
        brick: &Brick,
        parent: &Brick,
    ) -> Option<NodeData> {
        let Self { builder, since, .. } = *self;
        if !builder.edited_since(key, since)
            && !builder.depends_on_distant_edits(key, &old.mesh, [brick, parent])
        {
            return None;
        }
        let mut new = NodeData { is_outdated: self.undrawn.contains(&key), ..old.clone() };
        if let Some(part) = builder.edited_part(key, since) {
            new.brick = Arc::new(PackedBrick::new(brick));
            new.props = builder.props(key, brick, part, &old.props);
        }
        if !new.is_outdated {
            new.mesh = Arc::new(builder.mesh(key, brick, parent));
        }
        Some(new)
    }
}

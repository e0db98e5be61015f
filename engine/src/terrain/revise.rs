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

use super::build::{self, Contents, Family, Tree};
use super::recipe::Recipe;

#[derive(Debug)]
pub(super) struct Revise {
    pub(super) tree: Arc<Tree>,
    /// The nodes whose children are drawn in their place.
    pub(super) split: HashSet<ChunkKey>,
    /// Those of them that wait to merge, and whose meshes are outdated.
    pub(super) due: Vec<ChunkKey>,
    /// Children that were built from an older world. Were they thrown away instead, steady digging
    /// could keep a place coarse for ever.
    pub(super) late: Vec<Family>,
    /// The revision that `tree` shows.
    pub(super) since: Revision,
    pub(super) recipe: Recipe,
}

#[derive(Debug)]
pub(super) struct Revised {
    pub(super) tree: Tree,
    /// The nodes that gained surface or lost it.
    pub(super) flipped: Vec<ChunkKey>,
    /// The leaves that must split to keep the cut balanced round new surface, parents first.
    pub(super) forced_splits: Vec<ChunkKey>,
}

type Changes = Vec<(ChunkKey, Node<Contents>)>;

impl Revise {
    /// With `parallel`, shares the work among the threads of the current rayon pool.
    pub(super) fn run(&self, parallel: bool) -> Revised {
        let walk = Walk {
            tree: &self.tree,
            recipe: &self.recipe,
            since: &self.since,
            undrawn: &self.split,
            parallel,
        };
        let changes = walk.nodes(self.recipe.lattice().roots(), &build::above_roots());

        let mut tree = Tree::clone(&self.tree);
        let mut flipped = Vec::new();
        for (key, node) in changes {
            if node.surface().is_some() != tree.surface(key).is_some() {
                flipped.push(key);
            }
            tree.replace(key, node);
        }
        for Family { parent, revision, children } in &self.late {
            let Some(contents) = tree.surface(*parent).filter(|_| !tree.has_children(*parent))
            else {
                continue;
            };
            let family = Tree::new(parent.children().zip(children.clone()));
            let changes = Walk { tree: &family, since: revision, ..walk }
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
        Revised { tree, flipped, forced_splits }
    }

    fn remeshed(&self, tree: &Tree, key: ChunkKey) -> Option<Node<Contents>> {
        let contents = tree.surface(key)?;
        let parent = tree
            .surface(key.parent())
            .map_or_else(build::above_roots, |parent| parent.brick.unpack());
        let mesh = Arc::new(self.recipe.mesh(key, &contents.brick.unpack(), &parent));
        Some(Node::Surface(Contents { mesh, is_outdated: false, ..contents.clone() }))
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
                            build::children(&self.recipe, leaf, &contents.brick.unpack()),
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
        let root_level = self.recipe.lattice().root_level();
        std::iter::successors(Some(key.parent()), |ancestor| Some(ancestor.parent()))
            .take_while(|ancestor| ancestor.level <= root_level && !split.contains(ancestor))
            .last()
    }
}

/// A walk down the nodes that the edits can have changed.
struct Walk<'a> {
    tree: &'a Tree,
    recipe: &'a Recipe,
    /// The revision that `tree` shows.
    since: &'a Revision,
    undrawn: &'a HashSet<ChunkKey>,
    parallel: bool,
}

impl Walk<'_> {
    fn nodes(&self, keys: impl Iterator<Item = ChunkKey>, parent: &Brick) -> Changes {
        let Self { tree, recipe, since, .. } = *self;
        let touched: Vec<_> = keys
            .filter_map(|key| Some((key, tree.get(key)?)))
            .filter(|&(key, _)| recipe.relit_since(key, since))
            .collect();
        let revise = |(key, old)| self.node(key, old, parent);
        if self.parallel {
            touched.into_par_iter().flat_map_iter(revise).collect()
        } else {
            touched.into_iter().flat_map(revise).collect()
        }
    }

    fn node(&self, key: ChunkKey, old: &Node<Contents>, parent: &Brick) -> Changes {
        let Self { recipe, since, .. } = *self;
        let occupancy = recipe.update_occupancy(key, old.occupancy(), since);
        match old.surface() {
            Some(contents) if occupancy == Occupancy::Mixed => {
                let mut brick = contents.brick.unpack();
                recipe.update_brick(key, &mut brick, since);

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
                Node::new(occupancy, || build::contents(recipe, key, &recipe.brick(key), parent)),
            )],
        }
    }

    /// What a node with this revised `brick` holds in place of `old`, if that has changed.
    fn contents(
        &self,
        key: ChunkKey,
        old: &Contents,
        brick: &Brick,
        parent: &Brick,
    ) -> Option<Contents> {
        let Self { recipe, since, .. } = *self;
        if !recipe.edited_since(key, since) && !recipe.looks_far(key, &old.mesh, [brick, parent]) {
            return None;
        }
        let mut new = Contents { is_outdated: self.undrawn.contains(&key), ..old.clone() };
        if let Some(part) = recipe.edited_part(key, since) {
            new.brick = Arc::new(PackedBrick::new(brick));
            new.props = recipe.props(key, brick, part, &old.props);
        }
        if !new.is_outdated {
            new.mesh = Arc::new(recipe.mesh(key, brick, parent));
        }
        Some(new)
    }
}

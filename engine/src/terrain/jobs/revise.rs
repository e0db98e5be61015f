//! Brings the nodes that some edits reach up to date, as one job.
//!
//! A chunk's rings and morph targets rest on its parent's samples, so a surface is closed only if
//! all its chunks show the same edits. The job therefore makes a patch, to be applied whole.
//!
//! An edit near the viewer touches nodes of every level, but only the finest are drawn. The meshes of
//! the rest are left outdated until they are about to be.

use std::sync::{Arc, LazyLock};

use hashbrown::HashSet;
use rayon::prelude::*;
use terrella_sdf::{Brick, ChunkKey, Node, Occupancy, PackedBrick, Revision};

use super::build::{self, Children};
use super::builder::ChunkBuilder;
use super::nearby::{self, ReadySite, Site};
use crate::terrain::lod::balance::touches_split;
use crate::terrain::tree::{NodeData, Patch, Tree};

#[derive(Debug)]
pub(crate) struct EditJob {
    /// A copy of the nodes that the edits may reach, and of those that `due` and `late` need.
    pub(crate) tree: Tree,
    /// The nodes whose children are drawn in their place.
    pub(crate) split: HashSet<ChunkKey>,
    /// Those of them that wait to merge, and whose meshes are outdated.
    pub(crate) due: Vec<ChunkKey>,
    /// Children that were built before an edit near them. They are updated and not thrown away, or
    /// steady digging could keep a place coarse for ever.
    pub(crate) late: Vec<Children>,
    /// The colliders to build again.
    pub(crate) sites: Vec<Site>,
    /// The revision that `tree` shows.
    pub(crate) since: Revision,
    pub(crate) builder: ChunkBuilder,
}

#[derive(Debug)]
pub(crate) struct Edited {
    pub(crate) patch: Patch,
    pub(crate) sites: Vec<ReadySite>,
}

type Changes = Vec<(ChunkKey, Node<NodeData>)>;

fn map<T: Sync, U: Send>(items: &[T], parallel: bool, work: impl Fn(&T) -> U + Sync) -> Vec<U> {
    if parallel { items.par_iter().map(&work).collect() } else { items.iter().map(work).collect() }
}

impl EditJob {
    /// With `parallel`, shares the work among the threads of the current rayon pool.
    pub(crate) fn run(&self, parallel: bool) -> Edited {
        let Self { tree, builder, since, .. } = self;
        let walk = Walk { tree, builder, since, undrawn: &self.split, parallel };
        let mut patch = Patch::default();
        let above_roots = build::above_roots();
        patch.nodes.extend(walk.nodes(builder.lattice().roots(), &|| &above_roots));

        for Children { parent, revision, children, .. } in &self.late {
            let Some(contents) = patch.surface(tree, *parent) else { continue };
            let built = Tree::new(parent.children().zip(children.clone()));
            let brick = contents.brick.unpack();
            let changes = Walk { tree: &built, since: revision, undrawn: &HashSet::new(), ..walk }
                .nodes(parent.children(), &|| &brick);
            let mut children = children.clone();
            for (child, node) in parent.children().zip(&mut children) {
                if let Some((_, changed)) = changes.iter().find(|&&(key, _)| key == child) {
                    *node = changed.clone();
                }
            }
            patch.children.insert(*parent, children);
        }
        let due = map(&self.due, parallel, |&key| Some((key, self.remeshed(&patch, key)?)));
        patch.nodes.extend(due.into_iter().flatten());
        self.build_under_new_surface(&mut patch);
        Edited { patch, sites: map(&self.sites, parallel, |&site| nearby::prepare(builder, site)) }
    }

    fn remeshed(&self, patch: &Patch, key: ChunkKey) -> Option<Node<NodeData>> {
        let contents = patch.surface(&self.tree, key)?;
        let parent = patch.surface(&self.tree, key.parent());
        let parent = parent.map_or_else(build::above_roots, |parent| parent.brick.unpack());
        let data = self.builder.remesh(contents.clone(), key, [&contents.brick.unpack(), &parent]);
        Some(Node::Surface(data))
    }

    /// Builds the children that balance is likely to call for, so that the patch need not wait for
    /// another job.
    fn build_under_new_surface(&self, patch: &mut Patch) {
        let mut leaves: Vec<_> = patch.gains(&self.tree).collect();
        while let Some(leaf) = leaves.pop() {
            if touches_split(leaf, |near| self.split.contains(&near))
                && let Some(contents) = patch.surface(&self.tree, leaf)
            {
                let children = build::children(&self.builder, leaf, &contents.brick.unpack());
                patch.children.insert(leaf, children);
                leaves.extend(leaf.children());
            }
        }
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

/// Gives a node's brick, with the edits. Most nodes on the way need none, so it is unpacked only when asked for.
type LazyBrick<'a> = &'a (dyn Fn() -> &'a Brick + Sync);

impl Walk<'_> {
    fn nodes(&self, keys: impl Iterator<Item = ChunkKey>, parent: LazyBrick<'_>) -> Changes {
        let Self { tree, builder, since, .. } = *self;
        let touched: Vec<_> = keys
            .filter_map(|key| Some((key, tree.get(key)?)))
            .filter(|&(key, _)| {
                let may_change = builder.may_change(key);
                builder.edited_where(since, |edits| may_change(edits.bounds))
            })
            .collect();
        let revise = |(key, old)| self.node(key, old, parent);
        if self.parallel {
            touched.into_par_iter().flat_map_iter(revise).collect()
        } else {
            touched.into_iter().flat_map(revise).collect()
        }
    }

    fn node(&self, key: ChunkKey, old: &Node<NodeData>, parent: LazyBrick<'_>) -> Changes {
        let Self { builder, since, .. } = *self;
        let occupancy = builder.update_occupancy(key, old.occupancy(), since);
        match old.surface() {
            Some(contents) if occupancy == Occupancy::Mixed => {
                let brick = LazyLock::new(|| {
                    let mut brick = contents.brick.unpack();
                    builder.update_brick(key, &mut brick, since);
                    brick
                });
                let below = || self.nodes(key.children(), &|| &*brick);
                let own = || {
                    Some((key, Node::Surface(self.contents(key, contents, &|| &*brick, parent)?)))
                };
                let (mut changes, own) =
                    if self.parallel { rayon::join(below, own) } else { (below(), own()) };
                changes.extend(own);
                changes
            }
            _ if occupancy == old.occupancy() => Vec::new(),
            _ => vec![(
                key,
                Node::new(occupancy, || {
                    build::contents(builder, key, &builder.brick(key), parent())
                }),
            )],
        }
    }

    /// The new data of a node whose updated samples are `brick`, or `None` if `old` still holds.
    fn contents(
        &self,
        key: ChunkKey,
        old: &NodeData,
        brick: LazyBrick<'_>,
        parent: LazyBrick<'_>,
    ) -> Option<NodeData> {
        let Self { builder, since, .. } = *self;
        if !builder.edited_since(key, since) && !builder.is_relit(key, old, since) {
            return None;
        }
        let mut new = NodeData { is_outdated: true, ..old.clone() };
        if let Some(part) = builder.edited_part(key, since) {
            new.brick = Arc::new(PackedBrick::new(brick()));
            new.props = builder.props(key, brick(), part, &old.props);
        }
        Some(if self.undrawn.contains(&key) {
            new
        } else {
            builder.remesh(new, key, [brick(), parent()])
        })
    }
}

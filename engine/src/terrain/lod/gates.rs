//! Moves blends towards their aim, and changes the cut only where that cannot be seen.

use std::time::Duration;

use hashbrown::HashSet;
use terrella_meshing::Neighbor;
use terrella_sdf::ChunkKey;

use super::balance::touches_split;
use super::cut::{Cut, CutNode, NodeId};
use super::focus::BLEND_STEP;
use super::levels::Levels;
use super::shells::Shells;
use crate::terrain::options::UpdateBudget;
use crate::terrain::tree::{Bytes, Tree};

/// The least time in which a chunk goes from its parent's shape to its own.
const MORPH_TIME: Duration = Duration::from_millis(250);

#[derive(Clone, Copy, Debug)]
pub(crate) enum Pace {
    /// Blends move as far as they may in this time. For a viewer that is catching up, they jump
    /// wherever no other viewer can see it.
    Morph(Duration),
    /// Blends go straight to their aim, and the cut as far as the tree allows.
    Jump,
}

#[derive(PartialEq)]
enum Gates {
    Still,
    Passed,
    /// More nodes could split or merge, but the update's budget is spent.
    Spent,
}

/// Moves blends, splits and merges for one update, on the levels that have `moved` or are dirty.
/// Nodes that are `locked` do not merge. Returns whether nothing was left to do.
pub(crate) fn advance(
    cut: &mut Cut,
    shells: &Shells,
    (tree, locked): (&Tree, &HashSet<ChunkKey>),
    pace: Pace,
    moved: Levels,
    budget_left: &mut UpdateBudget,
) -> bool {
    let mut pass_gates =
        |cut: &mut Cut, levels| pass_gates(cut, shells, (tree, locked), levels, budget_left);
    let levels = moved.union(std::mem::take(&mut cut.dirty_levels));
    let jumps = |key| matches!(pace, Pace::Jump) || shells.may_jump(key);
    let gates = if matches!(pace, Pace::Jump) || shells.is_catching_up() {
        loop {
            move_blends(cut, shells, jumps, Levels::ALL, 1.0);
            match pass_gates(cut, Levels::ALL) {
                Gates::Passed => {}
                gates => break gates,
            }
        }
    } else {
        pass_gates(cut, levels)
    };
    let are_at_aim = match pace {
        Pace::Morph(elapsed) => {
            let (levels, limit) =
                (levels.union(cut.dirty_levels), elapsed.div_duration_f32(MORPH_TIME));
            move_blends(cut, shells, |key| levels.contains(key.level), moved, limit)
        }
        Pace::Jump => true,
    };
    cut.restitch();
    are_at_aim && gates == Gates::Still
}

/// Moves the blend of each leaf that `is_chosen` by at most `limit`. Returns whether all were at
/// their aim already.
fn move_blends(
    cut: &mut Cut,
    shells: &Shells,
    is_chosen: impl Fn(ChunkKey) -> bool,
    moved: Levels,
    limit: f32,
) -> bool {
    let aim = |(id, node): (NodeId, &CutNode)| {
        let aim = shells.aim(node.key);
        let aim = if aim > 0.0 && node.touches_finer() { 0.0 } else { aim };
        // Gates depend only on blends of exactly 0 or 1, so a small change in between is put off
        // until the level is in `moved`.
        let can_wait = !moved.contains(node.key.level)
            && aim > 0.0
            && aim < 1.0
            && (aim - node.blend).abs() < BLEND_STEP as f32;
        (aim != node.blend && !can_wait).then_some((id, aim))
    };
    let moves: Vec<_> =
        cut.leaves().filter(|(_, node)| is_chosen(node.key)).filter_map(aim).collect();
    for &(id, aim) in &moves {
        let CutNode { key, blend, .. } = cut[id];
        cut.set_blend(id, aim.clamp(blend - limit, blend + limit));
        if cut[id].blend != aim {
            cut.dirty_levels.insert(key.level);
        }
    }
    moves.is_empty()
}

/// Splits and merges whatever wants to and may.
fn pass_gates(
    cut: &mut Cut,
    shells: &Shells,
    (tree, locked): (&Tree, &HashSet<ChunkKey>),
    levels: Levels,
    budget_left: &mut UpdateBudget,
) -> Gates {
    let wants_change =
        |key, split| if split { shells.wants_merge(key) } else { shells.wants_split(key) };
    let nodes = cut.nodes().map(|(_, node)| node).filter(|node| levels.contains(node.key.level));
    let keys: Vec<_> =
        nodes.filter(|node| wants_change(node.key, node.split)).map(|node| node.key).collect();
    for &key in &keys {
        // A gate depends on nodes of nearby levels, so those stay dirty until the node has changed.
        cut.dirty_levels.insert_around(key.level);
    }
    let mut gates = Gates::Still;
    for key in keys {
        let Some(id) = cut.id(key) else { continue };
        let merges = cut[id].split;
        let may_pass = if merges {
            // An edit job leaves the mesh of a split node outdated, so it must stay split until then.
            may_merge(cut, id)
                && !locked.contains(&key)
                && tree.surface(key).is_none_or(|contents| !contents.is_outdated)
        } else {
            tree.has_children(key) && may_split(cut, id)
        };
        if may_pass {
            let bytes = if merges {
                Bytes::of(tree.get(key))
            } else {
                Bytes::of(key.children().filter_map(|child| tree.get(child)))
            };
            if !budget_left.spend(bytes.meshes) {
                return Gates::Spent;
            }
            if merges {
                cut.merge(key)
            } else {
                cut.split(key, tree)
            }
            gates = Gates::Passed;
        }
    }
    gates
}

/// The split gate: whether every vertex of the leaf has weight 0, so that its children at blend 1
/// would look the same.
fn may_split(cut: &Cut, id: NodeId) -> bool {
    cut.neighbors(id).0.iter().all(|neighbor| match *neighbor {
        Neighbor::Same { blend } => blend == 0.0,
        Neighbor::Coarser => false,
        Neighbor::Finer | Neighbor::Empty => true,
    })
}

/// The merge gate: whether the children are fully morphed to the node's shape, and the node would
/// have weight 0 everywhere in their place.
fn may_merge(cut: &Cut, id: NodeId) -> bool {
    let key = cut[id].key;
    let morphed = |child: NodeId| cut[child].blend == 1.0;
    let unblended =
        |neighbor: &Neighbor| !matches!(*neighbor, Neighbor::Same { blend } if blend > 0.0);
    key.children().filter_map(|child| cut.id(child)).all(morphed)
        && cut.neighbors(id).0.iter().all(unblended)
        && !touches_split(key, |near| cut.is_split(near))
}

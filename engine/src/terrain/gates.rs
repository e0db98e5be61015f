//! Moves blends towards their aim, and changes the cut only where that cannot be seen.

use std::time::Duration;

use glam::IVec3;
use terrella_meshing::Neighbor;
use terrella_sdf::ChunkKey;

use super::build::Tree;
use super::cut::{Cut, NodeId};
use super::shells::Shells;

/// The least time in which a chunk goes from its parent's shape to its own.
const MORPH_TIME: Duration = Duration::from_millis(250);

#[derive(Clone, Copy, Debug)]
pub(super) enum Pace {
    /// Blends move as far as they may in this time.
    Morph(Duration),
    /// Blends go straight to their aim, and the cut as far as the tree allows.
    Jump,
}

/// Takes one step. With no `tree` the cut stands still. Returns whether everything was at rest.
pub(super) fn advance(cut: &mut Cut, shells: &Shells, tree: Option<&Tree>, pace: Pace) -> bool {
    let pass_gates = |cut: &mut Cut| tree.is_some_and(|tree| pass_gates(cut, shells, tree));
    let at_rest = match pace {
        Pace::Morph(elapsed) => {
            let changed = pass_gates(cut);
            move_blends(cut, shells, elapsed.div_duration_f32(MORPH_TIME)) && !changed
        }
        Pace::Jump => loop {
            move_blends(cut, shells, 1.0);
            if !pass_gates(cut) {
                break true;
            }
        },
    };
    cut.restitch();
    at_rest
}

/// Moves each blend by at most `limit`. Returns whether all were at their aim already.
fn move_blends(cut: &mut Cut, shells: &Shells, limit: f32) -> bool {
    let mut at_rest = true;
    for id in cut.leaves().map(|(id, _)| id).collect::<Vec<_>>() {
        let aim = shells.aim(cut[id].key);
        let aim = if aim > 0.0 && cut.touches_finer(id) { 0.0 } else { aim };
        let blend = &mut cut[id].blend;
        at_rest &= *blend == aim;
        *blend = aim.clamp(*blend - limit, *blend + limit);
    }
    at_rest
}

/// Splits and merges whatever wants to and may. Returns whether anything did.
fn pass_gates(cut: &mut Cut, shells: &Shells, tree: &Tree) -> bool {
    let wants_change =
        |key, split| if split { shells.wants_merge(key) } else { shells.wants_split(key) };
    let keys: Vec<_> = cut
        .nodes()
        .filter(|(_, node)| wants_change(node.key, node.split))
        .map(|(_, node)| node.key)
        .collect();
    let mut changed = false;
    for key in keys {
        let Some(id) = cut.id(key) else { continue };
        if cut[id].split && may_merge(cut, id) {
            cut.merge(key);
            changed = true;
        } else if !cut[id].split && tree.has_children(key) && may_split(cut, id) {
            cut.split(key, tree);
            changed = true;
        }
    }
    changed
}

/// Whether every vertex of the leaf is in its own place, where its children's will start.
fn may_split(cut: &Cut, id: NodeId) -> bool {
    cut.neighbors(id).0.iter().all(|neighbor| match *neighbor {
        Neighbor::Same { blend } => blend == 0.0,
        Neighbor::Coarser => false,
        Neighbor::Finer | Neighbor::Empty => true,
    })
}

/// Whether the children have the node's shape, and it could take their place and keep that shape.
fn may_merge(cut: &Cut, id: NodeId) -> bool {
    let key = cut[id].key;
    let morphed = |child: NodeId| cut[child].blend == 1.0;
    let unblended =
        |neighbor: &Neighbor| !matches!(*neighbor, Neighbor::Same { blend } if blend > 0.0);
    key.children().filter_map(|child| cut.id(child)).all(morphed)
        && cut.neighbors(id).0.iter().all(unblended)
        && !children_and_those_round_them(key).any(|near| cut.is_split(near))
}

fn children_and_those_round_them(key: ChunkKey) -> impl Iterator<Item = ChunkKey> {
    key.children().take(1).flat_map(|first| {
        (0..64).map(move |bits| first.neighbor((IVec3::new(bits, bits >> 2, bits >> 4) & 3) - 1))
    })
}

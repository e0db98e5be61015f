//! Reads a save of format 1, which is one list of edit lines and nothing else.

use super::pages::{Commit, Pages, Slot};
use crate::base::SaveFault;
use crate::base::sealed::unseal;
use crate::world::World;
use crate::world::edit::{Edit, EditError};

const EDITS_TABLE: &str = "terrella edits";
const EDITS_PER_BLOCK: u128 = 128;

/// The newest commit that is whole.
///
/// Format 1 committed each write once, so after a kill one flipped bit can name the commit before
/// the last as current. The other commit is then the newer one, and whole.
pub(super) fn last_commit<'a>(pages: &'a Pages, current: Commit<'a>) -> Commit<'a> {
    let other = pages.commit(Slot::Other).ok();
    other
        .filter(|other| other.serial() > current.serial() && other.is_whole(EDITS_TABLE))
        .unwrap_or(current)
}

/// Visits each edit in order, or the name of those that cannot be read.
pub(super) fn scan(
    commit: &Commit<'_>,
    mut visit: impl FnMut(Result<Edit, String>),
) -> Result<(), SaveFault> {
    let lost = |first: u128, last: u128| {
        let first = first.saturating_mul(EDITS_PER_BLOCK);
        match last.checked_add(1).and_then(|end| end.checked_mul(EDITS_PER_BLOCK)) {
            Some(end) => format!("edits {first} to {} cannot be read", end - 1),
            None => format!("the edits from {first} on cannot be read"),
        }
    };
    Ok(commit.scan(EDITS_TABLE, |row| {
        let text = row.and_then(|(block, sealed)| {
            let text = unseal(sealed, 0).and_then(|bytes| String::from_utf8(bytes).ok());
            text.map(|text| (block, text)).ok_or(block..=block)
        });
        match text {
            Ok((block, text)) => (0..).zip(text.lines()).for_each(|(at, line)| {
                let number = block.saturating_mul(EDITS_PER_BLOCK).saturating_add(at);
                visit(
                    line.parse()
                        .map(|edit: Edit| edit.with_version(1))
                        .map_err(|error| format!("edit {number}: {error}")),
                );
            }),
            Err(blocks) => visit(Err(lost(*blocks.start(), *blocks.end()))),
        }
    })?)
}

/// Applies every edit to `world`. Returns what cannot be read or applied.
pub(super) fn replay(commit: &Commit<'_>, world: &mut World) -> Result<Vec<String>, SaveFault> {
    let mut lost = Vec::new();
    scan(commit, |edit| {
        let number = world.edit_count();
        let applied = |edit| apply(world, &edit).map_err(|error| format!("edit {number}: {error}"));
        lost.extend(edit.and_then(applied).err());
    })?;
    Ok(lost)
}

/// The release that wrote format 1 could turn the backslashes of a material's name into slashes on
/// opening, and then save edits under that name.
fn apply(world: &mut World, edit: &Edit) -> Result<(), EditError> {
    let bare = |name: &str| name.replace(['\\', '/'], "").to_lowercase();
    match world.apply(edit) {
        Err(EditError::UnknownMaterial { name, known }) => {
            match known.iter().find(|known| bare(known) == bare(&name)) {
                Some(known) => world.apply(&edit.with_material(known)),
                None => Err(EditError::UnknownMaterial { name, known }),
            }
        }
        applied => applied,
    }
}

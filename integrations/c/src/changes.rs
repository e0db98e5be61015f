//! Tells the caller how the chunks, or the colliders, differ from those that it has.

use std::collections::HashMap;
use std::mem::MaybeUninit;

use terrella::sdf::Lattice;

use crate::pointers::{fill, given, room};
use crate::status::{Outcome, TerrellaStatus};
use crate::types::{TerrellaKey, TerrellaVec3};

/// A chunk or a collider that has come, changed or gone.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C)]
pub struct TerrellaChange {
    /// Which one.
    pub key: TerrellaKey,
    /// The lowest corner of its cube. Its triangles reach up to a sixteenth of `size` below that.
    pub corner: TerrellaVec3,
    /// The edge of its cube, in metres.
    pub size: f64,
    /// If so, drop your copy. If not, fetch it, in place of any copy that you have.
    pub gone: bool,
}

/// Lists how `now` differs from `known`, in the order of the keys. If the list fits, `now` becomes what is known.
///
/// # Safety
/// As for [`room`].
pub(crate) unsafe fn report<T>(
    (known, now): (&mut HashMap<TerrellaKey, T>, HashMap<TerrellaKey, T>),
    is_same: impl Fn(&T, &T) -> bool,
    lattice: Lattice,
    (buffer, capacity, count): (*mut TerrellaChange, usize, Option<&mut MaybeUninit<usize>>),
) -> Outcome {
    let gone = known.keys().filter(|key| !now.contains_key(key));
    let changed =
        now.iter().filter(|(key, new)| !known.get(key).is_some_and(|old| is_same(old, new)));
    let mut keys: Vec<_> = gone.chain(changed.map(|it| it.0)).copied().collect();
    keys.sort_unstable();
    given(count, "count")?.write(keys.len());
    let change = |key: TerrellaKey| {
        let cube = lattice.chunk_bounds(key.chunk());
        TerrellaChange {
            key,
            corner: cube.min.into(),
            size: cube.width(),
            gone: !now.contains_key(&key),
        }
    };
    // SAFETY: the caller promises the same.
    fill(unsafe { room(buffer, capacity, keys.len(), "changes") }?, keys.into_iter().map(change));
    *known = now;
    Ok(())
}

/// What the caller was last told that `key` names. `teller` is the function that tells it.
pub(crate) fn told<'a, T>(
    known: &'a HashMap<TerrellaKey, T>,
    key: TerrellaKey,
    teller: &str,
) -> Outcome<&'a T> {
    let TerrellaKey { level, index } = key;
    known.get(&key).ok_or_else(|| {
        TerrellaStatus::NotFound.because(format!(
            "{teller} has not listed {index:?} of level {level}, or has said that it is gone"
        ))
    })
}

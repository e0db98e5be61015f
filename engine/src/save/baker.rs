//! Chooses the chunks that new edits have made due a bake, and bakes them.

use std::time::{Duration, Instant};

use hashbrown::HashSet;
use terrella_sdf::store::{Bake, Damage, EDITS_PER_BAKE, Store, chunks_to_bake};
use terrella_sdf::{ChunkKey, Revision};

use super::cache::{Key, Value};
use super::database::Row;
use super::store::SaveStore;
use super::tables::{BakeSlot, Table, pack_bake};

/// The most records whose chunks are gathered at once. A chunk is baked once for all of them.
pub(super) const RECORDS_PER_PASS: u64 = 8192;

#[derive(Debug, Default)]
pub(super) struct Baker {
    /// The chunks that this pass has still to look at.
    pending: Vec<ChunkKey>,
    /// The number that this pass's records end before.
    pass_end: u64,
}

impl Baker {
    /// Works for about `time` on the chunks of the records from number `baked` on. No edit below
    /// `horizon` can be undone. Returns the rows to write, and the next value of `baked`.
    pub(super) fn bake(
        &mut self,
        store: &SaveStore,
        revision: &Revision,
        baked: u64,
        horizon: u64,
        time: Duration,
    ) -> Result<(Vec<Row>, u64), Damage> {
        let (start, mut rows) = (Instant::now(), Vec::new());
        if self.pending.is_empty() {
            self.start_pass(store, revision, baked)?;
        }
        let settled = revision.before(horizon);
        while let Some(key) = self.pending.pop() {
            for (slot, bake) in bake_chunk(store, key, revision, &settled) {
                rows.push((Table::Bakes, slot.key(key), pack_bake(&bake)));
                store.cache().insert(Key::Baked(key), Value::Baked);
            }
            if start.elapsed() > time {
                break;
            }
        }
        Ok((rows, if self.pending.is_empty() { self.pass_end } else { baked }))
    }

    fn start_pass(
        &mut self,
        store: &SaveStore,
        revision: &Revision,
        first: u64,
    ) -> Result<(), Damage> {
        self.pass_end = revision.lineage().end().min(first + RECORDS_PER_PASS);
        let mut chunks = HashSet::new();
        for number in first..self.pass_end {
            if let Some(change) = revision.record(number)?.as_ref().and_then(|it| it.change()) {
                chunks.extend(chunks_to_bake(change.brush().bounds(), store.unpacker.lattice));
            }
        }
        self.pending.extend(chunks);
        self.pending.sort_by_cached_key(|&key| BakeSlot::Latest.key(key));
        Ok(())
    }
}

/// The new bakes of chunk `key`, if it is due any. `settled` is `revision` without the edits that
/// can be undone.
fn bake_chunk(
    store: &SaveStore,
    key: ChunkKey,
    revision: &Revision,
    settled: &Revision,
) -> Vec<(BakeSlot, Bake)> {
    let lattice = store.unpacker.lattice;
    let best_for = |it: &Revision| store.bake(key, &|last| it.in_force().contains(last.number));
    let after = |bake: &Option<Bake>| bake.as_ref().map_or(0, |bake| bake.last + 1);
    if !Bake::is_due(key, revision, 0, lattice) {
        return Vec::new();
    }
    let mut latest = best_for(revision);
    if !Bake::is_due(key, revision, after(&latest), lattice) {
        return Vec::new();
    }

    let (horizon, mut bakes) = (settled.in_force().end(), Vec::new());
    if Bake::is_touched(key, revision, horizon, lattice) {
        // The next latest bake can be undone. If the present one cannot, it must not be lost.
        let kept = latest.clone().filter(|latest| latest.last < horizon);
        let earlier = kept.clone().or_else(|| best_for(settled));
        if let Some(bake) =
            Bake::advanced(earlier.as_ref(), key, settled, EDITS_PER_BAKE, lattice).or(kept)
        {
            if bake.last >= after(&latest) {
                latest = Some(bake.clone());
            }
            bakes.push((BakeSlot::Settled, bake));
        }
    }
    let latest = Bake::advanced(latest.as_ref(), key, revision, 1, lattice);
    bakes.extend(latest.map(|bake| (BakeSlot::Latest, bake)));
    bakes
}

//! Keeps copies of a world equal: the edits since a number, snapshots of a region, and checksums.

use std::collections::BTreeMap;
use std::ops::Range;

use serde::{Deserialize, Serialize};
use terrella_sdf::store::{Damage, Record, Spans, Tags};
use terrella_sdf::{Aabb, Brick, ChunkKey, Level, Revision, Volume, indices_between};
use xxhash_rust::xxh3::{Xxh3, xxh3_64_with_seed};

use super::edit::{Edit, PackedRecord};
use super::{History, Journal, World};
use crate::base::sealed::{decode, encode, seal, unseal};

/// A snapshot starts with these bytes, and then with its version.
const MAGIC: &[u8] = b"terrella snapshot ";
const VERSION: u8 = 1;
const MAX_CHECKSUM_SAMPLES: f64 = (1 << 27) as f64;
/// No real journal is this long, and counting on from it cannot overflow.
const MAX_NUMBER: u64 = 1 << 48;

/// Edits, a snapshot or a checksum that cannot be had or used.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SyncError {
    /// The world's save cannot be read.
    #[error("the world's save is damaged ({0})")]
    Damaged(String),
    /// The world has not come so far, or it joined from a snapshot of another place.
    #[error("this world does not have edit {0}")]
    MissingEdit(u64),
    /// The snapshot is newer than this world, which would miss the edits in between elsewhere.
    #[error("this world must first be given the edits from {0} to the snapshot's")]
    Behind(u64),
    /// The region is not a box, is too large, or is not one that this world has.
    #[error("{0}")]
    Region(&'static str),
    /// The bytes are cut short or altered, or are of a newer release.
    #[error("this is not a whole snapshot that this release can read: {0}")]
    Snapshot(String),
    /// The snapshot is of a world with other ground or materials.
    #[error("the snapshot is of a world with other ground or materials")]
    OtherWorld,
}

fn aabb([min, max]: [[f64; 3]; 2]) -> Aabb {
    Aabb { min: min.into(), max: max.into() }
}

fn damaged(Damage(part): Damage) -> SyncError {
    SyncError::Damaged(part)
}

#[derive(Serialize, Deserialize)]
struct Snapshot {
    ground: u64,
    /// It has every edit that overlaps the box between these corners, and is in force or can be redone.
    covers: [[f64; 3]; 2],
    next_number: u64,
    in_force: Vec<Range<u64>>,
    history: History,
    records: Vec<(u64, PackedRecord)>,
}

impl World {
    /// Every edit, undo and redo from this `number` on, in order.
    ///
    /// A world whose [`World::next_edit_number`] is `number` catches up by applying them. Each
    /// carries what it read: an undo names the edits that it took back, and a smooth has the relief
    /// that it made. So they also serve a world that knows only part of the planet.
    pub fn edits_since(&self, number: u64) -> impl Iterator<Item = Result<Edit, SyncError>> {
        let (revision, end) = (self.volume.revision(), self.next_edit_number());
        let too_far = (number > end).then_some(Err(SyncError::MissingEdit(number)));
        too_far.into_iter().chain((number..end).map(|number| {
            let record = revision.record(number).map_err(damaged)?;
            let edit = PackedRecord::new(&record.ok_or(SyncError::MissingEdit(number))?).edit();
            edit.map_err(|error| SyncError::Damaged(format!("edit {number}: {error}")))
        }))
    }

    /// All that a late joiner needs to have `region` as it is here: the edits in and round it, the
    /// materials, and what undo and redo will read. It grows with the number of those edits.
    ///
    /// # Errors
    /// If `region` is not a box, this world joined from snapshots of other places, or its save is
    /// damaged.
    pub fn snapshot(&self, region: Aabb) -> Result<Vec<u8>, SyncError> {
        let region = self.inside(region)?;
        // A smooth as wide as the region reads five cells beyond it, of a level with at most 16
        // across. Meshes at the region's edge read as far as a roof can be.
        let lattice = self.lattice();
        let cell_size = lattice.cell_size(lattice.level_with_cells_of(region.width() / 16.0));
        let covered = region.grown(5.0 * cell_size + Volume::ROOF_REACH * lattice.voxel_size());

        let joined = &self.history.joined;
        if !joined.is_empty() && !joined.iter().any(|&known| aabb(known).encloses(covered)) {
            return Err(SyncError::Region("this world was never sent that region"));
        }

        let revision = self.volume.revision();
        let needed = self.history.after_redoing_all(revision.in_force()).unwrap_or_default();
        let mut records = Vec::new();
        for edit in revision.with_in_force(needed).newest_in(covered, 0, Tags::ANY) {
            let record = revision.record(edit.newest).map_err(damaged)?;
            records.extend(record.map(|record| (edit.newest, PackedRecord::new(&record))));
        }
        self.check_whole()?;
        let snapshot = Snapshot {
            ground: self.settings_hash(),
            covers: [covered.min.into(), covered.max.into()],
            next_number: self.next_edit_number(),
            in_force: revision.in_force().iter().collect(),
            history: self.history.clone(),
            records,
        };
        Ok([MAGIC, &[VERSION], &seal(&encode(&snapshot), 0)].concat())
    }

    /// Makes a [`World::snapshot`]'s region what it was there, and takes that world's edit number,
    /// materials and undo history. Go on with its [`World::edits_since`] that number.
    ///
    /// Older edits elsewhere are kept, so a player can be sent one region after another. Those that
    /// are newer than the snapshot are dropped everywhere, and come again with the edits since it.
    ///
    /// # Errors
    /// If the bytes are not a snapshot of this ground, or if this world has other regions and has
    /// not come as far as the snapshot. Nothing has changed then.
    pub fn apply_snapshot(&mut self, bytes: &[u8]) -> Result<(), SyncError> {
        let Snapshot { ground, covers, next_number, in_force, mut history, records } = read(bytes)?;
        if ground != self.settings_hash() {
            return Err(SyncError::OtherWorld);
        }
        let invalid = || SyncError::Snapshot("its edit numbers are out of order".into());
        let in_force = Spans::new(in_force).ok_or_else(invalid)?;
        let needed = history.after_redoing_all(&in_force).ok_or_else(invalid)?;
        if needed.end() > next_number || next_number > MAX_NUMBER {
            return Err(invalid());
        }

        let (covered, number) = (aabb(covers), self.next_edit_number());
        history.joined = self.history.joined.clone();
        let had_all = history.joined.is_empty() && number > 0;
        history.joined.retain(|&known| !covered.encloses(aabb(known)));
        if number < next_number && (had_all || !history.joined.is_empty()) {
            return Err(SyncError::Behind(number));
        }
        history.joined.extend((!had_all).then_some(covers));

        let is_elsewhere = |record: &Record| {
            record.change().is_some_and(|change| !change.brush().bounds().overlaps(covered))
        };
        let mut merged = BTreeMap::new();
        for (number, record) in self.volume.revision().records(0) {
            merged
                .extend(Some(record.map_err(damaged)?).filter(is_elsewhere).map(|it| (number, it)));
        }
        let unpacker = self.unpacker();
        for (number, packed) in records {
            let record = unpacker.unpack(&packed);
            let invalid = |error| SyncError::Snapshot(format!("edit {number}: {error}"));
            merged.insert(number, record.map_err(invalid)?);
        }
        merged.retain(|&number, _| needed.contains(number));
        let revision = Revision::of_records(merged, next_number, in_force, self.lattice());
        self.set_journal(Journal { revision, history });
        Ok(())
    }

    /// A hash of every voxel's sample and mark in `region`. Worlds that agree there have the same
    /// one, on any platform and however they came by their edits. It builds every finest chunk there,
    /// which takes about a millisecond each.
    ///
    /// # Errors
    /// If `region` is not a box or has over 512³ voxels, or the world's save is damaged.
    pub fn checksum(&self, region: Aabb) -> Result<u64, SyncError> {
        let (region, voxel_size) = (self.inside(region)?, self.lattice().voxel_size());
        let (first, last) = ((region.min / voxel_size).ceil(), (region.max / voxel_size).floor());
        // A thin region still costs whole chunks.
        if (last - first).max(glam::DVec3::splat(32.0)).element_product() > MAX_CHECKSUM_SAMPLES {
            return Err(SyncError::Region("a checksum covers at most 512³ voxels"));
        }
        let (first, last, mut hash) = (first.as_ivec3(), last.as_ivec3(), Xxh3::new());
        let chunk_of = |sample| ChunkKey::owning(Level::FINEST, sample).index;
        for index in indices_between(chunk_of(first), chunk_of(last)) {
            let key = ChunkKey::new(Level::FINEST, index);
            let (brick, origin, mut bytes) = (self.brick(key), key.first_sample(), Vec::new());
            Brick::indices(first.max(origin) - origin, last.min(origin + 31) - origin).for_each(
                |at| {
                    bytes.extend(brick.at(at).to_le_bytes());
                    bytes.extend(brick.mark(at).to_bits().to_le_bytes());
                },
            );
            hash.update(&bytes);
        }
        self.check_whole().map(|()| hash.digest())
    }

    /// A hash of all that edits depend on: the ground, and the names of the world file's materials.
    fn settings_hash(&self) -> u64 {
        let listed = self.materials().len() - self.materials.colors().len();
        let names = self.materials()[..listed].iter().map(|material| material.name.as_bytes());
        names.fold(self.ground_hash(), |hash, name| xxh3_64_with_seed(name, hash))
    }

    /// The part of `region` that is in the world.
    fn inside(&self, region: Aabb) -> Result<Aabb, SyncError> {
        let Aabb { min, max } = self.lattice().bounds();
        let is_box = region.min.cmple(region.max).all();
        is_box
            .then(|| Aabb { min: region.min.clamp(min, max), max: region.max.clamp(min, max) })
            .ok_or(SyncError::Region("a region's `min` must be numbers no greater than its `max`"))
    }

    fn check_whole(&self) -> Result<(), SyncError> {
        let damage = self.volume.revision().store().and_then(|store| store.damage());
        damage.map_or(Ok(()), |damage| Err(damaged(damage)))
    }
}

fn read(bytes: &[u8]) -> Result<Snapshot, SyncError> {
    let cause = match bytes.strip_prefix(MAGIC).and_then(<[u8]>::split_first) {
        Some((&VERSION, sealed)) => match unseal(sealed, 0).and_then(|bytes| decode(&bytes)) {
            Some(snapshot) => return Ok(snapshot),
            None => "it does not match its checksum".into(),
        },
        Some((version, _)) => format!("it is of version {version}, and this one knows {VERSION}"),
        None => "it does not start as one".into(),
    };
    Err(SyncError::Snapshot(cause))
}

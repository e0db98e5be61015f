//! A world's edits as a whole, on their way to and from a save or a snapshot.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use glam::DVec3;
use terrella_sdf::{Revision, Volume};
use xxhash_rust::xxh3::Xxh3;

use super::edit::Unpacker;
use super::{History, World};

const DEFAULT_CACHE_BYTES: usize = 32_000_000;

/// Everything that has been done to a world.
#[derive(Clone, Debug, Default)]
pub(crate) struct Journal {
    pub(crate) revision: Revision,
    pub(crate) history: History,
}

/// What a world and its clones share with the saves that they are written to.
#[derive(Clone, Debug)]
pub(crate) struct Backing {
    /// The edits that an open save has on disk.
    saved: Arc<Mutex<Option<Revision>>>,
    /// The most bytes that a save's cache may hold.
    pub(crate) cache_limit: Arc<AtomicUsize>,
}

impl Default for Backing {
    fn default() -> Self {
        Self { saved: Arc::default(), cache_limit: Arc::new(DEFAULT_CACHE_BYTES.into()) }
    }
}

impl Backing {
    pub(crate) fn saved(&self) -> MutexGuard<'_, Option<Revision>> {
        self.saved.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Frees the memory of the volume's edits that can be read back from a save.
    pub(super) fn release_saved_edits(&self, volume: &mut Volume) {
        if let Some(saved) = &*self.saved() {
            volume.forget_what_is_in(saved);
        }
    }
}

impl World {
    /// Limits the memory in which edits that were read from a save are kept, for this world and its
    /// clones. It is 32 MB by default. A smaller cache costs time, and changes no result.
    pub fn set_cache_bytes(&self, bytes: usize) {
        self.backing.cache_limit.store(bytes, Ordering::Relaxed);
    }

    pub(crate) fn journal(&self) -> Journal {
        Journal { revision: self.volume.revision().clone(), history: self.history.clone() }
    }

    /// Replaces all that has been done to the world.
    pub(crate) fn set_journal(&mut self, Journal { revision, history }: Journal) {
        self.volume.restore(revision);
        self.materials = self.materials.with_colors(history.colors());
        self.history = history;
    }

    /// Leaves the edit numbers below `number` unused.
    pub(crate) fn skip_to(&mut self, number: u64) {
        let mut revision = self.volume.revision().clone();
        revision.skip_to(number);
        self.volume.restore(revision);
    }

    pub(crate) fn backing(&self) -> &Backing {
        &self.backing
    }

    pub(crate) fn unpacker(&self) -> Unpacker {
        Unpacker { lattice: self.lattice(), datum: self.datum, materials: self.materials.clone() }
    }

    /// A hash of the lattice, and of the untouched field at a few hundred places. It tells whether
    /// stored edits were made on this ground.
    pub(crate) fn ground_hash(&self) -> u64 {
        let (lattice, mut hash) = (self.lattice(), Xxh3::new());
        let sizes =
            [lattice.voxel_size(), lattice.bounds().max.x, self.datum.radius().unwrap_or(0.0)];
        sizes.iter().for_each(|size| hash.update(&size.to_le_bytes()));
        // The true ground of eroded land would take seconds to find at so many places.
        let volume = self.volume.at_level(lattice.root_level());
        for step in 0..256 {
            // Multiples of these spread evenly through a cube, which is shrunk by a varying power.
            let spread = DVec3::new(0.819_172_5, 0.671_043_6, 0.549_700_5) * f64::from(step);
            let place = (spread.fract() * 2.0 - 1.0) * sizes[1] / f64::from(1 << (step & 15));
            let place = match self.datum.radius() {
                Some(radius) => place.normalize_or_zero() * radius,
                None => place.with_y(0.0),
            };
            // A game's own field may differ in its last bits between platforms.
            let centivoxels = volume.field().distance(place) / sizes[0] * 100.0;
            hash.update(&(centivoxels.round() as i64).to_le_bytes());
        }
        hash.digest()
    }
}

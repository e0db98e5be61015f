use std::time::{Duration, Instant};

/// What a [`Terrain`](crate::Terrain) may spend. Whatever it is, the surface stays closed.
///
/// Edits ignore the budget, so they may exceed any of these for a few updates.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Budget {
    /// The time that an update may spend accepting finished chunks, splitting and merging: 0.5 ms
    /// by default. The rest waits for the next update. Blending and planning come on top, and
    /// cannot be put off.
    pub time: Duration,
    /// The bytes of meshes that may begin to be drawn in one update, and so need uploading: 16 MB
    /// by default. One split or merge is always allowed.
    pub upload_bytes: usize,
    /// The bytes of all meshes: 256 MB by default. If those in use do not fit, detail drops, though
    /// the coarsest level always stays. Others are kept for later only while
    /// [`Progress::total_bytes`](crate::Progress::total_bytes) fits too, and those used longest ago go first.
    pub mesh_bytes: usize,
}

impl Default for Budget {
    fn default() -> Self {
        Self { time: Duration::from_micros(500), upload_bytes: 16_000_000, mesh_bytes: 256_000_000 }
    }
}

/// What is left of one update's share of a budget.
#[derive(Debug)]
pub(crate) struct UpdateBudget {
    deadline: Option<Instant>,
    bytes: usize,
    has_spent: bool,
}

impl UpdateBudget {
    pub(crate) const UNLIMITED: Self = Self { deadline: None, bytes: usize::MAX, has_spent: false };

    pub(crate) fn new(budget: Budget) -> Self {
        Self {
            // Bare WebAssembly has no clock.
            deadline: (!cfg!(target_os = "unknown"))
                .then(Instant::now)
                .and_then(|now| now.checked_add(budget.time)),
            bytes: budget.upload_bytes,
            has_spent: false,
        }
    }

    pub(crate) fn has_time(&self) -> bool {
        self.deadline.is_none_or(|deadline| Instant::now() < deadline)
    }

    /// Takes `bytes` if they and some time are left, or if nothing has been taken yet.
    pub(crate) fn spend(&mut self, bytes: usize) -> bool {
        let allowed = !self.has_spent || (bytes <= self.bytes && self.has_time());
        if allowed {
            (self.bytes, self.has_spent) = (self.bytes.saturating_sub(bytes), true);
        }
        allowed
    }
}

//! Reduces detail when memory is short: first the shell radius shrinks, and then the finest levels
//! are dropped.

use glam::DVec3;

/// The shell radius shrinks to this, in `RADIUS_STEPS` steps.
const TIGHTEST_RADIUS: f64 = 1.15;
const RADIUS_STEPS: u32 = 4;
/// Each later step drops half a level, so after this many no level is left.
const MOST_STEPS: u32 = RADIUS_STEPS + 60;

#[derive(Debug, Default)]
pub(crate) struct LodThrottle {
    steps: u32,
    /// Where the viewer was when detail was last reduced. It is not restored until the viewer has
    /// left, as it would only be reduced again.
    throttled_at: DVec3,
}

impl LodThrottle {
    pub(crate) fn is_active(&self) -> bool {
        self.steps > 0
    }

    /// What is left of the shell radius.
    pub(crate) fn radius(&self, wanted: f64) -> f64 {
        let share = f64::from(self.steps.min(RADIUS_STEPS)) / f64::from(RADIUS_STEPS);
        wanted - (wanted - TIGHTEST_RADIUS).max(0.0) * share
    }

    /// How far away even the nearest chunk is taken to be, in edges of the finest.
    pub(crate) fn least_distance(&self) -> f64 {
        if self.steps > RADIUS_STEPS {
            (f64::from(self.steps - RADIUS_STEPS) / 2.0 + 1.0).exp2()
        } else {
            0.0
        }
    }

    /// Returns whether there was anything left to give up.
    pub(crate) fn reduce_detail(&mut self, viewer: DVec3) -> bool {
        self.throttled_at = viewer;
        self.steps += u32::from(self.steps < MOST_STEPS);
        self.steps < MOST_STEPS
    }

    /// Returns whether any detail came back.
    pub(crate) fn restore_detail(&mut self, viewer: DVec3, finest_edge: f64) -> bool {
        let has_moved =
            viewer.distance(self.throttled_at) > self.least_distance().max(4.0) * finest_edge;
        let relaxes = self.is_active() && has_moved;
        self.steps -= u32::from(relaxes);
        relaxes
    }
}

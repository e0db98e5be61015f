//! Gives up detail when memory is short: first the shells draw in, and then the finest levels go.

use glam::DVec3;

/// The shells draw in to this radius, in this many steps.
const TIGHTEST_RADIUS: f64 = 1.15;
const RADIUS_STEPS: u32 = 4;
/// By then no level is left to give up. Each step takes half of one.
const MOST_STEPS: u32 = RADIUS_STEPS + 60;

#[derive(Debug, Default)]
pub(super) struct Thrift {
    steps: u32,
    /// Where the viewer was when detail last had to go. Trying again there would only fail again.
    short_at: DVec3,
}

impl Thrift {
    pub(super) fn is_saving(&self) -> bool {
        self.steps > 0
    }

    /// What is left of the shell radius.
    pub(super) fn radius(&self, wanted: f64) -> f64 {
        let share = f64::from(self.steps.min(RADIUS_STEPS)) / f64::from(RADIUS_STEPS);
        wanted - (wanted - TIGHTEST_RADIUS).max(0.0) * share
    }

    /// How far away even the nearest chunk is taken to be, in edges of the finest.
    pub(super) fn least_distance(&self) -> f64 {
        if self.steps > RADIUS_STEPS {
            (f64::from(self.steps - RADIUS_STEPS) / 2.0 + 1.0).exp2()
        } else {
            0.0
        }
    }

    /// Returns whether there was anything left to give up.
    pub(super) fn save_more(&mut self, viewer: DVec3) -> bool {
        self.short_at = viewer;
        self.steps += u32::from(self.steps < MOST_STEPS);
        self.steps < MOST_STEPS
    }

    /// Returns whether any detail came back.
    pub(super) fn save_less(&mut self, viewer: DVec3, finest_edge: f64) -> bool {
        let has_moved =
            viewer.distance(self.short_at) > self.least_distance().max(4.0) * finest_edge;
        let relaxes = self.is_saving() && has_moved;
        self.steps -= u32::from(relaxes);
        relaxes
    }
}

//! The faces of blocks, unmerged. Blocks that touch only along an edge are joined there, by a sliver.

use glam::IVec3;
use terrella_sdf::MaterialId;

use super::{Patch, Samples, quads};

struct Signs<'a, S>(&'a S);

impl<S: Samples> Samples for Signs<'_, S> {
    fn value(&self, at: IVec3) -> f64 {
        if self.0.value(at) < 0.0 { -1.0 } else { 1.0 }
    }

    fn material(&self, solid: IVec3) -> Option<MaterialId> {
        self.0.material(solid)
    }
}

pub(super) fn mesh(samples: &impl Samples, cells: [IVec3; 2], patch: &mut Patch) {
    quads::mesh(&Signs(samples), cells, patch, |middle, _| middle, |_, _| 0.0);
}

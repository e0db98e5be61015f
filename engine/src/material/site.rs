//! A place in the untouched ground, with what its material depends on.

use glam::DVec3;
use terrella_sdf::Volume;

use super::Wetness;
use crate::base::Datum;

/// All that decides which material lies at a place by nature.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Site {
    pub(crate) point: DVec3,
    /// Above the datum.
    pub(crate) height: f64,
    /// Any vector that points out of the ground.
    pub(crate) normal: DVec3,
    /// Below the original ground.
    pub(crate) depth: f64,
    pub(crate) wetness: Wetness,
}

impl Site {
    /// The site at each of `points`. Those within `thickness` metres of the original surface count as on it.
    pub(crate) fn at_each(
        volume: &Volume,
        datum: Datum,
        points: &[DVec3],
        thickness: f64,
    ) -> Vec<Self> {
        let step = volume.lattice().voxel_size() / 2.0;
        let probes: Vec<_> = points
            .iter()
            .flat_map(|&point| {
                [DVec3::ZERO, DVec3::X, DVec3::Y, DVec3::Z].map(|axis| point + axis * step)
            })
            .collect();
        let depths: Vec<_> = volume.depths(&probes).collect();
        let site = |((&point, &[depth, x, y, z]), wetness): ((&DVec3, &[f64; 4]), Wetness)| {
            let (height, normal) = (datum.height(point), depth - DVec3::new(x, y, z));
            Self { point, height, normal, depth: (depth - thickness).max(0.0), wetness }
        };
        points
            .iter()
            .zip(depths.as_chunks().0)
            .zip(Wetness::under(volume, points))
            .map(site)
            .collect()
    }
}

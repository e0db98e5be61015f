//! Bounds on a chunk's mesh, by which a renderer leaves out what cannot be seen. Finding them reads every vertex, so jobs
//! do it, and the thread that draws need not.
//!
//! May use `base`.

#![cfg_attr(
    not(feature = "vulkan"),
    expect(dead_code, unused_imports, reason = "only the renderer reads them")
)]

mod casters;
mod extent;

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use terrella_meshing::{ChunkMesh, SmoothMesh};
use terrella_sdf::{Aabb, ChunkKey, Lattice};

pub(crate) use casters::{Casters, ShadowWindow};
pub(crate) use extent::{Extent, TiltedBox};

use crate::base::Datum;

/// A box that holds every vertex of chunk `key`, however far it has morphed.
#[inline]
pub(super) fn cube_of(lattice: Lattice, key: ChunkKey) -> Aabb {
    let own = lattice.chunk_bounds(key);
    Aabb { min: own.min - 2.0 * lattice.cell_size(key.level), ..own }
}

/// Where a chunk is.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Site {
    pub(crate) lattice: Lattice,
    pub(crate) datum: Datum,
    pub(crate) key: ChunkKey,
}

/// The bounds of one mesh. Each is found when it is first asked for.
#[derive(Debug, Default)]
pub(crate) struct Culling {
    extent: OnceLock<Extent>,
    casters: OnceLock<Casters>,
}

impl Culling {
    pub(crate) fn extent(&self, site: Site, mesh: &ChunkMesh) -> &Extent {
        self.extent.get_or_init(|| Extent::of(site, mesh))
    }

    pub(crate) fn casters(&self, site: Site, mesh: &SmoothMesh) -> &Casters {
        self.casters.get_or_init(|| Casters::of(site, mesh))
    }
}

/// Which bounds a renderer has asked for. Until it does, jobs find none.
#[derive(Debug, Default)]
pub(crate) struct WantedBounds {
    extents: AtomicBool,
    casters: AtomicBool,
}

impl WantedBounds {
    pub(crate) fn set(&self, has_shadows: bool) {
        self.extents.store(true, Ordering::Relaxed);
        self.casters.store(has_shadows, Ordering::Relaxed);
    }

    pub(crate) fn find(&self, site: Site, mesh: &ChunkMesh) -> Arc<Culling> {
        let culling = Culling::default();
        if self.extents.load(Ordering::Relaxed) && !mesh.is_empty() {
            culling.extent(site, mesh);
            if let Some(mesh) = mesh.smooth().filter(|_| self.casters.load(Ordering::Relaxed)) {
                culling.casters(site, mesh);
            }
        }
        Arc::new(culling)
    }
}

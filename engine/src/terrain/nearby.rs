//! The finest chunks round the viewers that do not draw: which are wanted, and which are ready.

use std::sync::Arc;

use glam::{DVec3, IVec3};
use hashbrown::HashMap;
use terrella_sdf::{Aabb, ChunkKey, Lattice, Level, indices_between};

use super::TerrainEvent;
use super::jobs::nearby::{ReadySite, Site};
use super::options::{Needs, ViewerId};
use crate::world::ColliderMesh;

const SITES_PER_JOB: usize = 8;
/// Few jobs wait at once, so that few are wasted on where a viewer no longer is.
const MAX_JOBS: usize = 16;

#[derive(Debug, Default, PartialEq)]
enum Stage {
    #[default]
    Waiting,
    Building,
    /// It was built before an edit near it, and the next edit job builds it again.
    Late,
    Ready,
}

#[derive(Debug, Default)]
struct Entry {
    /// How many viewers want it.
    viewers: u32,
    stage: Stage,
    collider: Option<Arc<ColliderMesh>>,
}

/// The chunks that one viewer wants.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Area {
    first: IVec3,
    last: IVec3,
    needs: Needs,
}

impl Area {
    /// The chunks of the world that `region` reaches into.
    fn over(region: Aabb, needs: Needs, lattice: Lattice) -> Self {
        let inside = lattice.bounds().grown(-lattice.voxel_size());
        let [first, last] = [region.min, region.max].map(|corner| {
            lattice.chunk_at(Level::FINEST, corner.clamp(inside.min, inside.max)).index
        });
        Self { first, last, needs }
    }

    fn sites(self) -> impl Iterator<Item = Site> {
        let keys =
            indices_between(self.first, self.last).map(|at| ChunkKey::new(Level::FINEST, at));
        keys.map(move |key| (key, self.needs))
    }
}

#[derive(Debug, Default)]
pub(super) struct Nearby {
    areas: HashMap<ViewerId, Area>,
    entries: HashMap<Site, Entry>,
    /// Sites that may be waiting, each with how far from a viewer's middle it was found. The nearest
    /// is last.
    queue: Vec<(i32, Site)>,
    late: Vec<Site>,
    jobs: usize,
}

impl Nearby {
    /// Wants the chunks within `radius` chunks of `position` for a viewer, in place of its last ones.
    pub(super) fn follow(
        &mut self,
        id: ViewerId,
        (position, radius, needs): (DVec3, f64, Needs),
        lattice: Lattice,
        events: &mut Vec<TerrainEvent>,
    ) {
        let near =
            Aabb::between(position, position).grown(radius * lattice.chunk_size(Level::FINEST));
        let area @ Area { first, last, .. } = Area::over(near, needs, lattice);
        if self.areas.get(&id) == Some(&area) {
            return;
        }
        for site in area.sites() {
            let entry = self.entries.entry(site).or_default();
            entry.viewers += 1;
            if entry.viewers == 1 {
                self.queue.push(((2 * site.0.index - first - last).abs().max_element(), site));
            }
        }
        self.forget(id, events);
        self.areas.insert(id, area);
        self.queue.retain(|(_, site)| self.entries.contains_key(site));
        self.queue.sort_by_key(|&(distance, _)| -distance);
    }

    pub(super) fn forget(&mut self, id: ViewerId, events: &mut Vec<TerrainEvent>) {
        for site in self.areas.remove(&id).into_iter().flat_map(Area::sites) {
            let Some(entry) = self.entries.get_mut(&site) else { continue };
            entry.viewers -= 1;
            if entry.viewers == 0
                && self.entries.remove(&site).is_some_and(|it| it.collider.is_some())
            {
                events.push(TerrainEvent::Collider(site.0));
            }
        }
    }

    /// The sites for one more job, if there are any and it may start.
    pub(super) fn next_job(&mut self) -> Option<Vec<Site>> {
        let mut sites = Vec::new();
        while self.jobs < MAX_JOBS && sites.len() < SITES_PER_JOB {
            let Some((_, site)) = self.queue.pop() else { break };
            if let Some(entry) = self.entries.get_mut(&site).filter(|it| it.stage == Stage::Waiting)
            {
                entry.stage = Stage::Building;
                sites.push(site);
            }
        }
        self.jobs += usize::from(!sites.is_empty());
        Some(sites).filter(|sites| !sites.is_empty())
    }

    /// Takes in a job's sites. The colliders of those for which `is_stale` are built again.
    pub(super) fn finish_job(
        &mut self,
        sites: Vec<ReadySite>,
        is_stale: impl Fn(ChunkKey) -> bool,
        events: &mut Vec<TerrainEvent>,
    ) {
        self.jobs -= 1;
        for (site, collider) in sites {
            match self.entries.get_mut(&site).filter(|entry| entry.stage == Stage::Building) {
                Some(entry) if site.1 == Needs::Colliders && is_stale(site.0) => {
                    entry.stage = Stage::Late;
                    self.late.push(site);
                }
                Some(_) => self.put((site, collider), events),
                None => {}
            }
        }
    }

    /// Makes a site ready, if it is still wanted.
    pub(super) fn put(&mut self, (site, collider): ReadySite, events: &mut Vec<TerrainEvent>) {
        let Some(entry) = self.entries.get_mut(&site) else { return };
        entry.stage = Stage::Ready;
        if entry.collider != collider {
            entry.collider = collider;
            events.push(TerrainEvent::Collider(site.0));
        }
    }

    pub(super) fn has_late_sites(&self) -> bool {
        !self.late.is_empty()
    }

    /// The colliders for an edit job to build: those that are late, and those that it `reaches`.
    pub(super) fn take_stale(&mut self, reaches: impl Fn(ChunkKey) -> bool) -> Vec<Site> {
        let built = self.entries.iter().filter(|&(&(key, needs), entry)| {
            needs == Needs::Colliders && entry.stage == Stage::Ready && reaches(key)
        });
        built.map(|(&site, _)| site).chain(self.late.drain(..)).collect()
    }

    /// Whether all that a viewer wants is ready, or `None` if it is not one of these.
    pub(super) fn is_ready(&self, id: ViewerId) -> Option<bool> {
        let is_ready = |site| self.entries.get(&site).is_some_and(|it| it.stage == Stage::Ready);
        Some(self.areas.get(&id)?.sites().all(is_ready))
    }

    pub(super) fn has_colliders(&self, region: Aabb, lattice: Lattice) -> bool {
        let is_ready = |site| self.entries.get(&site).is_some_and(|it| it.stage == Stage::Ready);
        Area::over(region, Needs::Colliders, lattice).sites().all(is_ready)
    }

    pub(super) fn collider(&self, key: ChunkKey) -> Option<&Arc<ColliderMesh>> {
        self.entries.get(&(key, Needs::Colliders))?.collider.as_ref()
    }

    pub(super) fn colliders(&self) -> impl Iterator<Item = &Arc<ColliderMesh>> {
        self.entries.values().filter_map(|entry| entry.collider.as_ref())
    }
}

//! Which edits can change a chunk's light.

use terrella_sdf::store::{Summary, Tags};
use terrella_sdf::{Aabb, ChunkKey, Lattice, Level};

use super::beams::Beams;
use super::sky::RAY_MARGIN;
use super::{flood, water};
use crate::base::Datum;

/// Lamps light no coarser level.
const COARSEST_LAMPS: Level = Level(2);
/// Up to this level, many small edits may make a roof between them.
const COARSEST_SMALL_ROOFS: Level = Level(4);

/// What a world's light and water depend on, besides its samples.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Surroundings {
    pub(crate) lattice: Lattice,
    pub(crate) datum: Datum,
    pub(crate) sea_level: Option<f64>,
}

impl Surroundings {
    /// `region`, and all that can send light to it by flood fill on `level`.
    pub(super) fn within_flood(self, level: Level, region: Aabb) -> Aabb {
        region.grown(
            (f64::from(flood::reach(level)) + 1.0 + RAY_MARGIN) * self.lattice.cell_size(level),
        )
    }

    /// A test of whether some edits may have put a roof over `region`, as `level` has it.
    pub(super) fn roofs(self, level: Level, region: Aabb) -> impl Fn(&Summary) -> bool {
        let cell_size = self.lattice.cell_size(level);
        let beams = Beams::overhead(self.datum, region.grown(2.0 * cell_size));
        let least = if level <= COARSEST_SMALL_ROOFS { 0.0 } else { cell_size };
        move |edits| {
            edits.tags.intersects(Tags::MAKES_SOLID)
                && edits.width >= least
                && beams.overlaps(edits.bounds)
        }
    }

    /// A test of whether some edits may have put a lamp within reach of `region`.
    pub(super) fn lamps(self, level: Level, region: Aabb) -> impl Fn(&Summary) -> bool {
        let near = self.within_flood(level, region);
        move |edits| {
            level <= COARSEST_LAMPS
                && edits.tags.intersects(Tags::LAMP)
                && edits.bounds.overlaps(near)
        }
    }

    /// A box round the cells of chunk `key` on its own level or its parent's, and the groups that they are in.
    pub(super) fn cells_of(self, key: ChunkKey, level: Level) -> Aabb {
        self.lattice.chunk_bounds(key).grown(super::GROUP as f64 * self.lattice.cell_size(level))
    }

    /// Whether any of `region` may lie below the sea's level.
    fn is_low(self, region: Aabb) -> bool {
        let lowest = self
            .datum
            .radius()
            .map_or(region.min.y, |it| region.gap_to(glam::DVec3::ZERO).length() - it);
        self.sea_level.is_some_and(|level| lowest < level)
    }

    /// All that the light of chunk `key`, or of any chunk under it, could ever depend on.
    pub(crate) fn most_reach(self, key: ChunkKey) -> LightReach {
        let level = key.parent().level;
        let (near, size) =
            (self.within_flood(level, self.cells_of(key, level)), self.lattice.chunk_size(level));
        let searched = f64::from(water::reach_in_chunks(level) + 2) * size;
        LightReach {
            beams: vec![Beams::new(self.datum, near, size, [f64::INFINITY; 5])],
            water: self.is_low(near).then(|| (near.grown(searched), self.margin_for(level))),
            is_shaded: true,
            is_built_on: false,
        }
    }

    /// Whether any kind of edit in these bounds may change the light of chunk `key`, which has had this `reach`.
    pub(crate) fn may_relight(self, key: ChunkKey, reach: Option<&LightReach>, edit: Aabb) -> bool {
        let level = key.parent().level;
        let region = self.cells_of(key, level);
        Beams::overhead(self.datum, region.grown(2.0 * self.lattice.cell_size(level)))
            .overlaps(edit)
            || self.within_flood(level, region).overlaps(edit)
            || reach.is_some_and(|reach| reach.overlaps(self, edit))
    }

    /// How far outside a pool an edit can change it, in metres.
    pub(super) fn margin_for(self, level: Level) -> f64 {
        RAY_MARGIN * self.lattice.cell_size(level)
    }

    /// A test of whether some edits may change the light of chunk `key`, which has had this `reach`. With
    /// `digs_only_open`, an edit that only makes air has left no new solid anywhere.
    pub(crate) fn relights(
        self,
        key: ChunkKey,
        reach: Option<&LightReach>,
        digs_only_open: bool,
    ) -> impl Fn(&Summary) -> bool {
        let tests = [key.level, key.parent().level].map(|level| {
            let region = self.cells_of(key, level);
            (self.roofs(level, region), self.lamps(level, region))
        });
        move |edits| {
            // What has the whole sky and no lamp can get no brighter.
            let only_brightens =
                digs_only_open && !edits.tags.intersects(Tags::MAKES_SOLID | Tags::PAINTS);
            let is_reached = |reach: &LightReach| match only_brightens && !reach.is_shaded {
                true => reach.overlaps_water(self, edits.bounds),
                false => reach.overlaps(self, edits.bounds),
            };
            tests.iter().any(|(roofs, lamps)| roofs(edits) || lamps(edits))
                || reach.is_some_and(is_reached)
        }
    }
}

/// The space that a chunk's light was worked out from.
#[derive(Debug, Default)]
pub(crate) struct LightReach {
    pub(super) beams: Vec<Beams>,
    /// The chunks that were searched for the sea, and a margin round them.
    pub(super) water: Option<(Aabb, f64)>,
    /// Whether any of it lacks some of the sky, or is near a lamp.
    pub(super) is_shaded: bool,
    /// Whether edits may shade or light its untouched ground, and so the props on it.
    pub(crate) is_built_on: bool,
}

impl LightReach {
    pub(crate) fn overlaps(&self, surroundings: Surroundings, edit: Aabb) -> bool {
        self.beams.iter().any(|beams| beams.overlaps(edit))
            || self.overlaps_water(surroundings, edit)
    }

    fn overlaps_water(&self, surroundings: Surroundings, edit: Aabb) -> bool {
        self.water.is_some_and(|(region, margin)| {
            region.overlaps(edit.grown(margin)) && surroundings.is_low(edit.grown(margin))
        })
    }
}

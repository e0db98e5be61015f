//! Lists the sites of a mesh in either style, and gives it their light.

use glam::IVec3;
use terrella_meshing::{Blocks, PackedVertex, SmoothMesh};
use terrella_sdf::{Brick, CHUNK_CELLS, ChunkKey, Level, Volume};

use crate::material::Materials;
use crate::terrain::filter::Downsampler;
use crate::terrain::light::{Layer, LightReach, Lighter, Lit, Site};

/// The corner of a block counts as buried from this many cells down. The ground may cross any part of its cell.
const BURIED_CORNER: f64 = 1.25;

/// A chunk that is being lit.
pub(super) struct Lighting<'a> {
    pub(super) lighter: &'a Lighter,
    pub(super) ground: (&'a Volume, &'a Materials, &'a Downsampler),
    pub(super) key: ChunkKey,
    /// Its downsampled brick, and its parent's.
    pub(super) bricks: [&'a Brick; 2],
}

impl Lighting<'_> {
    fn in_parent(&self) -> IVec3 {
        self.key.octant() * (CHUNK_CELLS / 2)
    }

    fn is_near_edits(&self) -> bool {
        self.lighter.is_near_edits(self.ground.0, self.key, self.bricks)
    }

    fn light(&self, sites: &[Vec<Site>; 2], is_near_edits: bool) -> Option<Lit> {
        let keys = [self.key, self.key.parent()];
        let layers =
            [0, 1].map(|at| Layer { key: keys[at], brick: self.bricks[at], sites: &sites[at] });
        (is_near_edits || sites.iter().flatten().any(|site| site.is_buried))
            .then(|| self.lighter.light(self.ground, layers))?
    }

    pub(super) fn smooth(&self, mesh: &mut SmoothMesh) -> Option<LightReach> {
        let (vertices, is_near_edits) = (mesh.vertices().iter(), self.is_near_edits());
        let is_buried =
            || vertices.clone().any(|it| it.own().is_buried() || it.parent().is_buried());
        if !(is_near_edits || self.ground.0.has_hollows(self.key.level) && is_buried()) {
            return None;
        }
        let site = |vertex: PackedVertex, origin: IVec3| Site {
            cell: origin + vertex.cell(),
            within: Some((vertex.position() - (vertex.cell() - 1).as_dvec3()).as_vec3()),
            is_buried: vertex.is_buried(),
        };
        let own = vertices.clone().map(|it| site(it.own(), IVec3::ZERO));
        let parents = vertices.map(|it| site(it.parent(), self.in_parent()));
        let Lit { light, reach, .. } =
            self.light(&[own.collect(), parents.collect()], is_near_edits)?;
        mesh.set_light(light);
        Some(reach)
    }

    pub(super) fn blocky(&self, blocks: &mut Blocks, parent: &Blocks) -> Option<LightReach> {
        let is_near_edits = self.is_near_edits();
        if !(is_near_edits || self.ground.0.has_hollows(self.key.level)) {
            return None;
        }
        let corners = blocks.corners(self.key, parent);
        let parents: Vec<_> =
            corners.iter().map(|&corner| self.in_parent() + ((corner + 1) >> 1)).collect();
        let sites = [
            self.sites(self.key, self.bricks[0], &corners),
            self.sites(self.key.parent(), self.bricks[1], &parents),
        ];
        let Lit { light, reach, lamps } = self.light(&sites, is_near_edits)?;
        blocks.set_corner_light(&corners, light);
        if self.key.level == Level::FINEST {
            lamps.into_iter().for_each(|(block, light)| blocks.set_light(block, light));
        }
        Some(reach)
    }

    /// The sites of the `corners` of blocks in chunk `key`.
    fn sites(&self, key: ChunkKey, brick: &Brick, corners: &[IVec3]) -> Vec<Site> {
        let (volume, cell_size) = (self.ground.0, self.ground.0.lattice().cell_size(key.level));
        let mut is_buried = vec![false; Brick::LEN];
        if volume.has_hollows(key.level) || brick.is_marked() {
            let mut is_listed = is_buried.clone();
            let mut cells = corners.to_vec();
            cells.retain(|&cell| {
                let is_reshaped =
                    || Brick::indices(cell - 1, cell).any(|at| brick.mark(at).is_reshaped());
                !std::mem::replace(&mut is_listed[Brick::offset(cell)], true)
                    && (volume.has_hollows(key.level) || is_reshaped())
            });
            let middle = |&cell: &IVec3| ((key.first_sample() + cell).as_dvec3() - 0.5) * cell_size;
            let middles: Vec<_> = cells.iter().map(middle).collect();
            for (cell, depth) in cells.into_iter().zip(volume.at_level(key.level).depths(&middles))
            {
                is_buried[Brick::offset(cell)] = depth > BURIED_CORNER * cell_size;
            }
        }
        corners
            .iter()
            .map(|&cell| Site { cell, within: None, is_buried: is_buried[Brick::offset(cell)] })
            .collect()
    }
}

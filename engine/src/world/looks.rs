//! What the vertices of a mesh are made of, and their colours.

use glam::{DVec3, Vec3};
use terrella_meshing::{BlockMesh, ChunkMesh, PackedVertex, SmoothMesh};
use terrella_sdf::{ChunkKey, Level, MaterialId, Volume};

use super::World;
use super::generator::Scenery;
use crate::base::Datum;
use crate::material::{Materials, Site, Wetness};

/// What the surface is like at a vertex.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Look {
    /// Its material, whether an edit or nature put that there.
    pub material: MaterialId,
    /// In sRGB: the material's colour, or the colour map's.
    pub color: [u8; 3],
    /// The metres of sea, lake or river over the ground. It is negative on land, and passes through 0 at a shore.
    pub water: f32,
}

impl Look {
    /// The look a `share` of the way to `other`. Its material is that of the nearer.
    pub(crate) fn towards(self, other: Self, share: f32) -> Self {
        let mix = |from: f32, to: f32| from + (to - from) * share.min(1.0);
        Self {
            material: if share < 0.5 { self.material } else { other.material },
            color: [0, 1, 2]
                .map(|at| mix(self.color[at].into(), other.color[at].into()).round() as u8),
            water: mix(self.water, other.water),
        }
    }
}

/// Finds the looks of points on the surface of one level.
#[derive(Clone, Copy)]
pub(crate) struct Painter<'a> {
    pub(crate) volume: &'a Volume,
    pub(crate) datum: Datum,
    pub(crate) materials: &'a Materials,
    pub(crate) scenery: &'a Scenery,
    pub(crate) level: Level,
}

impl World {
    pub(crate) fn painter(&self, level: Level) -> Painter<'_> {
        let Self { volume, materials, scenery, .. } = self;
        Painter { volume, datum: self.datum, materials, scenery, level }
    }
}

impl Painter<'_> {
    /// The look at each of `positions`, given its normal, and its material if an edit or a block has one.
    pub(crate) fn looks(
        self,
        positions: &[DVec3],
        normals: &[Vec3],
        paints: &[Option<MaterialId>],
    ) -> Vec<Look> {
        let Self { datum, materials, scenery, level, .. } = self;
        let volume = self.volume.at_level(level);
        let cell_size = volume.lattice().cell_size(level);
        let look = |(at, (depth, wetness)): (usize, (f64, Wetness))| {
            let (point, normal) = (positions[at], normals[at].as_dvec3());
            let (meshed, ground) = (datum.height(point), datum.height(point) + depth);
            // A vertex can be off the true ground by up to a cell, so one that is less deep than
            // that counts as on the surface.
            let site = match depth < cell_size {
                true => Site { point, height: ground, normal, depth: 0.0, wetness },
                false => Site { point, height: meshed, normal, depth, wetness },
            };
            let material = paints[at].unwrap_or_else(|| materials.natural(datum, site));
            let colors =
                scenery.colors.as_ref().filter(|_| materials[material].covers_the_surface());
            let color = colors.and_then(|it| it.at(point)).unwrap_or(materials[material].color);

            // The corner of a block can be off by the diagonal of a cell.
            let is_on_ground = depth.abs() < 2.0 * cell_size;
            let inland = if is_on_ground { wetness.water } else { Wetness::UNERODED.water };
            let height = if is_on_ground { ground } else { meshed };
            let water = match (&scenery.sea, volume.land()) {
                (Some(sea), Some(_)) => inland.max(sea.level - height),
                (Some(sea), None) => sea.level - height,
                (None, _) => inland,
            };
            Look { material, color, water: water as f32 }
        };
        volume
            .depths(positions)
            .zip(Wetness::under(&volume, positions))
            .enumerate()
            .map(look)
            .collect()
    }

    /// See [`Terrain::looks`](crate::Terrain::looks). The painter's level must be that of `key`.
    pub(crate) fn of_mesh(self, key: ChunkKey, mesh: &ChunkMesh) -> Vec<[Look; 2]> {
        let smooth = mesh.smooth().map(|mesh| self.of_vertices(key, mesh));
        smooth.or_else(|| Some(self.of_corners(key, mesh.blocky()?))).unwrap_or_default()
    }

    fn of_vertices(self, key: ChunkKey, mesh: &SmoothMesh) -> Vec<[Look; 2]> {
        let cell_size = self.volume.lattice().cell_size(key.level);
        let [own, parent] = [0, 1].map(|end: u8| {
            let packed: Vec<PackedVertex> = mesh
                .vertices()
                .iter()
                .map(|it| [it.own(), it.parent()][usize::from(end)])
                .collect();
            let position = |it: &PackedVertex| {
                (key.first_sample().as_dvec3() + it.position() * f64::from(1 + end)) * cell_size
            };
            let positions: Vec<_> = packed.iter().map(position).collect();
            let normals: Vec<_> = packed.iter().map(|it| it.normal()).collect();
            let paints: Vec<_> =
                (0..packed.len()).map(|at| mesh.paints(at)[usize::from(end)]).collect();
            Self { level: Level(key.level.0 + end), ..self }.looks(&positions, &normals, &paints)
        });
        own.into_iter().zip(parent).map(Into::into).collect()
    }

    fn of_corners(self, key: ChunkKey, mesh: &BlockMesh) -> Vec<[Look; 2]> {
        let (cell_size, quads) = (self.volume.lattice().cell_size(key.level), mesh.quads());
        let corners = quads.iter().flat_map(|quad| quad.corners());
        let positions: Vec<_> =
            corners.map(|it| (key.first_sample() + it).as_dvec3() * cell_size).collect();
        let normals: Vec<_> = quads.iter().flat_map(|quad| [quad.normal().as_vec3(); 4]).collect();
        let paints: Vec<_> = (0..quads.len()).flat_map(|at| [mesh.material(at); 4]).collect();
        self.looks(&positions, &normals, &paints).into_iter().map(|look| [look; 2]).collect()
    }
}

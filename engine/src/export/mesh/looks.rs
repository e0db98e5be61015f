//! The colour of each point of an exported surface, and whether it is glass or glows.

use glam::{DVec3, Vec3};
use terrella_sdf::{Level, MaterialId};

use crate::base::{Finish, Swatch};
use crate::material::{Material, Site, Wetness};
use crate::world::World;

#[derive(Clone, Copy)]
pub(super) struct Painter<'a> {
    pub(super) world: &'a World,
    pub(super) materials: &'a [Material],
    pub(super) level: Level,
}

impl Painter<'_> {
    /// The look at each of `positions` in the world, given its normal, and its material if an edit or a block has one.
    pub(super) fn looks(
        self,
        positions: &[DVec3],
        normals: &[Vec3],
        paints: &[Option<MaterialId>],
    ) -> Vec<Swatch> {
        let Self { world, materials, level } = self;
        let (datum, cell_size) = (world.datum(), world.lattice().cell_size(level));
        let look = |(at, (depth, wetness)): (usize, (f64, Wetness))| {
            let (point, normal) = (positions[at], normals[at].as_dvec3());
            // A vertex can be off the true ground by up to a cell, so one that is less deep than
            // that counts as on the surface.
            let (height, depth) = if depth < cell_size {
                (datum.height(point) + depth, 0.0)
            } else {
                (datum.height(point), depth)
            };
            let natural = || {
                world.material_list().natural(datum, Site { point, height, normal, depth, wetness })
            };
            let material = &materials[paints[at].unwrap_or_else(natural).index()];
            let colors = world.scenery().colors.as_ref().filter(|_| material.covers_the_surface());
            let finish = match material {
                Material { light: [0, 0, 0], transparent: false, .. } => Finish::Plain,
                Material { light: [0, 0, 0], .. } => Finish::Glass,
                _ => Finish::Glow,
            };
            Swatch::new(
                colors.and_then(|colors| colors.at(point)).unwrap_or(material.color),
                finish,
            )
        };
        let volume = world.volume().at_level(level);
        volume
            .depths(positions)
            .zip(Wetness::under(&volume, positions))
            .enumerate()
            .map(look)
            .collect()
    }
}

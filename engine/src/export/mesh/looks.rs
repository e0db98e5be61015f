//! The colour of each point of an exported surface, and whether it is glass or glows.

use glam::{DVec3, Vec3};
use terrella_sdf::MaterialId;

use crate::base::{Finish, Swatch};
use crate::material::Material;
use crate::world::Look;
use crate::world::looks::Painter;

/// [`Painter::looks`], as a file holds them.
pub(super) fn swatches(
    painter: Painter<'_>,
    positions: &[DVec3],
    normals: &[Vec3],
    paints: &[Option<MaterialId>],
) -> Vec<Swatch> {
    let swatch = |Look { material, color, .. }| {
        let finish = match painter.materials[material] {
            Material { light: [0, 0, 0], transparent: false, .. } => Finish::Plain,
            Material { light: [0, 0, 0], .. } => Finish::Glass,
            _ => Finish::Glow,
        };
        Swatch::new(color, finish)
    };
    painter.looks(positions, normals, paints).into_iter().map(swatch).collect()
}

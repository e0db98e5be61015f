//! The light at the corners of faces. Corner `q` lies amid the blocks from `q − 1` to `q`, as vertex `q` of a
//! smooth mesh does amid those samples.

use glam::IVec3;
use terrella_sdf::{Brick, CHUNK_CELLS, ChunkKey};

use super::faces::Plane;
use super::grid::{Rows, set_bits};
use super::{BlockQuad, Blocks, Light};
use crate::axis::{Axis, Side};
use crate::light::{MeshLight, VertexLight};

const EDGE: usize = Brick::EDGE;

/// The light at some of a chunk's corners. The rest are under the open sky.
#[derive(Clone, Debug)]
pub(super) struct CornerLight {
    light: MeshLight,
    /// For each corner, its index in `light`. One past the end is open.
    sites: Box<[u16; Brick::LEN]>,
}

impl CornerLight {
    fn site(&self, corner: IVec3) -> usize {
        self.sites[Brick::offset(corner)].into()
    }

    /// Shades the faces of a plane across `axis`, and keeps those whose corners differ from merging. Faces that
    /// share corners, and are each lit evenly, have the same light.
    pub(super) fn grade(&self, (axis, at): (Axis, i32), plane: &mut Plane) {
        let [along_u, along_v] = axis.across().map(Axis::unit);
        plane.restyle(|[u, v], appearance| {
            let first = axis.unit() * at + along_u * u as i32 + along_v * v as i32;
            let lights = [IVec3::ZERO, along_u, along_v, along_u + along_v]
                .map(|step| self.light.at(self.site(first + step)));
            let shaded = appearance.in_shade(shade(lights[0]));
            if lights == [lights[0]; 4] { shaded } else { shaded.unmergeable((u ^ v) & 1 != 0) }
        });
    }

    pub(super) fn shade_at(&self, corner: IVec3) -> u8 {
        shade(self.light.at(self.site(corner)))
    }

    pub(super) fn of_quads(&self, quads: &[BlockQuad]) -> MeshLight {
        self.light
            .rearranged(quads.iter().flat_map(|quad| quad.full_corners().map(|it| self.site(it))))
    }
}

/// [`BlockQuad::shade`], for renderers that do not read the light.
fn shade(light: VertexLight) -> u8 {
    (Light::BRIGHTEST - light.light()[0].brightest_sky()) / 4
}

#[doc(hidden)]
impl Blocks {
    /// The corners of every face that chunk `key`'s mesh may have, given the blocks of its `parent`. One may be
    /// listed twice.
    pub fn corners(&self, key: ChunkKey, parent: &Self) -> Vec<IVec3> {
        let Rows { solid, opaque } = &*self.rows;
        let mut corners = Vec::new();
        for (y, z) in (0..=CHUNK_CELLS).flat_map(|z| (0..=CHUNK_CELLS).map(move |y| (y, z))) {
            let mixed = |bits: &[u64; EDGE * EDGE]| {
                let first = y as usize + EDGE * z as usize;
                let [a, b, c, d] = [0, 1, EDGE, EDGE + 1].map(|step| bits[first + step]);
                let (any, all) = (a | b | c | d, a & b & c & d);
                (any | any >> 1) & !(all & all >> 1) & ((2 << CHUNK_CELLS) - 1)
            };
            corners
                .extend(set_bits(mixed(solid) | mixed(opaque)).map(|x| IVec3::new(x as i32, y, z)));
        }
        for side in Side::all() {
            let [u, v] = side.axis.across().map(|axis| axis.unit() * 2);
            let crossings = super::ring(side, key, self, parent);
            corners.extend(
                crossings.flat_map(|it| [IVec3::ZERO, u, v, u + v].map(|step| it.corner + step)),
            );
        }
        corners.extend(self.transitions.iter().flat_map(|it| it.block_corners()));
        corners
    }

    /// Gives each of `corners` the light that has its index in `light`.
    pub fn set_corner_light(&mut self, corners: &[IVec3], light: MeshLight) {
        if light.is_empty() {
            return;
        }
        let mut sites = Box::new([u16::MAX; Brick::LEN]);
        for (&corner, site) in corners.iter().zip(0..u16::MAX) {
            sites[Brick::offset(corner)] = site;
        }
        self.corner_light = Some(CornerLight { light, sites });
    }
}

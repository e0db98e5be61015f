//! The triangular lattice that erosion runs on, over a globe or a plane.
//!
//! The lattice is covered by **charts**. Each is a rhombus of two triangular faces, with whole
//! coordinates at its vertices and axes 120° apart. A globe has ten, and a plane one.
//!
//! May use `field`.

mod icosahedron;
mod place;
mod seam;
mod surface;

use glam::IVec2;

pub(super) use place::{Place, Places, WHOLE_CELL};
pub(super) use seam::{Seam, Seams};
pub(super) use surface::Surface;

/// The steps to a vertex's six neighbours, in order round it.
pub(super) const STEPS: [IVec2; 6] = [
    IVec2::new(1, 0),
    IVec2::new(1, 1),
    IVec2::new(0, 1),
    IVec2::new(-1, 0),
    IVec2::new(-1, -1),
    IVec2::new(0, -1),
];

/// The cells along the side of a tile's core. A chart is a whole number of tiles wide.
pub(super) const CORE: i32 = 128;

/// The height of a triangle of the lattice, as a share of its side.
pub(super) const ROW_HEIGHT: f64 = 0.866_025_403_784_438_6;

/// Scrambles 32 bits. It is one to one.
#[inline(always)]
pub(super) fn hash(bits: i32) -> i32 {
    let bits = bits as u32;
    let bits = (bits ^ bits >> 16).wrapping_mul(0x21F0_AAAD);
    let bits = (bits ^ bits >> 15).wrapping_mul(0x735A_2D97);
    (bits ^ bits >> 15) as i32
}

/// One of the four bytes of `bits`, as a number from 0 to 1.
#[inline(always)]
pub(super) fn chance(bits: i32, byte: u32) -> f32 {
    ((bits >> (8 * byte) & 0xFF) as f32 + 0.5) / 256.0
}

//! What is kept for each vertex of the lattice.

use super::law::{Height, MOST_RUGGED};

/// It lies in a lake or the sea.
pub(crate) const WET: i32 = 1;
/// It lies on a valley floor, which later stages leave flat.
pub(crate) const FLOOR: i32 = 2;
/// It lies on a channel, which later stages keep. A channel's receiver is a channel too, or an
/// outlet.
pub(crate) const CHANNEL: i32 = 4;
/// It is a vertex of the stage before. This is set only between a halving and the first pass.
pub(crate) const KEPT: i32 = 8;

/// The steps of [`Vertex::bank`] in one cell.
pub(crate) const BANK_STEPS: i32 = 32;
/// The [`Vertex::bank`] of land that is far from any river.
pub(crate) const INLAND: i32 = -3 * BANK_STEPS;
/// The [`Vertex::ruggedness`] of land like the Alps.
pub(crate) const RUGGED: f32 = 32_768.0;
const _: () = assert!(MOST_RUGGED * RUGGED < u16::MAX as f32);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Vertex {
    /// The height that water runs on: that of a lake, the sea or a river, or else of the ground.
    pub(crate) level: Height,
    /// The height of the ground, under any water.
    pub(crate) ground: Height,
    /// Random bits that are the same in every tile and chart. They are all that it is known by.
    pub(crate) name: i32,
    /// The name of the neighbour that it drains to, or its own if there is none.
    pub(crate) receiver: i32,
    /// For a channel, its catchment as a [`ShortFloat`], weighted by rain. For any other vertex,
    /// how many drain through it.
    pub(crate) catchment: u16,
    /// How steep its channels are. See [`RUGGED`].
    pub(crate) ruggedness: u16,
    /// How far it is inside the bank of a river that has a bed. See [`BANK_STEPS`].
    pub(crate) bank: i16,
    /// The width of a river that has no bed yet, in 255ths of a cell.
    pub(crate) stream: u8,
    /// From 0 to 255.
    pub(crate) moisture: u8,
    /// Any of [`WET`], [`FLOOR`] and [`CHANNEL`].
    pub(crate) flags: u8,
}

impl Vertex {
    #[inline(always)]
    pub(crate) fn is(&self, flags: i32) -> bool {
        i32::from(self.flags) & flags != 0
    }

    /// The catchment in square metres if it is a channel, and otherwise 0.
    #[inline(always)]
    pub(crate) fn channel_catchment(&self) -> f32 {
        if self.is(CHANNEL) { ShortFloat::widen(self.catchment.into()) } else { 0.0 }
    }
}

/// The top 16 bits of a positive `f32`, which sort as it does.
pub(crate) struct ShortFloat;

impl ShortFloat {
    #[inline(always)]
    pub(crate) fn narrow(value: f32) -> i32 {
        (value.to_bits() >> 15) as i32
    }

    #[inline(always)]
    pub(crate) fn widen(bits: i32) -> f32 {
        f32::from_bits((bits as u32) << 15)
    }
}

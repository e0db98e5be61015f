use glam::IVec3;
use terrella_sdf::{Brick, CHUNK_CELLS, ChunkKey, InstructionSet, MaterialId};

use super::Light;
use super::corners::CornerLight;
use crate::axis::Side;
use crate::material_code;
use crate::nets::solid_rows;
use crate::rings::start_in_parent;
use crate::transition::Transition;

const EDGE: usize = Brick::EDGE;

/// Air, or a solid block of some material, which is opaque or transparent.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    bytemuck::Pod,
    bytemuck::Zeroable,
)]
#[repr(transparent)]
pub struct Block(u16);

impl Block {
    /// No block.
    pub const AIR: Self = Self(0);
    /// An opaque block whose material has not been looked up. Only blocks that may be visible need
    /// one; see [`Blocks::visible`].
    pub const UNRESOLVED: Self = Self(u16::MAX);
    /// Another name for [`Block::UNRESOLVED`].
    pub const UNNAMED: Self = Self::UNRESOLVED;
    /// The bits below this one hold the material's index plus one.
    const OPAQUE: u16 = 1 << 15;

    /// A solid block. Opaque ones sort above transparent ones, and those above air.
    pub fn new(material: MaterialId, opaque: bool) -> Self {
        Self(material_code::encode(Some(material)) | if opaque { Self::OPAQUE } else { 0 })
    }

    /// Whether it is anything but air.
    #[inline]
    pub fn is_solid(self) -> bool {
        self != Self::AIR
    }

    /// Whether it hides what is behind it.
    #[inline]
    pub fn is_opaque(self) -> bool {
        self.0 >= Self::OPAQUE
    }

    /// What it is made of, unless it is air or unresolved.
    pub fn material(self) -> Option<MaterialId> {
        material_code::decode(self.0 & !Self::OPAQUE)
    }

    /// The code of its material if a [`BlockByte`] has no room for that, and otherwise 0.
    #[inline]
    pub(super) fn outside_code(self) -> u16 {
        let code = material_code::encode(self.material());
        if material_code::fits_inline(code) { 0 } else { code }
    }

    #[inline]
    pub(super) fn to_byte(self) -> BlockByte {
        if self == Self::UNRESOLVED {
            return BlockByte::UNRESOLVED;
        }
        let opaque = if self.is_opaque() { BlockByte::OPAQUE } else { 0 };
        BlockByte(material_code::inline(self.0 & !Self::OPAQUE) | opaque)
    }
}

/// A block as quads hold it, and as the mesher scans it. It sorts as a [`Block`] does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(transparent)]
pub(super) struct BlockByte(pub(super) u8);

impl BlockByte {
    const AIR: Self = Self(0);
    const UNRESOLVED: Self = Self(u8::MAX);
    /// The bits below this one hold the code of the material, or of its stand-in.
    pub(super) const OPAQUE: u8 = 1 << 7;

    #[inline]
    pub(super) fn is_solid(self) -> bool {
        self != Self::AIR
    }

    /// The whole block, given its [`Block::outside_code`].
    #[inline]
    pub(super) fn with_code(self, outside_code: u16) -> Block {
        if self == Self::UNRESOLVED {
            return Block::UNRESOLVED;
        }
        let code = if outside_code == 0 { (self.0 & !Self::OPAQUE).into() } else { outside_code };
        Block(code | if self.0 >= Self::OPAQUE { Block::OPAQUE } else { 0 })
    }
}

/// A chunk's blocks and one more on every side, laid out as a [`Brick`] is.
#[derive(Clone, Debug)]
pub struct Blocks {
    pub(super) blocks: Box<[BlockByte; Brick::LEN]>,
    pub(super) rows: Box<Rows>,
    /// [`Block::outside_code`] for each block. `None` until one has such a code.
    pub(super) outside_codes: Option<Box<[u16; Brick::LEN]>>,
    /// The lamplight in each block. `None` if no lamp reaches the chunk.
    pub(super) light: Option<Box<[Light; Brick::LEN]>>,
    /// How much solid overhead covers each block, from 0 to 3. `None` if none is covered.
    pub(super) shade: Option<Box<[u8; Brick::LEN]>>,
    /// `None` if every corner is under the open sky.
    pub(super) corner_light: Option<CornerLight>,
    pub(super) transitions: Vec<Transition>,
}

/// One bit for each block, a row along X at a time.
#[derive(Clone, Debug)]
pub(super) struct Rows {
    pub(super) solid: [u64; EDGE * EDGE],
    pub(super) opaque: [u64; EDGE * EDGE],
}

impl Blocks {
    /// Air where `brick` has air, and [`Block::UNRESOLVED`] where it is solid.
    pub fn unresolved(brick: &Brick) -> Self {
        let mut blocks = Box::new([BlockByte::AIR; Brick::LEN]);
        for (block, sample) in blocks.iter_mut().zip(brick.samples()) {
            *block = if sample.is_solid() { BlockByte::UNRESOLVED } else { BlockByte::AIR };
        }
        let solid = solid_rows(brick, InstructionSet::default());
        Self {
            blocks,
            rows: Box::new(Rows { solid, opaque: solid }),
            outside_codes: None,
            light: None,
            shade: None,
            corner_light: None,
            transitions: Vec::new(),
        }
    }

    /// Another name for [`Blocks::unresolved`].
    pub fn unnamed(brick: &Brick) -> Self {
        Self::unresolved(brick)
    }

    /// The block at an index from −1 to 32.
    ///
    /// # Panics
    /// May panic if the index is outside the chunk and its border. So may the setters.
    #[inline]
    pub fn at(&self, local: IVec3) -> Block {
        let offset = Brick::offset(local);
        self.blocks[offset].with_code(self.outside_codes.as_ref().map_or(0, |codes| codes[offset]))
    }

    #[inline]
    pub(super) fn is_solid(&self, local: IVec3) -> bool {
        self.blocks[Brick::offset(local)].is_solid()
    }

    /// Replaces the block at an index from −1 to 32.
    #[inline]
    pub fn set(&mut self, local: IVec3, block: Block) {
        let (offset, code) = (Brick::offset(local), block.outside_code());
        self.blocks[offset] = block.to_byte();
        let Rows { solid, opaque } = &mut *self.rows;
        for (rows, is_set) in [(solid, block.is_solid()), (opaque, block.is_opaque())] {
            let (row, bit) = (&mut rows[offset / EDGE], offset % EDGE);
            *row = *row & !(1 << bit) | u64::from(is_set) << bit;
        }
        if code != 0 || self.outside_codes.is_some() {
            self.outside_codes.get_or_insert_with(|| Box::new([0; Brick::LEN]))[offset] = code;
        }
    }

    /// Sets the light at an index from −1 to 32, which falls on the faces round it.
    pub fn set_light(&mut self, local: IVec3, light: Light) {
        self.light.get_or_insert_with(|| Box::new([Light::DARK; Brick::LEN]))
            [Brick::offset(local)] = light;
    }

    /// Sets how much solid overhead covers the block at an index from −1 to 32: from 0, open sky,
    /// to 3.
    pub fn set_shade(&mut self, local: IVec3, shade: u8) {
        self.shade.get_or_insert_with(|| Box::new([0; Brick::LEN]))[Brick::offset(local)] = shade;
    }

    /// Says which blocks a filter has made to differ from the parent's.
    #[doc(hidden)]
    pub fn set_transitions(&mut self, transitions: Vec<Transition>) {
        self.transitions = transitions;
    }

    /// The block at an index from −1 to 32, and its shade.
    pub(super) fn with_shade(&self, local: IVec3) -> (Block, u8) {
        (self.at(local), self.shade.as_ref().map_or(0, |shade| shade[Brick::offset(local)]))
    }

    /// The indices of the blocks that chunk `key`'s mesh may show: its own, and then those of
    /// `parent` that its rings show. An index may be listed twice.
    pub fn visible(&self, key: ChunkKey, parent: &Self) -> [Vec<IVec3>; 2] {
        let (mut own, mut nodes) = (Vec::new(), Vec::new());
        let Rows { solid, opaque } = &*self.rows;
        let row = |y: i32, z: i32| {
            opaque[Brick::offset(
                IVec3::new(0, y, z).clamp(IVec3::NEG_ONE, IVec3::splat(CHUNK_CELLS)),
            ) / EDGE]
        };
        for (y, z) in (-1..CHUNK_CELLS).flat_map(|z| (-1..CHUNK_CELLS).map(move |y| (y, z))) {
            let here = row(y, z);
            let buried = (here << 1 | 1)
                & (here >> 1 | 1 << (EDGE - 1))
                & row(y - 1, z)
                & row(y + 1, z)
                & row(y, z - 1)
                & row(y, z + 1);
            let exposed = solid[Brick::offset(IVec3::new(0, y, z)) / EDGE] & !buried;
            own.extend(set_bits(exposed).map(|bit| IVec3::new(bit as i32 - 1, y, z)));
        }
        for crossing in Side::all().flat_map(|side| super::ring(side, key, self, parent)) {
            if crossing.own_is_solid { own.push(crossing.own) } else { nodes.push(crossing.node) }
        }
        for &Transition { sample, appears } in &self.transitions {
            if appears {
                nodes.push(start_in_parent(key) + sample / 2);
            } else {
                own.extend(
                    Side::all()
                        .map(|side| sample + side.outward())
                        .chain([sample])
                        .filter(|&it| self.is_solid(it)),
                );
            }
        }
        [own, nodes]
    }
}

/// The places of the bits that are set, lowest first.
#[inline]
pub(super) fn set_bits(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (bits != 0).then(|| bits.trailing_zeros() as usize)?;
        bits &= bits - 1;
        Some(bit)
    })
}

//! The samples that light and water pass through, a chunk at a time.

use std::cell::RefCell;
use std::sync::Arc;

use glam::IVec3;
use hashbrown::HashMap;
use terrella_meshing::Light;
use terrella_sdf::store::Tags;
use terrella_sdf::{Brick, CHUNK_CELLS, ChunkKey, Occupancy, Volume, indices_between};

use super::bits::{Bits, row_of};
use crate::base::Datum;
use crate::material::Materials;
use crate::terrain::filter::Downsampler;
use crate::terrain::memo::Memo;

/// One chunk's samples, as they are drawn.
pub(super) struct Masks {
    /// Those that are air or glass.
    pub(super) clear: Bits,
    glass: Option<Box<Bits>>,
    pub(super) lamps: Vec<(IVec3, Light)>,
    /// Those that an edit has reshaped, if any edit has added solid to the chunk.
    pub(super) built: Option<Box<Bits>>,
}

impl Masks {
    fn plain(clear: Bits) -> Self {
        Self { clear, glass: None, lamps: Vec::new(), built: None }
    }

    pub(super) fn air(&self) -> Bits {
        self.clear.without(self.glass.as_deref().unwrap_or(&Bits::NONE))
    }
}

/// A volume, as the job that lights one chunk reads it.
pub(super) struct Source<'a> {
    pub(super) volume: &'a Volume,
    pub(super) datum: Datum,
    pub(super) materials: &'a Materials,
    pub(super) downsampler: &'a Downsampler,
    pub(super) memo: &'a Memo<Masks>,
    /// The downsampled bricks that the job already has.
    pub(super) at_hand: [(ChunkKey, &'a Brick); 2],
    pub(super) known: RefCell<HashMap<ChunkKey, Arc<Masks>>>,
}

impl Source<'_> {
    pub(super) fn masks(&self, key: ChunkKey) -> Arc<Masks> {
        let find = || self.memo.of_brick(self.volume, key, || self.read(key));
        self.known.borrow_mut().entry(key).or_insert_with(find).clone()
    }

    fn has_edits(&self, key: ChunkKey, tags: Tags) -> bool {
        let lattice = self.volume.lattice();
        let region = lattice.chunk_bounds(key).grown(lattice.cell_size(key.level));
        self.volume.revision().newest_in(region, 0, tags).next().is_some()
    }

    fn read(&self, key: ChunkKey) -> Masks {
        if let Some((_, brick)) = self.at_hand.iter().find(|(other, _)| *other == key) {
            return self.of_brick(key, brick);
        }
        match self.volume.occupancy(key) {
            // The air may be inside a building.
            Occupancy::Air if !self.has_edits(key, Tags::MAKES_SOLID) => Masks::plain(Bits::ALL),
            Occupancy::Solid if !self.has_edits(key, Tags::GLASS | Tags::LAMP) => {
                Masks::plain(Bits::NONE)
            }
            _ => {
                let brick = self.volume.cached_brick(key);
                self.of_brick(
                    key,
                    &self.downsampler.apply(self.volume, self.materials, key, &brick),
                )
            }
        }
    }

    fn of_brick(&self, key: ChunkKey, brick: &Brick) -> Masks {
        let mut masks = Masks::plain(Bits::air_in(brick));
        if brick.is_marked() && self.has_edits(key, Tags::MAKES_SOLID) {
            masks.built = Some(Box::new(Bits::of_brick(|at| brick.mark(at).is_reshaped())));
        }
        if !(brick.is_marked() && self.has_edits(key, Tags::GLASS | Tags::LAMP)) {
            return masks;
        }
        indices_between(IVec3::ZERO, IVec3::splat(CHUNK_CELLS - 1)).for_each(|at| {
            let Some(paint) = brick.mark(at).paint().filter(|_| brick.at(at).is_solid()) else {
                return;
            };
            let material = &self.materials[paint];
            if material.transparent {
                masks.glass.get_or_insert_with(|| Box::new(Bits::NONE)).0[row_of(at)] |= 1 << at.x;
                masks.clear.0[row_of(at)] |= 1 << at.x;
            }
            if material.light != [0; 3] {
                masks.lamps.push((at, Light::new(material.light)));
            }
        });
        masks
    }
}

//! Finds the pieces that an edit has cut free.
//!
//! From each solid sample beside one that the edit removed, a flood fill heads downwards. It has found ground once
//! it is too wide to be a piece, or meets a fill that was. So it mostly ends after one thin column.

use glam::{DVec3, IVec3};
use hashbrown::HashMap;
use terrella_sdf::{
    Aabb, Brick, CHUNK_CELLS, ChunkKey, Level, Occupancy, Revision, Volume, indices_between,
};

use crate::base::Style;
use crate::terrain::tree::Tree;
use crate::world::World;
use crate::world::edit::Samples;

/// There is no search after an edit whose box has more chunks than this. A cube of 96 voxels never has.
const MOST_CHUNKS: usize = 64;

/// Bit `x` of row `y + 32 z` stands for sample `(x, y, z)` of a chunk.
type Rows = [u32; (CHUNK_CELLS * CHUNK_CELLS) as usize];

#[derive(Clone, Copy, PartialEq)]
enum State {
    Air,
    Unvisited,
    /// It is in the fill under way, or in a piece.
    Filled,
    Grounded,
}

pub(crate) struct Search<'a> {
    world: &'a World,
    /// Bricks that are already built, and the revision that they show.
    built: (&'a Tree, &'a Revision),
    /// The two bits of each sample's [`State`].
    states: HashMap<IVec3, Box<[Rows; 2]>>,
}

impl<'a> Search<'a> {
    pub(crate) fn new(world: &'a World, built: (&'a Tree, &'a Revision)) -> Self {
        Self { world, built, states: HashMap::new() }
    }

    /// The pieces that the world's last edit, which has these `bounds`, has cut free. `before` is without that edit.
    pub(crate) fn run(mut self, before: &Volume, bounds: Aabb) -> Vec<Samples> {
        let keys: Vec<_> =
            before.lattice().chunks_in(Level::FINEST, bounds).take(MOST_CHUNKS + 1).collect();
        if keys.len() > MOST_CHUNKS {
            return Vec::new();
        }
        let (steps, mut pieces) = (self.steps(bounds.center()), Vec::new());
        for key in keys {
            let [was, is] = [before, self.world.volume()].map(|volume| self.solids(volume, key));
            self.states.entry(key.index).or_insert_with(|| Box::new([is, [0; _]]));
            for removed in outermost(&std::array::from_fn(|row| was[row] & !is[row])) {
                for seed in steps.iter().map(|step| key.first_sample() + removed + step) {
                    if self.state(seed) == State::Unvisited {
                        pieces.extend(self.fill(seed, &steps));
                    }
                }
            }
        }
        pieces
    }

    /// The steps to the samples that one is joined to, the most downward last. Blocks must share a face, but
    /// smooth solids that have a cell in common share its vertex.
    fn steps(&self, near: DVec3) -> Vec<IVec3> {
        let longest = if self.world.style() == Style::Blocky { 1 } else { 3 };
        let steps = indices_between(IVec3::NEG_ONE, IVec3::ONE);
        let mut steps: Vec<_> =
            steps.filter(|step| (1..=longest).contains(&step.length_squared())).collect();
        let fall = |step: &IVec3| -step.as_dvec3().normalize().dot(self.world.datum().up(near));
        steps.sort_by(|a, b| fall(a).total_cmp(&fall(b)));
        steps
    }

    /// The piece that `seed` is in, or `None` if it is joined to the ground.
    fn fill(&mut self, seed: IVec3, steps: &[IVec3]) -> Option<Samples> {
        let (mut filled, mut pending, mut ends) = (vec![seed], vec![seed], [seed; 2]);
        self.set(seed, State::Filled);
        let mut is_grounded = false;
        while !is_grounded && let Some(from) = pending.pop() {
            for to in steps.iter().map(|step| from + step) {
                match self.state(to) {
                    State::Air | State::Filled => {}
                    State::Grounded => is_grounded = true,
                    State::Unvisited => {
                        self.set(to, State::Filled);
                        filled.push(to);
                        pending.push(to);
                        ends = [ends[0].min(to), ends[1].max(to)];
                    }
                }
            }
            is_grounded |= (ends[1] - ends[0]).max_element() >= Samples::MOST_ACROSS;
        }
        let is_the_planet = self.world.datum().radius().is_some()
            && IVec3::ZERO.clamp(ends[0], ends[1]) == IVec3::ZERO;
        if is_grounded || is_the_planet {
            filled.drain(..).for_each(|sample| self.set(sample, State::Grounded));
        }
        Samples::new(&filled)
    }

    fn state(&mut self, sample: IVec3) -> State {
        let (key, (row, bit)) = (ChunkKey::owning(Level::FINEST, sample), place_of(sample));
        if !self.states.contains_key(&key.index) {
            self.states
                .insert(key.index, Box::new([self.solids(self.world.volume(), key), [0; _]]));
        }
        let [low, high] = self.states[&key.index].each_ref().map(|rows| rows[row] >> bit & 1);
        [State::Air, State::Unvisited, State::Filled, State::Grounded][(low | high << 1) as usize]
    }

    /// Sets the state of a sample that [`Search::state`] has been asked about.
    fn set(&mut self, sample: IVec3, state: State) {
        let (key, (row, bit)) = (ChunkKey::owning(Level::FINEST, sample), place_of(sample));
        for (rows, place) in
            self.states.get_mut(&key.index).into_iter().flat_map(|it| it.iter_mut()).zip(0..)
        {
            rows[row] = rows[row] & !(1 << bit) | (state as u32 >> place & 1) << bit;
        }
    }

    /// The solid samples of chunk `key` in `volume`.
    fn solids(&self, volume: &Volume, key: ChunkKey) -> Rows {
        let (tree, built_at) = self.built;
        let rows = |brick: &Brick| {
            std::array::from_fn(|row| {
                let samples =
                    &brick.samples()[Brick::offset(first_of(row))..][..CHUNK_CELLS as usize];
                samples
                    .iter()
                    .rev()
                    .fold(0, |bits, sample| bits << 1 | u32::from(sample.is_solid()))
            })
        };
        if let Some(node) = tree.surface(key) {
            let mut brick = node.brick.unpack();
            volume.update_brick(key, &mut brick, built_at);
            return rows(&brick);
        }
        let known =
            tree.get(key).map(|node| volume.update_occupancy(key, node.occupancy(), built_at));
        match known.unwrap_or_else(|| volume.occupancy(key)) {
            Occupancy::Air => [0; _],
            Occupancy::Solid => [u32::MAX; _],
            Occupancy::Mixed => rows(&volume.cached_brick(key)),
        }
    }
}

/// The row and the bit of a sample in its chunk.
fn place_of(sample: IVec3) -> (usize, i32) {
    let within = sample & (CHUNK_CELLS - 1);
    ((within.y + CHUNK_CELLS * within.z) as usize, within.x)
}

fn first_of(row: usize) -> IVec3 {
    IVec3::new(0, (row as i32).rem_euclid(CHUNK_CELLS), row as i32 / CHUNK_CELLS)
}

/// The samples of `rows` that are not wholly surrounded by others.
fn outermost(rows: &Rows) -> Vec<IVec3> {
    let mut samples = Vec::new();
    for (start, &bits) in (0..).map(first_of).zip(rows).filter(|(_, bits)| **bits != 0) {
        let around = indices_between(start - IVec3::new(0, 1, 1), start + IVec3::new(0, 1, 1));
        let is_inside = |at: IVec3| at & (CHUNK_CELLS - 1) == at;
        let all = around
            .fold(u32::MAX, |all, at| all & if is_inside(at) { rows[place_of(at).0] } else { 0 });
        let outer = bits & !(all & all << 1 & all >> 1);
        samples.extend((0..CHUNK_CELLS).filter(|x| outer >> x & 1 != 0).map(|x| start.with_x(x)));
    }
    samples
}

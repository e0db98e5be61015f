//! Which of a chunk's samples see the sky, in each of five directions.
//!
//! All the rays of one direction are traced together, as a plane of bits that moves a slice at a time along the
//! axis that they most nearly follow. They go on until they meet solid or leave the world, so a roof counts
//! however high it is. Bounds on the field let them leap through open air.

use glam::{DVec2, DVec3, IVec2, IVec3, Vec3Swizzles};
use hashbrown::HashMap;
use terrella_sdf::{Aabb, CHUNK_CELLS, ChunkKey};

use super::beams::Beams;
use super::bits::{Bits, SIDE};
use super::source::Source;

/// How far outside its rays an edit can change what they meet, in cells: their steps are rounded, and a filter may
/// move the surface.
pub(super) const RAY_MARGIN: f64 = 4.0;

pub(super) struct Sky {
    /// The samples that see the sky overhead, and then those that do not, but see it in each of the other
    /// directions. `None` stands for no sample.
    pub(super) lit: [Option<Box<Bits>>; 5],
    pub(super) beams: Beams,
}

impl Sky {
    /// Traces the rays that go straight up, and no others.
    pub(super) fn overhead(source: &Source<'_>, key: ChunkKey) -> Self {
        let (lattice, datum) = (source.volume.lattice(), source.datum);
        let from = lattice.chunk_bounds(key).grown(RAY_MARGIN * lattice.cell_size(key.level));
        let beams = Beams::new(datum, from, 0.0, [-1.0; 5]).aimed_as_at(datum, from.center());
        let mut sky = Self { lit: Default::default(), beams };
        sky.trace(source, key, 0, &source.masks(key).clear);
        sky
    }

    /// This sky, which has only the rays overhead, with the slanting ones too.
    pub(super) fn with_slants(&self, source: &Source<'_>, key: ChunkKey) -> Self {
        let starts = source.masks(key).clear.without(self.lit[0].as_deref().unwrap_or(&Bits::NONE));
        let mut sky = Self { lit: Default::default(), beams: self.beams };
        (1..5).for_each(|beam| sky.trace(source, key, beam, &starts));
        sky
    }

    fn trace(&mut self, source: &Source<'_>, key: ChunkKey, beam: usize, starts: &Bits) {
        // Even with no rays, a dig in the chunk itself can change the answer.
        self.beams.lengths[beam] = 0.0;
        if !starts.is_empty() {
            let (lit, length) = Rays::new(source, key, self.beams.directions[beam]).trace(starts);
            (self.lit[beam], self.beams.lengths[beam]) =
                ((!lit.is_empty()).then(|| Box::new(lit)), length);
        }
    }
}

/// A bit for each ray. Those that pass through the chunk are at most twice as many across as its samples.
type Plane = [u64; 2 * SIDE];

/// Parallel rays from one chunk. Their coordinates have Z swapped with the axis that they most nearly follow.
struct Rays<'a> {
    source: &'a Source<'a>,
    key: ChunkKey,
    axis: usize,
    /// How far they move along X and Y for each slice, and whether along +Z or −Z.
    slope: DVec2,
    step: i32,
    /// The sample of the plane's first bit, at the first slice.
    start: IVec3,
    /// The clear samples of the chunks that they have reached, or `None` if all are.
    clear: HashMap<IVec3, Option<Box<Bits>>>,
}

/// Swaps Z with `axis`.
fn swapped<T, V: From<[T; 3]> + Into<[T; 3]>>(vector: V, axis: usize) -> V {
    let mut parts = vector.into();
    parts.swap(axis, 2);
    parts.into()
}

impl<'a> Rays<'a> {
    fn new(source: &'a Source<'a>, key: ChunkKey, direction: DVec3) -> Self {
        let axis = direction.abs().max_position();
        let direction = swapped::<f64, _>(direction, axis);
        let (slope, step) = (direction.xy() / direction.z.abs(), direction.z.signum() as i32);
        let behind = IVec2::from(slope.cmpgt(DVec2::ZERO)) * CHUNK_CELLS;
        let start = swapped::<i32, _>(key.first_sample(), axis)
            + (-behind).extend(if step < 0 { CHUNK_CELLS - 1 } else { 0 });
        Self { source, key, axis, slope, step, start, clear: HashMap::new() }
    }

    /// The sample of the plane's first bit, after so many slices.
    fn origin(&self, slice: i32) -> IVec3 {
        self.start + (self.slope * f64::from(slice)).round().as_ivec2().extend(self.step * slice)
    }

    /// Those of `starts` from which a ray leaves the world, and how many metres any ray went.
    fn trace(mut self, starts: &Bits) -> (Bits, f64) {
        let (starts, first) =
            (starts.swapped(self.axis), swapped::<i32, _>(self.key.first_sample(), self.axis));
        let (mut alive, mut passed) = ([0; 2 * SIDE], Vec::with_capacity(SIDE));
        for slice in 0..CHUNK_CELLS {
            let at =
                (first - self.origin(slice)).with_z(self.origin(slice).z - first.z).as_usizevec3();
            for (rays, &row) in alive[at.y..].iter_mut().zip(&starts.0[SIDE * at.z..][..SIDE]) {
                *rays |= u64::from(row) << at.x;
            }
            if alive != [0; 2 * SIDE] {
                self.pass(&mut alive, slice);
            }
            passed.push((at, alive));
        }
        let slices = self.leave(&mut alive);

        let mut lit = Bits::NONE;
        for (at, passed) in passed.into_iter().rev() {
            alive.iter_mut().zip(passed).for_each(|(rays, passed)| *rays &= passed);
            for (rays, row) in alive[at.y..].iter().zip(SIDE * at.z..SIDE * (at.z + 1)) {
                lit.0[row] = (rays >> at.x) as u32 & starts.0[row];
            }
        }
        let cell_size = self.source.volume.lattice().cell_size(self.key.level);
        (lit.swapped(self.axis), slices * cell_size * self.slope.extend(1.0).length())
    }

    /// Takes the rays on from the end of the chunk. Returns the slice at which the last one ends.
    fn leave(&mut self, alive: &mut Plane) -> f64 {
        let (volume, mut slice, mut leap) = (self.source.volume, CHUNK_CELLS, CHUNK_CELLS);
        let cell_size = volume.lattice().cell_size(self.key.level);
        loop {
            let Some([low, high]) = bounds_of(alive) else { return slice.into() };
            let plane_at = |slice: i32| {
                let corner =
                    |bit: IVec2| swapped::<i32, _>(self.origin(slice) + bit.extend(0), self.axis);
                Aabb::between(
                    corner(low).as_dvec3() * cell_size,
                    corner(high).as_dvec3() * cell_size,
                )
            };
            if !volume.lattice().bounds().overlaps(plane_at(slice)) {
                return f64::INFINITY;
            }
            let region =
                plane_at(slice).union(plane_at(slice + leap)).grown(RAY_MARGIN * cell_size);
            if volume.is_clear(self.key.level, region) {
                (slice, leap) = (slice + leap, (4 * leap).min(1 << 27));
            } else if leap > CHUNK_CELLS {
                leap /= 2;
            } else {
                for _ in 0..CHUNK_CELLS {
                    self.pass(alive, slice);
                    slice += 1;
                    if *alive == [0; 2 * SIDE] {
                        break;
                    }
                }
            }
        }
    }

    /// Stops the rays that meet solid in one slice. They move one axis at a time, so that none slips between
    /// two samples that touch at an edge.
    fn pass(&mut self, alive: &mut Plane, slice: i32) {
        let [here, next] = [slice, slice + 1].map(|slice| self.origin(slice));
        self.keep_clear(alive, here);
        if next.x != here.x {
            self.keep_clear(alive, here.with_x(next.x));
        }
        if next.y != here.y {
            self.keep_clear(alive, next.with_z(here.z));
        }
    }

    /// Keeps the rays whose samples are clear, if that of the first bit is `origin`.
    fn keep_clear(&mut self, alive: &mut Plane, origin: IVec3) {
        let (first, within) = (origin >> 5, (origin & (CHUNK_CELLS - 1)).as_usizevec3());
        for y in 0..3 {
            let rays =
                (SIDE * y).saturating_sub(within.y)..(SIDE * (y + 1) - within.y).min(2 * SIDE);
            let first_row = SIDE * within.z + rays.start + within.y - SIDE * y;
            let any = alive[rays.clone()].iter().fold(0, |any, rays| any | rays);
            for x in 0..3 {
                // Moves a row of this chunk to where its rays are.
                let shift = (SIDE * x) as i32 - within.x as i32;
                let (left, right) = (shift.clamp(0, 63), (-shift).max(0));
                let placed = |row: u32| u64::from(row) >> right << left;
                if shift >= 64 || any & placed(u32::MAX) == 0 {
                    continue;
                }
                if let Some(clear) = self.clear_in(first + IVec3::new(x as i32, y as i32, 0)) {
                    for (rays, &row) in alive[rays.clone()].iter_mut().zip(&clear.0[first_row..]) {
                        *rays &= !placed(!row);
                    }
                }
            }
        }
    }

    fn clear_in(&mut self, chunk: IVec3) -> Option<&Bits> {
        let Self { source, key, axis, .. } = *self;
        let read = || {
            let masks = source.masks(ChunkKey::new(key.level, swapped::<i32, _>(chunk, axis)));
            (masks.clear != Bits::ALL).then(|| Box::new(masks.clear.swapped(axis)))
        };
        self.clear.entry(chunk).or_insert_with(read).as_deref()
    }
}

/// The least and the greatest place of any ray in the plane.
fn bounds_of(alive: &Plane) -> Option<[IVec2; 2]> {
    let any = alive.iter().fold(0, |any, rays| any | rays);
    let first = alive.iter().position(|&rays| rays != 0)?;
    let last = alive.iter().rposition(|&rays| rays != 0)?;
    Some([
        IVec2::new(any.trailing_zeros() as i32, first as i32),
        IVec2::new(any.ilog2() as i32, last as i32),
    ])
}

//! Samples a mesh: whether each point is inside, how far it is from the surface, and its colour.

use glam::{DVec3, IVec3, Vec3, Vec3Swizzles};
use rayon::prelude::*;
use terrella_sdf::indices_between;

use super::{Voxels, orient};
use crate::base::Swatch;
use crate::base::triangle_tree::{Nearest, Tree, Triangle};
use crate::import::meshes::Part;

/// Distances are kept up to this many samples from the surface.
pub(crate) const BAND: i32 = 3;
/// Blocks of this many samples a side are decided at once, if they are far from the surface.
const BLOCK: i32 = 8;
/// The least winding number inside. Just behind a flat sheet, which encloses nothing, it is a half.
const INSIDE: f32 = 0.52;
/// A face that lies exactly on samples would leave them undecided, so winding numbers are taken this far aside.
const ASIDE: Vec3 = Vec3::new(0.0013, 0.0017, 0.0011);

/// Where a mesh lies among its samples.
#[derive(Clone, Copy)]
pub(crate) struct MeshFrame {
    /// The point of the file that is in the middle of the samples.
    pub(crate) middle: DVec3,
    pub(crate) samples_per_unit: f64,
    pub(crate) is_z_up: bool,
    pub(crate) size: IVec3,
}

impl MeshFrame {
    /// A vector of the file, with X east, Y north and Z up.
    pub(crate) fn turned(vector: DVec3, is_z_up: bool) -> DVec3 {
        if is_z_up { vector } else { DVec3::new(vector.x, -vector.z, vector.y) }
    }

    fn place(self, point: DVec3) -> Vec3 {
        let from_middle = Self::turned(point - self.middle, self.is_z_up) * self.samples_per_unit;
        (from_middle + (self.size - 1).as_dvec3() / 2.0).as_vec3()
    }
}

/// The voxels of `parts`, and how far each is from the surface, from 0 to 255 for [`BAND`] or more.
pub(crate) fn sample(parts: &[Part], frame: MeshFrame) -> (Voxels, Vec<u8>) {
    let corners = parts.iter().flat_map(|part| {
        part.triangles.iter().map(|it| it.map(|at| frame.place(part.positions[at as usize])))
    });
    let triangles =
        corners.zip(0..).map(|(corners, number)| Triangle { corners, number, is_flipped: false });
    let firsts = parts
        .iter()
        .scan(0, |count, part| Some(std::mem::replace(count, *count + part.triangles.len())));
    let sampler = Sampler {
        tree: Tree::new(orient::outwards(triangles.collect())),
        parts,
        firsts: firsts.collect(),
        has_color: parts.iter().any(Part::has_color),
        size: frame.size,
    };
    let (size, count) = (frame.size, frame.size.element_product() as usize);
    let (mut voxels, mut gaps) = (vec![0; count], vec![u8::MAX; count]);
    let slab = (size.x * size.y * BLOCK) as usize;
    let slabs = voxels.par_chunks_mut(slab).zip(gaps.par_chunks_mut(slab)).enumerate();
    let looks = slabs.flat_map_iter(|(number, (voxels, gaps))| {
        let mut slab = Slab { first: number * slab, voxels, gaps, looks: Vec::new() };
        for block in indices_between(IVec3::ZERO, ((size - 1) / BLOCK).with_z(0)) {
            let first = block.with_z(number as i32) * BLOCK;
            sampler.fill([first, (first + BLOCK - 1).min(size - 1)], &mut slab);
        }
        slab.looks.sort_unstable_by_key(|&(offset, _)| offset);
        slab.looks
    });
    let looks: Vec<_> = looks.collect();
    let mut voxels = Voxels { size, voxels, colors: Vec::new() };
    voxels.paint(&looks);
    deepen(&voxels, &mut gaps);
    (voxels, gaps)
}

struct Sampler<'a> {
    tree: Tree,
    parts: &'a [Part],
    /// The number of each part's first triangle.
    firsts: Vec<usize>,
    has_color: bool,
    size: IVec3,
}

/// Some whole layers of the samples, from the offset `first` on.
struct Slab<'a> {
    first: usize,
    voxels: &'a mut [u8],
    gaps: &'a mut [u8],
    looks: Vec<(u32, Swatch)>,
}

fn offset(size: IVec3, at: IVec3) -> usize {
    (at.x + size.x * (at.y + size.y * at.z)) as usize
}

impl Sampler<'_> {
    /// Whether `point` is inside, and whether that is so clear that it holds for all in sight of it nearby.
    fn side_of(&self, point: Vec3) -> (bool, bool) {
        let turns = self.tree.winding_number(point + ASIDE).abs();
        (turns >= INSIDE, !(0.1..0.9).contains(&turns))
    }

    fn fill(&self, [first, last]: [IVec3; 2], slab: &mut Slab<'_>) {
        let (middle, radius) =
            ((first + last).as_vec3() / 2.0, (last - first).as_vec3().length() / 2.0);
        let is_far = self.tree.nearest(middle, radius + BAND as f32).is_none();
        let whole = is_far.then(|| self.side_of(middle)).filter(|&(_, is_clear)| is_clear);
        if whole.is_some_and(|(is_inside, _)| !is_inside) {
            return;
        }
        // The latest samples whose side is clear, each with the radius of a ball round it that no triangle enters.
        let mut known = Vec::<(Vec3, f32, bool)>::new();
        for at in indices_between(first, last) {
            let (point, offset) = (at.as_vec3(), offset(self.size, at));
            if whole.is_some() {
                slab.voxels[offset - slab.first] = 1;
                continue;
            }
            let nearest = (!is_far).then(|| self.tree.nearest(point, BAND as f32)).flatten();
            let gap = nearest.as_ref().map_or(BAND as f32, |it| it.distance);
            let in_sight = known
                .iter()
                .rev()
                .take(32)
                .find(|&&(other, radius, _)| other.distance(point) + 0.01 < radius + gap);
            let is_inside = in_sight.map(|&(.., is_inside)| is_inside).unwrap_or_else(|| {
                let (is_inside, is_clear) = self.side_of(point);
                known.extend((is_clear && gap > 0.01).then_some((point, gap, is_inside)));
                is_inside
            });
            // The outermost samples are air, so that the surface closes even where the triangles do not.
            if is_inside && at.cmpgt(IVec3::ZERO).all() && at.cmplt(self.size - 1).all() {
                slab.voxels[offset - slab.first] = 1;
                slab.looks.extend(
                    nearest.filter(|_| self.has_color).map(|it| (offset as u32, self.look(&it))),
                );
            }
            slab.gaps[offset - slab.first] = packed(gap);
        }
    }

    fn look(&self, &Nearest { triangle, weights, .. }: &Nearest<'_>) -> Swatch {
        let number = triangle.number as usize;
        let part = self.firsts.partition_point(|&first| first <= number) - 1;
        self.parts[part].look(
            number - self.firsts[part],
            if triangle.is_flipped { weights.xzy() } else { weights },
        )
    }
}

fn packed(gap: f32) -> u8 {
    (gap * 255.0 / BAND as f32).round() as u8
}

/// Where parts overlap, a face that is buried makes the solid beside it seem shallow, which would dent the surface. The
/// air round a sample says about how deep it truly is.
fn deepen(Voxels { size, voxels, .. }: &Voxels, gaps: &mut [u8]) {
    const REACH: i32 = 2;
    /// The air's samples overstate a depth by less than this.
    const SLACK: f32 = 0.3;
    let layers = (0..size.z)
        .into_par_iter()
        .flat_map_iter(|z| indices_between(IVec3::Z * z, (size - 1).with_z(z)));
    let deeper = layers.filter_map(|at| {
        let here = offset(*size, at);
        if voxels[here] == 0 || gaps[here] > packed(1.0) {
            return None;
        }
        let around = indices_between((at - REACH).max(IVec3::ZERO), (at + REACH).min(size - 1));
        let air = around
            .map(|other| (other, offset(*size, other)))
            .filter(|&(_, there)| voxels[there] == 0);
        let depths = air.map(|(other, there)| {
            (other - at).as_vec3().length() - f32::from(gaps[there]) * BAND as f32 / 255.0
        });
        let depth = depths.fold(REACH as f32, f32::min);
        (packed(depth - SLACK) > gaps[here]).then(|| (here, packed(depth - SLACK / 3.0)))
    });
    for (offset, gap) in deeper.collect::<Vec<_>>() {
        gaps[offset] = gap;
    }
}

//! Turns triangles to face outwards. A winding number forgives holes and overlaps, but not faces that are flipped.

use glam::Vec3;
use hashbrown::HashMap;
use rayon::prelude::*;

use crate::base::triangle_tree::Triangle;

/// A shell is as good as closed if it has at most this many open edges for each triangle.
const MOST_OPEN: f32 = 0.2;
/// A hollow is looked for in only this many of the largest shells.
const MOST_HOSTS: usize = 64;

/// Triangles that are joined by edges, and all face the same way.
struct Shell {
    faces: Vec<u32>,
    /// Negative if it faces inwards. It is 0 if it is too open to tell.
    volume: f64,
    bounds: [Vec3; 2],
}

/// The triangles without those that add nothing, and facing the air.
pub(super) fn outwards(triangles: Vec<Triangle>) -> Vec<Triangle> {
    let (mut triangles, corners) = welded(triangles);
    let neighbours = neighbours(&corners);
    let mut is_flipped = vec![None; triangles.len()];
    let mut shells = Vec::new();
    for first in 0..triangles.len() {
        if is_flipped[first].is_none() {
            shells.push(grow(first as u32, &neighbours, &mut is_flipped, &mut triangles));
        }
    }
    // A closed shell that faces inwards is a hollow if it lies in another, and otherwise a mistake.
    shells.sort_by(|a, b| b.volume.abs().total_cmp(&a.volume.abs()));
    let mut hosts = Vec::<&Shell>::new();
    for shell in shells.iter().filter(|shell| shell.volume != 0.0) {
        let [low, high] = shell.bounds;
        let host = hosts
            .iter()
            .find(|host| host.bounds[0].cmplt(low).all() && high.cmplt(host.bounds[1]).all());
        if host.unwrap_or(&shell).volume < 0.0 {
            shell.faces.iter().for_each(|&face| triangles[face as usize].flip());
        }
        if host.is_none() && hosts.len() < MOST_HOSTS {
            hosts.push(shell);
        }
    }
    triangles
}

/// The triangles that have three different corners, and a number for each corner that is the same where they meet.
fn welded(mut triangles: Vec<Triangle>) -> (Vec<Triangle>, Vec<[u32; 3]>) {
    triangles.retain(|&Triangle { corners: [a, b, c], .. }| a != b && b != c && c != a);
    let mut numbers = HashMap::with_capacity(triangles.len() / 2);
    let mut number = |corner: Vec3| {
        let next = numbers.len() as u32;
        *numbers.entry((corner + 0.0).to_array().map(f32::to_bits)).or_insert(next)
    };
    let corners: Vec<_> =
        triangles.iter().map(|triangle| triangle.corners.map(&mut number)).collect();

    // A mesh that has every face twice, to be seen from both sides, would enclose nothing. Where only some are there
    // twice, two solids touch, and the pairs cancel as they should.
    let sorted = |(mut corners, face): ([u32; 3], usize)| {
        corners.sort_unstable();
        (corners, face as u32)
    };
    let mut faces: Vec<_> = corners.iter().copied().zip(0..).map(sorted).collect();
    faces.par_sort_unstable();
    faces.dedup_by_key(|(corners, _)| *corners);
    if faces.len() * 100 > triangles.len() * 51 {
        return (triangles, corners);
    }
    faces.iter().map(|&(_, face)| (triangles[face as usize], corners[face as usize])).unzip()
}

/// For each side of each face, the face beyond it if there is just one, and whether that faces the other way.
fn neighbours(corners: &[[u32; 3]]) -> Vec<[Option<(u32, bool)>; 3]> {
    let ends = |side: u32| {
        [side, side + 1].map(|at| corners[side as usize / 3][at.rem_euclid(3) as usize])
    };
    let key = |[from, to]: [u32; 2]| [from.min(to), from.max(to)];
    let mut sides: Vec<_> =
        (0..3 * corners.len() as u32).map(|side| (key(ends(side)), side)).collect();
    sides.par_sort_unstable();
    let mut neighbours = vec![[None; 3]; corners.len()];
    for edge in sides.chunk_by(|a, b| a.0 == b.0) {
        if let [(_, one), (_, other)] = *edge {
            let disagree = ends(one) == ends(other);
            neighbours.as_flattened_mut()[one as usize] = Some((other / 3, disagree));
            neighbours.as_flattened_mut()[other as usize] = Some((one / 3, disagree));
        }
    }
    neighbours
}

/// The shell that has face `first`. Its faces are turned the way that most of its area faces.
fn grow(
    first: u32,
    neighbours: &[[Option<(u32, bool)>; 3]],
    is_flipped: &mut [Option<bool>],
    triangles: &mut [Triangle],
) -> Shell {
    let (mut faces, mut done, mut open_edges, mut vote) = (vec![first], 0, 0, 0.0);
    is_flipped[first as usize] = Some(false);
    while let Some(&face) = faces.get(done) {
        let flip = is_flipped[face as usize] == Some(true);
        vote += f64::from(triangles[face as usize].area().length()) * if flip { -1.0 } else { 1.0 };
        for neighbour in neighbours[face as usize] {
            match neighbour {
                Some((next, disagrees)) if is_flipped[next as usize].is_none() => {
                    is_flipped[next as usize] = Some(flip != disagrees);
                    faces.push(next);
                }
                Some(_) => {}
                None => open_edges += 1,
            }
        }
        done += 1;
    }
    let mut bounds = [Vec3::MAX, Vec3::MIN];
    for &face in &faces {
        let triangle = &mut triangles[face as usize];
        if is_flipped[face as usize] != Some(vote < 0.0) {
            triangle.flip();
        }
        bounds =
            triangle.corners.iter().fold(bounds, |[low, high], &it| [low.min(it), high.max(it)]);
    }
    let middle = bounds[0].midpoint(bounds[1]);
    let cones = faces
        .iter()
        .map(|&face| &triangles[face as usize])
        .map(|it| f64::from((it.corners[0] - middle).dot(it.area())) / 3.0);
    let is_closed = open_edges as f32 <= MOST_OPEN * faces.len() as f32;
    Shell { volume: if is_closed { cones.sum() } else { 0.0 }, faces, bounds }
}

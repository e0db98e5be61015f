//! Where it rains. Air takes up water over the sea, and loses it as it travels inland: slowly with
//! the prevailing wind, quickly against it, and most of all over mountains.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use glam::DVec3;

use super::base::Base;
use super::graph::Graph;
use crate::erosion::mesh::Surface;
use crate::erosion::model::Erosion;
use crate::field::{BATCH, Field, Points};
use crate::noise::Noise;
use crate::simd::InstructionSet;

/// The moisture of a coast, and the eastward wind, at every 15° from the equator to a pole. Air
/// rises and rains at the equator and near 55°, and sinks dry near 25°.
const BELTS: [(f32, f32); 7] =
    [(1.05, -0.5), (0.62, -1.0), (0.33, 0.0), (0.78, 1.0), (0.8, 0.8), (0.55, -0.3), (0.4, 0.0)];
/// The latitude whose weather a flat world has, in degrees.
const FLAT_LATITUDE: f32 = 45.0;
/// Air that travels this share of a globe's chart with the wind keeps 37% of its water.
const DRYING: f32 = 0.9;
/// So does air that travels this many metres over a plane.
const DRYING_ON_A_PLANE: f32 = 3e6;
/// And air that climbs this many metres.
const DRYING_CLIMB: f32 = 7000.0;

/// The moisture at each vertex, from 0 to 1.
pub(super) fn of_land(
    erosion: &Erosion,
    surface: Surface,
    graph: &Graph,
    heights: &[f32],
    base: &Base,
) -> Vec<f32> {
    let belts: Vec<_> = graph.positions.iter().map(|&position| belt(surface, position)).collect();
    let per_link = match surface {
        Surface::Globe { cells, .. } => 1.0 / (DRYING * cells as f32),
        Surface::Plane { spacing, .. } => spacing as f32 / DRYING_ON_A_PLANE,
    };
    let loss = |from: usize, to: usize| {
        let (start, end) = (graph.positions[from], graph.positions[to]);
        let east = if surface.is_globe() { DVec3::Y.cross(start) } else { DVec3::X };
        let tailwind =
            belts[to].1 * (end - start).normalize_or_zero().dot(east.normalize_or_zero()) as f32;
        let climb = (heights[to] - heights[from].max(base.level)).max(0.0);
        per_link * (2.6 - 1.6 * tailwind) + climb / DRYING_CLIMB
    };

    let mut losses: Vec<_> =
        base.is_outlet.iter().map(|&is_outlet| if is_outlet { 0.0 } else { f32::MAX }).collect();
    let is_shore =
        |&at: &usize| losses[at] == 0.0 && graph.around(at).iter().any(|&near| losses[near] > 0.0);
    // The bits of a positive float sort as it does.
    let mut queue: BinaryHeap<_> =
        (0..graph.len()).filter(is_shore).map(|at| Reverse((0, at))).collect();
    while let Some(Reverse((bits, at))) = queue.pop() {
        if bits == losses[at].to_bits() {
            for near in graph.around(at).into_iter().filter(|&near| !base.is_outlet[near]) {
                let lost = losses[at] + loss(at, near);
                if lost < losses[near] {
                    losses[near] = lost;
                    queue.push(Reverse((lost.to_bits(), near)));
                }
            }
        }
    }

    let (losses, patches) = (graph.blurred(&losses), patches(erosion, surface, graph));
    let moisture = |at: usize| {
        let carried = 0.12 + 0.88 * libm::expf(-losses[at]);
        (erosion.rain as f32 * belts[at].0 * (carried + patches[at])).clamp(0.0, 1.0)
    };
    (0..graph.len()).map(moisture).collect()
}

/// The entry of [`BELTS`] at `position`, interpolated.
fn belt(surface: Surface, position: DVec3) -> (f32, f32) {
    let latitude = match surface {
        Surface::Globe { radius, .. } => {
            libm::asinf((position.y.abs() / radius).min(1.0) as f32).to_degrees()
        }
        Surface::Plane { .. } => FLAT_LATITUDE,
    };
    let index = ((latitude / 15.0) as usize).min(BELTS.len() - 2);
    let (low, high, along) = (BELTS[index], BELTS[index + 1], latitude / 15.0 - index as f32);
    (low.0 + (high.0 - low.0) * along, low.1 + (high.1 - low.1) * along)
}

/// Noise, so that the belts do not follow the parallels exactly.
fn patches(erosion: &Erosion, surface: Surface, graph: &Graph) -> Vec<f32> {
    let wavelength = surface.spacing() * f64::from(surface.cells()) / 4.0;
    let Ok(noise) = Noise::fbm(wavelength, 0.5, 4) else { return vec![0.0; graph.len()] };
    let noise = noise.with_seed(erosion.seed).fork(0x2A17);
    let values = graph.positions.chunks(BATCH).flat_map(|positions| {
        let points = Points::new(positions.iter().copied(), InstructionSet::default());
        noise.distances(&points).into_iter().take(positions.len())
    });
    values.map(|value| value as f32).collect()
}

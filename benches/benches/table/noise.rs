//! Eight octaves of 3D noise at every sample of a chunk, beside `simdnoise`.

use std::hint::black_box;

use glam::IVec3;
use simdnoise::NoiseBuilder;
use terrella_benches::best_times;
use terrella_sdf::{BATCH, Brick, Field, InstructionSet, Noise, Points};

use crate::Row;

const OCTAVES: u8 = 8;
/// The first octave's wavelength, in samples.
const WAVELENGTH: f64 = 256.0;

/// The peer makes a new buffer each time, so ours does too.
pub(crate) fn peer_noise(corner: IVec3, octaves: u8) -> Vec<f32> {
    let [x, y, z] = corner.as_vec3().to_array();
    let mut fbm = NoiseBuilder::fbm_3d_offset(x, Brick::EDGE, y, Brick::EDGE, z, Brick::EDGE);
    fbm.with_freq(1.0 / WAVELENGTH as f32)
        .with_octaves(octaves)
        .with_lacunarity(2.0)
        .with_gain(0.5)
        .generate()
        .0
}

fn our_noise(noise: &Noise, indices: &[IVec3], corner: IVec3) -> Vec<f32> {
    let (mut values, instructions) = (Vec::with_capacity(indices.len()), InstructionSet::default());
    for indices in indices.chunks(BATCH) {
        let points =
            Points::new(indices.iter().map(|&index| (corner + index).as_dvec3()), instructions);
        values.extend(noise.distances(&points)[..indices.len()].iter().map(|&value| value as f32));
    }
    values
}

/// Proportional to the mean difference between values that are `apart` samples apart in a row.
fn roughness(values: &[f32], apart: usize) -> f32 {
    let steps = values
        .chunks(Brick::EDGE)
        .flat_map(|row| row.iter().zip(&row[apart..]).map(|(a, b)| (a - b).abs()));
    steps.sum::<f32>() / (Brick::EDGE - apart) as f32
}

pub(crate) fn rows() -> Vec<Row> {
    let noise = Noise::fbm(WAVELENGTH, 1.0, OCTAVES.into()).expect("the settings are valid");
    let indices: Vec<_> = Brick::indices(IVec3::NEG_ONE, IVec3::MAX).collect();
    let corner = IVec3::new(1000, -300, 77);
    // The two patterns differ, so values cannot be compared. Check that there are as many, and that
    // coarse and fine detail are in about the same proportion.
    let [peer, ours] =
        [peer_noise(corner, OCTAVES), our_noise(&noise, &indices, corner)].map(|values| {
            assert_eq!(values.len(), Brick::LEN);
            roughness(&values, 8) / roughness(&values, 1)
        });
    assert!((0.6..1.6).contains(&(ours / peer)), "{ours} against {peer}");

    let [peer, ours] = best_times(
        200,
        [&mut || drop(black_box(peer_noise(black_box(corner), OCTAVES))), &mut || {
            drop(black_box(our_noise(&noise, &indices, black_box(corner))))
        }],
    )
    .map(|time| time.as_secs_f64() * 1e6);
    vec![Row::at_least("noise_ratio", 2.0, peer / ours, format!("{peer:.0}/{ours:.0} µs"))]
}

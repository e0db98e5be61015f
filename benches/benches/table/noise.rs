//! Eight octaves of 3D noise at every sample of a cube, beside `simdnoise` and FastNoise2.

use std::hint::black_box;

use glam::{DVec3, IVec3};
use simdnoise::NoiseBuilder;
use terrella_benches::best_times;
use terrella_sdf::{Field, InstructionSet, Noise, Points, indices_between};

use crate::Row;
use crate::fastnoise2::FastNoise2;

const OCTAVES: u8 = 8;
/// The first octave's wavelength, in samples.
const WAVELENGTH: f32 = 256.0;
/// Rows of this many samples fill whole vectors for everyone.
const EDGE: usize = 32;

/// `simdnoise` makes a new buffer each time, so the others do too.
pub(crate) fn simdnoise(
    corner: IVec3,
    [width, height, depth]: [usize; 3],
    octaves: u8,
) -> Vec<f32> {
    let [x, y, z] = corner.as_vec3().to_array();
    let mut fbm = NoiseBuilder::fbm_3d_offset(x, width, y, height, z, depth);
    fbm.with_freq(1.0 / WAVELENGTH)
        .with_octaves(octaves)
        .with_lacunarity(2.0)
        .with_gain(0.5)
        .generate()
        .0
}

/// Points go in blocks of 4³, as they do when a brick is sampled.
fn our_noise(noise: &Noise, corner: IVec3) -> Vec<f32> {
    let mut values = vec![0.0; EDGE.pow(3)];
    let mut points = Points::new([], InstructionSet::default());
    let steps: [[f64; 64]; 3] =
        [0, 2, 4].map(|shift| std::array::from_fn(|at| (at >> shift & 3) as f64));
    for block in indices_between(IVec3::ZERO, IVec3::splat(EDGE as i32 / 4 - 1)) {
        let (first, [x, y, z]) =
            ((corner + block * 4).as_dvec3(), block.to_array().map(|it| 4 * it as usize));
        points.refill(64, |at| first + DVec3::new(steps[0][at], steps[1][at], steps[2][at]));
        let batch = noise.distances(&points);
        for (row, found) in batch.as_chunks::<4>().0.iter().enumerate() {
            values[x + EDGE * (y + row % 4 + EDGE * (z + row / 4))..][..4]
                .copy_from_slice(&found.map(|it| it as f32));
        }
    }
    values
}

/// The ratio of coarse detail to fine: of the mean differences between values that are 8 and 1 apart in a row.
fn smoothness(values: &[f32]) -> f32 {
    assert_eq!(values.len(), EDGE.pow(3));
    let mean_step = |apart: usize| {
        let steps = values
            .chunks(EDGE)
            .flat_map(|row| row.iter().zip(&row[apart..]).map(|(a, b)| (a - b).abs()));
        steps.sum::<f32>() / (EDGE - apart) as f32
    };
    mean_step(8) / mean_step(1)
}

/// Each side fills cubes at eight places, because how many of our octaves have one cell in a block depends on the place.
fn row(key: &'static str, target: f64, peer: impl Fn(IVec3) -> Vec<f32>) -> Row {
    let noise = Noise::fbm(WAVELENGTH.into(), 1.0, OCTAVES.into()).expect("the settings are valid");
    let corners: [IVec3; 8] = std::array::from_fn(|at| {
        IVec3::new(1000, -300, 77) + IVec3::new(217, 131, -53) * at as i32
    });
    // The patterns differ, so values cannot be compared. Coarse and fine detail must be in about the same proportion.
    let proportion = smoothness(&our_noise(&noise, corners[0])) / smoothness(&peer(corners[0]));
    assert!((0.6..1.6).contains(&proportion), "{key}: {proportion}");

    let fill = |make: &dyn Fn(IVec3) -> Vec<f32>| {
        corners.iter().for_each(|&it| drop(black_box(make(black_box(it)))))
    };
    let [peer, ours] =
        best_times(60, [&mut || fill(&peer), &mut || fill(&|corner| our_noise(&noise, corner))])
            .map(|time| time.as_secs_f64() * 1e9 / (corners.len() * EDGE.pow(3)) as f64);
    Row::at_least(key, target, peer / ours, format!("{peer:.1}/{ours:.1} ns a sample"))
}

pub(crate) fn rows() -> Vec<Row> {
    let mut rows = vec![row("noise_ratio", 2.5, |corner| simdnoise(corner, [EDGE; 3], OCTAVES))];
    let Some(library) = FastNoise2::load() else {
        eprintln!(
            "FastNoise2 is left out. `scripts/bench` builds it, and it needs AVX2 or AVX-512."
        );
        return rows;
    };
    let against = |kind| {
        let fbm = library.fbm(kind, OCTAVES);
        let row = row("fastnoise2_ratio", 1.5, |corner| fbm(corner, EDGE, 1.0 / WAVELENGTH));
        Row { note: format!("{}, its {kind}", row.note), ..row }
    };
    rows.extend(
        ["Perlin", "Simplex"].map(against).into_iter().min_by(|a, b| a.value.total_cmp(&b.value)),
    );
    rows
}

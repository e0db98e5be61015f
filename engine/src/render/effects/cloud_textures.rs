//! The two textures that clouds are shaped by: billows that tile, and a planet's weather.

use ash::vk;
use glam::{DQuat, DVec2, DVec3, IVec3, Vec3};
use rayon::prelude::*;
use terrella_sdf::{BATCH, Field, FieldExt, InstructionSet, Noise, Points, indices_between};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::render::vulkan::{Image, ImageDesc, RenderError, Uploads};

const BILLOWS_SIZE: i32 = 64;
/// A multiple of [`BATCH`].
const WEATHER_SIZE: usize = 768;
const STORMS: i32 = 18;

/// Three numbers from 0 to 1.
fn random(cell: IVec3, seed: u64) -> Vec3 {
    let bits = xxh3_64_with_seed(bytemuck::bytes_of(&cell.to_array().map(i32::to_le)), seed);
    Vec3::from([0, 16, 32].map(|shift| f32::from((bits >> shift) as u16) / 65536.0))
}

/// Scales `values` so that a byte spans three standard deviations each way from their mean.
fn as_deviations(values: &[f32]) -> Vec<u8> {
    let mean_of = |map: &dyn Fn(f32) -> f32| {
        (values.iter().map(|&value| f64::from(map(value))).sum::<f64>() / values.len() as f64)
            as f32
    };
    let mean = mean_of(&|value| value);
    let deviation = mean_of(&|value| (value - mean).powi(2)).sqrt();
    values.iter().map(|value| (128.0 + (value - mean) / deviation * 255.0 / 6.0) as u8).collect()
}

/// Balls of several sizes, heaped on each other.
pub(super) fn billows(uploads: &mut Uploads<'_>) -> Result<Image, RenderError> {
    let octave = |&(cells, weight): &(i32, f32)| {
        let (width, mut heap) =
            (BILLOWS_SIZE as f32 / cells as f32, vec![0.0_f32; BILLOWS_SIZE.pow(3) as usize]);
        for cell in indices_between(IVec3::ZERO, IVec3::splat(cells - 1)) {
            let center = (cell.as_vec3() + random(cell, cells as u64)) * width;
            let height = weight * (0.55 + 0.45 * random(cell, 0).x);
            for at in indices_between((center - width).as_ivec3(), (center + width).as_ivec3()) {
                let wrapped =
                    (at & (BILLOWS_SIZE - 1)).dot(IVec3::new(1, BILLOWS_SIZE, BILLOWS_SIZE.pow(2)));
                let ball = height * (1.0 - at.as_vec3().distance_squared(center) / (width * width));
                heap[wrapped as usize] = heap[wrapped as usize].max(ball);
            }
        }
        heap
    };
    let octaves: Vec<_> = [(4, 1.0), (7, 0.7), (13, 0.42)].par_iter().map(octave).collect();
    let sums: Vec<_> =
        (0..octaves[0].len()).map(|at| octaves.iter().map(|heap| heap[at]).sum()).collect();
    let desc = ImageDesc::texture(vk::Format::R8_UNORM, [BILLOWS_SIZE as usize; 2]);
    uploads.texture(
        "cloud noise",
        ImageDesc { depth: BILLOWS_SIZE as u32, ..desc },
        &as_deviations(&sums),
    )
}

/// Noise that is drawn out along the parallels and wound up by storms. It is cloudier at the equator and
/// in the storms' latitudes, and clearer between them.
pub(super) fn weather(seed: u64, uploads: &mut Uploads<'_>) -> Result<Image, RenderError> {
    let noise = |wavelength, amplitude, octaves, stream| {
        let noise = Noise::fbm(wavelength, amplitude, octaves).and_then(|it| it.with_gain(0.78));
        noise
            .map(|it| it.with_seed(seed).fork(stream))
            .map_err(|it| RenderError::Memory(it.to_string()))
    };
    let bends = noise(0.3, 0.11, 2, 1)?;
    let fronts = noise(0.5, 1.0, 8, 0)?.warp([0, 1, 2].map(|axis| bends.clone().fork(axis)));
    let storms: Vec<_> = (0..STORMS).map(|number| Storm::new(number, seed)).collect();
    let batch = |batch: usize| {
        let ups = (batch * BATCH..).take(BATCH).map(|at| {
            unfold(
                DVec2::new((at % WEATHER_SIZE) as f64, (at / WEATHER_SIZE) as f64)
                    / (WEATHER_SIZE - 1) as f64,
            )
        });
        let ups: Vec<_> = ups.collect();
        let wound =
            ups.iter().map(|&up| storms.iter().fold(up, Storm::wind) * DVec3::new(1.0, 1.7, 1.0));
        let values = fronts.distances(&Points::new(wound, InstructionSet::default()));
        let belts = |up: DVec3| 0.13 * (7.0 * up.y.clamp(-1.0, 1.0).asin()).cos();
        ups.into_iter().zip(values).map(move |(up, value)| (value + belts(up)) as f32)
    };
    let values: Vec<_> =
        (0..WEATHER_SIZE.pow(2) / BATCH).into_par_iter().flat_map_iter(batch).collect();
    uploads.texture(
        "weather",
        ImageDesc::texture(vk::Format::R8_UNORM, [WEATHER_SIZE; 2]),
        &as_deviations(&values),
    )
}

/// The direction at a place of an octahedral map, from 0 to 1.
fn unfold(at: DVec2) -> DVec3 {
    let flat = 2.0 * at - 1.0;
    let y = 1.0 - flat.abs().element_sum();
    let flat = flat + flat.signum() * y.min(0.0);
    DVec3::new(flat.x, y, flat.y).normalize()
}

struct Storm {
    eye: DVec3,
    /// On a planet of radius 1.
    radius: f64,
}

impl Storm {
    fn new(number: i32, seed: u64) -> Self {
        let random = random(IVec3::X * number, seed).as_dvec3();
        let latitude = (0.35 + 0.75 * random.x) * if number & 1 == 0 { 1.0 } else { -1.0 };
        let longitude =
            std::f64::consts::TAU * (f64::from(number) + 2.0 * random.y) / f64::from(STORMS);
        let eye = DQuat::from_rotation_y(longitude) * DQuat::from_rotation_z(latitude) * DVec3::X;
        Self { eye, radius: 0.16 + 0.2 * random.z }
    }

    /// `up`, turned round the eye. The two hemispheres turn in opposite ways.
    fn wind(up: DVec3, storm: &Self) -> DVec3 {
        let distance = up.distance_squared(storm.eye) / (storm.radius * storm.radius);
        if distance >= 1.0 {
            return up;
        }
        up.rotate_axis(storm.eye, -4.5 * storm.eye.y.signum() * (1.0 - distance.sqrt()).powi(2))
    }
}

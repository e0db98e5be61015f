//! Elevation maps: no terraces, spikes or seams, and clear errors.

use glam::DVec3;
use terrella_sdf::{Elevation, ElevationError, Field, HeightMap, RawEncoding};

fn direction(latitude: f64, longitude: f64) -> DVec3 {
    let ((up, out), (east, front)) =
        (latitude.to_radians().sin_cos(), longitude.to_radians().sin_cos());
    DVec3::new(out * east, up, out * front) * 1e6
}

fn rough_map() -> HeightMap {
    let mut random = fastrand::Rng::with_seed(1);
    HeightMap::new([36, 18], (0..36 * 18).map(|_| random.f32() * 4000.0).collect()).unwrap()
}

#[test]
fn pixel_centres_keep_their_values_with_north_up_and_east_right() {
    for west in [-180.0, 0.0, 25.0] {
        let globe = Elevation::globe(rough_map(), west);
        for (at, &height) in rough_map().heights().iter().enumerate() {
            let (row, column) = ((at / 36) as f64, (at % 36) as f64);
            let found = globe.distance(direction(85.0 - row * 10.0, west + 5.0 + column * 10.0));
            assert!((found - f64::from(height)).abs() < 1e-6, "row {row}, column {column}");
        }
    }
}

#[test]
fn a_shallow_16_bit_ramp_has_no_terraces() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let mut encoder = png::Encoder::new(file.as_file(), 360, 180);
    encoder.set_color(png::ColorType::Grayscale);
    encoder.set_depth(png::BitDepth::Sixteen);
    let ramp: Vec<u8> =
        (0..360 * 180_u32).flat_map(|at| (30_000 + (at % 360) as u16).to_be_bytes()).collect();
    encoder.write_header().unwrap().write_image_data(&ramp).unwrap();

    let globe = Elevation::globe(HeightMap::read_png(file.path()).unwrap(), 0.0);
    for longitude in (1000..3000).map(|step| f64::from(step) / 100.0) {
        let expected = 30_000.0 + longitude - 0.5;
        assert!((globe.distance(direction(12.3, longitude)) - expected).abs() < 1e-6);
    }
}

#[test]
fn each_pole_has_one_height_and_no_spike() {
    let globe = Elevation::globe(rough_map(), 0.0);
    for (sign, row) in [(1.0, 0), (-1.0, 17)] {
        let mean =
            rough_map().heights()[row * 36..][..36].iter().map(|&h| f64::from(h)).sum::<f64>()
                / 36.0;
        assert!((globe.distance(DVec3::Y * sign) - mean).abs() < 1e-9);
        for longitude in (0..360).map(f64::from) {
            assert!((globe.distance(direction(sign * 89.999, longitude)) - mean).abs() < 1e-3);
        }
    }
}

#[test]
fn height_and_slope_run_on_across_the_date_line() {
    let globe = Elevation::globe(rough_map(), -180.0);
    for latitude in (-89..90).map(f64::from) {
        let [west, on, east] =
            [179.999, 180.0, -179.999].map(|at| globe.distance(direction(latitude, at)));
        assert!((east - on).abs() < 1.0, "a step at {latitude}°");
        assert!((east - 2.0 * on + west).abs() < 1e-3, "a crease at {latitude}°");
    }
}

#[test]
fn raw_files_decode_and_must_have_the_right_length() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(file.path(), [0x00, 0x00, 0x80, 0xBF]).unwrap();
    let read = |encoding, size| HeightMap::read_raw(file.path(), encoding, size);
    assert_eq!(read(RawEncoding::I16Le, [2, 1]).unwrap().heights(), [0.0, -16512.0]);
    assert_eq!(read(RawEncoding::I16Be, [2, 1]).unwrap().heights(), [0.0, -32577.0]);
    assert_eq!(read(RawEncoding::U16Le, [2, 1]).unwrap().heights(), [0.0, 49024.0]);
    assert_eq!(read(RawEncoding::U16Be, [1, 2]).unwrap().heights(), [0.0, 32959.0]);
    assert_eq!(read(RawEncoding::F32Le, [1, 1]).unwrap().heights(), [-1.0]);

    let short = read(RawEncoding::I16Le, [3, 1]);
    assert!(matches!(short, Err(ElevationError::Length { expected: 6, found: 4, .. })));
    assert!(matches!(read(RawEncoding::I16Le, [0, 9]), Err(ElevationError::Size(_))));
    assert!(matches!(read(RawEncoding::I16Le, [u32::MAX; 2]), Err(ElevationError::Size(_))));
    let void = HeightMap::new([2, 1], vec![0.0, f32::NAN]);
    assert!(matches!(void, Err(ElevationError::NotFinite { row: 0, column: 1 })));
}

//! Elevation maps: no terraces, spikes or seams, and clear errors.

use glam::DVec3;
use terrella_sdf::{ElevationError, Field, Globe, HeightMap, Tile};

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
        let globe = Globe::new(rough_map(), west);
        for (at, &height) in rough_map().heights().iter().enumerate() {
            let (row, column) = ((at / 36) as f64, (at % 36) as f64);
            let found = globe.distance(direction(85.0 - row * 10.0, west + 5.0 + column * 10.0));
            assert!((found - f64::from(height)).abs() < 1e-6, "row {row}, column {column}");
        }
    }
}

#[test]
fn a_shallow_16_bit_ramp_has_no_terraces() {
    let ramp = (0..360 * 180_u32).map(|at| (30_000 + at % 360) as f32).collect();
    let globe = Globe::new(HeightMap::new([360, 180], ramp).unwrap(), 0.0);
    for longitude in (1000..3000).map(|step| f64::from(step) / 100.0) {
        let expected = 30_000.0 + longitude - 0.5;
        assert!((globe.distance(direction(12.3, longitude)) - expected).abs() < 1e-6);
    }
}

#[test]
fn each_pole_has_one_height_and_no_spike() {
    let globe = Globe::new(rough_map(), 0.0);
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
    let globe = Globe::new(rough_map(), -180.0);
    for latitude in (-89..90).map(f64::from) {
        let [west, on, east] =
            [179.999, 180.0, -179.999].map(|at| globe.distance(direction(latitude, at)));
        assert!((east - on).abs() < 1.0, "a step at {latitude}°");
        assert!((east - 2.0 * on + west).abs() < 1e-3, "a crease at {latitude}°");
    }
}

#[test]
fn a_tile_has_north_at_its_top_and_eases_down_to_its_lowest_height() {
    let (map, tile) = (rough_map(), Tile::new(&rough_map(), [2.0, 3.0].into()));
    for (at, &height) in map.heights().iter().enumerate() {
        let point =
            DVec3::new(((at % 36) as f64 - 17.5) * 2.0, 99.0, ((at / 36) as f64 - 8.5) * 3.0);
        assert!((tile.distance(point) - f64::from(height)).abs() < 1e-6, "pixel {at}");
    }
    let lowest = map.heights().iter().copied().fold(f32::MAX, f32::min);
    assert_eq!(
        [DVec3::X * 60.0, DVec3::NEG_ONE * 1e9].map(|far| tile.distance(far) as f32),
        [lowest; 2]
    );
}

#[test]
fn a_map_must_have_a_size_and_finite_heights() {
    assert!(matches!(HeightMap::pixel_count([0, 9]), Err(ElevationError::Size(_))));
    assert!(matches!(HeightMap::pixel_count([u32::MAX; 2]), Err(ElevationError::Size(_))));
    assert!(HeightMap::pixel_count([23_040, 11_520]).is_ok());
    let void = HeightMap::new([2, 1], vec![0.0, f32::NAN]);
    assert!(matches!(void, Err(ElevationError::NotFinite { row: 0, column: 1 })));
}

#[test]
fn without_overshoot_the_ground_stays_within_the_four_nearest_pixels() {
    let (map, mut random) = (rough_map().without_overshoot(), fastrand::Rng::with_seed(2));
    let tile = Tile::new(&map, [1.0; 2].into());
    for _ in 0..20_000 {
        let (column, row) = (random.f64() * 35.0, random.f64() * 17.0);
        let first = row as usize * 36 + column as usize;
        let near = [0, 1, 36, 37].map(|step| f64::from(map.heights()[first + step]));
        let found = tile.distance(DVec3::new(column - 17.5, 0.0, row - 8.5));
        assert!(near.iter().any(|&it| it <= found) && near.iter().any(|&it| it >= found));
    }
}

#[test]
fn a_map_of_part_of_a_globe_keeps_its_place_and_is_lowest_elsewhere() {
    let lowest = rough_map().heights().iter().copied().fold(f32::MAX, f32::min);
    for (west, north, step) in [(170.0, 20.0, 0.5), (-3.0, 90.0, 0.001), (0.0, 80.0, 8.0)] {
        let globe = Globe::covering(rough_map(), [west, north].into(), [step; 2].into());
        for (at, &height) in rough_map().heights().iter().enumerate() {
            let (row, column) = ((at / 36) as f64 + 0.5, (at % 36) as f64 + 0.5);
            let found = globe.distance(direction(north - row * step, west + column * step));
            assert!((found - f64::from(height)).abs() < 1e-2, "step {step}, pixel {at}");
        }
        if step < 1.0 {
            assert_eq!(globe.distance(direction(10.0, 60.0)) as f32, lowest);
        }
    }
}

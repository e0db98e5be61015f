//! What must hold of every tile, checked on each kind of surface.

use std::sync::Arc;

use glam::{DVec2, DVec3, IVec2};
use hashbrown::HashMap;

use super::mesh::{Places, STEPS};
use super::model::law::Work;
use super::model::vertex::{CHANNEL, FLOOR, Vertex, WET};
use super::tile::{CORE, MARGIN, Tile, TileKey};
use super::{Erosion, Extent, Land, LandHeight};
use crate::aabb::Aabb;
use crate::field::{Field, FieldExt, Points};
use crate::noise::Noise;
use crate::simd::InstructionSet;

fn land(extent: Extent, pixel: Option<f64>, wavelength: f64, cache_bytes: usize) -> Arc<Land> {
    let uplift = Noise::fbm(wavelength, 2500.0, 7).unwrap().with_gain(0.65).unwrap().layer(700.0);
    let erosion = Erosion {
        extent,
        pixel,
        voxel_size: 2.0,
        sea_level: Some(0.0),
        seed: 4,
        strength: 4.0,
        rain: 1.5,
        rivers: 1.0,
        lakes: 3.0,
        cache_bytes,
    };
    Arc::new(Land::new(erosion, Box::new(uplift)))
}

fn globe(cache_bytes: usize) -> Arc<Land> {
    land(Extent::Globe { radius: 4e5 }, None, 3e5, cache_bytes)
}

/// A globe and a plane of noise, a globe whose map is a little finer than its root, and one whose
/// map is far finer.
fn every_land() -> [Arc<Land>; 4] {
    let mapped = |pixel| land(Extent::Globe { radius: 1e5 }, Some(pixel), 1e5, 1 << 27);
    let plane = land(Extent::Plane { wavelength: 4e4 }, None, 4e4, 1 << 27);
    [globe(1 << 27), plane, mapped(150.0), mapped(20.0)]
}

/// The tiles of `stage` at every corner of every chart, and those beside them along the edges.
fn tiles_at_corners(land: &Land, stage: usize, charts: usize) -> Vec<Arc<Tile>> {
    let last = (land.surface.cells() << stage) / CORE - 1;
    let near = [(0, 0), (1, 0), (last, 0), (0, last), (last, last - 1), (last, last)];
    let keys = (0..charts.min(land.surface.charts())).flat_map(|chart| {
        near.map(|index| TileKey {
            chart,
            stage,
            index: IVec2::from(index).clamp(IVec2::ZERO, IVec2::splat(last)),
        })
    });
    keys.map(|key| land.tile(key, InstructionSet::default())).collect()
}

fn square(first: i32, last: i32) -> impl Iterator<Item = IVec2> {
    (first..=last).flat_map(move |y| (first..=last).map(move |x| IVec2::new(x, y)))
}

/// Whether `at` lies in a wedge that is missing from the chart.
fn is_missing(land: &Land, tile: &Tile, at: IVec2) -> bool {
    let (IVec2 { x, y }, far) = (tile.key.origin() + at, land.surface.cells() << tile.key.stage);
    let wedges = [x < y && y < 0, x > y && y > far, x > far && y < 0, x < 0 && y > far];
    land.surface.is_globe() && wedges.contains(&true)
}

#[test]
fn a_vertex_is_the_same_in_every_tile_and_chart_that_holds_it() {
    for (land, charts) in every_land().into_iter().zip([10, 1, 3, 3]) {
        for stage in [0, 1, 2, 4, land.law.stages.len() - 1] {
            let (mut seen, mut shared) = (HashMap::new(), 0);
            for tile in tiles_at_corners(&land, stage, charts) {
                let in_rim = square(-MARGIN, CORE + MARGIN)
                    .filter(|at| at.min_element() <= MARGIN || at.max_element() >= CORE - MARGIN);
                for at in in_rim.filter(|&at| !is_missing(&land, &tile, at)) {
                    let cells = land.surface.cells() << stage;
                    let home =
                        land.surface.with_cells(cells).home(tile.key.chart, tile.key.origin() + at);
                    if let Some(other) = seen.insert(home, *tile.at(at)) {
                        assert_eq!(other, *tile.at(at), "{at} of {:?} in {land:?}", tile.key);
                        shared += 1;
                    }
                }
            }
            assert!(shared > 10_000, "only {shared} were compared");
        }
    }
}

/// The vertices of a tile's core, each with its neighbours. Chart corners are left out.
fn rings(tile: &Tile) -> impl Iterator<Item = (&Vertex, [&Vertex; 6])> {
    square(1, CORE - 1).map(|at| (tile.at(at), STEPS.map(|step| tile.at(at + step))))
}

#[test]
fn rivers_descend_and_never_narrow_or_end_and_lakes_are_level_and_held_by_their_shores() {
    for land in &every_land()[..3] {
        let (mut rivers, mut shores) = (0, 0);
        let least = land.law.least_river_catchment();
        for tile in (0..land.law.stages.len()).flat_map(|stage| tiles_at_corners(land, stage, 2)) {
            for (vertex, ring) in rings(&tile) {
                let place = || format!("{vertex:?} among {ring:#?} in {:?} of {land:?}", tile.key);
                if vertex.is(WET) {
                    for near in ring {
                        let is_held = if near.is(WET) {
                            near.level == vertex.level
                        } else {
                            near.level >= vertex.level
                        };
                        assert!(is_held, "a leak at {}", place());
                        shores += usize::from(!near.is(WET) && vertex.level > 0);
                    }
                } else if vertex.is(CHANNEL) && i32::from(vertex.catchment) >= least {
                    let next = ring.into_iter().find(|near| near.name == vertex.receiver);
                    let next = next.unwrap_or_else(|| panic!("no receiver for {}", place()));
                    assert!(next.level <= vertex.level, "uphill from {}", place());
                    let goes_on = next.is(CHANNEL) && next.catchment >= vertex.catchment;
                    assert!(goes_on || next.is(WET), "the river ends at {}", place());
                    rivers += 1;
                }
            }
        }
        assert!(rivers > 10_000 && shores > 1000, "{rivers} rivers and {shores} shores");
    }
}

#[test]
fn the_finest_stage_has_flat_valley_floors_and_cliffs() {
    let land = globe(1 << 27);
    let stage = land.law.stages.iter().rposition(|stage| stage.work == Work::Erode).unwrap() + 2;
    let run = land.law.units(land.law.stages[stage].spacing);
    let (mut floors, mut flat, mut cliffs) = (0, 0, 0);
    for tile in tiles_at_corners(&land, stage, 10) {
        for (vertex, ring) in rings(&tile) {
            let slope = (ring[0].level - ring[3].level).abs() as f32 / (2.0 * run);
            let is_floor = ring.iter().all(|near| near.is(FLOOR)) && vertex.is(FLOOR);
            (floors, flat) =
                (floors + u32::from(is_floor), flat + u32::from(is_floor && slope < 0.1));
            cliffs += u32::from(slope > 1.7);
        }
    }
    assert!(
        floors > 5000 && flat > floors * 8 / 10 && cliffs > 200,
        "{flat} of {floors}, {cliffs}"
    );
}

/// A point at height 0, which is often near a chart's corner or edge.
fn random_foot(land: &Land, random: &mut fastrand::Rng) -> DVec3 {
    let mut coordinate = || match random.u8(..3) {
        0 => random.f64().powi(8) / 2.0,
        1 => 1.0 - random.f64().powi(8) / 2.0,
        _ => random.f64(),
    };
    let at = DVec2::new(coordinate(), coordinate()) * f64::from(land.surface.cells());
    land.surface.position(random.usize(..land.surface.charts()), (at * 65_536.0).as_ivec2(), 16)
}

fn random_offset(random: &mut fastrand::Rng) -> DVec3 {
    (DVec3::new(random.f64(), random.f64(), random.f64()) * 3.0 - 1.5)
        .clamp(DVec3::NEG_ONE, DVec3::ONE)
}

#[test]
fn bounds_hold_the_land_of_their_own_stage_or_of_every_finer_one() {
    let mut random = fastrand::Rng::with_seed(1);
    for land in every_land() {
        for _ in 0..40 {
            let (center, stages) = (random_foot(&land, &mut random), &land.law.stages);
            let stage = random.usize(..stages.len());
            let spacing = |stage: usize| f64::from(stages[stage].spacing);
            let half_size = DVec3::splat(spacing(stage) * (random.f64() * 9.0 - 4.0).exp2());
            let (own, region) =
                (LandHeight::new(land.clone(), spacing(stage)), Aabb::around(center, half_size));
            let finer = LandHeight::new(land.clone(), spacing((stage + 2).min(stages.len() - 1)));
            let hull = own.clone().with_hull(spacing(stage.saturating_sub(1))).bounds(region);
            let coarser = LandHeight::new(land.clone(), spacing(stage.saturating_sub(1)));
            for _ in 0..60 {
                let point = center + random_offset(&mut random) * half_size;
                assert!(
                    own.bounds(region).contains(own.distance(point)),
                    "{point} in stage {stage} of {land:?}"
                );
                assert!(
                    hull.contains(finer.distance(point)) && hull.contains(coarser.distance(point)),
                    "{point} after stage {stage} of {land:?}"
                );
            }
            let finest = LandHeight::new(land.clone(), 0.0).distance(center);
            assert!(hull.contains(finest), "{center} after stage {stage} of {land:?}");
        }
    }
}

#[test]
fn a_place_moves_no_faster_than_its_reach_allows_and_its_position_leads_back_to_it() {
    let (land, mut random) = (globe(1), fastrand::Rng::with_seed(2));
    let locate = |point: DVec3| {
        let place = Places::new(land.surface, &Points::one(point)).get(0);
        (place, place.in_stage(12).0.as_dvec2() / 4096.0)
    };
    for _ in 0..20_000 {
        let from = random_foot(&land, &mut random);
        let to = land.surface.foot(from + random_offset(&mut random) * 20_000.0 * random.f64());
        let ((place, at), (other, other_at)) = (locate(from), locate(to));
        let reach = land.surface.reach(place.in_stage(0).0, from.distance(to)) + 1e-3;
        assert!(
            place.chart != other.chart || (at - other_at).abs().max_element() <= reach,
            "{at} to {other_at}"
        );
        assert!(land.surface.position(place.chart, place.in_stage(12).0, 12).distance(from) < 3.0);
    }
}

#[test]
fn heights_are_the_same_for_any_order_cache_size_and_instruction_set() {
    let mut random = fastrand::Rng::with_seed(3);
    let roomy = globe(1 << 27);
    let mut points: Vec<_> = (0..8).map(|_| random_foot(&roomy, &mut random)).collect();
    let covers =
        |land: &Land, points: &[DVec3], instructions| land.cover(points, 0.0, instructions);
    let mut expected = covers(&roomy, &points, InstructionSet::default());
    for instructions in InstructionSet::available() {
        points.reverse();
        expected.reverse();
        let cramped = globe(1);
        assert_eq!(covers(&cramped, &points, instructions), expected, "{instructions:?}");
        assert_eq!(cramped.cache_usage().0, Tile::BYTES);
    }
}

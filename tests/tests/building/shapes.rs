//! Sharp edges, and thin things seen from afar.

use std::time::Duration;

use glam::{DQuat, DVec3, IVec3};
use hashbrown::HashSet;
use terrella::sdf::indices_between;
use terrella::{Downsampling, Edges, Edit, Shape, Style, Terrain};
use terrella_tests::{
    Fingerprint, ShuffledJobs, flight_path, mesh_hash, random_edit, rough_moon, triangles,
};

use crate::{STYLES, cuboid, flat, settled};

#[test]
fn a_box_at_any_tilt_keeps_its_corners_and_its_flat_faces_only_with_sharp_edges() {
    let (center, half) = (DVec3::new(0.3, 12.4, -0.2), DVec3::new(5.2, 3.1, 4.4));
    for rotation in [
        DQuat::IDENTITY,
        DQuat::from_rotation_y(0.5),
        DQuat::from_scaled_axis(DVec3::new(0.3, 0.9, 0.2)),
    ] {
        let world =
            flat("", Style::Smooth, &[Edit::add(Shape::cuboid(center, 2.0 * half, rotation))]);
        let [smooth, sharp] = [Edges::Smooth, Edges::Sharp].map(|edges| {
            let terrain = settled(world.clone().with_edges(edges), center);
            let corners = triangles(terrain.chunks()).flatten().filter(|point| point.y > 1.0);
            let points: Vec<_> =
                corners.map(|point| rotation.inverse() * (point - center)).collect();
            let gap = |corner: DVec3| {
                points.iter().map(|point| point.distance(corner)).fold(f64::MAX, f64::min)
            };
            let gaps = indices_between(IVec3::ZERO, IVec3::ONE)
                .map(|it| gap((2 * it - 1).as_dvec3() * half));
            let depths = points.iter().map(|point| (point.abs() - half).max_element().abs());
            [gaps.sum::<f64>() / 8.0, depths.sum::<f64>() / points.len() as f64]
        });
        let allowed = if rotation == DQuat::IDENTITY { 0.01 } else { 0.6 * smooth[0] };
        assert!(
            smooth[0] > 0.3 && sharp[0] < allowed && sharp[1] < smooth[1] / 4.0,
            "{smooth:?} {sharp:?}"
        );
    }
}

#[test]
fn a_house_on_whole_or_half_metres_has_only_level_and_upright_faces() {
    for shift in [0.0, 0.5] {
        let part = |[x, y, z]: [f64; 3], size| cuboid([x + shift, y, z + shift], size);
        let edits = [
            Edit::add(part([0.0, 3.0, 0.0], [12.0, 6.0, 12.0])),
            Edit::dig(part([0.0, 2.5, 0.0], [10.0, 5.0, 10.0])),
            Edit::dig(part([-3.0, 1.5, 5.0], [2.0, 3.0, 4.0])),
            Edit::add(part([14.0, 14.0, 0.0], [8.0; 3])),
        ];
        let terrain = settled(flat("edges = 'sharp'", Style::Smooth, &edits), DVec3::ZERO);
        let slant = |[a, b, c]: [DVec3; 3]| {
            let area = (b - a).cross(c - a).abs();
            area.element_sum() - area.max_element()
        };
        let near = triangles(terrain.chunks()).filter(|corners| corners[0].length() < 30.0);
        let slanted: Vec<_> = near.filter(|&corners| slant(corners) > 0.03).collect();
        assert!(
            slanted.is_empty(),
            "{} at a shift of {shift}: {:.2?}",
            slanted.len(),
            &slanted[..slanted.len().min(14)]
        );
    }
}

#[test]
fn untouched_ground_is_the_same_with_sharp_edges() {
    let hash = |edges| mesh_hash(&settled(rough_moon().with_edges(edges), DVec3::Y * 262.0));
    assert_eq!(hash(Edges::Sharp), hash(Edges::Smooth));
}

/// The area that faces +Z above the ground, as it is drawn from 600 m.
fn area_from_afar(filter: &str, style: Style, edits: &[Edit]) -> f64 {
    let terrain = settled(
        flat(&format!("downsampling = '{filter}'"), style, edits),
        DVec3::new(0.0, 12.0, 600.0),
    );
    let above = triangles(terrain.chunks()).filter(|corners| corners.iter().any(|it| it.y > 4.0));
    above.map(|[a, b, c]| (b - a).cross(c - a).z.max(0.0) / 2.0).sum()
}

#[test]
fn each_filter_does_what_it_says_to_a_wall_and_to_a_fence() {
    let wall = |z| [Edit::add(cuboid([0.0, 32.0, z], [96.0, 32.0, 1.0]))];
    // Its posts lie between the samples of every coarse level.
    let fence: Vec<_> = (-24..24)
        .map(|at| Edit::add(cuboid([f64::from(2 * at + 1), 16.0, 0.0], [1.0, 32.0, 40.0])))
        .collect();
    let is_whole = |area: f64| (0.6..1.5).contains(&(area / (96.0 * 32.0)));
    for style in STYLES {
        assert_eq!(area_from_afar("nearest", style, &wall(3.0)), 0.0);
        for z in [0.0, 1.0, 3.0, 6.0] {
            let area = area_from_afar("most_visible", style, &wall(z));
            assert!(is_whole(area), "{style:?} at {z}: {area}");
        }
        assert!(area_from_afar("nearest", style, &wall(0.0)) > 500.0);
        assert_eq!(area_from_afar("opening", style, &wall(0.0)), 0.0, "{style:?}");
        assert_eq!(area_from_afar("nearest", style, &fence), 0.0);
        assert!(is_whole(area_from_afar("closing", style, &fence)), "{style:?}");
    }
}

#[test]
fn with_sharp_edges_and_each_filter_every_cut_is_closed_and_no_split_pops() {
    let filters = [Downsampling::MostVisible, Downsampling::Closing, Downsampling::Opening];
    let choices = STYLES.into_iter().flat_map(|style| filters.map(|filter| (style, filter)));
    let drawn =
        |terrain: &Terrain| terrain.chunks().map(|chunk| chunk.key()).collect::<HashSet<_>>();
    for (seed, (style, filter)) in
        (0..).zip(choices.chain([(Style::Smooth, Downsampling::Nearest)]))
    {
        let mut world =
            rough_moon().with_style(style).with_downsampling(filter).with_edges(Edges::Sharp);
        let (mut random, path) =
            (fastrand::Rng::with_seed(seed), flight_path(50).collect::<Vec<_>>());
        for &place in &path[18..32] {
            let turn =
                DQuat::from_scaled_axis(DVec3::new(random.f64(), random.f64(), random.f64()));
            let sheet = Shape::cuboid(place, DVec3::new(40.0, 1.0 + random.f64(), 30.0), turn);
            world.edit(&if random.bool() { Edit::add(sheet) } else { Edit::dig(sheet) }).unwrap();
            world.edit(&random_edit(&mut random, place, 20.0, 12.0)).unwrap();
        }
        let (mut terrain, mut jobs) = ShuffledJobs::new(world, 1.3, seed);
        terrain.settle(path[12]);
        let mut changes = 0;
        for &viewer in &path[12..38] {
            let (before, surface) = (drawn(&terrain), Fingerprint::new(terrain.chunks()));
            assert!(surface.is_closed(), "a crack with {style:?} and {filter:?}");
            jobs.work(&mut terrain, 0.7);
            // With no time passing, only the cut can change.
            (0..4).for_each(|_| _ = terrain.update(viewer, Duration::ZERO));
            changes += drawn(&terrain).symmetric_difference(&before).count();
            assert_eq!(
                Fingerprint::new(terrain.chunks()),
                surface,
                "a pop with {style:?} and {filter:?}"
            );
            terrain.update(viewer, Duration::from_millis(200));
        }
        assert!(changes > 200, "only {changes} chunks came or went");
    }
}

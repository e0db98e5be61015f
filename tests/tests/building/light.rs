//! The light of lamps and of the sky, as meshes hold it.

use std::time::Duration;

use glam::{DVec3, IVec3};
use hashbrown::HashMap;
use terrella::meshing::CellLight;
use terrella::{Edit, Shape, Style, Terrain, World};
use terrella_tests::{ShuffledJobs, random_edit, rough_moon};

use crate::{STYLES, cuboid, flat, light_at, lit_points, settled};

/// A hall on the ground, 24 m square and 8 m high inside.
fn hall() -> Vec<Edit> {
    vec![
        Edit::add_material(cuboid([0.0, 5.0, 0.0], [28.0, 10.0, 28.0]), "brick"),
        Edit::dig(cuboid([0.0, 4.0, 0.0], [24.0, 8.0, 24.0])),
    ]
}

fn own_light(terrain: &Terrain, point: [f64; 3]) -> CellLight {
    light_at(terrain, point).light()[0]
}

#[test]
fn whatever_is_enclosed_is_dark_at_any_size_and_depth_whether_it_was_dug_or_built() {
    let ball = |y, radius| Shape::sphere(DVec3::Y * y, radius);
    let rooms = [
        ("a hall", hall(), 0.0),
        ("a shallow cellar", vec![Edit::dig(cuboid([0.0, -4.0, 0.0], [10.0, 4.0, 10.0]))], -6.0),
        ("a cavern", vec![Edit::dig(ball(-400.0, 150.0))], -550.0),
        ("a dome", vec![Edit::add(ball(0.0, 200.0).difference(ball(0.0, 170.0), 0.0))], 0.0),
    ];
    for (style, (name, edits, floor)) in
        STYLES.into_iter().flat_map(|style| rooms.iter().map(move |it| (style, it)))
    {
        let mut terrain = settled(flat("", style, edits), DVec3::Y * (floor + 2.0));
        assert_eq!(own_light(&terrain, [0.0, *floor, 0.0]), CellLight::DARK, "{name}, {style:?}");
        terrain.edit(&Edit::dig(cuboid([0.0, floor + 301.0, 0.0], [8.0, 600.0, 8.0]))).unwrap();
        terrain.settle(DVec3::Y * (floor + 2.0));
        assert!(
            own_light(&terrain, [0.0, *floor, 0.0]).sky()[0] >= 11,
            "{name} with a shaft, {style:?}"
        );
    }
}

#[test]
fn a_doorway_throws_light_from_its_own_side_that_fades_inwards() {
    for style in STYLES {
        let edits = [hall(), vec![Edit::dig(cuboid([13.0, 3.0, 0.0], [4.0, 6.0, 4.0]))]].concat();
        let terrain = settled(flat("", style, &edits), DVec3::Y * 2.0);
        let [near, middle, far] = [10.0, 4.0, -11.0].map(|x| own_light(&terrain, [x, 0.0, 0.0]));
        let [_, east, _, west, _] = near.sky();
        assert!(east >= 13 && east > west, "{style:?}: {:?}", near.sky());
        assert!((1..east).contains(&middle.brightest_sky()) && far == CellLight::DARK, "{style:?}");
    }
}

#[test]
fn lamps_mix_their_colours_and_shine_through_glass_but_not_through_brick() {
    for (style, (wall, is_clear)) in
        STYLES.into_iter().flat_map(|it| [(it, ("glass", true)), (it, ("brick", false))])
    {
        let furniture = vec![
            Edit::set_block(IVec3::new(-3, 1, 0), Some("red lamp")),
            Edit::set_block(IVec3::new(6, 1, 0), Some("blue lamp")),
            Edit::add_material(cuboid([2.0, 4.0, 0.0], [2.0, 8.0, 26.0]), wall),
        ];
        let terrain = settled(flat("", style, &[hall(), furniture].concat()), DVec3::Y * 2.0);
        let [red, _, blue] = own_light(&terrain, [-1.0, 0.0, 0.0]).lamps().channels();
        assert!(red >= 11 && (blue >= 5) == is_clear, "{style:?} and {wall}: {red} {blue}");
    }
}

/// The light of every vertex, by its chunk's level and its place. It checks that chunks agree where they meet.
fn all_light(terrain: &Terrain) -> HashMap<(u8, [u64; 3]), [CellLight; 2]> {
    let mut all = HashMap::new();
    for chunk in terrain.chunks() {
        for (point, light) in lit_points(&chunk) {
            let known = all
                .insert((chunk.key().level.0, point.to_array().map(f64::to_bits)), light.light());
            assert!(known.is_none_or(|known| known == light.light()), "a seam at {point}");
        }
    }
    all
}

/// A moon with caves, lamps and roofs round a point, and that point.
fn lived_in(style: Style, seed: u64) -> (World, Vec<Edit>, DVec3) {
    let (world, mut random) = (rough_moon().with_style(style), fastrand::Rng::with_seed(seed));
    let place = world.raycast(DVec3::Y * 500.0, DVec3::NEG_Y, 500.0).unwrap().position;
    let edit = |number: u32| {
        let block = place.as_ivec3() + IVec3::from([(); 3].map(|()| random.i32(-20..20)));
        match number % 3 {
            0 => Edit::set_block(block, Some("red lamp")),
            _ => random_edit(&mut random, place, 30.0, 16.0),
        }
    };
    (world, (0..24).map(edit).collect(), place)
}

#[test]
fn light_is_the_same_in_any_order_and_comes_on_the_same_frame_as_each_edit() {
    for (seed, style) in (1..).zip(STYLES) {
        let (world, edits, place) = lived_in(style, seed);
        let (mut terrain, mut jobs) = ShuffledJobs::new(world, 1.3, seed);
        terrain.settle(place);
        for batch in edits.chunks(8) {
            for edit in batch {
                terrain.edit(edit).unwrap();
                while !terrain.shows_all_edits() {
                    jobs.work(&mut terrain, 0.5);
                    terrain.update(place, Duration::ZERO);
                }
            }
            let (shown, fresh) =
                (all_light(&terrain), all_light(&settled(terrain.world().clone(), place)));
            let both = || shown.iter().filter_map(|(at, light)| Some((light, fresh.get(at)?)));
            assert!(both().filter(|(light, _)| light[0] != CellLight::OPEN_SKY).count() > 1000);
            assert_eq!(both().filter(|(shown, fresh)| shown != fresh).count(), 0, "{style:?}");
        }
    }
}

#[test]
fn a_morph_target_has_the_light_of_the_coarser_chunk_so_levels_meet_with_no_seam() {
    let (mut world, edits, place) = lived_in(Style::Smooth, 3);
    edits.iter().for_each(|edit| drop(world.edit(edit).unwrap()));
    let (coarse, mut compared) = (all_light(&settled(world.clone(), place + DVec3::Y * 110.0)), 0);
    for chunk in settled(world, place).chunks() {
        let (key, mesh) = (chunk.key(), chunk.mesh());
        for (index, vertex) in mesh.smooth().into_iter().flat_map(|it| it.vertices()).enumerate() {
            let target = vertex.position(key.first_sample(), 1.0) * key.level.voxels_per_cell();
            if let Some([light, _]) =
                coarse.get(&(key.level.0 + 1, target.to_array().map(f64::to_bits)))
            {
                assert_eq!(mesh.light().at(index).light()[1], *light, "at {target}");
                compared += u32::from(*light != CellLight::OPEN_SKY);
            }
        }
    }
    assert!(compared > 1000, "{compared}");
}

#[test]
fn open_ground_holds_no_light() {
    for style in STYLES {
        let terrain = settled(flat("", style, &hall()), DVec3::Y * 2.0);
        let lit: Vec<_> =
            terrain.chunks().filter(|chunk| !chunk.mesh().light().is_empty()).collect();
        assert!((4..=8).contains(&lit.len()), "{style:?}: {}", lit.len());
    }
}

//! Props, occlusion and the settings of scenery, with no renderer.

use glam::{DQuat, DVec3};
use hashbrown::HashMap;
use terrella::{Edit, LatLon, Prop, Shape, Terrain, TerrainOptions, Threads, World};
use terrella_tests::{random_edit, rough_moon};

const WOODS: &str = "
    radius = 6371000
    noise = [{ wavelength = 200, amplitude = 40, octaves = 4 }]
    sea = { level = -6 }
    scatter = [{ kind = 'tree', on = ['grass'], spacing = 9, size = [4, 8], color = [0, 99, 0] }]";

fn props_near(terrain: &Terrain, site: DVec3, radius: f64) -> Vec<Prop> {
    let mut props: Vec<_> =
        terrain.props(1.0).filter(|prop| prop.position.distance(site) < radius).collect();
    props.sort_by(|a, b| a.position.x.total_cmp(&b.position.x));
    props
}

fn woods(threads: usize) -> (Terrain, DVec3) {
    let world = World::from_toml(WOODS, "").unwrap();
    let site = world.ground(LatLon::new(33.0, 50.0).unwrap()).unwrap();
    (
        Terrain::new(world, TerrainOptions::default().with_threads(Threads::Count(threads)))
            .unwrap(),
        site,
    )
}

#[test]
fn props_stand_on_their_material_in_the_same_places_from_anywhere_and_fade_out() {
    let [here, there] = [(1, 0.0), (3, 40.0)].map(|(threads, away)| {
        let (mut terrain, site) = woods(threads);
        terrain.settle(site + away);
        let world = terrain.world();
        for prop in terrain.props(1.0) {
            let up = world.datum().up(prop.position);
            assert!(
                world.distance(prop.position).abs() < 0.1
                    && world.datum().height(prop.position) > -6.0
            );
            assert!(
                (4.0..=8.0).contains(&prop.size) && prop.position.distance(site + away) < 470.0
            );
            assert!(prop.presence < 0.5 || prop.position.distance(site + away) < 420.0);
            assert!(world.distance(prop.position + up) > 0.0);
        }
        props_near(&terrain, site, 100.0)
    });
    // At that spacing, a circle of 100 m radius holds 388 props, less those that would be in the
    // sea or on steep ground.
    assert!(
        here == there && (150..420).contains(&here.len()),
        "{} and {}",
        here.len(),
        there.len()
    );
}

#[test]
fn a_prop_goes_with_its_ground_and_comes_back_with_undo_and_no_other_moves() {
    let (mut terrain, site) = woods(2);
    terrain.settle(site);
    let before = props_near(&terrain, site, 100.0);
    let victim = before[before.len() / 2];
    let ball = || Shape::sphere(victim.position, 2.5);
    for edit in [Edit::dig(ball()), Edit::add(ball()), Edit::paint(ball(), "brick")] {
        terrain.edit(&edit).unwrap();
        terrain.settle(site);
        let after = props_near(&terrain, site, 100.0);
        let is_far = |prop: &&Prop| prop.position.distance(victim.position) > 5.0;
        assert!(
            !after.contains(&victim)
                && after.iter().filter(is_far).eq(before.iter().filter(is_far)),
            "{edit}"
        );
        terrain.undo();
        terrain.settle(site);
        assert_eq!(props_near(&terrain, site, 100.0), before);
    }
}

#[test]
fn props_go_when_their_ground_moves_or_their_room_is_filled_and_not_otherwise() {
    let text = "shape = 'flat'\nscatter = [
        { kind = 'rock', spacing = 2, size = [0.3, 0.6], color = [0, 0, 0] },
        { kind = 'pine', spacing = 5, size = [12, 14], color = [0, 0, 0] }]";
    let settled = |world| {
        let mut terrain =
            Terrain::new(world, TerrainOptions::default().with_shell_radius(1.1)).unwrap();
        terrain.settle(DVec3::ZERO);
        terrain
    };
    let mut terrain = settled(World::from_toml(text, "").unwrap());
    let props = |terrain: &Terrain| props_near(terrain, DVec3::ZERO, 15.0);
    let count = |terrain: &Terrain| {
        [0, 1].map(|layer| props(terrain).iter().filter(|prop| prop.layer == layer).count())
    };
    let (before, [rocks, pines]) = (props(&terrain), count(&terrain));
    assert!(rocks > 50 && pines > 10);
    let slab = |y, thickness| {
        Shape::cuboid(DVec3::Y * y, DVec3::new(60.0, thickness, 60.0), DQuat::IDENTITY)
    };
    let flatten = |y: f64| {
        let line = format!(
            r#"{{"op": "flatten", "shape": "box", "center": [0, {y}, 0], "size": [60, 20, 60]}}"#
        );
        line.parse::<Edit>().unwrap()
    };
    for (edit, left) in [
        (flatten(-0.9), [0, 0]),
        (flatten(-0.2), [0, 0]),
        (flatten(0.4), [0, 0]),
        (flatten(0.0), [rocks, pines]),
        (Edit::dig(slab(4.7, 10.0)), [0, 0]),
        (Edit::dig(slab(-20.0, 4.0)), [rocks, pines]),
        (Edit::add(slab(5.0, 1.0)), [rocks, 0]),
        (Edit::add(slab(11.0, 1.0)), [rocks, 0]),
        (Edit::add(slab(30.0, 1.0)), [rocks, pines]),
    ] {
        terrain.edit(&edit).unwrap();
        terrain.settle(DVec3::ZERO);
        assert_eq!(count(&terrain), left, "{edit}");
        assert_eq!(props(&terrain), props(&settled(terrain.world().clone())), "{edit}");
        terrain.undo();
        terrain.settle(DVec3::ZERO);
        assert_eq!(props(&terrain), before, "{edit}");
    }
}

#[test]
fn chunks_agree_on_the_occlusion_of_shared_vertices_and_of_parents_through_any_edits() {
    let (site, mut random) = (DVec3::Y * 256.0, fastrand::Rng::with_seed(1));
    let mut terrain =
        Terrain::new(rough_moon(), TerrainOptions::default().with_shell_radius(1.2)).unwrap();
    for edits in [0, 3, 50] {
        for _ in 0..edits {
            terrain.edit(&random_edit(&mut random, site, 25.0, 9.0)).unwrap();
            terrain.settle(site);
        }
        terrain.settle(site);
        let (mut seen, mut shared) = (HashMap::new(), 0);
        for chunk in terrain.chunks() {
            let (level, first) = (chunk.key().level.0, chunk.key().first_sample());
            for vertex in chunk.mesh().smooth().unwrap().vertices() {
                for (name, placement) in [
                    ((level, first + vertex.own().cell()), vertex.own()),
                    ((level + 1, first / 2 + vertex.parent().cell()), vertex.parent()),
                ] {
                    let (occlusion, key) =
                        *seen.entry(name).or_insert((placement.occlusion(), chunk.key()));
                    assert_eq!(
                        occlusion,
                        placement.occlusion(),
                        "{name:?} after {edits} more edits"
                    );
                    shared += u32::from(key != chunk.key() && occlusion > 0.0);
                }
            }
        }
        // Where no daylight comes, a vertex keeps one step of the 15, from which its crease can be told.
        let darkest = seen.values().map(|&(occlusion, _)| occlusion).fold(0.0, f32::max);
        assert!(shared > 10_000 && darkest >= 14.0 / 15.0, "{shared}, {darkest}");
    }
}

#[test]
fn snow_comes_down_towards_the_poles_and_a_belt_keeps_to_its_latitudes() {
    let text = "radius = 5000\nmaterial = [
        { name = 'grass', color = [0, 0, 0] },
        { name = 'desert', color = [0, 0, 0], latitude = [15, 30] },
        { name = 'snow', color = [0, 0, 0], height = [300, inf], polar_drop = 400 }]";
    let world = World::from_toml(text, "").unwrap();
    let name = |latitude| {
        &*world
            .material(world.datum().position(LatLon::new(latitude, 9.0).unwrap(), -0.1))
            .unwrap()
            .name
    };
    assert_eq!(
        [0.0, -20.0, 20.0, 59.0, 61.0, -90.0].map(name),
        ["grass", "desert", "desert", "grass", "snow", "snow"]
    );
}

#[test]
fn new_settings_keep_the_edits() {
    let mut world = World::from_toml("radius = 100", "").unwrap();
    world.edit(&Edit::dig(Shape::sphere(DVec3::Y * 100.0, 9.0))).unwrap();
    let larger = world
        .with_settings(&world.settings().unwrap().replace("radius = 100", "radius = 104"))
        .unwrap();
    assert_eq!([DVec3::X, DVec3::Y].map(|axis| larger.distance(axis * 100.0)), [-4.0, 9.0]);
}

#[test]
fn regolith_adds_small_craters_and_boulders_and_each_can_be_left_out() {
    let survey = |keys: &str| {
        let world =
            World::from_toml(&format!("shape = 'flat'\n[regolith]\nwidest = 50\n{keys}"), "")
                .unwrap();
        let heights = (0..4000).map(|step| -world.distance(DVec3::X * f64::from(step)));
        let deepest = heights.fold(0.0, f64::min);
        let mut terrain =
            Terrain::new(world, TerrainOptions::default().with_shell_radius(1.3)).unwrap();
        terrain.settle(DVec3::ZERO);
        (deepest, terrain.props(1.0).count())
    };
    let [both, smooth, bare] = ["", "craters = 0", "boulders = 0"].map(survey);
    assert!((-9.0..-1.5).contains(&both.0) && both.1 > 300, "{both:?}");
    assert!(smooth.0 == 0.0 && smooth.1 > 300 && bare == (both.0, 0), "{smooth:?}, {bare:?}");
}

#[test]
fn a_scatter_layer_keeps_to_its_ranges_as_a_material_does() {
    let props_with = |keys: &str| {
        let text = WOODS.replace("on = ['grass'],", keys);
        let world = World::from_toml(&text, "").map_err(|error| error.to_string())?;
        let site = world.ground(LatLon::new(33.0, 50.0).unwrap()).unwrap();
        let mut terrain = Terrain::new(world, TerrainOptions::default()).unwrap();
        terrain.settle(site);
        let describe = |prop: Prop| {
            let (world, up) = (terrain.world(), terrain.world().datum().up(prop.position));
            let normal = world.raycast(prop.position + up, -up, 9.0).unwrap().normal;
            [world.datum().height(prop.position), normal.angle_between(up).to_degrees()]
        };
        Ok::<Vec<_>, String>(props_near(&terrain, site, 200.0).into_iter().map(describe).collect())
    };
    let all = props_with("").unwrap();
    let polar = 33_f64.to_radians().sin().powi(2);
    for (keys, which, [low, high]) in [
        ("height = [0, 8],", 0, [0.0, 8.0]),
        ("height = [-inf, 30], polar_drop = 100,", 0, [-99.0, 30.0 - 100.0 * polar]),
        ("slope = [20, 90],", 1, [20.0, 90.0]),
    ] {
        let count = |margin: f64| {
            all.iter().filter(|it| (low - margin..high + margin).contains(&it[which])).count()
        };
        let found = props_with(keys).unwrap().len();
        assert!(
            (count(-1.0)..=count(1.0)).contains(&found) && found > 20 && found < all.len() * 3 / 4,
            "{keys} {found}"
        );
    }
    for keys in [
        "latitude = [40, 90],",
        "temperature = [-50, 0],",
        "moisture = [0, 0.3],",
        "water = [-1, 0],",
    ] {
        assert_eq!(props_with(keys).unwrap().len(), 0, "{keys}");
    }
    assert!(
        props_with("slope = [9, 1],")
            .unwrap_err()
            .contains("scatter layer 1: slope must go from low to high")
    );
    assert!(props_with("depth = [5, 9],").unwrap_err().contains("props stand on the surface"));
}

//! Rivers, lakes and biomes, as a game asks about them.

use hashbrown::HashSet;
use terrella::{Biome, Terrain, TerrainOptions, World};
use terrella_tests::{WET_ISLE, find_on_land};

use crate::{place, world};

#[test]
fn a_river_leads_downhill_to_a_lake_or_the_sea_and_gathers_catchment() {
    let isle = world(WET_ISLE);
    let in_rivers =
        find_on_land(&isle, |cover| cover.height > 150.0 && (0.3..1.0).contains(&cover.depth));
    // The shallows of a pond are not a river.
    let in_rivers =
        in_rivers.filter(|&point| isle.drainage(point).is_some_and(|it| it.catchment > 2e6));
    let (mut at_sea, mut longest) = (0, 0);
    for mut point in in_rivers.take(12) {
        let (mut level, mut steps) = (isle.water_level(point).unwrap(), 0);
        let first = isle.drainage(point).map_or(0.0, |drainage| drainage.catchment);
        let mut last = first;
        while let Some(drainage) = isle.drainage(point) {
            assert!(
                drainage.direction.is_normalized()
                    && drainage.direction.dot(isle.datum().up(point)).abs() < 1e-6
            );
            (point, last, steps) = (drainage.next, drainage.catchment, steps + 1);
            let here =
                isle.water_level(point).unwrap_or_else(|| panic!("the river runs dry at {point}"));
            // The first step starts from beside the river's middle, and so may any other by a little.
            assert!(steps == 1 || here <= level + 0.05, "uphill from {level} to {here} at {point}");
            assert!(steps < 20_000, "it runs in a circle at {point}");
            level = here;
        }
        assert!(last >= first);
        (at_sea, longest) = (at_sea + u32::from(level == 0.0), longest.max(steps));
    }
    assert!(at_sea >= 6 && longest > 300, "{at_sea} reach the sea, in up to {longest} steps");
}

#[test]
fn rain_on_a_hillside_runs_down_it() {
    let isle = world(WET_ISLE);
    let dry: Vec<_> =
        find_on_land(&isle, |cover| cover.height > 300.0 && cover.depth < -1.0).take(40).collect();
    let runs_down = |&&point: &&glam::DVec3| {
        assert_eq!(isle.water_level(point), None);
        let Some(drainage) = isle.drainage(point) else { return false };
        let [behind, ahead] =
            [-25.0, 25.0].map(|metres| isle.distance(point + drainage.direction * metres));
        ahead > behind
    };
    assert!(dry.iter().filter(runs_down).count() >= 36);
}

#[test]
fn a_lake_is_level_and_above_the_sea() {
    let isle = world(WET_ISLE);
    let bed =
        find_on_land(&isle, |cover| cover.height > 50.0 && cover.depth > 12.0).next().unwrap();
    let (level, across) =
        (isle.water_level(bed).unwrap(), isle.datum().up(bed).any_orthonormal_vector());
    assert!(level > isle.datum().height(bed) + 12.0);
    for metres in -8..=8 {
        assert!((isle.water_level(bed + across * f64::from(metres)).unwrap() - level).abs() < 1e-6);
    }
    let sea = find_on_land(&isle, |cover| cover.height < -20.0).next().unwrap();
    assert_eq!((isle.water_level(sea), isle.drainage(sea)), (Some(0.0), None));
}

#[test]
fn gaia_has_every_biome_where_it_belongs_and_each_has_its_own_ground() {
    let gaia = World::preset("gaia").unwrap();
    let mut found = HashSet::new();
    for ground in find_on_land(&gaia, |cover| cover.depth < -1.0).take(90) {
        let (biome, latitude) = (gaia.biome(ground), gaia.datum().place(ground).latitude().abs());
        let is_cold = [Biome::Tundra, Biome::Ice].contains(&biome);
        assert!(is_cold || latitude < 65.0, "{biome:?} at {latitude}°");
        assert!(!is_cold || latitude > 45.0 || gaia.datum().height(ground) > 1500.0);
        let material = gaia.material(ground - gaia.datum().up(ground) * 0.1).map(|it| &*it.name);
        let fitting: &[_] = match biome {
            Biome::Desert => &["scrub", "dunes"],
            Biome::Steppe => &["steppe", "grass"],
            Biome::Forest => &["grass", "woodland", "jungle", "taiga"],
            Biome::Tundra => &["tundra", "scree"],
            _ => &["snow", "scree"],
        };
        assert!(
            material.is_none_or(|name| name == "rock" || fitting.contains(&name)),
            "{material:?} in {biome:?}"
        );
        found.insert(biome);
    }
    assert_eq!(found.len(), 5, "{found:?}");
}

#[test]
fn trees_keep_to_their_biome_and_out_of_the_water() {
    let isle = world(WET_ISLE);
    let rivers = find_on_land(&isle, |cover| cover.height > 20.0 && cover.depth > 1.0);
    let viewer = rivers.into_iter().find(|&point| isle.biome(point) == Biome::Forest).unwrap();
    let trees = |world: World| {
        let mut terrain =
            Terrain::new(world, TerrainOptions::default().with_shell_radius(1.1)).unwrap();
        terrain.settle(viewer);
        Vec::from_iter(terrain.props(1.0).map(|prop| prop.position))
    };
    let in_forest = trees(isle.clone());
    assert!(
        in_forest.len() > 500 && in_forest.iter().all(|&tree| isle.water_level(tree).is_none())
    );
    assert_eq!(trees(world(&WET_ISLE.replace("'forest'", "'Desert'"))), []);
}

#[test]
fn a_world_with_no_erosion_has_a_sea_and_biomes_and_no_drainage() {
    let plain = world("radius = 9000\nsea = { level = -3 }\ntemperature = { lapse = 100 }");
    let at = |latitude, height| plain.datum().position(place(latitude, 0.0), height);
    assert_eq!((plain.water_level(at(0.0, 0.0)), plain.drainage(at(0.0, 0.0))), (None, None));
    let biomes = [(0.0, 0.0), (0.0, 300.0), (80.0, -900.0)]
        .map(|(latitude, height)| plain.biome(at(latitude, height)));
    assert_eq!(biomes, [Biome::Forest, Biome::Tundra, Biome::Ice]);
}

#[test]
fn no_point_makes_a_query_panic() {
    for world in [world(WET_ISLE), world("shape = 'flat'\n[erosion]")] {
        for part in [0.0, 1e-300, 1e300, f64::INFINITY, f64::NAN] {
            let point = glam::DVec3::new(part, -part, part);
            let answers = (world.water_level(point), world.drainage(point), world.biome(point));
            assert!(part.is_finite() || (answers.0, answers.1) == (None, None));
            assert!(!part.is_finite() || part > 1.0 || world.distance(point).is_finite());
        }
    }
}

//! Coarse chunks show the paint of the true surface, and not that of their samples.

use glam::{DQuat, DVec3};
use hashbrown::HashMap;
use terrella::sdf::Level;
use terrella::{Downsampling, Edit, Shape, Style, Terrain, TerrainOptions, World};
use terrella_tests::mesh_hash;

use crate::STYLES;

const HILLS: &str = "shape = 'flat'\nnoise = [{ wavelength = 90, amplitude = 25, octaves = 4 }]";

fn flat() -> World {
    World::preset("flat").unwrap()
}

fn edited(mut world: World, edits: impl IntoIterator<Item = Edit>) -> World {
    edits.into_iter().for_each(|edit| drop(world.edit(&edit).unwrap()));
    world
}

fn cuboid(center: [f64; 3], size: [f64; 3]) -> Shape {
    Shape::cuboid(center.into(), size.into(), DQuat::IDENTITY)
}

fn seen_from(world: &World, eye: DVec3) -> Terrain {
    let options = TerrainOptions::default().with_shell_radius(1.1);
    let mut terrain = Terrain::new(world.clone(), options).unwrap();
    terrain.settle(eye);
    terrain
}

/// The square metres of brick that face a viewer at `eye`, who must be far from all of it.
fn brick_area(world: &World, style: Style, eye: DVec3) -> f64 {
    let (terrain, mut area) = (seen_from(&world.clone().with_style(style), eye), 0.0);
    for chunk in terrain.chunks().filter(|chunk| chunk.key().level < Level(9)) {
        let mesh = chunk.morphed();
        for corners in mesh.triangles.iter().map(|corners| corners.map(|at| at as usize)) {
            let [a, b, c] = corners.map(|at| mesh.positions[at]);
            let materials = corners.into_iter().filter_map(|at| mesh.materials[at]);
            let brick =
                materials.filter(|id| world.materials()[id.index()].name == "brick").count();
            assert!(brick == 0 || chunk.key().level >= Level(3));
            area += (b - a).cross(c - a).dot(eye.normalize()).max(0.0) / 2.0 * brick as f64 / 3.0;
        }
    }
    area
}

/// Checks that `shallow` edits of `world` show about as much brick as the `deep` ones.
fn assert_same_area(world: &World, eye: DVec3, shallow: &[Edit], deep: &[Edit]) {
    for style in STYLES {
        let [shallow, deep] = [shallow, deep]
            .map(|edits| brick_area(&edited(world.clone(), edits.iter().cloned()), style, eye));
        assert!(
            deep > 1e4 && (shallow / deep - 1.0).abs() < 0.12,
            "{style:?}: {shallow} of {deep}"
        );
    }
}

fn brick(shape: Shape) -> Edit {
    Edit::paint(shape, "brick")
}

/// Dabs of this radius, `step` metres apart on the ground, over a square of 240 m.
fn dabs(world: &World, step: usize, radius: f64) -> Vec<Edit> {
    let along = || (-120..=120).step_by(step).map(f64::from);
    let dab = |(x, z)| {
        let hit = world.raycast(DVec3::new(x, 99.0, z), DVec3::NEG_Y, 200.0).unwrap();
        brick(Shape::sphere(hit.position, radius))
    };
    along().flat_map(|x| along().map(move |z| (x, z))).map(dab).collect()
}

#[test]
fn shallow_paint_and_a_thin_added_layer_show_as_deep_paint_does() {
    let deep = [brick(cuboid([0.0; 3], [512.0; 3]))];
    let layer = Edit::add_material(cuboid([0.0, 1.0, 0.0], [512.0, 2.0, 512.0]), "brick");
    for shallow in [brick(cuboid([0.0; 3], [512.0, 3.0, 512.0])), layer] {
        for height in [600.0, 2000.0] {
            assert_same_area(&flat(), DVec3::Y * height, std::slice::from_ref(&shallow), &deep);
        }
    }
}

#[test]
fn shallow_paint_shows_on_a_planet() {
    let (world, up) = (World::from_toml("radius = 3000", "").unwrap(), DVec3::ONE.normalize());
    let cap = || Shape::sphere(up * 3000.0, 400.0);
    let skin = cap().difference(Shape::sphere(DVec3::ZERO, 2998.0), 0.0);
    assert_same_area(&world, up * 4200.0, &[brick(skin)], &[brick(cap())]);
}

#[test]
fn shallow_paint_shows_on_a_cliff() {
    let world = edited(flat(), [Edit::add(cuboid([-495.0, 0.0, 0.0], [1e3, 2e3, 2e3]))]);
    let [shallow, deep] =
        [3.0, 200.0].map(|depth| [brick(cuboid([5.0, 512.0, 0.0], [depth, 512.0, 512.0]))]);
    assert_same_area(&world, DVec3::new(900.0, 500.0, 0.0), &shallow, &deep);
}

#[test]
fn many_small_dabs_show_as_the_area_that_they_cover_on_rough_ground() {
    let world = World::from_toml(HILLS, "").unwrap();
    let deep = [brick(cuboid([0.0; 3], [245.0, 400.0, 245.0]))];
    assert_same_area(&world, DVec3::Y * 900.0, &dabs(&world, 3, 3.5), &deep);
}

#[test]
fn neither_a_dab_nor_buried_paint_colours_a_coarse_cell() {
    let mut edits = dabs(&flat(), 24, 1.5);
    edits.push(brick(cuboid([0.0, -103.0, 400.0], [300.0, 200.0, 300.0])));
    edits.extend([8.0, 16.0, 32.0].map(|depth| brick(Shape::sphere(DVec3::NEG_Y * depth, 2.0))));
    let world = edited(flat(), edits);
    for (style, downsampling) in [
        (Style::Smooth, Downsampling::Nearest),
        (Style::Blocky, Downsampling::Nearest),
        (Style::Blocky, Downsampling::MostVisible),
    ] {
        let world = world.clone().with_downsampling(downsampling);
        assert_eq!(brick_area(&world, style, DVec3::Y * 900.0), 0.0, "{style:?} {downsampling:?}");
    }
}

#[test]
fn a_wide_dig_takes_shallow_paint_with_it() {
    let pit = Edit::dig(cuboid([0.0; 3], [700.0, 12.0, 700.0]));
    let world = edited(flat(), [brick(cuboid([0.0; 3], [512.0, 6.0, 512.0])), pit]);
    STYLES
        .into_iter()
        .for_each(|style| assert_eq!(brick_area(&world, style, DVec3::Y * 600.0), 0.0));
}

#[test]
fn chunks_agree_on_paint_whether_they_were_built_before_it_or_after() {
    let (world, eye) = (World::from_toml(HILLS, "").unwrap(), DVec3::new(30.0, 150.0, 0.0));
    let mut edits = dabs(&world, 20, 9.0);
    edits.push(Edit::paint(cuboid([0.0; 3], [900.0, 5.0, 900.0]), "gold"));
    for style in STYLES {
        let mut terrain = seen_from(&world.clone().with_style(style), eye);
        edits.iter().for_each(|edit| drop(terrain.edit(edit).unwrap()));
        terrain.settle(eye);
        assert_eq!(mesh_hash(&terrain), mesh_hash(&seen_from(terrain.world(), eye)));
    }

    let (terrain, mut paints, mut shared) =
        (seen_from(&edited(world, edits), eye), HashMap::new(), 0);
    for chunk in terrain.chunks() {
        let key = chunk.key();
        for vertex in chunk.mesh().smooth().unwrap().vertices() {
            for (level, first, vertex) in [
                (key.level, key.first_sample(), vertex.own()),
                (key.parent().level, key.first_sample() / 2, vertex.parent()),
            ] {
                if let Some(other) = paints.insert((level, first + vertex.cell()), vertex.paint()) {
                    assert_eq!(other, vertex.paint());
                    shared += u32::from(other.is_some());
                }
            }
        }
    }
    assert!(shared > 100, "{shared}");
}

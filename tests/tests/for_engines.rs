//! What a binding or a game's own engine asks of the library: its own generator, a region's triangles, the looks of
//! vertices, and whether a body may move.

use glam::{DQuat, DVec3};
use terrella::sdf::{Aabb, Field, Interval};
use terrella::{
    Edit, Generator, LatLon, Needs, Pose, RegionError, Save, Shape, Style, Terrain, TerrainOptions,
    Viewer, World,
};

/// Level ground at a height of 3 m, which is ice east of X = 0.
struct Shelf;

impl Field for Shelf {
    fn distance(&self, point: DVec3) -> f64 {
        point.y - 3.0
    }

    fn bounds(&self, region: Aabb) -> Interval {
        Interval::around(self.distance(region.center()), region.half_size().y)
    }
}

impl Generator for Shelf {
    fn material(&self, point: DVec3) -> Option<&str> {
        (point.x > 0.0).then_some("ice")
    }
}

const SHELF: &str = "
    shape = 'flat'
    sea = { level = 1 }
    material = [{ name = 'turf', color = [0, 200, 0] }, { name = 'ice', color = [200, 200, 255], natural = false }]
    scatter = [{ kind = 'pine', on = ['turf'], spacing = 6, size = [3, 4], color = [9, 60, 9] }]";

fn settled(world: World, viewer: DVec3) -> Terrain {
    let mut terrain =
        Terrain::new(world, TerrainOptions::default().with_shell_radius(1.2).with_looks(true))
            .unwrap();
    terrain.settle(viewer);
    terrain
}

#[test]
fn a_generator_chooses_the_materials_of_queries_vertices_and_props_and_has_a_sea_in_both_styles() {
    for style in [Style::Smooth, Style::Blocky] {
        let terrain = settled(
            World::from_generator(Shelf, SHELF, "").unwrap().with_style(style),
            DVec3::Y * 5.0,
        );
        let world = terrain.world();
        let names = [-9.0, 9.0].map(|x| &*world.material(DVec3::new(x, 2.5, 0.0)).unwrap().name);
        assert_eq!((names, world.sea_level()), (["turf", "ice"], Some(1.0)));

        let props: Vec<_> = terrain.props(60.0).collect();
        assert!(props.len() > 20 && props.iter().all(|it| it.position.x < 1.0), "{}", props.len());

        let mut checked = 0;
        for chunk in terrain.chunks().filter(|it| it.key().level.0 < 2) {
            let (mesh, looks) = terrain.morphed_with_looks(&chunk);
            assert_eq!(mesh, chunk.morphed());
            for (position, look) in mesh.positions.iter().zip(looks).filter(|it| it.0.x.abs() > 8.0)
            {
                let expected = usize::from(position.x > 0.0);
                assert_eq!(
                    (look.material.index(), look.color),
                    (expected, world.materials()[expected].color),
                    "{style:?} at {position}"
                );
                assert!((look.water + 2.0).abs() < 0.01, "{}", look.water);
                checked += 1;
            }
        }
        assert!(checked > 50);
    }
}

#[test]
fn a_generator_s_world_is_saved_and_refuses_a_file_that_shapes_the_ground() {
    let (folder, shelf) =
        (tempfile::tempdir().unwrap(), || World::from_generator(Shelf, SHELF, "").unwrap());
    let (path, mut world) = (folder.path().join("save"), shelf());
    world.edit(&Edit::dig(Shape::sphere(DVec3::Y * 3.0, 2.0))).unwrap();
    drop(Save::create(&path, &world).unwrap());
    assert!(Save::open_onto(&path, shelf()).unwrap().1.distance(DVec3::Y * 2.0) > 0.9);

    let noisy = World::from_generator(
        Shelf,
        "shape = 'flat'\nnoise = [{ wavelength = 9, amplitude = 1 }]",
        "",
    );
    assert!(noisy.unwrap_err().to_string().contains("[[noise]]"));
}

#[test]
fn a_region_stands_upright_is_welded_across_chunks_and_has_its_edits_and_materials() {
    let mut world = World::from_toml("radius = 6371000", "").unwrap();
    let ground = world.ground(LatLon::new(40.0, -70.0).unwrap()).unwrap();
    world.edit(&Edit::add_material(Shape::sphere(ground, 6.0), "brick")).unwrap();
    let region = world.triangles_in(Aabb::around(ground, DVec3::splat(40.0))).unwrap();
    for vertex in &region.vertices {
        assert!(vertex.y.abs() < 0.4 || (vertex.length() - 6.0).abs() < 0.4, "{vertex}");
    }
    let mut uses = std::collections::HashMap::<_, u32>::new();
    for (&[a, b, c], material) in region.triangles.iter().zip(&region.materials) {
        [[a, b], [b, c], [c, a]]
            .into_iter()
            .for_each(|[a, b]| *uses.entry([a.min(b), a.max(b)]).or_default() += 1);
        let (corner, is_brick) =
            (region.vertices[a as usize], world.materials()[material.index()].name == "brick");
        assert!(if is_brick { corner.length() < 8.0 } else { corner.y < 1.5 }, "{corner}");
    }
    let rim: Vec<_> =
        uses.iter().filter(|it| *it.1 == 1).map(|it| region.vertices[it.0[0] as usize]).collect();
    assert!(rim.len() > 100 && rim.iter().all(|it| it.length() > 37.0));

    assert_eq!(
        world.triangles_in(Aabb { min: DVec3::X, max: DVec3::ZERO }),
        Err(RegionError::NotABox)
    );
    assert_eq!(
        world
            .triangles_in(Aabb::around(ground, DVec3::splat(1e3)))
            .map_err(|it| matches!(it, RegionError::TooWide(_))),
        Err(true)
    );
    assert!(
        world.triangles_in(Aabb::around(DVec3::X * 1e12, DVec3::ONE)).unwrap().triangles.is_empty()
    );
}

#[test]
fn a_place_has_colliders_only_once_they_are_built_and_show_its_edits() {
    let mut terrain =
        Terrain::new(World::preset("flat").unwrap(), TerrainOptions::default()).unwrap();
    let [here, beside, far] = [0.0, 25.0, 500.0].map(|x| Aabb::around(DVec3::X * x, DVec3::ONE));
    terrain.add_viewer(Viewer::new(DVec3::ZERO).with_needs(Needs::Colliders)).unwrap();
    assert!(!terrain.has_colliders(here));
    terrain.settle_viewers();
    assert_eq!([here, beside, far].map(|it| terrain.has_colliders(it)), [true, true, false]);
    terrain.edit(&Edit::dig(Shape::sphere(DVec3::ZERO, 3.0))).unwrap();
    assert_eq!([here, beside].map(|it| terrain.has_colliders(it)), [false, true]);
    terrain.settle_viewers();
    assert!(
        terrain.has_colliders(here) && !terrain.has_colliders(Aabb::around(DVec3::NAN, DVec3::ONE))
    );
}

#[test]
fn poses_compose_and_invert() {
    let outer = Pose::new(DVec3::X * 10.0, DQuat::from_rotation_z(std::f64::consts::FRAC_PI_2));
    let both = outer * Pose::new(DVec3::X * 2.0, DQuat::IDENTITY);
    assert!(both.to_outer(DVec3::X).abs_diff_eq(DVec3::new(10.0, 3.0, 0.0), 1e-12));
    assert!(both.inverse().to_outer(DVec3::new(10.0, 3.0, 0.0)).abs_diff_eq(DVec3::X, 1e-12));
}

//! Voxel models on a planet.

use glam::DVec3;
use terrella::export::Mesh;
use terrella::sdf::{Aabb, Level};
use terrella::{Edit, Model, Save, World};
use terrella_tests::euler_of_manifold;
use terrella_tests::files::{stl_triangles, vox_chunk, vox_cube, vox_dictionary, words};

#[test]
fn a_hollow_cube_with_thin_walls_stays_closed_at_any_tilt_and_scale() {
    let is_wall = |at: [u8; 3]| u8::from(at.contains(&0) || at.contains(&15));
    let model = Model::from_vox(&vox_cube(16, is_wall, &[])).unwrap();
    let mut random = fastrand::Rng::with_seed(7);
    for scale in [0.5, 0.75, 1.0, 1.0, 1.0, 1.0, 1.3, 1.9, 2.0] {
        let center =
            (DVec3::new(random.f64(), random.f64(), random.f64()) - 0.5).normalize() * 2040.0;
        let mut json =
            serde_json::to_value(Edit::stamp(&model, center, 360.0 * random.f64())).unwrap();
        json["scale"] = scale.into();
        let mut world = World::from_toml("radius = 1900", "").unwrap();
        world.edit(&serde_json::from_value(json).unwrap()).unwrap();
        let mesh =
            Mesh::of_box(&world, Aabb::around(center, DVec3::splat(32.0)), Level::FINEST).unwrap();
        // An outside and an inside are two spheres.
        assert_eq!(euler_of_manifold(&stl_triangles(&mesh)), Some(4), "at {center}, scale {scale}");
    }
}

#[test]
fn a_stamp_keeps_its_glass_and_its_glow_in_a_save() {
    let material = |color, kind| {
        vox_chunk(b"MATL", &[words(&[color]), vox_dictionary(&[("_type", kind)])].concat())
    };
    let finishes = [material(1, "_glass"), material(2, "_emit"), material(3, "_metal")];
    let model = Model::from_vox(&vox_cube(3, |at| at[0] + 1, &finishes)).unwrap();
    let (mut world, folder) = (World::preset("flat").unwrap(), tempfile::tempdir().unwrap());
    world.edit(&Edit::stamp(&model, DVec3::new(0.0, 9.0, 0.0), 0.0)).unwrap();
    Save::create(folder.path().join("save"), &world).unwrap();
    for world in [World::open(folder.path().join("save")).unwrap(), world] {
        let looks = [-1.0, 0.0, 1.0].map(|x| {
            let material = world.material(DVec3::new(x, 9.0, 0.0)).unwrap();
            (material.transparent, material.light != [0; 3])
        });
        assert_eq!(looks, [(true, false), (false, true), (false, false)]);
    }
}

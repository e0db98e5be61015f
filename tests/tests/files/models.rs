use glam::{DVec3, IVec3};
use terrella::{Edit, EditLines, LatLon, Model, Save, Style, Terrain, TerrainOptions, World};
use terrella_tests::files::{vox_group, vox_of_three_arms, vox_shape, vox_transform};
use terrella_tests::{Fingerprint, evict_everything, mesh_hash};

fn arms(scene: &[Vec<u8>]) -> Model {
    Model::from_vox(&vox_of_three_arms(scene)).unwrap()
}

/// Stamps `model` above a flat world. Returns a function that lists the blocks of a colour,
/// relative to the first white one.
fn stamped(model: &Model, heading: f64) -> impl Fn(&str) -> Vec<[i32; 3]> + use<> {
    let mut world = World::preset("flat").unwrap().with_style(Style::Blocky);
    world.edit(&Edit::stamp(model, DVec3::new(0.3, 20.0, 0.0), heading)).unwrap();
    let blocks = terrella::sdf::indices_between(IVec3::new(-16, 10, -16), IVec3::new(16, 30, 16));
    let blocks: Vec<_> =
        blocks.filter_map(|block| Some((block, world.block(block)?.name.clone()))).collect();
    let corner = blocks.iter().find(|(_, name)| name == "#ffffff").unwrap().0;
    move |color| {
        blocks
            .iter()
            .filter(|(_, name)| name == color)
            .map(|(block, _)| (block - corner).into())
            .collect()
    }
}

#[test]
fn a_model_is_upright_not_mirrored_and_one_block_to_a_voxel() {
    let blocks = stamped(&arms(&[]), 0.0);
    assert_eq!(blocks("#ff0000"), [1, 2, 3, 4].map(|east| [east, 0, 0]));
    assert_eq!(blocks("#00ff00"), [2, 1].map(|north| [0, 0, -north]));
    assert_eq!(blocks("#0000ff"), [1, 2, 3, 4, 5, 6].map(|up| [0, up, 0]));
    assert_eq!(stamped(&arms(&[]), 90.0)("#00ff00"), [1, 2].map(|east| [east, 0, 0]));
}

#[test]
fn a_scene_moves_turns_and_hides_its_models() {
    // MagicaVoxel's rotation code 17 takes X to Y and Y to −X. The group's rotation is applied
    // after its child's translation.
    let scene = [
        vox_transform(0, 1, &[], &[("_r", "17")]),
        vox_group(1, &[2, 4, 6]),
        vox_transform(2, 3, &[], &[]),
        vox_shape(3),
        vox_transform(4, 5, &[], &[("_t", "-9 0 0")]),
        vox_shape(5),
        vox_transform(6, 7, &[("_hidden", "1")], &[("_t", "0 0 3")]),
        vox_shape(7),
    ];
    let model = arms(&scene);
    assert_eq!((model.size(), model.voxel_count()), ([3, 14, 7], 26));
    let blocks = stamped(&model, 0.0);
    assert_eq!(blocks("#ffffff"), [[0, 0, 0], [0, 0, 9]]);
    assert_eq!(blocks("#ff0000")[..4], [4, 3, 2, 1].map(|north| [0, 0, -north]));
    assert_eq!(blocks("#00ff00")[..2], [2, 1].map(|west| [-west, 0, 0]));

    for broken in [
        vec![vox_transform(0, 0, &[], &[])],
        vec![vox_group(0, &[0, 0])],
        vec![vox_transform(0, 1, &[], &[("_r", "15")]), vox_shape(1)],
    ] {
        assert!(
            Model::from_vox(&vox_of_three_arms(&broken)).unwrap_err().to_string().contains("scene")
        );
    }
}

#[test]
fn on_a_planet_it_stands_on_the_vertical_in_both_styles_and_undo_takes_its_colours_too() {
    for style in [Style::Smooth, Style::Blocky] {
        let world = World::from_toml("radius = 300", "").unwrap().with_style(style);
        let (place, before) = (LatLon::new(-35.0, 140.0).unwrap(), world.materials().len());
        let (center, compass) = (world.datum().position(place, 15.0), world.datum().compass(place));
        let mut terrain =
            Terrain::new(world, TerrainOptions::default().with_shell_radius(1.1)).unwrap();
        terrain.settle(center);
        let bare = mesh_hash(&terrain);
        let line = Edit::stamp(&arms(&[]), center, 0.0)
            .to_string()
            .replace("\"center", "\"scale\":5,\"center");
        terrain.edit(&line.parse().unwrap()).unwrap();
        terrain.settle(center);

        let corner = center - (compass.east * 2.0 + compass.north + compass.up * 3.0) * 5.0;
        let name = |way: DVec3| {
            terrain.world().material(corner + way * 10.0).map(|material| &*material.name)
        };
        assert_eq!(
            [compass.east, compass.north, compass.up].map(name),
            ["#ff0000", "#00ff00", "#0000ff"].map(Some)
        );
        assert!(Fingerprint::new(terrain.chunks()).is_closed());
        let in_place = mesh_hash(&terrain);
        evict_everything(&mut terrain, center);
        terrain.settle(center);
        assert_eq!(mesh_hash(&terrain), in_place);

        terrain.undo();
        terrain.settle(center);
        assert_eq!((mesh_hash(&terrain), terrain.world().materials().len()), (bare, before));
    }
}

#[test]
fn a_save_keeps_a_stamp_whose_file_is_gone_and_only_an_edit_list_opens_files() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.vox"), vox_of_three_arms(&[])).unwrap();
    let line = serde_json::json!({ "op": "stamp", "file": folder.path().join("a.vox"), "center": [2, 3, -1] }).to_string();
    let mut world = World::preset("flat").unwrap();
    assert!(world.edit(&line.parse().unwrap()).unwrap_err().to_string().contains("edit list"));

    let edit =
        EditLines::new(line.as_bytes()).with_files_in("").next().unwrap().1.unwrap().unwrap();
    assert_eq!(postcard::from_bytes::<Edit>(&postcard::to_allocvec(&edit).unwrap()).unwrap(), edit);
    world.edit(&edit).unwrap();
    drop((Save::create(folder.path().join("save"), &world).unwrap(), world, edit));
    std::fs::remove_file(folder.path().join("a.vox")).unwrap();
    let world = World::open(folder.path().join("save")).unwrap();
    assert_eq!(world.material(DVec3::Y * 6.0).unwrap().color, [0, 0, 255]);
}

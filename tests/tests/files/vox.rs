//! `.vox` files as other programs than MagicaVoxel write them.

use terrella::Model;
use terrella_tests::files::{
    vox_chunk, vox_dictionary, vox_group, vox_of_three_arms, vox_shape, vox_transform, words,
};

fn read(scene: &[Vec<u8>]) -> Model {
    Model::from_vox(&vox_of_three_arms(scene)).unwrap()
}

/// Two copies of the model, the second moved by `second`. Nodes are numbered by `id`.
fn pair(id: impl Fn(u32) -> u32, name: &str, second: &str) -> Vec<Vec<u8>> {
    vec![
        vox_transform(id(0), id(1), &[], &[]),
        vox_group(id(1), &[id(2), id(4)]),
        vox_transform(id(2), id(3), &[("_name", name)], &[("_r", "17")]),
        vox_shape(id(3)),
        vox_transform(id(4), id(5), &[], &[("_t", second)]),
        vox_shape(id(5)),
    ]
}

#[test]
fn nodes_may_come_in_any_order_with_any_numbers_and_names() {
    let (clean, mut random) = (read(&pair(|id| id, "a", "9 0 0")), fastrand::Rng::with_seed(1));
    assert_eq!(clean.voxel_count(), 26);
    for _ in 0..50 {
        let mut ids = [0, 1, 2, 7, 300, 70_000];
        random.shuffle(&mut ids);
        let mut scene = pair(|id| ids[id as usize], "caf~", "9.0  -0 0\0");
        // An é in Windows-1252.
        scene[2].iter_mut().filter(|byte| **byte == b'~').take(1).for_each(|byte| *byte = 0xE9);
        random.shuffle(&mut scene);
        assert_eq!(read(&scene), clean, "{ids:?}");
    }
}

#[test]
fn layers_are_known_by_number_and_the_first_frame_by_its_time() {
    let layer = |id, hidden| {
        vox_chunk(b"LAYR", &[words(&[id]), vox_dictionary(&[("_hidden", hidden)])].concat())
    };
    let on_layer = |layer, frames: &[&[(&str, &str)]]| {
        let head = words(&[4, 0, 5, u32::MAX, layer, frames.len() as u32]);
        let frames = frames.iter().flat_map(|frame| vox_dictionary(frame));
        vox_chunk(b"nTRN", &head.into_iter().chain(frames).collect::<Vec<_>>())
    };
    let mut scene = pair(|id| id, "a", "9 0 0");
    let both = read(&scene);
    scene.extend([layer(3, "1"), layer(0, "0")]);
    scene[4] = on_layer(0, &[&[("_f", "8"), ("_t", "30 0 0")], &[("_f", "2"), ("_t", "9 0 0")]]);
    assert_eq!(read(&scene), both);
    scene[4] = on_layer(3, &[&[("_t", "9 0 0")]]);
    assert_eq!(read(&scene).voxel_count(), 13);
}

#[test]
fn odd_but_clear_files_are_read_and_every_truncation_is_refused() {
    let (file, clean) = (vox_of_three_arms(&[]), read(&[]));
    let mut unmeasured = file.clone();
    unmeasured[16..20].fill(0);
    let nested = [&b"ABCD"[..], &words(&[0, 12]), &vox_chunk(b"EFGH", &[])].concat();
    for odd in [unmeasured, [&file[..], &[0; 7]].concat(), vox_of_three_arms(&[nested])] {
        assert_eq!(Model::from_vox(&odd).unwrap(), clean);
    }
    let file = vox_of_three_arms(&pair(|id| id, "a", "9 0 0"));
    assert!((0..file.len()).all(|length| Model::from_vox(&file[..length]).is_err()));
}

#[test]
fn a_scene_that_makes_no_sense_is_refused_with_the_cause() {
    for (scene, cause) in [
        (vec![vox_shape(0), vox_shape(0)], "two nodes numbered 0"),
        (vec![vox_group(0, &[9])], "no node 9"),
        (vec![vox_chunk(b"nSHP", &words(&[0, 0, 1, 4, 0]))], "no model 4"),
        (vec![vox_group(0, &[1]), vox_group(1, &[1])], "holds itself"),
        (vec![vox_chunk(b"nGRP", &words(&[0, 0, u32::MAX]))], "scene is damaged"),
    ] {
        let message = Model::from_vox(&vox_of_three_arms(&scene)).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn no_change_to_one_byte_of_a_scene_causes_a_panic() {
    let (file, mut random) =
        (vox_of_three_arms(&pair(|id| id, "a", "9 0 0")), fastrand::Rng::with_seed(2));
    let mut refused = 0;
    for at in 0..file.len() - 1024 {
        for byte in [0, 255, random.u8(..)] {
            let mut changed = file.clone();
            changed[at] = byte;
            refused += u32::from(Model::from_vox(&changed).is_err());
        }
    }
    assert!(refused > 300, "{refused}");
}

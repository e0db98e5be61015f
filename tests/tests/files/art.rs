//! A game's own pictures and models: what is refused, and what a save does without them.

use std::fs;

use terrella::{Save, World};
use terrella_tests::art::{camp, png_of, tent, tent_glb};

const COBBLES: &str =
    "\nmaterial = [{ name = 'road', color = [9, 9, 9], maps = { color_file = 'art/road.png' } }]";

#[test]
fn a_bad_model_is_refused_with_its_cause() {
    let folder = tempfile::tempdir().unwrap();
    let (json, buffer) = tent(r#""uri": "my%20tent.bin", "#);
    fs::write(folder.path().join("my tent.bin"), buffer).unwrap();
    let open = |json: &str| {
        fs::write(folder.path().join("tent.gltf"), json).unwrap();
        World::from_toml(&camp("tent.gltf"), folder.path())
    };
    assert_eq!(open(&format!("\u{FEFF}{json}")).unwrap().files().count(), 2);
    for (right, wrong, cause) in [
        ("my%20tent", "gone", "gone.bin"),
        (r#"{"mesh": 0}"#, r#"{"children": [0]}"#, "holds itself"),
        (r#"{"mesh": 0}"#, "{}", "no triangles"),
        (r#""POSITION": 0"#, r#""POSITION": 7"#, "accessor 7"),
        (r#""count": 5"#, r#""count": 4"#, "not among its 4 vertices"),
        (r#""count": 5"#, r#""count": 50"#, "cut short"),
        (r#""count": 12"#, r#""count": 999999999"#, "at most 100000 triangles"),
        ("[1, 4, 1]", "[1, 0, 1]", "as high"),
        (
            r#""scenes""#,
            r#""extensionsRequired": ["KHR_draco_mesh_compression"], "scenes""#,
            "draco",
        ),
        (r#""bufferView": 1,"#, r#""bufferView": 0,"#, "image 0"),
    ] {
        let error = open(&json.replace(right, wrong)).unwrap_err().to_string();
        assert!(error.contains("scatter layer 1") && error.contains(cause), "{wrong}: {error}");
    }
}

#[test]
fn bad_settings_of_art_and_weather_are_refused_by_name() {
    for (text, cause) in [
        (COBBLES, "road.png"),
        ("material = [{ name = 'a', color = [0, 0, 0], maps = {} }]", "name no file"),
        (
            "material = [{ name = 'a', color = [0, 0, 0], maps = { normal_file = 'n', size = 0 } }]",
            "size",
        ),
        ("scatter = [{ kind = 'rock', spacing = 1, size = [1, 1] }]", "`color`, or a `model`"),
        ("clouds = { cover = 35 }", "clouds cover"),
        ("clouds = { height = [900, 800] }", "clouds height"),
        ("air = { wind = -1 }", "air wind"),
        ("light = { adaptation = 0 }", "light adaptation"),
        ("regolith = { widest = 0 }", "regolith widest"),
    ] {
        let error =
            World::from_toml(&format!("shape = 'flat'\n{text}"), "").unwrap_err().to_string();
        assert!(error.contains(cause), "{text}: {error}");
    }
}

#[test]
fn a_save_finds_art_that_has_moved_with_it_and_opens_without_art_that_is_lost() {
    let root = tempfile::tempdir().unwrap();
    let [old, new] = ["old", "new"].map(|name| root.path().join(name));
    fs::create_dir_all(old.join("art")).unwrap();
    fs::write(old.join("art/tent.glb"), tent_glb()).unwrap();
    fs::write(old.join("art/road.png"), png_of(|x, _| [x as u8; 3])).unwrap();
    let world = World::from_toml(&(camp("art/tent.glb") + COBBLES), &old).unwrap();
    drop(Save::create(old.join("camp.terrella"), &world).unwrap());
    drop(world);

    fs::rename(&old, &new).unwrap();
    let files = || World::open(new.join("camp.terrella")).unwrap().files().count();
    assert_eq!(files(), 2);
    fs::remove_dir_all(new.join("art")).unwrap();
    assert_eq!(files(), 0);
}

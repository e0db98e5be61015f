//! The real window as a place to design a planet.

use glam::DVec3;
use terrella::World;

use crate::desktop::{Desktop, is_grass};
use crate::{Pixels, demo, folder_with};

const VIEW: &str = "--eye 0,40,0 --look 0,-90 --shell-radius 1.1";

fn shows_a_mistake(screen: &Pixels) -> bool {
    (390..900).any(|x| (12..30).any(|y| matches!(screen.at(x, y), [200..=255, 0..60, 0..60])))
}

#[test]
fn a_changed_file_is_reloaded_with_the_camera_and_the_edits_and_a_bad_one_changes_nothing() {
    let desktop = Desktop::open(
        folder_with(&[("plain.toml", b"shape = 'flat'\n")]),
        &format!("plain.toml {VIEW}"),
    );
    let camera = desktop.settled_camera();
    desktop.xdotool("mousemove 640 360 click 1 sleep 1 mousemove 1270 710");
    desktop.wait_for("dig edits");
    let write =
        |text: &str| std::fs::write(desktop.folder.path().join("plain.toml"), text).unwrap();
    let is_blue = |[red, green, blue]: [u8; 3]| blue > red.max(green).saturating_add(60);
    let is_blue_with_a_pit =
        |screen: &Pixels| is_blue(screen.at(800, 500)) && !is_blue(screen.at(640, 360));
    let blue = "shape = 'flat'\ndefault_materials = true\n[[material]]\nname = 'moss'\ndepth = [0, 0.5]\ncolor = '#0000ff'\n";
    desktop.wait_until_screen("grass", |screen| {
        is_grass(screen.at(800, 500)) && !shows_a_mistake(screen)
    });

    write(blue);
    desktop.wait_for("the world was made anew");
    assert_eq!(desktop.settled_camera()[0], camera[0]);
    desktop.wait_until_screen("blue ground", is_blue_with_a_pit);

    write(&blue.replace("color", "colour"));
    let mistake = desktop.wait_for("the world stays as it was");
    assert!(
        mistake.contains("did you mean `color`") && mistake.contains("(6, \"colour"),
        "{mistake}"
    );
    desktop.wait_until_screen("the mistake", |screen| {
        shows_a_mistake(screen) && is_blue_with_a_pit(screen)
    });

    write("shape = 'flat'\n");
    desktop.wait_until_screen("grass again", |screen| {
        is_grass(screen.at(800, 500)) && !shows_a_mistake(screen)
    });
    desktop.xdotool("key Escape");
    desktop.wait_for("asking about unsaved");
    desktop.xdotool("sleep 1 key Return");
    assert!(
        World::open(desktop.wait_for_exit().path().join("planet.terrella"))
            .unwrap()
            .distance(DVec3::ZERO)
            > 3.9
    );
}

#[test]
fn a_sea_level_that_is_changed_in_a_save_is_kept_in_a_new_one_with_the_edits() {
    let folder = folder_with(&[
        ("shore.toml", b"shape = 'flat'\nsea.level = -9"),
        ("pit.jsonl", br#"{"op": "dig", "shape": "sphere", "center": [0, 0, 0], "radius": 4}"#),
    ]);
    crate::stdout(&mut demo(&folder, "edit old.terrella --world shore.toml --edits pit.jsonl"));
    let desktop = Desktop::open(folder, &format!("--save old.terrella {VIEW} --quality plain"));
    desktop.settled_height();
    desktop.xdotool("mousemove 86 24 click 1 sleep 2 mousemove 144 213 sleep 1 click 1 sleep 1 key ctrl+a type 2.5");
    desktop.xdotool("key Return");
    desktop.wait_for("the world was made anew");
    desktop.xdotool("key Escape");
    desktop.wait_for("asking about unsaved");
    desktop.xdotool("sleep 1 key Return");
    let folder = desktop.wait_for_exit();
    for (name, level) in [("old", None), ("planet", Some(2.5))] {
        let world = World::open(folder.path().join(name).with_extension("terrella")).unwrap();
        assert_eq!((world.water_level(DVec3::X * 50.0), world.edit_count()), (level, 1));
    }
}

//! The real window: flying, the tools and the panels.

use std::process::Command;
use std::time::Instant;

use terrella::World;

use crate::desktop::{Desktop, PATIENCE, is_grass};
use crate::{Pixels, demo, folder_with};

#[test]
fn the_window_flies_digs_resizes_hides_and_quits() {
    let folder = folder_with(&[("ball.toml", b"radius = 2000")]);
    let desktop = Desktop::open(folder, "ball.toml --at 10,20,60 --look 0,-90");
    assert!((desktop.settled_height() - 60.0).abs() < 1e-3);
    desktop.wait_until_screen("grass and the panel", |screen| {
        is_grass(screen.at(1200, 700)) && !is_grass(screen.at(30, 60))
    });

    let mut height = 60.0;
    while height > 25.0 {
        desktop.xdotool("keydown w sleep 0.1 keyup w");
        let before = std::mem::replace(&mut height, desktop.settled_height());
        assert!(height < before);
    }

    let rock_shows = |screen: &Pixels| {
        (500..900)
            .any(|x| !is_grass(screen.at(x, 360)) && screen.at(x, 360)[0] > screen.at(x, 360)[1])
    };
    assert!(!rock_shows(&desktop.screen()));
    desktop.xdotool("mousemove 700 360 click 1");
    desktop.wait_for("dig edits");
    desktop.wait_until_screen("the hole's rock", rock_shows);
    desktop.xdotool("mousemove 1100 500 click 2");
    desktop.wait_for("add edits");

    desktop.xdotool("windowsize --sync WINDOW 700 500");
    desktop.wait_for("resized to 700x500");
    desktop.wait_until_screen("a smaller window", |screen| {
        is_grass(screen.at(690, 495)) && screen.at(720, 490) == [0; 3]
    });

    desktop.xdotool("windowunmap --sync WINDOW sleep 0.5 windowsize WINDOW 1 1 sleep 0.5 windowsize WINDOW 900 600");
    desktop.xdotool("windowmap --sync WINDOW windowfocus --sync WINDOW");
    desktop.wait_until_screen("the window again", |screen| is_grass(screen.at(890, 590)));

    desktop
        .xdotool("mousemove 600 550 mousedown 3 sleep 0.1 mousemove 600 100 sleep 0.1 mouseup 3");
    desktop.wait_until_screen("the sky", |screen| {
        screen.at(400, 4)[2] > screen.at(400, 4)[1].saturating_add(9)
    });
    // The edits are unsaved, so quitting asks first. Enter takes the name that it offers.
    desktop.xdotool("key Escape");
    desktop.wait_for("asking about unsaved");
    desktop.xdotool("sleep 1 key Return");
    assert!(
        World::open(desktop.wait_for_exit().path().join("planet.terrella")).unwrap().edit_count()
            >= 2
    );
}

#[test]
fn a_drag_is_one_trench_and_one_undo_and_is_saved_as_it_is_made() {
    let desktop = Desktop::open(
        folder_with(&[]),
        "flat --at 0,0,60 --look 0,-90 --shell-radius 1.2 --save pit.terrella",
    );
    desktop.settled_height();
    let is_dug = |screen: &Pixels| (450..900).all(|x| !is_grass(screen.at(x, 500)));
    let is_whole = |screen: &Pixels| (450..900).all(|x| is_grass(screen.at(x, 500)));

    // A widget that takes the focus must not take the keys with it.
    desktop.xdotool("key Tab mousemove 640 360 sleep 0.5");
    desktop
        .wait_until_screen("the outline", |screen| (670..690).any(|x| screen.at(x, 360)[2] > 200));
    desktop.xdotool("click 4 click 4 click 4");
    desktop.wait_until_screen("a wider outline", |screen| {
        (700..780).any(|x| screen.at(x, 360)[2] > 200)
    });

    desktop.xdotool("mousemove 450 500 mousedown 1 mousemove 900 500 mouseup 1 mousemove 640 100");
    desktop.wait_until_screen("a trench", is_dug);
    desktop.xdotool("key ctrl+z");
    desktop.wait_until_screen("no trench", is_whole);
    desktop.xdotool("key ctrl+y");
    desktop.wait_until_screen("the trench again", is_dug);
    desktop.xdotool("key 3 click 1");
    desktop.wait_for("paint edits");

    crate::bad_input::assert_refused(
        &mut demo(&desktop.folder, "probe pit.terrella --at 0,0"),
        &["open elsewhere"],
    );
    desktop.xdotool("key Escape");
    let world = World::open(desktop.wait_for_exit().path().join("pit.terrella")).unwrap();
    assert!(world.distance(glam::DVec3::new(0.0, -5.0, 13.5)) > 0.0);
    assert_eq!(world.material(glam::DVec3::new(0.0, -0.1, -25.0)).unwrap().name, "rock");
}

#[test]
fn a_key_switches_to_blocks_and_the_mouse_picks_and_places_one() {
    let desktop = Desktop::open(
        folder_with(&[]),
        "flat --eye 0.5,5,0.5 --look 0,-90 --shell-radius 1.2 --save tower.terrella",
    );
    desktop.settled_height();
    desktop.xdotool("key b");
    desktop.wait_for("the style is Blocky");
    desktop.settled_height();
    desktop.xdotool("mousemove 1205 76 click 1 sleep 1 mousemove 640 360 key g key l key bracketright sleep 1 click 2");
    desktop.wait_for("a stroke of 1 add edits");
    desktop.xdotool("key Escape");
    let world = World::open(desktop.wait_for_exit().path().join("tower.terrella")).unwrap();
    let name = |x, y| world.block(glam::IVec3::new(x, y, 0)).map(|material| &*material.name);
    assert_eq!([name(0, 0), name(0, 1), name(1, 0)], [Some("grass"), None, None]);
}

#[test]
fn the_tools_build_a_wall_on_the_grid_and_a_lamp_and_a_piece_that_is_cut_free_is_loose() {
    let post = br#"{"op": "add", "shape": "capsule", "from": [0, 0, 10], "to": [0, 9, 10], "radius": 1.5}"#;
    let folder = folder_with(&[("post.jsonl", post)]);
    crate::stdout(&mut demo(&folder, "edit yard --world flat --edits post.jsonl"));
    let desktop =
        Desktop::open(folder, "--save yard --eye 0,14,30 --target 0,1,10 --shell-radius 1.2");
    desktop.settled_height();
    desktop.xdotool("mousemove 640 360 sleep 1 click 1");
    desktop.wait_for("kg is loose");
    desktop.xdotool(
        "key 6 mousemove 400 600 sleep 1 mousedown 1 sleep 1 mousemove 900 600 sleep 1 mouseup 1",
    );
    desktop.wait_for("1 build edit");
    desktop.xdotool("key 7 mousemove 1000 400 sleep 1 click 1");
    desktop.wait_for("1 lamp edit");
    desktop.xdotool("key Escape");
    let world = World::open(desktop.wait_for_exit().path().join("yard")).unwrap();
    let edits: Vec<_> =
        world.edits_since(0).map(|it| serde_json::to_value(it.unwrap()).unwrap()).collect();
    let [.., wall, lamp] = &edits[..] else { panic!("{edits:?}") };
    let [center, size] = ["center", "size"]
        .map(|key| serde_json::from_value::<glam::DVec3>(wall[key].clone()).unwrap());
    let corner = (center - size / 2.0) / 2.0;
    assert!(size.x > 8.0 && corner.abs_diff_eq(corner.round(), 0.02), "{wall}");
    assert_eq!(lamp["material"], "lamp");
    assert!(world.material(glam::DVec3::new(0.0, 8.0, 10.0)).is_none());
}

#[test]
fn the_stamp_tool_puts_a_mesh_down_and_digs_with_it() {
    let pyramid = b"v -4 0 4\nv 4 0 4\nv 4 0 -4\nv -4 0 -4\nv 0 8 0\nf 4 3 2 1\nf 1 2 5\nf 2 3 5\nf 3 4 5\nf 4 1 5";
    let folder = folder_with(&[("pyramid.obj", pyramid)]);
    let desktop = Desktop::open(
        folder,
        "flat --save yard --stamp pyramid.obj --eye 0,30,30 --target 0,0,0 --shell-radius 1.2",
    );
    desktop.wait_for("the stamp has [8, 8, 8] voxels");
    desktop.xdotool("mousemove 640 360 sleep 1 click 1");
    desktop.wait_for("1 stamp edit");
    desktop.xdotool("mousemove 640 560 keydown shift sleep 1 click 1 sleep 2 keyup shift");
    desktop.wait_for("1 stamp edit");
    desktop.xdotool("key Escape");
    let world = World::open(desktop.wait_for_exit().path().join("yard")).unwrap();
    assert_eq!(world.material(glam::DVec3::Y * 3.0).unwrap().name, "rock");
    assert!((8..20).any(|z| world.distance(glam::DVec3::new(0.0, -2.0, z.into())) > 0.0));
}

#[test]
fn a_walker_goes_down_a_tunnel_in_both_styles() {
    let tunnel = br#"{"op": "dig", "shape": "capsule", "from": [0, 1, -3], "to": [0, -12, -40], "radius": 3}"#;
    for style in ["smooth", "blocky"] {
        let folder = folder_with(&[("tunnel.jsonl", tunnel)]);
        crate::stdout(&mut demo(&folder, "edit tunnel --world flat --edits tunnel.jsonl"));
        let desktop = Desktop::open(
            folder,
            &format!("tunnel --eye 0,3,2 --look 0,-15 --shell-radius 1.1 --style {style}"),
        );
        desktop.xdotool("windowsize --sync WINDOW 320 240 key f key t key r key o");
        let (start, mut height) = (Instant::now(), desktop.settled_height());
        while height > -12.0 {
            assert!(start.elapsed() < PATIENCE, "the walker is stuck at {height} m");
            desktop.xdotool("keydown w sleep 2 keyup w key f sleep 0.5 key f");
            let place = desktop.wait_for("walking is false at");
            height = serde_json::from_str::<[f64; 3]>(&place).unwrap()[1];
        }
        assert!(height > -15.0, "the walker fell through, to {height} m");
        desktop.xdotool("key Escape sleep 0.5 key Escape");
        desktop.wait_for_exit();
    }
}

#[test]
fn being_told_to_terminate_rescues_unsaved_edits() {
    let desktop = Desktop::open(folder_with(&[]), "asteroid --at 0,0,300 --shell-radius 1.1");
    desktop.settled_height();
    desktop.xdotool("mousemove 640 360 click 1");
    desktop.wait_for("dig edits");
    let Desktop { mut program, folder, .. } = desktop;
    Command::new("sh").arg("-c").arg(format!("kill {}", program.0.id())).status().unwrap();
    assert!(program.0.wait().unwrap().success());
    assert_eq!(World::open(folder.path().join("planet.terrella")).unwrap().edit_count(), 1);
}

#[test]
fn the_panel_and_the_keys_change_what_is_shown() {
    let desktop = Desktop::open(
        folder_with(&[("ball.toml", b"radius = 300 # small\n")]),
        "ball.toml --at 0,0,30 --look 0,-90 --shell-radius 1.1",
    );
    desktop.settled_height();
    let shows = |what, is_so: fn([u8; 3]) -> bool| {
        desktop.wait_until_screen(what, |screen| is_so(screen.at(700, 500)))
    };
    let is_panel = |[red, green, blue]: [u8; 3]| red == green && green == blue && red > 0;
    shows("grass", is_grass);

    desktop.xdotool("mousemove 130 24 click 1 sleep 2 mousemove 168 111 click 1");
    shows("the cracks view", |pixel| pixel == [255; 3]);
    desktop.xdotool("key v");
    shows("the shaded view again", is_grass);
    desktop.xdotool("key n");
    shows("night", |pixel| pixel[1] < 25);
    desktop.xdotool("key n key F1");
    desktop.wait_until_screen("the help", |screen| {
        is_panel(screen.at(312, 600)) && is_grass(screen.at(700, 600))
    });

    desktop.xdotool("key l");
    desktop.wait_for("the forced level is 1");
    desktop.xdotool("key bracketright");
    desktop.wait_for("the bias is 0.25");
    desktop.settled_height();
    desktop.xdotool("key p key F12 mousemove 36 24 click 1 sleep 3 mousemove 90 90 click 1 sleep 3 type 45,90,70");
    desktop.xdotool("key Return");
    assert!((desktop.settled_height() - 70.0).abs() < 1e-3);

    // The first number of the world's panel is its radius.
    desktop.xdotool("mousemove 86 24 click 1 sleep 3 mousemove 128 151 sleep 1 click 1 sleep 2 key ctrl+a sleep 1 type 350");
    desktop.xdotool("key Return");
    desktop.wait_for("the world was made anew");
    assert!((desktop.settled_height() - 20.0).abs() < 1e-3);

    desktop.xdotool("key F2");
    desktop.wait_until_screen("no panel", |screen| is_grass(screen.at(30, 60)));
    // The change is not in the file, so quitting asks, and Enter writes it.
    desktop.xdotool("key Escape");
    desktop.wait_for("asking about unsaved");
    desktop.xdotool("sleep 1 key Return");
    let folder = desktop.wait_for_exit();
    assert_eq!(
        std::fs::read_to_string(folder.path().join("ball.toml")).unwrap(),
        "radius = 350 # small\n"
    );
    let printed = std::fs::read_to_string(folder.path().join("printed")).unwrap();
    assert!(
        printed.contains("level 0: ")
            && printed.contains(" vertices")
            && printed.contains("screenshot.png"),
        "{printed}"
    );
    assert!(is_grass(Pixels::from_png(folder.path().join("screenshot.png")).at(30, 60)));
}

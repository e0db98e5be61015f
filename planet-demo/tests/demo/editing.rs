//! The `edit` command, and saves as worlds.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;
use std::time::Duration;

use glam::DVec3;
use terrella::{Save, World};

use crate::bad_input::assert_refused;
use crate::{demo, folder_with, json, stdout};

/// A pit of 2 m radius. Pit `n` is at X = 10 n.
fn pit(number: usize) -> String {
    format!(
        "{{\"op\": \"dig\", \"shape\": \"sphere\", \"center\": [{}, 0, 0], \"radius\": 2}}\n",
        number * 10
    )
}

fn last_saved(printed: &str) -> Option<usize> {
    let line: serde_json::Value = serde_json::from_str(printed.lines().last()?).unwrap();
    Some(line["saved"].as_u64().unwrap() as usize)
}

#[test]
fn edits_go_into_a_save_that_every_command_takes() {
    let windows_text = format!("\u{FEFF}{}\n{}", pit(0), pit(1)).replace('\n', "\r\n");
    let utf16: Vec<u8> =
        format!("\u{FEFF}{}", pit(2)).encode_utf16().flat_map(u16::to_le_bytes).collect();
    let folder = folder_with(&[
        ("a.jsonl", windows_text.as_bytes()),
        ("b.jsonl", &utf16),
        ("none.jsonl", b""),
    ]);
    assert_eq!(
        last_saved(&stdout(&mut demo(&folder, "edit pits --world flat --edits a.jsonl"))),
        Some(3)
    );
    assert_eq!(stdout(&mut demo(&folder, "edit pits --edits b.jsonl")), "{\"saved\": 1}\n");
    assert_eq!(
        stdout(&mut demo(&folder, "edit copy --world pits --edits none.jsonl")),
        "{\"saved\": 0}\n"
    );

    assert!(
        (json(&mut demo(&folder, "probe pits --at 0,0"))["elevation"].as_f64().unwrap() + 2.0)
            .abs()
            < 1e-6
    );
    assert_eq!(json(&mut demo(&folder, "probe copy --point 20,0,0"))["distance"], 2.0);
    assert_eq!(json(&mut demo(&folder, "probe copy --point 10,-2.2,0"))["material"], "soil");
    stdout(&mut demo(
        &folder,
        "render pits --at 0,0,30 --size 32x32 --shell-radius 1.1 --out pits.png",
    ));
}

#[test]
fn a_bad_line_is_refused_by_number_and_the_lines_before_it_are_kept() {
    let sphere = |rest: &str| {
        format!("{{\"op\": \"dig\", \"shape\": \"sphere\", \"center\": [0, 0, 0], {rest}}}")
    };
    let long = " ".repeat(17_000_000);
    for (line, cause) in [
        (sphere("\"radius\": NaN"), "NaN"),
        (sphere("\"radius\": -1"), "radius"),
        (sphere("\"radius\": 1e300"), "radius"),
        (sphere("\"radius\": 1e9"), "size"),
        (sphere("\"radius\": 1e999"), "out of range"),
        (sphere("\"raduis\": 1"), "raduis"),
        (sphere("\"radius\": 1").replace("dig", "melt"), "melt"),
        (sphere("\"radius\": 1").replace("sphere", "cone"), "cone"),
        (sphere("\"radius\": 1").replace("dig", "paint"), "material"),
        (sphere("\"radius\": 1, \"material\": \"cheese\"").replace("dig", "add"), "cheese"),
        ("[".repeat(50_000), "line 3"),
        (long, "16 MiB"),
    ] {
        let folder = folder_with(&[(
            "list.jsonl",
            format!("{}{}{line}\n{}", pit(1), pit(2), pit(3)).as_bytes(),
        )]);
        let output = demo(&folder, "edit pits --world flat --edits list.jsonl").output().unwrap();
        let message = String::from_utf8(output.stderr).unwrap();
        assert_eq!((output.status.code(), message.lines().count()), (Some(1), 1), "{message}");
        assert!(message.contains("list.jsonl, line 3") && message.contains(cause), "{message}");
        assert_eq!(last_saved(&String::from_utf8(output.stdout).unwrap()), Some(2));
        assert_eq!(World::open(folder.path().join("pits")).unwrap().edit_count(), 2);
    }
}

#[test]
fn a_line_on_standard_input_is_saved_before_the_next_one_comes() {
    let folder = folder_with(&[]);
    let mut program = demo(&folder, "edit pits --world flat --edits -")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let mut printed = BufReader::new(program.stdout.take().unwrap()).lines();
    for number in 1..=3 {
        program.stdin.as_ref().unwrap().write_all(pit(number).as_bytes()).unwrap();
        assert_eq!(last_saved(&printed.next().unwrap().unwrap()), Some(number));
    }
    assert_refused(&mut demo(&folder, "edit pits --edits -"), &["pits", "open elsewhere"]);
    assert!(program.wait().unwrap().success());
}

fn kills() -> u32 {
    std::env::var("TERRELLA_KILLS").map_or(100, |kills| kills.parse().unwrap())
}

#[test]
fn killed_at_any_moment_the_save_is_whole_with_every_edit_that_was_reported() {
    let mut random = fastrand::Rng::with_seed(3);
    let (folder, mut reports) = (folder_with(&[]), 0);
    for moment in 0..kills() {
        // Each file is killed five times over, first of all while it may still be being made.
        let path = folder.path().join(format!("pits-{}", moment / 5));
        let before = if path.exists() { World::open(&path).unwrap().edit_count() } else { 0 };
        let mut program = demo(&folder, "edit --world flat --edits -")
            .arg(&path)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let mut input = program.stdin.take().unwrap();
        let feeder = std::thread::spawn(move || {
            (before..before + 5000).try_for_each(|number| {
                std::thread::sleep(Duration::from_micros(50));
                input.write_all(pit(number).as_bytes())
            })
        });
        // The long waits let baking start.
        let longest = if random.u8(..5) == 0 { 500_000 } else { 120_000 };
        std::thread::sleep(Duration::from_micros(random.u64(..longest)));
        program.kill().unwrap();
        let reported =
            last_saved(&String::from_utf8(program.wait_with_output().unwrap().stdout).unwrap());
        feeder.join().unwrap().ok();

        if reported.is_some() || path.exists() {
            assert_eq!(json(demo(&folder, "check").arg(&path))["whole"], true, "moment {moment}");
            let world =
                World::open(&path).unwrap_or_else(|error| panic!("moment {moment}: {error}"));
            assert!(world.edit_count() >= before + reported.unwrap_or(0), "moment {moment}");
            assert!(
                (0..world.edit_count())
                    .all(|number| world.distance(DVec3::X * number as f64 * 10.0) == 2.0)
            );
        }
        reports += u32::from(reported.is_some());
    }
    assert!(reports > 10, "only {reports} runs got as far as saving");
}

#[test]
fn killed_while_it_migrates_a_save_is_whole_in_the_old_format_or_the_new() {
    let old = include_bytes!("../../../tests/fixtures/format-1/moon.terrella");
    let map = include_bytes!("../../../tests/fixtures/format-1/map.raw");
    let folder = folder_with(&[("moon", old), ("map.raw", map), ("pit.jsonl", pit(0).as_bytes())]);
    let (path, start) = (folder.path().join("moon"), std::time::Instant::now());
    stdout(&mut demo(&folder, "edit moon --edits pit.jsonl"));
    let (whole_run, mut random, mut unfinished) = (start.elapsed(), fastrand::Rng::with_seed(1), 0);
    for _ in 0..kills() / 5 {
        std::fs::write(&path, old).unwrap();
        let mut edit = demo(&folder, "edit moon --edits pit.jsonl");
        let mut program = edit.stdout(Stdio::piped()).spawn().unwrap();
        std::thread::sleep(whole_run.mul_f64(random.f64() * 1.2));
        program.kill().unwrap();
        let is_reported = !program.wait_with_output().unwrap().stdout.is_empty();
        let report = Save::check(&path).unwrap();
        assert!(report.damage.is_empty() && report.edits == 139 + u64::from(report.format));
        assert!(report.format == 2 || (!is_reported && std::fs::read(&path).unwrap() == old));
        unfinished += u32::from(report.format == 1);
    }
    stdout(&mut demo(&folder, "compact moon"));
    assert!(unfinished > 0 && std::fs::read_dir(&folder).unwrap().count() == 3, "a draft was left");
}

#[test]
fn check_names_the_damage_and_the_rest_can_be_probed_and_rescued() {
    let list: String = (0..3000).map(pit).collect();
    let folder = folder_with(&[("list.jsonl", list.as_bytes())]);
    stdout(&mut demo(&folder, "edit pits --world flat --edits list.jsonl"));
    assert_eq!(json(&mut demo(&folder, "check pits"))["edits"], 3000);
    assert_refused(&mut demo(&folder, "check list.jsonl"), &["not a Terrella save"]);

    // A block of the journal starts with its first line, which compression leaves as it is.
    let path = folder.path().join("pits");
    let (mut bytes, line) = (std::fs::read(&path).unwrap(), br#""center":[25600.0,"#);
    let at = bytes.windows(line.len()).position(|window| window == line).unwrap();
    bytes[at] ^= 1;
    std::fs::write(&path, bytes).unwrap();

    let checked = demo(&folder, "check pits").output().unwrap();
    assert!(
        !checked.status.success() && String::from_utf8_lossy(&checked.stderr).contains("edits")
    );
    assert_eq!(json(&mut demo(&folder, "probe pits --point 0,0,0"))["distance"], 2.0);
    for command in ["probe pits --point 25600,0,0", "compact pits"] {
        let output = demo(&folder, command).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(!output.status.success() && message.contains("edits 2560 to 2815"), "{message}");
    }
    let rescued = json(&mut demo(&folder, "rescue pits --out new"))["rescued"].clone();
    assert!((1500..3000).contains(&rescued.as_u64().unwrap()), "{rescued}");
    assert_eq!(json(&mut demo(&folder, "check new"))["edits"], rescued);
}

#[test]
fn move_edits_keeps_a_tower_in_place_on_lower_ground_and_the_old_save_says_how() {
    let folder = folder_with(&[
        (
            "tower.jsonl",
            br#"{"op": "add", "shape": "box", "center": [0, 4, 0], "size": [8, 8, 8]}"#,
        ),
        (
            "lower.toml",
            b"shape = 'flat'\nnoise = [{ wavelength = 400, amplitude = 0.001, offset = -3 }]",
        ),
    ]);
    crate::stdout(&mut demo(&folder, "edit old --world flat --edits tower.jsonl"));
    let moved = crate::json(&mut demo(&folder, "move-edits old --onto lower.toml --out new"));
    let elevation =
        |line| crate::json(&mut demo(&folder, line))["elevation"].as_f64().unwrap().round();
    assert_eq!(moved["moved"], 1);
    assert_eq!(
        ["probe new --at 0,0", "probe new --at 0,1", "probe old --at 0,1"].map(elevation),
        [8.0, -3.0, 0.0]
    );

    let refused =
        |line, cause| crate::bad_input::assert_refused(&mut demo(&folder, line), &[cause]);
    refused("move-edits old --onto lower.toml --out old", "a file of this name already");
    refused("move-edits lower.toml --onto flat --out third", "not a Terrella save");
    let warned = demo(&folder, "edit old --world lower.toml --edits tower.jsonl").output().unwrap();
    assert!(
        String::from_utf8_lossy(&warned.stderr)
            .contains("move-edits old --onto lower.toml --out NEW")
    );
}

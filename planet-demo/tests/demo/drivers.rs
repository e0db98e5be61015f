//! Drivers that fail, or that have less than lavapipe. `faulty_vulkan.c` plays them.

use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

use tempfile::TempDir;
use terrella::World;

use crate::desktop::{Desktop, PATIENCE, is_grass};
use crate::{demo, folder_with, stdout};

const YARD: &str = "flat --at 0,0,60 --look 0,-90 --shell-radius 1.1 --quality plain";

/// A folder that has the stand-in for the loader, with these faults.
fn folder_with_faults(faults: &[&str]) -> TempDir {
    let folder = folder_with(&faults.iter().map(|&name| (name, &b""[..])).collect::<Vec<_>>());
    let script = r#"cc -shared -fPIC "$0" -o libvulkan.so.1 -ldl -DREAL_LOADER="\"$(cc -print-file-name=libvulkan.so.1)\"""#;
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/demo/faulty_vulkan.c");
    stdout(Command::new("sh").args(["-c", script]).arg(source).current_dir(&folder));
    folder
}

fn through_stand_in(command: &mut Command) {
    let folder = command.get_current_dir().unwrap().to_owned();
    command.env("LD_LIBRARY_PATH", folder);
}

fn calls(folder: &TempDir, name: &str) -> usize {
    std::fs::read_to_string(folder.path().join("calls"))
        .unwrap_or_default()
        .lines()
        .filter(|&it| it == name)
        .count()
}

#[test]
fn a_lost_device_or_surface_or_a_full_gpu_saves_the_edits_and_says_what_happened() {
    for (fault, words) in [
        ("device-lost", "device was lost"),
        ("surface-lost", "surface was lost"),
        ("memory-full", "memory is full"),
    ] {
        let desktop = Desktop::open_with(folder_with_faults(&[]), YARD, through_stand_in);
        desktop.settled_height();
        desktop.xdotool("mousemove 640 360 click 1");
        desktop.wait_for("dig edits");
        std::fs::write(desktop.folder.path().join(fault), "").unwrap();
        if fault == "memory-full" {
            desktop.xdotool("windowsize WINDOW 700 500");
        }
        let (folder, said) = desktop.wait_for_failure();
        let error = said.last().unwrap();
        assert!(
            error.contains(words) && error.ends_with("Your edits are in planet.terrella"),
            "{said:#?}"
        );
        assert!(World::open(folder.path().join("planet.terrella")).unwrap().edit_count() > 0);
    }
}

#[test]
fn a_swapchain_that_stays_suboptimal_is_made_again_only_once() {
    let desktop = Desktop::open_with(folder_with_faults(&[]), YARD, through_stand_in);
    desktop.settled_height();
    let ([swapchains, presents], start) =
        (["swapchain", "present"].map(|it| calls(&desktop.folder, it)), Instant::now());
    std::fs::write(desktop.folder.path().join("suboptimal"), "").unwrap();
    while calls(&desktop.folder, "present") < presents + 10 {
        assert!(start.elapsed() < PATIENCE);
        std::thread::sleep(Duration::from_millis(50));
    }
    assert_eq!(calls(&desktop.quit(), "swapchain"), swapchains + 1);
}

#[test]
fn a_portable_device_is_asked_for_its_features_and_one_that_cannot_serve_says_what_it_lacks() {
    let report = |faults: &[&str]| {
        let folder = folder_with_faults(faults);
        let mut command = demo(&folder, "report");
        through_stand_in(&mut command);
        let output = command.output().unwrap();
        assert!(String::from_utf8_lossy(&output.stdout).contains("instruction set"));
        (String::from_utf8(output.stderr).unwrap(), calls(&folder, "portability features"))
    };
    assert_eq!([report(&[]), report(&["portable"])], [(String::new(), 0), (String::new(), 1)]);
    assert!(report(&["portable", "no-comparison"]).0.contains("lacks mutableComparisonSamplers"));
    assert!(report(&["no-depth"]).0.contains("lacks DEPTH_STENCIL_ATTACHMENT for D32_SFLOAT"));
}

#[test]
fn at_a_scale_factor_of_two_the_panels_take_their_own_clicks_and_the_quit_key_asks() {
    let desktop = Desktop::open_with(folder_with(&[]), YARD, |it| {
        it.env("WINIT_X11_SCALE_FACTOR", "2");
    });
    desktop.xdotool("windowsize --sync WINDOW 1280 720");
    desktop.wait_for("resized to 1280x720");
    desktop.wait_until_screen("a panel of twice the size", |screen| {
        !is_grass(screen.at(400, 40)) && is_grass(screen.at(720, 360))
    });
    desktop.xdotool("mousemove 400 30 sleep 1 click 1 sleep 1 mousemove 655 360 sleep 1 click 1");
    desktop.wait_for("dig edits");
    desktop.xdotool("key super+q");
    desktop.wait_for("asking about unsaved");
    desktop.xdotool("sleep 1 key Return");
    let world = World::open(desktop.wait_for_exit().path().join("planet.terrella")).unwrap();
    assert!(
        world.last_edit_bounds().unwrap().center().with_y(0.0).length() < 2.0
            && world.distance(glam::DVec3::NEG_Y) > 0.0
    );
}

#[test]
fn a_report_names_the_driver_and_times_each_pass_of_a_flight() {
    let folder = folder_with(&[]);
    let report = stdout(&mut demo(
        &folder,
        "report --flight --frames 1 --size 64x36 --shell-radius 1.1 --quality plain --validate",
    ));
    let line = |start: &str| {
        report
            .lines()
            .find_map(|line| line.strip_prefix(start))
            .unwrap_or_else(|| panic!("no {start} in {report}"))
    };
    assert!(
        line("driver:").trim().len() > 5
            && line("Vulkan:").trim().starts_with("1.")
            && line("quality:").trim() == "plain"
    );
    let times: Vec<f64> = line("scene").split_whitespace().map(|it| it.parse().unwrap()).collect();
    assert!(times.len() == 4 && times.iter().all(|&it| it > 0.0), "{report}");
}

#[test]
fn a_report_with_no_flight_warns_only_of_the_flags_that_need_a_world() {
    let folder = folder_with(&[]);
    let output = demo(&folder, "report --shell-radius 3 --quality low").output().unwrap();
    let warnings = String::from_utf8(output.stderr).unwrap();
    assert!(warnings.contains("--shell-radius") && !warnings.contains("--quality"), "{warnings}");
}

#[test]
fn the_environment_can_choose_a_lesser_instruction_set() {
    let folder = folder_with(&[]);
    let chosen = |name: &str| {
        let report = stdout(demo(&folder, "report").env("TERRELLA_SIMD", name));
        report
            .lines()
            .find_map(|line| Some(line.strip_prefix("instruction set:")?.trim().to_owned()))
            .unwrap()
    };
    assert_eq!(chosen("fallback"), "Fallback");
    assert_ne!(chosen(""), "Fallback");
    assert_eq!(chosen("no such set"), chosen(""));
}

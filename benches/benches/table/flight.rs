//! Flying low over `giant` at 300 m/s, at 60 frames a second.

use std::process::Command;
use std::time::{Duration, Instant};

use cpu_time::ThreadTime;
use glam::DVec3;
use terrella::render::{DrawOptions, Quality};
use terrella::{Camera, Terrain, TerrainOptions, World};
use terrella_benches::in_the_mountains;

use crate::Row;
use crate::recording::Recording;

const FRAME: Duration = Duration::from_nanos(16_666_667);
const METRES_PER_FRAME: f64 = 5.0;
const HEIGHT: f64 = 30.0;
/// The path is straight between waypoints over the ground, which are this many frames apart.
const FRAMES_PER_LEG: usize = 20;
const CHILD: &str = "--fly-for-memory";

/// A terrain that has settled at the start of a flight, and the viewer's position on each frame.
fn take_off(seconds: usize) -> (Terrain, Vec<DVec3>) {
    let world = World::preset("giant").expect("it is a preset");
    let (start, datum) = (in_the_mountains(&world), world.datum());
    let north = datum.compass(datum.place(start)).north;
    let over_ground = |frame: usize| {
        let ground = world
            .ground(datum.place(start + north * METRES_PER_FRAME * frame as f64))
            .expect("there is ground");
        ground + datum.up(ground) * HEIGHT
    };
    let corners: Vec<_> = (0..=seconds * 60).step_by(FRAMES_PER_LEG).map(over_ground).collect();
    let path = corners.windows(2).flat_map(|leg| {
        (0..FRAMES_PER_LEG).map(|frame| leg[0].lerp(leg[1], frame as f64 / FRAMES_PER_LEG as f64))
    });
    let mut terrain =
        Terrain::new(world, TerrainOptions::default()).expect("the options are valid");
    terrain.settle(corners[0]);
    (terrain, path.collect())
}

/// Times `Terrain::update`, and what the renderer prepares, on a flight in real time. It is long enough for the cache to
/// fill and eviction to begin.
pub(crate) fn update_time() -> Vec<Row> {
    let (mut terrain, path) = take_off(30);
    let (mut recording, mut options, datum) =
        (Recording::new(), DrawOptions::default(), terrain.world().datum());
    options.quality = Some(Quality::HIGH);
    let camera_at = |eye| Camera::facing(eye, datum.compass(datum.place(eye)), 0.0, -10.0);
    options.sun = Some(terrain.world().sun(path[0]));
    // The first frames upload a whole view, and make the pipelines.
    (0..3).for_each(|_| recording.prepare(&terrain, &camera_at(path[0]), &options));

    let (mut frames, mut detailed) = (Vec::new(), 0);
    for viewer in path {
        let (start, cpu_start) = (Instant::now(), ThreadTime::now());
        terrain.update(viewer, FRAME);
        let update = cpu_start.elapsed();
        options.time += FRAME;
        recording.prepare(&terrain, &camera_at(viewer), &options);
        let cpu = cpu_start.elapsed();
        frames.push([cpu, start.elapsed(), update, cpu - update]);
        let nearest =
            terrain.chunks().min_by_key(|chunk| chunk.bounds().gap_to(viewer).length().to_bits());
        detailed += usize::from(nearest.is_some_and(|chunk| chunk.key().level.0 <= 1));
        std::thread::sleep(FRAME.saturating_sub(start.elapsed()));
    }
    let [cpu, wall, update, renderer] = [0, 1, 2, 3].map(|column| {
        let mut times: Vec<_> = frames.iter().map(|frame| frame[column]).collect();
        times.sort();
        [50, 99].map(|percent| times[times.len() * percent / 100].as_secs_f64() * 1e3)
    });
    let parts = format!(
        "median {:.2} ms; the terrain {update:.2?} and the renderer {renderer:.2?}",
        cpu[0]
    );
    vec![
        Row::at_most("update_cpu_p99_ms", 1.0, cpu[1], parts),
        Row::at_most("update_p99_ms", 2.0, wall[1], format!("median {:.2} ms", wall[0])),
        Row::at_least(
            "update_detail_percent",
            95.0,
            100.0 * detailed as f64 / frames.len() as f64,
            "frames with level 0 or 1 below".into(),
        ),
    ]
}

/// Measures the peak memory of a long flight. It runs in a child process, so that the other
/// benchmarks' memory does not count.
pub(crate) fn peak_memory() -> Vec<Row> {
    let child = Command::new(std::env::current_exe().expect("the program has a path"))
        .arg(CHILD)
        .output()
        .expect("it runs");
    let printed = String::from_utf8_lossy(&child.stdout);
    let (kilobytes, note) = printed.trim().split_once(' ').expect("the flight ends well, on Linux");
    vec![Row::at_most(
        "peak_rss_mb",
        320.0,
        kilobytes.parse::<f64>().expect("it is a number") * 1024.0 / 1e6,
        note.into(),
    )]
}

/// If this is the child process of [`peak_memory`], flies, prints its peak memory and returns
/// `true`. Time is simulated, and each frame waits for its jobs, so that everything is built as on
/// a fast machine.
pub(crate) fn fly_if_child() -> bool {
    if std::env::args().all(|argument| argument != CHILD) {
        return false;
    }
    let (mut terrain, path) = take_off(600);
    for viewer in path {
        while terrain.progress().jobs_left > 8 {
            std::thread::sleep(Duration::from_millis(2));
            terrain.update(viewer, Duration::ZERO);
        }
        terrain.update(viewer, FRAME);
    }
    let status = std::fs::read_to_string("/proc/self/status").expect("this is Linux");
    let peak =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next());
    let progress = terrain.progress();
    println!(
        "{} {} jobs, {} MB of meshes and {} MB in all at the end",
        peak.expect("it has a peak"),
        progress.jobs_done,
        progress.mesh_bytes / 1_000_000,
        progress.total_bytes / 1_000_000
    );
    true
}

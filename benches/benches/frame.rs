//! What a frame draws, and each effect's share of its time, at 1280×720.
//!
//! An argument picks the views whose names hold it, and `quick` leaves out the shares.

use std::time::Instant;

use glam::DVec3;
use terrella::render::{DrawOptions, Effect, Quality, Renderer, RendererOptions};
use terrella::{Camera, LatLon, Terrain, TerrainOptions, World};
use terrella_benches::in_the_mountains;

struct Stage {
    renderer: Renderer,
    terrain: Terrain,
    camera: Camera,
    sun: Option<DVec3>,
}

impl Stage {
    fn new(world: World, camera: Camera) -> Self {
        let mut terrain =
            Terrain::new(world, TerrainOptions::default()).expect("the options are valid");
        terrain.settle(camera.eye);
        let renderer =
            Renderer::headless([1280, 720], RendererOptions::default()).expect("there is a driver");
        Self { renderer, terrain, camera, sun: None }
    }

    fn draw(&mut self, quality: Quality) -> terrella::render::FrameStats {
        let mut options = DrawOptions::default();
        (options.quality, options.sun) = (Some(quality), self.sun);
        let stats =
            self.renderer.draw(&self.terrain, &self.camera, &options).expect("the GPU works");
        self.renderer.picture().expect("a frame was drawn");
        stats.expect("a picture can always be drawn")
    }

    fn milliseconds(&mut self, quality: Quality) -> f64 {
        let start = Instant::now();
        self.draw(quality);
        start.elapsed().as_secs_f64() * 1e3
    }

    /// The milliseconds of a frame at each quality, in the round whose ratio is the median.
    ///
    /// A shared host can change speed from one frame to the next, so the ratio is taken within a
    /// round and not between two best times.
    fn compare(&mut self, rounds: usize, qualities: [Quality; 2]) -> [f64; 2] {
        let round = |_| qualities.map(|quality| self.milliseconds(quality));
        // The first round is dropped, because it includes creating the pipelines.
        let mut times = (0..=rounds).map(round).collect::<Vec<_>>().split_off(1);
        times.sort_by(|a, b| (a[1] / a[0]).total_cmp(&(b[1] / b[0])));
        times[rounds / 2]
    }

    fn report(&mut self, name: &str) {
        let [plain, low] = self.compare(21, [Quality::PLAIN, Quality::LOW]);
        println!("{name}: plain {plain:.0} ms, low {low:.0} ms: {:.2}×", low / plain);
        for (preset, quality) in [("low", Quality::LOW), ("high", Quality::HIGH)] {
            println!("  {preset}: {:?}", self.draw(quality));
        }
        let datum = self.terrain.world().datum();
        let compass = datum.compass(datum.place(self.camera.eye));
        let shadows = [7.0, 9.0, 12.0, 17.8].map(|hour| {
            self.sun = Some(compass.sun(hour));
            let stats = self.draw(Quality::HIGH);
            format!("{:.2}× at {hour}", stats.shadow_triangles as f64 / stats.triangles as f64)
        });
        self.sun = None;
        println!("  shadow triangles over the terrain's, by the hour: {}", shadows.join(", "));
    }

    fn report_effects(&mut self, preset: &str, whole: Quality, rounds: usize) {
        println!(
            "  each effect's share of the {preset} frame: what is saved by switching it alone off"
        );
        for effect in Effect::ALL {
            let mut without = whole;
            effect.set(&mut without, false);
            if without != whole {
                let [with, without] = self.compare(rounds, [whole, without]);
                println!(
                    "    {:<14} {:3.0}% of {with:.0} ms",
                    effect.name(),
                    100.0 * (1.0 - without / with)
                );
            }
        }
    }
}

/// The time of a cold view once a renderer has asked for detail tiles, over that with no renderer.
fn report_tiles(name: &str, world: &World, camera: &Camera) {
    let mut renderer =
        Renderer::headless([16, 16], RendererOptions::default()).expect("there is a driver");
    let seconds = |renderer: Option<&mut Renderer>| {
        let world =
            world.with_settings(world.settings().expect("it is from a file")).expect("it is valid");
        let mut terrain =
            Terrain::new(world, TerrainOptions::default()).expect("the options are valid");
        if let Some(renderer) = renderer {
            renderer.draw(&terrain, camera, &DrawOptions::default()).expect("the GPU works");
            renderer.picture().expect("a frame was drawn");
        }
        let start = Instant::now();
        terrain.settle(camera.eye);
        (start.elapsed().as_secs_f64(), terrain.progress().total_bytes / 1_000_000)
    };
    // A short view is timed more often, since one hiccup of the host is a large part of it.
    let (start, mut rounds) = (Instant::now(), Vec::new());
    while rounds.len() < 7 || start.elapsed().as_secs() < 6 {
        rounds.push([seconds(None), seconds(Some(&mut renderer))]);
    }
    rounds.sort_by(|[a, b], [c, d]| (b.0 / a.0).total_cmp(&(d.0 / c.0)));
    let [(bare, bare_size), (tiled, size)] = rounds[rounds.len() / 2];
    println!(
        "{name}: a cold view takes {bare:.3} s and {bare_size} MB, and with tiles {tiled:.3} s and {size} MB: {:.2}×",
        tiled / bare
    );
}

fn main() {
    let [terra, giant, gaia] =
        ["terra", "giant", "gaia"].map(|name| World::preset(name).expect("it is a preset"));
    let facing = |world: &World, eye, pitch| {
        Camera::facing(eye, world.datum().compass(world.datum().place(eye)), 0.0, pitch)
    };
    let above = |world: &World, latitude, longitude| {
        let ground = world.ground(LatLon::new(latitude, longitude).expect("it is a place"));
        ground.map(|ground| ground + ground.normalize() * 12.0).expect("there is ground")
    };
    let mountains = in_the_mountains(&giant);
    let views = [
        ("giant from the ground", &giant, facing(&giant, mountains, -5.0)),
        ("giant from orbit", &giant, facing(&giant, mountains * 2.35, -90.0)),
        ("terra from the ground", &terra, facing(&terra, above(&terra, 9.0, 38.0), -12.0)),
        ("gaia in a wood", &gaia, facing(&gaia, above(&gaia, 43.538, 145.84), -12.0)),
    ];
    let mut words: Vec<_> =
        std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let is_quick = words.extract_if(.., |word| word == "quick").count() > 0;
    for (name, world, camera) in views {
        if words.iter().all(|word| name.contains(word)) {
            report_tiles(name, world, &camera);
            let mut stage = Stage::new(world.clone(), camera);
            stage.report(name);
            if !is_quick && name.contains("terra") {
                stage.report_effects("low", Quality::LOW, 11);
                stage.report_effects("high", Quality::HIGH, 3);
            }
        }
    }
}

//! What a frame draws, and each effect's share of its time, at 1280×720.

use std::time::Instant;

use terrella::render::{DrawOptions, Quality, Renderer, RendererOptions};
use terrella::{Camera, LatLon, Terrain, TerrainOptions, World};
use terrella_benches::in_the_mountains;

type Switch = (&'static str, fn(&mut Quality));

const EFFECTS: [Switch; 9] = [
    ("air", |quality| quality.air_steps = 0),
    ("sea", |quality| quality.sea = false),
    ("stars", |quality| quality.stars = false),
    ("fine relief", |quality| quality.texture_scales = 0),
    ("occlusion", |quality| quality.occlusion = false),
    ("shadows", |quality| quality.shadow_size = 0),
    ("props", |quality| quality.props = 0.0),
    ("tone mapping", |quality| quality.tone_mapping = false),
    ("multisampling", |quality| quality.multisampling = false),
];

struct Stage {
    renderer: Renderer,
    terrain: Terrain,
    camera: Camera,
}

impl Stage {
    fn new(world: World, camera: Camera) -> Self {
        let mut terrain =
            Terrain::new(world, TerrainOptions::default()).expect("the options are valid");
        terrain.settle(camera.eye);
        let renderer =
            Renderer::headless([1280, 720], RendererOptions::default()).expect("there is a driver");
        Self { renderer, terrain, camera }
    }

    fn draw(&mut self, quality: Quality) -> terrella::render::FrameStats {
        let mut options = DrawOptions::default();
        options.quality = Some(quality);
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
        let [plain, low] = self.compare(41, [Quality::PLAIN, Quality::LOW]);
        println!("{name}: plain {plain:.0} ms, low {low:.0} ms: {:.2}×", low / plain);
        for (preset, quality) in [("low", Quality::LOW), ("high", Quality::HIGH)] {
            println!("  {preset}: {:?}", self.draw(quality));
        }
    }

    fn report_effects(&mut self, preset: &str, whole: Quality, rounds: usize) {
        println!(
            "  each effect's share of the {preset} frame: what is saved by switching it alone off"
        );
        for (effect, switch_off) in EFFECTS {
            let mut without = whole;
            switch_off(&mut without);
            if without != whole {
                let [with, without] = self.compare(rounds, [whole, without]);
                println!(
                    "    {effect:<14} {:3.0}% of {with:.0} ms",
                    100.0 * (1.0 - without / with)
                );
            }
        }
    }
}

fn main() {
    let [terra, giant] =
        ["terra", "giant"].map(|name| World::preset(name).expect("it is a preset"));
    let facing = |world: &World, eye, pitch| {
        Camera::facing(eye, world.datum().compass(world.datum().place(eye)), 0.0, pitch)
    };
    let ground = in_the_mountains(&giant);
    Stage::new(giant.clone(), facing(&giant, ground, -5.0)).report("giant from the ground");
    Stage::new(giant.clone(), facing(&giant, ground * 2.35, -90.0)).report("giant from orbit");

    let home =
        terra.ground(LatLon::new(9.0, 38.0).expect("it is a place")).expect("there is ground");
    let mut stage =
        Stage::new(terra.clone(), facing(&terra, home + home.normalize() * 12.0, -12.0));
    stage.report("terra from the ground");
    if std::env::args().all(|argument| argument != "quick") {
        stage.report_effects("low", Quality::LOW, 21);
        stage.report_effects("high", Quality::HIGH, 5);
    }
}

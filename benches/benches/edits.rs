//! What edits cost on the `giant` preset: the time until one is drawn, how that grows as they
//! accumulate, and saving and loading them.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use glam::DVec3;
use terrella::{Edit, LatLon, Save, Shape, Terrain, TerrainOptions, World};
use terrella_benches::is_chosen;
use terrella_tests::CountingAllocator;

#[global_allocator]
static MEMORY: CountingAllocator = CountingAllocator::new();

const FRAME: Duration = Duration::from_micros(16_667);

fn milliseconds(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64() * 1e3
}

/// The time from making an edit until every drawn chunk shows it.
fn time_to_show(terrain: &mut Terrain, viewer: DVec3, edit: &Edit) -> f64 {
    milliseconds(|| {
        terrain.edit(edit).expect("the edit is valid");
        while !terrain.shows_all_edits() {
            terrain.update(viewer, FRAME);
            std::thread::sleep(Duration::from_micros(200));
        }
    })
}

/// The frames at 60 Hz from the one that makes an edit to the one that shows it.
fn frames_to_show(terrain: &mut Terrain, viewer: DVec3, edit: &Edit) -> u32 {
    let (start, mut frames) = (Instant::now(), 0);
    terrain.edit(edit).expect("the edit is valid");
    terrain.update(viewer, FRAME);
    while !terrain.shows_all_edits() {
        frames += 1;
        std::thread::sleep((FRAME * frames).saturating_sub(start.elapsed()));
        terrain.update(viewer, FRAME);
    }
    frames
}

struct Site {
    world: World,
    ground: DVec3,
    viewer: DVec3,
    random: fastrand::Rng,
}

impl Site {
    fn near(&mut self, spread: f64) -> DVec3 {
        self.ground
            + (DVec3::new(self.random.f64(), self.random.f64(), self.random.f64()) * 2.0 - 1.0)
                * spread
    }

    fn settled_terrain(&self) -> Terrain {
        let mut terrain = Terrain::new(self.world.clone(), TerrainOptions::default())
            .expect("the options are valid");
        terrain.settle(self.viewer);
        terrain
    }

    /// Digs, adds, paints, smooths and flattens in turn, within 10 m.
    fn stroke(&mut self, number: u32) -> Edit {
        let center = self.near(10.0);
        let ball = Shape::sphere(center, 4.0);
        match number % 5 {
            0 => Edit::dig(ball),
            1 => Edit::add_material(ball, "brick"),
            2 => Edit::paint(ball, "gold"),
            3 => Edit::smooth(ball, 1.0),
            _ => Edit::flatten(ball, center, center),
        }
    }
}

fn digs(site: &mut Site) {
    let options = TerrainOptions::default().with_loose_pieces(true);
    let mut terrain = Terrain::new(site.world.clone(), options).expect("the options are valid");
    let viewer = site.viewer;
    terrain.settle(viewer);
    let mut dig = || {
        let place = site.world.datum().place(site.near(40.0));
        Edit::dig(Shape::sphere(site.world.ground(place).expect("there is ground"), 4.0))
    };
    let mut counts = BTreeMap::<u32, u32>::new();
    (0..100).for_each(|_| {
        *counts.entry(frames_to_show(&mut terrain, viewer, &dig())).or_default() += 1
    });
    println!(
        "100 digs of 4 m, with the search for loose pieces, by the frames until they show: {counts:?}"
    );
}

fn crater(site: &Site, folder: &std::path::Path) {
    let mut terrain = None;
    let cold = milliseconds(|| terrain = Some(site.settled_terrain()));
    let mut terrain = terrain.expect("it was just made");
    let path = folder.join("crater");
    let mut save = Save::create(&path, terrain.world()).expect("the save can be made");
    let size = || std::fs::metadata(&path).expect("the save is there").len();
    let before = size();

    let shown =
        time_to_show(&mut terrain, site.viewer, &Edit::dig(Shape::sphere(site.ground, 10_000.0)));
    let settled = shown + milliseconds(|| terrain.settle(site.viewer));
    save.write(terrain.world()).and_then(|()| save.flush()).expect("the save can be written");
    drop(save);
    println!(
        "a crater of 10 km radius shows in {shown:.0} ms and settles in {settled:.0} ms: {:.2}× a cold view's {cold:.0} ms; it adds {} bytes to {before}",
        settled / cold,
        size() - before,
    );
}

fn pile(site: &mut Site) {
    let mut terrain = site.settled_terrain();
    let times: Vec<_> = (0..10_000)
        .map(|number| time_to_show(&mut terrain, site.viewer, &site.stroke(number)))
        .collect();
    let [first, last] =
        [&times[..100], &times[9_900..]].map(|times| times.iter().sum::<f64>() / 100.0);
    let undo = milliseconds(|| {
        terrain.undo();
        terrain.settle(site.viewer);
    });
    println!(
        "of 10,000 strokes in one place, the first 100 take {first:.2} ms each and the last {last:.2}: {:.2}×; an undo then takes {undo:.1} ms",
        last / first
    );
}

fn saving(site: &mut Site, folder: &std::path::Path) {
    let [few, many] = [2_000, 20_000].map(|edits| {
        let mut world = site.world.clone();
        for number in 0..edits {
            world.edit(&site.stroke(number)).expect("the edit is valid");
        }
        let path = folder.join(edits.to_string());
        let (save_bytes, save_time) = MEMORY
            .peak_during(|| milliseconds(|| drop(Save::create(&path, &world).expect("it saves"))));
        let (load_bytes, load_time) =
            MEMORY.peak_during(|| milliseconds(|| drop(World::open(&path).expect("it loads"))));
        let file_bytes = std::fs::metadata(&path).expect("the save is there").len() as usize;
        let [save_mb, load_mb, file_mb] =
            [save_bytes, load_bytes, file_bytes].map(|bytes| bytes as f64 / 1e6);
        [save_time, save_mb, load_time, load_mb, file_mb]
    });
    for (at, name) in ["ms to save", "MB to save", "ms to load", "MB to load", "MB on disk"]
        .into_iter()
        .enumerate()
    {
        println!(
            "2,000 edits, then 20,000: {:.1} and {:.1} {name}: {:.1}×",
            few[at],
            many[at],
            many[at] / few[at]
        );
    }
}

fn main() {
    let world = World::preset("giant").expect("it is a preset");
    let ground =
        world.ground(LatLon::new(20.0, 30.0).expect("it is a place")).expect("there is ground");
    let mut site = Site {
        viewer: ground + ground.normalize() * 2.0,
        world,
        ground,
        random: fastrand::Rng::with_seed(1),
    };
    let folder = tempfile::tempdir().expect("there is a temporary folder");
    if is_chosen("digs") {
        digs(&mut site);
    }
    if is_chosen("crater") {
        crater(&site, folder.path());
    }
    if is_chosen("saving") {
        saving(&mut site, folder.path());
    }
    if is_chosen("pile") {
        pile(&mut site);
    }
}

//! What a long history costs: twenty players far apart dig and add in turn, on a bare planet of
//! 50 km. Also what large brushes cost a view. Time is the processor time of all threads, and
//! memory is the peak of the heap.

use std::path::Path;

use cpu_time::ProcessTime;
use glam::DVec3;
use terrella::{Edit, LatLon, Model, Save, Shape, Terrain, TerrainOptions, World};
use terrella_tests::CountingAllocator;
use terrella_tests::files::vox_of_three_arms;

#[global_allocator]
static MEMORY: CountingAllocator = CountingAllocator::new();

const PLAYERS: usize = 20;
/// Where the first player starts, in degrees.
const HOME: [f64; 2] = [10.0, 20.0];

/// The seconds and the megabytes that `work` takes.
fn cost(work: impl FnOnce()) -> [f64; 2] {
    let start = ProcessTime::now();
    let (bytes, ()) = MEMORY.peak_during(work);
    [start.elapsed().as_secs_f64(), bytes as f64 / 1e6]
}

fn bare() -> World {
    World::from_toml("radius = 50000", "").expect("the world is valid")
}

fn position([latitude, longitude]: [f64; 2], height: f64) -> DVec3 {
    let place = LatLon::new(latitude, longitude).expect("it is a place");
    terrella::Datum::Sphere { radius: 50_000.0 }.position(place, height)
}

fn view(world: World, eye: DVec3) {
    Terrain::new(world, TerrainOptions::default()).expect("the options are valid").settle(eye);
}

/// Each player walks at random, about 2 m for each edit. Every thousand edits are flushed.
fn play(path: &Path, edits: usize) {
    let (mut world, mut random) = (bare(), fastrand::Rng::with_seed(1));
    let mut save = Save::create(path, &world).expect("the save can be made");
    let mut players =
        [(); PLAYERS].map(|()| [random.f64() * 120.0 - 60.0, random.f64() * 340.0 - 170.0]);
    players[0] = HOME;
    for number in 0..edits {
        let player = &mut players[number % PLAYERS];
        *player = player.map(|angle| angle + (random.f64() - 0.5) * 0.007);
        let ball = Shape::sphere(position(*player, random.f64() * 4.0 - 3.0), 2.0);
        let edit = if random.f64() < 0.8 { Edit::dig(ball) } else { Edit::add(ball) };
        world.edit(&edit).expect("the edit is valid");
        if (number + 1) % 1000 == 0 {
            save.write(&world).and_then(|()| save.flush()).expect("the save can be written");
        }
    }
}

fn players(folder: &Path) {
    let eye = position(HOME, 30.0);
    let [bare_time, bare_memory] = cost(|| view(bare(), eye));
    println!("a bare view takes {bare_time:.2} s and {bare_memory:.0} MB");
    let [few, many] = [100_000, 1_000_000].map(|edits| {
        let path = folder.join(edits.to_string());
        let open = || World::open(&path).expect("the save opens");
        let applied @ [time, memory] = cost(|| play(&path, edits));
        let megabytes = path.metadata().expect("the save is there").len() / 1_000_000;
        println!(
            "{edits} edits: applied in {time:.1} s and {memory:.0} MB, to {megabytes} MB on disk"
        );
        let [time, memory] =
            cost(|| _ = open().ground(LatLon::new(-80.0, 0.0).expect("it is a place")));
        println!("  opened and probed in {:.3}× a bare view, and {memory:.1} MB", time / bare_time);
        let [time, memory] = cost(|| view(open(), eye));
        println!(
            "  a view takes {:.2}× a bare one, and {:.0} MB more",
            time / bare_time,
            memory - bare_memory
        );
        applied
    });
    println!(
        "ten times the edits take {:.1}× the time and {:.2}× the memory",
        many[0] / few[0],
        many[1] / few[1]
    );
}

fn brushes() {
    let time = |edits: &[Edit], eye: DVec3| {
        let mut world = World::preset("flat").expect("it is a preset");
        edits.iter().for_each(|edit| _ = world.edit(edit).expect("the edit is valid"));
        cost(|| view(world, eye))[0]
    };
    let mut random = fastrand::Rng::with_seed(1);
    let mut anywhere = || {
        (DVec3::new(random.f64(), random.f64(), random.f64()) - 0.5)
            * DVec3::new(200.0, 20.0, 200.0)
    };
    let craters = [(); 60].map(|()| Edit::dig(Shape::sphere(anywhere(), 200.0)));
    let floor = DVec3::NEG_Y * 200.0;
    println!(
        "a view of 60 digs of 200 m takes {:.2}× that of one",
        time(&craters, floor) / time(&craters[..1], floor)
    );

    let (ball, eye) = (Shape::sphere(DVec3::ZERO, 1000.0), DVec3::Y * 20.0);
    let model = Model::from_vox(&vox_of_three_arms(&[])).expect("it is a model");
    let model = serde_json::to_string(&model).expect("a model is text");
    let stamp =
        format!(r#"{{"op": "stamp", "model": {model}, "center": [0, 0, 0], "scale": 300}}"#);
    let dig = time(&[Edit::dig(ball.clone())], eye);
    for (name, edit) in
        [("smooth", Edit::smooth(ball, 1.0)), ("stamp", stamp.parse().expect("it is an edit"))]
    {
        println!("a view in a {name} of 1 km takes {:.2}× that in a dig", time(&[edit], eye) / dig);
    }
}

fn main() {
    let folder = tempfile::tempdir().expect("there is a temporary folder");
    if terrella_benches::is_chosen("brushes") {
        brushes();
    }
    if terrella_benches::is_chosen("players") {
        players(folder.path());
    }
}

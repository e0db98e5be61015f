//! How the time and memory to load an elevation map grow with its size, and what they are for the
//! largest map in common use.

use std::path::Path;
use std::time::Instant;

use terrella::World;
use terrella_tests::CountingAllocator;

#[global_allocator]
static MEMORY: CountingAllocator = CountingAllocator::new();

/// Writes a map of rolling ground. A raw one has a void in every thousandth pixel.
fn write(path: &Path, columns: u32) {
    let wave = |at: u32| (f64::from(at) * 40.0 / f64::from(columns)).sin();
    let waves: Vec<_> = (0..columns).map(wave).collect();
    let height = |x: u32, y: u32| 128.0 + 100.0 * waves[x as usize] * waves[y as usize];
    if path.extension().is_some_and(|extension| extension == "png") {
        image::GrayImage::from_fn(columns, columns / 2, |x, y| [height(x, y) as u8].into())
            .save(path)
            .expect("it can be written");
    } else {
        let value = |at: u32| {
            if at.is_multiple_of(1000) {
                i16::MIN
            } else {
                height(at % columns, at / columns) as i16 * 30
            }
        };
        std::fs::write(
            path,
            (0..columns * columns / 2).flat_map(|at| value(at).to_le_bytes()).collect::<Vec<_>>(),
        )
        .expect("it can be written");
    }
}

/// The seconds and peak megabytes that loading a map of this many columns takes.
fn load(name: &str, columns: u32) -> [f64; 2] {
    let folder = tempfile::tempdir().expect("there is a folder for temporary files");
    write(&folder.path().join(name), columns);
    let (text, start) = (format!("radius = 1e6\nelevation.file = '{name}'"), Instant::now());
    let (bytes, _world) =
        MEMORY.peak_during(|| World::from_toml(&text, folder.path()).expect("it loads"));
    [start.elapsed().as_secs_f64(), bytes as f64 / 1e6]
}

fn main() {
    for name in ["16-bit.img", "8-bit.png"] {
        let [usual, tenfold] = [2048, 6476].map(|columns| load(name, columns));
        println!(
            "{name}: ten times the pixels take {:.1}× the time and {:.1}× the memory",
            tenfold[0] / usual[0],
            tenfold[1] / usual[1]
        );
    }
    let [seconds, megabytes] = load("16-bit.img", 23_040);
    println!("23040×11520 loads in {seconds:.1} s and {megabytes:.0} MB");
}

//! Every file reader, given files that are truncated or changed at random. The test counts the
//! whole process's memory, so it has a binary of its own.

use std::sync::mpsc;
use std::time::Duration;

use glam::DVec3;
use terrella::{Edit, EditLines, Model, Save, Side, World};
use terrella_tests::CountingAllocator;
use terrella_tests::art::{camp, png_of, tent_glb};
use terrella_tests::files::{
    ramp_in_every_format, vox_group, vox_of_three_arms, vox_shape, vox_transform,
};
use terrella_tests::maps::{bytes_of, files_beside_a_ramp, ramp, ramp_in_every_form};
use terrella_tests::meshes::{cuboid, in_every_format};

#[global_allocator]
static MEMORY: CountingAllocator = CountingAllocator::new();

const MOST_BYTES: usize = 200 << 20;
/// Only a hang takes this long.
const PATIENCE: Duration = Duration::from_secs(60);

/// Reads a file, and says whether it was accepted.
type Reader = Box<dyn Fn(&[u8]) -> bool + Send>;

fn mutated(file: &[u8], random: &mut fastrand::Rng) -> Vec<u8> {
    let mut file = file.to_vec();
    for _ in 0..random.usize(1..4) {
        // Headers are at the start, or in a TIFF at the end.
        let near = random.usize(..file.len().min(200));
        let at = [near, file.len() - 1 - near, random.usize(..file.len())][random.usize(..3)];
        match random.u8(..6) {
            0 => file.truncate(at + 1),
            1 => file[at] ^= 1 << random.u8(..8),
            2 => file[at..].iter_mut().take(4).for_each(|byte| *byte = 0xFF),
            3 => file[at] = b"09-.e[{\"\\ "[random.usize(..10)],
            4 => drop(file.splice(at..at, *b"99999")),
            _ => file[at] = random.u8(..),
        }
    }
    file
}

fn through_a_file(name: &'static str, settings: Option<String>) -> Reader {
    let folder = tempfile::tempdir().unwrap();
    Box::new(move |bytes| {
        std::fs::write(folder.path().join(name), bytes).unwrap();
        let world = settings.as_ref().map_or_else(
            || World::open(folder.path().join(name)),
            |text| World::from_toml(text, folder.path()),
        );
        world.map(|world| world.distance(DVec3::ONE)).is_ok()
    })
}

/// Reads a raw ramp that has the file `name` beside it. A `.prj` gets the `.wld` that it needs.
fn beside_a_ramp(name: &'static str) -> Reader {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("map.img"), bytes_of(&ramp())).unwrap();
    if name == "map.prj" {
        std::fs::write(folder.path().join("map.wld"), &files_beside_a_ramp()[1].1).unwrap();
    }
    Box::new(move |bytes| {
        std::fs::write(folder.path().join(name), bytes).unwrap();
        let world = World::from_toml("shape = 'flat'\nelevation.file = 'map.img'", folder.path());
        world.map(|world| world.distance(DVec3::ONE)).is_ok()
    })
}

/// Stamps the model `opened`, of which the file `name` is a part. It is small, so that a wild corner costs little.
fn as_a_model(name: &'static str, opened: &'static str) -> Reader {
    let (folder, flat) = (tempfile::tempdir().unwrap(), World::preset("flat").unwrap());
    std::fs::write(
        folder.path().join("outer.obj"),
        [b"mtllib inner.mtl\nusemtl paint\n", &*cube_files()[2].1].concat(),
    )
    .unwrap();
    Box::new(move |bytes| {
        std::fs::write(folder.path().join(name), bytes).unwrap();
        let (path, mut world) = (folder.path().join(opened), flat.clone());
        let model = match name.ends_with("png") {
            true => Model::from_sides(&[(Side::Front, &path), (Side::Left, &path)], 9),
            false => Model::open(path),
        };
        let edit = model.map(|model| world.edit(&Edit::stamp(&model, DVec3::ONE, 30.0)));
        edit.map(|_| world.distance(DVec3::ONE)).is_ok()
    })
}

fn cube_files() -> Vec<(&'static str, Vec<u8>)> {
    in_every_format(&cuboid([0.0; 3], [2.0; 3]))
}

fn readers() -> Vec<(&'static str, Vec<u8>, Reader)> {
    let flat = World::preset("flat").unwrap();
    let vox = vox_of_three_arms(&[
        vox_transform(0, 1, &[], &[("_r", "17"), ("_t", "1 2 3")]),
        vox_group(1, &[2]),
        vox_shape(2),
    ]);
    let mut edits = vec![Edit::stamp(&Model::from_vox(&vox).unwrap(), DVec3::ONE, 30.0)];
    edits.extend((0..4).map(|seed| {
        terrella_tests::random_edit(&mut fastrand::Rng::with_seed(seed), DVec3::ZERO, 9.0, 4.0)
    }));
    let list: String = edits.iter().map(|edit| format!("{edit}\n")).collect();

    let (folder, mut edited) = (tempfile::tempdir().unwrap(), flat.clone());
    edited.edit(&edits[0]).unwrap();
    drop(Save::create(folder.path().join("save"), &edited).unwrap());
    let apply = move |bytes: &[u8]| {
        let mut world = flat.clone();
        EditLines::new(bytes).all(|(_, edit)| {
            edit.is_ok_and(|edit| edit.is_none_or(|edit| world.edit(&edit).is_ok()))
        })
    };
    let mut readers: Vec<(_, _, Reader)> = vec![
        ("vox", vox, Box::new(|bytes| Model::from_vox(bytes).is_ok())),
        ("glb", tent_glb(), through_a_file("tent.glb", Some(camp("tent.glb")))),
        ("edit list", list.into(), Box::new(apply)),
        ("save", std::fs::read(folder.path().join("save")).unwrap(), through_a_file("save", None)),
        (
            "world file",
            include_bytes!("../../engine/presets/terra.toml").into(),
            through_a_file("world.toml", None),
        ),
    ];
    let models = cube_files()
        .into_iter()
        .chain([("tent.glb", tent_glb()), ("side.png", png_of(|x, _| [x as u8 / 32; 3]))]);
    readers.extend(models.map(|(name, contents)| (name, contents, as_a_model(name, name))));
    let library = b"newmtl paint\nKd 0.5 0.25 1\nKe 0 0 0\nd 0.5\nillum 2\n";
    readers.push(("mtl", library.into(), as_a_model("inner.mtl", "outer.obj")));
    for (name, contents) in ramp_in_every_format(16) {
        if ["rgba.PNG", "grey.jpg", "u8.tif"].contains(&name) {
            readers.push((
                name,
                contents.clone(),
                through_a_file(name, Some(format!("radius = 9\ncolor_map.file = '{name}'"))),
            ));
        }
        readers.push((
            name,
            contents,
            through_a_file(name, Some(format!("shape = 'flat'\nelevation.file = '{name}'"))),
        ));
    }
    for (name, contents) in ramp_in_every_form() {
        let globe = format!("radius = 6e6\nelevation.file = '{name}'");
        if name == "plain.tif" {
            let both = format!("{globe}\ncolor_map.file = '{name}'");
            readers.push((name, contents.clone(), through_a_file(name, Some(both))));
        }
        let tile = globe.replace("radius = 6e6", "shape = 'flat'");
        readers.push((name, contents, through_a_file(name, Some(tile))));
    }
    readers.extend(
        files_beside_a_ramp().into_iter().map(|(name, it)| (name, it, beside_a_ramp(name))),
    );
    readers
}

#[test]
fn no_reader_panics_hangs_or_takes_much_memory() {
    let (report, reports) = mpsc::channel();
    let worker = std::thread::spawn(move || {
        for (name, file, read) in readers() {
            assert!(read(&file), "{name} is not read as it is");
            let (mut random, mut refused) = (fastrand::Rng::with_seed(1), 0);
            for case in 0..300 {
                report.send(format!("{name}, case {case}")).unwrap();
                let bytes = mutated(&file, &mut random);
                let (peak, accepted) = MEMORY.peak_during(|| read(&bytes));
                assert!(peak < MOST_BYTES, "{name}, case {case}: {peak} bytes");
                refused += u32::from(!accepted);
            }
            assert!(refused > 30, "{name}: only {refused} were refused");
        }
    });
    let mut last = String::new();
    loop {
        match reports.recv_timeout(PATIENCE) {
            Ok(case) => last = case,
            Err(mpsc::RecvTimeoutError::Timeout) => panic!("{last} hangs"),
            Err(mpsc::RecvTimeoutError::Disconnected) => break,
        }
    }
    assert!(worker.join().is_ok(), "{last} panics");
}

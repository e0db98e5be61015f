//! Whatever is done to a world and its save, it equals a new world that is given just the edits in
//! force.

use std::time::Duration;

use glam::DVec3;
use terrella::sdf::{Brick, Level, Sample};
use terrella::{Edit, Model, Save, Shape, World};
use terrella_tests::files::vox_of_three_arms;
use terrella_tests::{Fingerprint, ShuffledJobs, random_edit, rough_moon};

use crate::{SITE, any_edit, offset};

/// The strokes in force, and those that can be redone.
#[derive(Clone, Default)]
struct Strokes {
    done: Vec<Vec<Edit>>,
    undone: Vec<Vec<Edit>>,
}

impl Strokes {
    fn replayed_on(&self, mut world: World) -> World {
        self.done.iter().flatten().for_each(|edit| drop(world.edit(edit).unwrap()));
        world
    }
}

fn assert_same(world: &World, plain: &World, random: &mut fastrand::Rng, context: &str) {
    assert_eq!(world.edit_count(), plain.edit_count(), "{context}");
    assert_eq!(world.materials(), plain.materials(), "{context}");
    for level in (0..=world.lattice().root_level().0).map(Level) {
        for spread in [4.0, 50.0] {
            let key = world.lattice().chunk_at(level, SITE + offset(random, spread));
            assert!(world.brick(key) == plain.brick(key), "{context}: {key:?}");
        }
    }
    for spread in [10.0, 50.0, 300.0].repeat(15) {
        let (point, target) = (SITE + offset(random, spread), SITE + offset(random, 30.0));
        let answers = |world: &World| {
            let material = world.material(point).map(|material| material.name.clone());
            (world.distance(point).to_bits(), material, world.raycast(point, target - point, 400.0))
        };
        assert_eq!(answers(world), answers(plain), "{context}: {point}");
    }
    assert!(world.damage().is_none(), "{context}");
}

fn play(seed: u64) {
    let (folder, mut random) = (tempfile::tempdir().unwrap(), fastrand::Rng::with_seed(seed));
    let (path, mut strokes) = (folder.path().join("save"), Strokes::default());
    let (mut terrain, mut jobs) = ShuffledJobs::new(rough_moon(), 1.1, seed);
    let mut save = Save::create(&path, terrain.world()).unwrap();
    let mut clones: Vec<(World, Strokes)> = Vec::new();
    for step in 0..40_u32 {
        let context = format!("seed {seed}, step {step}");
        let mut replacement = None;
        match random.u8(..16) {
            0..6 => {
                for _ in 0..[3, 40, 300][random.usize(..3)] {
                    let stroke =
                        Vec::from_iter((0..random.u8(1..3)).map(|_| any_edit(&mut random)));
                    terrain.edit(&stroke[0]).unwrap();
                    stroke[1..].iter().for_each(|edit| drop(terrain.extend_stroke(edit).unwrap()));
                    strokes.done.push(stroke);
                }
                strokes.undone.clear();
            }
            6..8 => (0..random.u32(1..100).min(strokes.done.len() as u32)).for_each(|_| {
                assert!(terrain.undo(), "{context}");
                strokes.undone.extend(strokes.done.pop());
            }),
            8 => (0..random.u32(1..50)).for_each(|_| {
                assert_eq!(terrain.redo(), !strokes.undone.is_empty(), "{context}");
                strokes.done.extend(strokes.undone.pop());
            }),
            9 => terrain.world().set_cache_bytes([300_000, 1_000_000, 1 << 30][random.usize(..3)]),
            10 => clones.push((terrain.world().clone(), strokes.clone())),
            11 => save.compact(terrain.world()).unwrap(),
            12 => {
                // Goes back to an older clone, which lacks what the file has.
                let Some((clone, its_strokes)) = clones.last() else { continue };
                if save.write(clone).is_ok() {
                    (replacement, strokes) = (Some(clone.clone()), its_strokes.clone());
                }
            }
            _ => {
                save.write(terrain.world()).unwrap();
                drop(save);
                clones.push((World::open(&path).unwrap(), strokes.clone()));
                let world;
                (save, world) = Save::open(&path).unwrap();
                replacement = Some(world);
            }
        }
        if let Some(world) = replacement {
            (terrain, jobs) = ShuffledJobs::new(world, 1.1, seed);
        }
        save.write(terrain.world()).unwrap();
        if random.bool() {
            save.flush().unwrap();
        }
        for _ in 0..3 {
            terrain.update(SITE + offset(&mut random, 30.0), Duration::from_millis(200));
            jobs.work(&mut terrain, 0.7);
            assert!(Fingerprint::new(terrain.chunks()).is_closed(), "{context}");
        }
        if step % 20 == 19 {
            assert_same(terrain.world(), &strokes.replayed_on(rough_moon()), &mut random, &context);
        }
    }

    random.shuffle(&mut clones);
    for (clone, strokes) in clones.iter().take(2) {
        let context = format!("a clone of seed {seed}");
        assert_same(clone, &strokes.replayed_on(rough_moon()), &mut random, &context);
    }
    let settings = terrain.world().settings().unwrap().replace("seed = 5", "seed = 6");
    let plain = strokes.replayed_on(World::from_toml(&settings, "").unwrap());
    assert_ne!(plain.distance(-SITE), terrain.world().distance(-SITE));
    assert_same(
        &terrain.world().with_settings(&settings).unwrap(),
        &plain,
        &mut random,
        "settings",
    );
    drop(save);
    let report = Save::check(&path).unwrap();
    assert!(report.damage.is_empty() && report.bakes > 0, "seed {seed}: {report:?}");
}

#[test]
fn edits_undos_saves_and_caches_in_any_order_equal_a_plain_replay() {
    let seeds = std::env::var("TERRELLA_SEEDS").map_or(1, |seeds| seeds.parse().unwrap());
    (0..seeds).for_each(play);
}

#[test]
fn a_thousand_strokes_can_be_undone_and_redone_after_reopening() {
    let (folder, mut random) = (tempfile::tempdir().unwrap(), fastrand::Rng::with_seed(1));
    let (path, mut strokes) = (folder.path().join("save"), Strokes::default());
    strokes.done.extend((0..1300).map(|_| vec![any_edit(&mut random)]));
    let all = strokes.replayed_on(rough_moon());
    Save::create(&path, &all).unwrap();

    let (mut save, mut world) = Save::open(&path).unwrap();
    assert_eq!(std::iter::repeat_with(|| world.undo()).take_while(|&undone| undone).count(), 1000);
    strokes.done.truncate(300);
    assert_same(&world, &strokes.replayed_on(rough_moon()), &mut random, "undone");
    save.write(&world).unwrap();
    drop(save);

    // With no cache at all, every read goes to the file.
    let mut world = World::open(&path).unwrap();
    world.set_cache_bytes(0);
    assert_eq!(std::iter::repeat_with(|| world.redo()).take_while(|&redone| redone).count(), 1000);
    assert_same(&world, &all, &mut random, "redone");
}

/// `distance` applies every edit to its point, and so checks the blocks that bricks skip or fill.
#[test]
fn bricks_hold_the_distance_at_every_sample_under_large_brushes() {
    let mut random = fastrand::Rng::with_seed(2);
    let model = serde_json::to_string(&Model::from_vox(&vox_of_three_arms(&[])).unwrap()).unwrap();
    for case in 0..12_u32 {
        let mut world = rough_moon();
        for _ in 0..5 {
            world.edit(&random_edit(&mut random, SITE, 30.0, 90.0)).unwrap();
        }
        let (center, scale) = (SITE + offset(&mut random, 20.0), 1.0 + 2.0 * f64::from(case));
        let stamp = format!(
            r#"{{"op": "stamp", "model": {model}, "center": {center}, "heading": 20, "scale": {scale}}}"#
        );
        let last = [stamp.parse().unwrap(), Edit::smooth(Shape::sphere(center, 12.0 * scale), 1.0)];
        world.edit(&last[case as usize % 2]).unwrap();
        for level in [0, 0, 1, 3].map(Level) {
            let key = world.lattice().chunk_at(level, center + offset(&mut random, 20.0));
            let (brick, cell_size) = (world.brick(key), world.lattice().cell_size(level));
            for local in Brick::indices(glam::IVec3::ZERO, glam::IVec3::splat(31)).step_by(5) {
                let point: DVec3 = (key.first_sample() + local).as_dvec3() * cell_size;
                let expected = Sample::from_cells(world.distance(point) / cell_size);
                assert_eq!(brick.at(local), expected, "case {case}, {key:?}, {local}");
            }
        }
        let (mut terrain, _) = ShuffledJobs::new(world, 1.1, 0);
        terrain.settle(center);
        assert!(Fingerprint::new(terrain.chunks()).is_closed(), "case {case}");
    }
}

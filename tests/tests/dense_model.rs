//! Random edits, undos, evictions and reloads, checked against a dense array that is given the same
//! edits.

use std::time::Duration;

use glam::{DQuat, DVec3, IVec3};
use terrella::meshing::{Around, Neighbor, Placement, Stitch, SurfaceNets};
use terrella::sdf::{Brick, Capsule, Cuboid, Field, Level, Sample, Sphere};
use terrella::{Edit, Save, Shape, Terrain, World};
use terrella_tests::{Fingerprint, ShuffledJobs};

const RADIUS: f64 = 21.3;
/// The array runs this far from the origin each way, and no edit reaches its faces.
const REACH: i32 = 46;
const EDGE: i32 = 2 * REACH + 1;

/// One value in metres, and one paint, for each voxel.
#[derive(Clone)]
struct Dense(Vec<(f64, Option<&'static str>)>);

fn voxels() -> impl Iterator<Item = IVec3> {
    (0..EDGE.pow(3)).map(|at| {
        IVec3::new(at, at / EDGE, at / EDGE / EDGE).rem_euclid(IVec3::splat(EDGE)) - REACH
    })
}

impl Dense {
    fn new() -> Self {
        Self(voxels().map(|voxel| (voxel.as_dvec3().length() - RADIUS, None)).collect())
    }

    fn at(&self, voxel: IVec3) -> (f64, Option<&'static str>) {
        let inside = voxel.abs().max_element() <= REACH;
        if inside {
            self.0[(voxel + REACH).dot(IVec3::new(1, EDGE, EDGE * EDGE)) as usize]
        } else {
            (f64::INFINITY, None)
        }
    }

    /// Makes a random edit in the array, and returns it.
    fn edit(&mut self, random: &mut fastrand::Rng) -> Edit {
        let mut offset = || DVec3::new(random.f64(), random.f64(), random.f64()) * 2.0 - 1.0;
        let (center, other, up) = (offset() * 22.0, offset() * 22.0, offset().normalize());
        let (radius, half) = (1.0 + random.f64() * 12.0, other.abs() / 2.0 + 0.5);
        let (shape, field): (_, Box<dyn Field>) = match random.u8(..3) {
            0 => (Shape::sphere(center, radius), Box::new(Sphere::new(center, radius))),
            1 => (
                Shape::cuboid(center, half * 2.0, DQuat::IDENTITY),
                Box::new(Cuboid::new(center, half)),
            ),
            _ => (
                Shape::capsule(center, other, radius / 2.0),
                Box::new(Capsule::new(center, other, radius / 2.0)),
            ),
        };
        let op = random.usize(..4);
        for (voxel, (value, paint)) in voxels().zip(&mut self.0) {
            let (inside, level) =
                (-field.distance(voxel.as_dvec3()), (voxel.as_dvec3() - center).dot(up));
            // A sample that all but lies on a shape's surface goes with a point a little way from it.
            let beside = field.distance(voxel.as_dvec3() + DVec3::new(0.02, 0.016, 0.012));
            let inside =
                if op < 3 && inside.abs() < 1e-3 { -1e-6 * beside.signum() } else { inside };
            *value = [
                value.max(inside),
                value.min(-inside),
                *value,
                value.max(inside.min(level)).min((-inside).max(level)),
            ][op];
            if inside > 0.0 {
                *paint = [*paint, Some("brick"), Some("gold"), *paint][op];
            }
        }
        match op {
            0 => Edit::dig(shape),
            1 => Edit::add_material(shape, "brick"),
            2 => Edit::paint(shape, "gold"),
            // The first version of flatten fills all that is under its plane, as the array does.
            _ => Edit::flatten(shape, center, up)
                .to_string()
                .replacen('{', r#"{"version":1,"#, 1)
                .parse()
                .unwrap(),
        }
    }

    /// Every drawn chunk, of any level, must have the vertices that the array gives it.
    fn check(&self, terrain: &Terrain, context: &str) {
        let mut nets = SurfaceNets::default();
        let mut checked = 0;
        let alone = Stitch::new(&Around([Neighbor::Same { blend: 0.0 }; 27]));
        for chunk in terrain.chunks().filter(|chunk| chunk.key().level <= Level(1)) {
            let (key, mesh) = (chunk.key(), chunk.mesh().smooth().unwrap());
            let value = |local| {
                self.at((key.first_sample() + local) << key.level.0).0 / key.level.voxels_per_cell()
            };
            nets.mesh(&Brick::from_fn(|local| Sample::from_cells(value(local))));
            // The chunk's mesh also has ring quads, and is in another order, so triangles are
            // matched by the cells of their corners.
            let cells = |corners: [Placement; 3]| corners.map(Placement::cell);
            let ours = mesh.indices().as_chunks().0.iter().map(|triangle: &[u16; 3]| {
                triangle.map(|corner| mesh.vertices()[usize::from(corner)].own())
            });
            let ours: hashbrown::HashMap<_, _> =
                ours.map(|corners| (cells(corners), corners)).collect();
            for triangle in nets.indices().as_chunks::<3>().0 {
                let theirs = triangle.map(|corner| nets.vertices()[usize::from(corner)]);
                let is_near = |(ours, theirs): (&Placement, Placement)| {
                    ours.position().abs_diff_eq(theirs.position(), 0.002)
                };
                assert!(
                    ours.get(&cells(theirs))
                        .is_some_and(|ours| ours.iter().zip(theirs).all(is_near)),
                    "{context}: {key:?}"
                );
                checked += 3;
            }
            assert_eq!(
                mesh.triangles(&alone).count(),
                nets.indices().len() / 3,
                "{context}: {key:?}"
            );
        }
        assert!(checked > 1000, "{context}");

        let world = terrain.world();
        for voxel in voxels().step_by(397) {
            let ((value, paint), point) = (self.at(voxel), voxel.as_dvec3());
            assert!(
                (world.distance(point).clamp(-3.0, 3.0) - value.clamp(-3.0, 3.0)).abs() < 1e-3,
                "{context}: {voxel}"
            );
            let painted = world
                .material(point)
                .filter(|material| !material.natural)
                .map(|material| &*material.name);
            assert_eq!(painted, paint.filter(|_| value < 0.0), "{context}: {voxel}");
        }
    }
}

#[test]
fn the_terrain_agrees_with_a_dense_array_and_is_closed_after_each_step() {
    for seed in 0..2 {
        let (folder, mut random) = (tempfile::tempdir().unwrap(), fastrand::Rng::with_seed(seed));
        let path = folder.path().join("save");
        let world = World::from_toml(&format!("radius = {RADIUS}"), "").unwrap();
        let mut save = Save::create(&path, &world).unwrap();
        let (mut terrain, mut jobs) = ShuffledJobs::new(world, 1.1, seed);
        let (mut dense, mut undoable, mut redoable) = (Dense::new(), Vec::new(), Vec::new());
        for step in 0..110 {
            let mut viewer = DVec3::new(random.f64(), random.f64(), random.f64()) * 120.0 - 60.0;
            match random.u8(..20) {
                0..=12 => {
                    undoable.push(dense.clone());
                    redoable.clear();
                    terrain.edit(&dense.edit(&mut random)).unwrap();
                }
                13..=15 => assert_eq!(
                    terrain.undo(),
                    undoable
                        .pop()
                        .map(|old| redoable.push(std::mem::replace(&mut dense, old)))
                        .is_some()
                ),
                16..=17 => assert_eq!(
                    terrain.redo(),
                    redoable
                        .pop()
                        .map(|new| undoable.push(std::mem::replace(&mut dense, new)))
                        .is_some()
                ),
                18 => {
                    jobs.work(&mut terrain, 1.0);
                    terrella_tests::evict_everything(&mut terrain, viewer);
                    viewer = DVec3::splat(1e6);
                }
                _ => {
                    drop(save);
                    let world;
                    (save, world) = Save::open(&path).unwrap();
                    (terrain, jobs) = ShuffledJobs::new(world, 1.1, seed);
                }
            }
            save.write(terrain.world()).unwrap();
            for _ in 0..3 {
                terrain.update(viewer, Duration::from_millis(200));
                assert!(Fingerprint::new(terrain.chunks()).is_closed(), "seed {seed}, step {step}");
                jobs.work(&mut terrain, 0.7);
            }
            if step % 3 == 0 {
                jobs.work(&mut terrain, 1.0);
                terrain.settle(viewer.clamp_length_max(60.0));
                dense.check(&terrain, &format!("seed {seed}, step {step}"));
            }
        }
    }
}

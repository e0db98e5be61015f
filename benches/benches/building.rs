//! What sharp edges and light cost.

use glam::{DQuat, DVec3};
use terrella::{Edges, Edit, Shape, Terrain, TerrainOptions, Threads, World};
use terrella_benches::{best_times, in_the_mountains, is_chosen};

fn settled(world: &World, viewer: DVec3) -> Terrain {
    let options = TerrainOptions::default().with_threads(Threads::Count(1));
    let mut terrain = Terrain::new(world.clone(), options).expect("the options are valid");
    terrain.settle(viewer);
    terrain
}

/// Every chunk of this world that has a surface has built edges: it is 300 tilted boxes round a tiny planet.
fn sharp() {
    let mut world = World::from_toml("radius = 60", "").expect("it is a world");
    let mut random = fastrand::Rng::with_seed(1);
    let mut point = || DVec3::new(random.f64(), random.f64(), random.f64()) * 2.0 - 1.0;
    for _ in 0..300 {
        let block = Shape::cuboid(
            point().normalize() * 60.0,
            12.0 + 6.0 * point(),
            DQuat::from_scaled_axis(point()),
        );
        world.edit(&Edit::add_material(block, "brick")).expect("the edit is valid");
    }
    let [smooth, sharp] =
        [Edges::Smooth, Edges::Sharp].map(|edges| world.clone().with_edges(edges));
    let [smooth, sharp] = best_times(
        7,
        [&mut || drop(settled(&smooth, DVec3::ZERO)), &mut || drop(settled(&sharp, DVec3::ZERO))],
    );
    println!(
        "chunks of boxes: smooth {smooth:.2?}, sharp {sharp:.2?}: {:.2}×",
        sharp.div_duration_f64(smooth)
    );
}

fn light() {
    let bare = World::preset("giant").expect("it is a preset");
    let (viewer, mut built) = (in_the_mountains(&bare), bare.clone());
    let room = |radius| Shape::sphere(viewer + DVec3::X * 20.0, radius);
    for edit in [
        Edit::add_material(room(8.0), "brick"),
        Edit::dig(room(6.0)),
        Edit::add_material(room(1.0), "lamp"),
    ] {
        built.edit(&edit).expect("the edit is valid");
    }
    for (name, world) in [("untouched ground", &bare), ("with a lit room", &built)] {
        let terrain = settled(world, viewer);
        let lit = terrain.chunks().filter(|chunk| !chunk.mesh().light().is_empty()).count();
        println!("{name}: light was worked out for {lit} of {} chunks", terrain.chunks().count());
    }
    let [bare, built] = best_times(
        3,
        [&mut || drop(settled(&bare, viewer)), &mut || drop(settled(&built, viewer))],
    );
    println!(
        "a cold view: untouched {bare:.0?}, with the room {built:.0?}: {:.2}×",
        built.div_duration_f64(bare)
    );
}

fn main() {
    if is_chosen("sharp") {
        sharp();
    }
    if is_chosen("light") {
        light();
    }
}

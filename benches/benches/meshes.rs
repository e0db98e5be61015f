//! Meshes in and out: how stamping grows with the triangles, and the meshers on one scene.

use glam::{DQuat, DVec3, Quat};
use terrella::export::{BoxOptions, Mesh, Method};
use terrella::render::{DrawOptions, Object, ObjectMesh, Quality, Renderer, RendererOptions};
use terrella::sdf::{Aabb, Level};
use terrella::{Camera, Edit, MeshOptions, Model, Shape, Terrain, TerrainOptions, World};
use terrella_benches::{best_times, is_chosen};
use terrella_tests::files::stl_triangles;
use terrella_tests::meshes::{ring, stl};

fn flat() -> World {
    World::preset("flat").expect("it is a preset")
}

/// From the file to a mesh of the stamped world.
fn stamping() {
    let folder = tempfile::tempdir().expect("there is a temporary folder");
    let [few, many] = [224, 708].map(|steps| {
        let path = folder.path().join(format!("{steps}.stl"));
        std::fs::write(&path, stl(&ring(steps))).expect("it can be written");
        path
    });
    for voxels_per_unit in [1.0, 8.0] {
        let stamp = |path| {
            let (mut world, mut options) = (flat(), MeshOptions::default());
            options.voxels_per_unit = voxels_per_unit;
            let model = Model::open_with(path, options).expect("it is a mesh");
            let receipt =
                world.edit(&Edit::stamp(&model, DVec3::Y * 200.0, 0.0)).expect("the edit is valid");
            Mesh::of_box(&world, receipt.bounds().expect("it is no undo"), Level::FINEST)
                .expect("the stamp is there");
        };
        let [few, many] = best_times(3, [&mut || stamp(&few), &mut || stamp(&many)]);
        let (width, ratio) = (21.0 * voxels_per_unit, many.div_duration_f64(few));
        println!(
            "{width} voxels wide: 100,000 triangles {few:.2?}, and a million {many:.2?}: {ratio:.1}×"
        );
    }
}

const MIDDLE: DVec3 = DVec3::new(0.0, 40.0, 0.0);

/// A tilted box with a ball on it and a hole through it, which is `size` times 24 voxels wide.
fn scene(size: f64) -> (World, Aabb) {
    let (mut world, at) = (flat(), |x, y, z| (MIDDLE + DVec3::new(x, y, z)) * size);
    let block = Shape::cuboid(
        at(0.0, -3.0, 0.0),
        DVec3::new(17.0, 11.0, 12.0) * size,
        DQuat::from_scaled_axis(DVec3::new(0.12, 0.5, 0.0)),
    );
    let hole = Shape::capsule(at(1.0, -2.0, -20.0), at(1.0, -3.0, 20.0), 3.0 * size);
    for edit in [
        Edit::add(block),
        Edit::add(Shape::sphere(at(-3.0, 4.5, 0.0), 5.5 * size)),
        Edit::dig(hole),
    ] {
        world.edit(&edit).expect("the edit is valid");
    }
    (world, Aabb::around(MIDDLE * size, DVec3::splat(14.0 * size)))
}

fn meshed((world, region): &(World, Aabb), method: Method, simplify: Option<f64>) -> Mesh {
    let mut options = BoxOptions::default();
    (options.method, options.simplify, options.keeps_colors) = (Some(method), simplify, false);
    Mesh::of_box_with(world, *region, options).expect("the box has ground")
}

fn choices() -> impl Iterator<Item = (Method, Option<f64>)> {
    Method::ALL.iter().map(|&method| (method, None)).chain([(Method::Dual, Some(0.1))])
}

fn table() {
    let scene = scene(4.0);
    println!("| Mesher | Triangles | Time, against nets | Mean error | Greatest error |");
    for (method, simplify) in choices() {
        let [nets, own] = best_times(
            5,
            [&mut || drop(meshed(&scene, Method::Nets, None)), &mut || {
                drop(meshed(&scene, method, simplify))
            }],
        );
        let (triangles, mut random) =
            (stl_triangles(&meshed(&scene, method, simplify)), fastrand::Rng::with_seed(1));
        // A block's sample is at its lowest corner.
        let shift = if method.is_blocky() { 0.5 } else { 0.0 };
        let (mut sum, mut count, mut greatest) = (0.0, 0.0, 0.0_f64);
        for &[a, b, c] in &triangles {
            for _ in 0..(4.0 * (b - a).cross(c - a).length() + random.f64()) as u32 {
                let error = scene
                    .0
                    .distance(a.lerp(b.lerp(c, random.f64()), random.f64().sqrt()) - shift)
                    .abs();
                (sum, count, greatest) = (sum + error, count + 1.0, greatest.max(error));
            }
        }
        let (name, ratio) = (method.name(), own.div_duration_f64(nets));
        println!(
            "| {name} {simplify:?} | {} | {ratio:.1}× ({own:.0?}) | {:.3} | {greatest:.2} |",
            triangles.len(),
            sum / count
        );
    }
}

/// Draws each mesher's triangles, in slightly different shades, into a file of `folder`.
fn pictures(folder: &std::path::Path) {
    let (scene, eye) = (scene(1.0), MIDDLE + DVec3::new(7.0, 9.0, 24.0));
    let mut terrain =
        Terrain::new(flat(), TerrainOptions::default()).expect("the options are valid");
    terrain.settle(eye);
    let mut renderer =
        Renderer::headless([600, 600], RendererOptions::default()).expect("there is a driver");
    let (mut options, mut random) = (DrawOptions::default(), fastrand::Rng::with_seed(1));
    options.quality = Some(Quality::PLAIN);
    for (number, (method, simplify)) in choices().enumerate() {
        let corners = stl_triangles(&meshed(&scene, method, simplify)).into_iter().flat_map(
            |corners @ [a, b, c]| {
                let (normal, shade) = ((b - a).cross(c - a).as_vec3(), random.u8(..40));
                corners.map(|corner| {
                    ((corner - MIDDLE).as_vec3(), normal, [215 + shade, 175 + shade, 130 + shade])
                })
            },
        );
        let corners: Vec<_> = corners.collect();
        let triangles: Vec<_> =
            (0..corners.len() as u32).step_by(3).map(|at| [at, at + 1, at + 2]).collect();
        let mesh = ObjectMesh::new(&corners, &triangles).expect("the mesh is whole");
        renderer.set_objects([Object::new(&mesh, MIDDLE, Quat::IDENTITY)]);
        renderer
            .draw(&terrain, &Camera::new(eye, MIDDLE - eye, DVec3::Y), &options)
            .expect("the GPU works");
        let (picture, name) = (
            renderer.picture().expect("a frame was drawn"),
            if simplify.is_some() { "dual, simplified" } else { method.name() },
        );
        let path = folder.join(format!("{number}.{name}.png"));
        image::save_buffer(path, &picture.rgba, 600, 600, image::ColorType::Rgba8)
            .expect("it can be written");
    }
}

fn main() {
    if let Some(folder) = std::env::var_os("TERRELLA_PICTURES") {
        return pictures(folder.as_ref());
    }
    if is_chosen("stamping") {
        stamping();
    }
    if is_chosen("table") {
        table();
    }
}

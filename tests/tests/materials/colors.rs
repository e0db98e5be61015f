//! Worlds with more materials than a vertex or a quad has room for.

use glam::DVec3;
use hashbrown::HashSet;
use terrella::export::{Format, Mesh};
use terrella::meshing::INLINE_MATERIALS;
use terrella::sdf::{Aabb, Level, MaterialId};
use terrella::{Edit, Model, Save, Shape, Terrain, TerrainOptions, World};
use terrella_tests::files::vox_of_every_color;

use crate::STYLES;

fn color(model: u8, at: u8) -> [u8; 3] {
    [at, 3 * model, 201]
}

fn center(model: u8) -> DVec3 {
    DVec3::new(0.0, 6.0 * f64::from(model) + 5.0, 0.0)
}

/// A flat world with a pile of slabs over it, each with 255 colours of its own.
fn pile(models: u8) -> World {
    let mut world = World::preset("flat").unwrap();
    for model in 0..models {
        let file = vox_of_every_color(1, |at| color(model, at));
        world.edit(&Edit::stamp(&Model::from_vox(&file).unwrap(), center(model), 0.0)).unwrap();
    }
    world
}

fn colors_at(world: &World, model: u8) -> Vec<[u8; 3]> {
    let voxel = |at: u8| DVec3::new(f64::from(at % 17) - 8.0, 0.0, 7.0 - f64::from(at / 17));
    (0..255).map(|at| world.material(center(model) + voxel(at)).unwrap().color).collect()
}

fn colors_of(model: u8) -> Vec<[u8; 3]> {
    (0..255).map(|at| color(model, at)).collect()
}

#[test]
fn every_colour_of_many_models_survives_a_save_an_undo_and_a_redo() {
    let (folder, mut world) = (tempfile::tempdir().unwrap(), pile(12));
    // So many edits in one place are baked, with the marks of the stamps.
    for _ in 0..40 {
        world.extend_stroke(&Edit::dig(Shape::sphere(center(2) + DVec3::X * 14.0, 1.0))).unwrap();
    }
    drop(Save::create(folder.path().join("save"), &world).unwrap());
    let mut opened = World::open(folder.path().join("save")).unwrap();
    assert!(opened.undo());
    assert_eq!(opened.materials().len(), world.materials().len() - 255);
    assert!(opened.redo());
    assert_eq!(opened.materials(), world.materials());
    let key = world.lattice().chunk_at(Level::FINEST, center(2));
    assert_eq!(opened.brick(key), world.brick(key));
    for style in STYLES {
        let opened = opened.clone().with_style(style);
        (0..12).for_each(|model| assert_eq!(colors_at(&opened, model), colors_of(model)));
    }
}

#[test]
fn once_the_list_of_materials_is_full_colours_take_the_nearest() {
    let world = pile(66);
    assert_eq!(world.materials().len(), MaterialId::COUNT);
    assert_eq!(colors_at(&world, 63), colors_of(63));
    assert_eq!(colors_at(&world, 65)[0], color(64, 0));
    assert_eq!(colors_at(&world, 65)[100][1], color(63, 0)[1]);
}

#[test]
fn meshes_hold_every_colour_and_a_near_one_for_renderers_that_read_only_vertices_and_quads() {
    for style in STYLES {
        let world = pile(3).with_style(style);
        let mut terrain = Terrain::new(world.clone(), TerrainOptions::default()).unwrap();
        terrain.settle(center(1));
        let (mut drawn, mut stood_in) = (HashSet::new(), HashSet::new());
        for chunk in terrain.chunks() {
            let (mesh, mut pairs) = (chunk.mesh(), Vec::new());
            if let Some(mesh) = mesh.smooth() {
                for (index, vertex) in mesh.vertices().iter().enumerate() {
                    let inline = [vertex.own().paint(), vertex.parent().paint()];
                    pairs.extend(mesh.paints(index).into_iter().zip(inline));
                }
            }
            if let Some(mesh) = mesh.blocky() {
                let inline = mesh.quads().iter().map(|quad| quad.block().material());
                pairs.extend((0..).map(|index| mesh.material(index)).zip(inline));
            }
            if chunk.bounds().gap_to(center(1)).max_element() > 50.0 {
                assert_eq!(mesh.material_bytes(), [0_u8; 0]);
            } else if pairs.iter().any(|(exact, inline)| exact != inline) {
                let codes = pairs.iter().map(|pair| pair.0.map_or(0, |id| id.index() as u16 + 1));
                assert!(codes.flat_map(u16::to_ne_bytes).eq(mesh.material_bytes().iter().copied()));
            }
            stood_in.extend(pairs);
            drawn.extend(chunk.morphed().materials.into_iter().flatten());
        }

        let color = |id: MaterialId| world.materials()[id.index()].color;
        let drawn: HashSet<_> = drawn.into_iter().map(color).collect();
        assert!((0..3).flat_map(colors_of).all(|color| drawn.contains(&color)), "{style:?}");
        for (exact, inline) in stood_in.into_iter().filter(|(exact, inline)| exact != inline) {
            let vector = |color: [u8; 3]| DVec3::from(color.map(f64::from));
            let apart = |other| vector(other).distance(vector(color(exact.unwrap())));
            let plain = world.materials()[..INLINE_MATERIALS].iter();
            let mut plain = plain.filter(|it| !it.transparent && it.light == [0; 3]);
            assert!(inline.unwrap().index() < INLINE_MATERIALS);
            assert!(plain.all(|other| apart(other.color) >= apart(color(inline.unwrap()))));
        }
    }
}

#[test]
fn an_export_has_every_colour() {
    for style in STYLES {
        let (world, mut file) = (pile(2).with_style(style), Vec::new());
        let region = Aabb::around(center(1), DVec3::new(12.0, 3.0, 12.0));
        Mesh::of_box(&world, region, Level::FINEST).unwrap().write(Format::Ply, &mut file).unwrap();
        let found: HashSet<_> = file.windows(3).collect();
        assert!(colors_of(1).iter().all(|color| found.contains(&color[..])), "{style:?}");
    }
}

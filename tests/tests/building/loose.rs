//! Pieces that a dig cuts free.

use glam::DVec3;
use terrella::physics::TerrainColliders;
use terrella::physics::rapier3d::prelude::PhysicsWorld;
use terrella::sdf::Aabb;
use terrella::{Edit, Piece, Save, Style, Terrain, TerrainEvent, TerrainOptions, World};
use terrella_tests::{euler_of_manifold, triangles, volume_of};

use crate::{STYLES, cuboid, flat};

const VIEWER: DVec3 = DVec3::new(0.0, 5.0, 0.0);

fn with_pillar(style: Style, height: f64, is_on: bool) -> Terrain {
    let pillar = Edit::add_material(cuboid([0.0, height / 2.0, 0.0], [6.0, height, 6.0]), "brick");
    let options = TerrainOptions::default().with_shell_radius(1.3).with_loose_pieces(is_on);
    Terrain::new(flat("", style, &[pillar]), options).unwrap()
}

fn cut() -> Edit {
    Edit::dig(cuboid([0.0, 2.0, 0.0], [12.0, 4.0, 12.0]))
}

/// The numbers of the pieces that `edit` has loosened, and of those that it has put back.
fn pieces_after(terrain: &mut Terrain, edit: &Edit) -> [Vec<u64>; 2] {
    terrain.edit(edit).unwrap();
    terrain.update(VIEWER, Default::default());
    let mut numbers = [Vec::new(), Vec::new()];
    for event in terrain.events() {
        match *event {
            TerrainEvent::Loose { number, .. } => numbers[0].push(number),
            TerrainEvent::Restored { number, .. } => numbers[1].push(number),
            _ => {}
        }
    }
    terrain.settle(VIEWER);
    numbers
}

/// The volume that is drawn above the ground.
fn standing(terrain: &Terrain) -> f64 {
    triangles(terrain.chunks()).map(|[a, b, c]| a.dot(b.cross(c)) / 6.0).sum()
}

fn checksum(world: &World) -> u64 {
    world.checksum(Aabb::around(VIEWER, DVec3::splat(30.0))).unwrap()
}

#[test]
fn a_pillar_that_is_cut_through_falls_comes_to_rest_and_keeps_its_volume() {
    for style in STYLES {
        let [mut hanging, mut terrain] = [false, true].map(|is_on| with_pillar(style, 14.0, is_on));
        assert!(pieces_after(&mut hanging, &cut())[0].is_empty());
        let [number] = pieces_after(&mut terrain, &cut())[0][..] else {
            panic!("{style:?}: not one piece")
        };
        let (world, piece) = (terrain.world(), Piece::new(terrain.world(), number).unwrap());
        let surface: Vec<_> = piece
            .triangles
            .iter()
            .map(|it| it.map(|at| piece.positions[at as usize].as_dvec3()))
            .collect();
        assert_eq!(euler_of_manifold(&surface), Some(2));
        let kept = (standing(&terrain) + volume_of(&surface)) / standing(&hanging);
        assert!(
            (kept - 1.0).abs() < 0.02 && (piece.volume / 360.0 - 1.0).abs() < 0.1,
            "{kept}, {}",
            piece.volume
        );
        assert!((piece.mass / piece.volume - 2000.0).abs() < 1.0);
        assert!(piece.materials.iter().all(|it| world.materials()[it.index()].name == "brick"));

        let (mut rapier, mut ground) =
            (PhysicsWorld::new(), TerrainColliders::new(world, DVec3::ZERO));
        let body = ground.insert_piece(&piece, &mut rapier);
        for _ in 0..400 {
            ground.settle(world, &mut rapier).unwrap();
            rapier.step();
        }
        let body = &rapier.bodies[body];
        let lowest =
            piece.positions.iter().map(|&it| (*body.position() * it).y).fold(f32::MAX, f32::min);
        assert!(body.linvel().length() < 0.01 && lowest.abs() < 0.1, "{style:?}: {lowest}");
    }
}

#[test]
fn an_undo_puts_a_piece_back_and_saves_and_other_players_lose_it_too() {
    let (mut terrain, folder) =
        (with_pillar(Style::Smooth, 14.0, true), tempfile::tempdir().unwrap());
    let (mut client, path) = (terrain.world().clone(), folder.path().join("save"));
    let [loose, _] = pieces_after(&mut terrain, &cut());
    let (whole, fallen) = (checksum(&client), checksum(terrain.world()));
    Save::create(&path, terrain.world()).unwrap();
    for edit in terrain.world().edits_since(client.next_edit_number()) {
        client.edit(&edit.unwrap().to_string().parse().unwrap()).unwrap();
    }
    for copy in [client, World::open(path).unwrap()] {
        assert_eq!(checksum(&copy), fallen);
        assert_eq!(
            Piece::new(&copy, loose[0]).unwrap(),
            Piece::new(terrain.world(), loose[0]).unwrap()
        );
    }
    assert_eq!(pieces_after(&mut terrain, &Edit::undo()), [vec![], loose.clone()]);
    assert_eq!((checksum(terrain.world()), Piece::new(terrain.world(), loose[0])), (whole, None));
    assert_eq!(pieces_after(&mut terrain, &Edit::redo()), [loose, vec![]]);
}

#[test]
fn what_is_still_held_or_is_larger_than_the_largest_piece_stays() {
    let most = f64::from(Piece::MOST_VOXELS_ACROSS);
    for style in STYLES {
        let notch = Edit::dig(cuboid([2.0, 2.0, 0.0], [8.0, 4.0, 12.0]));
        for (height, edit, count) in
            [(14.0, notch, 0), (4.0 + most, cut(), 1), (5.0 + most, cut(), 0)]
        {
            let [loose, _] = pieces_after(&mut with_pillar(style, height, true), &edit);
            assert_eq!(loose.len(), count, "{style:?}, {height} m");
        }
    }
}

//! Trunks and rocks stop bodies where they are drawn, if a game asks.

use glam::{DVec3, Vec3};
use terrella::physics::TerrainColliders;
use terrella::physics::rapier3d::prelude::{ColliderBuilder, PhysicsWorld, RigidBodyBuilder};
use terrella::{Edit, Prop, Shape, Style, Terrain, TerrainOptions, World};
use terrella_tests::art::{camp, tent_glb};

fn props_of(world: &World) -> Vec<Prop> {
    let mut terrain =
        Terrain::new(world.clone(), TerrainOptions::default().with_shell_radius(1.3)).unwrap();
    terrain.settle(DVec3::Y * 2.0);
    let mut props: Vec<_> = terrain.props(1.0).collect();
    props.sort_by(|a, b| a.position.length().total_cmp(&b.position.length()));
    props
}

/// How far short of `prop` a weightless ball stops that is thrown at it from 3 m. `later` is the world
/// from the moment of the throw.
fn gap(world: &World, later: &World, prop: Prop, has_props: bool) -> f64 {
    let start = prop.position + DVec3::new(-3.0, 0.6, 0.0);
    let (mut rapier, ground) = (PhysicsWorld::new(), TerrainColliders::new(world, start));
    let mut ground = if has_props { ground.with_props() } else { ground };
    rapier.gravity = Vec3::ZERO;
    let (ball, _) =
        rapier.insert(RigidBodyBuilder::dynamic(), ColliderBuilder::ball(0.1).friction(9.0));
    ground.register(ball);
    ground.settle(world, &mut rapier).unwrap();
    rapier.bodies[ball].set_linvel(Vec3::X * 6.0, true);
    for _ in 0..60 {
        ground.settle(later, &mut rapier).unwrap();
        rapier.step();
        if rapier.bodies[ball].linvel().x < 5.9 {
            break;
        }
    }
    prop.position.x - ground.to_world(rapier.bodies[ball].translation()).x
}

#[test]
fn a_trunk_a_rock_and_a_model_stop_a_ball_only_if_asked_and_until_they_are_dug_away() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("tent.glb"), tent_glb()).unwrap();
    let layer = |kind, size| {
        format!(
            "shape = 'flat'\nscatter = [{{ kind = '{kind}', spacing = 25, size = [{size}, {size}], color = [9, 9, 9] }}]"
        )
    };
    for (text, style, gaps) in [
        (layer("tree", 12), Style::Smooth, 0.25..0.45),
        (layer("pine", 12), Style::Blocky, 0.3..0.55),
        (layer("rock", 2), Style::Smooth, 0.9..2.4),
        (camp("tent.glb"), Style::Smooth, 0.8..1.4),
    ] {
        let world = World::from_toml(&text, folder.path()).unwrap().with_style(style);
        let props = props_of(&world);
        for &prop in &props[..3] {
            let gap = gap(&world, &world, prop, true);
            assert!(gaps.contains(&gap), "{gap} m from {prop:?} in {text}");
        }
        let mut dug = world.clone();
        dug.edit(&Edit::dig(Shape::sphere(props[0].position, 2.0))).unwrap();
        assert!(
            gap(&world, &world, props[0], false) < -2.0 && gap(&world, &dug, props[0], true) < -2.0
        );
    }
}

#[test]
fn blocky_props_stand_on_top_of_a_block_on_a_plain_and_on_a_planet() {
    for (shape, site) in
        [("shape = 'flat'", DVec3::ZERO), ("radius = 900", DVec3::new(2.0, 6.0, 3.0) * 900.0 / 7.0)]
    {
        let text = format!(
            "{shape}\nstyle = 'blocky'\nnoise = [{{ wavelength = 60, amplitude = 12, octaves = 2 }}]
            scatter = [{{ kind = 'tree', spacing = 6, size = [4, 6], color = [9, 9, 9] }}]"
        );
        let world = World::from_toml(&text, "").unwrap();
        let mut terrain =
            Terrain::new(world.clone(), TerrainOptions::default().with_shell_radius(1.3)).unwrap();
        let site = world.ground(world.datum().place(site)).unwrap();
        terrain.settle(site);
        let near: Vec<_> = terrain.props(0.3).collect();
        assert!(near.len() > 50);
        for Prop { position, .. } in &near {
            let is_solid =
                |rise: f64| world.material(position + world.datum().up(*position) * rise).is_some();
            assert!(is_solid(-1e-4) && !is_solid(1e-4), "{position}");
        }
        let foot = near[0].position;
        let under = world.block_containing(foot - world.datum().up(foot) * 1e-4);
        terrain.edit(&Edit::dig(Shape::sphere(under.as_dvec3(), 0.45))).unwrap();
        terrain.settle(site);
        assert!(terrain.props(0.3).all(|prop| prop.position != foot));
    }
}

//! The view of rings shows them from anywhere.

use glam::DVec3;
use terrella::render::View;
use terrella::{Camera, Terrain, TerrainOptions, World};

use crate::pictures::shoot;
use crate::{NOTHING, count, validated};

#[test]
fn rings_are_outlined_even_when_edge_on_and_can_be_lifted() {
    let world = World::from_toml(
        "shape = 'flat'\nnoise = [{ wavelength = 300, amplitude = 60, octaves = 5 }]",
        "",
    );
    let mut terrain =
        Terrain::new(world.unwrap(), TerrainOptions::default().with_shell_radius(1.2)).unwrap();
    terrain.settle(DVec3::Y * 30.0);
    let messages = validated([320, 200], |renderer| {
        for height in [60.0, 600.0, 6000.0] {
            let camera =
                Camera::new(DVec3::new(0.0, height, height), DVec3::new(0.0, -0.5, -1.0), DVec3::Y);
            let [outlined, lifted, none] =
                [(true, 0.0), (true, 6.0), (false, 6.0)].map(|(rings, lift)| {
                    let picture = shoot(renderer, &terrain, &camera, |it| {
                        (it.view, it.rings, it.ring_lift) = (View::Rings, rings, lift)
                    });
                    let course = count(&picture, [63, 179, 255]);
                    assert!(course > 300, "{height}: {course}");
                    let pixels = picture.rgba.chunks(4).enumerate();
                    pixels
                        .filter(|it| it.1[..3] == [255, 137, 0])
                        .map(|it| it.0)
                        .collect::<Vec<_>>()
                });
            let unmoved = lifted.iter().filter(|at| outlined.contains(at)).count();
            let [outlined, lifted, none] = [outlined.len(), lifted.len(), none.len()];
            assert!(
                outlined > 100 && lifted > 100 && unmoved < lifted / 2 && none == 0,
                "{height}: {outlined}, {lifted}, {unmoved}, {none}"
            );
        }
    });
    assert_eq!(messages, NOTHING);
}

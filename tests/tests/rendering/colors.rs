//! The colours of stamps, which may be too many for a vertex or a quad to hold.

use glam::DVec3;
use terrella::render::View;
use terrella::{Camera, Edit, Model, Style, Terrain, TerrainOptions, World};
use terrella_tests::files::vox_of_every_color;

use crate::{NOTHING, draw, validated};

#[test]
fn colours_far_down_the_list_are_drawn_as_themselves() {
    const SIZE: [u32; 2] = [256, 256];
    let stamp = |center, colors: fn(u8) -> [u8; 3]| {
        Edit::stamp(&Model::from_vox(&vox_of_every_color(2, colors)).unwrap(), center, 0.0)
    };
    // Three bands, each of one strong channel. Greys fill the list first, and so stand in for them.
    let bands = |at: u8| {
        let mut color = [at % 85 / 3; 3];
        color[usize::from(at / 85 % 3)] = 150 + at % 85;
        color
    };
    let camera = Camera::new(DVec3::new(0.0, 25.0, 0.0), DVec3::NEG_Y, DVec3::NEG_Z);
    let messages = validated(SIZE, |renderer| {
        for style in [Style::Smooth, Style::Blocky] {
            let world = World::preset("flat").unwrap().with_style(style);
            let mut terrain = Terrain::new(world, TerrainOptions::default()).unwrap();
            for edit in [stamp(DVec3::X * 40.0, |at| [at; 3]), stamp(DVec3::Y * 4.0, bands)] {
                terrain.edit(&edit).unwrap();
                terrain.settle(camera.eye);
                draw(renderer, &terrain, &camera, View::Shaded, true);
            }
            let picture = renderer.picture().unwrap();
            for (strong, z) in [5.0, 0.0, -5.0].into_iter().enumerate() {
                for x in [-5.0, 0.0, 5.0] {
                    let [column, row] = camera.pixel_of(DVec3::new(x, 5.0, z), SIZE).unwrap();
                    let pixel = &picture.rgba[4 * (row as usize * 256 + column as usize)..][..3];
                    let weak = pixel[(strong + 1) % 3].max(pixel[(strong + 2) % 3]);
                    assert!(
                        pixel[strong].saturating_sub(weak) > 60,
                        "{style:?} {x} {z}: {pixel:?}"
                    );
                }
            }
        }
    });
    assert_eq!(messages, NOTHING);
}

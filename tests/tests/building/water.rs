//! Where the sea reaches.

use glam::DVec3;
use terrella::meshing::Water;
use terrella::{Edit, Terrain};

use crate::{STYLES, cuboid, flat, light_at, settled};

fn water_at(terrain: &mut Terrain, point: [f64; 3]) -> Water {
    terrain.settle(point.into());
    light_at(terrain, point).water()[0]
}

#[test]
fn a_closed_cave_is_dry_until_a_tunnel_joins_it_to_the_sea_within_reach() {
    for style in STYLES {
        let cave = Edit::dig(cuboid([0.0, -20.0, 0.0], [12.0, 8.0, 12.0]));
        let mut terrain = settled(flat("sea = { level = 6 }", style, &[cave]), DVec3::ZERO);
        let floor = [0.0, -24.0, 0.0];
        assert_eq!(water_at(&mut terrain, floor), Water::Dry, "{style:?}");
        for (length, water) in [(200.0, Water::Wet), (400.0, Water::Dry)] {
            terrain
                .edit(&Edit::dig(cuboid([length / 2.0, -20.0, 0.0], [length, 4.0, 4.0])))
                .unwrap();
            assert_eq!(water_at(&mut terrain, floor), Water::Dry, "{style:?}");
            terrain.edit(&Edit::dig(cuboid([length, -10.0, 0.0], [4.0, 24.0, 4.0]))).unwrap();
            assert_eq!(water_at(&mut terrain, floor), water, "{style:?}, {length} m");
            assert!(terrain.undo() && terrain.undo());
        }
    }
}

#[test]
fn a_pit_in_dry_land_fills_when_a_channel_is_dug_from_the_shore() {
    for style in STYLES {
        let coast = "sea = { level = -4 }\nnoise = [{ wavelength = 400, amplitude = 60, clamp = [-12, 0] }]";
        let world = flat(coast, style, &[]);
        let height =
            |x: f64| world.raycast(DVec3::new(x, 9.0, 0.0), DVec3::NEG_Y, 99.0).unwrap().position.y;
        let x = (0..9000)
            .map(f64::from)
            .find(|&x| {
                [-20.0, 0.0, 20.0].map(|it| height(x + it) > -0.1) == [true; 3]
                    && height(x + 120.0) < -9.0
            })
            .unwrap();
        let mut terrain = settled(world.clone(), DVec3::X * x);
        terrain.edit(&Edit::dig(cuboid([x, -4.0, 0.0], [8.0, 10.0, 8.0]))).unwrap();
        assert_eq!(water_at(&mut terrain, [x, -9.0, 0.0]), Water::Dry, "{style:?}");
        terrain.edit(&Edit::dig(cuboid([x + 60.0, -3.0, 0.0], [120.0, 8.0, 3.0]))).unwrap();
        assert_eq!(water_at(&mut terrain, [x, -9.0, 0.0]), Water::Wet, "{style:?}");
    }
}

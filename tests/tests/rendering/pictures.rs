//! Takes pictures, and measures them.

use glam::{DVec3, Vec3};
use terrella::render::{DrawOptions, Effect, Picture, Quality, Renderer};
use terrella::{Camera, Edit, Terrain, TerrainOptions, World};

pub(crate) fn settled(text: &str, edits: &[Edit], viewer: DVec3) -> Terrain {
    let mut terrain = Terrain::new(
        World::from_toml(text, "").unwrap(),
        TerrainOptions::default().with_shell_radius(1.3),
    )
    .unwrap();
    edits.iter().for_each(|edit| drop(terrain.edit(edit).unwrap()));
    terrain.settle(viewer);
    terrain
}

pub(crate) fn shoot(
    renderer: &mut Renderer,
    terrain: &Terrain,
    camera: &Camera,
    change: impl FnOnce(&mut DrawOptions),
) -> Picture {
    let mut options = DrawOptions::default();
    options.quality = Some(Quality::HIGH);
    change(&mut options);
    renderer.draw(terrain, camera, &options).unwrap();
    renderer.picture().unwrap()
}

pub(crate) fn pixel(picture: &Picture, [x, y]: [u32; 2]) -> Vec3 {
    Vec3::from(
        [0, 1, 2].map(|channel| {
            f32::from(picture.rgba[(y * picture.size[0] + x) as usize * 4 + channel])
        }),
    )
}

pub(crate) fn middle(picture: &Picture) -> Vec3 {
    pixel(picture, picture.size.map(|side| side / 2))
}

/// How many pixels differ by more than rounding can explain.
pub(crate) fn differing(a: &Picture, b: &Picture) -> usize {
    a.rgba
        .chunks(4)
        .zip(b.rgba.chunks(4))
        .filter(|(a, b)| (0..3).any(|channel| a[channel].abs_diff(b[channel]) > 6))
        .count()
}

pub(crate) fn shoot_with(
    renderer: &mut Renderer,
    terrain: &Terrain,
    camera: &Camera,
    quality: Quality,
) -> Picture {
    shoot(renderer, terrain, camera, |options| options.quality = Some(quality))
}

/// The quality that has only the effects with these names.
pub(crate) fn only(names: &str) -> Quality {
    let mut quality = Quality::PLAIN;
    for name in names.split_whitespace() {
        Effect::ALL.iter().find(|effect| effect.name() == name).unwrap().set(&mut quality, true);
    }
    quality
}

pub(crate) fn pixels(picture: &Picture) -> impl Iterator<Item = Vec3> {
    picture
        .rgba
        .chunks(4)
        .map(|pixel| Vec3::from([0, 1, 2].map(|channel| f32::from(pixel[channel]))))
}

pub(crate) fn mean(picture: &Picture) -> Vec3 {
    pixels(picture).sum::<Vec3>() / (picture.rgba.len() / 4) as f32
}

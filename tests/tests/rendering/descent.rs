//! A slow descent shows no pop. The camera is held still across each update, so two pictures differ only
//! by what the shells did.

use terrella::render::{Picture, Quality, Renderer};
use terrella::{Camera, LatLon, Terrain, TerrainOptions, World};

use crate::pictures::{pixels, shoot};
use crate::{NOTHING, validated};

/// Each frame is this much lower than the last.
const FALL: f64 = 0.985;
const SIZE: [u32; 2] = [160, 90];

/// The mean change, in levels of 255, in the square of 10 pixels that changed most.
fn worst_patch(before: &Picture, after: &Picture) -> f32 {
    let mut patches = [[0.0; SIZE[0] as usize / 10]; SIZE[1] as usize / 10];
    for (at, (before, after)) in pixels(before).zip(pixels(after)).enumerate() {
        let [x, y] = [at % SIZE[0] as usize, at / SIZE[0] as usize];
        patches[y / 10][x / 10] += (before - after).abs().max_element() / 100.0;
    }
    patches.into_iter().flatten().fold(0.0, f32::max)
}

/// The worst change of any frame between two heights, with morphing and without.
fn descend(renderer: &mut Renderer, world: &World, [top, bottom]: [f64; 2]) -> [f32; 2] {
    let is_high = |&place: &LatLon| world.datum().height(world.ground(place).unwrap()) > 1500.0;
    let place = (38..180).map(|east| LatLon::new(9.0, east.into()).unwrap()).find(is_high).unwrap();
    let (ground, compass) = (world.ground(place).unwrap(), world.datum().compass(place));
    let mut terrain = Terrain::new(world.clone(), TerrainOptions::default()).unwrap();
    terrain.settle(ground + compass.up * top);
    let mut quality = Quality::LOW;
    (quality.cloud_steps, quality.props, quality.adaptation) = (0, 0.0, false);
    let mut worst = [0.0_f32; 2];
    let heights = std::iter::successors(Some(top), |height| Some(height * FALL));
    for height in heights.take_while(|&height| height > bottom) {
        let camera = Camera::facing(ground + compass.up * height, compass, 190.0, -55.0);
        let mut look = |terrain: &Terrain| {
            [true, false].map(|morphing| {
                shoot(renderer, terrain, &camera, |it| {
                    (it.quality, it.morphing) = (Some(quality), morphing);
                })
            })
        };
        let before = look(&terrain);
        terrain.settle(camera.eye);
        for ((worst, before), after) in worst.iter_mut().zip(before).zip(look(&terrain)) {
            *worst = worst.max(worst_patch(&before, &after));
        }
    }
    worst
}

#[test]
fn no_frame_of_a_slow_descent_changes_as_much_as_a_pop_does() {
    let spans: Vec<_> = match std::env::var_os("TERRELLA_WHOLE_DESCENT") {
        Some(_) => (0..9).map(|step| [8e6, 2e6].map(|it| it / 4_f64.powi(step))).collect(),
        None => vec![[3e4, 1.6e4]],
    };
    let world = World::preset("giant").unwrap();
    let messages = validated(SIZE, |renderer| {
        for span in spans {
            let [morphed, popped] = descend(renderer, &world, span);
            println!("{span:?} m: {morphed} with morphing, and {popped} without");
            assert!(morphed < 6.0 && popped > 5.0 * morphed);
        }
    });
    assert_eq!(messages, NOTHING);
}

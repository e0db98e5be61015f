//! Woods that are too far to draw tree by tree, which `canopy.wgsl` shades the ground as.

use super::props::Props;
use crate::material::Biome;
use crate::render::draw::{Scene, Shot, ranges_of};

pub(super) fn write_uniforms(scene: &mut Scene, shot: &Shot<'_>, props: &Props) {
    if !shot.quality.canopy {
        return;
    }
    let (world, ranges) = (shot.world(), shot.prop_ranges());
    scene.wood_ranges = [1.0; 4];
    for (wood, (number, layer)) in world.scenery().woods().enumerate() {
        let crown = props.crown_of(number);
        let areas = crown.areas * layer.squared_heights_over_area(world.lattice()) as f32;
        scene.wood_colors[wood] = crown.color.extend(0.0).into();
        (scene.wood_sides[wood], scene.wood_tops[wood]) = (areas.x, areas.y);
        scene.wood_means[wood] = layer.patches.map_or(1.0, |_| 0.5);
        scene.wood_ranges[wood] = ranges[number].max(1e-3) as f32;
        (scene.wood_biomes[wood], scene.wood_in_ice[wood]) = Biome::shares_of(&layer.biomes);
        let ([height, slope, _, latitude], climate) = ranges_of(layer.habitat());
        let ranges = [height, slope, latitude].into_iter().chain(climate);
        for ([least, most], range) in scene.wood_limits.iter_mut().zip(ranges) {
            [least[wood], most[wood]] = range;
        }
        scene.wood_polar_drops[wood] = layer.habitat().polar_drop as f32;
        for (data, (_, material)) in scene.natural_materials(world.materials()) {
            data.woods[wood] = 255 * u8::from(layer.stands_on(material));
        }
    }
}

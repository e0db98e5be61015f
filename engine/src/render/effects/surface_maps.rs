//! A game's own pictures on smooth materials.

use std::sync::Arc;

use glam::Vec4;
use image::RgbaImage;
use image::imageops::{FilterType, resize};
use rayon::prelude::*;

use crate::base::linear;
use crate::material::SurfaceMaps;
use crate::render::draw::{Bindings, Layer, Scene, Shot};
use crate::render::vulkan::{Keyed, RenderError, Same, Uploads};

/// `SHUFFLE_PERIOD` in `surface_maps.wgsl`.
const PERIOD: f64 = 256.0;

pub(super) fn write_uniforms(scene: &mut Scene, shot: &Shot<'_>) {
    let materials = shot.terrain.material_list();
    let mapped =
        materials.maps.iter().enumerate().filter_map(|(at, maps)| Some((at, maps.as_ref()?)));
    for (slot, (material, maps)) in (1..).zip(mapped) {
        // Where the eye is among the pictures takes `f64` on a large planet.
        let origin = (shot.viewpoint.eye / (maps.size * PERIOD)).fract_gl() * PERIOD;
        scene.map_origins[slot] = origin.extend(1.0 / maps.size).as_vec4().into();
        scene.map_means[slot] = maps.mean.extend(f32::from(maps.is_shuffled)).into();
        scene.map_slots[material] = slot as u32;
    }
    let slots = scene.map_slots;
    for (data, (material, _)) in scene.natural_materials(materials.all()) {
        data.slot = slots[material];
    }
}

#[derive(Default)]
pub(super) struct SurfaceMapTexture(Keyed<Same<[Option<Arc<SurfaceMaps>>]>>);

impl SurfaceMapTexture {
    pub(super) fn bind(
        &mut self,
        shot: &Shot<'_>,
        uploads: &mut Uploads<'_>,
        bindings: &mut Bindings,
    ) -> Result<(), RenderError> {
        if shot.quality.surface_maps {
            let all = &shot.terrain.material_list().maps;
            let upload =
                |uploads: &mut Uploads<'_>| Layer::upload("surface maps", &layers(all), uploads);
            bindings.surface_maps = self.0.update(Same(all.clone()), uploads, upload)?.view();
        }
        Ok(())
    }
}

/// Two for each material that has maps, all as large as the largest.
fn layers(all: &[Option<Arc<SurfaceMaps>>]) -> Vec<Layer> {
    let side = all.iter().flatten().map(|maps| maps.color.width()).max().unwrap_or(1);
    let texels = |picture: &RgbaImage, decode: fn([u8; 4]) -> Vec4| {
        resize(picture, side, side, FilterType::Triangle).pixels().map(|it| decode(it.0)).collect()
    };
    let color = |[red, green, blue, rough]: [u8; 4]| {
        linear([red, green, blue]).extend(f32::from(rough) / 255.0)
    };
    let pair = |maps: &Arc<SurfaceMaps>| {
        [
            Layer::new(texels(&maps.color, color), |texel, _| Layer::root_of(texel)),
            Layer::new(
                texels(&maps.normal, |it| Vec4::from(it.map(f32::from)) / 255.0),
                |texel, _| texel,
            ),
        ]
    };
    all.par_iter().flatten().flat_map_iter(pair).collect()
}

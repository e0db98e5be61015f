//! The GPU's copies of a world's prop shapes, with their pictures and their impostors.

use std::ops::Range;
use std::sync::Arc;

use ash::vk::BufferUsageFlags as Usage;
use glam::{Vec3, Vec4};
use image::RgbaImage;
use rayon::prelude::*;

use super::impostor::{Crown, Impostor};
use crate::base::{Style, linear};
use crate::import::art::{PropMesh, PropVertex};
use crate::render::draw::{Layer, Pass};
use crate::render::vulkan::{Buffer, Image, RenderError, Uploads};
use crate::world::generator::{PropKind, Scenery};
use crate::world::props::shapes;

/// The indices of an impostor's square, which start the index buffer.
pub(super) const SQUARE: [u32; 6] = [0, 1, 2, 2, 1, 3];

pub(super) struct Shape {
    pub(super) pass: Pass,
    pub(super) indices: Range<u32>,
    /// The layer of its impostor. Grass and stones have so few triangles that they have none.
    pub(super) impostor: Option<u32>,
    /// The radius of a ball round its middle that holds it, as a share of its height.
    pub(super) radius: f32,
    pub(super) crown: Crown,
}

pub(super) struct Library {
    /// What it was made for. It is empty without a scenery.
    pub(super) scenery: Option<(Arc<Scenery>, Style)>,
    /// The shapes of all layers, and the range of them that each layer has.
    pub(super) shapes: Vec<Shape>,
    pub(super) layers: Vec<Range<usize>>,
    pub(super) vertices: Buffer,
    pub(super) indices: Buffer,
    pub(super) pictures: Option<Image>,
}

pub(super) fn tint_of(scenery: &Scenery, layer: usize) -> Vec3 {
    // A built-in shape stands in for a model that a save has lost.
    let has_model = scenery.models.get(layer).is_some_and(Option::is_some);
    let stand_in =
        if scenery.scatter[layer].kind == PropKind::Rock { [126, 118, 110] } else { [62, 98, 40] };
    linear(scenery.scatter[layer].color.unwrap_or(if has_model { [255; 3] } else { stand_in }))
}

impl Library {
    pub(super) fn new(
        scenery: Option<(Arc<Scenery>, Style)>,
        uploads: &mut Uploads<'_>,
    ) -> Result<Self, RenderError> {
        let (mut meshes, mut layers) = (Vec::new(), Vec::new());
        if let Some((scenery, style)) = &scenery {
            for (number, layer) in scenery.scatter.iter().enumerate() {
                let (start, shapes) = (meshes.len(), shapes::of_layer(scenery, number, *style));
                let is_simple =
                    layer.model.is_none() && matches!(layer.kind, PropKind::Rock | PropKind::Grass);
                let is_stone = is_simple && layer.kind == PropKind::Rock && *style == Style::Smooth;
                let tint = (!is_simple).then(|| tint_of(scenery, number));
                meshes.extend(shapes.iter().map(|mesh| (&**mesh, is_stone, tint)));
                layers.push(start..meshes.len());
            }
        }
        let impostors: Vec<_> =
            meshes.par_iter().map(|&(mesh, _, tint)| Some(Impostor::of(mesh, tint?))).collect();

        let mut all = Gathered {
            vertices: vec![PropVertex::new(Vec3::ZERO, Vec3::Y)],
            indices: SQUARE.into(),
            ..Gathered::default()
        };
        let add =
            |(&(mesh, is_stone, _), impostor): (&(&PropMesh, bool, _), Option<Impostor>)| Shape {
                pass: if is_stone { Pass::Stones } else { Pass::Props },
                indices: all.add(mesh),
                radius: impostor.as_ref().map_or_else(|| mesh.radius(), |it| it.radius),
                crown: impostor.as_ref().map(|it| it.crown).unwrap_or_default(),
                impostor: impostor.map(|it| all.add_layer(it.layer)),
            };
        let shapes = meshes.iter().zip(impostors).map(add).collect();
        let pictures =
            (!all.layers.is_empty()).then(|| Layer::upload("prop pictures", &all.layers, uploads));
        Ok(Self {
            shapes,
            layers,
            pictures: pictures.transpose()?,
            vertices: uploads.buffer("prop vertices", Usage::STORAGE_BUFFER, &all.vertices)?,
            indices: uploads.buffer("prop indices", Usage::INDEX_BUFFER, &all.indices)?,
            scenery,
        })
    }
}

/// Meshes, end to end.
#[derive(Default)]
struct Gathered {
    vertices: Vec<PropVertex>,
    indices: Vec<u32>,
    layers: Vec<Layer>,
    /// Each picture that has been added, and its layer.
    pictures: Vec<(Arc<RgbaImage>, u32)>,
}

impl Gathered {
    /// Returns the range of its indices.
    fn add(&mut self, mesh: &PropMesh) -> Range<u32> {
        let layers: Vec<_> =
            mesh.pictures.iter().map(|picture| self.add_picture(picture)).collect();
        let (first_vertex, first_index) = (self.vertices.len() as u32, self.indices.len() as u32);
        self.vertices.extend(mesh.vertices.iter().map(|&vertex| {
            PropVertex {
                picture: usize::try_from(vertex.picture)
                    .map_or(PropVertex::NO_PICTURE, |at| layers[at] as i32),
                ..vertex
            }
        }));
        self.indices
            .extend(mesh.triangles.as_flattened().iter().map(|corner| first_vertex + corner));
        first_index..self.indices.len() as u32
    }

    fn add_layer(&mut self, layer: Layer) -> u32 {
        self.layers.push(layer);
        self.layers.len() as u32 - 1
    }

    fn add_picture(&mut self, picture: &Arc<RgbaImage>) -> u32 {
        if let Some((_, layer)) =
            self.pictures.iter().find(|(known, _)| Arc::ptr_eq(known, picture))
        {
            return *layer;
        }
        // Colours are averaged by their alpha, so that what lies in the holes does not show.
        let weighted = |&image::Rgba([red, green, blue, alpha]): &image::Rgba<u8>| {
            linear([red, green, blue]).extend(1.0) * (f32::from(alpha) / 255.0).max(1e-3)
        };
        let encode = |texel: Vec4, _| Layer::root_of((texel.truncate() / texel.w).extend(texel.w));
        let layer = self.add_layer(Layer::new(picture.pixels().map(weighted).collect(), encode));
        self.pictures.push((picture.clone(), layer));
        layer
    }
}

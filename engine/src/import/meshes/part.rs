//! Triangles of one material, and their colour at any point.

use std::sync::Arc;

use glam::{DVec3, Vec2, Vec3};
use hashbrown::HashMap;
use image::{DynamicImage, RgbImage};

use super::MOST_TEXELS;
use crate::base::{Finish, MapError, Swatch, linear, refuse, srgb};

/// Every colour is in linear light, and all that it has multiply each other. A list of them may be empty.
#[derive(Default)]
pub(crate) struct Part {
    pub(crate) positions: Vec<DVec3>,
    pub(crate) triangles: Vec<[u32; 3]>,
    pub(super) color: Option<Vec3>,
    pub(super) vertex_colors: Vec<Vec3>,
    pub(super) face_colors: Vec<Vec3>,
    pub(super) texture: Option<Arc<RgbImage>>,
    /// For each vertex, from the top left of the texture.
    pub(super) uvs: Vec<Vec2>,
    pub(super) finish: Finish,
}

impl Part {
    /// That of what has no colour, in a mesh of which some has.
    pub(super) const GREY: Vec3 = Vec3::splat(0.6);

    pub(crate) fn has_color(&self) -> bool {
        self.color.is_some()
            || self.texture.is_some()
            || !(self.vertex_colors.is_empty() && self.face_colors.is_empty())
    }

    /// The look of the point of triangle `face` that has these barycentric `weights`.
    pub(crate) fn look(&self, face: usize, weights: Vec3) -> Swatch {
        let corners = self.triangles[face].map(|corner| corner as usize);
        let blended = |value: &dyn Fn(usize) -> Option<Vec3>| {
            (0..3).map(|at| Some(value(corners[at])? * weights[at])).sum::<Option<Vec3>>()
        };
        let texel = self.texture.as_deref().map(|texture| {
            let uv =
                blended(&|at| Some(self.uvs.get(at)?.extend(0.0))).unwrap_or_default().truncate();
            // A texture repeats, but its far edges are still its own.
            let uv = Vec2::select(uv.cmpeq(Vec2::ONE), uv, uv - uv.floor());
            let size = glam::UVec2::from(texture.dimensions());
            let at = (uv * size.as_vec2()).as_uvec2().min(size - 1);
            linear(texture[(at.x, at.y)].0)
        });
        let colors = [
            self.color,
            blended(&|at| self.vertex_colors.get(at).copied()),
            self.face_colors.get(face).copied(),
            texel,
        ];
        Swatch::new(
            srgb(colors.into_iter().flatten().reduce(|a, b| a * b).unwrap_or(Self::GREY)),
            self.finish,
        )
    }

    /// Makes it glow if its material gives off light, or else glass if that is `see_through`.
    pub(super) fn set_finish(&mut self, emitted: Vec3, is_see_through: bool) {
        if emitted.max_element() > 0.1 {
            self.color = Some(emitted / emitted.max_element().max(1.0));
            (self.finish, self.texture) = (Finish::Glow, None);
            self.vertex_colors.clear();
        } else if is_see_through {
            self.color.get_or_insert(Vec3::ONE);
            self.finish = Finish::Glass;
        }
    }
}

/// The textures of one mesh, each decoded once.
#[derive(Default)]
pub(super) struct Textures {
    known: HashMap<String, Option<Arc<RgbImage>>>,
    texels: usize,
}

impl Textures {
    /// The texture called `name`. If it is new, `read` gives it, or `None` if it is missing.
    pub(super) fn get(
        &mut self,
        name: &str,
        read: impl FnOnce() -> Result<Option<DynamicImage>, MapError>,
    ) -> Result<Option<Arc<RgbImage>>, MapError> {
        if !self.known.contains_key(name) {
            let texture = read()?.map(DynamicImage::into_rgb8);
            self.texels += texture.as_ref().map_or(0, |texture| texture.len() / 3);
            if self.texels > MOST_TEXELS {
                refuse!("a mesh's colour textures have at most {MOST_TEXELS} texels in all");
            }
            self.known.insert(name.into(), texture.map(Arc::new));
        }
        Ok(self.known[name].clone())
    }
}

//! glTF 2: every mesh of its scene, where its nodes put it, with its base colours, glass and glow.

use std::path::Path;

use glam::{DVec2, DVec3, Vec3, Vec4};
use gltf::Semantic;
use gltf::material::AlphaMode;

use super::part::Textures;
use super::{Part, check_count};
use crate::base::MapError;
use crate::import::gltf::{GltfFile, for_each_surface, triangle_count};

pub(super) fn read(path: &Path) -> Result<Vec<Part>, MapError> {
    let mut file = GltfFile::open(path)?;
    let (document, mut triangles) = (file.document.clone(), 0_usize);
    for_each_surface(&document, |primitive, _| {
        triangles = triangles.saturating_add(triangle_count(primitive));
        check_count(triangles)
    })?;
    let (mut parts, mut textures) = (Vec::new(), Textures::default());
    for_each_surface(&document, |primitive, transform| {
        let (material, positions) =
            (primitive.material(), file.attribute(primitive, Semantic::Positions)?);
        let (surface, colors) =
            (material.pbr_metallic_roughness(), file.attribute(primitive, Semantic::Colors(0))?);
        let base = Vec4::from(surface.base_color_factor());
        let mut part = Part {
            triangles: file.triangles(primitive, positions.len(), transform)?,
            positions: positions
                .into_iter()
                .map(|it| transform.transform_point3(it.into()))
                .collect(),
            color: material.index().map(|_| base.truncate()),
            vertex_colors: colors
                .into_iter()
                .map(|color| DVec3::from_array(color).as_vec3())
                .collect(),
            ..Part::default()
        };
        if let Some(info) = surface.base_color_texture() {
            let (image, uvs) = (
                file.image_of(&info.texture()),
                file.attribute(primitive, Semantic::TexCoords(info.tex_coord()))?,
            );
            part.uvs = uvs.into_iter().map(|uv| DVec2::from_array(uv).as_vec2()).collect();
            part.texture = textures.get(&image.to_string(), || file.image(image).map(Some))?;
        }
        // With a texture, only a few spots glow, and the factor says nothing of the rest.
        let emitted = if material.emissive_texture().is_some() {
            Vec3::ZERO
        } else {
            material.emissive_factor().into()
        };
        let is_blended = material.alpha_mode() == AlphaMode::Blend && base.w < 0.9;
        part.set_finish(
            emitted,
            is_blended || material.transmission().is_some_and(|it| it.transmission_factor() > 0.5),
        );
        parts.push(part);
        Ok(())
    })?;
    Ok(parts)
}

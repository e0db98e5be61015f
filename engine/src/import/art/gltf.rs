//! Turns the scene of a glTF file into one [`PropMesh`].

use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::{DMat3, DMat4, DVec2, DVec3, Vec3, Vec4};
use gltf::material::AlphaMode;
use gltf::{Primitive, Semantic};

use super::mesh::{PropMesh, PropVertex};
use crate::base::{MapError, picture, refuse};
use crate::import::gltf::{GltfFile, for_each_surface, triangle_count};

const MOST_TRIANGLES: usize = 100_000;
const MOST_PICTURES: usize = 8;

/// The model in a `.glb` or `.gltf` file, and the absolute path of each file that was read for it.
pub(crate) fn read_model(path: &Path) -> Result<(PropMesh, Vec<PathBuf>), MapError> {
    let file = GltfFile::open(path)?;
    let document = file.document.clone();
    let mut reader = Reader { file, mesh: PropMesh::default(), images: Vec::new() };
    for_each_surface(&document, |primitive, transform| reader.add(primitive, transform))?;
    stand_on_origin(&mut reader.mesh)?;
    Ok((reader.mesh, reader.file.folder.files))
}

struct Reader {
    file: GltfFile,
    mesh: PropMesh,
    /// For each of the mesh's pictures, its image in the file and whether it has holes.
    images: Vec<(usize, bool)>,
}

impl Reader {
    fn add(&mut self, primitive: &Primitive<'_>, transform: DMat4) -> Result<(), MapError> {
        if triangle_count(primitive) > MOST_TRIANGLES.saturating_sub(self.mesh.triangles.len())
            || self.mesh.vertices.len() > 3 * MOST_TRIANGLES
        {
            refuse!("a prop has at most {MOST_TRIANGLES} triangles; simplify it");
        }
        let vertices = self.vertices(primitive, transform)?;
        let first = self.mesh.vertices.len() as u32;
        let has_normals = primitive.get(&Semantic::Normals).is_some();
        self.mesh.vertices.extend(vertices.iter().filter(|_| has_normals));
        for triangle in self.file.triangles(primitive, vertices.len(), transform)? {
            if has_normals {
                self.mesh.triangles.push(triangle.map(|corner| first + corner));
                continue;
            }
            // Without normals, glTF asks for flat shading.
            let [a, b, c] = triangle.map(|corner| vertices[corner as usize]);
            let normal =
                (b.position - a.position).cross(c.position - a.position).normalize_or(Vec3::Y);
            self.mesh
                .triangles
                .push([0, 1, 2].map(|corner| self.mesh.vertices.len() as u32 + corner));
            self.mesh.vertices.extend([a, b, c].map(|vertex| PropVertex { normal, ..vertex }));
        }
        Ok(())
    }

    fn vertices(
        &mut self,
        primitive: &Primitive<'_>,
        transform: DMat4,
    ) -> Result<Vec<PropVertex>, MapError> {
        let material = primitive.material();
        let (surface, has_holes) =
            (material.pbr_metallic_roughness(), material.alpha_mode() != AlphaMode::Opaque);
        let texture = surface.base_color_texture();
        let picture = match &texture {
            Some(texture) => self.picture(self.file.image_of(&texture.texture()), has_holes)?,
            None => PropVertex::NO_PICTURE,
        };
        let read = |semantic| self.file.attribute::<3>(primitive, semantic);
        let (normals, colors) = (read(Semantic::Normals)?, read(Semantic::Colors(0))?);
        let uvs = read(Semantic::TexCoords(texture.map_or(0, |texture| texture.tex_coord())))?;
        let turn = DMat3::from_mat4(transform).inverse().transpose();
        let vertex = |(at, position): (usize, [f64; 3])| {
            let [normal, color, uv] = [&normals, &colors, &uvs]
                .map(|list| list.get(at).map_or(DVec3::ONE, |&numbers| numbers.into()));
            let color = color.as_vec3() * Vec4::from(surface.base_color_factor()).truncate();
            PropVertex {
                color: color.clamp(Vec3::ZERO, Vec3::ONE),
                uv: DVec2::new(uv.x, uv.y).as_vec2(),
                picture,
                leafiness: f32::from(has_holes && material.double_sided()),
                ..PropVertex::new(
                    transform.transform_point3(position.into()).as_vec3(),
                    (turn * normal).normalize_or(DVec3::Y).as_vec3(),
                )
            }
        };
        Ok(read(Semantic::Positions)?.into_iter().enumerate().map(vertex).collect())
    }

    /// The place among the mesh's pictures of `image`, which is read if it is new.
    fn picture(&mut self, image: usize, has_holes: bool) -> Result<i32, MapError> {
        if let Some(known) = self.images.iter().position(|&known| known == (image, has_holes)) {
            return Ok(known as i32);
        }
        if self.images.len() == MOST_PICTURES {
            refuse!("a prop has at most {MOST_PICTURES} colour textures");
        }
        let decoded = self.file.image(image)?;
        let opaque = if has_holes { decoded } else { decoded.into_rgb8().into() };
        self.mesh.pictures.push(Arc::new(picture::square(&opaque, PropMesh::PICTURE_SIZE)));
        self.images.push((image, has_holes));
        Ok(self.images.len() as i32 - 1)
    }
}

/// Scales the mesh to a height of 1. It keeps its origin as its foot if that lies under it, in its
/// lowest quarter, so that roots can reach into the ground.
fn stand_on_origin(mesh: &mut PropMesh) -> Result<(), MapError> {
    let positions = || mesh.vertices.iter().map(|vertex| vertex.position);
    let [low, high] =
        [positions().fold(Vec3::MAX, Vec3::min), positions().fold(Vec3::MIN, Vec3::max)];
    if mesh.triangles.is_empty() {
        refuse!("its scene has no triangles");
    }
    let size = high - low;
    if !(positions().all(Vec3::is_finite) && size.is_finite() && size.y > 0.02 * size.max_element())
    {
        refuse!("a prop must be at least a fiftieth as high, along Y, as it is wide");
    }
    let is_under = low.cmple(Vec3::ZERO).all() && high.cmpge(Vec3::ZERO).all();
    let keeps_origin = is_under && -low.y <= 0.25 * size.y;
    let foot = if keeps_origin { Vec3::ZERO } else { low.midpoint(high).with_y(low.y) };
    mesh.vertices.iter_mut().for_each(|it| it.position = (it.position - foot) / (high.y - foot.y));
    Ok(())
}

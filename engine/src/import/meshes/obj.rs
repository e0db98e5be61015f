//! Wavefront OBJ, with the colours of its vertices, or the colours and textures of its `.mtl` files.

use std::cell::RefCell;
use std::path::Path;

use glam::{DVec3, Vec2, Vec3};
use tobj::{LoadError, LoadOptions, Material};

use super::part::Textures;
use super::words::{line_at, text_of};
use super::{MOST_BYTES, Part, check_count};
use crate::base::{MapError, linear, refuse};
use crate::import::folder::{self, ModelFolder};

const MOST_LIBRARIES: usize = 256;

pub(super) fn read(path: &Path) -> Result<Vec<Part>, MapError> {
    let (mut folder, bytes) = ModelFolder::open(path, MOST_BYTES)?;
    let mut text = text_of(bytes)?;
    if text.trim_end_matches('\0').contains('\0') {
        refuse!("it is not text, as an OBJ file is; give it the ending of its true format");
    } else if text.contains("\\\n") {
        text = text.replace("\\\n", " ");
    }
    check_size(&text)?;

    let (libraries, mut rest) = (RefCell::new((&mut folder, None)), text.as_bytes());
    let options = LoadOptions {
        triangulate: true,
        ignore_points: true,
        ignore_lines: true,
        ..Default::default()
    };
    let loaded = tobj::load_obj_buf(&mut rest, &options, |name| {
        let (folder, failure) = &mut *libraries.borrow_mut();
        library(folder, &name.to_string_lossy()).or_else(|error| {
            failure.get_or_insert(error);
            Ok(Default::default())
        })
    });
    libraries.into_inner().1.map_or(Ok(()), Err)?;
    let (models, materials) =
        loaded.or_else(|error| refuse!("{}", describe(error, &text, rest)))?;
    let (materials, mut textures) = (materials.unwrap_or_default(), Textures::default());
    let part = |tobj::Model { mesh, .. }| {
        let material = mesh.material_id.and_then(|id| materials.get(id));
        let mut part = part_of(&mesh);
        if let Some(material) = material {
            dress(&mut part, material, &mut textures, &mut folder)?;
        }
        Ok(part)
    };
    models.into_iter().map(part).collect()
}

/// Refuses a file that is too large, before it is parsed.
fn check_size(text: &str) -> Result<(), MapError> {
    let (mut vertices, mut triangles, mut libraries) = (0, 0, 0);
    for mut words in text.lines().map(str::split_ascii_whitespace) {
        match words.next() {
            Some("v") => vertices += 1,
            Some("f") => triangles += words.count().saturating_sub(2),
            Some("mtllib") => libraries += 1,
            _ => {}
        }
        check_count(triangles.max(vertices / 3))?;
    }
    if libraries > MOST_LIBRARIES {
        refuse!("it names over {MOST_LIBRARIES} libraries of materials");
    }
    Ok(())
}

/// Says what is wrong with `text`, of which the parser has not read the `rest`.
fn describe(error: LoadError, text: &str, rest: &[u8]) -> String {
    let expected = match error {
        LoadError::PositionParseError
        | LoadError::ScalingByZeroError
        | LoadError::ColorParseError => "a vertex is `v X Y Z`, or `v X Y Z R G B`",
        LoadError::NormalParseError => "a normal is `vn X Y Z`",
        LoadError::TexcoordParseError => "a place in a texture is `vt U V`",
        LoadError::FaceParseError | LoadError::InvalidPolygon => {
            "a face is `f` and the numbers of its corners"
        }
        LoadError::MaterialParseError | LoadError::InvalidObjectName => {
            "it lacks a name or a number"
        }
        LoadError::FaceColorOutOfBounds => return "only some of its vertices have a colour".into(),
        LoadError::FaceVertexOutOfBounds
        | LoadError::FaceTexCoordOutOfBounds
        | LoadError::FaceNormalOutOfBounds => {
            return "a face has a corner that is not among its vertices".into();
        }
        other => return other.to_string(),
    };
    let line = line_at(text, (text.len() - rest.len()).saturating_sub(1));
    let found = format!("{:.60}", text.lines().nth(line - 1).unwrap_or_default().trim());
    format!("line {line}: cannot read `{}`; {expected}", found.escape_debug())
}

/// Meshes are often passed on without their materials, so a file that is missing is only warned of.
fn fetch(folder: &mut ModelFolder, name: &str) -> Result<Option<Vec<u8>>, MapError> {
    let bytes = folder.fetch(name.trim_matches('"'))?;
    if bytes.is_none() {
        log::warn!(
            "{} needs {name:.200}, which is missing, so it lacks those colours",
            folder.files[0].display()
        );
    }
    Ok(bytes)
}

/// The materials in the file `name`, and the index of each by its name.
fn library<Names: FromIterator<(String, usize)>>(
    folder: &mut ModelFolder,
    name: &str,
) -> Result<(Vec<Material>, Names), MapError> {
    let mut text = String::new();
    for (number, line) in (1..).zip(text_of(fetch(folder, name)?.unwrap_or_default())?.lines()) {
        // The parser panics on a colour of under three numbers, so it gets only lines that are needed and whole.
        match line.split_ascii_whitespace().take(4).collect::<Vec<_>>()[..] {
            [key @ ("Kd" | "Ke"), grey] => text += &format!("{key} {grey} {grey} {grey}"),
            ["Kd" | "Ke", _, _, _] | ["newmtl" | "d" | "map_Kd" | "map_Ke", ..] => {
                text += line.trim()
            }
            ["Kd" | "Ke", ..] => {
                refuse!("{name:.200}, line {number}: a colour has one number or three")
            }
            _ => {}
        }
        text.push('\n');
    }
    let mut rest = text.as_bytes();
    match tobj::load_mtl_buf(&mut rest) {
        Ok((materials, names)) => Ok((materials, names.into_iter().collect())),
        Err(error) => refuse!("{name:.200}, {}", describe(error, &text, rest)),
    }
}

/// Each corner gets a vertex of its own, because a file numbers positions and places in a texture apart.
fn part_of(mesh: &tobj::Mesh) -> Part {
    let at = |list: &[f64], index: u32| {
        list.as_chunks().0.get(index as usize).map(|&it| DVec3::from(it))
    };
    // Most programs write colours from 0 to 1, and some from 0 to 255.
    let unit = if mesh.vertex_color.iter().any(|&channel| channel > 1.5) { 1.0 } else { 255.0 };
    let color = |&index: &u32| {
        Some(linear((at(&mesh.vertex_color, index)? * unit).round().as_u8vec3().into()))
    };
    let uv = |&index: &u32| {
        mesh.texcoords
            .as_chunks()
            .0
            .get(index as usize)
            .map(|&[u, v]| Vec2::new(u as f32, 1.0 - v as f32))
    };
    Part {
        positions: mesh.indices.iter().filter_map(|&index| at(&mesh.positions, index)).collect(),
        triangles: (0..mesh.indices.len() as u32 / 3)
            .map(|face| [0, 1, 2].map(|at| 3 * face + at))
            .collect(),
        vertex_colors: mesh.indices.iter().map_while(color).collect(),
        uvs: mesh.texcoord_indices.iter().map_while(uv).collect(),
        ..Part::default()
    }
}

/// A material's colours are in linear light, as Blender writes them. A texture or the vertices' colours replace them.
fn dress(
    part: &mut Part,
    material: &Material,
    textures: &mut Textures,
    folder: &mut ModelFolder,
) -> Result<(), MapError> {
    if let Some(line) = &material.diffuse_texture {
        // Options, such as `-s 1 1 1`, come before the name.
        let name =
            if line.starts_with('-') { line.rsplit(' ').next().unwrap_or(line) } else { line };
        part.texture = textures.get(name, || {
            fetch(folder, name)?.map(|bytes| folder::texture(&bytes, name)).transpose()
        })?;
    }
    let light = |color: Option<[f64; 3]>| color.map(|color| DVec3::from(color).as_vec3());
    part.color = light(material.diffuse).filter(|_| !part.has_color());
    let emitted =
        light(material.emissive).filter(|_| !material.unknown_param.contains_key("map_Ke"));
    part.set_finish(
        emitted.unwrap_or(Vec3::ZERO),
        material.dissolve.is_some_and(|alpha| alpha < 0.9),
    );
    Ok(())
}

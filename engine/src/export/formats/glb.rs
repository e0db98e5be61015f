//! Binary glTF 2.0: one node, with one mesh, whose vertices are interleaved. Glass and each colour of lamp have a
//! primitive and a material of their own.

use std::collections::BTreeMap;
use std::io::{self, Write};

use glam::Vec3;
use serde_json::{Value, json};

use super::write_floats;
use crate::base::{Finish, Swatch, linear};
use crate::export::mesh::Mesh;

/// A position, a normal, and four `u16` of colour.
const VERTEX_BYTES: usize = 32;
// The format's codes.
const UNSIGNED_SHORT: u32 = 5123;
const UNSIGNED_INT: u32 = 5125;
const FLOAT: u32 = 5126;
const ARRAY_BUFFER: u32 = 34962;
const ELEMENT_ARRAY_BUFFER: u32 = 34963;

/// How much of what is behind it glass hides.
const GLASS_ALPHA: f64 = 0.35;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Material {
    Ground,
    Glass,
    Lamp([u8; 3]),
}

impl Material {
    fn of(look: Swatch) -> Self {
        match look.finish {
            Finish::Plain => Self::Ground,
            Finish::Glass => Self::Glass,
            Finish::Glow => Self::Lamp(look.color),
        }
    }

    fn description(self) -> Value {
        let matte = json!({ "metallicFactor": 0 });
        match self {
            Self::Ground => json!({ "name": "ground", "pbrMetallicRoughness": matte }),
            Self::Glass => json!({
                "name": "glass",
                "alphaMode": "BLEND",
                "pbrMetallicRoughness": { "metallicFactor": 0, "roughnessFactor": 0.1, "baseColorFactor": [1, 1, 1, GLASS_ALPHA] },
            }),
            Self::Lamp(color) => {
                json!({ "name": "lamp", "pbrMetallicRoughness": matte, "emissiveFactor": linear(color).min(Vec3::ONE) })
            }
        }
    }
}

/// The triangles of each material. A triangle has that of most of its corners.
fn primitives(mesh: &Mesh) -> BTreeMap<Material, Vec<[u32; 3]>> {
    let mut primitives = BTreeMap::<_, Vec<_>>::new();
    for &triangle in &mesh.triangles {
        let [a, b, c] = triangle.map(|at| Material::of(mesh.vertices[at as usize].look));
        primitives.entry(if b == c { b } else { a }).or_default().push(triangle);
    }
    primitives
}

pub(super) fn write(mesh: &Mesh, out: &mut impl Write) -> io::Result<()> {
    let positions = || mesh.vertices.iter().map(|vertex| (vertex.position - mesh.origin).as_vec3());
    let [least, most] = [Vec3::min, Vec3::max]
        .map(|extreme| positions().reduce(extreme).unwrap_or_default().as_dvec3());
    let (count, indices) = (mesh.vertices.len(), 3 * mesh.triangles.len());
    let (vertex_bytes, index_bytes) = (count * VERTEX_BYTES, 4 * indices);
    let mut accessors = vec![
        json!({ "bufferView": 0, "count": count, "type": "VEC3", "componentType": FLOAT, "min": least, "max": most }),
        json!({ "bufferView": 0, "count": count, "type": "VEC3", "componentType": FLOAT, "byteOffset": 12 }),
        json!({ "bufferView": 0, "count": count, "type": "VEC4", "componentType": UNSIGNED_SHORT, "byteOffset": 24, "normalized": true }),
    ];
    let (primitives, mut described, mut offset) = (primitives(mesh), Vec::new(), 0);
    for (material, triangles) in primitives.values().enumerate() {
        let attributes = json!({ "POSITION": 0, "NORMAL": 1, "COLOR_0": 2 });
        described.push(
            json!({ "attributes": attributes, "indices": accessors.len(), "material": material }),
        );
        accessors.push(json!({ "bufferView": 1, "byteOffset": offset, "count": 3 * triangles.len(), "type": "SCALAR", "componentType": UNSIGNED_INT }));
        offset += 12 * triangles.len();
    }
    let mut description = json!({
        "asset": { "version": "2.0", "generator": "Terrella" },
        "scene": 0,
        "scenes": [{ "nodes": [0] }],
        "nodes": [{ "name": "terrain", "mesh": 0, "translation": mesh.origin }],
        "meshes": [{ "primitives": described }],
        "materials": primitives.keys().map(|material| material.description()).collect::<Value>(),
        "buffers": [{ "byteLength": vertex_bytes + index_bytes }],
        "bufferViews": [
            { "buffer": 0, "byteLength": vertex_bytes, "byteStride": VERTEX_BYTES, "target": ARRAY_BUFFER },
            { "buffer": 0, "byteLength": index_bytes, "byteOffset": vertex_bytes, "target": ELEMENT_ARRAY_BUFFER },
        ],
        "accessors": accessors,
    })
    .to_string();
    description.extend(std::iter::repeat_n(
        ' ',
        description.len().next_multiple_of(4) - description.len(),
    ));

    let word = |number: usize| {
        u32::try_from(number)
            .map(u32::to_le_bytes)
            .or(Err(io::Error::other("a .glb holds at most 4 GiB")))
    };
    let length = 28 + description.len() + vertex_bytes + index_bytes;
    out.write_all(
        [*b"glTF", word(2)?, word(length)?, word(description.len())?, *b"JSON"].as_flattened(),
    )?;
    out.write_all(description.as_bytes())?;
    out.write_all([word(vertex_bytes + index_bytes)?, *b"BIN\0"].as_flattened())?;
    for (vertex, position) in mesh.vertices.iter().zip(positions()) {
        write_floats(out, position)?;
        write_floats(out, vertex.normal)?;
        let color = (linear(vertex.look.color).extend(1.0) * 65535.0).round().as_u16vec4();
        out.write_all(color.to_array().map(u16::to_le_bytes).as_flattened())?;
    }
    primitives
        .values()
        .flatten()
        .flatten()
        .try_for_each(|index| out.write_all(&index.to_le_bytes()))
}

//! Binary glTF 2.0: one node, with one mesh, whose vertices are interleaved.

use std::io::{self, Write};

use glam::Vec3;
use serde_json::json;

use super::write_floats;
use crate::base::linear;
use crate::export::mesh::Mesh;

/// A position, a normal, and four `u16` of colour.
const VERTEX_BYTES: usize = 32;
// The format's codes.
const UNSIGNED_SHORT: u32 = 5123;
const UNSIGNED_INT: u32 = 5125;
const FLOAT: u32 = 5126;
const ARRAY_BUFFER: u32 = 34962;
const ELEMENT_ARRAY_BUFFER: u32 = 34963;

pub(super) fn write(mesh: &Mesh, out: &mut impl Write) -> io::Result<()> {
    let positions = || mesh.vertices.iter().map(|vertex| (vertex.position - mesh.origin).as_vec3());
    let [least, most] = [Vec3::min, Vec3::max]
        .map(|extreme| positions().reduce(extreme).unwrap_or_default().as_dvec3());
    let (count, indices) = (mesh.vertices.len(), 3 * mesh.triangles.len());
    let (vertex_bytes, index_bytes) = (count * VERTEX_BYTES, 4 * indices);
    let mut description = json!({
        "asset": { "version": "2.0", "generator": "Terrella" },
        "scene": 0,
        "scenes": [{ "nodes": [0] }],
        "nodes": [{ "name": "terrain", "mesh": 0, "translation": mesh.origin }],
        "meshes": [{ "primitives": [{
            "attributes": { "POSITION": 0, "NORMAL": 1, "COLOR_0": 2 },
            "indices": 3,
            "material": 0,
        }] }],
        "materials": [{ "name": "ground", "pbrMetallicRoughness": { "metallicFactor": 0 } }],
        "buffers": [{ "byteLength": vertex_bytes + index_bytes }],
        "bufferViews": [
            { "buffer": 0, "byteLength": vertex_bytes, "byteStride": VERTEX_BYTES, "target": ARRAY_BUFFER },
            { "buffer": 0, "byteLength": index_bytes, "byteOffset": vertex_bytes, "target": ELEMENT_ARRAY_BUFFER },
        ],
        "accessors": [
            { "bufferView": 0, "count": count, "type": "VEC3", "componentType": FLOAT, "min": least, "max": most },
            { "bufferView": 0, "count": count, "type": "VEC3", "componentType": FLOAT, "byteOffset": 12 },
            { "bufferView": 0, "count": count, "type": "VEC4", "componentType": UNSIGNED_SHORT, "byteOffset": 24, "normalized": true },
            { "bufferView": 1, "count": indices, "type": "SCALAR", "componentType": UNSIGNED_INT },
        ],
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
        let color = (linear(vertex.color).extend(1.0) * 65535.0).round().as_u16vec4();
        out.write_all(color.to_array().map(u16::to_le_bytes).as_flattened())?;
    }
    mesh.triangles.as_flattened().iter().try_for_each(|index| out.write_all(&index.to_le_bytes()))
}

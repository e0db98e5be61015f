// The materials that are too far down the list to fit in a vertex or a quad. All are the colours of
// stamps. A material's code is its index plus one, or 0 for none.

// Each material's colour and roughness, and then the textures: see `render/draw/block_textures.rs`.
@group(0) @binding(2) var<storage, read> texels: array<u32>;
// The meshes. A blocky one starts with its quads: see `terrella_meshing::BlockQuad`.
@group(1) @binding(0) var<storage, read> page: array<u32>;

const MATERIAL_COUNT = 16384u;
const INLINE_MATERIALS = 126u;

// Entry `index` of `ChunkMesh::material_bytes`, which is counted as the draw counts its vertices or
// quads. If the mesh has no such list, `own`, the code in the vertex or the quad itself, is right.
fn material_code(chunk: u32, index: u32, own: u32) -> u32 {
    let first = chunks[chunk].material_codes;
    if first == 0u {
        return own;
    }
    return half_word(first + index);
}

fn half_word(at: u32) -> u32 {
    return page[at / 2u] >> (16u * (at % 2u)) & 0xFFFFu;
}

// The colour of any material, in sRGB, and its roughness, or 1 if it glows.
fn material_color(material: u32) -> vec4f {
    return unpack4x8unorm(texels[material]);
}

fn appearance_of(material: u32) -> vec4f {
    if material < INLINE_MATERIALS {
        return scene.paints[material];
    }
    return stored_appearance(material_color(material));
}

// The appearance of what has such a `color` as `material_color` gives.
fn stored_appearance(color: vec4f) -> vec4f {
    let bright = pow((color.rgb + 0.055) / 1.055, vec3f(2.4));
    return vec4f(select(bright, color.rgb / 12.92, color.rgb < vec3f(0.04045)), color.a + floor(color.a));
}

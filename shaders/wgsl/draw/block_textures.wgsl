// The pictures on blocks: see `render/draw/block_textures.rs`.

const TEXTURE_LEVELS = 6u;
const TEXELS_PER_TEXTURE = 5461u;
// The grey, in sRGB, of the texture that all materials after the first `INLINE_MATERIALS` share.
const GRAIN = 224.0 / 255.0;

fn texel(material: u32, at: vec2f, level: u32) -> vec4f {
    let size = 1u << (TEXTURE_LEVELS - level);
    let start = TEXELS_PER_TEXTURE - (4u * size * size - 1u) / 3u;
    let pixel = vec2u(fract(at) * f32(size)) & vec2u(size - 1u);
    let texture = MATERIAL_COUNT + min(material, INLINE_MATERIALS) * TEXELS_PER_TEXTURE;
    return unpack4x8unorm(texels[texture + start + pixel.y * size + pixel.x]);
}

// The texture, upright on the sides of blocks, between the two mipmaps that fit the pixel.
fn texture_color(material: u32, position: vec3f, normal: vec3f, fade: f32) -> vec4f {
    let side = vec2f(position.x * normal.z - position.z * normal.x, -position.y);
    let at = select(side, position.xz, normal.y != 0.0);
    let fit = log2_of(max(length(dpdx(at)), length(dpdy(at)))) + f32(TEXTURE_LEVELS) - 0.5;
    let level = clamp(max(fit, fade * f32(TEXTURE_LEVELS)), 0.0, f32(TEXTURE_LEVELS));
    var color =
        mix(texel(material, at, u32(level)), texel(material, at, u32(ceil(level))), fract(level));
    if material >= INLINE_MATERIALS {
        color = vec4f(saturate(color.rgb / GRAIN * material_color(material).rgb), 1.0);
    }
    return vec4f(pow(color.rgb, vec3f(2.2)), color.a);
}

// A game's own pictures on smooth materials, projected along the three axes. See
// `render/effects/surface_maps.rs`.
//
// A material's slot is passed round as its four bits, which can be interpolated: between two
// materials, rounding them gives the slot of the nearer. A picture scales the material's mean colour,
// which is blended as usual, so one set of maps is read for each pixel.

// For each slot from 1, the colour and the roughness, and then the normal.
@group(0) @binding(13) var surface_maps: texture_2d_array<f32>;

// The pattern of shuffles repeats after this many pictures.
const SHUFFLE_PERIOD = 256;

struct Mapped {
    // The colour over the mean colour.
    shade: vec3f,
    roughness: f32,
    slope: vec3f,
    // 1 where there are maps, and 0 where there are none.
    share: f32,
}

// The colour and the roughness, and the normal, at one place of a plane. Each corner of a grid of
// triangles shifts the picture by its own amount, so that it does not repeat.
fn shuffled(slot: u32, at: vec2f, mipmap: f32) -> mat2x4f {
    let within = fract(at);
    let is_lower = within.x > within.y;
    let steps = array(vec2i(0), select(vec2i(0, 1), vec2i(1, 0), is_lower), vec2i(1));
    let far = select(within.yx, within, is_lower);
    var weights = vec3f(1.0 - far.x, far.x - far.y, far.y);
    weights *= weights * weights * weights * weights;
    weights /= dot(weights, vec3f(1.0));
    var sum = mat2x4f();
    for (var corner = 0u; corner < 3u; corner++) {
        let cell = (vec2i(floor(at)) + steps[corner]) & vec2i(SHUFFLE_PERIOD - 1);
        let moved = within + hash(vec3i(cell, i32(slot))).xy * scene.map_means[slot].w;
        sum += weights[corner] * mat2x4f(
            textureSampleLevel(surface_maps, repeat_sampler, moved, 2u * slot - 2u, mipmap),
            textureSampleLevel(surface_maps, repeat_sampler, moved, 2u * slot - 1u, mipmap),
        );
    }
    return sum;
}

// `mottling` makes the border between two pictures ragged.
fn mapped_surface(bits: vec4f, offset: vec3f, normal: vec3f, mottling: f32) -> Mapped {
    let leaning = bits - 0.5 + clamp(0.5 * mottling, -0.3, 0.3) * (1.0 - abs(2.0 * bits - 1.0));
    let slot = dot(vec4u(leaning > vec4f(0.0)), vec4u(1u, 2u, 4u, 8u));
    var mapped = Mapped(vec3f(1.0), 1.0, vec3f(0.0), 0.0);
    if !has(SURFACE_MAPS) || slot == 0u {
        return mapped;
    }
    let at = scene.map_origins[slot].xyz + offset * scene.map_origins[slot].w;
    let slant = max(abs(dot(normalize(offset), normal)), 0.03);
    let texels = scene.map_origins[slot].w * f32(textureDimensions(surface_maps).x);
    let mipmap = log2_of(length(offset) * scene.pixel_angle * inverseSqrt(slant) * texels);
    var planes = max(abs(normal) - 0.45, vec3f(0.0));
    planes *= planes / dot(planes, planes);

    // The directions of each plane's rows and columns, which are upright on walls and never mirrored.
    let side = select(vec3f(-1.0), vec3f(1.0), normal >= vec3f(0.0));
    let rights = mat3x3f(0.0, 0.0, -side.x, 1.0, 0.0, 0.0, side.z, 0.0, 0.0);
    let downs = mat3x3f(0.0, -1.0, 0.0, 0.0, 0.0, side.y, 0.0, -1.0, 0.0);
    var color = vec4f(0.0);
    for (var axis = 0u; axis < 3u; axis++) {
        if planes[axis] > 0.0 {
            let both = shuffled(slot, vec2f(dot(at, rights[axis]), dot(at, downs[axis])), mipmap);
            let tilt = both[1].xyz * 2.0 - 1.0;
            color += planes[axis] * both[0];
            mapped.slope += planes[axis] * (downs[axis] * tilt.y - rights[axis] * tilt.x) / max(tilt.z, 0.2);
        }
    }
    let sure = abs(leaning);
    let share = saturate(12.0 * min(min(sure.x, sure.y), min(sure.z, sure.w)));
    let shade = color.rgb * color.rgb / max(scene.map_means[slot].rgb, vec3f(1e-4));
    return Mapped(mix(vec3f(1.0), shade, share), color.a, mapped.slope * share, share);
}

// The sun's highlight on a surface that has maps.
fn highlight(mapped: Mapped, surface: Surface, hit: RayHit) -> vec3f {
    if !has(SURFACE_MAPS) {
        return vec3f(0.0);
    }
    let sharpness = 2.0 / pow(max(mapped.roughness, 0.15), 4.0) - 2.0;
    let lit = max(dot(surface.bumped, scene.sun), 0.0) * saturate(1.0 - 2.0 * surface.occlusion);
    return glint(hit, surface.bumped, sharpness, 0.04) * lit * mapped.share * enclosure.sun;
}

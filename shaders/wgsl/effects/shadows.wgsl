// The sun's shadows, from maps that lie in rings round the line from the sun through the eye. See
// `render/effects/shadows.rs`, whose constants must match those here.

@group(0) @binding(7) var shadow_maps: texture_depth_2d_array;
@group(0) @binding(10) var shadow_sampler: sampler_comparison;

const CASCADES = 6u;
// A cascade fades into the next beyond this share of its radius.
const CASCADE_CORE = 0.9;

// An offset from the eye in the sun's axes, whose Z points at it.
fn towards_sun(offset: vec3f) -> vec3f {
    return (scene.sun_from_offset * vec4f(offset, 0.0)).xyz;
}

fn in_cascade(map: u32, offset: vec3f) -> vec3f {
    let place = towards_sun(offset);
    let xy = (place.xy + scene.cascades[map].xy) * scene.cascades[map].z;
    return vec3f(xy.x, -xy.y, 0.5 + 0.5 * place.z / scene.shadow_depth);
}

// A point in the current cascade's clip space. Casters beyond the near plane are clamped to it, so
// that they are not clipped and still cast shadows.
fn shadow_clip(offset: vec3f) -> vec4f {
    let clip = in_cascade(cascade, offset);
    return vec4f(clip.xy, min(clip.z, 1.0), 1.0);
}

// Averages four comparisons in one map. The point is moved out along its normal against acne.
fn sunlit_in(map: u32, offset: vec3f, normal: vec3f) -> f32 {
    let clip = in_cascade(map, offset + normal * (3.5 * scene.shadow_texel / scene.cascades[map].z));
    var sum = 0.0;
    for (var tap = 0u; tap < 4u; tap++) {
        let at = clip.xy * 0.5 + 0.5
            + (vec2f(vec2u(tap & 1u, tap >> 1u)) - 0.5) * 1.3 * scene.shadow_texel;
        sum += textureSampleCompareLevel(shadow_maps, shadow_sampler, at, map, clip.z);
    }
    return sum / 4.0;
}

// The share of the sun that a point sees. Each cascade fades into the next, and the last fades to
// no shadow.
fn sunlit(offset: vec3f, normal: vec3f) -> f32 {
    if !has(SHADOWS) {
        return 1.0;
    }
    // A far point is moved out by about a pixel, whatever its cascade.
    let lifted = offset + normal * (1e-3 * length(offset));
    let place = towards_sun(lifted);
    let radius = length(place.xy);
    let beyond = max(radius / scene.shadow_reach, abs(place.z) / scene.shadow_depth);
    if beyond >= 1.0 {
        return 1.0;
    }
    var map = 0u;
    for (var inner = 0u; inner + 1u < CASCADES; inner++) {
        map += u32(radius >= scene.cascades[inner].w);
    }
    var lit = sunlit_in(map, lifted, normal);
    let next = smoothstep(CASCADE_CORE, 1.0, radius / scene.cascades[map].w);
    if next > 0.0 && map + 1u < CASCADES {
        lit = mix(lit, sunlit_in(map + 1u, lifted, normal), next);
    }
    return mix(lit, 1.0, max(smoothstep(0.7, 1.0, beyond), 1.0 - scene.shadow_strength));
}

// The sun's shadows, from four maps that are centred on the eye. See `render/effects/shadows.rs`.

@group(0) @binding(7) var shadow_maps: texture_depth_2d_array;
@group(0) @binding(10) var shadow_sampler: sampler_comparison;

// Averages four comparisons in one map. The point is moved out along its normal against acne.
fn sunlit_in(map: u32, offset: vec3f, normal: vec3f) -> f32 {
    let lifted = offset + normal * (4.0 * scene.shadow_radii[map] * scene.shadow_texel);
    let clip = (scene.shadow_from_offset[map] * vec4f(lifted, 1.0)).xyz;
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
    let distance = length(offset);
    if !has(SHADOWS) || distance >= scene.shadow_reach {
        return 1.0;
    }
    let map = min(dot(vec4u(scene.shadow_radii < vec4f(distance)), vec4u(1u)), 3u);
    var lit = sunlit_in(map, offset, normal);
    let next = smoothstep(0.7, 1.0, distance / scene.shadow_radii[map]);
    if next > 0.0 && map < 3u {
        lit = mix(lit, sunlit_in(map + 1u, offset, normal), next);
    }
    return mix(
        lit,
        1.0,
        max(smoothstep(0.6, 1.0, distance / scene.shadow_reach), 1.0 - scene.shadow_strength),
    );
}

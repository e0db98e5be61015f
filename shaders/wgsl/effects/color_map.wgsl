// The world's colour map, if it has one. `ColorMap` in the engine projects it the same way.

@group(0) @binding(11) var color_map: texture_2d<f32>;

// Its colour at `offset` metres from the eye. Alpha is 0 off the map, and in its voids.
fn mapped_color(offset: vec3f, up: vec3f) -> vec4f {
    if !has(COLOR_MAP) {
        return vec4f(0.0);
    }
    let on_globe = vec2f(angle_of(up.x, up.z) / (2.0 * PI), acos(clamp(up.y, -1.0, 1.0)) / PI);
    let is_globe = scene.eye_curvature > 0.0;
    let scale = scene.color_map_scale;
    var at = scene.color_map_origin + select(offset.xz, on_globe, is_globe) * scale;
    var maps_per_metre = scale.x;
    if is_globe {
        // One turn round the globe is `scale.x` widths of the map.
        at.x -= floor(at.x / scale.x) * scale.x;
        maps_per_metre /= 2.0 * PI * (1.0 / scene.eye_curvature - scene.eye_height);
    }
    let wraps = is_globe && scale.x == 1.0;
    let size = vec2f(textureDimensions(color_map));
    let fit = log2_of(length(offset) * scene.pixel_angle * maps_per_metre * size.x);
    let mipmap = max(fit, 0.0);
    // The sampler wraps, which is right only for a map that goes round a globe. Every other edge is
    // clamped here.
    let rim = min(0.5 * exp2(ceil(mipmap)) / size, vec2f(0.5));
    let inside = clamp(at, rim, 1.0 - rim);
    let color = textureSampleLevel(
        color_map, repeat_sampler, select(inside, vec2f(at.x, inside.y), wraps), mipmap,
    );
    // Eroded land has valleys far finer than a coarse map. Where that is seen as a blur, it gives
    // way to the materials of the biomes, which follow them.
    let is_coarse = smoothstep(200.0, 2000.0, 1.0 / (maps_per_metre * size.x));
    let blur = select(0.0, is_coarse * smoothstep(1.0, 4.0, -fit), has(ERODED) && has(CLIMATE));
    return vec4f(color.rgb, color.a * (1.0 - 0.8 * blur) * f32(all(abs(at - 0.5) <= vec2f(0.5001))));
}

// A material's appearance, with the map's colour in place of its own if it lies on the surface.
fn with_mapped_color(appearance: vec4f, mapped: vec4f, covers_surface: f32) -> vec4f {
    return vec4f(mix(appearance.rgb, mapped.rgb, mapped.a * covers_surface), appearance.a);
}

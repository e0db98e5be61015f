// Reads the light that lies beside a mesh: see `terrella_meshing::MeshLight`.

// The `VertexLight` of a vertex or of a quad's corner, which is counted as the draw counts those.
fn vertex_light(chunk: u32, index: u32) -> vec3u {
    let first = chunks[chunk].light_indices;
    if !has(SIDE_LISTS) || first == 0u {
        return vec3u(OPEN_SKY, OPEN_SKY, 0u);
    }
    let at = chunks[chunk].light_palette + 3u * half_word(first + index);
    return vec3u(page[at], page[at + 1u], page[at + 2u]);
}

// An `Enclosure` as it is passed between stages: the lamps and the sky, and then the sun and a value that is
// positive where the surface is dry. One wet vertex outweighs two dry ones.
fn enclosure_at(light: vec3u, weight: f32, normal: vec3f, up: vec3f) -> mat2x4f {
    if !has(SIDE_LISTS) {
        return mat2x4f();
    }
    var found = Enclosure(vec3f(0.0), 1.0, 1.0, false);
    if any(light.xy != vec2u(OPEN_SKY)) {
        found = enclosed(channels_of(light.x) * (1.0 - weight) + channels_of(light.y) * weight, normal, up);
    }
    let water = light.z >> select(0u, 2u, weight >= 0.5) & 3u;
    let dryness = f32(water == 2u) - 1000.0 * f32(water == 1u);
    return mat2x4f(vec4f(found.lamps, found.sky), vec4f(found.sun, dryness, 0.0, 0.0));
}

fn enclose(lamps_and_sky: vec4f, sun_and_dryness: vec2f) {
    if has(SIDE_LISTS) {
        enclosure = Enclosure(lamps_and_sky.rgb, lamps_and_sky.a, sun_and_dryness.x, sun_and_dryness.y > 0.0);
    }
}

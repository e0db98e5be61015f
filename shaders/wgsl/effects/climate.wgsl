// Temperature and biomes. `material/biome.rs` has the same rules, with hard edges.

struct Climate {
    // The temperature, the moisture and the depth of water, and how softly each one's limits fade.
    values: vec3f,
    sharpness: vec3f,
    // The shares of desert, steppe, forest and tundra. The rest is ice.
    biomes: vec4f,
}

// `mottling` makes the borders ragged.
fn climate_at(up_height: vec4f, land: Land, mottling: vec2f) -> Climate {
    let sine = select(scene.temperatures.w, abs(up_height.y), scene.eye_curvature > 0.0);
    let temperature = mix(scene.temperatures.x, scene.temperatures.y, sine * sine * sine)
        - scene.temperatures.z * max(up_height.w, 0.0);
    let softness = vec3f(0.6, 0.03, 0.12);
    let values = vec3f(temperature, land.moisture, land.depth)
        + softness * mottling.yyx * vec3f(3.0, 2.0, 2.0);
    let above = smoothstep(-softness.xxyy, softness.xxyy, values.xxyy - scene.biome_limits);
    let mild = vec3f(1.0 - above.z, above.z - above.w, above.w) * above.y;
    return Climate(values, 0.5 / softness, vec4f(mild, above.x - above.y));
}

// How well the climate suits natural material `index`, from 0 to 1.
fn climate_fit(climate: Climate, index: u32) -> f32 {
    let within = saturate(
        min(
            climate.values - scene.natural[index].climate_min,
            scene.natural[index].climate_max - climate.values,
        ) * climate.sharpness + 0.5,
    );
    let in_ice = scene.natural[index].in_ice;
    let share = in_ice + dot(climate.biomes, scene.natural[index].in_biomes - in_ice);
    // At a border both biomes fit in full, or what lies under them would show through.
    return within.x * within.y * within.z * saturate(2.0 * share);
}

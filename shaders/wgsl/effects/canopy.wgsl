// Woods that are too far to draw tree by tree. The ground takes the colour of the trees that are left
// out, in the share that they would hide of it, so the one takes over as the others thin out. See
// `render/effects/canopy.rs`.

// Filtering closes the gaps in a far crown, so impostors hide more than their area.
const CROWN_SPREAD = 2.2;

// How well the climate suits each wood.
fn woods_climate_fit(climate: Climate) -> vec4f {
    if !has(CANOPY) || !has(CLIMATE) {
        return vec4f(1.0);
    }
    let ice = 1.0 - dot(climate.biomes, vec4f(1.0));
    return saturate(climate.biomes * scene.wood_biomes + ice * scene.wood_in_ice);
}

fn woods_within(range: u32, values: vec4f, sharpness: f32) -> vec4f {
    let inside = min(values - scene.wood_limits[2u * range], scene.wood_limits[2u * range + 1u] - values);
    return saturate(inside * sharpness + 0.5);
}

// How well a place is within each wood's ranges. `place` is its height, its slope and the sine of its latitude.
fn woods_range_fit(place: vec3f, sharpness: vec3f, climate: Climate) -> vec4f {
    if !has(CANOPY) || !has(WOOD_LIMITS) {
        return vec4f(1.0);
    }
    return woods_within(0u, place.x + scene.wood_polar_drops * place.z * place.z, 4.0 * sharpness.x)
        * woods_within(1u, vec4f(place.y), sharpness.y)
        * woods_within(2u, vec4f(place.z), sharpness.z)
        * woods_within(3u, vec4f(climate.values.x), climate.sharpness.x)
        * woods_within(4u, vec4f(climate.values.y), climate.sharpness.y)
        * woods_within(5u, vec4f(climate.values.z), climate.sharpness.z);
}

// The light that the woods give off, premultiplied by the share of the ground that they hide, and that
// share. `woods` are the shares of each that grow here.
fn canopy(woods: vec4f, surface: Surface, hit: RayHit, fine: Detail) -> vec4f {
    if !has(CANOPY) {
        return vec4f(0.0);
    }
    let facing = max(-dot(hit.direction, surface.normal), 0.03);
    let from_above = abs(dot(hit.direction, hit.up_height.xyz));
    let left_out = smoothstep(vec4f(0.4), vec4f(0.95), hit.distance / scene.wood_ranges);
    // The trees' shadows are about as dark as they are.
    let shadows = select(0.0, 0.8, has(SHADOWS)) * scene.wood_sides;
    // Crowns hide more of the ground the more slantingly it is seen.
    let areas = mix(scene.wood_sides, scene.wood_tops, from_above) / facing + shadows;
    let crowns = CROWN_SPREAD * saturate(woods) * left_out * areas;
    let all = dot(crowns, vec4f(1.0)) * max(1.0 + 1.2 * fine.shade.y, 0.3);
    let color = (scene.wood_colors * crowns).rgb / max(dot(crowns, vec4f(1.0)), 1e-6);

    // The crowns that are seen face the eye, and those away from the sun are in each other's shade.
    let crown = normalize(surface.normal - 0.6 * hit.direction - 1.6 * fine.slope);
    let sun = hit.light.sun * hit.sunlit * (0.2 + 0.55 * max(dot(crown, scene.sun), 0.0))
        * smoothstep(-0.12, 0.25, dot(surface.normal, scene.sun));
    let light = sun + 0.6 * ambient_light(crown, hit);
    let hidden = (1.0 - exp(-all)) * scene.nearness * f32(hit.depth == 0.0 || hit.share < 1.0);
    return vec4f(color * light * max(1.0 + 1.5 * fine.shade.x + 1.2 * fine.shade.y, 0.15), 1.0) * hidden;
}

// What is behind everything: the air, the sun, the stars, and the sea beyond the last land.

// The angle from the sun's middle to its rim.
const SUN_RADIUS = 0.008;

struct SkyFragment {
    @builtin(position) clip: vec4f,
    @location(0) ray: vec3f,
}

// One triangle that covers the screen, infinitely far away.
@vertex
fn vertex(@builtin(vertex_index) index: u32) -> SkyFragment {
    let corner = vec2f(vec2u(index >> 1u, index & 1u)) * 4.0 - 1.0;
    return SkyFragment(
        vec4f(corner, 0.0, 1.0), (scene.ray_from_clip * vec4f(corner, 1.0, 0.0)).xyz,
    );
}

// Directions are scaled to a sphere of radius 40, and each unit cube that it crosses may hold one
// star. Stars are densest along one great circle, like the Milky Way.
fn stars(direction: vec3f) -> vec3f {
    let cell = floor(direction * 40.0);
    let middle = cell + 0.15 + 0.7 * hash(vec3i(cell));
    let pixels = distance(normalize(middle), direction) / max(scene.pixel_angle, 6e-4);
    let kind = hash(vec3i(cell) + 977);
    let off_band = dot(direction, vec3f(0.48, 0.8, -0.36));
    let band = exp(-24.0 * off_band * off_band);
    let brightness = step(kind.z, 0.3 + 0.6 * band)
        * (0.02 + 0.1 * fifth_power(kind.x) + saturate(50.0 * kind.x - 49.0));
    // A star far from the sphere is left out: rays towards it would look in another cube, and cut
    // it off.
    let is_near = step(abs(length(middle) - 40.0), 0.3);
    let color = mix(vec3f(1.0, 0.8, 0.6), vec3f(0.7, 0.82, 1.0), kind.y);
    return (
        color * brightness * is_near * exp(-2.2 * pixels * pixels)
            + vec3f(0.001, 0.0011, 0.0017) * band
    ) * scene.stars;
}

// The light from all that is above the ground, in one direction. `space` is 1 with the sun and the stars, and 0 without.
fn sky_light(direction: vec3f, light: Daylight, air: Scattering, space: f32) -> vec3f {
    // The sea has its own glint of the sun.
    let sun = select(60.0, 0.0, has(MIRRORED)) * space;
    var far = vec3f(sun * (1.0 - smoothstep(0.8, 1.1, distance(direction, scene.sun) / SUN_RADIUS)));
    if has(AIR) && air_steps() == 0u {
        far += 2.5 * light.sky * exp(-max(scene.eye_height / scene.air_height, 0.0) / 3.0);
    }
    if has(STARS) && space > 0.0 {
        // Stars fade out as the sky brightens.
        far += stars(direction) * exp(-70.0 * (air.inscatter.g + far.g));
    }
    return far * air.transmittance * air.transmittance + air.inscatter;
}

// A ray that misses the ground goes through more air, so it takes more steps.
fn sky_steps() -> u32 {
    return select(0u, max(air_steps() + air_steps() / 2u, 4u), air_steps() > 0u);
}

@fragment
fn shaded(in: SkyFragment) -> @location(0) vec4f {
    return sky_along(normalize(in.ray), 1.0);
}

// The planet's air, clouds and sea alone, to blend over what lies beyond it.
@fragment
fn veil(in: SkyFragment) -> @location(0) vec4f {
    return sky_along(normalize(in.ray), 0.0);
}

// The colour, and in `a` the share of another planet's that gets through.
fn sky_along(ray: vec3f, space: f32) -> vec4f {
    let hit = first_hit(ray, NO_HIT, vec4f(scene.eye_up, max(scene.eye_height, scene.sea_level)));
    let is_sea = hit.depth > 0.0;
    let direction = out_of_water(ray, bumped(scene.eye_up, waves_from_below(ray, NO_HIT).slope));
    let air = march_air(direction, hit.distance, select(1.0, scene.haze, is_sea), sky_steps());
    var light = sky_light(direction, hit.light, air, space);
    var clear = select(air.transmittance.g, 0.0, is_sea || has(UNDER_WATER));
    if is_sea {
        light = through_sea(vec3f(0.0), hit, Detail()) * air.transmittance + air.inscatter;
    }
    if has(CLOUDS) {
        let clouds = all_clouds(ray) * select(1.0, clouds_within(ray, hit.distance), is_sea);
        light = light * (1.0 - clouds.a) + clouds.rgb;
        clear *= 1.0 - clouds.a;
    }
    if has(UNDER_WATER) {
        light = under_sea(light, hit);
    }
    return vec4f(tone_map(light), clear);
}

// The sky as the sea mirrors it.
@fragment
fn mirrored_sky(in: SkyFragment) -> @location(0) vec4f {
    let ray = normalize(in.ray);
    let climb = scene.sea_level - scene.eye_height;
    let sea = intersect_sphere(climb, dot(ray, scene.eye_up), scene.eye_curvature).x;
    let up = normalize(scene.eye_up + ray * select(sea, 0.0, sea > 1e9) * scene.eye_curvature);
    let direction = ray - 2.0 * up * min(dot(ray, up), 0.0);
    let air = march_air(direction, NO_HIT, 1.0, sky_steps());
    var light = sky_light(direction, daylight(vec4f(up, scene.sea_level)), air, 1.0);
    if has(CLOUDS) {
        let clouds = march_clouds(direction, 0.3 * scene.cloud_steps, 2.0 * scene.cloud_pixel_angle, 0.5).light;
        light = light * (1.0 - clouds.a) + clouds.rgb;
    }
    return vec4f(light, 1.0);
}

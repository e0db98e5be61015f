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

fn hash(cell: vec3i) -> vec3f {
    var bits = vec3u(cell) * 1664525u + 1013904223u;
    bits += bits.yzx * bits.zxy;
    bits ^= bits >> vec3u(16u);
    bits += bits.yzx * bits.zxy;
    return vec3f(bits >> vec3u(8u)) / 16777216.0;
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

@fragment
fn shaded(in: SkyFragment) -> @location(0) vec4f {
    let direction = normalize(in.ray);
    let hit =
        first_hit(direction, NO_HIT, vec4f(scene.eye_up, max(scene.eye_height, scene.sea_level)));
    let is_sea = hit.depth > 0.0;
    // A ray that misses the ground goes through more air, so it takes more steps.
    let steps = select(0u, max(air_steps() + air_steps() / 2u, 4u), air_steps() > 0u);
    let air = march_air(direction, hit.distance, select(1.0, scene.haze, is_sea), steps);

    var space =
        vec3f(60.0 * (1.0 - smoothstep(0.8, 1.1, distance(direction, scene.sun) / SUN_RADIUS)));
    if has(AIR) && air_steps() == 0u {
        space += 2.5 * hit.light.sky * exp(-max(scene.eye_height / scene.air_height, 0.0) / 3.0);
    }
    if has(STARS) {
        // Stars fade out as the sky brightens.
        space += stars(direction) * exp(-70.0 * (air.inscatter.g + space.g));
    }
    let sky = space * air.transmittance * air.transmittance + air.inscatter;
    let water = through_sea(select(sky, vec3f(0.0), is_sea), hit, Detail());
    return vec4f(tone_map(select(water, water * air.transmittance + air.inscatter, is_sea)), 1.0);
}

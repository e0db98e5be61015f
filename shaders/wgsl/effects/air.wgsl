// Sunlight through the air. `render/effects/air.rs` makes the tables, and its constants must match
// those here.

// Indexed by the sun's zenith angle and by altitude. Layer 0 is the sunlight that gets there, with
// the light that has scattered more than once in its alpha. Layer 1 is the sky's light on level
// ground.
@group(0) @binding(5) var air_tables: texture_2d_array<f32>;
@group(0) @binding(8) var clamp_sampler: sampler;

const PI = 3.14159265;
// The radiance of white ground that faces the sun.
const SUN = 2.4;
// The air ends this many scale heights up, and dust thins this many times as fast as air.
const AIR_TOP = 10.0;
const DUST_FALLOFF = 3.0;
const TABLE_SIZE = vec2f(64.0, 32.0);
const PLAIN_SKY = vec3f(0.15, 0.24, 0.42);

// `altitude` is the height above the base of the air, in scale heights.
fn air_table(layer: u32, sun_cos_zenith: f32, altitude: f32) -> vec4f {
    let at = vec2f(
        0.5 + 0.5 * sign(sun_cos_zenith) * sqrt(abs(sun_cos_zenith)),
        sqrt(saturate(altitude / AIR_TOP)),
    );
    return textureSampleLevel(
        air_tables, clamp_sampler, (at * (TABLE_SIZE - 1.0) + 0.5) / TABLE_SIZE, layer, 0.0,
    );
}

struct Daylight {
    // The sun's light on ground that faces it, and the sky's light on level ground.
    sun: vec3f,
    sky: vec3f,
}

// The sky's light is made brighter than it really is, here and in `march_air`, because an eye sees
// more in shade than a screen can show.
fn daylight(up_height: vec4f) -> Daylight {
    let sun_cos_zenith = dot(up_height.xyz, scene.sun);
    if has(AIR) && air_steps() > 0u {
        let altitude = (up_height.w - scene.air_base) / scene.air_height;
        return Daylight(
            SUN * air_table(0u, sun_cos_zenith, altitude).rgb,
            1.7 * SUN * air_table(1u, sun_cos_zenith, altitude).rgb,
        );
    }
    let day = smoothstep(-0.3, 0.0, sun_cos_zenith);
    return Daylight(vec3f(0.8 * SUN * day), select(vec3f(0.0), PLAIN_SKY * day, has(AIR)));
}

// What the air along a ray does: the share of the light behind it that gets through, and the light
// that it scatters towards the eye.
struct Scattering {
    transmittance: vec3f,
    inscatter: vec3f,
}

// Marches a ray from the eye, in steps that are shortest where the ray is lowest and the air
// thickest. `strength` scales the air's density.
fn march_air(direction: vec3f, distance: f32, strength: f32, steps: u32) -> Scattering {
    var sum = Scattering(vec3f(1.0), vec3f(0.0));
    if !has(AIR) || steps == 0u {
        return sum;
    }
    let cos_zenith = dot(direction, scene.eye_up);
    let curvature = scene.air_curvature;
    let eye_height = scene.eye_height - scene.air_base;
    let span = min(
        intersect_sphere(AIR_TOP * scene.air_height - eye_height, cos_zenith, curvature),
        vec2f(min(distance, 1e15)),
    );
    let lowest = clamp(-cos_zenith / curvature, span.x, span.y);
    let first = -sqrt(max(lowest - span.x, 0.0));
    let stride = (sqrt(max(span.y - lowest, 0.0)) - first) / f32(steps);

    let to_sun = dot(direction, scene.sun);
    let air_phase = 3.0 / 16.0 * (1.0 + to_sun * to_sun);
    // A hill that hides the sun also shades the dust in front of it, so the halo round the sun is
    // faded out on short rays.
    let dust_phase =
        0.11 * pow(1.56 - 1.5 * to_sun * saturate(distance / (3.0 * scene.air_height)), -1.5);
    let tint = 0.4
        + 1.7 * scene.air_scattering
            / max(max(scene.air_scattering.r, scene.air_scattering.g), scene.air_scattering.b);
    for (var step = 0u; step < steps; step++) {
        let ends = first + stride * (f32(step) + vec3f(0.0, 0.5, 1.0));
        let along = ends * abs(ends);
        let t = lowest + along.y;
        let climb = t * (2.0 * cos_zenith + t * curvature);
        let outward = sqrt(max(1.0 + climb * curvature, 1e-6));
        let altitude = max((eye_height + climb / (outward + 1.0)) / scene.air_height, 0.0);
        let light = air_table(
            0u, (dot(scene.eye_up, scene.sun) + t * curvature * to_sun) / outward, altitude,
        );

        let air = scene.air_scattering * exp(-altitude);
        let dust = scene.dust_scattering * exp(-DUST_FALLOFF * altitude);
        let extinction = air + dust + 1e-30;
        let scattered =
            (air * air_phase + dust * dust_phase) / extinction * light.rgb + light.a * tint;
        let transmittance = exp(-extinction * strength * (along.z - along.x));
        sum = Scattering(
            sum.transmittance * transmittance,
            sum.inscatter + sum.transmittance * (1.0 - transmittance) * scattered * SUN,
        );
    }
    return sum;
}

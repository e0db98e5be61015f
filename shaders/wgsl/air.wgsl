// Sunlight through the air. `render/air.rs` makes the tables, and shares the constants here.

// By the sun's height and the place's. Layer 0 is the sunlight that gets there, with the light that
// has scattered more than once in its alpha. Layer 1 is the sky's light on level ground.
@group(0) @binding(5) var air_tables: texture_2d_array<f32>;
@group(0) @binding(8) var clamped: sampler;

const PI = 3.14159265;
// The radiance of white ground that faces the sun.
const SUN = 2.4;
// The air ends this many air heights up, and dust thins this many times as fast.
const AIR_TOP = 10.0;
const DUST_THINNING = 3.0;
const TABLE_SIZE = vec2f(64.0, 32.0);
const PLAIN_SKY = vec3f(0.15, 0.24, 0.42);

// `thinness` is the place's height above the base of the air, in air heights.
fn air_table(layer: u32, sun_rise: f32, thinness: f32) -> vec4f {
    let at = vec2f(0.5 + 0.5 * sign(sun_rise) * sqrt(abs(sun_rise)), sqrt(saturate(thinness / AIR_TOP)));
    return textureSampleLevel(air_tables, clamped, (at * (TABLE_SIZE - 1.0) + 0.5) / TABLE_SIZE, layer, 0.0);
}

struct Daylight {
    // On ground that faces the sun, and from the sky on level ground.
    sun: vec3f,
    sky: vec3f,
}

// The sky is given more than its due, here and in `veil`, as an eye sees into shade better than a screen.
fn daylight(place: vec4f) -> Daylight {
    let sun_rise = dot(place.xyz, scene.sun);
    if has(AIR) && air_steps() > 0u {
        let thinness = (place.w - scene.air_base) / scene.air_height;
        return Daylight(SUN * air_table(0u, sun_rise, thinness).rgb, 1.7 * SUN * air_table(1u, sun_rise, thinness).rgb);
    }
    let day = smoothstep(-0.3, 0.0, sun_rise);
    return Daylight(vec3f(0.8 * SUN * day), select(vec3f(0.0), PLAIN_SKY * day, has(AIR)));
}

// What a stretch of air does to the light behind it: lets a share through, and adds its own.
struct Veil {
    clear: vec3f,
    glow: vec3f,
}

// Marches from the eye, in steps that are shortest where the ray is lowest and the air thickest.
fn veil(direction: vec3f, distance: f32, strength: f32, steps: u32) -> Veil {
    var sum = Veil(vec3f(1.0), vec3f(0.0));
    if !has(AIR) || steps == 0u {
        return sum;
    }
    let rise = dot(direction, scene.eye_up);
    let curvature = scene.air_curvature;
    let eye_height = scene.eye_height - scene.air_base;
    let span = min(span_below(AIR_TOP * scene.air_height - eye_height, rise, curvature), vec2f(min(distance, 1e15)));
    let lowest = clamp(-rise / curvature, span.x, span.y);
    let first = -sqrt(lowest - span.x);
    let stride = (sqrt(span.y - lowest) - first) / f32(steps);

    let to_sun = dot(direction, scene.sun);
    let air_phase = 3.0 / 16.0 * (1.0 + to_sun * to_sun);
    // A hill that hides the sun shades the dust before it too, so only long rays have the sun's halo.
    let dust_phase = 0.11 * pow(1.56 - 1.5 * to_sun * saturate(distance / (3.0 * scene.air_height)), -1.5);
    let tint = 0.4 + 1.7 * scene.air_scattering / max(max(scene.air_scattering.r, scene.air_scattering.g), scene.air_scattering.b);
    for (var step = 0u; step < steps; step++) {
        let ends = first + stride * (f32(step) + vec3f(0.0, 0.5, 1.0));
        let along = ends * abs(ends);
        let t = lowest + along.y;
        let climb = t * (2.0 * rise + t * curvature);
        let outward = sqrt(max(1.0 + climb * curvature, 1e-6));
        let thinness = max((eye_height + climb / (outward + 1.0)) / scene.air_height, 0.0);
        let light = air_table(0u, (dot(scene.eye_up, scene.sun) + t * curvature * to_sun) / outward, thinness);

        let air = scene.air_scattering * exp(-thinness);
        let dust = scene.dust_scattering * exp(-DUST_THINNING * thinness);
        let both = air + dust + 1e-30;
        let scattered = (air * air_phase + dust * dust_phase) / both * light.rgb + light.a * tint;
        let clear = exp(-both * strength * (along.z - along.x));
        sum = Veil(sum.clear * clear, sum.glow + sum.clear * (1.0 - clear) * scattered * SUN);
    }
    return sum;
}

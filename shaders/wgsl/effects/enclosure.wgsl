// What roofs and walls do to the light on a surface, and the light of lamps. The engine works both out for each
// vertex: see `terrain/light`.

struct Enclosure {
    lamps: vec3f,
    // The shares of the sky's light and of the sun's that get there.
    sky: f32,
    sun: f32,
    // Whether the sea cannot.
    is_dry: bool,
}

// That of the surface being shaded. A fragment stage sets it before all else, or leaves it open.
var<private> enclosure = Enclosure(vec3f(0.0), 1.0, 1.0, false);

// A `CellLight` that has the whole sky, and no lamp.
const OPEN_SKY = 0xFFFFF000u;
// The radiance of white beside the brightest lamp, and of a material that glows.
const LAMPLIGHT = 1.7;
const GLOW = 2.6;

// The channels of a `CellLight`, from 0 to 1: the lamps and the sky overhead, and then the sky in the east, north,
// west and south.
fn channels_of(light: u32) -> mat2x4f {
    let shifts = vec4u(0u, 4u, 8u, 12u);
    return mat2x4f(
        vec4f((vec4u(light) >> shifts) & vec4u(15u)), vec4f((vec4u(light >> 16u) >> shifts) & vec4u(15u)),
    ) * (1.0 / 15.0);
}

// The cosines between `direction` and the four slanting beams of `terrain/light/beams.rs`.
fn along_beams(direction: vec3f, up: vec3f) -> vec4f {
    let across = vec3f(up.z, 0.0, -up.x);
    let east = select(normalize(across), vec3f(1.0, 0.0, 0.0), dot(across, across) < 1e-12);
    let level = vec2f(dot(direction, east), dot(direction, cross(up, east)));
    return (vec4f(level, -level) + dot(direction, up)) * sqrt(0.5);
}

// The enclosure of a surface that has these `channels`.
fn enclosed(channels: mat2x4f, normal: vec3f, up: vec3f) -> Enclosure {
    let overhead = channels[0].w;
    let slanting = channels[1];
    let to_sun = max(along_beams(scene.sun, up), vec4f(0.0));
    let sun_overhead = max(dot(scene.sun, up), 0.0);

    // A beam counts for more if the surface faces it, and if it comes from near the sun.
    let weights = (0.5 + max(along_beams(normal, up), vec4f(0.0))) * (1.0 + 2.0 * to_sun * to_sun);
    let weight = (0.5 + max(dot(normal, up), 0.0)) * (1.0 + 2.0 * sun_overhead * sun_overhead);
    let sky = (dot(weights, slanting * slanting) + weight * overhead * overhead) / (dot(weights, vec4f(1.0)) + weight);

    // Without shadow maps, the sun shines where the beams that are nearest to it do. With them, it may shine
    // wherever any daylight gets to.
    let nearest = pow(to_sun + 1e-3, vec4f(8.0));
    let nearest_overhead = pow(sun_overhead + 1e-3, 8.0);
    let along_sun = (dot(nearest, slanting) + nearest_overhead * overhead) / (dot(nearest, vec4f(1.0)) + nearest_overhead);
    let brightest = max(max(overhead, max(slanting.x, slanting.y)), max(slanting.z, slanting.w));
    let shadows = select(0.0, scene.shadow_strength, has(SHADOWS));
    let sun = mix(smoothstep(0.8, 1.0, along_sun), smoothstep(0.0, 0.3, brightest), shadows);

    // Every channel dims by the same step, which alone would leave only the strongest. So the hue comes from their
    // differences too.
    let levels = channels[0].rgb;
    let level = max(max(levels.r, levels.g), max(levels.b, 1e-6));
    let lamps = LAMPLIGHT * level * level * (0.3 + 0.7 * level) * sqrt(levels / level) * (1.0 - level + levels);
    return Enclosure(lamps, openness_of(1.0 - sky), openness_of(1.0 - sun), false);
}

fn openness_of(occlusion: f32) -> f32 {
    return 1.0 - select(0.0, saturate(occlusion) * scene.occlusion_strength, has(OCCLUSION));
}

// The share of daylight in the air between the eye and the surface.
fn daylight_between() -> f32 {
    return max(enclosure.sky, scene.eye_sky);
}

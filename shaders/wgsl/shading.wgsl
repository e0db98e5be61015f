// The colour of the ground, and the light on it.

const SUNLIGHT = vec3f(1.25, 1.17, 1.04);
const SKYLIGHT = vec3f(0.17, 0.21, 0.28);
const BOUNCED_LIGHT = vec3f(0.07, 0.06, 0.05);
// Haze at the datum hides all but 1/e of the ground in this many haze heights.
const HAZE_RANGE = 14.0;

// The way up, and the height above the datum, at `offset` metres from the eye. Working from the
// eye's own height keeps both precise at Earth's radius.
fn up_and_height(offset: vec3f) -> vec4f {
    let scaled = offset * scene.eye_curvature;
    let outward = scene.eye_up + scaled;
    let climb = dot(2.0 * scene.eye_up + scaled, offset) / (length(outward) + 1.0);
    return vec4f(normalize(outward), scene.eye_height + climb);
}

// How far a planet's curve lifts the true surface above a vertex, which is placed along chords of
// its cell. It is a kilometre in the coarsest cells of Earth.
fn sag(placement: Placement, cell_size: f32, up: vec3f, curvature: f32) -> f32 {
    let t = fraction_of(placement);
    return 0.5 * cell_size * cell_size * curvature * dot(t * (1.0 - t), 1.0 - up * up);
}

// 1 inside the range and 0 outside, with soft edges.
fn within(value: f32, range: vec2f, softness: f32) -> f32 {
    let inside = min(value - range.x, range.y - value);
    return smoothstep(-softness, softness, inside);
}

fn ground_color(height: f32, slope: f32, distance: f32) -> vec3f {
    let height_softness = 0.25 + 0.06 * abs(height) + 1e-5 * distance;
    var color = scene.materials[0].color.rgb;
    for (var i = 1u; i < scene.material_count; i++) {
        let material = scene.materials[i];
        let cover = within(height, material.ranges.xy, height_softness) * within(slope, material.ranges.zw, 5.0);
        color = mix(color, material.color.rgb, cover);
    }
    return color;
}

fn light(normal: vec3f, up: vec3f) -> vec3f {
    let ambient = mix(BOUNCED_LIGHT, SKYLIGHT, 0.5 + 0.5 * dot(normal, up));
    return ambient + SUNLIGHT * max(dot(normal, scene.sun), 0.0);
}

// The share of the ground's light that reaches the eye, through haze that thins with height.
fn clarity(height: f32, distance: f32) -> f32 {
    let ends = max(vec2f(scene.eye_height, height), vec2f(0.0)) / scene.haze_height;
    let climb = abs(ends.x - ends.y) + 1e-3;
    let mean_density = exp(-min(ends.x, ends.y)) * (1.0 - exp(-climb)) / climb;
    return exp(-mean_density * distance / (HAZE_RANGE * scene.haze_height));
}

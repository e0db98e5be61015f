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

// A vertex's paint as a colour, whose alpha is 0 if it has none. Colours blend, and never the
// numbers of materials, between which would lie other materials.
fn paint_of(placement: Placement) -> vec4f {
    let paint = placement.position.w & 0xFFu;
    return select(vec4f(scene.paints[(paint - 1u) & 63u].rgb, 1.0), vec4f(0.0), paint == 0u);
}

fn depth_of(placement: Placement) -> f32 {
    return exp2(f32(placement.position.w >> 8u) / 16.0) - 1.0;
}

fn natural_color(height: f32, slope: f32, depth: f32, distance: f32) -> vec3f {
    let height_softness = 0.25 + 0.06 * abs(height) + 1e-5 * distance;
    let depth_softness = 0.1 + 0.06 * depth;
    var color = scene.natural[0].color.rgb;
    for (var i = 1u; i < scene.natural_count; i++) {
        let material = scene.natural[i];
        let cover = within(height, material.ranges.xy, height_softness)
            * within(slope, material.ranges.zw, 5.0)
            * within(depth, material.depth, depth_softness);
        color = mix(color, material.color.rgb, cover);
    }
    return color;
}

// Draws the line along which the brush meets the ground over `color`, and lightens its inside.
fn with_outline(color: vec3f, offset: vec3f) -> vec3f {
    let outside = abs((scene.outline_from_offset * vec4f(offset, 1.0)).xyz) - scene.outline_half_size;
    let depth = min(max(outside.x, max(outside.y, outside.z)), 0.0);
    let distance = length(max(outside, vec3f(0.0))) + depth - scene.outline_rounding;
    // On a far horizon one pixel spans more than the whole brush, and is not on its line.
    let pixel = clamp(fwidth(distance), 1e-9, 0.2 * (scene.outline_half_size.y + abs(scene.outline_rounding)));
    let line = 1.0 - smoothstep(0.7, 1.7, abs(distance) / pixel);
    let strength = max(line, select(0.0, 0.03, distance < 0.0));
    return mix(color, vec3f(1.0), select(strength, 0.0, scene.outline_rounding < 0.0));
}

fn light(normal: vec3f, up: vec3f) -> vec3f {
    let ambient = mix(BOUNCED_LIGHT, SKYLIGHT, 0.5 + 0.5 * dot(normal, up));
    return (ambient + SUNLIGHT * max(dot(normal, scene.sun), 0.0)) * scene.daylight;
}

// The share of the ground's light that reaches the eye, through haze that thins with height.
fn clarity(height: f32, distance: f32) -> f32 {
    let ends = max(vec2f(scene.eye_height, height), vec2f(0.0)) / scene.haze_height;
    let climb = abs(ends.x - ends.y) + 1e-3;
    let mean_density = exp(-min(ends.x, ends.y)) * (1.0 - exp(-climb)) / climb;
    return exp(-mean_density * distance / (HAZE_RANGE * scene.haze_height));
}

fn level_tint(level: f32) -> vec3f {
    let hue = level * 0.3 + vec3f(0.0, 0.667, 0.333);
    return 0.42 + 0.36 * cos(hue * radians(360.0));
}

fn level_color(level: f32, normal: vec3f, offset: vec3f) -> vec4f {
    let tint = mix(level_tint(floor(level)), level_tint(floor(level) + 1.0), fract(level));
    return vec4f(tint * light(normal, up_and_height(offset).xyz), 1.0);
}

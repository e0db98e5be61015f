// What is the same for a whole frame. `render/scene.rs` fills it in.

struct Material {
    // Its colour, and its roughness.
    look: vec4f,
    // The height in metres, the slope in degrees, the metres below the original ground and the sine
    // of the latitude between which it lies.
    least: vec4f,
    most: vec4f,
    polar_drop: f32,
    // 1 if it lies on untouched ground, and otherwise 0.
    covers_surface: f32,
}

struct Scene {
    // From voxels, counted from the anchor, to clip space.
    clip_from_voxels: mat4x4f,
    // From a point of clip space, with 1 for its depth, to the way that the eye sees it.
    ray_from_clip: mat4x4f,
    // In metres from the anchor, which is a whole voxel near the eye.
    eye: vec3f,
    voxel_size: f32,
    eye_up: vec3f,
    eye_height: f32,
    sun: vec3f,
    // One over the eye's distance from the planet's centre. Zero on a flat world.
    eye_curvature: f32,
    forward: vec3f,
    head_lamp: f32,

    // The share of each colour that a metre of air scatters at its base, and a metre of dust.
    air_scattering: vec3f,
    dust_scattering: f32,
    // The climb over which air thins by a factor of e, and the height of its base.
    air_height: f32,
    air_base: f32,
    // The air curves over a flat world too.
    air_curvature: f32,
    haze: f32,

    sea_color: vec3f,
    sea_level: f32,
    sea_clarity: f32,
    // How far the waves have drifted, in metres.
    drift: f32,
    exposure: f32,
    stars: f32,

    // For each cascade, from metres, counted from the eye, to its clip space, and how far it reaches.
    shadow_from_offset: array<mat4x4f, 4>,
    shadow_radii: vec4f,
    shadow_reach: f32,
    shadow_texel: f32,
    shadow_strength: f32,
    occlusion_strength: f32,

    // From metres, counted from the eye, to the axes of the brush's rounded box.
    outline_from_offset: mat4x4f,
    outline_half_size: vec3f,
    // Negative if there is no outline.
    outline_rounding: f32,

    // The radians across one pixel.
    pixel_angle: f32,
    natural_count: u32,
    // One bit for each material of the world file, by whether it lies on untouched ground.
    surface_materials: vec2u,
    // Where on the colour map the eye is, or longitude 0 on a globe, and the share of it in one metre.
    color_map_origin: vec2f,
    color_map_scale: vec2f,
    // Where the eye is within one tile of the detail texture, at each of its scales.
    detail_origins: array<vec4f, 16>,
    // The materials that lie somewhere by nature, in order.
    natural: array<Material, 64>,
    // The look of every material. A lamp's roughness is 2.
    paints: array<vec4f, 128>,
}

struct Chunk {
    // The chunk's first sample, in voxels from the anchor.
    origin: vec3i,
    level: u32,
    weights: array<f32, 27>,
    // One bit for each side with a coarser chunk beyond it, and above those, whether this draw is of rings.
    flags: u32,
}

@group(0) @binding(0) var<uniform> scene: Scene;
@group(0) @binding(1) var<storage, read> chunks: array<Chunk>;

// The cascade that a shadow pass draws.
var<immediate> cascade: u32;

// What is switched on: see `Quality::effects`. The build turns this number into specialization
// constant 0, so an effect that is off costs nothing.
var<private> effects: u32 = 0x7E44E11Au;

const AIR = 0x40u;
const SEA = 0x80u;
const STARS = 0x100u;
const OCCLUSION = 0x200u;
const SHADOWS = 0x400u;
const TONE_MAPPING = 0x800u;
const COLOR_MAP = 0x1000u;

fn has(effect: u32) -> bool {
    return (effects & effect) != 0u;
}

fn air_steps() -> u32 {
    return effects & 15u;
}

fn texture_scales() -> u32 {
    return effects >> 4u & 3u;
}

// The way up, and the height above the datum, at `offset` metres from the eye. Working from the
// eye's own height keeps both precise at Earth's radius.
fn up_and_height(offset: vec3f) -> vec4f {
    let scaled = offset * scene.eye_curvature;
    let outward = scene.eye_up + scaled;
    let climb = dot(2.0 * scene.eye_up + scaled, offset) / (length(outward) + 1.0);
    return vec4f(normalize(outward), scene.eye_height + climb);
}

const NEVER = 1e30;

// How far along a ray from the eye it enters and leaves the ball whose top is `climb` above the eye.
// `rise` is the ray's part along the way up. Neither root takes the difference of two large numbers.
fn span_below(climb: f32, rise: f32, curvature: f32) -> vec2f {
    let c = climb * (2.0 + climb * curvature);
    let discriminant = rise * rise + curvature * c;
    if discriminant <= 0.0 || (c < 0.0 && rise >= 0.0) {
        return vec2f(NEVER);
    }
    let q = abs(rise) + sqrt(discriminant);
    return vec2f(max(-c / q, 0.0), select(q / max(curvature, 4.0 / NEVER), c / q, rise > 0.0));
}

// Casters beyond the near plane are pressed flat against it, so that they still cast.
fn shadow_clip(offset: vec3f) -> vec4f {
    let clip = scene.shadow_from_offset[cascade] * vec4f(offset, 1.0);
    return vec4f(clip.xy, min(clip.z, 1.0), 1.0);
}

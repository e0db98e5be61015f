// What every shader shares: the frame's uniforms, the chunks, the switches of effects and some
// geometry. `render/draw/scene.rs` has the same layout, and it and the effects fill it in.

struct Material {
    // The colour in `rgb` and the roughness in `a`, as in every `appearance`.
    appearance: vec4f,
    // The material lies where four values are all in range: the height in metres, the slope in
    // degrees, the metres below the original ground and the sine of the latitude.
    range_min: vec4f,
    range_max: vec4f,
    // With `climate_max`, its ranges of temperature, moisture and depth of water.
    climate_min: vec3f,
    // How many metres lower its range of heights is at the poles.
    polar_drop: f32,
    climate_max: vec3f,
    // 1 if it lies on untouched ground, and otherwise 0.
    covers_surface: f32,
    // Likewise for desert, steppe, forest and tundra, and for ice.
    in_biomes: vec4f,
    in_ice: f32,
    // A byte for each wood, which is 255 if it grows on it.
    woods: u32,
    // The slot of its maps.
    slot: u32,
}

// The veins of one ore.
struct Veins {
    // The cell of the noise that holds the eye, and the ore's index in `natural`.
    cell: vec3u,
    material: u32,
    // Where the eye is within that cell, and the cells in a metre.
    within: vec3f,
    scale: f32,
    seed: u32,
    @size(12) limit: f32,
}

struct Scene {
    // From voxels, relative to the anchor, to clip space.
    clip_from_voxels: mat4x4f,
    // From `(x, y, 1)` in clip space to the direction of the ray through that point.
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

    // The scattering coefficients of air, for each colour, and of dust, per metre at the air's
    // base.
    air_scattering: vec3f,
    dust_scattering: f32,
    // The scale height, over which air thins by a factor of e, and the height of the air's base.
    air_height: f32,
    air_base: f32,
    // Like `eye_curvature`, but never zero: a flat world's air curves as Earth's does.
    air_curvature: f32,
    // Scales the air's density along rays that end on the ground or the sea.
    haze: f32,

    sea_color: vec3f,
    sea_level: f32,
    sea_clarity: f32,
    // How far the waves have drifted, in metres.
    wave_drift: f32,
    exposure: f32,
    stars: f32,

    // Each wave's turns for each metre, and its turns at the eye.
    waves: array<vec4f, 16>,
    wave_count: u32,
    wave_slope: f32,
    // The depth in which waves break, and how far the surf has run in, from 0 to 1.
    surf_depth: f32,
    surf_phase: f32,
    // One over the height above which crests are white.
    whitecaps: f32,
    mirror_strength: f32,

    // How far the wind bends a plant, and how far all plants have swung, in turns.
    wind: f32,
    swing_phase: f32,
    // The gusts, as a wave like those of the sea, and their wavelength.
    gust: vec4f,
    gust_length: f32,

    cloud_base: f32,
    cloud_thickness: f32,
    // What is added to the noise, which sets the cover.
    cloud_bias: f32,
    // For each scale of billows, where the eye is within a tile, and the tiles in a metre.
    cloud_scales: array<vec4f, 3>,
    // The standard deviation of the weather.
    weather: f32,
    cloud_steps: f32,
    cloud_pixel_angle: f32,

    // How far from the eye there are shadows, along the sun's rays and across them.
    shadow_depth: f32,
    shadow_reach: f32,
    shadow_texel: f32,
    shadow_strength: f32,
    occlusion_strength: f32,
    sun_from_offset: mat4x4f,
    // For each cascade, where the eye is within a texel, one over the map's radius, and the radius
    // out to which it is used.
    cascades: array<vec4f, 6>,

    // Each of these has one column or component for each wood: its colour; 1 for each of desert,
    // steppe, forest and tundra that it grows in, and for ice; how far its trees are drawn; and the
    // area of its crowns over that of the ground, from the side and from above.
    wood_colors: mat4x4f,
    wood_biomes: mat4x4f,
    wood_in_ice: vec4f,
    wood_ranges: vec4f,
    wood_sides: vec4f,
    wood_tops: vec4f,
    // The mean share of its trees that its patches keep.
    wood_means: vec4f,
    // The least and the greatest of each of its ranges: height, slope, the sine of the latitude, temperature,
    // moisture and water.
    wood_limits: array<vec4f, 12>,
    wood_polar_drops: vec4f,

    // For each slot of maps, where the eye is among its pictures, and the pictures in a metre.
    map_origins: array<vec4f, 16>,
    // Its mean colour, and 1 if it is shuffled.
    map_means: array<vec4f, 16>,
    // The slot of each material of the world file.
    map_slots: array<vec4u, 16>,

    // From an offset from the eye, in metres, to the axes of the brush's rounded box.
    outline_from_offset: mat4x4f,
    outline_half_size: vec3f,
    // Negative if there is no outline.
    outline_rounding: f32,

    // Fades the fine relief and the canopy out, on the way to `FROM_ORBIT`.
    nearness: f32,
    // The share of the sky's light that reaches the eye.
    eye_sky: f32,
    // The cells by which the `rings` view lifts ring quads from their chunks.
    ring_lift: f32,

    vein_count: u32,
    veins: array<Veins, 16>,
    // The least depth at which any of them lies.
    shallowest_vein: f32,
    // `pixel_angle`, or more where block quads must overlap by more.
    @size(12) quad_pixel_angle: f32,

    // The radians across one pixel.
    pixel_angle: f32,
    natural_count: u32,
    // One bit for each material of the world file, set if it lies on untouched ground.
    surface_materials: vec2u,
    // The colour map's coordinates at the eye, or on a globe at the north pole and longitude 0, and
    // their change per metre, or on a globe per turn east and from pole to pole.
    color_map_origin: vec2f,
    color_map_scale: vec2f,
    // The temperature at the equator and at the poles, its fall for each metre of height, and the
    // sine of the latitude that a flat world is taken to have.
    temperatures: vec4f,
    // The temperatures below which there is ice and tundra, and the moistures below which there is
    // desert and steppe.
    biome_limits: vec4f,
    // Where the eye is within one tile of the detail texture, at each of its scales.
    detail_origins: array<vec4f, 16>,
    // The materials that are laid by their ranges, and not only by painting. Later ones cover
    // earlier.
    natural: array<Material, 64>,
    // The appearance of each of the first materials. A roughness of 2 marks one that glows.
    paints: array<vec4f, 128>,
}

struct Chunk {
    // The chunk's first sample, in voxels from the anchor.
    origin: vec3i,
    level: u32,
    weights: array<f32, 27>,
    // Bits 0 to 5 are set for the sides with a coarser neighbour. Bit 6 is set if this draw is of
    // only the ring quads.
    flags: u32,
    // Each of these three is 0 if its mesh has no such list. Otherwise it is where the entry of the page's first
    // vertex or quad would be if the list went back that far, counted in entries.
    material_codes: u32,
    light_indices: u32,
    creases: u32,
    // The word at which its different lights start.
    light_palette: u32,
    // The rest is its `TileHeader`, which is read as attributes.
    @size(160) padding: u32,
}

@group(0) @binding(0) var<uniform> scene: Scene;
@group(0) @binding(1) var<storage, read> chunks: array<Chunk>;

// The cascade that a shadow pass draws.
var<immediate> cascade: u32;

// Which effects are on: see `render/effects/switches.rs`. The build turns
// this placeholder into specialization constant 0, so an effect that is off costs nothing.
var<private> effects: u32 = 0x7E44E11Au;

const AIR = 0x40u;
const SEA = 0x80u;
const STARS = 0x100u;
const OCCLUSION = 0x200u;
const SHADOWS = 0x400u;
const TONE_MAPPING = 0x800u;
const COLOR_MAP = 0x1000u;
// The sea, or rivers and lakes.
const WATER = 0x2000u;
const ERODED = 0x4000u;
const CLIMATE = 0x8000u;
const TILES = 0x10000u;
// Some tile has edits.
const EDITED_TILES = 0x20000u;
const CANOPY = 0x40000u;
const SURFACE_MAPS = 0x80000u;
const CLOUDS = 0x100000u;
const WAVES = 0x200000u;
// The eye is in the sea, a river or a lake.
const UNDER_WATER = 0x400000u;
// The sea shows a mirror image, or this pass draws that image.
const MIRROR = 0x800000u;
const MIRRORED = 0x1000000u;
// The alpha of a prop says how many samples of a pixel it covers.
const COVERS_BY_ALPHA = 0x2000000u;
// See `render/effects/orbit.rs`.
const FROM_ORBIT = 0x4000000u;
// Tiles are read where the ray meets the true ground, and not the mesh.
const PARALLAX = 0x8000000u;
// The chunks of this draw have light or creases beside their vertices, or its props have light of their own.
const SIDE_LISTS = 0x10000000u;
// The eye and the surfaces of this draw are all lower than the clouds, so no cloud is between them.
const BELOW_CLOUDS = 0x20000000u;
const VEINS = 0x40000000u;
// Some wood keeps to a range.
const WOOD_LIMITS = 0x80000000u;

fn has(effect: u32) -> bool {
    return (effects & effect) != 0u;
}

fn air_steps() -> u32 {
    return effects & 15u;
}

fn texture_scales() -> u32 {
    return effects >> 4u & 3u;
}

// A `position` in voxels from the anchor, in cells from a chunk's first sample.
fn cells_in(chunk: u32, position: vec3f) -> vec3f {
    return (position - vec3f(chunks[chunk].origin)) / f32(1u << chunks[chunk].level);
}

// The up direction in `xyz` and the height above the datum in `w`, as in every `up_height`, at
// `offset` metres from the eye. Working from the eye's own height keeps both precise at Earth's
// radius.
fn up_and_height(offset: vec3f) -> vec4f {
    let scaled = offset * scene.eye_curvature;
    let outward = scene.eye_up + scaled;
    let climb = dot(2.0 * scene.eye_up + scaled, offset) / (length(outward) + 1.0);
    return vec4f(normalize(outward), scene.eye_height + climb);
}

const NO_HIT = 1e30;

// The distances at which a ray from the eye enters and leaves a sphere round the planet's centre,
// or `NO_HIT`. The sphere's surface is `climb` metres above the eye, and `cos_zenith` is the ray's
// upward component. The roots are in a form that never subtracts two large numbers.
fn intersect_sphere(climb: f32, cos_zenith: f32, curvature: f32) -> vec2f {
    let c = climb * (2.0 + climb * curvature);
    let discriminant = cos_zenith * cos_zenith + curvature * c;
    if discriminant <= 0.0 || (c < 0.0 && cos_zenith >= 0.0) {
        return vec2f(NO_HIT);
    }
    let q = abs(cos_zenith) + sqrt(discriminant);
    return vec2f(
        max(-c / q, 0.0), select(q / max(curvature, 4.0 / NO_HIT), c / q, cos_zenith > 0.0),
    );
}

// Where a ray from the eye meets the picture, from 0 to 1.
fn on_picture(direction: vec3f) -> vec2f {
    let clip = scene.clip_from_voxels * vec4f(direction, 0.0);
    return 0.5 + 0.5 * clip.xy / max(clip.w, 1e-6 * scene.voxel_size);
}

// Three random numbers from 0 to 1.
fn hash(cell: vec3i) -> vec3f {
    var bits = vec3u(cell) * 1664525u + 1013904223u;
    bits += bits.yzx * bits.zxy;
    bits ^= bits >> vec3u(16u);
    bits += bits.yzx * bits.zxy;
    return vec3f(bits >> vec3u(8u)) / 16777216.0;
}

// What is the same for a whole frame. `render/scene.rs` fills it in.

struct Material {
    color: vec4f,
    // The least and greatest height in metres, then slope in degrees.
    ranges: vec4f,
    // The least and greatest metres below the original ground.
    depth: vec2f,
}

struct Scene {
    // From voxels, counted from the anchor, to clip space.
    clip_from_voxels: mat4x4f,
    // In metres from the anchor, which is a whole voxel near the eye.
    eye: vec3f,
    voxel_size: f32,
    eye_up: vec3f,
    eye_height: f32,
    sun: vec3f,
    // One over the eye's distance from the planet's centre. Zero on a flat world.
    eye_curvature: f32,
    sky: vec3f,
    // The climb over which haze thins by a factor of e.
    haze_height: f32,
    // From metres, counted from the eye, to the axes of the brush's rounded box.
    outline_from_offset: mat4x4f,
    outline_half_size: vec3f,
    // Negative if there is no outline.
    outline_rounding: f32,
    natural_count: u32,
    daylight: f32,
    // The radians across one pixel.
    pixel_angle: f32,
    // The materials that lie somewhere by nature, in order.
    natural: array<Material, 64>,
    // The colour of every material. Alpha is 2 for a lamp, and otherwise 1.
    paints: array<vec4f, 64>,
}

@group(0) @binding(0) var<uniform> scene: Scene;

struct Chunk {
    // The chunk's first sample, in voxels from the anchor.
    origin: vec3i,
    level: u32,
    weights: array<f32, 27>,
}

@group(0) @binding(1) var<storage, read> chunks: array<Chunk>;

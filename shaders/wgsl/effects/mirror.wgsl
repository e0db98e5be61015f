// The mirror image in the sea. The scene is drawn once more beforehand, turned over about the sea's
// surface, with `MIRRORED` on. See `render/effects/mirror.rs`.

@group(0) @binding(18) var mirror: texture_2d<f32>;

// The place in clip space of a point that is `position` voxels from the anchor.
fn clip_of(position: vec3f) -> vec4f {
    if !has(MIRRORED) {
        return scene.clip_from_voxels * vec4f(position, 1.0);
    }
    let up_height = up_and_height(position * scene.voxel_size - scene.eye);
    let above = (up_height.w - scene.sea_level) / scene.voxel_size;
    return scene.clip_from_voxels * vec4f(position - 2.0 * above * up_height.xyz, 1.0);
}

// Whether a point at `height` is left out of the picture that is being drawn.
fn is_behind_mirror(height: f32) -> bool {
    return has(MIRRORED) && height < scene.sea_level;
}

// What the sea mirrors where a ray meets it, and its surface is tilted from `up` to `normal`. `sky`
// stands in where there is no image.
fn mirrored(sky: vec3f, direction: vec3f, up: vec3f, normal: vec3f, share: f32) -> vec3f {
    if !has(MIRROR) {
        return sky;
    }
    // Waves move an image up and down far more than sideways. It never moves over the horizon.
    let dip = -dot(direction, up);
    let tilt = dot(normal - up, direction);
    let bent = direction + up * clamp(0.7 * tilt, -0.2, 0.35 * dip) + (normal - up) * 0.3 * dip;
    let image = textureSampleLevel(mirror, clamp_sampler, on_picture(bent), 0.0).rgb;
    return mix(sky, image, scene.mirror_strength * share);
}

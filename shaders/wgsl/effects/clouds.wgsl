// The layer of clouds: its shape, its shadows, and how it is laid over a pixel. `cloud_pass.wgsl`
// marches through it beforehand, at a lower resolution. See `render/effects/clouds.rs`.

// Billows that tile, read at three scales.
@group(0) @binding(14) var cloud_noise: texture_3d<f32>;
// The weather of the whole planet, in an octahedral projection.
@group(0) @binding(15) var weather_map: texture_2d<f32>;
// For each ray, the light that the clouds send to the eye, and their opacity.
@group(0) @binding(16) var cloud_light: texture_2d<f32>;
// The share of that opacity which has built up by each fifth of the way.
@group(0) @binding(17) var cloud_depths: texture_2d<f32>;

// The standard deviations of the three scales of billows.
const BILLOWS = vec3f(0.45, 0.62, 0.2);
// Noise is turned, so that its repeats do not line up along the ground anywhere.
const CLOUD_TURN = mat3x3f(0.36, 0.48, -0.8, -0.8, 0.6, 0.0, 0.48, 0.64, 0.6);

// Whether there is time for wisps, and for jittered steps that are blurred afterwards. The qualities that
// have more than two steps through the air have it.
fn has_fine_clouds() -> bool {
    return air_steps() > 2u;
}

// A value of the noise or of the weather, in standard deviations.
fn deviations(texel: vec4f) -> f32 {
    return texel.r * 6.0 - 3.0;
}

// How much of each scale of billows can be seen by samples that are `spacing` metres apart.
fn billows_seen(spacing: f32) -> vec3f {
    let scales = vec3f(scene.cloud_scales[0].w, scene.cloud_scales[1].w, scene.cloud_scales[2].w);
    return 1.0 - smoothstep(vec3f(0.03), vec3f(0.2), spacing * scales);
}

// `turned` is an offset from the eye, times `CLOUD_TURN`.
fn billows_place(scale: u32, turned: vec3f) -> vec3f {
    return scene.cloud_scales[scale].xyz + turned * scene.cloud_scales[scale].w;
}

fn billows_at(place: vec3f) -> f32 {
    return deviations(textureSampleLevel(cloud_noise, repeat_sampler, place, 0.0));
}

fn billows(scale: u32, turned: vec3f) -> f32 {
    return billows_at(billows_place(scale, turned));
}

// The part of a cloud's thickness that changes slowly from place to place. There is cloud where the
// sum of all parts is above 0.
fn cloudiness(offset: vec3f, seen: vec3f) -> f32 {
    let outward = scene.eye_up + offset * scene.eye_curvature;
    let flat = outward.xz / dot(abs(outward), vec3f(1.0));
    let folded = (1.0 - abs(flat.yx)) * select(vec2f(-1.0), vec2f(1.0), flat >= vec2f(0.0));
    let size = f32(textureDimensions(weather_map).x);
    let at = 0.5 + select(folded, flat, outward.y >= 0.0) * (0.5 - 0.5 / size);
    return scene.cloud_bias
        + scene.weather * deviations(textureSampleLevel(weather_map, clamp_sampler, at, 0.0))
        + BILLOWS.x * seen.x * billows(0u, CLOUD_TURN * offset);
}

// The share of the sun that gets through the clouds to a point at `offset`, which has this `up_height`.
fn under_clouds(offset: vec3f, up_height: vec4f) -> f32 {
    if !has(CLOUDS) {
        return 1.0;
    }
    let climb = scene.cloud_base + 0.3 * scene.cloud_thickness - up_height.w;
    let is_below = saturate(1.0 + 2.0 * climb / scene.cloud_thickness);
    if !has(SHADOWS) {
        // They have no shadows of their own then, but an overcast sky still hides the sun.
        return 1.0 - 0.8 * is_below * smoothstep(0.0, 2.0, scene.cloud_bias);
    }
    let above = offset + scene.sun * max(climb, 0.0) / max(dot(up_height.xyz, scene.sun), 0.1);
    // This is the width of a cell of the mesh, whose vertices it is found at.
    let seen = billows_seen(0.012 * length(offset));
    let cloud = cloudiness(above, seen) + BILLOWS.y * seen.y * billows(1u, CLOUD_TURN * above);
    let blur = 0.25 + length(BILLOWS.xy * (1.0 - seen.xy));
    return 1.0 - 0.88 * scene.shadow_strength * is_below * seen.x * smoothstep(-blur, blur, cloud - 0.15);
}

// The stretch of a ray that lies in the layer. Steps along it lengthen with the distance.
struct CloudSpan {
    start: f32,
    // The distance over which a step doubles its length, and how many times it does so.
    reach: f32,
    doublings: f32,
}

fn cloud_span(direction: vec3f) -> CloudSpan {
    let upward = dot(direction, scene.eye_up);
    let climb = scene.cloud_base - scene.eye_height;
    let base = intersect_sphere(climb, upward, scene.eye_curvature);
    let top = intersect_sphere(climb + scene.cloud_thickness, upward, scene.eye_curvature);
    let start = min(select(top.x, base.y, climb > 0.0), 1e12);
    let end = min(select(min(top.y, base.x), top.y, climb > 0.0), start + 200.0 * scene.cloud_thickness);
    let reach = start + 0.7 * scene.cloud_thickness;
    let growth = select(max(end - start, 0.0) / reach, 0.0, start == 1e12);
    return CloudSpan(start, reach, log2_of_one_plus(growth));
}

// From orbit `x` is too small to add to 1.
fn log2_of_one_plus(x: f32) -> f32 {
    return select(log2_of(1.0 + x), x * (1.442695 - 0.7213475 * x), x < 0.01);
}

// The share of the clouds along a ray that lies nearer than `distance`.
fn clouds_within(direction: vec3f, distance: f32) -> f32 {
    if has(BELOW_CLOUDS) {
        return 0.0;
    }
    let span = cloud_span(direction);
    let way = log2_of_one_plus(max(distance - span.start, 0.0) / span.reach) / max(span.doublings, 1e-9);
    let fifths = saturate(5.0 * way - vec4f(0.0, 1.0, 2.0, 3.0));
    let built = textureSampleLevel(cloud_depths, clamp_sampler, on_picture(direction), 0.0);
    return dot(built - vec4f(0.0, built.xyz), fifths) + (1.0 - built.w) * saturate(5.0 * way - 4.0);
}

fn all_clouds(direction: vec3f) -> vec4f {
    let at = on_picture(direction);
    if !has_fine_clouds() {
        return textureSampleLevel(cloud_light, clamp_sampler, at, 0.0);
    }
    // Together these weigh each texel of a 2×2 pattern equally.
    let half = 0.5 / vec2f(textureDimensions(cloud_light));
    var sum = vec4f(0.0);
    for (var corner = 0u; corner < 4u; corner++) {
        let side = vec2f(vec2u(corner & 1u, corner >> 1u)) * 2.0 - 1.0;
        sum += textureSampleLevel(cloud_light, clamp_sampler, at + side * half, 0.0);
    }
    return sum / 4.0;
}

// `behind`, with the clouds that lie nearer than `distance` in front of it.
fn with_clouds(behind: Scattering, direction: vec3f, distance: f32) -> Scattering {
    if !has(CLOUDS) || has(MIRRORED) || has(BELOW_CLOUDS) {
        return behind;
    }
    var clouds = vec4f(0.0);
    // Most ground is nearer than any cloud.
    if distance > cloud_span(direction).start {
        clouds = all_clouds(direction) * clouds_within(direction, distance);
    }
    let clear = 1.0 - clouds.a;
    return Scattering(behind.transmittance * clear, behind.inscatter * clear + clouds.rgb);
}

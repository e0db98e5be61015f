// The light that falls on a surface, and how it then reaches the screen through sea and air.

// The least ambient light, which remains at night and in the deepest cave.
const STARLIGHT = vec3f(0.012, 0.016, 0.028);
const HEAD_LAMP = vec3f(1.0, 0.9, 0.74);

struct Surface {
    // In metres from the eye.
    offset: vec3f,

    // The mesh's normal, and the same tilted by the fine relief.
    normal: vec3f,
    bumped: vec3f,
    occlusion: f32,
}

// The radiance of the surface if it were white.
fn light_on(surface: Surface, hit: RayHit) -> vec3f {
    let light = hit.light;
    let openness =
        1.0 - select(0.0, saturate(surface.occlusion) * scene.occlusion_strength, has(OCCLUSION));
    // A crease hides half the sky at most. More occlusion than that means a roof, so the sun fades
    // out too.
    let facing = max(dot(surface.bumped, scene.sun), 0.0)
        * smoothstep(-0.1, 0.1, dot(surface.normal, scene.sun));
    let sun = light.sun * facing * smoothstep(0.05, 0.5, openness) * (0.6 + 0.4 * openness)
        * sunlit(surface.offset, surface.normal);

    let upward = 0.5 + 0.5 * dot(surface.bumped, hit.up_height.xyz);
    let bounced =
        0.11 * (light.sun * (0.15 + max(dot(hit.up_height.xyz, scene.sun), 0.0)) + light.sky);
    let ambient = (light.sky * upward + bounced * (1.2 - upward)) * openness * openness
        + STARLIGHT * (0.25 + 0.75 * openness);

    let voxels = length(surface.offset) / scene.voxel_size;
    let direction = hit.direction;
    let beam = 0.15 + smoothstep(0.72, 0.97, dot(direction, scene.forward));
    let lamp = scene.head_lamp * beam * (0.25 + max(-dot(direction, surface.bumped), 0.0)) * 110.0
        / (voxels * voxels + 130.0);
    return sun + ambient + HEAD_LAMP * lamp;
}

// Applies exposure and tone mapping. Doing so before samples are resolved keeps bright edges
// smooth.
fn tone_map(radiance: vec3f) -> vec3f {
    let x = max(radiance, vec3f(0.0)) * scene.exposure;
    return select(x * 0.7, x * (0.92 * x + 0.3) / (x * (0.9 * x + 0.66) + 0.42), has(TONE_MAPPING));
}

// The first hit of the ray to a surface `offset` metres from the eye. `height` is that of the true
// surface, which the mesh may lie below.
fn hit_towards(offset: vec3f, height: f32) -> RayHit {
    // A coarse mesh lies below the true surface. The ray is shortened by that gap, or it would pass
    // through too much air.
    let meshed = up_and_height(offset);
    let sag = max(height - meshed.w, 0.0) / max(-dot(normalize(offset), meshed.xyz), 0.2);
    return first_hit(
        normalize(offset),
        max(length(offset) - sag, 0.5 * length(offset)),
        vec4f(meshed.xyz, height),
    );
}

// The colour on the screen of a surface that gives off `radiance`.
fn on_screen(radiance: vec3f, hit: RayHit, waves: Detail) -> vec3f {
    let air = march_air(hit.direction, hit.distance, scene.haze, air_steps());
    return tone_map(through_sea(radiance, hit, waves) * air.transmittance + air.inscatter);
}

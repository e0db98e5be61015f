// The light that falls on a surface, and how it then reaches the screen through sea, air and clouds.

// The light of the night sky.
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

// `hit`, in the shadow of the ground and of clouds that let through `under_clouds`. `offset` and
// `normal` are those of the mesh.
fn in_shadow(hit: RayHit, offset: vec3f, normal: vec3f, under_clouds: f32) -> RayHit {
    let is_sea = hit.depth > 0.0 && hit.murk == 1.0;
    // Shadows are cast by the inside of a wall, so a floor would be lit right beside it. Indoors, the point is moved
    // away from the sun.
    let behind = offset - scene.sun * 0.4 * scene.voxel_size * saturate(4.0 - 4.0 * enclosure.sky);
    var shaded = hit;
    shaded.sunlit = under_clouds * sunlit(
        select(behind, hit.direction * hit.distance, is_sea), select(normal, hit.up_height.xyz, is_sea),
    );
    shaded.under_clouds = under_clouds;
    shaded.light.sky = sky_under_clouds(hit, under_clouds);
    return shaded;
}

// A cloud passes on some of the sunlight that it stops.
fn sky_under_clouds(hit: RayHit, under_clouds: f32) -> vec3f {
    let stopped = (1.0 - under_clouds) * saturate(dot(hit.up_height.xyz, scene.sun));
    return hit.light.sky + hit.light.sun * 0.2 * stopped;
}

// The light from the sky, and from the ground round about, on an open surface.
fn ambient_light(normal: vec3f, hit: RayHit) -> vec3f {
    let light = hit.light;
    let upward = 0.5 + 0.5 * dot(normal, hit.up_height.xyz);
    let bounced =
        0.11 * (light.sun * (0.15 + max(dot(hit.up_height.xyz, scene.sun), 0.0)) + light.sky);
    return light.sky * upward + bounced * (1.2 - upward) + STARLIGHT * (0.4 + 0.6 * upward);
}

fn lamp_light(offset: vec3f, normal: vec3f) -> vec3f {
    let voxels = length(offset) / scene.voxel_size;
    let direction = normalize(offset);
    let beam = 0.15 + smoothstep(0.72, 0.97, dot(direction, scene.forward));
    return HEAD_LAMP * scene.head_lamp * beam * (0.25 + max(-dot(direction, normal), 0.0)) * 110.0
        / (voxels * voxels + 130.0);
}

// The radiance of the surface if it were white.
fn light_on(surface: Surface, hit: RayHit) -> vec3f {
    let openness = openness_of(surface.occlusion);
    let facing = max(dot(surface.bumped, scene.sun), 0.0)
        * smoothstep(-0.1, 0.1, dot(surface.normal, scene.sun));
    // A crease hides half the sky at most. More occlusion than that is deep in a crown, so the sun fades out too.
    let sun = hit.light.sun * hit.sunlit * facing * smoothstep(0.05, 0.5, openness) * (0.6 + 0.4 * openness);
    let soft = ambient_light(surface.bumped, hit) * enclosure.sky + enclosure.lamps;
    return sun * enclosure.sun + soft * openness * openness + lamp_light(surface.offset, surface.bumped);
}

// Applies exposure, and tone mapping unless the target is floating point.
fn tone_map(radiance: vec3f) -> vec3f {
    if has(MIRRORED) {
        return radiance;
    }
    // The limit is far below the greatest `f16`.
    let x = min(max(radiance, vec3f(0.0)) * scene.exposure, vec3f(1000.0));
    return select(x * LINEAR_SCALE, tone_curve(x), has(TONE_MAPPING));
}

// The first hit of the ray to a surface `offset` metres from the eye. `height` is that of the true
// surface, which the mesh may lie above or below.
fn hit_towards(offset: vec3f, height: f32) -> RayHit {
    // The ray is changed by that gap, or it would pass through too much air or too little.
    let meshed = up_and_height(offset);
    let sag = (height - meshed.w) / max(-dot(normalize(offset), meshed.xyz), 0.2);
    return first_hit(
        normalize(offset),
        max(length(offset) - sag, 0.5 * length(offset)),
        vec4f(meshed.xyz, height),
    );
}

// What the air and the clouds do between the eye and `hit`.
fn veil_before(hit: RayHit) -> Scattering {
    if has(UNDER_WATER) {
        return Scattering(vec3f(1.0), vec3f(0.0));
    }
    let air = march_air(hit.direction, hit.distance, scene.haze, air_steps());
    return with_clouds(air, hit.direction, hit.distance);
}

// The colour on the screen of a surface that gives off `radiance`.
fn on_screen(radiance: vec3f, hit: RayHit, ripples: Detail, veil: Scattering) -> vec3f {
    return tone_map(through_sea(radiance, hit, ripples) * veil.transmittance + veil.inscatter * daylight_between());
}

// The light on a surface, and its way from there to the screen.

// What is left at night, and in the deepest cave.
const STARLIGHT = vec3f(0.012, 0.016, 0.028);
const HEAD_LAMP = vec3f(1.0, 0.9, 0.74);

struct Surface {
    // In metres from the eye.
    offset: vec3f,
    
    // Of the mesh, and with fine relief.
    normal: vec3f,
    bumped: vec3f,
    occlusion: f32,
}

// The radiance of the surface if it were white.
fn light_on(surface: Surface, sight: Sight) -> vec3f {
    let light = sight.light;
    let open = 1.0 - select(0.0, saturate(surface.occlusion) * scene.occlusion_strength, has(OCCLUSION));
    // A crease hides half the sky at most. Beyond that is a roof, which hides the sun too.
    let facing = max(dot(surface.bumped, scene.sun), 0.0) * smoothstep(-0.1, 0.1, dot(surface.normal, scene.sun));
    let sun = light.sun * facing * smoothstep(0.05, 0.5, open) * (0.6 + 0.4 * open) * sunlit(surface.offset, surface.normal);

    let upward = 0.5 + 0.5 * dot(surface.bumped, sight.place.xyz);
    let bounced = 0.11 * (light.sun * (0.15 + max(dot(sight.place.xyz, scene.sun), 0.0)) + light.sky);
    let ambient = (light.sky * upward + bounced * (1.2 - upward)) * open * open + STARLIGHT * (0.25 + 0.75 * open);

    let voxels = length(surface.offset) / scene.voxel_size;
    let direction = sight.direction;
    let beam = 0.15 + smoothstep(0.72, 0.97, dot(direction, scene.forward));
    let lamp = scene.head_lamp * beam * (0.25 + max(-dot(direction, surface.bumped), 0.0)) * 110.0 / (voxels * voxels + 130.0);
    return sun + ambient + HEAD_LAMP * lamp;
}

// Tone mapping comes before samples are resolved, which keeps bright edges smooth.
fn exposed(radiance: vec3f) -> vec3f {
    let x = max(radiance, vec3f(0.0)) * scene.exposure;
    return select(x * 0.7, x * (0.92 * x + 0.3) / (x * (0.9 * x + 0.66) + 0.42), has(TONE_MAPPING));
}

// What the eye sees towards a surface `offset` metres from it, which is truly at `height`.
fn sight_towards(offset: vec3f, height: f32) -> Sight {
    // From orbit a mesh sags below the true surface, and must not gain air by that.
    let meshed = up_and_height(offset);
    let sag = max(height - meshed.w, 0.0) / max(-dot(normalize(offset), meshed.xyz), 0.2);
    return sight_of(normalize(offset), max(length(offset) - sag, 0.5 * length(offset)), vec4f(meshed.xyz, height));
}

// The colour on the screen of a surface that gives off `radiance`.
fn on_screen(radiance: vec3f, sight: Sight, waves: Detail) -> vec3f {
    let air = veil(sight.direction, sight.distance, scene.haze, air_steps());
    return exposed(through_sea(radiance, sight, waves) * air.clear + air.glow);
}

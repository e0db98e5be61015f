// The sea has no mesh. Each pixel works out where its ray meets the water, so the coast is as fine
// as the ground is, and the surface is exactly round.

// How fast water absorbs red, green and blue, over a distance of `sea_clarity`.
const ABSORPTION = vec3f(5.5, 1.7, 1.4);

// The first thing that a ray from the eye meets: the sea, or else the surface that is being drawn.
// Daylight and the detail texture are looked up only there, and used for both the water and the
// ground under it.
struct RayHit {
    direction: vec3f,
    distance: f32,
    // The up direction, and the height above the datum.
    up_height: vec4f,
    // The depth of the surface below the sea. Zero if it is dry, or if the eye is under water.
    depth: f32,
    light: Daylight,
    // The share of the pixel that is under that water, and how much murkier it is than the sea.
    share: f32,
    murk: f32,
}

fn eye_is_under_water() -> bool {
    return has(WATER) && scene.eye_height < scene.sea_level;
}

// The first hit of a ray towards a surface, which is at `distance` and has this `up_height`.
fn first_hit(direction: vec3f, distance: f32, up_height: vec4f) -> RayHit {
    var hit = RayHit(direction, distance, up_height, 0.0, Daylight(), 1.0, 1.0);
    if has(SEA) && !eye_is_under_water() {
        let span = intersect_sphere(
            scene.sea_level - scene.eye_height, dot(direction, scene.eye_up), scene.eye_curvature,
        );
        // Land beyond the horizon can be above sea level and still be hidden by the sea's curve. It
        // is treated as under deep water.
        hit.depth = select(
            max(scene.sea_level - up_height.w, 0.0), 10.0 * scene.sea_clarity, span.y < distance,
        );
        if hit.depth > 0.0 {
            hit.distance = min(span.x, distance);
            hit.up_height = vec4f(
                normalize(scene.eye_up + direction * hit.distance * scene.eye_curvature),
                scene.sea_level,
            );
        }
    }
    hit.light = daylight(hit.up_height);
    return hit;
}

// The relief of a surface with this `normal`, or the waves over it.
fn detail_at(hit: RayHit, normal: vec3f) -> Detail {
    let is_wet = hit.depth > 0.0 && hit.share == 1.0;
    let wave_drift = select(vec3f(0.0), vec3f(0.6, 0.5, 0.62) * scene.wave_drift, is_wet);
    return detail(
        hit.direction * hit.distance, select(normal, hit.up_height.xyz, is_wet), wave_drift,
    );
}

// The light that leaves the sea, given the `radiance` of what is behind it: absorption, reflection,
// the sun's glint and foam.
fn through_sea(radiance: vec3f, hit: RayHit, waves: Detail) -> vec3f {
    if !has(WATER) {
        return radiance;
    }
    let up = hit.up_height.xyz;
    let light = hit.light;
    let overhead = light.sun * max(dot(up, scene.sun), 0.0) + light.sky;
    // With distance the waves flatten and the sun's glint widens, in place of waves too small to
    // see.
    let far = smoothstep(3.0, 13.0, log2(hit.distance / scene.voxel_size));
    let normal = bumped(up, waves.slope * 0.2 * (1.0 - far));
    let facing = saturate(-dot(hit.direction, normal));

    let eye_depth = max(scene.sea_level - scene.eye_height, 0.0);
    let to_surface = eye_depth / max(dot(hit.direction, scene.eye_up), 1e-9);
    let water_path =
        select(hit.depth * hit.murk * (2.5 - facing),
        min(to_surface, hit.distance), eye_is_under_water());
    let glow = scene.sea_color * overhead
        * select(1.0, 2.0 / (1.0 + eye_depth / scene.sea_clarity), eye_is_under_water());
    let under = mix(glow, radiance, exp(-ABSORPTION * water_path / scene.sea_clarity));

    let grazing = fifth_power(1.0 - facing);
    let sky = light.sky * (0.8 + grazing)
        + 0.1 * grazing * light.sun * saturate(4.0 * dot(up, scene.sun) + 0.3);
    let halfway = normalize(scene.sun - 0.9999 * hit.direction);
    let sharpness = exp2(mix(9.5, 5.0, far));
    let fresnel = 0.02 + 0.98 * fifth_power(1.0 - saturate(dot(halfway, scene.sun)));
    let glint = light.sun * fresnel * sharpness / 8.0
        * exp(sharpness * (min(dot(halfway, normal), 1.0) - 1.0));

    let voxels = hit.depth / scene.voxel_size;
    let foam = (1.0 - smoothstep(0.02, 0.14, voxels + 0.2 * waves.shade.x)) * (1.0 - far) * 0.3;
    let water = mix(
        under,
        mix(under, sky, 0.02 + 0.7 * grazing) + glint + foam * overhead,
        smoothstep(0.0, 0.04, voxels),
    );
    return mix(radiance, water, hit.share);
}

fn fifth_power(x: f32) -> f32 {
    return x * x * x * x * x;
}

// The sea has no mesh. Each pixel works out where its ray meets the water, so the coast is as fine
// as the ground is, and the surface is exactly round.

// Red dies first under water.
const ABSORPTION = vec3f(5.5, 1.7, 1.4);

// The first thing that a ray from the eye meets: the sea, or else the surface that is being drawn.
// The pixel takes its daylight and its fine relief there, once for both.
struct Sight {
    direction: vec3f,
    distance: f32,
    // The way up, and the height above the datum.
    place: vec4f,
    // Of the water between there and the surface. Zero if it is dry, or if the eye is under water.
    depth: f32,
    light: Daylight,
}

fn eye_is_under_water() -> bool {
    return has(SEA) && scene.eye_height < scene.sea_level;
}

// `place` is that of a surface at `distance`.
fn sight_of(direction: vec3f, distance: f32, place: vec4f) -> Sight {
    var sight = Sight(direction, distance, place, 0.0, Daylight());
    if has(SEA) && !eye_is_under_water() {
        let span = span_below(scene.sea_level - scene.eye_height, dot(direction, scene.eye_up), scene.eye_curvature);
        // Land beyond the horizon is above the sea, and still behind it.
        sight.depth = select(max(scene.sea_level - place.w, 0.0), 10.0 * scene.sea_clarity, span.y < distance);
        if sight.depth > 0.0 {
            sight.distance = min(span.x, distance);
            sight.place = vec4f(normalize(scene.eye_up + direction * sight.distance * scene.eye_curvature), scene.sea_level);
        }
    }
    sight.light = daylight(sight.place);
    return sight;
}

// The relief of a surface with this `normal`, or the waves over it.
fn detail_at(sight: Sight, normal: vec3f) -> Detail {
    let is_wet = sight.depth > 0.0;
    let drift = select(vec3f(0.0), vec3f(0.6, 0.5, 0.62) * scene.drift, is_wet);
    return detail(sight.direction * sight.distance, select(normal, sight.place.xyz, is_wet), drift);
}

// What the water, if there is any, makes of the `radiance` behind it.
fn through_sea(radiance: vec3f, sight: Sight, waves: Detail) -> vec3f {
    if !has(SEA) {
        return radiance;
    }
    let up = sight.place.xyz;
    let light = sight.light;
    let overhead = light.sun * max(dot(up, scene.sun), 0.0) + light.sky;
    // Waves too small to see from here spread the sun's glint instead.
    let far = smoothstep(3.0, 13.0, log2(sight.distance / scene.voxel_size));
    let normal = bumped(up, waves.slope * 0.2 * (1.0 - far));
    let facing = saturate(-dot(sight.direction, normal));

    let eye_depth = max(scene.sea_level - scene.eye_height, 0.0);
    let to_surface = eye_depth / max(dot(sight.direction, scene.eye_up), 1e-9);
    let wet = select(sight.depth * (2.5 - facing), min(to_surface, sight.distance), eye_is_under_water());
    let glow = scene.sea_color * overhead * select(1.0, 2.0 / (1.0 + eye_depth / scene.sea_clarity), eye_is_under_water());
    let under = mix(glow, radiance, exp(-ABSORPTION * wet / scene.sea_clarity));

    let grazing = fifth_power(1.0 - facing);
    let sky = light.sky * (0.8 + grazing) + 0.1 * grazing * light.sun * saturate(4.0 * dot(up, scene.sun) + 0.3);
    let halfway = normalize(scene.sun - 0.9999 * sight.direction);
    let sharpness = exp2(mix(9.5, 5.0, far));
    let fresnel = 0.02 + 0.98 * fifth_power(1.0 - saturate(dot(halfway, scene.sun)));
    let glint = light.sun * fresnel * sharpness / 8.0 * exp(sharpness * (min(dot(halfway, normal), 1.0) - 1.0));

    let voxels = sight.depth / scene.voxel_size;
    let foam = (1.0 - smoothstep(0.02, 0.14, voxels + 0.2 * waves.shade.x)) * (1.0 - far) * 0.3;
    return mix(under, mix(under, sky, 0.02 + 0.7 * grazing) + glint + foam * overhead, smoothstep(0.0, 0.04, voxels));
}

fn fifth_power(x: f32) -> f32 {
    return x * x * x * x * x;
}

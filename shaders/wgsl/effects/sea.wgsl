// The sea has no mesh. Each pixel works out where its ray meets the water, so the coast is as fine
// as the ground is, and the surface is exactly round.

// How fast water absorbs red, green and blue, over a distance of `sea_clarity`.
const ABSORPTION = vec3f(5.5, 1.7, 1.4);
const WATER_INDEX = 1.33;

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
    // The share of the sun that no ground or cloud hides.
    sunlit: f32,
    // The same for clouds alone.
    under_clouds: f32,
    // The share of the pixel that is under that water, and how much murkier it is than the sea.
    share: f32,
    murk: f32,
}

// A hit on a surface that is in no water and no shadow.
fn dry_hit(direction: vec3f, distance: f32, up_height: vec4f, light: Daylight) -> RayHit {
    return RayHit(direction, distance, up_height, 0.0, light, 1.0, 1.0, 1.0, 1.0);
}

// The first hit of a ray towards a surface, which is at `distance` and has this `up_height`.
fn first_hit(direction: vec3f, distance: f32, up_height: vec4f) -> RayHit {
    var hit = dry_hit(direction, distance, up_height, Daylight());
    if has(SEA) && !has(UNDER_WATER) && !enclosure.is_dry {
        let span = intersect_sphere(
            scene.sea_level - scene.eye_height, dot(direction, scene.eye_up), scene.eye_curvature,
        );
        // Land beyond the horizon can be above sea level and still be hidden by the sea's curve. It
        // is treated as under deep water, unless the eye is in a dry place below that level.
        let is_hidden = span.y < distance && scene.eye_height >= scene.sea_level;
        hit.depth = select(max(scene.sea_level - up_height.w, 0.0), 10.0 * scene.sea_clarity, is_hidden);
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

// How far a ray from an eye under water runs to the surface.
fn to_surface(direction: vec3f) -> f32 {
    return (scene.sea_level - scene.eye_height) / max(dot(direction, scene.eye_up), 1e-9);
}

// The relief of a surface with this `normal`, or the ripples over it.
fn detail_at(hit: RayHit, normal: vec3f) -> Detail {
    let is_wet = hit.depth > 0.0 && hit.share == 1.0;
    let wave_drift = select(vec3f(0.0), vec3f(0.6, 0.5, 0.62) * scene.wave_drift, is_wet);
    return detail(
        hit.direction * hit.distance, select(normal, hit.up_height.xyz, is_wet), wave_drift,
    );
}

// The sun's reflection in a glossy surface, which reflects `least` of the light that falls straight on it.
fn glint(hit: RayHit, normal: vec3f, sharpness: f32, least: f32) -> vec3f {
    let halfway = normalize(scene.sun - 0.9999 * hit.direction);
    let fresnel = mix(least, 1.0, fifth_power(1.0 - saturate(dot(halfway, scene.sun))));
    return hit.light.sun * hit.sunlit * smoothstep(0.2, 0.8, hit.under_clouds) * fresnel * sharpness / 8.0
        * exp(sharpness * (min(dot(halfway, normal), 1.0) - 1.0));
}

// The light that falls on level ground.
fn overhead_light(hit: RayHit) -> vec3f {
    let sun = max(dot(hit.up_height.xyz, scene.sun), 0.0) * (0.12 + 0.88 * hit.sunlit);
    return hit.light.sun * sun + hit.light.sky + STARLIGHT;
}

// The light that leaves the sea, given the `radiance` of what is behind it: absorption, reflection,
// the sun's glint and foam.
fn through_sea(radiance: vec3f, hit: RayHit, ripples: Detail) -> vec3f {
    if !has(WATER) {
        return radiance;
    }
    if has(UNDER_WATER) {
        return under_sea(radiance, hit);
    }
    let up = hit.up_height.xyz;
    // Shallow water has the light of its bed. Over deep water the sky may be open, though the bed is dark.
    let open = mix(enclosure.sky, daylight_between(), saturate(hit.depth / (8.0 * scene.voxel_size)));
    let overhead = overhead_light(hit) * open + enclosure.lamps;
    let is_sea = f32(hit.murk == 1.0);
    // With distance the waves flatten and the sun's glint widens, in place of waves too small to
    // see.
    let far = smoothstep(3.0, 13.0, log2_of(hit.distance / scene.voxel_size));
    let footprint = hit.distance * scene.pixel_angle * inverseSqrt(max(-dot(hit.direction, up), 0.002));
    let waves = waves_at(hit.direction * hit.distance, footprint, ripples);
    let slope = waves.slope * (0.3 + 0.7 * is_sea) + ripples.slope * 0.12 * (1.0 - far);
    let normal = bumped(up, slope);
    let roughness = waves.lost * scene.wave_slope * sqrt(f32(max(scene.wave_count, 1u)));
    // Of the waves that are too small to see, those that face the eye hide the rest.
    let facing = mix(saturate(-dot(hit.direction, normal)), 1.0, roughness);

    // A swell runs up the beach and back.
    let ebb = clamp(0.05 * scene.surf_depth - 0.6 * waves.height, 0.0, 0.3 * scene.surf_depth);
    let depth = max(hit.depth - is_sea * ebb, 0.0);
    let path = depth * hit.murk * (2.5 - facing) / scene.sea_clarity;
    let bed = radiance * (1.0 + 0.13 * waves.focus * min(depth, 1.0) * hit.sunlit);
    let under = mix(scene.sea_color * overhead, bed, exp(-ABSORPTION * path));

    let grazing = fifth_power(1.0 - facing);
    let sky = hit.light.sky * (0.8 + grazing) * (0.45 + 0.55 * hit.under_clouds)
        + 0.1 * grazing * hit.light.sun * saturate(4.0 * dot(up, scene.sun) + 0.3);
    let above = mirrored(sky, hit.direction, up, normal, is_sea * saturate(1.0 - 3.0 * roughness));
    var water = mix(under, above * open, 0.03 + 0.75 * grazing)
        + glint(hit, normal, exp2(mix(10.5, 5.0, far)), 0.02) * open * open;
    if has(WAVES) {
        water = mix(water, overhead, foam(depth, waves, ripples) * is_sea * (1.0 - far * far));
    }
    return mix(radiance, water, hit.share * smoothstep(0.0, 0.03, depth / scene.voxel_size));
}

// The direction in the air of a ray from the eye, which bends if it leaves water whose surface has this
// `normal`. One that cannot leave runs along the surface.
fn out_of_water(direction: vec3f, normal: vec3f) -> vec3f {
    if !has(UNDER_WATER) {
        return direction;
    }
    let along = (direction - normal * dot(direction, normal)) * WATER_INDEX;
    return normalize(along + normal * sqrt(max(1.0 - dot(along, along), 1e-3)));
}

// The waves that an eye under water sees: those overhead, or those over the bed at `distance`.
fn waves_from_below(direction: vec3f, distance: f32) -> Waves {
    let reach = min(min(to_surface(direction), distance), 1e5);
    let offset = direction * reach;
    let over = offset + scene.eye_up * (scene.sea_level - up_and_height(offset).w);
    return waves_at(over, 3.0 * reach * scene.pixel_angle, Detail());
}

// `through_sea` for an eye under water. All that is above shows in a window overhead, and beyond its rim
// the surface mirrors the deep.
fn under_sea(radiance: vec3f, hit: RayHit) -> vec3f {
    let fading = ABSORPTION / scene.sea_clarity;
    let upward = dot(hit.direction, scene.eye_up);
    let waves = waves_from_below(hit.direction, hit.distance);
    let overhead = vec4f(scene.eye_up, scene.sea_level);
    let level = dry_hit(hit.direction, 0.0, overhead, daylight(overhead));
    let glow = scene.sea_color * overhead_light(level) * daylight_between() * (2.2 + 1.6 * upward)
        * exp(-0.25 * fading * (scene.sea_level - scene.eye_height));

    let facing = dot(hit.direction, bumped(scene.eye_up, waves.slope));
    let window = smoothstep(0.0, 0.3, 1.0 - WATER_INDEX * WATER_INDEX * (1.0 - facing * abs(facing)));
    let from_above = mix(glow * (0.9 + 3.0 * (facing - upward)), radiance, window);
    let bed_depth = max(scene.sea_level - hit.up_height.w, 0.0);
    let bed = radiance * exp(-0.5 * fading * bed_depth) * max(1.0 + 0.4 * waves.focus * hit.sunlit, 0.3);
    let surface = to_surface(hit.direction);
    let seen = select(bed, from_above, surface < hit.distance);
    return mix(glow, seen, exp(-fading * min(surface, hit.distance)));
}

fn fifth_power(x: f32) -> f32 {
    return x * x * x * x * x;
}

// Marches rays through the layer of clouds.

struct MarchedClouds {
    // See `cloud_light` and `cloud_depths` in `clouds.wgsl`.
    @location(0) light: vec4f,
    @location(1) depths: vec4f,
}

// The optical depth through the layer, if it were all thick cloud.
const CLOUD_DEPTH = 22.0;

// What is taken off a cloud's thickness at `rise`, from 0 at the base to 1 at the top. Clouds have flat
// bases, and narrow upwards.
fn cloud_taper(rise: f32) -> f32 {
    let low = saturate(1.0 - 9.0 * rise);
    let high = saturate(6.0 * rise - 5.0);
    return 1.5 * rise * rise + (0.6 + max(scene.cloud_bias, 0.0)) * (low * low + 2.0 * high * high);
}

// The inverse of `log2_of_one_plus`.
fn exp2_less_one(x: f32) -> f32 {
    return select(exp2(x) - 1.0, x * (0.693147 + 0.240227 * x), x < 0.01);
}

// The mean of `saturate` between two values.
fn mean_ramp(a: f32, b: f32) -> f32 {
    let ends = vec2f(a, b + select(0.0, 2e-2, abs(b - a) < 1e-2));
    let area = saturate(ends) * saturate(ends) * 0.5 + max(ends - 1.0, vec2f(0.0));
    return saturate((area.y - area.x) / (ends.y - ends.x));
}

// `pixel` is the angle between rays, and `jitter` is from 0 to 1.
fn march_clouds(direction: vec3f, most_steps: f32, pixel: f32, jitter: f32) -> MarchedClouds {
    let span = cloud_span(direction);
    let whole = span.reach * exp2_less_one(span.doublings);
    // From afar the layer is thinner than a pixel, and few steps serve.
    let needed = ceil(0.7 * whole / (span.reach * pixel));
    let steps = select(clamp(needed, 2.0, most_steps), 0.0, span.doublings == 0.0);
    let to_sun = CLOUD_TURN * scene.sun * 0.16 * scene.cloud_thickness;

    var clear = 1.0;
    // The sunlight, the sky's light and the distance, each weighted by the opacity that it adds.
    var sum = vec3f(0.0);
    var depths = vec4f(0.0);
    // The density, the lights and the distance of the last sample, and how far along it was.
    var last = vec4f(-1.0, 0.0, 0.0, 0.0);
    var last_way = 0.0;
    for (var step = 0.0; step <= steps && steps > 0.0 && clear > 0.01; step += 1.0) {
        let way = select(saturate((step - 0.5 + jitter) / steps), step / steps, step == 0.0 || step == steps);
        let along = span.reach * exp2_less_one(way * span.doublings);
        let offset = direction * (span.start + along);
        let up_height = up_and_height(offset);
        let rise = saturate((up_height.w - scene.cloud_base) / scene.cloud_thickness);
        let stride = (span.reach + along) * span.doublings * 0.7 / steps;
        let blur = select(0.45, 0.2, has_fine_clouds()) * stride;
        let seen = billows_seen(max(1.6 * (span.start + along) * pixel, blur));
        let turned = CLOUD_TURN * offset;
        let broad = cloudiness(offset, seen);
        // Billows that are too small to see thin the cloud out, and spread it.
        let unseen = length(BILLOWS * (1.0 - seen));
        let is_flat = saturate(stride * abs(dot(direction, up_height.xyz)) * 3.0 / scene.cloud_thickness - 0.5);
        let taper = mix(cloud_taper(rise), 0.15, is_flat);
        var fine = BILLOWS.z * seen.z * billows(2u, turned);
        if has_fine_clouds() {
            // Wisps, which fray the edges of near clouds.
            let wisps = billows_seen(4.0 * (span.start + along) * pixel).z * seen.z;
            fine -= 0.5 * BILLOWS.z * wisps * billows_at(4.0 * billows_place(2u, turned));
        }
        let cloud = broad + BILLOWS.y * seen.y * billows(1u, turned) + fine - taper;
        let spread = cloud + 0.25 * unseen;
        let density = spread * mix(1.0, clamp(spread, 0.2, 2.0), unseen) / (0.25 + 13.0 * unseen * unseen);

        let sun_rise = rise + 0.16 * dot(up_height.xyz, scene.sun);
        let sunward = broad + BILLOWS.y * seen.y * billows(1u, turned + to_sun)
            + 0.5 * fine - cloud_taper(sun_rise);
        let overhead = max(sqrt(max(broad + 0.35, 0.0) / 1.5) - rise, 0.0);
        let shade = (2.6 * max(sunward + 0.15, 0.0) + 2.0 * min(overhead, 1.0 - rise)) * (1.0 - is_flat);
        let now = vec4f(density, 1.0 / (1.0 + shade + shade * shade), 0.45 + 0.55 * rise, along);

        let depth = mean_ramp(last.x, now.x) * (now.w - last.w) * CLOUD_DEPTH / scene.cloud_thickness;
        let added = clear * (1.0 - exp(-depth));
        // A thick cloud is seen where the ray enters it.
        let entry = saturate(-last.x / max(now.x - last.x, 1e-3));
        let middle = mix(entry, 1.0, 1.0 / (2.0 + depth));
        sum += added * mix(last.yzw, now.yzw, middle);
        depths += added * saturate((vec4f(0.2, 0.4, 0.6, 0.8) - last_way) / max(way - last_way, 1e-6));
        clear -= added;
        last = now;
        last_way = way;
    }

    let opacity = 1.0 - clear;
    let mean = sum / max(opacity, 1e-6);
    let distance = select(0.0, span.start + mean.z, opacity > 0.0);
    let place = up_and_height(direction * distance);
    let light = daylight(place);
    // Thin cloud scatters the sun's light onwards, so it shines near the sun.
    let onwards = fifth_power(saturate(dot(direction, scene.sun)));
    let sun_height = saturate(dot(place.xyz, scene.sun));
    let sun = mean.x * (0.42 + 0.4 * sun_height + onwards * onwards * (0.4 + 2.0 * clear)) + 0.09 * sun_height;
    let color = light.sun * sun + (light.sky * 0.75 + 0.3 * STARLIGHT) * mean.y;
    let air = march_air(direction, distance, scene.haze, air_steps());
    // From orbit the layer is thinner than a texel, and would give the planet a stepped edge.
    let grazing = 1.0 - smoothstep(0.1, 0.35, abs(dot(direction, place.xyz)));
    let clear_of_limb = 1.0 - grazing * smoothstep(3.0, 10.0, span.start * pixel / scene.cloud_thickness);
    // A ray stops short of being opaque, and the sun would shine through the rest.
    let whole_opacity = saturate(opacity / 0.99) * clear_of_limb;
    return MarchedClouds(
        vec4f(color * air.transmittance + air.inscatter, 1.0) * whole_opacity,
        select(vec4f(0.2, 0.4, 0.6, 0.8), depths / max(opacity, 1e-6), opacity > 1e-4),
    );
}

// One of four values from 0 to 1, in a pattern of 2×2 pixels that the filtering of the result evens out.
fn checker(pixel: vec2f) -> f32 {
    let bits = vec2u(pixel) & vec2u(1u);
    return (f32(2u * (bits.x ^ bits.y) + bits.y) + 0.5) / 4.0;
}

@fragment
fn clouds(in: SkyFragment) -> MarchedClouds {
    let direction = out_of_water(normalize(in.ray), scene.eye_up);
    let jitter = select(0.5, checker(in.clip.xy), has_fine_clouds());
    return march_clouds(direction, scene.cloud_steps, scene.cloud_pixel_angle, jitter);
}

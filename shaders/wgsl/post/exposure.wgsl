// Meters the picture, and moves the exposure towards what suits it.

const METER_POINTS = vec2u(32u, 18u);
// Between these mean brightnesses the exposure is the world file's. That is all of broad daylight.
const DAYLIGHT = vec2f(0.14, 0.9);
// An eye makes up for only this share of a change, in stops, so that dusk still looks like dusk.
const ADAPTATION = 0.75;

// `settings` are the most stops that it may rise by, and the share of the way to go on this frame.
@fragment
fn meter(in: ScreenFragment) -> @location(0) vec4f {
    var sum = vec2f(0.0);
    for (var point = 0u; point < METER_POINTS.x * METER_POINTS.y; point++) {
        let at = (vec2f(vec2u(point % METER_POINTS.x, point / METER_POINTS.x)) + 0.5) / vec2f(METER_POINTS);
        let brightness = clamp(dot(light_at(at), vec3f(0.25, 0.6, 0.15)), 1e-6, 2.0);
        // The middle counts most. What is nearly black counts little, or space would outweigh a planet.
        let weight = brightness / (brightness + 0.004) * (0.6 - dot(at - 0.5, at - 0.5));
        sum += vec2f(log2_of(brightness), 1.0) * weight;
    }
    let mean = exp2(sum.x / sum.y);
    let stops = ADAPTATION * log2_of(clamp(mean, DAYLIGHT.x, DAYLIGHT.y) / mean);
    return vec4f(vec3f(clamp(stops, -settings.x, settings.x)), settings.y);
}

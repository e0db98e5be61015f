// Veins of ore. `material/veins.rs` has the same noise, and explains it.

const VEIN_TURN = mat3x3f(0.0, 0.8, 0.6, -0.8, 0.36, -0.48, -0.6, -0.48, 0.64);
const VEIN_FLATNESS = 2.0;

// The two channels of the noise on one face of a cell. `corners` are the hashes of its X and Y.
fn vein_layer(corners: vec4u, z: u32, weights: vec4f) -> vec2f {
    var bits = corners ^ vec4u(z);
    bits = (bits ^ bits >> vec4u(15u)) * 0x2C1B3C6Du;
    bits ^= bits >> vec4u(16u);
    return vec2f(dot(vec4f(vec4i(bits & vec4u(0xFFFFu))), weights), dot(vec4f(vec4i(bits >> vec4u(16u))), weights));
}

fn distance_from_vein(veins: Veins, turned: vec3f) -> f32 {
    let at = veins.within + turned * veins.scale;
    let primes = vec3u(0x8DA6B343u, 0xD8163841u, 0xCB1AB31Fu);
    let low = (veins.cell + bitcast<vec3u>(vec3i(floor(at)))) * primes;
    let high = low + primes;
    let corners = vec4u(low.x, high.x, low.x, high.x) ^ vec4u(low.yy, high.yy) ^ vec4u(veins.seed);
    let fade = smoothstep(vec3f(0.0), vec3f(1.0), fract(at));
    let weights = vec4f(1.0 - fade.x, fade.x, 1.0 - fade.x, fade.x) * vec4f(1.0 - fade.yy, fade.yy);
    let noise = mix(vein_layer(corners, low.z, weights), vein_layer(corners, high.z, weights), fade.z);
    let across = (noise / 32768.0 - 1.0) * vec2f(VEIN_FLATNESS, 1.0);
    return dot(across, across);
}

// A bit for each of `scene.natural`, which is set if it is an ore and this is not in one of its veins. `raggedness`
// moves the veins' edges. Above the shallowest ore, its ranges rule it out, so no noise is needed.
fn outside_veins(offset: vec3f, depth: f32, raggedness: f32) -> vec2u {
    var outside = vec2u(0u);
    if !has(VEINS) {
        return outside;
    }
    let turned = VEIN_TURN * offset;
    let pixel = length(offset) * scene.pixel_angle;
    let count = select(0u, scene.vein_count, 1.5 * depth + 0.5 > scene.shallowest_vein);
    for (var i = 0u; i < count; i++) {
        let veins = scene.veins[i];
        // Veins thin out as they get too small to see, or they would sparkle.
        let limit = veins.limit * (1.0 + raggedness) * saturate(2.0 - 8.0 * pixel * veins.scale);
        let bit = u32(distance_from_vein(veins, turned) >= limit) << (veins.material % 32u);
        outside |= select(vec2u(bit, 0u), vec2u(0u, bit), veins.material >= 32u);
    }
    return outside;
}

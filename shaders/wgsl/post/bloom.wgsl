// Bloom: the picture is halved several times, and the halves are blended on the way back up.

// The share of the light that is spread.
const BLOOM = 0.045;

// A blur of `source`, whose size may be twice or half the target's. `settings.y` is its opacity.
@fragment
fn blur(in: ScreenFragment) -> @location(0) vec4f {
    let step = settings.x / vec2f(textureDimensions(source));
    var sum = 4.0 * light_at(in.at);
    for (var corner = 0u; corner < 4u; corner++) {
        sum += 3.0 * light_at(in.at + step * (vec2f(vec2u(corner & 1u, corner >> 1u)) * 2.0 - 1.0));
    }
    return vec4f(sum / 16.0, settings.y);
}

// What light is scaled by when it is written to a floating-point target.
const LINEAR_SCALE = 0.7;

// Compresses exposed light to fit a screen.
fn tone_curve(x: vec3f) -> vec3f {
    return x * (0.92 * x + 0.3) / (x * (0.9 * x + 0.66) + 0.42);
}

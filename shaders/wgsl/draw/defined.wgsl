// Functions that have a value everywhere. GLSL.std.450 leaves `Log2` undefined at 0 and below, and `Atan2` at the origin.

// Where a vertex goes so that its triangle is not drawn. At (0, 0, 0, 0), which is inside the clip volume, the
// perspective divide is undefined.
const OFF_SCREEN = vec4f(2.0, 2.0, 2.0, 1.0);

fn log2_of(x: f32) -> f32 {
    return log2(max(x, 1e-30));
}

fn angle_of(y: f32, x: f32) -> f32 {
    return atan2(y, select(x, 1.0, x == 0.0 && y == 0.0));
}

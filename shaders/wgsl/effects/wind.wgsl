// The wind in grass and trees. See `render/effects/wind.rs`.

// How far the wind moves the point `local` of a plant that stands at `offset`, in units of the plant's
// size. Gusts run over the land, each plant swings in its own time, and leaves flutter.
fn blown(offset: vec3f, up: vec3f, local: vec3f, leafiness: f32, random: f32) -> vec3f {
    let downwind = scene.gust.xyz * scene.gust_length;
    let gust = 0.6 + 0.4 * wave(dot(offset, scene.gust.xyz) + scene.gust.w);
    let swing = wave(scene.swing_phase + random * 7.0);
    let flutter = wave(4.0 * scene.swing_phase + dot(local, vec3f(9.0, 5.0, 7.0)) + random);
    let bend = (downwind - up * dot(downwind, up)) * (0.5 + 0.5 * swing) * local.y * abs(local.y);
    return (bend + (up + downwind) * 0.12 * flutter * leafiness * saturate(local.y)) * gust * scene.wind;
}

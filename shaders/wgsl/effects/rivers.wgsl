// The rivers and lakes of eroded land, which are read from its tiles and shaded as the sea is.

// They are this many times as murky as the sea.
const INLAND_MURK = 5.0;
// How a river that is narrower than a texel is drawn: how deep, and how much stronger than its true
// share, since a thin dark line is easier to see than a blur of the same darkness.
const STREAM_DEPTH = 3.0;
const STREAM_EMPHASIS = 2.0;

// `hit`, with any river or lake that lies over it. `buried` is how far it is below the original
// ground.
fn with_inland_water(hit: RayHit, land: Land, buried: f32) -> RayHit {
    if !has(ERODED) || !has(WATER) || has(UNDER_WATER) || hit.depth > 0.0 {
        return hit;
    }
    let depth = select(0.0, land.height + land.depth - hit.up_height.w, land.depth > 0.0);
    let eye_above = -dot(hit.direction, hit.up_height.xyz) * hit.distance;
    // A cave under a river is dry, but a pit in its bed is not.
    if buried > scene.voxel_size && eye_above < depth {
        return hit;
    }
    var wet = hit;
    // From afar a river is a few texels wide, and would be all shallows.
    wet.murk = INLAND_MURK * (1.0 + hit.distance / (1500.0 * scene.voxel_size));
    if depth > 0.0 {
        wet.depth = depth;
        wet.distance *= 1.0 - saturate(depth / max(eye_above, 1e-3)) * 0.98;
        wet.up_height.w += depth;
    } else if land.streams > 0.002 {
        wet.depth = STREAM_DEPTH;
        wet.share = saturate(STREAM_EMPHASIS * land.streams);
    }
    return wet;
}

// The map that each chunk of eroded land has: see `LandMap` in the engine. It gives the rivers, the
// lakes and the moisture, and relief that is finer than the mesh.

// The entries of `page` that the map's header takes.
const LAND_HEADER = 8u;

struct Land {
    // The height of the untouched ground, and the depth of the water over it. That is negative on
    // dry land.
    height: f32,
    depth: f32,
    moisture: f32,
    // The share that is covered by rivers too narrow to show.
    streams: f32,
    normal: vec3f,
    // 1 if there is a map, and otherwise 0.
    known: f32,
}

fn land_plane(map: u32, number: u32) -> vec4f {
    return bitcast<vec4f>(vec4u(page[map + 2u * number], page[map + 2u * number + 1u]));
}

// The homogeneous coordinates in the chunk's map of a vertex at `position` voxels from the anchor.
fn land_coordinates(chunk: u32, position: vec3f) -> vec3f {
    let map = chunks[chunk].land_map;
    if !has(LAND) || map == 0u {
        return vec3f(0.0, 0.0, 1.0);
    }
    let cells = vec4f((position - vec3f(chunks[chunk].origin)) / f32(1u << chunks[chunk].level), 1.0);
    return cells * mat3x4f(land_plane(map, 0u), land_plane(map, 1u), land_plane(map, 2u));
}

// The height and the depth, and then the slopes, the moisture and the streams.
struct LandTexel {
    levels: vec2f,
    others: vec4f,
}

fn add_land_texel(sum: LandTexel, index: u32, weight: f32) -> LandTexel {
    let bits = page[index];
    let slope = unpack4x8snorm(bits.y).xy * (127.0 / 64.0);
    let wetness = unpack4x8unorm(bits.y).zw;
    return LandTexel(
        sum.levels + weight * vec2f(f32(bits.x & 0xFFFFu), unpack2x16float(bits.x).y),
        sum.others + weight * vec4f(slope * abs(slope), wetness.x, wetness.y * wetness.y),
    );
}

// Adds the bilinear mean of the texels round `at`, in the picture that starts at `first`.
fn add_land_sample(sum: LandTexel, first: u32, size: vec2u, at: vec2f, weight: f32) -> LandTexel {
    let inside = clamp(at, vec2f(0.0), vec2f(size) - 1.001);
    let index = first + u32(inside.y) * size.x + u32(inside.x);
    let far = fract(inside);
    let near = 1.0 - far;
    var more = add_land_texel(sum, index, weight * near.x * near.y);
    more = add_land_texel(more, index + 1u, weight * far.x * near.y);
    more = add_land_texel(more, index + size.x, weight * near.x * far.y);
    return add_land_texel(more, index + size.x + 1u, weight * far.x * far.y);
}

// The land at these `coordinates` of a `map`, blended with the parent level's by the morph `weight`.
fn land_at(map: u32, coordinates: vec3f, weight: f32, up: vec3f) -> Land {
    if !has(LAND) || map == 0u {
        return Land(0.0, -1000.0, 0.6, 0.0, up, 0.0);
    }
    let size = page[map + 6u];
    let at = coordinates.xy / max(coordinates.z, 0.1);
    let first = map + LAND_HEADER;
    var sum = add_land_sample(LandTexel(), first, size, at, 1.0 - weight);
    sum = add_land_sample(sum, first + size.x * size.y, size / 2u + 1u, at / 2.0, weight);

    let heights = bitcast<vec2f>(page[map + 7u]);
    let along = land_plane(map, 0u).xyz;
    let first_axis = normalize(along - up * dot(along, up));
    let slope = first_axis * sum.others.x + cross(up, first_axis) * sum.others.y;
    return Land(
        heights.x + sum.levels.x * heights.y,
        sum.levels.y,
        sum.others.z,
        sum.others.w,
        normalize(up - slope),
        1.0,
    );
}

// How far the map may stand in for a surface at `height`, in a chunk whose level and morph weight
// add up to `level`. An edit may have moved the ground.
fn land_trust(land: Land, height: f32, level: f32) -> f32 {
    let cells = abs(height - land.height) / (scene.voxel_size * exp2(level));
    return land.known * (1.0 - smoothstep(1.5, 3.0, cells));
}

// `hit`, with any river or lake that lies over it. `buried` is how far it is below the original
// ground.
fn with_inland_water(hit: RayHit, land: Land, buried: f32) -> RayHit {
    if !has(LAND) || !has(WATER) || hit.depth > 0.0 || eye_is_under_water() {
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

// Rivers and lakes are this many times as murky as the sea.
const INLAND_MURK = 5.0;
// How a river that is narrower than a texel is drawn: how deep, and how much stronger than its true
// share, since a thin dark line is easier to see than a blur of the same darkness.
const STREAM_DEPTH = 3.0;
const STREAM_EMPHASIS = 2.0;

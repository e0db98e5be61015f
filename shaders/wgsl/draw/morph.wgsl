// Morphs a vertex between its own place and its parent's.
//
// A vertex that two chunks share must come out with the same bits from both, or pinholes sparkle
// along their border. So cells are subtracted as integers, every product is exact, and weight 1
// picks the parent instead of mixing towards it.

// A vertex's position and shading in one level, from two attributes: four u16 at offset 0, and one
// u32 at offset 8. A whole vertex is its own placement and then its parent's, 24 bytes in all.
struct Placement {
    position: vec4u,
    shading: u32,
}

struct Morphed {
    // In voxels from the anchor.
    position: vec3f,
    normal: vec3f,
    // The share of the sky that is hidden from it.
    occlusion: f32,
}

const FRACTION_BITS = 10u;

fn cell_of(placement: Placement) -> vec3u {
    return placement.position.xyz >> vec3u(FRACTION_BITS);
}

fn fraction_of(placement: Placement) -> vec3f {
    return vec3f(placement.position.xyz & vec3u((1u << FRACTION_BITS) - 1u))
        / f32(1u << FRACTION_BITS);
}

// Which of a chunk's 27 weights applies: by whether each coordinate is 0, 32 or between.
fn weight_class(cell: vec3u) -> u32 {
    return dot(vec3u(cell > vec3u(0u)) + vec3u(cell == vec3u(32u)), vec3u(1u, 3u, 9u));
}

// Unpacks a placement. Its normal is octahedral, in 12 bits each way.
fn place(placement: Placement, origin: vec3i, level: u32) -> Morphed {
    let corner = origin + ((vec3i(cell_of(placement)) - 1) << vec3u(level));
    let position = vec3f(corner) + fraction_of(placement) * f32(1u << level);

    let octahedral =
        vec2f(bitcast<vec2i>(vec2u(placement.shading) << vec2u(20u, 8u)) >> vec2u(20u)) / 2047.0;
    let z = 1.0 - abs(octahedral.x) - abs(octahedral.y);
    let fold = select(vec2f(-1.0), vec2f(1.0), octahedral >= vec2f(0.0)) * min(z, 0.0);
    return Morphed(
        position, normalize(vec3f(octahedral + fold, z)), f32(placement.shading >> 24u) / 255.0,
    );
}

// `origin` is the chunk's first sample, in voxels from an anchor: any whole voxel near the eye.
fn morph(own: Placement, parent: Placement, origin: vec3i, level: u32, weight: f32) -> Morphed {
    let near = place(own, origin, level);
    let far = place(parent, origin, level + 1u);
    let between = near.position + (far.position - near.position) * weight;
    let position = select(between, far.position, weight >= 1.0);
    return Morphed(
        position, mix(near.normal, far.normal, weight), mix(near.occlusion, far.occlusion, weight),
    );
}

fn round_up(q: vec3u, origin: vec3i, level: u32, levels: u32) -> vec3f {
    return vec3f(
        origin + vec3i(((q + (1u << levels) - 1u) >> vec3u(levels)) << vec3u(levels + level)),
    );
}

// The corner `q` of a block quad, in voxels from the anchor. A weight of `k` rounds it up to a
// multiple of `2^k` cells, and a fraction moves it on towards the next such multiple.
fn morph_block(q: vec3u, origin: vec3i, level: u32, weight: f32) -> vec3f {
    let near = round_up(q, origin, level, u32(weight));
    return near + (round_up(q, origin, level, u32(weight) + 1u) - near) * fract(weight);
}

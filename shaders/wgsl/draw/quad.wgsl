// Unpacks the corners of a `BlockQuad`, and morphs them. It needs `morph.wgsl`.

// How far quads reach over their edges, in pixels, to cover the pinholes at T-junctions.
const QUAD_OVERLAP = 0.03;

struct QuadCorner {
    // In blocks from the chunk's first.
    q: vec3u,
    // From 0 to 1 along each side of the quad.
    across: vec2f,
    // From `q` to the middle of the cube behind the quad.
    to_middle: vec3f,
}

fn quad_axis(axis: u32) -> vec3f {
    return vec3f(vec3u(axis % 3u) == vec3u(0u, 1u, 2u));
}

fn quad_normal(quad: vec2u) -> vec3f {
    return quad_axis(quad.x >> 30u) * select(1.0, -1.0, (quad.y >> 30u & 1u) == 1u);
}

// `corner` counts as `BlockQuad::corners` does.
fn quad_corner(quad: vec2u, corner: u32) -> QuadCorner {
    // A quad that faces back swaps its sides.
    var across = vec2f((vec2u(0x6u, 0xCu) >> vec2u(corner)) & vec2u(1u));
    across = select(across, across.yx, (quad.y >> 30u & 1u) == 1u);
    let u = quad_axis((quad.x >> 30u) + 1u);
    let v = quad_axis((quad.x >> 30u) + 2u);
    // A quad with no width is a face of a cube that appears or vanishes: see `BlockQuad::positions`.
    let stored = vec2f((vec2u(quad.x) >> vec2u(18u, 24u)) & vec2u(63u));
    let sides = select(stored, vec2f(2.0 - stored.y), stored.x == 0.0);
    let size = sides * across;
    let q = ((vec3u(quad.x) >> vec3u(0u, 6u, 12u)) & vec3u(63u)) + vec3u(u * size.x + v * size.y);
    let outward = u * (2.0 * across.x - 1.0) + v * (2.0 * across.y - 1.0);
    return QuadCorner(q, across, -0.5 * (outward + quad_normal(quad)) * sides.x);
}

// The corner in voxels from the anchor. `weight` is that of the corner's class, and `middle_weight` that of class 13.
fn morph_quad(quad: vec2u, corner: QuadCorner, origin: vec3i, level: u32, weight: f32, middle_weight: f32) -> vec3f {
    let full = morph_block(corner.q, origin, level, weight);
    let middle = vec3f(origin) + (vec3f(corner.q) + corner.to_middle) * f32(1u << level);
    let stored = vec2f((vec2u(quad.x) >> vec2u(18u, 24u)) & vec2u(63u));
    let share = select(1.0, abs(saturate(middle_weight) - stored.y), stored.x == 0.0);
    return select(mix(middle, full, share), full, share == 1.0);
}

// What to add to a morphed `corner`, given the corners `before` and `after` it and the `eye`, all in voxels. `pixel_angle` is
// the radians across a pixel.
//
// It moves along the quad's sides as they now lie. On a chunk's border they need not follow the axes, and a corner that
// left the quad's plane would open a gap.
fn quad_overlap(corner: vec3f, before: vec3f, after: vec3f, eye: vec3f, pixel_angle: f32) -> vec3f {
    let offset = corner - eye;
    let distance = max(length(offset), 1e-6);
    // A side that has collapsed has no direction.
    let least = 1e-5 * distance;
    let lengths = vec2f(length(corner - before), length(corner - after));
    let scales = select(vec2f(0.0), 1.0 / max(lengths, vec2f(least)), lengths > vec2f(least));
    let u = (corner - before) * scales.x;
    let v = (corner - after) * scales.y;
    // A quad seen at a slant must reach farther to cover the same share of a pixel.
    let slant = select(1.0, max(abs(dot(offset, cross(u, v))) / distance, 0.03), all(scales > vec2f(0.0)));
    return (u + v) * (QUAD_OVERLAP * pixel_angle * distance / slant);
}

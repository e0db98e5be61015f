// A chunk's detail tile: the ground's height, slope, water, paint and woods, finer than the mesh.
// `terrain/tiles/packing.rs` has its layout.

// Every this many texels is a node, which has the woods.
const NODE_STEP = 4.0;

// `TileHeader` in the engine, as attributes of the chunk's instance. They are quicker to read than a
// storage buffer is.
struct TileHeader {
    @location(4) own_u: vec4f,
    @location(5) own_v: vec4f,
    @location(6) own_divisor: vec4f,
    @location(7) parent_u: vec4f,
    @location(8) parent_v: vec4f,
    @location(9) parent_divisor: vec4f,
    @location(10) pictures: vec4u,
    @location(11) woods: vec4u,
    @location(12) heights: vec4f,
    @location(13) axis: vec4f,
}

// What a vertex passes on so that its pixels can read the tile. Each pair is for the chunk's own
// picture and then its parent's.
struct OnTile {
    // Homogeneous coordinates in texels. `w` is the morph weight, and then the level plus that.
    own: vec4f,
    parent: vec4f,
    // The first word and the size, twice. All are 0 if there is no tile.
    pictures: vec4u,
    // The lowest height and the step, twice.
    heights: vec4f,
    // The slopes are along this direction, and across it.
    axis: vec3f,
}

struct Land {
    // The height of the ground, and the depth of the water over it. That is negative on dry land.
    height: f32,
    depth: f32,
    moisture: f32,
    // The share that is covered by rivers too narrow to show.
    streams: f32,
    normal: vec3f,
    // 1 if the tile tells all this, and otherwise 0.
    known: f32,
    // The appearance of its paint, premultiplied by the share that is painted.
    paint: vec4f,
    painted: f32,
    // How far it lies below the untouched ground.
    dug: f32,
}

fn reads_tiles() -> bool {
    return has(TILES) || has(ERODED);
}

// `cells` is a vertex's place from the chunk's first sample, and `level` is the chunk's.
fn on_tile(header: TileHeader, cells: vec3f, level: u32, weight: f32) -> OnTile {
    var on = OnTile();
    if reads_tiles() {
        let place = vec4f(cells, 1.0);
        on = OnTile(
            place * mat4x4f(header.own_u, header.own_v, header.own_divisor, vec4f()),
            place * mat4x4f(header.parent_u, header.parent_v, header.parent_divisor, vec4f()),
            header.pictures,
            header.heights,
            header.axis.xyz,
        );
    }
    on.own.w = min(weight, 1.0);
    on.parent.w = f32(level) + weight;
    return on;
}

fn size_of(packed: u32) -> vec2u {
    return (vec2u(packed) >> vec2u(0u, 12u)) & vec2u(0xFFFu);
}

// The place, in texels, within a picture of this packed `size`.
fn texel_at(coordinates: vec3f, size: u32) -> vec2f {
    return max(min(coordinates.xy / max(coordinates.z, 1e-6), vec2f(size_of(size)) - 1.001), vec2f(0.0));
}

// The four texels round a place, as the first one's word and the width of a row, and their weights.
struct Quad {
    first: u32,
    width: u32,
    weights: vec4f,
}

fn quad_at(first: u32, width: u32, at: vec2f, weight: f32) -> Quad {
    let far = fract(at);
    let near = 1.0 - far;
    let weights = vec4f(near.x, far.x, near.x, far.x) * vec4f(near.yy, far.yy) * weight;
    return Quad(first + u32(at.y) * width + u32(at.x), width, weights);
}

// The quad's words in the layer that starts `layer` words after the picture's first.
fn quad_words(quad: Quad, layer: u32) -> vec4u {
    let at = quad.first + layer;
    return vec4u(page[at], page[at + 1u], page[at + quad.width], page[at + quad.width + 1u]);
}

fn mean_bytes(words: vec4u, weights: vec4f) -> vec4f {
    return mat4x4f(
        unpack4x8unorm(words.x), unpack4x8unorm(words.y), unpack4x8unorm(words.z), unpack4x8unorm(words.w),
    ) * weights;
}

fn mean_half(words: vec4u, weights: vec4f) -> f32 {
    let halves = vec4f(
        unpack2x16float(words.x).x, unpack2x16float(words.y).x,
        unpack2x16float(words.z).x, unpack2x16float(words.w).x,
    );
    return dot(halves, weights);
}

// The mean square, with its sign, of the signed byte that starts at bit `shift`, in 64ths.
fn mean_slope(words: vec4u, shift: u32, weights: vec4f) -> f32 {
    let roots = vec4f(bitcast<vec4i>(words << vec4u(24u - shift)) >> vec4u(24u));
    return dot(roots * abs(roots), weights) / 4096.0;
}

// Adds one picture's share to `land`, whose `normal` holds the two slopes meanwhile.
fn add_picture(land: ptr<function, Land>, coordinates: vec3f, picture: vec2u, heights: vec2f, weight: f32) {
    let size = size_of(picture.y);
    let quad = quad_at(picture.x, size.x, texel_at(coordinates, picture.y), weight);
    let area = size.x * size.y;

    let relief = quad_words(quad, 0u);
    (*land).height += heights.x * weight + heights.y * dot(vec4f(relief & vec4u(0xFFFFu)), quad.weights);
    (*land).normal += vec3f(mean_slope(relief, 16u, quad.weights), mean_slope(relief, 24u, quad.weights), 0.0);
    if has(ERODED) {
        let water = quad_words(quad, area);
        let streams = vec4f(water >> vec4u(24u)) / 255.0;
        (*land).depth += mean_half(water, quad.weights);
        (*land).moisture += mean_bytes(water, quad.weights).z;
        (*land).streams += dot(streams * streams, quad.weights);
    }
    if has(EDITED_TILES) && (picture.y >> 24u) != 0u {
        let first = select(area, 2u * area, has(ERODED));
        let paint = mean_bytes(quad_words(quad, first), quad.weights);
        let marks = quad_words(quad, first + area);
        let shares = mean_bytes(marks, quad.weights).zw;
        (*land).paint += vec4f(paint.rgb * paint.rgb / max(shares.x, 1e-4), paint.a);
        (*land).painted += shares.x;
        (*land).known -= shares.y;
        (*land).dug += mean_half(marks, quad.weights);
    }
}

// The land at a pixel, blended between the two pictures as the mesh is between its two levels.
fn land_at(on: OnTile, up: vec3f) -> Land {
    var land = Land();
    let has_tile = reads_tiles() && on.pictures.x != 0u;
    land.normal = select(up, vec3f(0.0), has_tile);
    if has_tile {
        land.known = 1.0;
        add_picture(&land, on.own.xyz, on.pictures.xy, on.heights.xy, 1.0 - on.own.w);
        add_picture(&land, on.parent.xyz, on.pictures.zw, on.heights.zw, on.own.w);
        let along = normalize(on.axis - up * dot(on.axis, up));
        land.normal = normalize(up - along * land.normal.x - cross(up, along) * land.normal.y);
    }
    if !has_tile || !has(ERODED) {
        land.depth = -1000.0;
        land.moisture = 0.6;
    }
    return land;
}

// `on`, moved to where the ray to `offset` meets the true ground, which lies above or below the mesh at
// `up_height`. It moves by at most a quarter of a cell, so it stays inside the picture's margin.
fn with_parallax(on: OnTile, offset: vec3f, up_height: vec4f) -> OnTile {
    if !has(PARALLAX) {
        return on;
    }
    let up = up_height.xyz;
    let ray = normalize(offset);
    let gap = up_height.w - land_at(on, up).height;
    let limit = 0.25 * scene.voxel_size * exp2(on.parent.w);
    let run = clamp(gap / max(-dot(ray, up), 0.25), -limit, limit);
    // The steps to the next pixels turn a level distance into texels. That fails on a wall.
    let steps = mat2x3f(dpdx(offset), dpdy(offset));
    let area = cross(steps[0], steps[1]);
    let level_area = dot(area, up);
    let is_sound = level_area * level_area > 0.01 * dot(area, area) && on.pictures.x != 0u;
    let pixels = vec2f(dot(cross(ray, steps[1]), up), dot(cross(steps[0], ray), up))
        * select(0.0, run / level_area, is_sound);
    var moved = on;
    moved.own += vec4f(mat2x3f(dpdx(on.own.xyz), dpdy(on.own.xyz)) * pixels, 0.0);
    moved.parent += vec4f(mat2x3f(dpdx(on.parent.xyz), dpdy(on.parent.xyz)) * pixels, 0.0);
    return moved;
}

// How far the tile may stand in for a mesh at `height`. It shows only the topmost floor, and near
// the eye the mesh is as fine as it is.
fn land_trust(land: Land, on: OnTile, height: f32) -> f32 {
    if !has(TILES) {
        return 0.0;
    }
    let level = on.parent.w;
    let cells = abs(height - land.height) / (scene.voxel_size * exp2(level));
    return land.known * (1.0 - smoothstep(1.5, 3.0, cells)) * saturate(2.0 * level - 4.0);
}

// `woods` is a pair from `TileHeader`, and `size` is the picture's.
fn woods_in_picture(woods: vec2u, size: u32, coordinates: vec3f, weight: f32) -> vec4f {
    let offset = vec2f((woods.yy >> vec2u(12u, 16u)) & vec2u(15u));
    let at = (texel_at(coordinates, size) + offset) / NODE_STEP;
    let quad = quad_at(woods.x, woods.y & 0xFFFu, at, weight);
    return mean_bytes(quad_words(quad, 0u), quad.weights);
}

// The share of each wood's trees that its patches keep. `woods` is that of `TileHeader`.
fn woods_at(woods: vec4u, on: OnTile) -> vec4f {
    if !has(CANOPY) || on.pictures.x == 0u {
        return scene.wood_means;
    }
    let shares = woods_in_picture(woods.xy, on.pictures.y, on.own.xyz, 1.0 - on.own.w)
        + woods_in_picture(woods.zw, on.pictures.w, on.parent.xyz, on.own.w);
    // The finest chunks have no tiles.
    return mix(scene.wood_means, shares, saturate(2.0 * on.parent.w - 4.0));
}

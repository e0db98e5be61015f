// The debug views, for both styles. Each has a fragment entry point with the name of its `View`.

const RING_COLOR = vec4f(1.0, 0.25, 0.0, 1.0);

struct DebugFragment {
    @builtin(position) @invariant clip: vec4f,
    @location(0) @interpolate(perspective, centroid) normal: vec3f,
    // In cells from the chunk's first sample.
    @location(1) cell: vec3f,
    @location(2) @interpolate(perspective, centroid) weight: f32,
    @location(3) @interpolate(flat) chunk: u32,
}

// `position` is in voxels from the anchor.
fn debug_fragment(
    clip: vec4f, position: vec3f, normal: vec3f, weight: f32, chunk: u32,
) -> DebugFragment {
    return DebugFragment(clip + ring_lift(position, chunk), normal, cells_in(chunk, position), weight, chunk);
}

fn is_ring(chunk: u32) -> bool {
    return (chunks[chunk].flags & 0x40u) != 0u;
}

// What lifts a vertex of a ring out of the ground, in clip space.
fn ring_lift(position: vec3f, chunk: u32) -> vec4f {
    let up = up_and_height(position * scene.voxel_size - scene.eye).xyz;
    let voxels = select(0.0, scene.ring_lift * f32(1u << chunks[chunk].level), is_ring(chunk));
    return scene.clip_from_voxels * vec4f(up * voxels, 0.0);
}

fn level_tint(level: f32) -> vec3f {
    let hue = level * 0.3 + vec3f(0.0, 0.667, 0.333);
    return 0.42 + 0.36 * cos(hue * radians(360.0));
}

// Lights `color` from a direction that follows the camera, so that the night side shows too.
fn debug_lit(color: vec3f, in: DebugFragment) -> vec4f {
    let light =
        normalize(scene.eye_up + 0.6 * cross(scene.forward, scene.eye_up) - 0.4 * scene.forward);
    return vec4f(color * (0.25 + 0.85 * max(dot(normalize(in.normal), light), 0.0)), 1.0);
}

fn tint_of(in: DebugFragment) -> vec3f {
    let level = f32(chunks[in.chunk].level) + in.weight;
    return mix(level_tint(floor(level)), level_tint(floor(level) + 1.0), fract(level));
}

@fragment
fn lod(in: DebugFragment) -> @location(0) vec4f {
    return debug_lit(tint_of(in), in);
}

@fragment
fn wireframe(in: DebugFragment) -> @location(0) vec4f {
    return debug_lit(0.25 + 0.6 * tint_of(in), in);
}

// The lines that are drawn over `wireframe`.
@fragment
fn wires(in: DebugFragment) -> @location(0) vec4f {
    return vec4f(0.12 * tint_of(in), 1.0);
}

// Whether a pixel is within `widths.x` pixels of where its chunk's box cuts the ground, and within `widths.y` of
// where its shell ends.
fn is_on_border(in: DebugFragment, widths: vec2f) -> vec2<bool> {
    // The pixels to the nearest face of the chunk's box. A mesh may stop two cells short of its
    // high faces, so those are taken to be at 30 and not 32.
    let pixels = min(abs(in.cell), abs(in.cell - 30.0)) / max(fwidth(in.cell), vec3f(1e-6));
    let side = vec3u(0u, 1u, 2u) + 3u * vec3u(in.cell > vec3f(16.0));
    let ends_shell = ((vec3u(chunks[in.chunk].flags) >> side) & vec3u(1u)) == vec3u(1u);
    // Flat ground can lie in the plane of a face. It does not cut that face, so gets no line.
    let is_cut = fwidth(in.cell) > vec3f(1e-3 * length(fwidth(in.cell)));
    return vec2(
        any(is_cut & (side < vec3u(3u)) & (pixels < vec3f(widths.x))),
        any(is_cut & ends_shell & (pixels < vec3f(widths.y))),
    );
}

// Thin dark lines where a chunk's box cuts the ground, and thick white ones where a shell ends.
@fragment
fn boundaries(in: DebugFragment) -> @location(0) vec4f {
    let is_on = is_on_border(in, vec2f(0.8, 2.5));
    let ground = debug_lit(level_tint(f32(chunks[in.chunk].level)), in);
    return select(select(ground, vec4f(0.0, 0.0, 0.0, 1.0), is_on.x), vec4f(1.0), is_on.y);
}

// A ring has quads only where they are needed, so a line shows its whole course.
@fragment
fn rings(in: DebugFragment) -> @location(0) vec4f {
    let ground = debug_lit(vec3f(select(0.3, 0.12, chunks[in.chunk].level % 2u == 1u)), in);
    let lined = select(ground, vec4f(0.05, 0.45, 1.0, 1.0), is_on_border(in, vec2f(0.0, 2.0)).y);
    return select(lined, RING_COLOR, is_ring(in.chunk));
}

// The lines that are drawn round ring quads, which show them even when they are seen edge on.
@fragment
fn ring_wires(in: DebugFragment) -> @location(0) vec4f {
    return RING_COLOR;
}

// Blue at weight 0, where a vertex is in its own position, and yellow at 1, in its parent's.
@fragment
fn weights(in: DebugFragment) -> @location(0) vec4f {
    return debug_lit(mix(vec3f(0.03, 0.12, 0.7), vec3f(1.0, 0.75, 0.05), saturate(in.weight)), in);
}

// Each style has its own entry point for this view, because it shows the normals of the tiles.
fn normal_color(normal: vec3f) -> vec4f {
    return vec4f(pow(normal * 0.5 + 0.5001, vec3f(2.2)), 1.0);
}

@fragment
fn cracks(in: DebugFragment) -> @location(0) vec4f {
    return vec4f(1.0);
}

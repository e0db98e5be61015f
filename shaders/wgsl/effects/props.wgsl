// Rocks, grass and trees. Each draw is of one shape, and each instance is a prop. A far one is an
// impostor: one square, with a picture of the shape. See `render/effects/props`.

struct Prop {
    // In metres from the eye.
    offset: vec3f,
    size: f32,
    color: vec3f,
    seed: u32,
    // How far it has faded in, from 0 to 1.
    fade: f32,
    // The layer of its impostor, and the radius of that in units of its size.
    impostor: u32,
    radius: f32,
    // How far the wind bends it, against a tree, and 1 if its shape and colour may be varied.
    sway: f32,
    stretch: f32,
    // The `CellLight` at its foot.
    light: u32,
}

// See `import/art/mesh.rs`. A picture is a layer of `prop_pictures`.
struct PropVertex {
    position: vec3f,
    occlusion: f32,
    normal: vec3f,
    leafiness: f32,
    color: vec3f,
    tint: f32,
    uv: vec2f,
    picture: i32,
    keeps_normal: f32,
}

@group(0) @binding(3) var<storage, read> props: array<Prop>;
@group(0) @binding(4) var<storage, read> prop_vertices: array<PropVertex>;
// Colours are stored as their square roots.
@group(0) @binding(12) var prop_pictures: texture_2d_array<f32>;

// An impostor has views from so many headings and elevations, in its upper half. The lower half has
// their normals and occlusion.
const VIEWS = vec2f(8.0, 4.0);
const HIGHEST_VIEW = 1.45;

// Light and air change little over a prop, so they are found at its vertices.
struct PropFragment {
    @builtin(position) clip: vec4f,
    // Where its shadow is looked up, and its occlusion.
    @location(0) offset_and_occlusion: vec4f,
    // For an impostor, the direction of its X axis.
    @location(1) @interpolate(perspective, centroid) normal: vec3f,
    @location(2) @interpolate(perspective, centroid) color: vec3f,
    // For an impostor, `zw` says which view it is seen from.
    @location(3) uv: vec4f,
    @location(4) @interpolate(perspective, centroid) sun: vec3f,
    @location(5) @interpolate(perspective, centroid) sky: vec3f,
    @location(6) @interpolate(perspective, centroid) transmittance: vec3f,
    @location(7) @interpolate(perspective, centroid) inscatter: vec3f,
    // Its fade, its leafiness, and whether it keeps its normal.
    @location(8) @interpolate(flat) traits: vec3f,
    @location(9) @interpolate(flat) up_and_picture: vec4f,
    @location(10) @interpolate(flat) lamps_and_sky: vec4f,
}

fn prop_random(prop: Prop) -> vec4f {
    return vec4f((prop.seed * vec4u(1u, 17u, 131u, 977u)) & vec4u(0xFFFFu)) / 65536.0;
}

// `PlacedProp::axes` in the engine is the same, so that colliders match what is drawn.
fn prop_axes(prop: Prop) -> mat3x3f {
    let up = up_and_height(prop.offset).xyz;
    let turn = prop_random(prop).z * 2.0 * PI;
    let side = normalize(cross(up, vec3f(0.48, 0.6, 0.64)));
    let across = side * cos(turn) + cross(up, side) * sin(turn);
    return mat3x3f(across, up, cross(across, up));
}

fn prop_scale(prop: Prop) -> vec3f {
    let random = prop_random(prop);
    return prop.size * (1.0 + prop.stretch * vec3f(0.4 * random.y - 0.2, 0.0, 0.3 * random.w - 0.15));
}

fn prop_shade(prop: Prop) -> vec3f {
    let random = prop_random(prop) - 0.5;
    return 1.0 + prop.stretch * (0.5 * random.w + vec3f(0.5 * sign(prop.sway) * random.y, 0.0, 0.0));
}

// A vertex before it is lit.
fn shape_corner(index: u32, prop: Prop) -> PropFragment {
    let corner = prop_vertices[index];
    let axes = prop_axes(prop);
    let moved = blown(prop.offset, axes[1], corner.position, corner.leafiness, prop_random(prop).x);
    let offset = prop.offset + axes * (corner.position * prop_scale(prop)) + moved * prop.sway * prop.size;
    var out = PropFragment();
    out.offset_and_occlusion = vec4f(offset, corner.occlusion);
    out.normal = axes * corner.normal;
    out.color = corner.color * mix(vec3f(1.0), prop.color, corner.tint) * prop_shade(prop);
    out.uv = vec4f(corner.uv, 0.0, 0.0);
    out.traits = vec3f(prop.fade, corner.leafiness, corner.keeps_normal);
    out.up_and_picture = vec4f(axes[1], f32(corner.picture));
    return out;
}

// A corner of an impostor that faces the direction `towards`, before it is lit.
fn impostor_corner(index: u32, prop: Prop, towards: vec3f) -> PropFragment {
    let axes = prop_axes(prop);
    let seen = normalize(towards * axes / prop_scale(prop) + vec3f(1e-6, 0.0, 0.0));
    let right = normalize(vec3f(seen.z, 0.0, -seen.x));
    let uv = vec2f(vec2u(index & 1u, index >> 1u));
    let local = vec3f(0.0, 0.5, 0.0)
        + (right * (2.0 * uv.x - 1.0) + cross(seen, right) * (1.0 - 2.0 * uv.y)) * prop.radius;
    let moved = blown(prop.offset, axes[1], local, 0.0, prop_random(prop).x);
    let view = vec2f(angle_of(seen.x, seen.z) / (2.0 * PI) + 1.0, asin(saturate(seen.y)) / HIGHEST_VIEW);
    var out = PropFragment();
    out.offset_and_occlusion =
        vec4f(prop.offset + axes * (local * prop_scale(prop)) + moved * prop.sway * prop.size, 0.0);
    out.normal = axes[0];
    out.color = prop_shade(prop);
    out.uv = vec4f(uv, view * (VIEWS - vec2f(0.0, 1.0)));
    out.traits = vec3f(prop.fade, sign(prop.sway), 1.0);
    out.up_and_picture = vec4f(axes[1], f32(prop.impostor));
    return out;
}

fn for_camera(corner: PropFragment, prop: Prop) -> PropFragment {
    let offset = corner.offset_and_occlusion.xyz;
    let up_height = up_and_height(offset);
    if has(SIDE_LISTS) {
        enclosure = enclosed(channels_of(prop.light), up_height.xyz, up_height.xyz);
    }
    let hit = dry_hit(normalize(offset), length(offset), up_height, daylight(up_height));
    let under = under_clouds(offset, up_height);
    var veil = veil_before(hit);
    if has(UNDER_WATER) {
        let glow = under_sea(vec3f(0.0), hit);
        veil = Scattering(under_sea(vec3f(1.0), hit) - glow, glow);
    }
    var out = corner;
    out.clip = clip_of((offset + scene.eye) / scene.voxel_size);
    out.sun = hit.light.sun * under * enclosure.sun;
    out.sky = sky_under_clouds(hit, under);
    out.transmittance = veil.transmittance;
    out.inscatter = veil.inscatter * daylight_between();
    out.lamps_and_sky = vec4f(enclosure.lamps, enclosure.sky);
    return out;
}

fn for_shadow(corner: PropFragment) -> PropFragment {
    var out = corner;
    out.clip = shadow_clip(corner.offset_and_occlusion.xyz);
    return out;
}

@vertex
fn vertex(@builtin(vertex_index) index: u32, @builtin(instance_index) prop: u32) -> PropFragment {
    return for_camera(shape_corner(index, props[prop]), props[prop]);
}

@vertex
fn shadow(@builtin(vertex_index) index: u32, @builtin(instance_index) prop: u32) -> PropFragment {
    return for_shadow(shape_corner(index, props[prop]));
}

@vertex
fn impostor(@builtin(vertex_index) index: u32, @builtin(instance_index) instance: u32) -> PropFragment {
    let prop = props[instance];
    var out = for_camera(impostor_corner(index, prop, -normalize(prop.offset)), prop);
    // Its shadow is cast by another square, which cuts this one.
    out.offset_and_occlusion += vec4f(scene.sun * 0.5 * prop.radius * prop.size, 0.0);
    return out;
}

@vertex
fn impostor_shadow(@builtin(vertex_index) index: u32, @builtin(instance_index) prop: u32) -> PropFragment {
    return for_shadow(impostor_corner(index, props[prop], scene.sun));
}

// Interleaved gradient noise, from 0 to 1. See "Next Generation Post Processing in Call of Duty:
// Advanced Warfare" (Jimenez, 2014).
fn dither(pixel: vec2f) -> f32 {
    return fract(52.9829189 * fract(dot(pixel, vec2f(0.06711056, 0.00583715))));
}

// The share of the pixel that a surface with this `alpha` covers. With one sample, it covers that share
// of pixels, and the others are discarded.
fn coverage(in: PropFragment, alpha: f32) -> f32 {
    let share = in.traits.x * smoothstep(0.25, 0.55, alpha);
    let noise = dither(in.clip.xy);
    if share <= select(noise, 0.0, has(COVERS_BY_ALPHA)) {
        discard;
    }
    return share + (noise - 0.5) * min(0.24, 1.0 - share);
}

fn shape_texel(in: PropFragment) -> vec4f {
    let picture = in.up_and_picture.w;
    let texel = textureSample(prop_pictures, repeat_sampler, in.uv.xy, u32(max(picture, 0.0)));
    return select(texel, vec4f(1.0), picture < 0.0);
}

// The texel of the nearest view, in the upper or the lower `half`. Two views are dithered where they
// are equally near.
fn impostor_texel(in: PropFragment, half: f32) -> vec4f {
    let view = floor(in.uv.zw + 0.35 + 0.3 * dither(in.clip.yx));
    let cell = vec2f(view.x % VIEWS.x, min(view.y, VIEWS.y - 1.0) + half * VIEWS.y);
    let texels = f32(textureDimensions(prop_pictures).x) / VIEWS.x;
    let mipmap = clamp(log2_of(length(fwidth(in.uv.xy)) * texels) - 0.7, 0.0, 4.0);
    let at = (cell + saturate(in.uv.xy)) / VIEWS.x;
    return textureSampleLevel(prop_pictures, clamp_sampler, at, u32(in.up_and_picture.w), mipmap);
}

fn lit_prop(in: PropFragment, color: vec3f, alpha: f32, normal: vec3f, occlusion: f32) -> vec4f {
    if has(SIDE_LISTS) {
        enclosure = Enclosure(in.lamps_and_sky.rgb, in.lamps_and_sky.a, 1.0, false);
    }
    let offset = in.offset_and_occlusion.xyz;
    let up_height = vec4f(in.up_and_picture.xyz, 0.0);
    var hit = dry_hit(normalize(offset), 0.0, up_height, Daylight(in.sun, in.sky));
    hit.sunlit = sunlit(offset, normal);
    // Leaves face every way, and glow when the sun is behind them.
    let through = 0.16 + 0.45 * fifth_power(saturate(dot(hit.direction, scene.sun)));
    let glow = in.traits.y * through * hit.sunlit * openness_of(occlusion) * in.sun * vec3f(1.1, 1.1, 0.5);
    let light = light_on(Surface(offset, normal, normal, occlusion), hit) * (1.0 - 0.15 * in.traits.y) + glow;
    let seen = tone_map(color * in.color * light * in.transmittance + in.inscatter);
    return vec4f(seen, coverage(in, select(alpha, 0.0, is_behind_mirror(up_and_height(offset).w))));
}

@fragment
fn shaded(in: PropFragment, @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
    let texel = shape_texel(in);
    let is_turned = is_front == has(MIRRORED) && in.traits.z == 0.0;
    let normal = normalize(in.normal) * select(1.0, -1.0, is_turned);
    return lit_prop(in, texel.rgb * texel.rgb, texel.a, normal, in.offset_and_occlusion.w);
}

// A shape with no pictures, which has the fine relief of the ground.
@fragment
fn stone(in: PropFragment) -> @location(0) vec4f {
    let normal = normalize(in.normal);
    let fine = detail(in.offset_and_occlusion.xyz, normal, vec3f(0.0));
    let color = vec3f(max(1.0 + 0.7 * fine.shade.x, 0.1));
    return lit_prop(in, color, 1.0, bumped(normal, fine.slope * 0.7), in.offset_and_occlusion.w);
}

@fragment
fn impostor_shaded(in: PropFragment) -> @location(0) vec4f {
    let texel = impostor_texel(in, 0.0);
    let relief = impostor_texel(in, 1.0);
    let up = in.up_and_picture.xyz;
    let normal = mat3x3f(in.normal, up, cross(in.normal, up)) * (relief.xyz * 2.0 - 1.0);
    return lit_prop(in, texel.rgb * texel.rgb, texel.a, normalize(normal + 1e-3 * up), relief.a);
}

@fragment
fn cutout(in: PropFragment) {
    coverage(in, shape_texel(in).a);
}

@fragment
fn impostor_cutout(in: PropFragment) {
    coverage(in, impostor_texel(in, 0.0).a);
}

// A game's own things, and pieces of terrain that have come loose. See `render/effects/objects.rs`.

struct Object {
    rotation: mat3x3f,
    // In metres from the eye.
    offset: vec3f,
    // The `CellLight` round it.
    light: u32,
    // 1 if the sea cannot reach it.
    is_dry: u32,
}

@group(0) @binding(19) var<storage, read> objects: array<Object>;

struct ObjectFragment {
    @builtin(position) clip: vec4f,
    // In metres from the eye.
    @location(0) offset: vec3f,
    @location(1) @interpolate(perspective, centroid) normal: vec3f,
    @location(2) @interpolate(perspective, centroid) appearance: vec4f,
    // The same in the object's own axes, so that patterns move with it. The position is in voxels.
    @location(3) own_position: vec3f,
    @location(4) @interpolate(perspective, centroid) own_normal: vec3f,
    // The object, and the code of the material whose block texture it has, or 0.
    @location(5) @interpolate(flat) object_and_code: vec2u,
}

// Reads an `ObjectVertex`.
fn object_corner(index: u32, object: u32) -> ObjectFragment {
    let at = 6u * index;
    let position = bitcast<vec3f>(vec3u(page[at], page[at + 1u], page[at + 2u]));
    let normal = vec3f(unpack2x16snorm(page[at + 3u]), unpack2x16snorm(page[at + 4u]).x);
    let offset = objects[object].offset + objects[object].rotation * position;
    return ObjectFragment(
        clip_of((offset + scene.eye) / scene.voxel_size),
        offset,
        objects[object].rotation * normal,
        stored_appearance(unpack4x8unorm(page[at + 5u])),
        position / scene.voxel_size,
        normal,
        vec2u(object, page[at + 4u] >> 16u),
    );
}

@vertex
fn vertex(@builtin(vertex_index) index: u32, @builtin(instance_index) object: u32) -> ObjectFragment {
    return object_corner(index, object);
}

@vertex
fn shadow(@builtin(vertex_index) index: u32, @builtin(instance_index) object: u32) -> @builtin(position) vec4f {
    return shadow_clip(object_corner(index, object).offset);
}

// The ground's fine relief at one scale, fixed to the object.
fn grain_of(in: ObjectFragment) -> Detail {
    let at = in.own_position / (4.0 * DETAIL_TILE);
    let planes = normalize(max(abs(in.own_normal) - 0.3, vec3f(1e-4)));
    let mipmap = log2_of(length(fwidth(at)) * DETAIL_TEXELS) - 1.0;
    let x = detail_plane(at.yz, mipmap, planes.x);
    let y = detail_plane(at.zx, mipmap, planes.y);
    let z = detail_plane(at.xy, mipmap, planes.z);
    return Detail(vec3f(y.g + z.r, z.g + x.r, x.g + y.r), x.ba + y.ba + z.ba);
}

@fragment
fn shaded(in: ObjectFragment) -> @location(0) vec4f {
    let object = objects[in.object_and_code.x];
    let up_height = up_and_height(in.offset);
    let normal = normalize(in.normal);
    enclosure = enclosed(channels_of(object.light), normal, up_height.xyz);
    enclosure.is_dry = object.is_dry != 0u;
    let first = hit_towards(in.offset, up_height.w);
    let hit = in_shadow(first, in.offset, normal, under_clouds(in.offset, up_height));

    let code = in.object_and_code.y;
    let glow = saturate(in.appearance.a - 1.0);
    let roughness = select(in.appearance.a * (1.0 - glow), 0.0, code != 0u);
    let grain = grain_of(in);
    let textured = texture_color(max(code, 1u) - 1u, in.own_position, round(in.own_normal), 0.0).rgb;
    let mottled = in.appearance.rgb * max(1.0 + roughness * (0.5 * grain.shade.x + 0.4 * grain.shade.y), 0.1);
    let surface = Surface(in.offset, normal, bumped(normal, object.rotation * grain.slope * 0.7 * roughness), 0.0);
    let radiance = select(mottled, textured, code != 0u) * mix(light_on(surface, hit), vec3f(GLOW), glow);
    let seen = on_screen(radiance, hit, detail_at(hit, normal), veil_before(hit));
    if is_behind_mirror(up_height.w) {
        discard;
    }
    return vec4f(seen, 1.0);
}

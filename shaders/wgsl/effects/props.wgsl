// Rocks, grass and trees. Each draw is of one shape, and each instance is a prop. See
// `render/effects/props.rs`.

struct Prop {
    // In metres from the eye.
    offset: vec3f,
    size: f32,
    color: vec3f,
    // From 0 to 1.
    random: f32,
}

struct ShapeVertex {
    // In units of the prop's size, with Y up.
    position: vec3f,
    occlusion: f32,
    normal: vec3f,
    // 0 for stone, 1 for leaves, and 2 for bark.
    material: f32,
}

@group(0) @binding(3) var<storage, read> props: array<Prop>;
@group(0) @binding(4) var<storage, read> shape_vertices: array<ShapeVertex>;

const BARK = vec3f(0.085, 0.055, 0.035);

struct PropFragment {
    @builtin(position) clip: vec4f,
    @location(0) offset: vec3f,
    @location(1) @interpolate(perspective, centroid) normal: vec3f,
    @location(2) @interpolate(perspective, centroid) occlusion: f32,
    // The colour in `rgb`, and the vertex's `material` in `a`.
    @location(3) @interpolate(flat) color_and_material: vec4f,
}

@vertex
fn vertex(
    @builtin(vertex_index) index: u32, @builtin(instance_index) instance: u32,
) -> PropFragment {
    return prop_vertex(index, instance);
}

@vertex
fn shadow(
    @builtin(vertex_index) index: u32, @builtin(instance_index) instance: u32,
) -> @builtin(position) vec4f {
    return shadow_clip(prop_vertex(index, instance).offset);
}

fn prop_vertex(index: u32, instance: u32) -> PropFragment {
    let prop = props[instance];
    let corner = shape_vertices[index];
    let up = up_and_height(prop.offset).xyz;
    let random = fract(prop.random * vec4f(1.0, 17.0, 131.0, 977.0));
    let side = normalize(cross(up, vec3f(0.48, 0.6, 0.64)));
    let across = side * cos(random.z * 2.0 * PI) + cross(up, side) * sin(random.z * 2.0 * PI);
    let axes = mat3x3f(across, up, cross(across, up));

    let stretch = vec3f(0.8 + 0.5 * random.y, 1.0, 0.85 + 0.3 * random.w);
    let offset = prop.offset + axes * (corner.position * stretch * prop.size);
    let varied = prop.color * (0.75 + 0.5 * random.w)
        * vec3f(1.0 + 0.5 * corner.material * (random.y - 0.5), 1.0, 1.0);
    let clip = scene.clip_from_voxels * vec4f((offset + scene.eye) / scene.voxel_size, 1.0);
    let color_and_material = vec4f(select(varied, BARK, corner.material == 2.0), corner.material);
    return PropFragment(clip, offset, axes * corner.normal, corner.occlusion, color_and_material);
}

@fragment
fn shaded(in: PropFragment) -> @location(0) vec4f {
    let normal = normalize(in.normal);
    let hit = hit_towards(in.offset, up_and_height(in.offset).w);
    let fine = detail_at(hit, normal);
    let surface = Surface(in.offset, normal, bumped(normal, fine.slope * 0.7), in.occlusion);
    let color = in.color_and_material.rgb
        * max(1.0 + 0.7 * select(fine.shade.x, fine.shade.y, in.color_and_material.a == 1.0), 0.1);
    return vec4f(on_screen(color * light_on(surface, hit), hit, fine), 1.0);
}

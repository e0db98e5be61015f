// The stages that draw smooth chunks. Each draw's instance is its chunk.

struct Vertex {
    @location(0) position: vec4u,
    @location(1) normal: vec2f,
    @location(2) parent_position: vec4u,
    @location(3) parent_normal: vec2f,
}

struct Fragment {
    @builtin(position) @invariant clip: vec4f,
    // In metres from the eye.
    @location(0) offset: vec3f,
    @location(1) normal: vec3f,
    @location(2) height: f32,
    // The chunk's level, plus how far it has morphed to the next.
    @location(3) level: f32,
    @location(4) paint: vec4f,
    @location(5) depth: f32,
}

@vertex
fn vertex(in: Vertex, @builtin(instance_index) chunk: u32) -> Fragment {
    let own = Placement(in.position, in.normal);
    let parent = Placement(in.parent_position, in.parent_normal);
    let level = chunks[chunk].level;
    let weight = chunks[chunk].weights[weight_class(cell_of(own))];
    let morphed = morph(own, parent, chunks[chunk].origin, level, weight);

    let offset = morphed.position * scene.voxel_size - scene.eye;
    let place = up_and_height(offset);
    let curvature = scene.eye_curvature / length(scene.eye_up + offset * scene.eye_curvature);
    let cell_size = scene.voxel_size * f32(1u << level);
    let lift = mix(
        sag(own, cell_size, place.xyz, curvature),
        sag(parent, 2.0 * cell_size, place.xyz, curvature),
        weight,
    );

    let clip = scene.clip_from_voxels * vec4f(morphed.position, 1.0);
    let paint = mix(paint_of(own), paint_of(parent), weight);
    let depth = mix(depth_of(own), depth_of(parent), weight);
    return Fragment(clip, offset, morphed.normal, place.w + lift, f32(level) + weight, paint, depth);
}

@fragment
fn shaded(in: Fragment) -> @location(0) vec4f {
    let normal = normalize(in.normal);
    let up = up_and_height(in.offset).xyz;
    let distance = length(in.offset);
    let slope = degrees(acos(clamp(dot(normal, up), -1.0, 1.0)));
    let natural = natural_color(in.height, slope, in.depth, distance);
    let lit = (natural * (1.0 - in.paint.a) + in.paint.rgb) * light(normal, up);
    return vec4f(with_outline(mix(scene.sky, lit, clarity(in.height, distance)), in.offset), 1.0);
}

@fragment
fn lod(in: Fragment) -> @location(0) vec4f {
    return level_color(in.level, normalize(in.normal), in.offset);
}

@fragment
fn cracks(in: Fragment) -> @location(0) vec4f {
    return vec4f(1.0);
}

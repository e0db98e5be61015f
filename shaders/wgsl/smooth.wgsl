// The stages that draw smooth chunks. Each draw's instance is its chunk.

struct Vertex {
    @location(0) position: vec4u,
    @location(1) shading: u32,
    @location(2) parent_position: vec4u,
    @location(3) parent_shading: u32,
}

struct Fragment {
    @builtin(position) @invariant clip: vec4f,
    // In metres from the eye, and then from the datum.
    @location(0) @interpolate(perspective, centroid) offset_and_height: vec4f,
    @location(1) @interpolate(perspective, centroid) normal_and_occlusion: vec4f,
    // The look of its paint, times the share that is painted.
    @location(2) @interpolate(perspective, centroid) paint: vec4f,
    @location(3) @interpolate(perspective, centroid) painted_and_depth: vec2f,
}

fn weight_of(in: Vertex, chunk: u32) -> f32 {
    return chunks[chunk].weights[weight_class(cell_of(Placement(in.position, in.shading)))];
}

fn morphed(in: Vertex, chunk: u32) -> Morphed {
    let own = Placement(in.position, in.shading);
    let parent = Placement(in.parent_position, in.parent_shading);
    return morph(own, parent, chunks[chunk].origin, chunks[chunk].level, weight_of(in, chunk));
}

// How far a planet's curve lifts the true surface above a vertex, which is placed along chords of
// its cell. It is a kilometre in the coarsest cells of Earth.
fn sag(position: vec4u, cell_size: f32, up: vec3f, curvature: f32) -> f32 {
    let t = fraction_of(Placement(position, 0u));
    return 0.5 * cell_size * cell_size * curvature * dot(t * (1.0 - t), 1.0 - up * up);
}

// Looks blend, and never the numbers of materials, between which would lie other materials.
fn paint_of(position: vec4u) -> vec4f {
    let paint = position.w & 0xFFu;
    return select(min(scene.paints[(paint - 1u) & 127u], vec4f(1.0)), vec4f(0.0), paint == 0u);
}

fn painted_and_depth(position: vec4u) -> vec2f {
    return vec2f(f32((position.w & 0xFFu) != 0u), exp2(f32(position.w >> 8u) / 16.0) - 1.0);
}

@vertex
fn vertex(in: Vertex, @builtin(instance_index) chunk: u32) -> Fragment {
    let vertex = morphed(in, chunk);
    let weight = weight_of(in, chunk);
    let offset = vertex.position * scene.voxel_size - scene.eye;
    let place = up_and_height(offset);
    let curvature = scene.eye_curvature / length(scene.eye_up + offset * scene.eye_curvature);
    let cell_size = scene.voxel_size * f32(1u << chunks[chunk].level);
    let lift = mix(
        sag(in.position, cell_size, place.xyz, curvature),
        sag(in.parent_position, 2.0 * cell_size, place.xyz, curvature),
        weight,
    );
    return Fragment(
        scene.clip_from_voxels * vec4f(vertex.position, 1.0),
        vec4f(offset, place.w + lift),
        vec4f(vertex.normal, vertex.occlusion),
        mix(paint_of(in.position), paint_of(in.parent_position), weight),
        mix(painted_and_depth(in.position), painted_and_depth(in.parent_position), weight),
    );
}

@vertex
fn shadow(in: Vertex, @builtin(instance_index) chunk: u32) -> @builtin(position) vec4f {
    return shadow_clip(morphed(in, chunk).position * scene.voxel_size - scene.eye);
}

@vertex
fn inspect(in: Vertex, @builtin(instance_index) chunk: u32) -> Inspected {
    let vertex = morphed(in, chunk);
    return inspected(scene.clip_from_voxels * vec4f(vertex.position, 1.0), vertex.position, vertex.normal, weight_of(in, chunk), chunk);
}

// The look of the last material that fits. Mottling frays the edges between them.
fn natural_look(place: vec4f, normal: vec3f, depth: f32, offset: vec3f, mottling: vec2f) -> vec4f {
    let mapped = mapped_color(offset, place.xyz);
    let slope = degrees(acos(clamp(dot(normal, place.xyz), -1.0, 1.0)));
    let polar = select(0.0, abs(place.y), scene.eye_curvature > 0.0);
    let softness = vec4f(0.25 + 0.06 * abs(place.w) + 1e-5 * length(offset), 4.0, 0.1 + 0.06 * depth, 0.01);
    let here = vec4f(place.w, slope, depth, polar) + softness * mottling.yxyy * vec4f(2.5, 3.5, 2.0, 2.5);
    let sharpness = 0.5 / softness;
    var look = with_mapped_color(scene.natural[0].look, mapped, 1.0);
    for (var i = 1u; i < scene.natural_count; i++) {
        let at = here + vec4f(scene.natural[i].polar_drop * polar * polar, 0.0, 0.0, 0.0);
        let within = saturate(min(at - scene.natural[i].least, scene.natural[i].most - at) * sharpness + 0.5);
        let own = with_mapped_color(scene.natural[i].look, mapped, scene.natural[i].covers_surface);
        look = mix(look, own, smoothstep(0.0, 1.0, within.x * within.y * within.z * within.w));
    }
    return look;
}

@fragment
fn shaded(in: Fragment) -> @location(0) vec4f {
    let offset = in.offset_and_height.xyz;
    let normal = normalize(in.normal_and_occlusion.xyz);
    let place = vec4f(up_and_height(offset).xyz, in.offset_and_height.w);
    let sight = sight_towards(offset, place.w);
    let fine = detail_at(sight, normal);
    let natural = natural_look(place, normal, in.painted_and_depth.y, offset, fine.shade);
    let look = natural * (1.0 - in.painted_and_depth.x) + in.paint;

    // Green ground shifts in hue as well, as grass does where it is dry.
    let greenness = saturate(2.0 * (look.g - look.b) / (look.g + 1e-3) - 0.4);
    let soft = fine.shade.y * (0.85 + vec3f(0.45, 0.0, 0.0) * greenness) * min(0.1 + 2.6 * look.a, 0.5);
    let color = look.rgb * max(1.0 + mix(soft, vec3f(0.6 * fine.shade.x), look.a * look.a), vec3f(0.1));
    let surface = Surface(offset, normal, bumped(normal, fine.slope * (0.08 + 0.62 * look.a)), in.normal_and_occlusion.w);
    return vec4f(with_outline(on_screen(color * light_on(surface, sight), sight, fine), offset), 1.0);
}

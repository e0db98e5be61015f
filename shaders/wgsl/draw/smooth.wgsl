// The stages that draw smooth chunks. A draw's instance index is its index in `chunks`.

struct Vertex {
    @location(0) position: vec4u,
    @location(1) shading: u32,
    @location(2) parent_position: vec4u,
    @location(3) parent_shading: u32,
}

struct Fragment {
    @builtin(position) @invariant clip: vec4f,
    // The offset from the eye and the height above the datum, in metres.
    @location(0) @interpolate(perspective, centroid) offset_and_height: vec4f,
    @location(1) @interpolate(perspective, centroid) normal_and_occlusion: vec4f,
    // The appearance of the paint, premultiplied by the share that is painted.
    @location(2) @interpolate(perspective, centroid) paint: vec4f,
    // That share, and the depth below the original ground.
    @location(3) @interpolate(perspective, centroid) painted_and_depth: vec2f,
    // The coordinates in the chunk's map of eroded land, and the morph weight.
    @location(4) @interpolate(perspective, centroid) on_land: vec4f,
    // Where that map is, and the chunk's level.
    @location(5) @interpolate(flat) map_and_level: vec2u,
}

fn weight_of(in: Vertex, chunk: u32) -> f32 {
    return chunks[chunk].weights[weight_class(cell_of(Placement(in.position, in.shading)))];
}

fn morphed(in: Vertex, chunk: u32) -> Morphed {
    let own = Placement(in.position, in.shading);
    let parent = Placement(in.parent_position, in.parent_shading);
    return morph(own, parent, chunks[chunk].origin, chunks[chunk].level, weight_of(in, chunk));
}

// How far a vertex lies below the true surface. It is placed by linear interpolation within its
// cell, while the planet curves. In the coarsest cells of Earth the gap is a kilometre.
fn sag(position: vec4u, cell_size: f32, up: vec3f, curvature: f32) -> f32 {
    let t = fraction_of(Placement(position, 0u));
    return 0.5 * cell_size * cell_size * curvature * dot(t * (1.0 - t), 1.0 - up * up);
}

// The appearance of a vertex's paint, or zero if it has none. Appearances are interpolated and not
// material numbers, because the numbers between two materials are those of others.
fn paint_of(position: vec4u, chunk: u32, index: u32) -> vec4f {
    let code = material_code(chunk, index, position.w & 0xFFu);
    if code == 0u {
        return vec4f(0.0);
    }
    return min(appearance_of(code - 1u), vec4f(1.0));
}

fn painted_and_depth(position: vec4u) -> vec2f {
    return vec2f(f32((position.w & 0xFFu) != 0u), exp2(f32(position.w >> 8u) / 16.0) - 1.0);
}

@vertex
fn vertex(
    in: Vertex, @builtin(vertex_index) index: u32, @builtin(instance_index) chunk: u32,
) -> Fragment {
    let vertex = morphed(in, chunk);
    let weight = weight_of(in, chunk);
    let offset = vertex.position * scene.voxel_size - scene.eye;
    let up_height = up_and_height(offset);
    let curvature = scene.eye_curvature / length(scene.eye_up + offset * scene.eye_curvature);
    let cell_size = scene.voxel_size * f32(1u << chunks[chunk].level);
    let lift = mix(
        sag(in.position, cell_size, up_height.xyz, curvature),
        sag(in.parent_position, 2.0 * cell_size, up_height.xyz, curvature),
        weight,
    );
    return Fragment(
        scene.clip_from_voxels * vec4f(vertex.position, 1.0),
        vec4f(offset, up_height.w + lift),
        vec4f(vertex.normal, vertex.occlusion),
        mix(
            paint_of(in.position, chunk, 2u * index),
            paint_of(in.parent_position, chunk, 2u * index + 1u),
            weight,
        ),
        mix(painted_and_depth(in.position), painted_and_depth(in.parent_position), weight),
        vec4f(land_coordinates(chunk, vertex.position), weight),
        vec2u(chunks[chunk].land_map, chunks[chunk].level),
    );
}

@vertex
fn shadow(in: Vertex, @builtin(instance_index) chunk: u32) -> @builtin(position) vec4f {
    return shadow_clip(morphed(in, chunk).position * scene.voxel_size - scene.eye);
}

@vertex
fn inspect(in: Vertex, @builtin(instance_index) chunk: u32) -> DebugFragment {
    let vertex = morphed(in, chunk);
    return debug_fragment(
        scene.clip_from_voxels * vec4f(vertex.position, 1.0),
        vertex.position,
        vertex.normal,
        weight_of(in, chunk),
        chunk,
    );
}

// The appearance of unpainted ground: that of the last material whose ranges hold here. `mottling`
// makes the borders between materials ragged.
fn natural_appearance(
    up_height: vec4f, normal: vec3f, depth: f32, offset: vec3f, land: Land, mottling: vec2f,
) -> vec4f {
    let mapped = mapped_color(offset, up_height.xyz);
    let slope = degrees(acos(clamp(dot(normal, up_height.xyz), -1.0, 1.0)));
    let polar = select(0.0, abs(up_height.y), scene.eye_curvature > 0.0);
    let softness = vec4f(
        0.25 + 0.06 * abs(up_height.w) + 1e-5 * length(offset), 4.0, 0.1 + 0.06 * depth, 0.01,
    );
    let here = vec4f(up_height.w, slope, depth, polar)
        + softness * mottling.yxyy * vec4f(2.5, 3.5, 2.0, 2.5);
    let sharpness = 0.5 / softness;
    let climate = climate_at(up_height, land, mottling);
    var appearance = with_mapped_color(scene.natural[0].appearance, mapped, 1.0);
    for (var i = 1u; i < scene.natural_count; i++) {
        let at = here + vec4f(scene.natural[i].polar_drop * polar * polar, 0.0, 0.0, 0.0);
        let within = saturate(
            min(at - scene.natural[i].range_min, scene.natural[i].range_max - at) * sharpness + 0.5,
        );
        let own =
            with_mapped_color(scene.natural[i].appearance, mapped, scene.natural[i].covers_surface);
        var fit = within.x * within.y * within.z * within.w;
        if has(CLIMATE) {
            fit *= climate_fit(climate, i);
        }
        appearance = mix(appearance, own, smoothstep(0.0, 1.0, fit));
    }
    return appearance;
}

@fragment
fn shaded(in: Fragment) -> @location(0) vec4f {
    let offset = in.offset_and_height.xyz;
    let up = up_and_height(offset).xyz;
    let depth = in.painted_and_depth.y;
    let land = land_at(in.map_and_level.x, in.on_land.xyz, in.on_land.w, up);
    let level = f32(in.map_and_level.y) + in.on_land.w;
    // Near the eye, the mesh is as fine as the map.
    let trust = land_trust(land, in.offset_and_height.w, level) * smoothstep(1.0, 2.5, level)
        * (1.0 - saturate(depth / (scene.voxel_size * exp2(level))));
    let normal = normalize(mix(normalize(in.normal_and_occlusion.xyz), land.normal, trust));
    let up_height = vec4f(up, mix(in.offset_and_height.w, land.height, trust));
    let hit = with_inland_water(hit_towards(offset, up_height.w), land, depth);
    let fine = detail_at(hit, normal);
    let natural = natural_appearance(up_height, normal, depth, offset, land, fine.shade);
    let appearance = natural * (1.0 - in.painted_and_depth.x) + in.paint;

    // Green ground shifts in hue as well, as grass does where it is dry.
    let greenness = saturate(2.0 * (appearance.g - appearance.b) / (appearance.g + 1e-3) - 0.4);
    let soft = fine.shade.y * (0.85 + vec3f(0.45, 0.0, 0.0) * greenness)
        * min(0.1 + 2.6 * appearance.a, 0.5);
    let color = appearance.rgb
        * max(1.0 + mix(soft, vec3f(0.6 * fine.shade.x), appearance.a * appearance.a), vec3f(0.1));
    let surface = Surface(
        offset,
        normal,
        bumped(normal, fine.slope * (0.08 + 0.62 * appearance.a)),
        in.normal_and_occlusion.w,
    );
    return vec4f(with_outline(on_screen(color * light_on(surface, hit), hit, fine), offset), 1.0);
}

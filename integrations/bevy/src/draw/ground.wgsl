// Draws chunks of either style, in the main pass and in Bevy's prepasses. Terrella's `morph.wgsl` and `quad.wgsl` follow it.

#import bevy_pbr::{mesh_bindings::mesh, mesh_functions::get_tag, mesh_view_bindings::view}
#ifndef PREPASS_PIPELINE
#import bevy_pbr::{pbr_functions, pbr_types}
#endif
#ifdef SCREEN_SPACE_AMBIENT_OCCLUSION
#import bevy_pbr::mesh_view_bindings::screen_space_ambient_occlusion_texture
#endif

struct Chunk {
    // Its first sample, in voxels.
    origin: vec3i,
    level: u32,
    weights: array<f32, 27>,
    // A bit for each part that it draws.
    parts: u32,
}

struct Planet {
    // From voxels that count from `anchor`, a voxel near the floating origin.
    world_from_anchor: mat4x4f,
    previous_world_from_anchor: mat4x4f,
    anchor: vec3i,
    is_round: u32,
    // The sea's colour, and the metres that one can see through it. That is 0 if there is none.
    sea: vec4f,
    chunks: array<Chunk>,
}

@group(#{MATERIAL_BIND_GROUP}) @binding(0) var<storage, read> planet: Planet;

struct Vertex {
    @builtin(instance_index) instance: u32,
    @location(0) own: vec3u,
    // x: sRGB and the share of the sky that it sees. y: the same for its morph target. z: the metres of water over
    // both. w: its part in 4 bits, whether each is on a sharp edge in 2 of the next 4, and the lamplight on each in 12.
    @location(1) surface: vec4u,
#ifdef SMOOTH
    @location(2) parent: vec3u,
#endif
}

struct Placed {
    // In voxels from the anchor.
    local: vec3f,
    world: vec4f,
    clip: vec4f,
    normal: vec3f,
    weight: f32,
}

fn placement_of(words: vec3u) -> Placement {
    return Placement((words.xxyy >> vec4u(0u, 16u, 0u, 16u)) & vec4u(0xFFFFu), words.z);
}

fn in_world(direction: vec3f) -> vec3f {
    return normalize((planet.world_from_anchor * vec4f(direction, 0.0)).xyz);
}

fn corner_position(quad: vec2u, number: u32, slot: u32) -> vec3f {
    let corner = quad_corner(quad, number % 4u);
    let weight = planet.chunks[slot].weights[weight_class(corner.q)];
    let origin = planet.chunks[slot].origin - planet.anchor;
    return morph_quad(quad, corner, origin, planet.chunks[slot].level, weight, planet.chunks[slot].weights[13]);
}

fn placed(in: Vertex) -> Placed {
    let slot = get_tag(in.instance);
    let origin = planet.chunks[slot].origin - planet.anchor;
    let level = planet.chunks[slot].level;
    var out: Placed;
#ifdef SMOOTH
    let own = placement_of(in.own);
    out.weight = planet.chunks[slot].weights[weight_class(cell_of(own))];
    let morphed = morph(own, placement_of(in.parent), origin, level, out.weight);
    out.local = morphed.position;
    out.normal = in_world(morphed.normal);
#else
    let quad = in.own.xy;
    out.weight = planet.chunks[slot].weights[weight_class(quad_corner(quad, in.own.z).q)];
    let corner = corner_position(quad, in.own.z, slot);
    // An orthographic view, such as the sun's, has no eye to be near or far from.
    let pixel_angle = select(2.0 / (view.clip_from_view[1].y * view.viewport.w), 0.0, view.clip_from_view[3].w == 1.0);
    let axes = mat3x3f(planet.world_from_anchor[0].xyz, planet.world_from_anchor[1].xyz, planet.world_from_anchor[2].xyz);
    let eye = (view.world_position - planet.world_from_anchor[3].xyz) * axes / dot(axes[0], axes[0]);
    out.local = corner + quad_overlap(
        corner, corner_position(quad, in.own.z + 3u, slot), corner_position(quad, in.own.z + 1u, slot), eye, pixel_angle,
    );
    out.normal = in_world(quad_normal(quad));
#endif
    out.world = planet.world_from_anchor * vec4f(out.local, 1.0);
    // The triangles of a part that is not drawn shrink to a point.
    let is_drawn = (planet.chunks[slot].parts >> (in.surface.w & 15u) & 1u) == 1u;
    out.clip = select(vec4f(0.0, 0.0, 0.0, 1.0), view.clip_from_world * out.world, is_drawn);
    return out;
}

#ifdef PREPASS_PIPELINE

// What Bevy's own prepass fragment shader takes. The position is invariant here and in the main pass, or a driver may
// round the two differently, and some pixels would fail the depth test.
struct VertexOutput {
    @builtin(position) @invariant position: vec4f,
#ifdef NORMAL_PREPASS_OR_DEFERRED_PREPASS
    @location(2) world_normal: vec3f,
#endif
    @location(4) world_position: vec4f,
#ifdef MOTION_VECTOR_PREPASS
    @location(5) previous_world_position: vec4f,
#endif
#ifdef UNCLIPPED_DEPTH_ORTHO_EMULATION
    @location(6) unclipped_depth: f32,
#endif
    @location(7) @interpolate(flat) instance_index: u32,
}

@vertex
fn vertex(in: Vertex) -> VertexOutput {
    let at = placed(in);
    var out: VertexOutput;
    out.position = at.clip;
    out.world_position = at.world;
    out.instance_index = in.instance;
#ifdef UNCLIPPED_DEPTH_ORTHO_EMULATION
    out.unclipped_depth = at.clip.z;
    out.position.z = min(at.clip.z, 1.0);
#endif
#ifdef NORMAL_PREPASS_OR_DEFERRED_PREPASS
    out.world_normal = at.normal;
#endif
#ifdef MOTION_VECTOR_PREPASS
    out.previous_world_position = planet.previous_world_from_anchor * vec4f(at.local, 1.0);
#endif
    return out;
}

#else

// The light from white beside the brightest lamp, whatever the exposure.
const LAMPLIGHT = 1.5;

struct Fragment {
    @builtin(position) @invariant clip: vec4f,
    @location(0) world: vec4f,
    @location(1) @interpolate(perspective, centroid) normal_and_crease: vec4f,
    @location(2) @interpolate(perspective, centroid) color_and_openness: vec4f,
    @location(3) @interpolate(perspective, centroid) lamps_and_water: vec4f,
    @location(4) up: vec3f,
    @location(5) @interpolate(flat) instance: u32,
}

fn lamps_of(bits: u32) -> vec3f {
    return vec3f((vec3u(bits) >> vec3u(0u, 4u, 8u)) & vec3u(15u)) / 15.0;
}

@vertex
fn vertex(in: Vertex) -> Fragment {
    let at = placed(in);
    let weight = saturate(at.weight);
    let color = mix(unpack4x8unorm(in.surface.x), unpack4x8unorm(in.surface.y), weight);
    let water = unpack2x16float(in.surface.z);
    let crease = f32(in.surface.w >> select(4u, 5u, weight >= 0.5) & 1u);
    let lamps = mix(lamps_of(in.surface.w >> 8u), lamps_of(in.surface.w >> 20u), weight);
    let up = select(vec3f(0.0, 1.0, 0.0), vec3f(planet.anchor) + at.local, planet.is_round == 1u);
    return Fragment(
        at.clip, at.world, vec4f(at.normal, crease), vec4f(pow(color.rgb, vec3f(2.2)), color.a),
        vec4f(lamps, mix(water.x, water.y, weight)), in_world(up), in.instance,
    );
}

@fragment
fn fragment(in: Fragment) -> @location(0) vec4f {
    let of_face = cross(dpdy(in.world.xyz), dpdx(in.world.xyz));
    let normal = normalize(select(in.normal_and_crease.xyz, of_face, in.normal_and_crease.w > 0.0 && any(of_face != vec3f(0.0))));
    // The sea has no surface of its own: deep ground takes its colour, and is lit as if it were level.
    let depth = max(in.lamps_and_water.w, 0.0);
    let sunk = select(0.0, 1.0 - 0.6 * exp(-depth / max(planet.sea.a, 1e-3)), depth > 0.0 && planet.sea.a > 0.0);
    let color = mix(in.color_and_openness.rgb, planet.sea.rgb, sunk);
    let lamps = in.lamps_and_water.rgb;

    var input = pbr_types::pbr_input_new();
    input.flags = mesh[in.instance].flags;
    input.frag_coord = in.clip;
    input.world_position = in.world;
    input.is_orthographic = view.clip_from_view[3].w == 1.0;
    input.V = pbr_functions::calculate_view(in.world, input.is_orthographic);
    input.world_normal = normal;
    input.N = normalize(mix(normal, in.up, sunk));
    input.diffuse_occlusion = vec3f(in.color_and_openness.a * in.color_and_openness.a);
#ifdef SCREEN_SPACE_AMBIENT_OCCLUSION
    input.diffuse_occlusion *= textureLoad(screen_space_ambient_occlusion_texture, vec2i(in.clip.xy), 0).r;
#endif
    input.specular_occlusion = input.diffuse_occlusion.x;
    input.material.flags |= pbr_types::STANDARD_MATERIAL_FLAGS_FOG_ENABLED_BIT;
    input.material.base_color = vec4f(color, 1.0);
    input.material.emissive = vec4f(color * LAMPLIGHT * lamps * lamps * lamps, 0.0);
    input.material.perceptual_roughness = mix(0.95, 0.45, sunk);
    input.material.reflectance = vec3f(mix(0.1, 0.35, sunk));
    return pbr_functions::main_pass_post_lighting_processing(input, pbr_functions::apply_pbr_lighting(input));
}

#endif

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
    // That share, the depth below the original ground, the share of the sun that clouds let through, and the
    // share that glows.
    @location(3) @interpolate(perspective, centroid) painted_depth_sun: vec4f,
    // The bits of the slot of the paint's maps, premultiplied too, and the share of each wood.
    // `FROM_ORBIT` has neither, and passes the veil in their place.
    @location(4) @interpolate(perspective, centroid) slot: vec4f,
    @location(5) @interpolate(perspective, centroid) woods: vec4f,
    // See `OnTile`.
    @location(6) @interpolate(perspective, centroid) on_own: vec4f,
    @location(7) @interpolate(perspective, centroid) on_parent: vec4f,
    @location(8) @interpolate(flat) pictures: vec4u,
    @location(9) @interpolate(flat) heights: vec4f,
    @location(10) @interpolate(flat) axis: vec3f,
    // See `enclosure_at`.
    @location(11) @interpolate(perspective, centroid) lamps_and_sky: vec4f,
    @location(12) @interpolate(perspective, centroid) sun_and_dryness: vec2f,
    // The offset again, at the pixel's middle so that it has derivatives, and 1 on a sharp edge.
    @location(13) offset_and_crease: vec4f,
}

// How much of the light behind it glass stops, when it is seen straight on.
const GLASS_OPACITY = 0.16;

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

// The appearance of a vertex's paint and the bits of its slot, or zeros if it has none. These are
// interpolated and not material numbers, because the numbers between two materials are those of others.
fn paint_of(position: vec4u, chunk: u32, index: u32) -> mat2x4f {
    let code = material_code(chunk, index, position.w & 0xFFu);
    if code == 0u {
        return mat2x4f();
    }
    let listed = min(code - 1u, 63u);
    let slot = select(0u, scene.map_slots[listed / 4u][listed % 4u], has(SURFACE_MAPS) && code <= 64u);
    return mat2x4f(appearance_of(code - 1u), slot_bits(slot));
}

fn painted_and_depth(position: vec4u) -> vec2f {
    return vec2f(f32((position.w & 0xFFu) != 0u), exp2(f32(position.w >> 8u) / 16.0) - 1.0);
}

// 1 if a vertex lies on a sharp edge, and the same for its parent. See `SmoothMesh::creases`.
fn creases_of(chunk: u32, index: u32) -> vec2f {
    let first = chunks[chunk].creases;
    if !has(SIDE_LISTS) || first == 0u {
        return vec2f(0.0);
    }
    let at = first + index;
    return vec2f((vec2u(page[at / 4u] >> (8u * (at % 4u))) >> vec2u(0u, 1u)) & vec2u(1u));
}

// A vertex's `occlusion` without the part that `SmoothMesh::set_light` added for its `light`.
fn occlusion_by_creases(occlusion: f32, light: u32) -> f32 {
    let channels = channels_of(light);
    let sky = max(channels[1], vec4f(max(channels[0].w, 1.0 / 15.0)));
    return saturate(1.0 - (1.0 - occlusion) / max(max(sky.x, sky.y), max(sky.z, sky.w)));
}

@vertex
fn vertex(
    in: Vertex, header: TileHeader, @builtin(vertex_index) index: u32, @builtin(instance_index) chunk: u32,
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
    let weights = vec2f(1.0 - weight, weight);
    let own_paint = paint_of(in.position, chunk, 2u * index);
    let parent_paint = paint_of(in.parent_position, chunk, 2u * index + 1u);
    let paint = own_paint * weights.x + parent_paint * weights.y;
    let glow = dot(saturate(vec2f(own_paint[0].a, parent_paint[0].a) - 1.0), weights);
    let light = vertex_light(chunk, index);
    let enclosed = enclosure_at(light, weight, vertex.normal, up_height.xyz);
    let occlusions = vec2f(
        occlusion_by_creases(f32(in.shading >> 24u) / 255.0, light.x),
        occlusion_by_creases(f32(in.parent_shading >> 24u) / 255.0, light.y),
    );
    let first = hit_towards(offset, up_height.w + lift);
    let tile = on_tile(header, cells_in(chunk, vertex.position), chunks[chunk].level, weight);
    var shares = mat2x4f(paint[1], woods_at(header.woods, tile));
    if has(FROM_ORBIT) {
        let veil = veil_before(first);
        shares = mat2x4f(vec4f(veil.transmittance, 0.0), vec4f(veil.inscatter, 0.0));
    }
    return Fragment(
        clip_of(vertex.position),
        vec4f(offset, up_height.w + lift),
        vec4f(vertex.normal, dot(occlusions, weights)),
        vec4f(paint[0].rgb, paint[0].a - 2.0 * glow),
        vec4f(
            mix(painted_and_depth(in.position), painted_and_depth(in.parent_position), weight),
            under_clouds(first.direction * first.distance, first.up_height),
            glow,
        ),
        shares[0],
        shares[1],
        tile.own,
        tile.parent,
        tile.pictures,
        tile.heights,
        tile.axis,
        enclosed[0],
        enclosed[1].xy,
        vec4f(offset, dot(creases_of(chunk, index), weights)),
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

// The ground at a pixel: from the mesh near the eye, and from the tile farther off.
struct Relief {
    land: Land,
    trust: f32,
    up_height: vec4f,
    normal: vec3f,
    // The normal of the mesh alone.
    meshed: vec3f,
}

// A triangle that has a vertex on a sharp edge is shaded flat.
fn mesh_normal(in: Fragment) -> vec3f {
    let rounded = normalize(in.normal_and_occlusion.xyz);
    if !has(SIDE_LISTS) {
        return rounded;
    }
    let face = cross(normalize(dpdx(in.offset_and_crease.xyz)), normalize(dpdy(in.offset_and_crease.xyz)));
    let outward = face * sign(dot(face, rounded)) / max(length(face), 1e-9);
    return normalize(mix(rounded, outward, 0.999 * saturate(8.0 * in.offset_and_crease.w)));
}

fn relief_of(in: Fragment) -> Relief {
    let up = up_and_height(in.offset_and_height.xyz).xyz;
    let tile = OnTile(in.on_own, in.on_parent, in.pictures, in.heights, in.axis);
    let land = land_at(with_parallax(tile, in.offset_and_height.xyz, vec4f(up, in.offset_and_height.w)), up);
    let meshed = mesh_normal(in);
    // A tile cannot show a wall, a ceiling or a cave.
    let in_cave = (in.painted_depth_sun.y - 1.1 * land.dug) / (scene.voxel_size * exp2(in.on_parent.w));
    let trust = land_trust(land, tile, in.offset_and_height.w) * saturate(5.0 * dot(meshed, up) - 1.0)
        * (1.0 - saturate(in_cave));
    let height = mix(in.offset_and_height.w, land.height, trust);
    return Relief(land, trust, vec4f(up, height), normalize(mix(meshed, land.normal, trust)), meshed);
}

@fragment
fn normals(in: Fragment) -> @location(0) vec4f {
    return normal_color(relief_of(in).normal);
}

@fragment
fn shaded(in: Fragment) -> @location(0) vec4f {
    return vec4f(shade(in), 1.0);
}

// Glass is only on the finest level, and turns opaque as that morphs away.
@fragment
fn glass(in: Fragment) -> @location(0) vec4f {
    let facing = abs(dot(normalize(in.offset_and_height.xyz), normalize(in.normal_and_occlusion.xyz)));
    let opacity = mix(GLASS_OPACITY, 1.0, max(fifth_power(1.0 - facing), saturate(in.on_parent.w)));
    return vec4f(shade(in), opacity);
}

fn shade(in: Fragment) -> vec3f {
    enclose(in.lamps_and_sky, in.sun_and_dryness);
    let offset = in.offset_and_height.xyz;
    let relief = relief_of(in);
    let land = relief.land;
    let normal = relief.normal;
    let painted = mix(in.painted_depth_sun.x, land.painted, relief.trust);
    let depth = mix(in.painted_depth_sun.y, land.dug, relief.trust);
    let wet = with_inland_water(hit_towards(offset, relief.up_height.w), land, depth);
    let hit = in_shadow(wet, offset, relief.meshed, saturate(in.painted_depth_sun.z));
    let fine = detail_at(hit, normal);
    let natural = natural_ground(relief.up_height, normal, depth, offset, land, fine.shade);
    let appearance = natural.appearance * (1.0 - painted) + mix(in.paint, land.paint, relief.trust);
    let slot = natural.slot * (1.0 - in.painted_depth_sun.x) + in.slot;
    let mapped = mapped_surface(slot, offset, normal, fine.shade.y);
    // A game's maps have their own grain, so the fine relief is faint until they are too far to show it.
    let grain = 1.0 - 0.8 * mapped.share * saturate(1.0 - length(offset) / (300.0 * scene.voxel_size));

    // Green ground shifts in hue as well, as grass does where it is dry.
    let greenness = saturate(2.0 * (appearance.g - appearance.b) / (appearance.g + 1e-3) - 0.4);
    let soft = fine.shade.y * (0.85 + vec3f(0.45, 0.0, 0.0) * greenness)
        * min(0.1 + 2.6 * appearance.a, 0.5);
    let mottling = mix(soft, vec3f(0.6 * fine.shade.x), appearance.a * appearance.a);
    let color = appearance.rgb * mapped.shade * max(1.0 + grain * mottling, vec3f(0.1));
    let slope = grain * fine.slope * (0.08 + 0.62 * appearance.a) + mapped.slope;
    let surface = Surface(offset, normal, bumped(normal, slope), in.normal_and_occlusion.w);
    // A lamp's vertices are few, so it glows right up to the next.
    let light = mix(light_on(surface, hit), vec3f(GLOW), smoothstep(0.3, 0.8, in.painted_depth_sun.w));
    let bare = color * light + highlight(mapped, surface, hit);
    let trees = canopy(in.woods * natural.woods * (1.0 - painted) * enclosure.sky, surface, hit, fine);
    var veil = Scattering(in.slot.rgb, in.woods.rgb);
    if !has(FROM_ORBIT) {
        veil = veil_before(hit);
    }
    let seen = with_outline(on_screen(bare * (1.0 - trees.a) + trees.rgb, hit, fine, veil), offset);
    if is_behind_mirror(relief.up_height.w) {
        discard;
    }
    return seen;
}

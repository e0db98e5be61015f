// The stages that draw blocky chunks. Each quad is six vertices, and a draw's instance index is its
// index in `chunks`.

// Between these distances in voxels, glass turns opaque and textures fade to their mean colour.
const FADE = vec2f(70.0, 260.0);
// The opacity of glass that has no texture of its own.
const GLASS_OPACITY = 0.3;

struct BlockFragment {
    @builtin(position) @invariant clip: vec4f,
    // In voxels from the anchor, which is a whole voxel, so textures stay put.
    @location(0) position: vec3f,
    // From 0 to 1 across the quad.
    @location(1) @interpolate(perspective, centroid) across: vec2f,
    @location(2) @interpolate(flat) quad: vec2u,
    // `MATERIAL_COUNT` is added if it glows.
    @location(3) @interpolate(flat) material: u32,
    @location(4) @interpolate(flat) woods: vec4u,
    // See `OnTile`.
    @location(5) @interpolate(perspective, centroid) on_own: vec4f,
    @location(6) @interpolate(perspective, centroid) on_parent: vec4f,
    @location(7) @interpolate(flat) pictures: vec4u,
    @location(8) @interpolate(flat) heights: vec4f,
    @location(9) @interpolate(flat) axis: vec3f,
    // See `enclosure_at`.
    @location(10) @interpolate(perspective, centroid) lamps_and_sky: vec4f,
    @location(11) @interpolate(perspective, centroid) sun_and_dryness: vec2f,
}

fn corner_position(quad: vec2u, number: u32, chunk: u32) -> vec3f {
    let corner = quad_corner(quad, number % 4u);
    let weight = chunks[chunk].weights[weight_class(corner.q)];
    return morph_quad(quad, corner, chunks[chunk].origin, chunks[chunk].level, weight, chunks[chunk].weights[13]);
}

fn block_corner(index: u32, chunk: u32, header: TileHeader) -> BlockFragment {
    let quad = vec2u(page[index / 6u * 2u], page[index / 6u * 2u + 1u]);
    // The six vertices are corners 0, 1, 2, 0, 2 and 3.
    let number = 0x320210u >> (4u * (index % 6u)) & 3u;
    let corner = quad_corner(quad, number);
    let weight = chunks[chunk].weights[weight_class(corner.q)];
    let position = corner_position(quad, number, chunk);
    let eye = scene.eye / scene.voxel_size;
    let offset = position - eye;
    let clip = clip_of(position + quad_overlap(
        position, corner_position(quad, number + 3u, chunk), corner_position(quad, number + 1u, chunk), eye, scene.quad_pixel_angle,
    ));

    let material = (material_code(chunk, index / 6u, quad.y & 0x7Fu) - 1u) % MATERIAL_COUNT;
    let tile = on_tile(header, cells_in(chunk, position), chunks[chunk].level, weight);
    let light = vertex_light(chunk, index / 6u * 4u + number);
    let up = up_and_height(offset * scene.voxel_size).xyz;
    let enclosed = enclosure_at(light, saturate(weight), quad_normal(quad), up);
    return BlockFragment(
        clip, position, corner.across, quad, material + MATERIAL_COUNT * u32(appearance_of(material).a > 1.0), header.woods,
        tile.own, tile.parent, tile.pictures, tile.heights, tile.axis, enclosed[0], enclosed[1].xy,
    );
}

fn is_glass(quad: vec2u) -> bool {
    return (quad.y & 0x80u) == 0u;
}

// Opaque and transparent quads are in one list, which is drawn twice. Each pass collapses the
// other's quads to a point.
fn block_vertex(index: u32, chunk: u32, header: TileHeader, glass: bool) -> BlockFragment {
    var out = block_corner(index, chunk, header);
    out.clip = select(OFF_SCREEN, out.clip, is_glass(out.quad) == glass);
    return out;
}

@vertex
fn shadow(
    @builtin(vertex_index) index: u32, @builtin(instance_index) chunk: u32,
) -> @builtin(position) vec4f {
    let corner = block_corner(index, chunk, TileHeader());
    return select(
        shadow_clip(corner.position * scene.voxel_size - scene.eye),
        OFF_SCREEN,
        is_glass(corner.quad),
    );
}

@vertex
fn inspect(
    @builtin(vertex_index) index: u32, @builtin(instance_index) chunk: u32,
) -> DebugFragment {
    let corner = block_corner(index, chunk, TileHeader());
    return debug_fragment(
        corner.clip,
        corner.position,
        quad_normal(corner.quad),
        corner.on_parent.w - f32(chunks[chunk].level),
        chunk,
    );
}

@vertex
fn vertex(
    header: TileHeader, @builtin(vertex_index) index: u32, @builtin(instance_index) chunk: u32,
) -> BlockFragment {
    return block_vertex(index, chunk, header, false);
}

@vertex
fn glass_vertex(
    header: TileHeader, @builtin(vertex_index) index: u32, @builtin(instance_index) chunk: u32,
) -> BlockFragment {
    return block_vertex(index, chunk, header, true);
}

@fragment
fn normals(in: BlockFragment) -> @location(0) vec4f {
    return normal_color(quad_normal(in.quad));
}

@fragment
fn shaded(in: BlockFragment) -> @location(0) vec4f {
    enclose(in.lamps_and_sky, in.sun_and_dryness);
    let offset = in.position * scene.voxel_size - scene.eye;
    let meshed = up_and_height(offset);
    let normal = quad_normal(in.quad);
    let level = in.on_parent.w;
    let tile = OnTile(in.on_own, in.on_parent, in.pictures, in.heights, in.axis);
    let land = land_at(tile, meshed.xyz);
    let roof = 1.0 - enclosure.sky;
    let trust = land_trust(land, tile, meshed.w) * (1.0 - roof);
    // Coarse blocks on a planet are so large that their height does not tell land from sea. Without a
    // tile they are shaded as if above the water.
    let has_tile = has(TILES) && in.pictures.x != 0u;
    let is_coarse = has(SEA) && scene.eye_curvature > 0.0 && level > 4.0 && !has_tile;
    let guessed = select(meshed.w, max(meshed.w, scene.sea_level), is_coarse);
    // The tile also shows a river that is under a block deep.
    let cells_off = abs(meshed.w - land.height) / (scene.voxel_size * exp2(level));
    let in_river = f32(land.depth > 0.0) * saturate(3.0 - cells_off);
    let height = mix(guessed, land.height, max(trust, in_river));
    let wet = with_inland_water(hit_towards(offset, height), land, land.height - height - scene.voxel_size);
    let hit = in_shadow(wet, offset, normal, under_clouds(wet.direction * wet.distance, wet.up_height));
    let fine = detail_at(hit, normal);

    let material = in.material % MATERIAL_COUNT;
    // No material past the end of this table is mapped, and its last entry is zero.
    let paint = scene.paints[min(material, 127u)];
    // Only the finest level has occlusion and glass, so they fade as it morphs away.
    let finest = saturate(1.0 - level);
    let fade = smoothstep(FADE.x, FADE.y, length(offset) / scene.voxel_size);
    var color = texture_color(material, in.position, normal, fade);
    let covers_surface = material < 64u
        && (scene.surface_materials[material >> 5u & 1u] >> (material & 31u) & 1u) == 1u;
    let mapped = mapped_color(offset, meshed.xyz);
    let grain = min(color.g / max(paint.g, 1e-3), 2.0);
    color = with_mapped_color(color, vec4f(mapped.rgb * grain, mapped.a), f32(covers_surface));
    // A far block of the surface is coloured as the true ground over it is.
    var woods = vec4f(0.0);
    if has(TILES) {
        let ground = natural_ground(vec4f(meshed.xyz, height), land.normal, land.dug, offset, land, vec2f(0.0));
        let true_color = ground.appearance.rgb * (1.0 - land.painted) + land.paint.rgb;
        color = vec4f(mix(color.rgb, true_color, trust * f32(covers_surface)), color.a);
        woods = woods_at(in.woods, tile) * ground.woods * f32(covers_surface)
            * (1.0 - land.painted) * (1.0 - roof);
    }

    // Bilinear across the whole quad, so that its diagonal does not show.
    let corners = vec4f((vec4u(in.quad.y) >> vec4u(8u, 10u, 12u, 14u)) & vec4u(3u));
    let corner_occlusion = mix(
        mix(corners.x, corners.y, in.across.x), mix(corners.z, corners.w, in.across.x), in.across.y,
    );

    // Each axis has its own brightness, so that faces in shade can still be told apart.
    // Blocks that are hundreds of metres wide show the lie of the land too.
    let leaning = normalize(mix(normal, land.normal, 0.6 * trust * smoothstep(4.0, 10.0, level)));
    let lit = light_on(Surface(offset, leaning, leaning, 0.0), hit)
        * dot(abs(normal), vec3f(0.72, 1.0, 0.86)) * (1.0 - 0.22 * corner_occlusion * finest);
    let glows = in.material >= MATERIAL_COUNT;
    let trees = canopy(woods, Surface(offset, land.normal, land.normal, 0.0), hit, fine);
    let radiance = color.rgb * select(lit, vec3f(GLOW), glows) * (1.0 - trees.a) + trees.rgb;
    let seen = with_outline(on_screen(radiance, hit, fine, veil_before(hit)), offset);
    if is_behind_mirror(height) {
        discard;
    }
    let opacity = select(color.a, GLASS_OPACITY, material >= INLINE_MATERIALS && is_glass(in.quad));
    return vec4f(seen, mix(1.0, opacity, finest * (1.0 - fade)));
}

// Which materials lie on unpainted ground. `material/list.rs` has the same rules, with hard edges.

struct Ground {
    appearance: vec4f,
    // How well it suits each wood.
    woods: vec4f,
    // The bits of the slot of its maps: see `surface_maps.wgsl`.
    slot: vec4f,
}

fn slot_bits(slot: u32) -> vec4f {
    return vec4f((vec4u(slot) >> vec4u(0u, 1u, 2u, 3u)) & vec4u(1u));
}

// The ground is that of the last material whose ranges hold here. `mottling` makes the borders
// between materials ragged.
fn natural_ground(
    up_height: vec4f, normal: vec3f, depth: f32, offset: vec3f, land: Land, mottling: vec2f,
) -> Ground {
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
    let outside = outside_veins(offset, depth, mottling.x);
    var ground = Ground(
        with_mapped_color(scene.natural[0].appearance, mapped, 1.0),
        unpack4x8unorm(scene.natural[0].woods),
        slot_bits(scene.natural[0].slot),
    );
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
        if has(VEINS) {
            fit *= f32(1u - (select(outside.x, outside.y, i >= 32u) >> (i % 32u) & 1u));
        }
        fit = smoothstep(0.0, 1.0, fit);
        ground.appearance = mix(ground.appearance, own, fit);
        if has(CANOPY) {
            ground.woods = mix(ground.woods, unpack4x8unorm(scene.natural[i].woods), fit);
        }
        if has(SURFACE_MAPS) {
            ground.slot = mix(ground.slot, slot_bits(scene.natural[i].slot), fit);
        }
    }
    // A colour map shows the woods itself.
    ground.woods *= woods_climate_fit(climate) * (1.0 - mapped.a) * saturate(-8.0 * land.depth);
    ground.woods *= woods_range_fit(vec3f(up_height.w, slope, polar), sharpness.xyw, climate);
    return ground;
}

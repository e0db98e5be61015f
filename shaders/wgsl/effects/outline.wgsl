// Draws the line along which the brush meets the ground over `color`, and lightens its inside.
fn with_outline(color: vec3f, offset: vec3f) -> vec3f {
    let outside =
        abs((scene.outline_from_offset * vec4f(offset, 1.0)).xyz) - scene.outline_half_size;
    let depth = min(max(outside.x, max(outside.y, outside.z)), 0.0);
    let distance = length(max(outside, vec3f(0.0))) + depth - scene.outline_rounding;
    // Near the horizon one pixel can span more than the whole brush. Its size is limited here, or
    // all such pixels would count as on the line.
    let pixel = clamp(
        fwidth(distance), 1e-9, 0.2 * (scene.outline_half_size.y + abs(scene.outline_rounding)),
    );
    let line = 1.0 - smoothstep(0.7, 1.7, abs(distance) / pixel);
    let outlined = mix(color * select(1.0, 1.2, distance < 0.0), vec3f(1.0), line);
    return select(outlined, color, scene.outline_rounding < 0.0);
}

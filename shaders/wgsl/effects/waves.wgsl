// The shape of the water's surface: a sum of plane waves, with the detail texture for ripples. See
// `render/effects/waves.rs`.

struct Waves {
    slope: vec3f,
    // In metres above the level.
    height: f32,
    // How bright the crests focus the sun on the bed, round 0.
    focus: f32,
    // The share of the waves that is too small to see.
    lost: f32,
}

// Nearly the sine of so many turns.
fn wave(turns: f32) -> f32 {
    let t = 1.0 - 2.0 * fract(turns);
    return 4.0 * t * (1.0 - abs(t));
}

// The waves at `offset`, without those that are shorter than a few times `footprint`, the width of a
// pixel there. `ripples` bends their crests, so that they form no pattern.
fn waves_at(offset: vec3f, footprint: f32, ripples: Detail) -> Waves {
    var sum = Waves();
    if !has(WAVES) {
        sum.lost = 1.0;
        return sum;
    }
    var bend = (0.35 + min(footprint, 2.5)) * ripples.shade.y;
    for (var i = 0u; i < scene.wave_count; i++) {
        // In turns for each metre.
        let number = scene.waves[i].xyz;
        let wavelength = inverseSqrt(dot(number, number));
        let turns = dot(offset, number) + scene.waves[i].w + bend;
        // Waves come in groups.
        let patches = select(ripples.shade.y, ripples.shade.x, (i & 2u) == 0u);
        let group = 1.0 + select(1.6, -1.6, (i & 1u) == 0u) * patches;
        let seen = saturate(1.3 - 5.0 * footprint / wavelength) * max(group, 0.0);
        sum.lost += saturate(5.0 * footprint / wavelength - 0.3);
        let rise = wave(turns);
        // Crests are steeper than troughs.
        sum.slope += number * (wavelength * seen * wave(turns + 0.25) * (1.0 + 0.6 * rise));
        sum.height += wavelength * seen * rise;
        sum.focus += seen * (0.5 - abs(rise)) * saturate(2.0 - 0.3 * wavelength);
        bend = 0.6 * bend + 0.13 * rise;
    }
    let height = sum.height * scene.wave_slope / (2.0 * PI);
    return Waves(sum.slope * scene.wave_slope, height, sum.focus, sum.lost / f32(scene.wave_count));
}

// The share of the water that is white: surf that runs in where it is `depth` deep, and the crests of
// a rough sea.
fn foam(depth: f32, waves: Waves, ripples: Detail) -> f32 {
    let shallow = depth / scene.surf_depth + 0.25 * ripples.shade.y;
    let lines = fract(1.6 * shallow + scene.surf_phase + 0.5 * ripples.shade.y);
    let surf = saturate(1.0 - shallow) * saturate(12.0 * lines) * (1.0 - lines) * (1.0 - lines);
    let edge = saturate(1.0 - 7.0 * shallow);
    let caps = waves.height * scene.whitecaps - 1.0;
    let froth = max(max(1.5 * surf, edge), caps);
    return smoothstep(0.15, 0.9, froth * (0.9 - 1.8 * ripples.shade.x)) * 0.75;
}

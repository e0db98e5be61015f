// The passes that take a picture from floating point to the screen. See `render/post`.

@group(0) @binding(0) var source: texture_2d<f32>;
@group(0) @binding(1) var bloom: texture_2d<f32>;
// One texel: by how many stops the exposure has adapted.
@group(0) @binding(2) var adapted: texture_2d<f32>;
@group(0) @binding(3) var linear: sampler;

// Each pass says what it takes these for.
var<immediate> settings: vec2f;

// See `effects` in `scene.wgsl`. The only switch here is bloom.
var<private> effects: u32 = 0x7E44E11Au;

struct ScreenFragment {
    @builtin(position) clip: vec4f,
    @location(0) at: vec2f,
}

// One triangle that covers the screen.
@vertex
fn vertex(@builtin(vertex_index) index: u32) -> ScreenFragment {
    let corner = vec2f(vec2u(index >> 1u, index & 1u)) * 2.0;
    return ScreenFragment(vec4f(corner * 2.0 - 1.0, 0.0, 1.0), corner);
}

fn light_at(at: vec2f) -> vec3f {
    return textureSampleLevel(source, linear, at, 0.0).rgb;
}

@fragment
fn screen(in: ScreenFragment) -> @location(0) vec4f {
    var light = textureLoad(source, vec2u(in.clip.xy), 0).rgb;
    if effects != 0u {
        light = mix(light, textureSampleLevel(bloom, linear, in.at, 0.0).rgb, BLOOM);
    }
    let exposure = exp2(textureLoad(adapted, vec2u(0u), 0).r) / LINEAR_SCALE;
    return vec4f(tone_curve(light * exposure), 1.0);
}

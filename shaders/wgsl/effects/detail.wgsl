// Fine relief and mottling, projected along the three axes.
//
// One texture is laid at scales that grow fourfold, and each pixel mixes the few that suit its
// distance. So there is detail at every distance, and no tile is ever small enough to be seen
// repeating. The scales follow the distance and not the chunk's level, so they do not reveal where
// levels change.

// The slope along U and V, the shade of stone, and the shade of soft ground. See
// `render/effects/detail.rs`.
@group(0) @binding(6) var detail_texture: texture_2d<f32>;
@group(0) @binding(9) var repeat_sampler: sampler;

const DETAIL_TEXELS = 512.0;
// The finest tile is this many voxels wide.
const DETAIL_TILE = 4.0;

struct Detail {
    slope: vec3f,
    // The change in brightness of stone and of soft ground. Each has a mean of 0.
    shade: vec2f,
}

fn detail_plane(at: vec2f, mipmap: f32, weight: f32) -> vec4f {
    return (textureSampleLevel(detail_texture, repeat_sampler, at, mipmap) * 2.0 - 1.0) * weight;
}

// `shift` moves the pattern, in metres.
fn detail(offset: vec3f, normal: vec3f, shift: vec3f) -> Detail {
    var sum = Detail(vec3f(0.0), vec2f(0.0));
    let scales = texture_scales();
    if scales == 0u {
        return sum;
    }
    let voxels = length(offset) / scene.voxel_size;
    let scale = clamp(0.5 * log2_of(voxels / (2.5 * f32(scales) - 2.5)), 0.0, 12.0);
    let slant = max(abs(dot(normalize(offset), normal)), 0.03);
    let finest_mipmap =
        log2_of(voxels * scene.pixel_angle * inverseSqrt(slant) * DETAIL_TEXELS / DETAIL_TILE);
    // With two scales, only the two planes that the surface faces most are read. A plane's weight
    // falls to 0 before it is skipped, so there is no seam.
    let facing = abs(normal);
    let least = min(facing.x, min(facing.y, facing.z));
    let is_skipped = facing == vec3f(least);
    let planes = normalize(max(facing - select(least, 0.42, scales > 2u), vec3f(0.0)) + 1e-4);

    for (var i = 0u; i < scales; i++) {
        let n = u32(scale) + i;
        let at = scene.detail_origins[n].xyz
            + (offset + shift) / (DETAIL_TILE * scene.voxel_size * f32(1u << (2u * n)));
        // With two scales the mipmap is rounded, so that the sampler reads one and not two.
        let mipmap = select(round(finest_mipmap), finest_mipmap, scales > 2u) - 2.0 * f32(n);
        let share = min(
            select(1.0, 1.0 - fract(scale), i == 0u), select(1.0, fract(scale), i + 1u == scales),
        );
        let weights = planes * sqrt(share * (2.0 - share) * share / (f32(scales) - 1.0));
        var x: vec4f;
        var y: vec4f;
        var z: vec4f;
        if scales > 2u {
            x = detail_plane(at.yz, mipmap, weights.x);
            y = detail_plane(at.zx, mipmap, weights.y);
            z = detail_plane(at.xy, mipmap, weights.z);
        } else {
            let first = detail_plane(select(at.yz, at.zx, is_skipped.x), mipmap, 1.0);
            let second = detail_plane(select(at.xy, at.zx, is_skipped.z), mipmap, 1.0);
            x = first * weights.x;
            y = select(second, first, is_skipped.x) * weights.y;
            z = second * weights.z;
        }
        sum = Detail(
            sum.slope + vec3f(y.g + z.r, z.g + x.r, x.g + y.r), sum.shade + x.ba + y.ba + z.ba,
        );
    }
    // The relief is weaker at large scales, where the mesh has relief of its own.
    return Detail(sum.slope * max(1.0 - 0.15 * scale, 0.4) * scene.nearness, sum.shade * scene.nearness);
}

fn bumped(normal: vec3f, slope: vec3f) -> vec3f {
    return normalize(normal - (slope - normal * dot(slope, normal)));
}

//! Draws a prop from many sides into one picture, which stands in for it from afar.

use std::f32::consts::TAU;

use glam::{Mat3, UVec2, Vec2, Vec3, Vec3Swizzles, Vec4};
use image::RgbaImage;

use crate::base::linear;
use crate::import::art::{PropMesh, PropVertex};
use crate::render::draw::Layer;

/// `VIEWS` and `HIGHEST_VIEW` in `props.wgsl`: the headings and the elevations, and the last of those in
/// radians.
const VIEWS: UVec2 = UVec2::new(8, 4);
const HIGHEST_VIEW: f32 = 1.45;
const SIZE: u32 = PropMesh::PICTURE_SIZE;
/// The texels along a view, and the samples along a texel.
const VIEW_SIZE: u32 = SIZE / VIEWS.x;
const SAMPLES: u32 = 2;
const SIDE: u32 = VIEW_SIZE * SAMPLES;

/// How a prop looks from so far that it is a dot.
#[derive(Clone, Copy, Default)]
pub(crate) struct Crown {
    /// Its mean colour, in linear light.
    pub(crate) color: Vec3,
    /// The area that it hides from the side and from above, over the square of its height.
    pub(crate) areas: Vec2,
}

pub(super) struct Impostor {
    pub(super) layer: Layer,
    pub(super) crown: Crown,
    /// Half the width of a view, as a share of the prop's height.
    pub(super) radius: f32,
}

/// The nearest surface at one sample.
#[derive(Clone, Copy)]
struct Sample {
    nearness: f32,
    color: [u8; 3],
    shade: Vec3,
    /// The normal and the occlusion.
    relief: Vec4,
}

impl Impostor {
    /// `tint` is the colour of the scatter layer.
    pub(super) fn of(mesh: &PropMesh, tint: Vec3) -> Self {
        let (radius, half) = (1.06 * mesh.radius(), (SIZE * SIZE / 2) as usize);
        let to_linear: [f32; 256] = std::array::from_fn(|byte| linear([byte as u8; 3]).x);
        // Each texel is the sum of its samples' colours, or reliefs, and the share of them that hit.
        let (mut texels, mut crown) = (vec![Vec4::ZERO; 2 * half], Crown::default());
        for view in
            (0..VIEWS.element_product()).map(|view| UVec2::new(view % VIEWS.x, view / VIEWS.x))
        {
            let [heading, elevation] = (view.as_vec2()
                * Vec2::new(TAU / VIEWS.x as f32, HIGHEST_VIEW / (VIEWS.y - 1) as f32))
            .to_array();
            let axes = Mat3::from_rotation_y(heading) * Mat3::from_rotation_x(-elevation);
            let mut sum = Vec4::ZERO;
            for (at, sample) in (0..).zip(draw(mesh, tint, axes.transpose() / radius)) {
                let Some(Sample { color, shade, relief, .. }) = sample else { continue };
                let texel = view * VIEW_SIZE + UVec2::new(at % SIDE, at / SIDE) / SAMPLES;
                let color = (Vec3::from(color.map(|byte| to_linear[usize::from(byte)])) * shade)
                    .extend(1.0);
                texels[(texel.y * SIZE + texel.x) as usize] += color / SAMPLES.pow(2) as f32;
                texels[(texel.y * SIZE + texel.x) as usize + half] += relief;
                sum += color;
            }
            let area = sum.w * (2.0 * radius / SIDE as f32).powi(2) / VIEWS.x as f32;
            crown.areas +=
                area * Vec2::new(f32::from(view.y == 0), f32::from(view.y == VIEWS.y - 1));
            crown.color += sum.truncate() / sum.w.max(1.0) / VIEWS.element_product() as f32;
        }
        // The gaps get the mean, so that filtering leaves no fringe.
        let (colors, reliefs) = texels.split_at_mut(half);
        for (color, relief) in colors.iter_mut().zip(reliefs) {
            let hits = color.w * SAMPLES.pow(2) as f32;
            let mean = if hits > 0.0 { *relief / hits } else { Vec4::new(0.0, 0.02, 0.0, 0.2) };
            *relief = (0.5 + 0.5 * mean.truncate()).extend(mean.w);
            *color =
                (if hits > 0.0 { color.truncate() / color.w } else { crown.color }).extend(color.w);
        }
        let encode = |texel, down| if down < 0.5 { Layer::root_of(texel) } else { texel };
        Self { layer: Layer::new(texels, encode), crown, radius }
    }
}

/// The samples of one view, row by row. `to_view` leads to axes that span it from −1 to 1, with Z
/// towards the eye.
fn draw(mesh: &PropMesh, tint: Vec3, to_view: Mat3) -> Vec<Option<Sample>> {
    let mut samples = vec![None::<Sample>; SIDE.pow(2) as usize];
    let place = |vertex: &PropVertex| {
        (to_view * (vertex.position - Vec3::Y * 0.5) * Vec3::new(1.0, -1.0, 1.0) + 1.0)
            * SIDE as f32
            / 2.0
    };
    let places: Vec<_> = mesh.vertices.iter().map(place).collect();
    for triangle in &mesh.triangles {
        let [a, b, c] = triangle.map(|corner| places[corner as usize]);
        let corners = triangle.map(|corner| &mesh.vertices[corner as usize]);
        let area = (b - a).xy().perp_dot((c - a).xy());
        let [first, last] = [a.min(b).min(c) + 0.5, a.max(b).max(c) + 0.5]
            .map(|it| it.xy().as_uvec2().min(UVec2::splat(SIDE)));
        let picture =
            usize::try_from(corners[0].picture).ok().map(|picture| &*mesh.pictures[picture]);
        // Rows run downwards, so a triangle that faces the eye has a negative area.
        let facing = if area > 0.0 && corners[0].keeps_normal == 0.0 { -1.0 } else { 1.0 };
        for at in (first.y..last.y).flat_map(|y| (first.x..last.x).map(move |x| UVec2::new(x, y))) {
            let [a, b, c] = [a, b, c].map(|corner| corner - (at.as_vec2() + 0.5).extend(0.0));
            let weights = Vec3::new(a.x, b.x, c.x).cross(Vec3::new(a.y, b.y, c.y)) / area;
            let (nearness, sample) = (
                weights.dot(Vec3::new(a.z, b.z, c.z)),
                &mut samples[(at.y * SIDE + at.x) as usize],
            );
            if !weights.cmpge(Vec3::ZERO).all() || sample.is_some_and(|it| it.nearness > nearness) {
                continue;
            }
            let mean = |part: fn(&PropVertex) -> Vec3| {
                Mat3::from_cols(part(corners[0]), part(corners[1]), part(corners[2])) * weights
            };
            let uv_and_occlusion = mean(|it| it.uv.extend(it.occlusion));
            if let Some(color) = color_at(picture, uv_and_occlusion.xy()) {
                let shade = mean(|it| it.color) * Vec3::ONE.lerp(tint, corners[0].tint);
                let normal = mean(|it| it.normal).normalize_or_zero() * facing;
                *sample = Some(Sample {
                    nearness,
                    color,
                    shade,
                    relief: normal.extend(uv_and_occlusion.z),
                });
            }
        }
    }
    samples
}

/// The sRGB colour of `picture` at `uv`, or `None` in a hole.
fn color_at(picture: Option<&RgbaImage>, uv: Vec2) -> Option<[u8; 3]> {
    let texel = (uv * SIZE as f32).floor().as_ivec2().as_uvec2() & (SIZE - 1);
    let [red, green, blue, alpha] =
        picture.map_or([255; 4], |picture| picture.get_pixel(texel.x, texel.y).0);
    (alpha >= 128).then_some([red, green, blue])
}

//! Shows the brush as a see-through volume. The renderer draws the line where it meets the ground.

use std::f64::consts::TAU;

use egui::{Color32, Pos2, Shape, Stroke, Ui};
use glam::DVec3;
use terrella::render::Outline;
use terrella::sdf::Aabb;
use terrella::{Camera, World};

use super::overlay::{Overlay, edges_of};

const COLOR: Color32 = Color32::from_rgb(170, 220, 255);
/// The straight pieces in a circle, and in an edge of a box.
const CIRCLE_PIECES: u32 = 32;
const EDGE_PIECES: u32 = 6;

/// Short lines on the brush's surface, in its own axes.
fn contours(&Outline { half_size, rounding, .. }: &Outline) -> Vec<[DVec3; 2]> {
    if rounding == 0.0 {
        let pieces = |[from, to]: [DVec3; 2]| {
            (0..EDGE_PIECES).map(move |at| {
                [at, at + 1].map(|at| from.lerp(to, f64::from(at) / f64::from(EDGE_PIECES)))
            })
        };
        return edges_of(Aabb::around(DVec3::ZERO, half_size)).flat_map(pieces).collect();
    }
    let circle = |(u, v): (DVec3, DVec3)| {
        let point = move |at: u32| {
            let (sine, cosine) = (TAU * (f64::from(at) + 0.5) / f64::from(CIRCLE_PIECES)).sin_cos();
            let way = u * cosine + v * sine;
            way * rounding + half_size * (way * 1e9).clamp(DVec3::NEG_ONE, DVec3::ONE)
        };
        (0..CIRCLE_PIECES).map(move |at| [point(at), point(at + 1)])
    };
    [(DVec3::X, DVec3::Y), (DVec3::Z, DVec3::Y), (DVec3::X, DVec3::Z)]
        .into_iter()
        .flat_map(circle)
        .collect()
}

/// The corners of the smallest convex polygon round `points`.
fn hull(mut points: Vec<Pos2>) -> Vec<Pos2> {
    points.sort_by(|a, b| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
    let half = |points: &mut dyn Iterator<Item = &Pos2>| {
        let mut chain: Vec<Pos2> = Vec::new();
        for &next in points {
            while chain.last_chunk().is_some_and(|&[a, b]| (b - a).rot90().dot(next - b) > -0.01) {
                chain.pop();
            }
            chain.push(next);
        }
        chain.pop();
        chain
    };
    [half(&mut points.iter()), half(&mut points.iter().rev())].concat()
}

pub(crate) fn show(ui: &Ui, outline: &Outline, world: &World, camera: &Camera) {
    let overlay = Overlay::new(ui, camera);
    let in_world = |point: DVec3| outline.center + outline.rotation * point;
    let lines: Vec<_> = contours(outline).into_iter().map(|ends| ends.map(in_world)).collect();

    // A circle that faces the eye fills out the silhouette of a round end.
    let rim = (0..CIRCLE_PIECES).flat_map(|at| {
        let (sine, cosine) = (TAU * f64::from(at) / f64::from(CIRCLE_PIECES)).sin_cos();
        let offset = camera.orientation * DVec3::new(cosine, sine, 0.0) * outline.rounding;
        [-1.0, 1.0].map(|end| in_world(outline.half_size * end) + offset)
    });
    let corners = lines.iter().map(|ends| ends[0]).chain(rim).map(|point| overlay.project(point));
    if let Some(corners) = corners.collect() {
        overlay.painter.add(Shape::convex_polygon(
            hull(corners),
            COLOR.gamma_multiply(0.2),
            Stroke::NONE,
        ));
    }
    for ends @ [from, to] in lines {
        let strength = if world.distance(from.midpoint(to)) > 0.0 { 0.9 } else { 0.4 };
        overlay.line(ends, Stroke::new(1.0, COLOR.gamma_multiply(strength)));
    }
}

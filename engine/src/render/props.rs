//! The rocks, grass and trees of one frame, sorted into one draw for each shape.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use glam::{DVec3, Vec3};
use terrella_sdf::Aabb;

use super::draw_list::{Audience, Draw};
use super::pipelines::Pass;
use super::shadows::{CASCADES, Cascades};
use super::shapes::{self, Corner, SHAPES};
use super::viewpoint::Viewpoint;
use crate::Terrain;
use crate::color::linear;
use crate::world::PropKind;

/// `Prop` in `props.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct PropData {
    offset: Vec3,
    size: f32,
    color: Vec3,
    random: f32,
}

pub(super) struct Props {
    pub(super) corners: Vec<Corner>,
    shapes: [Range<u32>; SHAPES],
    /// For each cascade and then for the camera, the props of each shape.
    lists: [[Vec<PropData>; SHAPES]; CASCADES + 1],
}

impl Props {
    pub(super) fn new() -> Self {
        let (corners, shapes) = shapes::all();
        Self { corners, shapes, lists: Default::default() }
    }

    pub(super) fn fill(
        &mut self,
        terrain: &Terrain,
        viewpoint: &Viewpoint,
        cascades: Option<&Cascades>,
        reach: f32,
    ) {
        self.lists.as_flattened_mut().iter_mut().for_each(Vec::clear);
        let layers: Vec<_> = terrain
            .world()
            .scenery()
            .scatter
            .iter()
            .map(|layer| (layer.kind, linear(layer.color)))
            .collect();
        for prop in terrain.props(reach.into()) {
            let ((kind, color), size) = (layers[prop.layer], prop.size * prop.presence);
            let data = PropData {
                offset: (prop.position - viewpoint.eye).as_vec3(),
                size,
                color,
                random: prop.seed as f32 / 65536.0,
            };
            let (shape, bounds) = (
                shapes::shape_of(kind, prop.seed),
                Aabb::around(prop.position, DVec3::splat(1.3 * f64::from(size))),
            );
            if viewpoint.sees(bounds) {
                self.lists[CASCADES][shape].push(data);
            }
            for cascade in cascades
                .filter(|_| kind != PropKind::Grass)
                .into_iter()
                .flat_map(|cascades| cascades.shaded_by(bounds))
            {
                self.lists[cascade][shape].push(data);
            }
        }
    }

    pub(super) fn bytes(&self) -> impl Iterator<Item = &[u8]> + Clone {
        self.lists.as_flattened().iter().map(|list| bytemuck::cast_slice(list))
    }

    pub(super) fn draws(&self) -> impl Iterator<Item = Draw> {
        let mut first = 0;
        self.lists.as_flattened().iter().enumerate().filter(|(_, list)| !list.is_empty()).map(
            move |(at, list)| {
                let audience = if at / SHAPES == CASCADES {
                    Audience::Camera
                } else {
                    Audience::Cascade(at / SHAPES)
                };
                first += list.len() as u32;
                Draw::unindexed(
                    audience,
                    Pass::Props,
                    self.shapes[at % SHAPES].clone(),
                    first - list.len() as u32..first,
                )
            },
        )
    }
}

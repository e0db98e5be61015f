//! The rocks, grass and trees of one frame, sorted into one draw for each shape.

use std::ops::Range;
use std::sync::Arc;

use ash::vk::BufferUsageFlags as Usage;
use bytemuck::{Pod, Zeroable};
use glam::{DVec3, Vec3};
use gpu_allocator::MemoryLocation;
use terrella_sdf::Aabb;

use super::prop_shapes::{self, SHAPES, ShapeVertex};
use super::shadows::Cascades;
use crate::base::linear;
use crate::render::draw::{CASCADES, Draw, Pass, RenderView, Viewpoint};
use crate::render::vulkan::{Buffer, Commands, Gpu, RenderError};
use crate::terrain::Terrain;
use crate::world::generator::PropKind;

/// `Prop` in `props.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct PropData {
    offset: Vec3,
    size: f32,
    color: Vec3,
    random: f32,
}

pub(crate) struct Props {
    /// The vertices of all the shapes.
    pub(crate) vertex_buffer: Buffer,
    /// The same, until the first frame uploads them.
    pending_vertices: Option<Vec<ShapeVertex>>,
    /// Where each shape is in the vertex buffer.
    shapes: [Range<u32>; SHAPES],
    /// For each cascade and then for the camera, the props of each shape.
    lists: [[Vec<PropData>; SHAPES]; CASCADES + 1],
}

impl Props {
    pub(super) fn new(gpu: &Arc<Gpu>) -> Result<Self, RenderError> {
        let (vertices, shapes) = prop_shapes::all();
        let (size, usage) =
            (size_of_val(&vertices[..]), Usage::STORAGE_BUFFER | Usage::TRANSFER_DST);
        Ok(Self {
            vertex_buffer: Buffer::new(gpu, "prop shapes", size, usage, MemoryLocation::GpuOnly)?,
            pending_vertices: Some(vertices),
            shapes,
            lists: Default::default(),
        })
    }

    /// Uploads the shapes on the first call.
    pub(super) fn upload(&mut self, commands: &Commands) {
        if let Some(vertices) = self.pending_vertices.take() {
            commands.update_buffer(&self.vertex_buffer, bytemuck::cast_slice(&vertices));
        }
    }

    /// Lists the props that the camera sees and those that cast shadows, which grass does not.
    /// `reach` is the share of their range within which they are drawn.
    pub(crate) fn fill(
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
        for prop in terrain.props_round(terrain.viewer_nearest(viewpoint.eye), reach.into()) {
            let ((kind, color), size) = (layers[prop.layer], prop.size * prop.presence);
            let data = PropData {
                offset: (prop.position - viewpoint.eye).as_vec3(),
                size,
                color,
                random: prop.seed as f32 / 65536.0,
            };
            let (shape, bounds) = (
                prop_shapes::shape_of(kind, prop.seed),
                Aabb::around(prop.position, DVec3::splat(1.3 * f64::from(size))),
            );
            if viewpoint.is_in_frustum(bounds) {
                self.lists[CASCADES][shape].push(data);
            }
            for cascade in cascades
                .filter(|_| kind != PropKind::Grass)
                .into_iter()
                .flat_map(|cascades| cascades.for_caster(bounds))
            {
                self.lists[cascade][shape].push(data);
            }
        }
    }

    /// The contents of `props` in `props.wgsl`, which the instances of [`Props::draws`] index.
    pub(crate) fn bytes(&self) -> impl Iterator<Item = &[u8]> + Clone {
        self.lists.as_flattened().iter().map(|list| bytemuck::cast_slice(list))
    }

    pub(crate) fn draws(&self) -> impl Iterator<Item = Draw> {
        let mut first = 0;
        self.lists.as_flattened().iter().enumerate().filter(|(_, list)| !list.is_empty()).map(
            move |(at, list)| {
                let render_view = if at / SHAPES == CASCADES {
                    RenderView::Camera
                } else {
                    RenderView::Cascade(at / SHAPES)
                };
                first += list.len() as u32;
                Draw::unindexed(
                    render_view,
                    Pass::Props,
                    self.shapes[at % SHAPES].clone(),
                    first - list.len() as u32..first,
                )
            },
        )
    }
}

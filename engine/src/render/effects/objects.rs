//! The objects of one frame: those that the camera sees, and those that cast shadows or are mirrored.

use bytemuck::{Pod, Zeroable};
use glam::{DVec3, Mat3A, Vec3};
use terrella_meshing::CellLight;
use terrella_sdf::Aabb;

use crate::render::draw::{
    Draw, MeshPool, Object, OtherViews, Pass, Probe, RenderView, Shot, Sighted, TiltedBox, Upload,
};
use crate::render::options::View;

/// `Object` in `objects.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct ObjectData {
    rotation: [[f32; 4]; 3],
    offset: Vec3,
    light: CellLight,
    is_dry: u32,
    padding: [u32; 3],
}

#[derive(Default)]
pub(crate) struct Objects {
    /// As the game last set them.
    pub(crate) all: Vec<Object>,
    data: Vec<ObjectData>,
    /// For each of `data`, its place in `all` and the views that it is in.
    shown: Vec<(usize, Vec<RenderView>)>,
}

impl Objects {
    pub(super) fn fill(
        &mut self,
        shot: &Shot<'_>,
        chunks: &[Sighted<'_>],
        others: impl OtherViews,
    ) {
        self.data.clear();
        self.shown.clear();
        for (index, &Object { ref mesh, position, rotation }) in self.all.iter().enumerate() {
            let rotation = rotation.normalize();
            if shot.options.view != View::Shaded || !(position.is_finite() && rotation.is_finite())
            {
                continue;
            }
            let is_seen =
                shot.viewpoint.is_in_frustum(Aabb::around(position, DVec3::splat(mesh.radius)));
            let mut views = Vec::from_iter(is_seen.then_some(RenderView::Camera));
            others.of(&TiltedBox::cube(position, mesh.radius), shot, |(view, _)| views.push(view));
            let is_shaded = is_seen || views.contains(&RenderView::Mirror);
            let Probe { light, is_dry } =
                Probe::at(position, if is_shaded { chunks } else { &[] }, shot.world());
            self.data.push(ObjectData {
                rotation: Mat3A::from_quat(rotation)
                    .to_cols_array_2d()
                    .map(|[x, y, z]| [x, y, z, 0.0]),
                offset: (position - shot.viewpoint.eye).as_vec3(),
                light,
                is_dry: is_dry.into(),
                padding: [0; 3],
            });
            self.shown.push((index, views));
        }
    }

    pub(crate) fn meshes(&self) -> impl Iterator<Item = Upload<'_>> {
        self.all.iter().flat_map(|object| object.mesh.parts.iter().map(Upload::of_object))
    }

    /// The contents of `objects` in `objects.wgsl`.
    pub(crate) fn bytes(&self) -> &[u8] {
        bytemuck::cast_slice(&self.data)
    }

    pub(super) fn draws<'a>(&'a self, meshes: &'a MeshPool) -> impl Iterator<Item = Draw> {
        (0..).zip(&self.shown).flat_map(move |(instance, (index, views))| {
            let parts =
                self.all[*index].mesh.parts.iter().filter_map(|part| meshes.vertices_of(part));
            parts.flat_map(move |(page, vertices)| {
                views.iter().map(move |&view| {
                    let mut draw = Draw::unindexed(
                        view,
                        Pass::Objects,
                        vertices.clone(),
                        instance..instance + 1,
                    );
                    draw.batch.page = Some(page);
                    draw
                })
            })
        })
    }
}

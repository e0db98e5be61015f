//! The rocks, grass and trees of one frame, sorted into one draw for each shape, and one for all the
//! impostors.
//!
//! May use `render/vulkan`, `render/draw`, `base`, `import`, `art`, `world`, `generator`, `props`, `shapes`
//! and `terrain`.

mod arrivals;
mod impostor;
mod library;

use std::collections::BTreeMap;
use std::sync::Arc;

use ash::vk;
use bytemuck::{Pod, Zeroable};
use glam::{DVec3, Vec3};
use terrella_meshing::CellLight;
use terrella_sdf::Aabb;

use arrivals::Arrivals;
use impostor::Crown;
use library::{Library, SQUARE};

use crate::render::draw::{
    Bindings, Draw, FootLights, OtherViews, Pass, RenderView, Shot, Sighted, TiltedBox,
};
use crate::render::vulkan::{RenderError, Uploads};
use crate::world::generator::PropKind;

/// A prop turns into its impostor between these distances, in units of its size, at the full range of
/// props. A lesser range brings them nearer.
const IMPOSTOR_FROM: [f32; 2] = [9.0, 12.0];

/// `Prop` in `props.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct PropData {
    offset: Vec3,
    size: f32,
    color: Vec3,
    seed: u32,
    fade: f32,
    impostor: u32,
    radius: f32,
    sway: f32,
    stretch: f32,
    light: CellLight,
    padding: [f32; 2],
}

#[derive(Default)]
pub(crate) struct Props {
    library: Option<Library>,
    arrivals: Arrivals,
    lights: FootLights,
    /// For each view, the props of each shape, and then those that are impostors.
    lists: BTreeMap<RenderView, Vec<Vec<PropData>>>,
}

impl Props {
    pub(crate) fn bind(
        &mut self,
        shot: &Shot<'_>,
        uploads: &mut Uploads<'_>,
        bindings: &mut Bindings,
    ) -> Result<(), RenderError> {
        let (scenery, style) = (shot.world().shared_scenery(), shot.world().style());
        let is_needed = shot.quality.props > 0.0 || shot.quality.canopy;
        let fits = |it: &Library| {
            it.scenery.as_ref().is_some_and(|made| Arc::ptr_eq(&made.0, scenery) && made.1 == style)
        };
        if let Some(stale) = self.library.take_if(|library| is_needed && !fits(library)) {
            uploads.retired.buffers.extend([stale.vertices, stale.indices]);
            uploads.retired.images.extend(stale.pictures);
        }
        let library = match &mut self.library {
            Some(library) => library,
            none => {
                none.insert(Library::new(is_needed.then(|| (scenery.clone(), style)), uploads)?)
            }
        };
        bindings.prop_vertices = library.vertices.raw();
        bindings.prop_pictures =
            library.pictures.as_ref().map_or(bindings.prop_pictures, |it| it.view());
        Ok(())
    }

    pub(crate) fn index_buffer(&self) -> vk::Buffer {
        self.library.as_ref().map(|library| library.indices.raw()).unwrap_or_default()
    }

    /// The mean over the shapes of a scatter layer.
    pub(crate) fn crown_of(&self, layer: usize) -> Crown {
        let shapes =
            self.library.as_ref().map_or(&[][..], |it| &it.shapes[it.layers[layer].clone()]);
        shapes.iter().fold(Crown::default(), |sum, shape| Crown {
            color: sum.color + shape.crown.color / shapes.len() as f32,
            areas: sum.areas + shape.crown.areas / shapes.len() as f32,
        })
    }

    /// Lists the props that the camera sees, and those that are drawn into `others`. Grass is in none of those.
    pub(crate) fn fill(
        &mut self,
        shot: &Shot<'_>,
        chunks: &[Sighted<'_>],
        others: impl OtherViews,
    ) {
        self.lists.values_mut().flatten().for_each(Vec::clear);
        self.arrivals.begin(shot.elapsed);
        let Some(library) = self.library.as_ref().filter(|_| shot.quality.props > 0.0) else {
            return;
        };
        let (scenery, datum, eye) =
            (shot.world().scenery(), shot.world().datum(), shot.viewpoint.eye);
        let tints: Vec<_> =
            (0..scenery.scatter.len()).map(|it| library::tint_of(scenery, it)).collect();
        self.lights.update(chunks, shot.prop_ranges().into_iter().fold(0.0, f64::max));
        let [near, far] = IMPOSTOR_FROM.map(|sizes| sizes * shot.quality.props.clamp(0.4, 1.0));
        let (lattice, mut views) = (shot.world().lattice(), Vec::new());
        for (key, number, props) in
            shot.terrain.props_by_node(shot.viewer(), shot.quality.props.into())
        {
            let (layer, shapes) = (&scenery.scatter[number], &library.layers[number]);
            let (arrived, color) = (self.arrivals.share(key), tints[number]);
            // A foot may lie a little outside its node.
            let widest =
                library.shapes[shapes.clone()].iter().map(|it| it.radius).fold(0.0, f32::max);
            let margin = layer.size[1] * (0.5 + 1.2 * f64::from(widest))
                + 3.0 * lattice.cell_size(key.level);
            let node = lattice.chunk_bounds(key).grown(margin);
            let may_be_seen = shot.viewpoint.is_in_frustum(node);
            let others = (layer.kind != PropKind::Grass).then_some(others);
            let others = others.and_then(|it| {
                it.reached_from(&TiltedBox::cube(node.center(), node.half_size().x), shot)
            });
            if !may_be_seen && others.is_none() {
                continue;
            }
            let others = others.unwrap_or_default();
            for prop in props {
                let number = shapes.start + prop.seed as usize % shapes.len();
                let (shape, size) = (&library.shapes[number], f64::from(prop.size));
                let (center, radius) = (
                    prop.position + datum.up(prop.position) * (size / 2.0),
                    1.2 * size * f64::from(shape.radius),
                );
                views.clear();
                if may_be_seen
                    && shot.viewpoint.is_in_frustum(Aabb::around(center, DVec3::splat(radius)))
                {
                    views.push(RenderView::Camera);
                }
                others.of(&TiltedBox::cube(center, radius), shot, |(view, _)| views.push(view));
                if views.is_empty() {
                    continue;
                }

                let offset = (prop.position - eye).as_vec3();
                let data = PropData {
                    offset,
                    size: prop.size,
                    color,
                    seed: prop.seed,
                    impostor: shape.impostor.unwrap_or(0),
                    radius: shape.radius,
                    sway: sway_of(layer.kind),
                    stretch: f32::from(layer.model.is_none()),
                    light: self.lights.at(prop.position, lattice),
                    ..PropData::zeroed()
                };
                // One is whole before the other starts to fade, so that nothing shows through them.
                let as_shape = shape
                    .impostor
                    .map_or(1.0, |_| (far - offset.length() / prop.size) / (far - near));
                let parts = [(number, as_shape), (library.shapes.len(), 1.0 - as_shape)]
                    .map(|(list, share)| (list, prop.presence * arrived * (2.0 * share).min(1.0)));
                for &view in &views {
                    let lists = self.lists.entry(view).or_default();
                    lists.resize_with(library.shapes.len() + 1, Vec::new);
                    for (list, fade) in parts.into_iter().filter(|&(_, fade)| fade > 0.0) {
                        lists[list].push(PropData { fade, ..data });
                    }
                }
            }
        }
        // Near ones go first, so that they hide the others before those are shaded.
        for list in self.lists.get_mut(&RenderView::Camera).into_iter().flatten() {
            list.sort_by_cached_key(|prop| prop.offset.length_squared().to_bits());
        }
    }

    /// The contents of `props` in `props.wgsl`, which the instances of [`Props::draws`] index.
    pub(crate) fn bytes(&self) -> impl Iterator<Item = &[u8]> + Clone {
        self.lists.values().flatten().map(|list| bytemuck::cast_slice(list))
    }

    pub(crate) fn draws(&self) -> impl Iterator<Item = Draw> {
        let shapes = self.library.as_ref().map_or(&[][..], |library| &library.shapes);
        let lists = self
            .lists
            .iter()
            .flat_map(|(&view, lists)| lists.iter().enumerate().map(move |it| (view, it)));
        lists.filter(|(_, (_, list))| !list.is_empty()).scan(0, |first, (view, (shape, list))| {
            let (pass, indices) =
                shapes.get(shape).map_or((Pass::Impostors, 0..SQUARE.len() as u32), |it| {
                    (it.pass, it.indices.clone())
                });
            let start = std::mem::replace(first, *first + list.len() as u32);
            let mut draw = Draw::indexed(view, pass, indices, start..*first);
            draw.batch.has_side_lists = list.iter().any(|prop| prop.light != CellLight::OPEN_SKY);
            Some(draw)
        })
    }
}

/// How far the wind bends a kind of prop, against a tree.
fn sway_of(kind: PropKind) -> f32 {
    match kind {
        PropKind::Rock => 0.0,
        PropKind::Pine => 0.7,
        PropKind::Tree => 1.0,
        PropKind::Grass => 7.0,
    }
}

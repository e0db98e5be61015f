//! Several planets in one picture. Each is drawn by a pass of its own, in its own coordinates, from far to near.

use std::sync::Arc;

use ash::vk;

use super::draw::{Company, FrameStats, Object, Viewpoint};
use super::hooks::FrameView;
use super::options::{DrawOptions, Outline, Quality, View};
use super::pass::TerrainPass;
use super::vulkan::{Gpu, RenderError, Stopwatch};
use crate::base::{Camera, Pose};
use crate::terrain::Terrain;

/// A terrain, and where it is on this frame. Update it with the eye in its own coordinates: [`Pose::to_local`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Planet<'a> {
    /// What is drawn.
    pub terrain: &'a Terrain,
    /// Where its centre is, and how it is turned, in the camera's coordinates.
    pub pose: Pose,
}

impl<'a> Planet<'a> {
    /// `terrain`, at `pose`.
    pub fn new(terrain: &'a Terrain, pose: Pose) -> Self {
        Self { terrain, pose }
    }
}

/// The planets that a frame shows.
pub(super) struct Lineup<'a> {
    /// Nearest first, each with its place in the caller's list.
    shown: Vec<(usize, Planet<'a>)>,
}

impl<'a> Lineup<'a> {
    /// Keeps the planet that the camera is least high above, and the others that may be in view.
    pub(super) fn new(planets: &[Planet<'a>], camera: &Camera, extent: vk::Extent2D) -> Self {
        let mut shown: Vec<_> = planets.iter().copied().enumerate().collect();
        shown.iter_mut().for_each(|(_, it)| it.pose.rotation = it.pose.rotation.normalize());
        let height =
            |it: &Planet<'_>| it.terrain.world().datum().height(it.pose.to_local(camera.eye));
        shown.sort_by(|a, b| height(&a.1).total_cmp(&height(&b.1)));
        let nearest = shown.first().map(|it| it.0);
        shown.retain(|(index, Planet { terrain, pose })| {
            let viewpoint =
                Viewpoint::new(terrain.world(), &pose.local_camera(camera), extent, 1.0);
            Some(*index) == nearest || viewpoint.is_in_frustum(terrain.world().lattice().bounds())
        });
        Self { shown }
    }

    /// The caller's list must not have been empty.
    pub(super) fn nearest(&self) -> Planet<'a> {
        self.shown[0].1
    }
}

/// A pass for each place in the caller's list of planets.
pub(super) struct Passes {
    all: Vec<TerrainPass>,
    /// Those of the frame that was last prepared, nearest first.
    prepared: Vec<usize>,
    /// In the camera's coordinates.
    pub(super) objects: Vec<Object>,
    pub(super) samples: vk::SampleCountFlags,
    pub(super) is_post_processed: bool,
    pub(super) stopwatch: Option<Arc<Stopwatch>>,
    format: vk::Format,
    frames_in_flight: usize,
    gpu: Arc<Gpu>,
}

impl Passes {
    pub(super) fn new(gpu: &Arc<Gpu>, format: vk::Format, frames_in_flight: usize) -> Self {
        let (all, prepared, objects, is_post_processed, stopwatch) = Default::default();
        let (samples, gpu) = (vk::SampleCountFlags::TYPE_1, gpu.clone());
        Self {
            all,
            prepared,
            objects,
            samples,
            is_post_processed,
            stopwatch,
            format,
            frames_in_flight,
            gpu,
        }
    }

    /// Makes or drops passes until there are `count`.
    pub(super) fn resize(&mut self, count: usize) -> Result<(), RenderError> {
        if count < self.all.len() {
            self.gpu.wait_idle()?;
            self.all.truncate(count);
        }
        while self.all.len() < count {
            self.all.push(TerrainPass::new(&self.gpu, self.format, self.frames_in_flight)?);
        }
        Ok(())
    }

    /// Prepares the pass of each planet. The nearest lights the objects, and sets the exposure for all.
    ///
    /// # Safety
    /// As for [`TerrainPass::prepare`].
    pub(super) unsafe fn prepare(
        &mut self,
        commands: vk::CommandBuffer,
        extent: vk::Extent2D,
        lineup: &Lineup<'_>,
        camera: &Camera,
        options: &DrawOptions,
    ) -> Result<(FrameStats, FrameView), RenderError> {
        let (mut stats, mut view, mut nearest) =
            (FrameStats::default(), FrameView::default(), None);
        self.prepared.clear();
        for (rank, &(index, Planet { terrain, pose })) in lineup.shown.iter().enumerate() {
            let pass = &mut self.all[index];
            let options = match nearest {
                None => options_within(pose, *options),
                Some(_) => options_within(pose, options_from_afar(*options, view, &self.gpu)),
            };
            let objects = self.objects.iter().filter(|_| nearest.is_none());
            pass.set_objects(objects.map(|object| object_within(pose, object)));
            pass.set_samples(self.samples);
            pass.is_post_processed = self.is_post_processed;
            pass.stopwatch.clone_from(&self.stopwatch);
            pass.company = Company { hides_others: rank + 1 < lineup.shown.len(), nearest };
            let camera = pose.local_camera(camera);
            // SAFETY: the caller promises the same.
            stats.add(unsafe { pass.prepare(commands, extent, terrain, &camera, &options) }?);
            if nearest.is_none() {
                view = pass.frame_view().outside(pose);
                nearest = Some((pass.exposure, view.near));
            }
            self.prepared.push(index);
        }
        Ok((stats, view))
    }

    /// The colour to clear to. The skies of several planets are added to it.
    pub(super) fn background(&self, view: View) -> [f32; 4] {
        let is_added_to = view == View::Shaded && self.prepared.len() > 1;
        if is_added_to { [0.0, 0.0, 0.0, 1.0] } else { view.background() }
    }

    /// # Safety
    /// As for [`TerrainPass::draw`].
    pub(super) unsafe fn draw(&mut self, commands: vk::CommandBuffer) -> Result<(), RenderError> {
        // SAFETY: the caller promises the same.
        self.prepared.iter().rev().try_for_each(|&index| unsafe { self.all[index].draw(commands) })
    }
}

/// Without what could not be seen on a planet that is not the nearest, and with the nearest one's sun.
fn options_from_afar(options: DrawOptions, nearest: FrameView, gpu: &Gpu) -> DrawOptions {
    let quality = options.quality.unwrap_or_else(|| Quality::for_gpu(gpu));
    let quality = Some(Quality { shadow_size: 0, props: 0.0, mirror: false, ..quality });
    DrawOptions { quality, sun: Some(nearest.sun), outline: None, head_lamp: false, ..options }
}

fn options_within(pose: Pose, options: DrawOptions) -> DrawOptions {
    let turn = pose.rotation.inverse();
    let outline = |it: Outline| Outline {
        center: pose.to_local(it.center),
        rotation: turn * it.rotation,
        ..it
    };
    DrawOptions {
        sun: options.sun.map(|sun| turn * sun),
        outline: options.outline.map(outline),
        ..options
    }
}

fn object_within(pose: Pose, Object { mesh, position, rotation }: &Object) -> Object {
    Object::new(mesh, pose.to_local(*position), pose.rotation.inverse().as_quat() * *rotation)
}

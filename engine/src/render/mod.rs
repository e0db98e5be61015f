//! Draws terrain with Vulkan 1.3, to a window or to a picture in memory.
//!
//! ```
//! use terrella::render::{DrawOptions, Renderer, RendererOptions};
//! use terrella::{Camera, Terrain, TerrainOptions, World, glam::DVec3};
//!
//! let camera = Camera::new(DVec3::Z * 6_000.0, DVec3::NEG_Z, DVec3::Y);
//! let mut terrain = Terrain::new(World::preset("asteroid")?, TerrainOptions::default())?;
//! terrain.settle(camera.eye);
//!
//! let mut renderer = Renderer::headless([64, 48], RendererOptions::default())?;
//! renderer.draw(&terrain, &camera, &DrawOptions::default())?;
//! assert_eq!(renderer.picture()?.rgba.len(), 64 * 48 * 4);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// `Renderer` is here, and has a `TerrainPass`, from `pass.rs`, for each of its `planets`. They are built from these folders, each of
// which uses only those before it: `vulkan`, `options`, `target`, `draw`, `effects`, `post`.
//
// May use `base`, `material`, `import`, `world` and `terrain`.

#![expect(unsafe_code, reason = "every Vulkan call is unsafe")]

mod draw;
mod effects;
mod hooks;
mod options;
mod pass;
mod planets;
mod post;
mod target;
mod vulkan;

use std::sync::Arc;
use std::time::Duration;

pub use ash;
use ash::vk;
use raw_window_handle::{HasDisplayHandle, HasWindowHandle};

pub use draw::{FrameStats, Object, ObjectError, ObjectMesh};
pub use hooks::{FrameView, OverlayPass, ScenePass};
pub use options::{DrawOptions, Effect, Outline, Quality, RendererOptions, View};
pub use pass::TerrainPass;
pub use planets::Planet;
use planets::{Lineup, Passes};
use post::{Adaptation, Post};
pub use target::Picture;
use target::{Attachments, Offscreen, Swapchain, Target};
pub use terrella_shaders::TONE_WGSL;
use vulkan::{Frame, Instance, LIGHT_FORMAT, ResourceState, Stopwatch, Surface};
pub use vulkan::{Gpu, RenderError};

use crate::base::{Camera, Pose};
use crate::terrain::Terrain;

/// Draws a [`Terrain`], and keeps copies of its meshes on the GPU.
pub struct Renderer {
    frames: [Frame; Self::FRAMES_IN_FLIGHT],
    frame_number: u64,
    /// Set while a frame is being recorded. If it is still set at the next one, that frame failed,
    /// uploads and semaphores are in an unknown state, and the renderer draws no more.
    mid_frame: bool,
    passes: Passes,
    /// The time of the last frame.
    time: Option<Duration>,
    pass_times: Vec<(&'static str, Duration)>,
    attachments: Option<Attachments>,
    /// Only while the picture is post-processed.
    post: Option<Post>,
    target: Target,
    gpu: Arc<Gpu>,
}

impl Renderer {
    /// How many frames the GPU may be working on at once.
    pub const FRAMES_IN_FLIGHT: usize = 2;

    /// A renderer that draws pictures of `size` pixels, with no display.
    ///
    /// # Errors
    /// If there is no Vulkan 1.3 driver, or the size is zero or too large.
    pub fn headless(size: [u32; 2], options: RendererOptions) -> Result<Self, RenderError> {
        let gpu = Gpu::new(Instance::new(None, options.validation)?, None)?;
        Self::new(Target::Offscreen(Box::new(Offscreen::new(&gpu, size)?)), gpu, options)
    }

    /// A renderer that draws in `window`, whose inside is `size` pixels. It keeps the window alive.
    ///
    /// # Errors
    /// If no Vulkan 1.3 driver can draw in the window.
    pub fn for_window<W>(
        window: W,
        size: [u32; 2],
        options: RendererOptions,
    ) -> Result<Self, RenderError>
    where
        W: HasDisplayHandle + HasWindowHandle + Send + 'static,
    {
        let instance = Instance::new(Some(window.display_handle()?.as_raw()), options.validation)?;
        let surface = Surface::new(&instance, window)?;
        let gpu = Gpu::new(instance, Some(&surface))?;
        Self::new(Target::Window(Box::new(Swapchain::new(&gpu, surface, size)?)), gpu, options)
    }

    fn new(target: Target, gpu: Arc<Gpu>, options: RendererOptions) -> Result<Self, RenderError> {
        let mut passes = Passes::new(&gpu, target.format(), Self::FRAMES_IN_FLIGHT);
        passes.stopwatch =
            options.timing.then(|| Stopwatch::new(&gpu).map(Arc::new)).transpose()?;
        Ok(Self {
            frames: [Frame::new(&gpu)?, Frame::new(&gpu)?],
            frame_number: 0,
            mid_frame: false,
            passes,
            time: None,
            pass_times: Vec::new(),
            attachments: None,
            post: None,
            target,
            gpu,
        })
    }

    /// The device that it draws with.
    pub fn gpu(&self) -> &Arc<Gpu> {
        &self.gpu
    }

    /// The format of what it draws to.
    pub fn color_format(&self) -> vk::Format {
        self.target.format()
    }

    /// Changes the size in pixels. A window of no size, as when minimised, is not drawn in.
    ///
    /// # Errors
    /// If a picture's size is zero or too large.
    pub fn resize(&mut self, size: [u32; 2]) -> Result<(), RenderError> {
        self.target.resize(&self.gpu, size)
    }

    /// Sets the objects that are drawn among the terrain from now on, in the shaded view.
    pub fn set_objects(&mut self, objects: impl IntoIterator<Item = Object>) {
        self.passes.objects = objects.into_iter().collect();
    }

    /// Draws one frame. Returns `None` if the window cannot show one just now.
    ///
    /// # Errors
    /// If the device fails or runs out of memory.
    pub fn draw(
        &mut self,
        terrain: &Terrain,
        camera: &Camera,
        options: &DrawOptions,
    ) -> Result<Option<FrameStats>, RenderError> {
        self.draw_with_overlay(terrain, camera, options, |_| ())
    }

    /// [`Renderer::draw`], with a pass on top for `overlay` to record in.
    ///
    /// # Errors
    /// If the device fails or runs out of memory.
    pub fn draw_with_overlay(
        &mut self,
        terrain: &Terrain,
        camera: &Camera,
        options: &DrawOptions,
        overlay: impl FnOnce(OverlayPass),
    ) -> Result<Option<FrameStats>, RenderError> {
        self.draw_planets(&[Planet::new(terrain, Pose::IDENTITY)], camera, options, |_| (), overlay)
    }

    /// Draws one frame of several planets, which may move and spin. The game records its own draws in the `scene`, and
    /// in an `overlay` on top.
    ///
    /// The camera, the sun, the outline and the objects are in the coordinates that the planets' poses are in. The
    /// planet that the camera is least high above sets the exposure, and has the shadows and the objects. Keep the
    /// planets in one order from frame to frame, or their meshes are uploaded again.
    ///
    /// # Errors
    /// If there is no planet, or the device fails or runs out of memory.
    pub fn draw_planets(
        &mut self,
        planets: &[Planet<'_>],
        camera: &Camera,
        options: &DrawOptions,
        scene: impl FnOnce(ScenePass),
        overlay: impl FnOnce(OverlayPass),
    ) -> Result<Option<FrameStats>, RenderError> {
        if self.mid_frame {
            return Err(RenderError::Broken);
        } else if planets.is_empty() {
            return Err(RenderError::NoPlanet);
        }
        self.passes.resize(planets.len())?;
        let slot = self.frame_number as usize % Self::FRAMES_IN_FLIGHT;
        self.frames[slot].wait()?;
        let Some(image) = self.target.acquire(self.frames[slot].image_ready())? else {
            return Ok(None);
        };
        self.mid_frame = true;
        let (extent, quality) =
            (image.extent, options.quality.unwrap_or_else(|| Quality::for_gpu(&self.gpu)));
        let attachments = self.fit_images(extent, quality, options.view)?;
        let attachments = self.attachments.insert(attachments);
        let lineup = Lineup::new(planets, camera, extent);
        let adaptation = Adaptation {
            limit: if quality.adaptation {
                lineup.nearest().terrain.world().scenery().light.adaptation()
            } else {
                1.0
            },
            elapsed: pass::time_between(self.time.replace(options.time), options.time),
        };

        let frame = &mut self.frames[slot];
        let (commands, stopwatch) = (frame.begin()?, self.passes.stopwatch.clone());
        let lap = |name| stopwatch.iter().for_each(|it| it.lap(&commands, name));
        stopwatch.iter().for_each(|it| it.start(&commands));
        // SAFETY: the GPU has finished the last frame that used this slot. The commands are
        // submitted below, or else `mid_frame` stops all further drawing.
        let (stats, view) =
            unsafe { self.passes.prepare(commands.raw(), extent, &lineup, camera, options) }?;
        let light = self.post.as_ref().map(|post| &post.light);
        image.begin_main_pass(&commands, attachments, light, self.passes.background(options.view));
        // SAFETY: rendering has just begun, to attachments of the pass's formats.
        unsafe { self.passes.draw(commands.raw()) }?;
        let (color_format, samples) = (attachments.format, self.passes.samples);
        scene(ScenePass { commands: commands.raw(), extent, color_format, samples, view });
        commands.end_pass();
        lap("scene");
        commands.transition(
            attachments.depth.raw(),
            ResourceState::DEPTH_ATTACHMENT,
            ResourceState::SAMPLED,
        );
        if let Some(post) = &mut self.post {
            commands.transition(
                post.light.raw(),
                ResourceState::COLOR_ATTACHMENT,
                ResourceState::SAMPLED,
            );
            post.prepare(&commands, adaptation, quality.bloom)?;
        }
        lap("exposure and bloom");
        image.begin_overlay_pass(&commands);
        self.post.iter_mut().try_for_each(|post| post.draw(&commands, quality.bloom))?;
        let depth = attachments.depth.view();
        overlay(OverlayPass {
            commands: commands.raw(),
            extent,
            depth,
            depth_samples: samples,
            view,
        });
        commands.end_pass();
        lap("tone mapping and overlay");
        image.finish(&commands);

        frame.submit(commands, image.render_finished)?;
        self.frame_number += 1;
        self.mid_frame = false;
        self.target.present()?;
        if let Some(stopwatch) = stopwatch {
            frame.wait()?;
            self.pass_times = stopwatch.read()?;
        }
        Ok(Some(stats))
    }

    /// How long the GPU took over each pass of the last frame, with [`RendererOptions::with_timing`].
    pub fn pass_times(&self) -> &[(&'static str, Duration)] {
        &self.pass_times
    }

    /// Sets the pass up for a frame, and returns its attachments. The images are made again if those of the
    /// last frame do not suit it.
    fn fit_images(
        &mut self,
        extent: vk::Extent2D,
        quality: Quality,
        view: View,
    ) -> Result<Attachments, RenderError> {
        let is_multisampled = quality.multisampling && view != View::Cracks;
        let has_post =
            view == View::Shaded && quality.tone_mapping && (quality.adaptation || quality.bloom);
        let format = if has_post { LIGHT_FORMAT } else { self.target.format() };
        let samples = if is_multisampled {
            self.gpu.multisampling(format)
        } else {
            vk::SampleCountFlags::TYPE_1
        };
        (self.passes.samples, self.passes.is_post_processed) = (samples, has_post);
        if let Some(kept) = self.attachments.take_if(|it| it.matches(format, extent, samples)) {
            return Ok(kept);
        }
        self.gpu.wait_idle()?;
        (self.attachments, self.post) = (None, None);
        self.post =
            has_post.then(|| Post::new(&self.gpu, self.target.format(), extent)).transpose()?;
        Attachments::new(&self.gpu, format, extent, samples)
    }

    /// Waits for the last frame that a headless renderer drew, and returns it.
    ///
    /// # Errors
    /// If it draws in a window, or has not drawn yet.
    pub fn picture(&mut self) -> Result<Picture, RenderError> {
        match &self.target {
            Target::Offscreen(offscreen) => offscreen.read(&mut self.frames[0]),
            Target::Window(_) => Err(RenderError::NoPicture),
        }
    }
}

impl Drop for Renderer {
    fn drop(&mut self) {
        // This fails if the device is lost. It has then stopped work, so its objects are still safe
        // to destroy.
        self.gpu.wait_idle().ok();
    }
}

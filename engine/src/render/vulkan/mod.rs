//! Thin wrappers over Vulkan that own their objects: the instance, the device, buffers, images,
//! descriptors, pipelines, commands and frames in flight. Nothing here knows what is being drawn.
//!
//! May use nothing else in this crate.

mod buffer;
mod canvas;
mod commands;
mod descriptors;
mod device;
mod error;
mod frame;
mod gpu;
mod image;
mod instance;
mod loader;
mod owned;
mod pipeline;
mod stopwatch;
mod surface;
mod uploads;

pub(crate) use buffer::{Buffer, HostBuffer};
pub(crate) use canvas::Canvas;
pub(crate) use commands::{Commands, ResourceState, attachment};
pub(crate) use descriptors::{DescriptorSet, Resource, SetLayout};
pub use error::RenderError;
pub(crate) use frame::Frame;
pub use gpu::Gpu;
pub(crate) use image::{DEPTH_FORMAT, Image, ImageDesc, LIGHT_FORMAT, image_view, sampler};
pub(crate) use instance::Instance;
pub(crate) use owned::{Owned, semaphore};
pub(crate) use pipeline::{Blend, PipelineDesc, PipelineLayout};
pub(crate) use stopwatch::Stopwatch;
pub(crate) use surface::Surface;
pub(crate) use uploads::{Keyed, Retired, Same, Uploads};

//! Thin wrappers over Vulkan that own their objects: the instance, the device, buffers, images,
//! descriptors, commands and frames in flight. Nothing here knows what is being drawn.
//!
//! May use nothing else in this crate.

mod buffer;
mod commands;
mod descriptors;
mod error;
mod frame;
mod gpu;
mod image;
mod instance;
mod owned;
mod surface;

pub(crate) use buffer::{Buffer, HostBuffer};
pub(crate) use commands::{Commands, ResourceState, attachment};
pub(crate) use descriptors::{DescriptorSet, Resource, SetLayout};
pub use error::RenderError;
pub(crate) use frame::Frame;
pub use gpu::Gpu;
pub(crate) use image::{DEPTH_FORMAT, Image, ImageDesc, image_view, sampler};
pub(crate) use instance::Instance;
pub(crate) use owned::{Owned, semaphore};
pub(crate) use surface::Surface;

use ash::vk;

const HOW_TO_INSTALL: &str = if cfg!(target_os = "macos") {
    "install MoltenVK 1.3 or later, as with `brew install molten-vk vulkan-loader`"
} else if cfg!(windows) {
    "install the latest driver for your graphics card"
} else {
    "install your graphics card's Vulkan driver, or on Debian and Ubuntu \
    the packages libvulkan1 and mesa-vulkan-drivers, which also draw without a GPU"
};

/// What a failed call means to a user.
pub(super) fn meaning(result: vk::Result) -> String {
    match result {
        vk::Result::ERROR_DEVICE_LOST => {
            "the graphics device was lost: its driver crashed or was reset, or it was unplugged"
                .into()
        }
        vk::Result::ERROR_SURFACE_LOST_KHR => {
            "the window's surface was lost, as when its display goes away".into()
        }
        vk::Result::ERROR_OUT_OF_DEVICE_MEMORY => "the GPU's memory is full".into(),
        _ => result.to_string(),
    }
}

/// Something that stops the renderer.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum RenderError {
    /// Vulkan is not installed, or no device is good enough. It holds what was found instead.
    #[error("no Vulkan 1.3 driver was found ({0}); {HOW_TO_INSTALL}")]
    NoDriver(String),
    /// Validation was asked for and is not installed.
    #[error(
        "the Vulkan validation layers were not found; on Debian and Ubuntu install \
        vulkan-validationlayers"
    )]
    NoValidation,
    /// A picture has no pixels, or more than the device can draw.
    #[error("a picture must be from 1 to {limit} pixels each way, not {}x{}", size[0], size[1])]
    #[non_exhaustive]
    PictureSize {
        /// The size that was asked for.
        size: [u32; 2],
        /// The most pixels along a side.
        limit: u32,
    },
    /// A picture was asked for and there is none.
    #[error("only a headless renderer that has drawn a frame has a picture")]
    NoPicture,
    /// A frame was asked for with an empty list of planets.
    #[error("a frame needs at least one planet")]
    NoPlanet,
    /// The window has no handle that Vulkan can use.
    #[error("cannot draw in this window: {0}")]
    Window(String),
    /// The device cannot do something that was asked of it. It holds what.
    #[error("the graphics device cannot {0}")]
    Unsupported(String),
    /// GPU memory could not be had.
    #[error("cannot allocate GPU memory: {0}")]
    Memory(String),
    /// An earlier frame failed part of the way through.
    #[error("the renderer failed on an earlier frame; make a new one")]
    Broken,
    /// A Vulkan call failed.
    #[error("Vulkan failed: {}", meaning(*.0))]
    Vulkan(vk::Result),
}

impl From<vk::Result> for RenderError {
    fn from(result: vk::Result) -> Self {
        Self::Vulkan(result)
    }
}

impl From<raw_window_handle::HandleError> for RenderError {
    fn from(error: raw_window_handle::HandleError) -> Self {
        Self::Window(error.to_string())
    }
}

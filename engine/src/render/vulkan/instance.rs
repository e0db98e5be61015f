//! The Vulkan instance, and validation.

use std::ffi::{CStr, c_void};
use std::sync::Arc;

use ash::{ext, khr, vk};
use raw_window_handle::RawDisplayHandle;

use super::error::RenderError;
use super::loader;

const VALIDATION_LAYER: &CStr = c"VK_LAYER_KHRONOS_validation";

pub(crate) struct Instance {
    pub(crate) entry: ash::Entry,
    pub(crate) raw: ash::Instance,
    messenger: Option<(ext::debug_utils::Instance, vk::DebugUtilsMessengerEXT)>,
    /// Whether a game made the instance and its device. If so, they are not destroyed here.
    pub(crate) is_borrowed: bool,
}

impl Instance {
    /// With a `display`, the instance can make surfaces for its windows.
    pub(crate) fn new(
        display: Option<RawDisplayHandle>,
        validation: bool,
    ) -> Result<Arc<Self>, RenderError> {
        let mut last_error = RenderError::NoDriver(String::new());
        for entry in loader::entries() {
            let entry = entry.map_err(|error| RenderError::NoDriver(error.to_string()));
            match entry.and_then(|entry| Self::on(entry, display, validation)) {
                Err(error @ RenderError::NoDriver(_)) => last_error = error,
                made => return made,
            }
        }
        Err(last_error)
    }

    fn on(
        entry: ash::Entry,
        display: Option<RawDisplayHandle>,
        validation: bool,
    ) -> Result<Arc<Self>, RenderError> {
        // SAFETY: these only list what is installed.
        let (installed_layers, installed_extensions) = unsafe {
            (
                entry.enumerate_instance_layer_properties()?,
                entry.enumerate_instance_extension_properties(None)?,
            )
        };

        let (mut layers, mut extensions) = (Vec::new(), Vec::new());
        let mut flags = vk::InstanceCreateFlags::empty();
        if let Some(display) = display {
            extensions.extend(ash_window::enumerate_required_extensions(display)?);
            // SAFETY: each is a constant that ends in a zero.
            let mut names = extensions.iter().map(|&name| unsafe { CStr::from_ptr(name) });
            if let Some(name) = names.find(|name| !has_extension(&installed_extensions, name)) {
                return Err(RenderError::NoDriver(format!(
                    "none has {}, which this window needs",
                    name.to_string_lossy()
                )));
            }
        }
        if has_extension(&installed_extensions, khr::portability_enumeration::NAME) {
            extensions.push(khr::portability_enumeration::NAME.as_ptr());
            flags |= vk::InstanceCreateFlags::ENUMERATE_PORTABILITY_KHR;
        }
        if validation {
            if !installed_layers
                .iter()
                .any(|layer| layer.layer_name_as_c_str() == Ok(VALIDATION_LAYER))
            {
                return Err(RenderError::NoValidation);
            }
            layers.push(VALIDATION_LAYER.as_ptr());
            extensions
                .extend([ext::debug_utils::NAME.as_ptr(), ext::validation_features::NAME.as_ptr()]);
        }

        let application = vk::ApplicationInfo::default()
            .engine_name(c"Terrella")
            .api_version(vk::API_VERSION_1_3);
        let mut synchronization =
            vk::ValidationFeaturesEXT::default().enabled_validation_features(&[
                vk::ValidationFeatureEnableEXT::SYNCHRONIZATION_VALIDATION,
            ]);
        let mut info = vk::InstanceCreateInfo::default()
            .flags(flags)
            .application_info(&application)
            .enabled_layer_names(&layers)
            .enabled_extension_names(&extensions);
        if validation {
            info = info.push_next(&mut synchronization);
        }
        // SAFETY: everything that `info` points to outlives the call.
        let raw = unsafe { entry.create_instance(&info, None) }
            .map_err(|result| RenderError::NoDriver(format!("{result:?}")))?;

        let mut instance = Self { entry, raw, messenger: None, is_borrowed: false };
        if validation {
            instance.listen_to_validation()?;
        }
        Ok(Arc::new(instance))
    }

    pub(crate) fn borrowed(entry: ash::Entry, raw: ash::Instance) -> Arc<Self> {
        Arc::new(Self { entry, raw, messenger: None, is_borrowed: true })
    }

    pub(crate) fn is_validating(&self) -> bool {
        self.messenger.is_some()
    }

    fn listen_to_validation(&mut self) -> Result<(), RenderError> {
        use vk::{
            DebugUtilsMessageSeverityFlagsEXT as Severity, DebugUtilsMessageTypeFlagsEXT as Kind,
        };
        let info = vk::DebugUtilsMessengerCreateInfoEXT::default()
            .message_severity(Severity::WARNING | Severity::ERROR)
            .message_type(Kind::VALIDATION | Kind::PERFORMANCE)
            .pfn_user_callback(Some(log_message));
        let debug = ext::debug_utils::Instance::new(&self.entry, &self.raw);
        // SAFETY: the extension is enabled, and the callback needs no user data.
        let messenger = unsafe { debug.create_debug_utils_messenger(&info, None) }?;
        self.messenger = Some((debug, messenger));
        log::info!("core and synchronization validation are on");
        Ok(())
    }
}

pub(crate) fn has_extension(extensions: &[vk::ExtensionProperties], name: &CStr) -> bool {
    extensions.iter().any(|extension| extension.extension_name_as_c_str() == Ok(name))
}

unsafe extern "system" fn log_message(
    _: vk::DebugUtilsMessageSeverityFlagsEXT,
    _: vk::DebugUtilsMessageTypeFlagsEXT,
    data: *const vk::DebugUtilsMessengerCallbackDataEXT<'_>,
    _: *mut c_void,
) -> vk::Bool32 {
    // SAFETY: the layer passes data that is valid for the length of the call.
    if let Some(message) = unsafe { data.as_ref().and_then(|data| data.message_as_c_str()) } {
        log::error!(target: "vulkan", "{}", message.to_string_lossy());
    }
    vk::FALSE
}

impl Drop for Instance {
    fn drop(&mut self) {
        // SAFETY: every device and surface holds an `Arc<Instance>`, so all have been destroyed.
        unsafe {
            if let Some((debug, messenger)) = &self.messenger {
                debug.destroy_debug_utils_messenger(*messenger, None);
            }
            if !self.is_borrowed {
                self.raw.destroy_instance(None);
            }
        }
    }
}

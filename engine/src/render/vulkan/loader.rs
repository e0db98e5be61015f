//! Finds the library that leads to Vulkan.

use std::path::{Path, PathBuf};

/// Each library to try after the system's own, in order, on the system that `std::env::consts::OS` calls `os`.
///
/// Given a bare name, macOS's `dlopen` looks in neither of the folders that Homebrew and the Vulkan SDK install to:
/// see "Searching" in dlopen(3). MoltenVK comes last. It can stand in for the loader, but then there are no layers.
fn fallbacks(os: &str, sdk: Option<&Path>, program: Option<&Path>) -> Vec<PathBuf> {
    if os != "macos" {
        return Vec::new();
    }
    let beside = program
        .and_then(Path::parent)
        .into_iter()
        .flat_map(|it| [it.into(), it.join("../Frameworks")]);
    let installed = ["/opt/homebrew/lib", "/usr/local/lib"].map(PathBuf::from);
    let folders: Vec<_> = beside.chain(sdk.map(|it| it.join("lib"))).chain(installed).collect();
    let in_each = |name| folders.iter().map(move |folder| folder.join(name));
    in_each("libvulkan.1.dylib").chain(in_each("libMoltenVK.dylib")).collect()
}

/// The system's loader or why there is none, and then each fallback that is there. Each is loaded when it is reached.
pub(super) fn entries() -> impl Iterator<Item = Result<ash::Entry, ash::LoadingError>> {
    let (sdk, program) =
        (std::env::var_os("VULKAN_SDK").map(PathBuf::from), std::env::current_exe().ok());
    let others = fallbacks(std::env::consts::OS, sdk.as_deref(), program.as_deref())
        .into_iter()
        .filter(|it| it.exists());
    // SAFETY: these libraries are trusted as the program itself is, and an entry keeps its own loaded.
    std::iter::once(unsafe { ash::Entry::load() })
        .chain(others.map(|path| unsafe { ash::Entry::load_from(path) }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn macos_looks_where_homebrew_and_the_sdk_install_and_takes_moltenvk_last() {
        let found = fallbacks("macos", Some(Path::new("/sdk")), None);
        let folders = ["/sdk/lib", "/opt/homebrew/lib", "/usr/local/lib"].map(Path::new);
        let expected =
            ["libvulkan.1.dylib", "libMoltenVK.dylib"].map(|name| folders.map(|it| it.join(name)));
        assert_eq!(found, expected.concat());
        assert!(fallbacks("linux", Some(Path::new("/sdk")), None).is_empty());
    }
}

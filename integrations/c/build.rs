//! Names the shared library as it is installed, and keeps it loaded, since its pools of threads outlive every handle.

fn main() {
    match std::env::var("CARGO_CFG_TARGET_OS").as_deref() {
        Ok("linux") => {
            println!("cargo::rustc-cdylib-link-arg=-Wl,-soname,libterrella.so.0,-z,nodelete")
        }
        Ok("macos") => {
            println!("cargo::rustc-cdylib-link-arg=-Wl,-install_name,@rpath/libterrella.0.dylib")
        }
        _ => {}
    }
}

//! Only the `spirv` feature has anything to build.

#[cfg(feature = "spirv")]
mod spirv;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    #[cfg(feature = "spirv")]
    spirv::compile_all()?;
    Ok(())
}

//! Compiles each shader from WGSL to SPIR-V, so a mistake in one fails the build.

use std::error::Error;
use std::path::Path;
use std::{env, fs};

use naga::back::spv;
use naga::valid::{Capabilities, ValidationFlags, Validator};

/// Each module, and the files that it is joined from.
const MODULES: [(&str, &[&str]); 2] = [
    ("smooth", &["scene", "morph", "shading", "smooth"]),
    ("blocks", &["scene", "morph", "shading", "blocks"]),
];

pub(crate) fn compile_all() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=wgsl");
    let out = env::var("OUT_DIR")?;
    for (name, files) in MODULES {
        let read = |file| fs::read_to_string(format!("wgsl/{file}.wgsl"));
        let source = files.iter().map(read).collect::<Result<String, _>>()?;
        let words = compile(&source).inspect_err(|report| eprintln!("{report}")).or(Err(name))?;
        fs::write(Path::new(&out).join(format!("{name}.rs")), format!("{words:?}"))?;
    }
    Ok(())
}

fn compile(source: &str) -> Result<Vec<u32>, String> {
    let module =
        naga::front::wgsl::parse_str(source).map_err(|error| error.emit_to_string(source))?;
    let info = Validator::new(ValidationFlags::all(), Capabilities::IMMEDIATES)
        .validate(&module)
        .map_err(|error| error.emit_to_string(source))?;
    // The shaders are written for Vulkan's clip space, so Y must not be flipped again.
    let mut options = spv::Options { lang_version: (1, 3), ..Default::default() };
    options.flags.remove(spv::WriterFlags::ADJUST_COORDINATE_SPACE);
    options.force_loop_bounding = false;
    options.fake_missing_bindings = true;
    spv::write_vec(&module, &info, &options, None).map_err(|error| error.to_string())
}

//! Compiles each shader from WGSL to SPIR-V, so a mistake in one fails the build.

use std::error::Error;
use std::path::Path;
use std::{env, fs};

use naga::back::spv;
use naga::valid::{Capabilities, ValidationFlags, Validator};

/// The files that every module starts with.
const COMMON: [&str; 6] = ["scene", "air", "detail", "shadow", "sea", "light"];
/// Each module, and the files that it adds to those.
const MODULES: [(&str, &[&str]); 4] = [
    ("smooth", &["morph", "colors", "outline", "views", "smooth"]),
    ("blocks", &["morph", "colors", "outline", "views", "blocks"]),
    ("props", &["props"]),
    ("sky", &["sky"]),
];
/// The value that `scene.wgsl` gives `effects`.
const EFFECTS_MARK: u32 = 0x7E44_E11A;

pub(crate) fn compile_all() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=wgsl");
    let out = env::var("OUT_DIR")?;
    for (name, files) in MODULES {
        let read = |file| fs::read_to_string(format!("wgsl/{file}.wgsl"));
        let source = COMMON.iter().chain(files).map(read).collect::<Result<String, _>>()?;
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
    let words =
        spv::write_vec(&module, &info, &options, None).map_err(|error| error.to_string())?;
    specialize_effects(words).ok_or_else(|| "the shader has no `effects`".into())
}

/// Turns the marked constant into specialization constant 0, which naga cannot write.
fn specialize_effects(mut words: Vec<u32>) -> Option<Vec<u32>> {
    const HEADER: usize = 5;
    // An instruction starts with its length and its opcode. Both of these have four words.
    const CONSTANT: u32 = 4 << 16 | 43;
    const SPEC_CONSTANT: u32 = 4 << 16 | 50;
    const DECORATE: u32 = 4 << 16 | 71;
    const SPEC_ID: u32 = 1;

    let next =
        |&at: &usize| Some(at + (words[at] >> 16) as usize).filter(|&next| next < words.len());
    let starts = || std::iter::successors(Some(HEADER), next);
    let constant = starts().find(|&at| words[at] == CONSTANT && words[at + 3] == EFFECTS_MARK)?;
    let decorations = starts().find(|&at| words[at] == DECORATE)?;
    let id = words[constant + 2];
    words[constant] = SPEC_CONSTANT;
    words.splice(decorations..decorations, [DECORATE, id, SPEC_ID, 0]);
    Some(words)
}

//! Compiles each shader from WGSL to SPIR-V, so a mistake in one fails the build.

use std::error::Error;
use std::path::Path;
use std::{env, fs};

use naga::back::spv;
use naga::valid::{Capabilities, ValidationFlags, Validator};

/// The files in `wgsl` that every module starts with. WGSL has no imports, so files are joined.
const COMMON: &[&str] = &[
    "draw/defined",
    "draw/scene",
    "effects/air",
    "effects/detail",
    "effects/shadows",
    "effects/enclosure",
    "effects/clouds",
    "effects/waves",
    "effects/mirror",
    "effects/sea",
    "effects/tone",
    "effects/light",
];
/// The files that smooth and blocky chunks both use.
const TERRAIN: &[&str] = &[
    "draw/morph",
    "draw/materials",
    "draw/vertex_light",
    "effects/color_map",
    "effects/tiles",
    "effects/rivers",
    "effects/canopy",
    "effects/veins",
    "draw/natural",
    "effects/climate",
    "effects/outline",
    "draw/views",
];
/// Each module's name and files.
const MODULES: [(&str, &[&[&str]]); 6] = [
    ("smooth", &[COMMON, TERRAIN, &["effects/surface_maps", "draw/smooth"]]),
    ("blocks", &[COMMON, TERRAIN, &["draw/block_textures", "draw/quad", "draw/blocks"]]),
    ("objects", &[COMMON, &["draw/materials", "draw/block_textures", "effects/objects"]]),
    ("props", &[COMMON, &["effects/wind", "effects/props"]]),
    ("sky", &[COMMON, &["effects/sky", "effects/cloud_pass"]]),
    ("post", &[&["draw/defined", "effects/tone", "post/screen", "post/exposure", "post/bloom"]]),
];
/// The value that `scene.wgsl` gives `effects`, by which its constant is found in the SPIR-V.
const EFFECTS_PLACEHOLDER: u32 = 0x7E44_E11A;

pub(crate) fn compile_all() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=wgsl");
    let out = env::var("OUT_DIR")?;
    for (name, files) in MODULES {
        let read = |file| fs::read_to_string(format!("wgsl/{file}.wgsl"));
        let source = files.concat().into_iter().map(read).collect::<Result<String, _>>()?;
        let words = compile(&source).inspect_err(|report| eprintln!("{report}")).or(Err(name))?;
        fs::write(Path::new(&out).join(format!("{name}.rs")), format!("{words:?}"))?;
    }
    let scene = naga::front::wgsl::parse_str(&fs::read_to_string("wgsl/draw/scene.wgsl")?)?;
    let mut types = scene.types.iter().map(|(_, it)| it);
    let uniforms =
        types.find(|it| it.name.as_deref() == Some("Scene")).ok_or("there is no `Scene`")?;
    fs::write(
        Path::new(&out).join("scene_bytes.rs"),
        uniforms.inner.size(scene.to_ctx()).to_string(),
    )?;
    fs::write(Path::new(&out).join("switches.rs"), switches(&scene))?;
    Ok(())
}

/// Each `u32` constant of `scene`, as Rust.
fn switches(scene: &naga::Module) -> String {
    let constants = scene.constants.iter().filter_map(|(_, constant)| {
        let naga::Expression::Literal(naga::Literal::U32(bit)) =
            scene.global_expressions[constant.init]
        else {
            return None;
        };
        Some(format!("pub const {}: u32 = {bit};\n", constant.name.as_ref()?))
    });
    constants.collect()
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

/// Turns the placeholder into specialization constant 0. This patches the SPIR-V, because naga
/// cannot write specialization constants.
fn specialize_effects(mut words: Vec<u32>) -> Option<Vec<u32>> {
    const HEADER: usize = 5;
    // The first word of an instruction holds its length and its opcode. These three are all four
    // words long.
    const CONSTANT: u32 = 4 << 16 | 43;
    const SPEC_CONSTANT: u32 = 4 << 16 | 50;
    const DECORATE: u32 = 4 << 16 | 71;
    const SPEC_ID: u32 = 1;

    let next =
        |&at: &usize| Some(at + (words[at] >> 16) as usize).filter(|&next| next < words.len());
    let starts = || std::iter::successors(Some(HEADER), next);
    let constant =
        starts().find(|&at| words[at] == CONSTANT && words[at + 3] == EFFECTS_PLACEHOLDER)?;
    let decorations = starts().find(|&at| words[at] == DECORATE)?;
    let id = words[constant + 2];
    words[constant] = SPEC_CONSTANT;
    words.splice(decorations..decorations, [DECORATE, id, SPEC_ID, 0]);
    Some(words)
}

//! Installs the library, and builds C against it with the system's compiler.

#![cfg(target_os = "linux")]

use std::path::Path;
use std::process::Command;

use tempfile::TempDir;
use terrella::glam::DVec3;
use terrella::sdf::Aabb;
use terrella::{Edit, LatLon, Shape, Terrain, TerrainOptions, World};

const CRATE: &str = env!("CARGO_MANIFEST_DIR");
const CC: &str = "cc -std=c99 -pedantic -Wall -Wextra -Werror";
const SHARED: &str = "$(pkg-config --cflags --libs terrella)";
/// The threads of the library's pools are still running at exit, and what they hold counts as possibly lost.
const VALGRIND: &str = "valgrind --quiet --error-exitcode=99 --read-inline-info=no --leak-check=full \
    --show-leak-kinds=definite,indirect --errors-for-leak-kinds=definite,indirect";

/// A folder in which the library is installed.
struct Prefix(TempDir);

impl Prefix {
    fn new() -> Self {
        let (prefix, test) = (Self(tempfile::tempdir().unwrap()), std::env::current_exe().unwrap());
        prefix.run(&format!("\"$CRATE/install\" . '{}'", test.parent().unwrap().display()));
        prefix
    }

    fn try_run(&self, script: &str) -> Result<String, String> {
        let (folder, mut shell) = (self.0.path(), Command::new("sh"));
        shell.args(["-ec", script]).current_dir(folder).env("CRATE", CRATE);
        shell
            .env("PKG_CONFIG_PATH", folder.join("lib/pkgconfig"))
            .env("LD_LIBRARY_PATH", folder.join("lib"));
        let output = shell.output().unwrap();
        let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        if output.status.success() { Ok(text) } else { Err(text) }
    }

    fn run(&self, script: &str) -> String {
        self.try_run(script).unwrap_or_else(|text| panic!("{script}\n{text}"))
    }
}

/// The world of `dig.c`.
const PEBBLE: &str = "radius = 40\nnoise = [{ wavelength = 30, amplitude = 3 }]";

/// A world with the pit that the examples dig, and the middle of that.
fn dug(text: &str, radius: f64) -> (World, DVec3) {
    let mut world = World::from_toml(text, "").unwrap();
    let ground = world.ground(LatLon::new(20.0, 30.0).unwrap()).unwrap();
    world.edit(&Edit::dig(Shape::sphere(ground, radius))).unwrap();
    (world, ground)
}

/// The hash that `dig.c` prints, from the Rust API alone.
fn mesh_hash((world, ground): (World, DVec3)) -> String {
    let mut terrain =
        Terrain::new(world, TerrainOptions::default().with_shell_radius(1.1)).unwrap();
    terrain.settle(ground);
    let mut chunks: Vec<_> = terrain.chunks().filter(|chunk| !chunk.mesh().is_empty()).collect();
    chunks.sort_by_key(|chunk| (chunk.key().level, chunk.key().index.to_array()));
    let mut bytes = Vec::new();
    for (mesh, looks) in chunks.iter().map(|chunk| terrain.morphed_with_looks(chunk)) {
        for ((position, normal), look) in mesh.positions.iter().zip(mesh.normals).zip(looks) {
            let vectors = [(position - ground).as_vec3(), normal];
            bytes.extend(vectors.iter().flat_map(|it| it.to_array()).flat_map(f32::to_ne_bytes));
            bytes.extend(look.color.into_iter().chain([255]));
            bytes.extend(
                [(look.material.index() as u32).to_ne_bytes(), look.water.to_ne_bytes()].concat(),
            );
        }
        bytes.extend(mesh.triangles.as_flattened().iter().flat_map(|index| index.to_ne_bytes()));
    }
    let hash = bytes.into_iter().fold(0xcbf2_9ce4_8422_2325, |hash: u64, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
    });
    format!("hash {hash:016x}")
}

#[test]
fn the_header_is_what_the_source_generates() {
    let config = cbindgen::Config::from_file(Path::new(CRATE).join("cbindgen.toml")).unwrap();
    let builder =
        cbindgen::Builder::new().with_config(config).with_src(Path::new(CRATE).join("src/lib.rs"));
    let (mut generated, path) = (Vec::new(), Path::new(CRATE).join("include/terrella.h"));
    builder.generate().unwrap().write(&mut generated);
    if std::env::var_os("TERRELLA_BLESS").is_some() {
        std::fs::write(&path, &generated).unwrap();
    }
    assert!(
        std::fs::read(path).unwrap() == generated,
        "run this test with TERRELLA_BLESS=1 to renew the header"
    );
}

#[test]
fn the_example_runs_clean_shared_and_static_and_gets_the_same_meshes_as_rust() {
    let prefix = Prefix::new();
    let shared = prefix.run(&format!(
        "{CC} \"$CRATE/examples/dig.c\" {SHARED} -o dig; {VALGRIND} ./dig pit.terrella"
    ));
    assert!(
        shared.contains(&mesh_hash(dug(PEBBLE, 4.0))) && shared.contains("4.0 m deep"),
        "{shared}"
    );
    assert!(!shared.contains(&mesh_hash(dug(PEBBLE, 4.1))));
    assert_eq!(World::open(prefix.0.path().join("pit.terrella")).unwrap().edit_count(), 1);

    let flags = "$(pkg-config --static --cflags --libs terrella)";
    assert_eq!(
        prefix.run(&format!(
            "rm lib/*.so*; {CC} \"$CRATE/examples/dig.c\" {flags} -Wl,-S -o dig; ./dig"
        )),
        shared
    );
}

#[test]
fn wrong_calls_are_errors_and_valgrind_would_see_a_world_that_is_not_freed() {
    let prefix = Prefix::new();
    prefix.run(&format!(
        "{CC} \"$CRATE/tests/misuse.c\" {SHARED} -pthread -o misuse; {VALGRIND} ./misuse"
    ));

    let leak = "#include <terrella.h>\nint main(void) { TerrellaWorld *it; for (int n = 0; n < 3; n++) terrella_world_from_preset(\"flat\", 1, &it); }\n";
    std::fs::write(prefix.0.path().join("leak.c"), leak).unwrap();
    let report =
        prefix.try_run(&format!("{CC} leak.c {SHARED} -o leak; {VALGRIND} ./leak")).unwrap_err();
    assert!(report.contains("definitely lost"), "{report}");
}

#[test]
fn the_python_example_and_the_manual_s_program_work() {
    let (prefix, (world, ground)) =
        (Prefix::new(), dug(World::preset_text("asteroid").unwrap(), 4.0));
    let expected =
        world.triangles_in(Aabb::around(ground, DVec3::splat(12.0))).unwrap().triangles.len();
    let faces = prefix.run("python3 \"$CRATE/examples/dig.py\" lib/libterrella.so pit.obj >/dev/null; grep -c '^f' pit.obj");
    assert!(expected > 500 && faces.trim() == expected.to_string(), "{faces}");

    let page = include_str!("../../../docs/c.md");
    let program = page.split_once("```c\n").unwrap().1.split_once("```").unwrap().0;
    std::fs::write(prefix.0.path().join("game.c"), program).unwrap();
    assert!(prefix.run(&format!("{CC} game.c {SHARED} -o game; ./game")).contains("4.0 m deep"));
}

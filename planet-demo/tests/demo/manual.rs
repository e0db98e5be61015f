//! Follows the manual's first page, from nothing but the checkout.

use std::path::Path;
use std::process::Command;

use crate::{folder_with, stdout};

const PAGE: &str = include_str!("../../../docs/getting-started.md");

/// Saves each world file in `text` under the name that the prose before it gives, and runs each
/// command that needs no window, in `folder`.
pub(crate) fn follow(text: &str, folder: &Path) {
    let program = Path::new(env!("CARGO_BIN_EXE_planet-demo"));
    let path =
        format!("{}:{}", program.parent().unwrap().display(), std::env::var("PATH").unwrap());
    let parts: Vec<_> = text.split("```").collect();
    for [prose, block] in parts.as_chunks().0 {
        match block.split_once('\n').unwrap() {
            ("toml", contents) => {
                let name = prose.split('`').rfind(|name| name.ends_with(".toml")).unwrap();
                std::fs::write(folder.join(name), contents).unwrap();
            }
            ("sh", lines) => {
                let needs_no_window = |line: &&str| {
                    let commands = ["render", "export", "probe", "edit"];
                    commands.iter().any(|name| line.contains(&format!("planet-demo {name} ")))
                };
                for line in lines.lines().filter(needs_no_window) {
                    let mut shell = Command::new("sh");
                    stdout(shell.args(["-c", line]).env("PATH", &path).current_dir(folder));
                }
            }
            (language, _) => panic!("a block of {language} cannot be followed"),
        }
    }
}

/// The part of the page that needs only the checkout, and the part that needs a real map.
pub(crate) fn getting_started() -> (&'static str, &'static str) {
    PAGE.split_once("## A real place").unwrap()
}

#[test]
fn getting_started_needs_nothing_but_the_checkout() {
    let folder = folder_with(&[]);
    let docs = Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs");
    std::os::unix::fs::symlink(docs, folder.path().join("docs")).unwrap();
    follow(getting_started().0, folder.path());
    for made in ["pebble.png", "volcano.png", "volcano.stl", "village.png"] {
        assert!(folder.path().join(made).metadata().unwrap().len() > 20_000, "{made}");
    }
}

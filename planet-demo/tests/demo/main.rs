//! Runs the real program, as a user would.

mod bad_input;
mod commands;
#[cfg(target_os = "linux")]
mod designing;
#[cfg(target_os = "linux")]
mod desktop;
#[cfg(target_os = "linux")]
mod drivers;
mod editing;
mod golden;
#[cfg(unix)]
mod manual;
#[cfg(target_os = "linux")]
mod playing;
#[cfg(unix)]
mod real_data;
#[cfg(unix)]
mod users_files;
#[cfg(target_os = "linux")]
mod window;

use std::path::Path;
use std::process::Command;

use tempfile::TempDir;

/// The program, in `folder`, with the arguments in `line`.
fn demo(folder: impl AsRef<Path>, line: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_planet-demo"));
    command.current_dir(folder).args(line.split_whitespace()).env_remove("RUST_LOG");
    command.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY");
    command
}

/// What a command that must succeed prints. It may log nothing but information.
fn stdout(command: &mut Command) -> String {
    let output = command.output().unwrap();
    let log = String::from_utf8_lossy(&output.stderr);
    assert!(
        output.status.success() && log.lines().all(|line| line.starts_with("[INFO")),
        "{command:?}: {log}"
    );
    String::from_utf8(output.stdout).unwrap()
}

fn json(command: &mut Command) -> serde_json::Value {
    serde_json::from_str(&stdout(command)).unwrap()
}

fn folder_with(files: &[(&str, &[u8])]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, contents) in files {
        std::fs::write(folder.path().join(name), contents).unwrap();
    }
    folder
}

#[derive(Clone, PartialEq)]
struct Pixels {
    width: usize,
    rgb: Vec<[u8; 3]>,
}

impl Pixels {
    fn from_png(path: impl AsRef<Path>) -> Self {
        let file = std::io::BufReader::new(std::fs::File::open(path).unwrap());
        let mut reader = png::Decoder::new(file).read_info().unwrap();
        let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
        let width = reader.next_frame(&mut bytes).unwrap().width as usize;
        Self { width, rgb: bytes.as_chunks().0.to_vec() }
    }

    fn at(&self, x: usize, y: usize) -> [u8; 3] {
        self.rgb[y * self.width + x]
    }

    /// The share of the pixels that differ visibly.
    fn difference(&self, other: &Self) -> f64 {
        let differs = |(a, b): &(&[u8; 3], &[u8; 3])| {
            (0..3).any(|channel| a[channel].abs_diff(b[channel]) > 8)
        };
        self.rgb.iter().zip(&other.rgb).filter(differs).count() as f64 / self.rgb.len() as f64
    }
}

//! Opens the real window on a virtual display, and works it with a keyboard and a mouse.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use glam::DVec3;
use tempfile::TempDir;

use crate::{Pixels, demo};

/// Only a hang takes this long.
pub(crate) const PATIENCE: Duration = Duration::from_secs(60);

/// A process that does not outlive its test.
pub(crate) struct Running(pub(crate) Child);

impl Drop for Running {
    fn drop(&mut self) {
        self.0.kill().ok();
        self.0.wait().ok();
    }
}

pub(crate) struct Desktop {
    pub(crate) program: Running,
    _server: Running,
    display: String,
    pub(crate) folder: TempDir,
    log: Receiver<String>,
    window: String,
}

impl Desktop {
    pub(crate) fn open(folder: TempDir, arguments: &str) -> Self {
        Self::open_with(folder, arguments, |_| ())
    }

    /// [`Desktop::open`], with a `change` to the program's environment.
    pub(crate) fn open_with(
        folder: TempDir,
        arguments: &str,
        change: impl FnOnce(&mut Command),
    ) -> Self {
        let mut server = Command::new("Xvfb");
        server
            .args("-displayfd 1 -nolisten tcp -noreset -screen 0 1280x720x24 -fbdir".split(' '))
            .arg(folder.path());
        let mut server = Running(
            server.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().expect("install xvfb"),
        );
        let display = format!(
            ":{}",
            BufReader::new(server.0.stdout.take().unwrap()).lines().next().unwrap().unwrap()
        );

        let mut program = demo(&folder, &format!("{arguments} --validate"));
        program
            .env("DISPLAY", &display)
            .env("WINIT_X11_SCALE_FACTOR", "1")
            .env("RUST_LOG", "vulkan,terrella=info,planet_demo=info,gpu_allocator=warn");
        change(&mut program);
        let mut program = Running(
            program
                .stderr(Stdio::piped())
                .stdout(File::create(folder.path().join("printed")).unwrap())
                .spawn()
                .unwrap(),
        );
        let (lines, (sender, log)) =
            (BufReader::new(program.0.stderr.take().unwrap()).lines(), mpsc::channel());
        std::thread::spawn(move || {
            lines.map_while(Result::ok).try_for_each(|line| sender.send(line))
        });

        let mut desktop =
            Self { program, _server: server, display, folder, log, window: String::new() };
        desktop.wait_for("validation are on");
        desktop.wait_for("drawing with");
        desktop.window =
            desktop.xdotool("search --sync --onlyvisible --name Terrella").trim().into();
        desktop.xdotool("windowfocus --sync WINDOW");
        desktop
    }

    pub(crate) fn xdotool(&self, line: &str) -> String {
        let mut command = Command::new("xdotool");
        command.env("DISPLAY", &self.display).args(line.replace("WINDOW", &self.window).split(' '));
        let output = command.output().expect("install xdotool");
        assert!(
            output.status.success(),
            "xdotool {line}: {}",
            String::from_utf8_lossy(&output.stderr)
        );
        String::from_utf8(output.stdout).unwrap()
    }

    /// The next line of the log, or `None` at its end. Anything but information fails the test.
    fn next_line(&self) -> Option<String> {
        let line = match self.log.recv_timeout(PATIENCE) {
            Err(mpsc::RecvTimeoutError::Timeout) => panic!("the program has hung"),
            line => line.ok()?,
        };
        assert!(line.starts_with("[INFO"), "{line}");
        Some(line)
    }

    /// What follows `words` on the next line of the log that has them.
    pub(crate) fn wait_for(&self, words: &str) -> String {
        let rest = std::iter::from_fn(|| self.next_line())
            .find_map(|line| Some(line.split_once(words)?.1.trim().to_owned()));
        rest.unwrap_or_else(|| panic!("the program ended before {words:?}"))
    }

    pub(crate) fn settled_height(&self) -> f64 {
        self.wait_for("settled at height").parse().unwrap()
    }

    /// The camera's eye and its direction, when the terrain next settles.
    pub(crate) fn settled_camera(&self) -> [DVec3; 2] {
        let line = self.wait_for("the eye is at");
        let (eye, forward) = line.split_once(", and looks along ").unwrap();
        [eye, forward].map(|vector| serde_json::from_str(vector).unwrap())
    }

    /// Quits with nothing to ask about, and returns the folder.
    pub(crate) fn quit(self) -> TempDir {
        self.xdotool("key Escape");
        self.wait_for_exit()
    }

    /// The screen, which the server keeps in a file: a header, then four bytes for each pixel.
    pub(crate) fn screen(&self) -> Pixels {
        let file = std::fs::read(self.folder.path().join("Xvfb_screen0")).unwrap();
        let pixels = file[file.len() - 1280 * 720 * 4..].as_chunks().0;
        Pixels {
            width: 1280,
            rgb: pixels.iter().map(|&[blue, green, red, _]| [red, green, blue]).collect(),
        }
    }

    pub(crate) fn wait_until_screen(&self, what: &str, shows: impl Fn(&Pixels) -> bool) {
        let start = Instant::now();
        while !shows(&self.screen()) {
            assert!(start.elapsed() < PATIENCE, "the screen never showed {what}");
            std::thread::sleep(Duration::from_millis(50));
        }
    }

    /// Waits for the program to fail. Returns the folder, and all that it said which is not information.
    pub(crate) fn wait_for_failure(mut self) -> (TempDir, Vec<String>) {
        let lines = std::iter::from_fn(|| self.log.recv_timeout(PATIENCE).ok());
        let said = lines.filter(|line| !line.starts_with("[INFO")).collect();
        assert_eq!(self.program.0.wait().unwrap().code(), Some(1), "{said:#?}");
        (self.folder, said)
    }

    pub(crate) fn wait_for_exit(mut self) -> TempDir {
        while self.next_line().is_some() {}
        assert!(self.program.0.wait().unwrap().success());
        self.folder
    }
}

pub(crate) fn is_grass([red, green, blue]: [u8; 3]) -> bool {
    green > red.saturating_add(15) && green > blue.saturating_add(30)
}

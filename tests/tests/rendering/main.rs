//! The renderer with no display, under core and synchronization validation.

mod building;
mod colors;
mod culling;
mod descent;
mod drivers;
mod game;
mod hosting;
mod land;
mod pictures;
mod planets;
mod rings;
mod scenery;
mod terrain;
mod tiles;
mod veins;
mod weather;
mod woods;

use std::cell::RefCell;

use terrella::render::{DrawOptions, Picture, Renderer, RendererOptions, View};
use terrella::{Camera, Terrain};

thread_local! {
    /// Validation reports on the thread that made the call, so each test has its own.
    static MESSAGES: RefCell<Vec<String>> = const { RefCell::new(Vec::new()) };
}

struct Collector;

impl log::Log for Collector {
    fn enabled(&self, metadata: &log::Metadata<'_>) -> bool {
        metadata.level() <= log::Level::Warn
    }

    fn log(&self, record: &log::Record<'_>) {
        MESSAGES.with_borrow_mut(|messages| messages.push(record.args().to_string()));
    }

    fn flush(&self) {}
}

/// A headless renderer that logs what core and synchronization validation find.
fn validating_renderer(size: [u32; 2]) -> Renderer {
    Renderer::headless(size, RendererOptions::default().with_validation(true))
        .unwrap_or_else(|error| panic!("{error}"))
}

/// Runs `test` with a new renderer, and returns what validation reported until that was dropped.
fn validated(size: [u32; 2], test: impl FnOnce(&mut Renderer)) -> Vec<String> {
    log::set_logger(&Collector).ok();
    log::set_max_level(log::LevelFilter::Warn);
    test(&mut validating_renderer(size));
    MESSAGES.take()
}

fn draw(
    renderer: &mut Renderer,
    terrain: &Terrain,
    camera: &Camera,
    view: View,
    rings: bool,
) -> Picture {
    let mut options = DrawOptions::default();
    (options.view, options.rings) = (view, rings);
    renderer.draw(terrain, camera, &options).unwrap();
    renderer.picture().unwrap()
}

fn count(picture: &Picture, color: [u8; 3]) -> usize {
    picture.rgba.chunks(4).filter(|pixel| pixel[..3] == color).count()
}

const MAGENTA: [u8; 3] = [255, 0, 255];
const NOTHING: [&str; 0] = [];

//! Apps with no window.

use std::sync::mpsc;
use std::time::Duration;

use bevy::camera::RenderTarget;
use bevy::ecs::query::QueryFilter;
use bevy::log::LogPlugin;
use bevy::prelude::*;
use bevy::render::RenderPlugin;
use bevy::render::render_resource::TextureFormat;
use bevy::render::view::screenshot::{Screenshot, ScreenshotCaptured};
use bevy::time::TimeUpdateStrategy;
use bevy::window::ExitCondition;
use bevy::winit::WinitPlugin;
use bevy_terrella::{Planet, TerrellaPlugin};

/// One of avian's steps.
pub(crate) const FRAME: Duration = Duration::from_micros(15625);
pub(crate) const MAGENTA: [u8; 3] = [255, 0, 255];

/// An app with no renderer, as a server is.
pub(crate) fn server() -> App {
    let mut app = App::new();
    app.add_plugins((MinimalPlugins, TerrellaPlugin));
    app.insert_resource(TimeUpdateStrategy::ManualDuration(FRAME));
    app
}

#[derive(Resource)]
struct Canvas(Handle<Image>);

/// An app whose cameras draw into a picture of this size.
pub(crate) fn drawing([width, height]: [u32; 2]) -> App {
    let plugins = DefaultPlugins
        .build()
        .disable::<TransformPlugin>()
        .disable::<WinitPlugin>()
        .disable::<bevy::render::pipelined_rendering::PipelinedRenderingPlugin>()
        .set(LogPlugin { level: bevy::log::Level::WARN, ..default() })
        .set(WindowPlugin {
            primary_window: None,
            exit_condition: ExitCondition::DontExit,
            ..default()
        })
        .set(RenderPlugin { synchronous_pipeline_compilation: true, ..default() });
    let mut app = App::new();
    app.add_plugins((plugins, TerrellaPlugin))
        .insert_resource(TimeUpdateStrategy::ManualDuration(FRAME));
    let image = Image::new_target_texture(width, height, TextureFormat::Rgba8UnormSrgb, None);
    let canvas = Canvas(app.world_mut().resource_mut::<Assets<Image>>().add(image));
    app.insert_resource(canvas).add_observer(
        |added: On<Add, Camera3d>, mut commands: Commands, canvas: Res<Canvas>| {
            commands.entity(added.entity).insert(RenderTarget::Image(canvas.0.clone().into()));
        },
    );
    app
}

pub(crate) trait Stepping {
    /// Finishes the plugins, and runs the first frame.
    fn start(&mut self);
    fn frames(&mut self, count: usize);
    /// Waits until every planet is built for its viewers, and is drawn so.
    fn settle(&mut self);
    fn the<F: QueryFilter>(&mut self) -> Entity;
    /// Runs a frame. Its picture arrives a few frames later.
    fn film(&mut self, pictures: &mpsc::Sender<Picture>);
    fn picture(&mut self) -> Picture;
}

impl Stepping for App {
    fn start(&mut self) {
        while self.plugins_state() == bevy::app::PluginsState::Adding {
            std::thread::yield_now();
        }
        self.finish();
        self.cleanup();
        self.update();
    }

    fn frames(&mut self, count: usize) {
        (0..count).for_each(|_| self.update());
    }

    fn settle(&mut self) {
        self.update();
        for mut planet in self.world_mut().query::<&mut Planet>().iter_mut(self.world_mut()) {
            planet.terrain_mut().settle_viewers();
        }
        self.frames(2);
    }

    fn the<F: QueryFilter>(&mut self) -> Entity {
        self.world_mut().query_filtered::<Entity, F>().single(self.world()).unwrap()
    }

    fn film(&mut self, pictures: &mpsc::Sender<Picture>) {
        let (canvas, pictures) = (self.world().resource::<Canvas>().0.clone(), pictures.clone());
        let send =
            move |shot: On<ScreenshotCaptured>| pictures.send(Picture(shot.image.clone())).unwrap();
        self.world_mut().spawn(Screenshot::image(canvas)).observe(send);
        self.update();
    }

    fn picture(&mut self) -> Picture {
        let (sender, pictures) = mpsc::channel();
        self.film(&sender);
        (0..100)
            .find_map(|_| pictures.try_recv().inspect_err(|_| self.update()).ok())
            .expect("no picture came")
    }
}

pub(crate) struct Picture(Image);

impl Picture {
    pub(crate) fn pixels(&self) -> impl Iterator<Item = [u8; 3]> {
        self.0.data.as_ref().unwrap().chunks(4).map(|it| [it[0], it[1], it[2]])
    }

    /// How many pixels are not quite those of `other`.
    pub(crate) fn differing(&self, other: &Self) -> usize {
        self.pixels()
            .zip(other.pixels())
            .filter(|(a, b)| (0..3).any(|at| a[at].abs_diff(b[at]) > 8))
            .count()
    }

    pub(crate) fn count(&self, color: [u8; 3]) -> usize {
        self.pixels().filter(|&it| it == color).count()
    }

    /// Writes it where a person can look at it: `tmp` in the target folder.
    pub(crate) fn keep(self, name: &str) -> Self {
        let path = format!("{}/{name}.png", env!("CARGO_TARGET_TMPDIR"));
        self.0.clone().try_into_dynamic().unwrap().to_rgb8().save(path).unwrap();
        self
    }
}

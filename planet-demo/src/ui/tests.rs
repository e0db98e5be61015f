use clap::Parser;
use egui::{Context, Event, Order, RawInput, Rect, pos2, vec2};
use glam::DVec3;
use terrella::Camera;
use terrella::render::{Effect, Quality, View};

use super::hints::Hints;
use super::{Page, Panel};
use crate::args::EngineArgs;
use crate::state::{Brush, BrushShape, Project, Stamp};

#[derive(Parser)]
struct Flags {
    #[command(flatten)]
    engine: EngineArgs,
}

struct Screen {
    context: Context,
    size: egui::Vec2,
    seconds: f64,
    panel: Panel,
    project: Project,
    brush: Brush,
    /// Whether a button with no tip is shown too.
    has_bare_button: bool,
}

impl Screen {
    fn new(size: egui::Vec2) -> Self {
        let engine = Flags::parse_from(["planet-demo", "--shell-radius=1.1"]).engine;
        let mut project = Project::open(Some("blocks".as_ref()), None, &engine).unwrap();
        let view = &mut project.view;
        view.terrain.settle(DVec3::Y * 900.0);
        (view.options.quality, view.options.view, view.pointed) =
            (Some(Quality::LOW), View::Lod, Some(DVec3::ZERO));
        project.error = Some("something went wrong".into());
        let brush = Brush { shape: BrushShape::Box, ..Brush::new(project.world()) };
        let mut panel = Panel::default();
        panel.shows_slice = true;
        Self {
            context: super::context(),
            size,
            seconds: 0.0,
            panel,
            project,
            brush,
            has_bare_button: false,
        }
    }

    fn run(&mut self, mut events: Vec<Event>) {
        let camera = Camera::new(DVec3::Y * 900.0, DVec3::X, DVec3::Y);
        for _ in 0..4 {
            self.seconds += 1.0;
            let screen_rect = Some(Rect::from_min_size(pos2(0.0, 0.0), self.size));
            let events = std::mem::take(&mut events);
            let input =
                RawInput { screen_rect, events, time: Some(self.seconds), ..RawInput::default() };
            let mut output = self.context.run_ui(input, |ui| {
                let hands = (&mut self.brush, &mut Stamp::new(), &Hints::default());
                self.panel.show(ui, &mut self.project, Some(hands), &camera);
                if self.has_bare_button {
                    drop(ui.put(
                        Rect::from_min_size(pos2(600.0, 400.0), vec2(40.0, 20.0)),
                        egui::Button::new("?"),
                    ));
                }
            });
            output.textures_delta.clear();
        }
    }

    fn layers(&self, order: Order) -> Vec<Rect> {
        self.context.memory(|memory| {
            let layers =
                memory.areas().visible_layer_ids().into_iter().filter(|it| it.order == order);
            layers.filter_map(|layer| memory.area_rect(layer.id)).collect()
        })
    }

    /// The number of controls on `page`, and those over which the cursor can rest with no tip showing.
    fn controls_with_no_tip(&mut self, page: Page) -> (usize, Vec<Rect>) {
        self.panel.page = page;
        self.run(vec![Event::PointerGone]);
        let mut controls: Vec<_> = self.context.viewport(|viewport| {
            let widgets = viewport.prev_pass.widgets.layers().flat_map(|(_, widgets)| widgets);
            widgets.filter(|it| it.sense.interactive()).map(|it| it.interact_rect).collect()
        });
        controls.retain(|rect| (10.0..30.0).contains(&rect.height()));
        let count = controls.len();
        controls.retain(|rect| {
            self.run(vec![Event::PointerGone]);
            self.run(vec![Event::PointerMoved(rect.center())]);
            self.layers(Order::Tooltip).is_empty()
        });
        (count, controls)
    }
}

const PAGES: [Page; 6] =
    [Page::Places, Page::World, Page::View, Page::Shells, Page::Stats, Page::Help];

#[test]
fn every_control_has_a_tip() {
    let mut screen = Screen::new(vec2(1280.0, 1400.0));
    for page in PAGES {
        let (count, bare) = screen.controls_with_no_tip(page);
        assert!(count > 30 && bare.is_empty(), "{page:?}: {bare:?} of {count}");
    }
    assert!(
        Effect::ALL.iter().all(|effect| !super::view::meaning_of_effect(effect.name()).is_empty())
    );
    screen.has_bare_button = true;
    assert_eq!(screen.controls_with_no_tip(Page::Help).1.len(), 1);
}

#[test]
fn the_panels_never_overlap_and_keep_their_corners() {
    let mut screen = Screen::new(vec2(1280.0, 720.0));
    for size in [vec2(1280.0, 720.0), vec2(900.0, 600.0), vec2(640.0, 400.0)] {
        for page in PAGES {
            (screen.size, screen.panel.page) = (size, page);
            screen.run(Vec::new());
            let panels = screen.layers(Order::Middle);
            assert!(panels.iter().any(|it| it.min == pos2(8.0, 8.0)), "{page:?}: {panels:?}");
            for (index, panel) in panels.iter().enumerate() {
                assert!(panel.max.x <= size.x && panel.max.y <= size.y, "{page:?}: {panel:?}");
                assert!(
                    panels[..index].iter().all(|other| !other.intersects(*panel)),
                    "{page:?}: {panels:?}"
                );
            }
        }
    }
}

#[test]
fn looking_at_the_world_page_changes_nothing() {
    let mut screen = Screen::new(vec2(1280.0, 720.0));
    screen.context.memory_mut(|memory| memory.set_everything_is_visible(true));
    screen.panel.page = Page::World;
    screen.run(Vec::new());
    assert!(!screen.project.design.has_changes());
}

//! Flights between the planet and its moon.

use glam::DVec3;
use terrella::{Camera, World};
use winit::event::MouseButton;
use winit::keyboard::KeyCode;

use super::input::Button;
use super::picker::Picker;
use super::pilot::Pilot;
use super::sculpting::Sculptor;
use super::session::Session;

/// A camera that flies freely passes to the other world once that is this many times nearer.
const NEARER: f64 = 4.0;

impl Session {
    /// Passes the camera to the other world, if it has come near or has been sent there.
    pub(super) fn voyage(&mut self, size: [u32; 2]) {
        let (camera, here) = (self.pilot.camera(), self.project.here().world());
        let is_asked = self.input.pressed(Button::Key(KeyCode::KeyM));
        let Some((other, pose)) = self.project.other() else {
            if is_asked {
                self.hints
                    .say("Only a planet with a radius of 3,500 km or more has a moon.".into());
            }
            return;
        };
        let there = pose.local_camera(&camera);
        let target = if is_asked {
            Some(ground_under(there.eye, other))
        } else {
            self.clicked_on(other, [&camera, &there], size)
        };
        let is_near = NEARER * other.datum().height(there.eye) < here.datum().height(camera.eye);
        if target.is_some() || (is_near && !self.pilot.is_busy()) {
            self.sculptor.tool.end_stroke();
            let camera = self.project.cross_over(&camera);
            let world = self.project.here().world();
            (self.pilot, self.sculptor) =
                (Pilot::arriving(camera, target, world), Sculptor::new(world));
            // The double click is used up.
            self.input.end_frame();
        }
    }

    /// The point of the `other` world that was double-clicked, given the camera in this one's coordinates and in its.
    fn clicked_on(
        &self,
        other: &World,
        [camera, there]: [&Camera; 2],
        size: [u32; 2],
    ) -> Option<DVec3> {
        let is_click =
            self.input.double_clicked && self.input.pressed(Button::Mouse(MouseButton::Left));
        let surface =
            |camera, world| Picker::new(camera, size).surface(world, self.input.pressed_at);
        let is_on_sky = is_click
            && !self.pilot.bodies.is_walking()
            && surface(camera, self.project.here().world()).is_none();
        is_on_sky.then(|| surface(there, other)).flatten()
    }
}

/// The ground under `eye`, or the sea if that is higher.
fn ground_under(eye: DVec3, world: &World) -> DVec3 {
    let (datum, place) = (world.datum(), world.datum().place(eye));
    let height = world.ground(place).map_or(0.0, |ground| datum.height(ground));
    datum.position(place, world.sea_level().map_or(height, |sea| sea.max(height)))
}

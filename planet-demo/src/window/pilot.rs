//! Moves the camera, by flying, by walking or as over a globe, and steps the physics.

use std::time::{Duration, Instant};

use glam::{DQuat, DVec3};
use terrella::{Camera, World};
use winit::event::MouseButton;
use winit::keyboard::KeyCode;

use super::flight::Flight;
use super::globe;
use super::input::{Button, Input};
use super::journey::Journey;
use super::picker::Picker;
use crate::state::{Bodies, Throw, out_of_the_ground};

/// A frame's time step is clamped to this, so that a stall makes neither camera nor morphs jump.
pub(super) const MAX_TIME_STEP: Duration = Duration::from_millis(125);
const SHIFT_SPEED_FACTOR: f64 = 3.0;
/// From this many voxels above the ground, the planet handles like a globe. The usual brush is then too small to see.
const AFAR: f64 = 800.0;
/// The wheel goes on zooming, however near the ground is, until it has rested for this long.
const WHEEL_REST: Duration = Duration::from_millis(1200);
/// The seconds in which a lean shrinks to a third.
const LEAN_TIME: f64 = 0.35;

pub(super) struct Pilot {
    flight: Flight,
    /// How the view is still turned from the flight's, after coming from a world whose up was another.
    lean: DQuat,
    pub(super) bodies: Bodies,
    journey: Option<Journey>,
    /// The point of the ground that a drag holds.
    grip: Option<DVec3>,
    /// When the wheel last zoomed with no key held.
    zoomed: Option<Instant>,
}

impl Pilot {
    pub(super) fn new(camera: Camera, world: &World) -> Self {
        let (lean, journey, grip, zoomed) = Default::default();
        Self {
            flight: Flight::new(camera, world),
            lean,
            bodies: Bodies::new(world),
            journey,
            grip,
            zoomed,
        }
    }

    /// Comes from another world with this view, which rights itself, and flies on to `target` if there is one.
    pub(super) fn arriving(camera: Camera, target: Option<DVec3>, world: &World) -> Self {
        let forward = target.map_or(camera.forward(), |target| target - camera.eye);
        let top = if target.is_some() {
            camera.orientation * DVec3::Y
        } else {
            world.datum().up(camera.eye)
        };
        let mut pilot = Self::new(Camera::new(camera.eye, forward, top), world);
        pilot.lean = pilot.flight.camera().orientation.inverse() * camera.orientation;
        pilot.journey = target.map(|target| Journey::new(pilot.flight, target, world));
        pilot
    }

    /// Starts again from the same view in a world that has been revised, or from above it if that is now under ground.
    pub(super) fn in_revised(&self, world: &World) -> Self {
        let camera = out_of_the_ground(self.camera(), world);
        let mut pilot = Self::new(camera, world);
        if self.bodies.is_walking() {
            pilot.bodies.toggle_walking(camera.eye, world);
        }
        pilot
    }

    pub(super) fn camera(&self) -> Camera {
        let mut camera = self.flight.camera();
        camera.orientation *= self.lean;
        camera
    }

    pub(super) fn is_afar(&self, world: &World) -> bool {
        !self.bodies.is_walking()
            && world.distance(self.flight.eye) > AFAR * world.lattice().voxel_size()
    }

    /// Whether a gesture has the left button, so that the tool does not.
    pub(super) fn is_busy(&self) -> bool {
        self.grip.is_some() || self.journey.is_some()
    }

    /// Follows the mouse's gestures. A press on ground within `tool_reach` is left to the tool, and so are the notches
    /// that are in `input.wheel` afterwards.
    pub(super) fn follow_gestures(
        &mut self,
        input: &mut Input,
        tool_reach: f64,
        size: [u32; 2],
        world: &World,
    ) {
        if self.bodies.is_walking() {
            return;
        }
        let (left, is_afar) = (Button::Mouse(MouseButton::Left), self.is_afar(world));
        let is_zooming = is_afar || self.zoomed.is_some_and(|when| when.elapsed() < WHEEL_REST);
        if is_zooming {
            self.zoomed = if input.wheel == 0.0 { self.zoomed } else { Some(Instant::now()) };
            std::mem::swap(&mut input.wheel, &mut input.control_wheel);
        }
        if input.control_wheel != 0.0 {
            self.journey = None;
            globe::zoom(&mut self.flight, input.control_wheel, input.cursor, size, world);
        }

        let camera = self.camera();
        let picker = Picker::new(&camera, size);
        self.grip.take_if(|_| input.pressed(left));
        if input.pressed(left)
            && (Picker { reach: tool_reach, ..picker }).hit(world, input.pressed_at).is_none()
        {
            let target =
                input.double_clicked.then(|| picker.surface(world, input.pressed_at)).flatten();
            self.journey = target.map(|target| Journey::new(self.flight, target, world));
            self.grip = (is_afar && target.is_none())
                .then(|| globe::grip(&picker, input.pressed_at, world))
                .flatten();
        }
        if let Some(grip) = self.grip {
            globe::drag(&mut self.flight, grip, input.dragged_to, size, world);
        }
        self.grip = self.grip.filter(|_| input.held(left));
    }

    /// Leaves the time that a frame took out of the wheel's rest, since no notch is seen during one.
    pub(super) fn allow_for(&mut self, frame: Duration) {
        self.zoomed.iter_mut().for_each(|when| *when += frame.saturating_sub(WHEEL_REST / 4));
    }

    /// Moves the camera by the keys or on a journey, and steps the physics.
    pub(super) fn travel(&mut self, input: &Input, elapsed: Duration, world: &World) {
        let (movement, step) = (input.movement(), elapsed.min(MAX_TIME_STEP));
        let speed_factor = if input.shift() { SHIFT_SPEED_FACTOR } else { 1.0 };
        let pressed = |key| input.pressed(Button::Key(key));
        self.journey
            .take_if(|it| it.is_over() || movement != DVec3::ZERO || pressed(KeyCode::KeyF));
        if let Some(journey) = &mut self.journey {
            self.flight = journey.advance(elapsed.min(4 * MAX_TIME_STEP), world);
        }
        let lean = DQuat::IDENTITY.slerp(self.lean, (-elapsed.as_secs_f64() / LEAN_TIME).exp());
        self.lean = if lean.xyz().length() < 1e-4 { DQuat::IDENTITY } else { lean };
        self.flight.turn(input.drag);
        if !self.bodies.is_walking() {
            self.flight.fly(movement, step.as_secs_f64() * speed_factor, world);
        }

        let camera = self.camera();
        if pressed(KeyCode::KeyF) {
            self.bodies.toggle_walking(camera.eye, world);
            log::info!("walking is {} at {}", self.bodies.is_walking(), camera.eye);
            // From high up the view was of the ground, and would now be of the walker's feet.
            if self.bodies.is_walking() && self.flight.pitch < -1.0 {
                self.flight.pitch = -0.3;
            }
        }
        for (key, thing) in [(KeyCode::KeyT, Throw::Box), (KeyCode::KeyR, Throw::Ball)] {
            if pressed(key) {
                self.bodies.throw(thing, &camera, world);
            }
        }
        let heading = self.flight.heading(movement) * speed_factor;
        if let Some(eye) = self.bodies.update(world, camera.eye, heading, movement.y > 0.0, step) {
            self.flight.move_to(eye, world);
        }
    }
}

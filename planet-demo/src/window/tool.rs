//! Digging and adding with the mouse.

use std::time::{Duration, Instant};

use terrella::sdf::Sphere;
use terrella::{Camera, Edit, Terrain};
use winit::event::MouseButton;

use super::input::{Button, Input};

/// How often a held button strikes again.
const REPEAT: Duration = Duration::from_millis(150);

#[derive(Debug)]
pub(super) struct Tool {
    /// In metres.
    pub(super) radius: f64,
    last_stroke: Instant,
}

impl Tool {
    pub(super) fn new(terrain: &Terrain) -> Self {
        Self { radius: 4.0 * terrain.world().lattice().voxel_size(), last_stroke: Instant::now() }
    }

    /// Works on the ground under the cursor, in a window of `size` pixels.
    pub(super) fn update(
        &mut self,
        input: &Input,
        camera: &Camera,
        size: [u32; 2],
        terrain: &mut Terrain,
    ) {
        let lattice = terrain.world().lattice();
        self.radius = (self.radius * 1.2_f64.powf(input.wheel))
            .clamp(lattice.voxel_size(), lattice.bounds().max.x / 16.0);

        let strikes = |button| {
            input.pressed(Button::Mouse(button))
                || (input.down(Button::Mouse(button)) && self.last_stroke.elapsed() >= REPEAT)
        };
        let (left, middle) = (strikes(MouseButton::Left), strikes(MouseButton::Middle));
        if !(left || middle) {
            return;
        }
        self.last_stroke = Instant::now();
        let ray = camera.ray_through(input.cursor.into(), size);
        let Some(hit) = terrain.world().raycast(camera.eye, ray, f64::INFINITY) else { return };
        let (ball, adds) = (Sphere::new(hit.position, self.radius), middle || input.shift());
        if adds && hit.distance <= self.radius + lattice.voxel_size() {
            return; // It would bury the camera.
        }
        match terrain.edit(if adds { Edit::add(ball) } else { Edit::dig(ball) }) {
            Ok(()) => log::info!("{} at {}", if adds { "added" } else { "dug" }, hit.position),
            Err(error) => log::warn!("{error}"),
        }
    }
}

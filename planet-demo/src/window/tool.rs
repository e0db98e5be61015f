//! Sculpting with the mouse.

use std::time::{Duration, Instant};

use glam::{DQuat, DVec2, DVec3};
use terrella::render::Outline;
use terrella::{BlockHit, Camera, Hit, Shape, Terrain, World};
use winit::event::MouseButton;

use super::brush::{Brush, Form, Operation};
use super::input::{Button, Input};

/// How often a button that is held still strikes again.
const REPEAT: Duration = Duration::from_millis(300);
/// A drag is followed over the ground in steps of this many pixels, or in this many steps.
const DRAG_STEP: f64 = 12.0;
const MOST_DRAG_STEPS: f64 = 32.0;

/// What lies under the pixels of the window.
pub(super) struct Sight<'a> {
    pub(super) camera: &'a Camera,
    pub(super) size: [u32; 2],
}

impl Sight<'_> {
    fn block(&self, world: &World, pixel: DVec2) -> Option<BlockHit> {
        world.pick_block(
            self.camera.eye,
            self.camera.ray_through(pixel.into(), self.size),
            f64::INFINITY,
        )
    }

    /// The index of the material under a pixel.
    pub(super) fn material(&self, world: &World, pixel: DVec2) -> Option<usize> {
        let material = world.block(self.block(world, pixel)?.block)?;
        world.materials().iter().position(|other| other.name == material.name)
    }
    fn hit(&self, world: &World, pixel: DVec2) -> Option<Hit> {
        world.raycast(
            self.camera.eye,
            self.camera.ray_through(pixel.into(), self.size),
            f64::INFINITY,
        )
    }
}

/// Everything from a press of the button to its release, which one undo takes back.
struct Stroke {
    operation: Operation,
    /// The ground that the cursor runs over. Were it the edited ground, a trench would sink as it went.
    ground: World,
    /// Where the stroke began, which is the level that it flattens to.
    start: DVec3,
    cursor: DVec2,
    /// Where the brush last struck, unless the cursor has left the ground since.
    last: Option<DVec3>,
    last_time: Instant,
    edits: usize,
}

#[derive(Default)]
pub(super) struct Tool {
    stroke: Option<Stroke>,
}

impl Tool {
    pub(super) fn end_stroke(&mut self) {
        if let Some(stroke) = self.stroke.take().filter(|stroke| stroke.edits > 0) {
            log::info!("a stroke of {} {} edits", stroke.edits, stroke.operation.name());
        }
    }

    /// Works on the ground under the cursor, and returns the outline to show there.
    pub(super) fn update(
        &mut self,
        input: &Input,
        brush: &Brush,
        sight: &Sight<'_>,
        terrain: &mut Terrain,
    ) -> Option<Outline> {
        let [left, middle] = [MouseButton::Left, MouseButton::Middle].map(Button::Mouse);
        if input.pressed(left) || input.pressed(middle) {
            self.end_stroke();
            let operation = if input.pressed(middle) || input.shift() {
                Operation::Add
            } else {
                brush.operation
            };
            self.stroke = Some(Stroke::begin(operation, input.pressed_at, terrain.world()));
        }
        if let Some(stroke) = &mut self.stroke {
            stroke.follow(input.dragged_to, brush, sight, terrain);
        }
        if !(input.held(left) || input.held(middle)) {
            self.end_stroke();
        }
        let ground = self.stroke.as_ref().map_or(terrain.world(), |stroke| &stroke.ground);
        if brush.form == Form::Block {
            let voxel_size = ground.lattice().voxel_size();
            let center =
                (sight.block(terrain.world(), input.cursor)?.block.as_dvec3() + 0.5) * voxel_size;
            return Some(Outline {
                center,
                rotation: DQuat::IDENTITY,
                half_size: DVec3::ZERO,
                rounding: 0.68 * voxel_size,
            });
        }
        Some(brush.outline(sight.hit(ground, input.cursor)?.position, ground.datum()))
    }
}

impl Stroke {
    fn begin(operation: Operation, cursor: DVec2, world: &World) -> Self {
        Self {
            operation,
            ground: world.clone(),
            start: DVec3::ZERO,
            cursor,
            last: None,
            last_time: Instant::now(),
            edits: 0,
        }
    }

    fn follow(&mut self, cursor: DVec2, brush: &Brush, sight: &Sight<'_>, terrain: &mut Terrain) {
        let from = std::mem::replace(&mut self.cursor, cursor);
        if from == cursor && self.last_time.elapsed() >= REPEAT {
            (self.ground, self.last) = (terrain.world().clone(), None);
        }
        if brush.form == Form::Block {
            return self.strike_block(sight.block(terrain.world(), cursor), brush, terrain);
        }
        let steps = (from.distance(cursor) / DRAG_STEP).ceil().min(MOST_DRAG_STEPS);
        for step in 0..=steps as u32 {
            match sight.hit(&self.ground, from.lerp(cursor, f64::from(step) / steps.max(1.0))) {
                Some(hit) => self.strike(hit, brush, terrain),
                None => self.last = None,
            }
        }
    }

    /// One block when the button goes down, and another each time that it repeats.
    fn strike_block(&mut self, hit: Option<BlockHit>, brush: &Brush, terrain: &mut Terrain) {
        if let Some(hit) = hit.filter(|_| self.edits == 0 || self.last_time.elapsed() >= REPEAT) {
            let block =
                if self.operation == Operation::Add { hit.block + hit.normal } else { hit.block };
            self.start = block.as_dvec3() * self.ground.lattice().voxel_size();
            self.apply(Shape::block(block), brush, terrain);
        }
    }

    fn apply(&mut self, shape: Shape, brush: &Brush, terrain: &mut Terrain) {
        let edit = brush.edit(self.operation, shape, self.start, &self.ground);
        match if self.edits == 0 { terrain.edit(&edit) } else { terrain.extend_stroke(&edit) } {
            Ok(_) => self.edits += 1,
            Err(error) => log::warn!("{error}"),
        }
        self.last_time = Instant::now();
    }

    fn strike(&mut self, hit: Hit, brush: &Brush, terrain: &mut Terrain) {
        let buries_the_camera =
            self.operation == Operation::Add && hit.distance <= 2.0 * brush.radius;
        if buries_the_camera
            || self.last.is_some_and(|last| last.distance(hit.position) < brush.radius / 4.0)
        {
            return;
        }
        if self.edits == 0 {
            self.start = hit.position;
        }
        // Over a ridge, the next pixel's ground is far behind it: that is no path to follow.
        let from = self
            .last
            .filter(|last| last.distance(hit.position) < hit.distance / 2.0 + brush.radius);
        for shape in brush.sweep(from.unwrap_or(hit.position), hit.position, self.ground.datum()) {
            self.apply(shape, brush, terrain);
        }
        self.last = Some(hit.position);
    }
}

#[cfg(test)]
mod tests {
    use terrella::TerrainOptions;

    use super::*;

    #[test]
    fn a_drag_across_the_window_in_one_frame_leaves_one_even_trench() {
        let camera = Camera::new(DVec3::Y * 100.0, DVec3::NEG_Y, DVec3::NEG_Z);
        let sight = Sight { camera: &camera, size: [1000, 1000] };
        for form in [Form::Sphere, Form::Box, Form::Capsule] {
            let mut terrain =
                Terrain::new(World::preset("flat").unwrap(), TerrainOptions::default()).unwrap();
            let brush = Brush { form, radius: 2.0, ..Brush::new(terrain.world()) };
            let mut stroke =
                Stroke::begin(Operation::Dig, DVec2::new(50.0, 500.0), terrain.world());
            stroke.follow(DVec2::new(950.0, 500.0), &brush, &sight, &mut terrain);
            for x in (-200..200).map(|step| f64::from(step) / 4.0) {
                let [inside, below] =
                    [-1.5, -4.5].map(|y| terrain.world().distance(DVec3::new(x, y, 0.0)));
                assert!(inside > 0.0 && below < 0.0, "{form:?} at {x}");
            }
            assert!(terrain.undo() && terrain.world().edit_count() == 0);
        }
    }
}

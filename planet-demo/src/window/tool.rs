//! Sculpting with the mouse.

use std::time::{Duration, Instant};

use glam::{DQuat, DVec2, DVec3};
use terrella::render::Outline;
use terrella::{BlockHit, Camera, Hit, Shape, Terrain, World};
use winit::event::MouseButton;

use super::building::Builder;
use super::input::{Button, Input};
use crate::state::{Brush, BrushShape, Operation};

/// How often the brush is applied again while the button is held and the cursor is still.
const REPEAT_INTERVAL: Duration = Duration::from_millis(300);
/// A drag is sampled every `DRAG_STEP` pixels, with at most `MAX_DRAG_STEPS` steps in a frame.
const DRAG_STEP: f64 = 12.0;
const MAX_DRAG_STEPS: f64 = 32.0;

/// Casts rays through the window's pixels, to find the ground or block under them.
pub(super) struct Picker<'a> {
    pub(super) camera: &'a Camera,
    pub(super) size: [u32; 2],
}

impl Picker<'_> {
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

    pub(super) fn hit(&self, world: &World, pixel: DVec2) -> Option<Hit> {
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
    /// A snapshot of the world that the cursor's rays are cast against. Against the edited world, a
    /// trench would get deeper as it went. Holding still renews the snapshot, which bores a hole.
    ground: World,
    /// Where the stroke began, which is the level that it flattens to.
    start: DVec3,
    cursor: DVec2,
    /// Where the brush was last applied, unless the cursor has left the ground since.
    last: Option<DVec3>,
    last_time: Instant,
    edits: usize,
}

#[derive(Default)]
pub(super) struct Tool {
    stroke: Option<Stroke>,
    builder: Builder,
}

impl Tool {
    pub(super) fn end_stroke(&mut self) {
        self.builder.cancel();
        if let Some(stroke) = self.stroke.take().filter(|stroke| stroke.edits > 0) {
            log::info!("a stroke of {} {} edits", stroke.edits, stroke.operation.name());
        }
    }

    /// Begins, continues or ends a stroke, and returns the outline to show under the cursor.
    pub(super) fn update(
        &mut self,
        input: &Input,
        brush: &Brush,
        picker: &Picker<'_>,
        terrain: &mut Terrain,
    ) -> Option<Outline> {
        if matches!(brush.operation, Operation::Build | Operation::Lamp) && self.stroke.is_none() {
            return self.builder.update(input, brush, picker, terrain);
        }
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
            stroke.follow(input.dragged_to, brush, picker, terrain);
        }
        if !(input.held(left) || input.held(middle)) {
            self.end_stroke();
        }
        let ground = self.stroke.as_ref().map_or(terrain.world(), |stroke| &stroke.ground);
        if brush.shape == BrushShape::Block {
            let voxel_size = ground.lattice().voxel_size();
            let center =
                (picker.block(terrain.world(), input.cursor)?.block.as_dvec3() + 0.5) * voxel_size;
            return Some(Outline {
                center,
                rotation: DQuat::IDENTITY,
                half_size: DVec3::ZERO,
                rounding: 0.68 * voxel_size,
            });
        }
        Some(brush.outline(picker.hit(ground, input.cursor)?.position, ground.datum()))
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

    /// Applies the brush along the cursor's path from its last position to `cursor`.
    fn follow(&mut self, cursor: DVec2, brush: &Brush, picker: &Picker<'_>, terrain: &mut Terrain) {
        let from = std::mem::replace(&mut self.cursor, cursor);
        if from == cursor && self.last_time.elapsed() >= REPEAT_INTERVAL {
            (self.ground, self.last) = (terrain.world().clone(), None);
        }
        if brush.shape == BrushShape::Block {
            return self.edit_block(picker.block(terrain.world(), cursor), brush, terrain);
        }
        let steps = (from.distance(cursor) / DRAG_STEP).ceil().min(MAX_DRAG_STEPS);
        for step in 0..=steps as u32 {
            match picker.hit(&self.ground, from.lerp(cursor, f64::from(step) / steps.max(1.0))) {
                Some(hit) => self.sweep_to(hit, brush, terrain),
                None => self.last = None,
            }
        }
    }

    /// Edits one block when the button goes down, and another every `REPEAT_INTERVAL`.
    fn edit_block(&mut self, hit: Option<BlockHit>, brush: &Brush, terrain: &mut Terrain) {
        if let Some(hit) =
            hit.filter(|_| self.edits == 0 || self.last_time.elapsed() >= REPEAT_INTERVAL)
        {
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

    /// Sweeps the brush from its last position to `hit`, unless it has hardly moved, or adding
    /// there would bury the camera.
    fn sweep_to(&mut self, hit: Hit, brush: &Brush, terrain: &mut Terrain) {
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
        // When the cursor crosses a ridge, the hit jumps to ground far behind it. Do not sweep the
        // brush across such a jump.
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
        let picker = Picker { camera: &camera, size: [1000, 1000] };
        for shape in [BrushShape::Sphere, BrushShape::Box, BrushShape::Capsule] {
            let mut terrain =
                Terrain::new(World::preset("flat").unwrap(), TerrainOptions::default()).unwrap();
            let brush = Brush { shape, radius: 2.0, ..Brush::new(terrain.world()) };
            let mut stroke =
                Stroke::begin(Operation::Dig, DVec2::new(50.0, 500.0), terrain.world());
            stroke.follow(DVec2::new(950.0, 500.0), &brush, &picker, &mut terrain);
            for x in (-200..200).map(|step| f64::from(step) / 4.0) {
                let [inside, below] =
                    [-1.5, -4.5].map(|y| terrain.world().distance(DVec3::new(x, y, 0.0)));
                assert!(inside > 0.0 && below < 0.0, "{shape:?} at {x}");
            }
            assert!(terrain.undo() && terrain.world().edit_count() == 0);
        }
    }
}

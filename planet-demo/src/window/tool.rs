//! Sculpting with the mouse.

use std::time::{Duration, Instant};

use glam::{DQuat, DVec2, DVec3, IVec3};
use terrella::render::Outline;
use terrella::{BlockHit, Hit, Shape, World};
use winit::event::MouseButton;

use super::building::Builder;
use super::input::{Button, Input};
use super::picker::Picker;
use crate::state::{Brush, BrushShape, Editor, Operation};

/// How often the brush is applied again while the button is held and the cursor is still.
const REPEAT_INTERVAL: Duration = Duration::from_millis(300);
/// A drag is sampled every `DRAG_STEP` pixels, with at most `MAX_DRAG_STEPS` steps in a frame.
const DRAG_STEP: f64 = 12.0;
const MAX_DRAG_STEPS: f64 = 32.0;
/// The cursor counts as still until it has moved by this many radians, which are a few pixels.
const STILL_ANGLE: f64 = 0.008;

/// Everything from a press of the button to its release, which one undo takes back.
struct Stroke {
    operation: Operation,
    /// A snapshot of the world that the cursor's rays are cast against. Against the edited world, a
    /// trench would get deeper as it went. Until the cursor first moves the snapshot is renewed, which bores a hole.
    ground: World,
    /// Where the stroke began, which is the level that it flattens to.
    start: DVec3,
    cursor: DVec2,
    /// The ray through the cursor, while it has not moved since the stroke began.
    still_ray: Option<DVec3>,
    /// Whether it goes on boring as it moves, as a walker's dig does.
    steers: bool,
    /// Where the brush was last applied, unless the cursor has left the ground since.
    last: Option<DVec3>,
    last_block: Option<IVec3>,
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
        editor: &mut Editor<'_>,
    ) -> Option<Outline> {
        if matches!(brush.operation, Operation::Build | Operation::Lamp) && self.stroke.is_none() {
            return self.builder.update(input, brush, picker, editor);
        }
        let [left, middle] = [MouseButton::Left, MouseButton::Middle].map(Button::Mouse);
        if input.pressed(left) || input.pressed(middle) {
            self.end_stroke();
            let operation = if input.pressed(middle) || input.shift() {
                Operation::Add
            } else {
                brush.operation
            };
            let steers = input.is_captured && operation == Operation::Dig;
            self.stroke = Some(Stroke {
                steers,
                ..Stroke::begin(operation, input.pressed_at, picker, editor.world())
            });
        }
        if let Some(stroke) = &mut self.stroke {
            stroke.follow(input.dragged_to, brush, picker, editor);
        }
        if !(input.held(left) || input.held(middle)) {
            self.end_stroke();
        }
        let ground = self.stroke.as_ref().map_or(editor.world(), |stroke| &stroke.ground);
        if brush.shape == BrushShape::Block {
            let voxel_size = ground.lattice().voxel_size();
            let center = (picker.block(ground, input.cursor)?.block.as_dvec3() + 0.5) * voxel_size;
            return Some(Outline {
                center,
                rotation: DQuat::IDENTITY,
                half_size: DVec3::splat(0.52 * voxel_size),
                rounding: 0.0,
            });
        }
        Some(brush.outline(picker.hit(ground, input.cursor)?.position, ground.datum()))
    }
}

impl Stroke {
    fn begin(operation: Operation, cursor: DVec2, picker: &Picker<'_>, world: &World) -> Self {
        Self {
            operation,
            ground: world.clone(),
            start: DVec3::ZERO,
            cursor,
            still_ray: Some(picker.ray(cursor)),
            steers: false,
            last: None,
            last_block: None,
            last_time: Instant::now(),
            edits: 0,
        }
    }

    /// Applies the brush along the cursor's path from its last position to `cursor`.
    fn follow(
        &mut self,
        cursor: DVec2,
        brush: &Brush,
        picker: &Picker<'_>,
        editor: &mut Editor<'_>,
    ) {
        let from = std::mem::replace(&mut self.cursor, cursor);
        self.still_ray.take_if(|ray| ray.angle_between(picker.ray(cursor)) > STILL_ANGLE);
        if (self.still_ray.is_some() || self.steers) && self.last_time.elapsed() >= REPEAT_INTERVAL
        {
            (self.ground, self.last, self.last_block) = (editor.world().clone(), None, None);
        }
        let steps = (from.distance(cursor) / DRAG_STEP).ceil().min(MAX_DRAG_STEPS);
        for pixel in
            (0..=steps as u32).map(|step| from.lerp(cursor, f64::from(step) / steps.max(1.0)))
        {
            if brush.shape == BrushShape::Block {
                self.edit_block(picker.block(&self.ground, pixel), brush, editor);
            } else if let Some(hit) = picker.hit(&self.ground, pixel) {
                self.sweep_to(hit, brush, editor);
            } else {
                self.last = None;
            }
        }
    }

    /// Edits the block that was hit, unless it was the last one too.
    fn edit_block(&mut self, hit: Option<BlockHit>, brush: &Brush, editor: &mut Editor<'_>) {
        let Some(hit) = hit else { return };
        let block =
            if self.operation == Operation::Add { hit.block + hit.normal } else { hit.block };
        if self.last_block.replace(block) != Some(block) {
            self.start = block.as_dvec3() * self.ground.lattice().voxel_size();
            self.apply(Shape::block(block), brush, editor);
        }
    }

    fn apply(&mut self, shape: Shape, brush: &Brush, editor: &mut Editor<'_>) {
        let edit = brush.edit(self.operation, shape, self.start, &self.ground);
        self.edits += usize::from(editor.edit(&edit, self.edits > 0));
        self.last_time = Instant::now();
    }

    /// Sweeps the brush from its last position to `hit`, unless it has hardly moved, or adding
    /// there would bury the camera.
    fn sweep_to(&mut self, hit: Hit, brush: &Brush, editor: &mut Editor<'_>) {
        let [radius, half_width] = brush.half_sizes(&self.ground);
        let buries_the_camera = self.operation == Operation::Add && hit.distance <= 2.0 * radius;
        if buries_the_camera
            || self.last.is_some_and(|last| last.distance(hit.position) < half_width / 4.0)
        {
            return;
        }
        if self.edits == 0 {
            self.start = hit.position;
        }
        // When the cursor crosses a ridge, the hit jumps to ground far behind it. Do not sweep the
        // brush across such a jump.
        let from =
            self.last.filter(|last| last.distance(hit.position) < hit.distance / 2.0 + radius);
        for shape in brush.sweep(from.unwrap_or(hit.position), hit.position, &self.ground) {
            self.apply(shape, brush, editor);
        }
        self.last = Some(hit.position);
    }
}

#[cfg(test)]
mod tests {
    use terrella::{Camera, Terrain, TerrainOptions};

    use super::*;

    fn flat() -> Terrain {
        Terrain::new(World::preset("flat").unwrap(), TerrainOptions::default()).unwrap()
    }

    #[test]
    fn a_drag_across_the_window_in_one_frame_leaves_one_even_trench() {
        let camera = Camera::new(DVec3::Y * 100.0, DVec3::NEG_Y, DVec3::NEG_Z);
        let picker = Picker::new(&camera, [1000, 1000]);
        for shape in [BrushShape::Sphere, BrushShape::Box, BrushShape::Capsule] {
            let mut terrain = flat();
            let brush = Brush {
                shape,
                radius: 2.0,
                box_size: DVec3::splat(4.0),
                ..Brush::new(terrain.world())
            };
            let mut stroke =
                Stroke::begin(Operation::Dig, DVec2::new(50.0, 500.0), &picker, terrain.world());
            let editor = &mut Editor { terrain: &mut terrain, tally: &mut Default::default() };
            stroke.follow(DVec2::new(950.0, 500.0), &brush, &picker, editor);
            for x in (-200..200).map(|step| f64::from(step) / 4.0) {
                let [inside, below] =
                    [-1.5, -4.5].map(|y| terrain.world().distance(DVec3::new(x, y, 0.0)));
                assert!(inside > 0.0 && below < 0.0, "{shape:?} at {x}");
            }
            assert!(terrain.undo() && terrain.world().edit_count() == 0);
        }
    }

    #[test]
    fn a_drag_that_pauses_stays_on_the_old_ground_and_a_press_that_never_moves_builds_up() {
        let camera =
            Camera::new(DVec3::new(0.0, 40.0, 40.0), DVec3::new(0.0, -1.0, -1.0), DVec3::Y);
        let picker = Picker::new(&camera, [1000, 1000]);
        for (shape, top) in
            [(BrushShape::Box, 4.1), (BrushShape::Sphere, 4.1), (BrushShape::Block, 1.1)]
        {
            let last_height_after = |pixels_a_frame: f64| {
                let editor = &mut Editor { terrain: &mut flat(), tally: &mut Default::default() };
                let brush = Brush { shape, ..Brush::new(editor.world()) };
                let mut stroke =
                    Stroke::begin(Operation::Add, DVec2::splat(500.0), &picker, editor.world());
                for frame in [0.0, 1.0, 1.0, 1.0, 2.0, 2.0, 2.0] {
                    stroke.follow(
                        DVec2::new(500.0 + frame * pixels_a_frame, 500.0),
                        &brush,
                        &picker,
                        editor,
                    );
                    stroke.last_time -= REPEAT_INTERVAL;
                }
                editor.world().last_edit_bounds().unwrap().center().y
            };
            assert!(last_height_after(60.0) < 0.6 && last_height_after(0.0) > top, "{shape:?}");
        }
    }
}

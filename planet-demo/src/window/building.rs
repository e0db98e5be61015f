//! The building tool and the lamp tool, which each make one edit for a click or a drag.

use glam::{DQuat, DVec2, DVec3};
use terrella::render::Outline;
use terrella::{Edit, Shape, Style, World};
use winit::event::MouseButton;

use super::input::{Button, Input};
use super::picker::Picker;
use crate::state::{Brush, BuildingGrid, Editor, Operation};

/// A smooth lamp is a ball round one sample, with this radius in voxels.
const LAMP_RADIUS: f64 = 0.75;

/// A box that is being dragged out.
#[derive(Clone, Copy)]
struct Drag {
    grid: BuildingGrid,
    from: DVec3,
    to: DVec3,
    /// Whether it takes cells away.
    removes: bool,
}

impl Drag {
    fn begin(pixel: DVec2, removes: bool, picker: &Picker<'_>, world: &World) -> Option<Self> {
        let point = beside_ground(pixel, removes, picker, world)?;
        let grid = BuildingGrid::at(point, world);
        let from = grid.cell(point, None);
        Some(Self { grid, from, to: from, removes })
    }

    fn move_to(&mut self, pixel: DVec2, picker: &Picker<'_>, world: &World) {
        if let Some(point) = beside_ground(pixel, self.removes, picker, world) {
            self.to = self.grid.cell(point, Some(self.from));
        }
    }

    /// What is added is at least as high as the brush's radius.
    fn outline(&self, brush: &Brush) -> Outline {
        let layers = if self.removes {
            1.0
        } else {
            (brush.radius / self.grid.cell_size()).round().max(1.0)
        };
        let (low, high) = (self.from.y.min(self.to.y), self.from.y.max(self.to.y));
        self.grid.box_between(self.from.with_y(low), self.to.with_y(high.max(low + layers - 1.0)))
    }

    fn edit(&self, brush: &Brush, world: &World) -> Edit {
        let Outline { center, rotation, half_size, .. } = self.outline(brush);
        let operation = if self.removes { Operation::Dig } else { Operation::Build };
        brush.edit(operation, Shape::cuboid(center, 2.0 * half_size, rotation), center, world)
    }
}

/// A point just behind the surface under a pixel, or just in front of it.
fn beside_ground(
    pixel: DVec2,
    is_behind: bool,
    picker: &Picker<'_>,
    world: &World,
) -> Option<DVec3> {
    let hit = picker.hit(world, pixel)?;
    let voxels = match world.style() {
        // A block may stand well out of the box that made it.
        Style::Blocky => 0.9,
        _ => 0.3,
    };
    Some(
        hit.position
            + hit.normal * world.lattice().voxel_size() * if is_behind { -voxels } else { voxels },
    )
}

/// The shape of a lamp on the surface under a pixel, and its outline.
fn lamp(pixel: DVec2, picker: &Picker<'_>, world: &World) -> Option<(Shape, Outline)> {
    let (hit, voxel_size) = (picker.hit(world, pixel)?, world.lattice().voxel_size());
    let outside = hit.position + hit.normal * voxel_size / 2.0;
    let (shape, center) = if world.style() == Style::Blocky {
        let block = world.block_containing(outside);
        (Shape::block(block), (block.as_dvec3() + 0.5) * voxel_size)
    } else {
        let sample = (outside / voxel_size).round() * voxel_size;
        (Shape::sphere(sample, LAMP_RADIUS * voxel_size), sample)
    };
    Some((
        shape,
        Outline { center, rotation: DQuat::IDENTITY, half_size: DVec3::ZERO, rounding: voxel_size },
    ))
}

#[derive(Default)]
pub(super) struct Builder {
    drag: Option<Drag>,
}

impl Builder {
    pub(super) fn cancel(&mut self) {
        self.drag = None;
    }

    /// Makes the edit of a click or of a drag that has ended, and returns the outline to show under the cursor.
    pub(super) fn update(
        &mut self,
        input: &Input,
        brush: &Brush,
        picker: &Picker<'_>,
        editor: &mut Editor<'_>,
    ) -> Option<Outline> {
        let (left, world) = (Button::Mouse(MouseButton::Left), editor.world());
        let (edit, outline) = if brush.operation == Operation::Lamp {
            let clicked =
                input.pressed(left).then(|| lamp(input.pressed_at, picker, world)).flatten();
            let edit =
                clicked.map(|(shape, it)| brush.edit(Operation::Lamp, shape, it.center, world));
            (edit, lamp(input.cursor, picker, world).map(|(_, outline)| outline))
        } else {
            if input.pressed(left) {
                self.drag = Drag::begin(input.pressed_at, input.shift(), picker, world);
            }
            self.drag.iter_mut().for_each(|drag| drag.move_to(input.dragged_to, picker, world));
            let shown =
                self.drag.or_else(|| Drag::begin(input.cursor, input.shift(), picker, world));
            let ended = self.drag.take_if(|_| !input.held(left));
            (ended.map(|drag| drag.edit(brush, world)), shown.map(|drag| drag.outline(brush)))
        };
        if edit.is_some_and(|edit| editor.edit(&edit, false)) {
            log::info!("a stroke of 1 {} edit", brush.operation.name());
        }
        outline
    }
}

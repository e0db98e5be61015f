//! The brush: its operation, shape, size and material, and the edits that it makes.

use std::ops::RangeInclusive;

use glam::{DMat3, DQuat, DVec3};
use terrella::render::Outline;
use terrella::{Datum, Edit, Shape, Style, World};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operation {
    Dig,
    Add,
    Paint,
    Smooth,
    Flatten,
    /// Adds boxes on a grid.
    Build,
    Lamp,
    /// Puts down a model.
    Stamp,
}

impl Operation {
    pub(crate) const ALL: [Self; 8] = [
        Self::Dig,
        Self::Add,
        Self::Paint,
        Self::Smooth,
        Self::Flatten,
        Self::Build,
        Self::Lamp,
        Self::Stamp,
    ];

    pub(crate) fn name(self) -> &'static str {
        ["dig", "add", "paint", "smooth", "flatten", "build", "lamp", "stamp"][self as usize]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BrushShape {
    Sphere,
    Box,
    Capsule,
    Block,
}

impl BrushShape {
    pub(crate) const ALL: [Self; 4] = [Self::Sphere, Self::Box, Self::Capsule, Self::Block];

    pub(crate) fn name(self) -> &'static str {
        ["sphere", "box", "capsule", "block"][self as usize]
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Brush {
    pub(crate) operation: Operation,
    pub(crate) shape: BrushShape,
    /// In metres.
    pub(crate) radius: f64,
    /// A box's width, height and length, in metres.
    pub(crate) box_size: DVec3,
    /// The way that a box's length points, in degrees clockwise from north.
    pub(crate) heading: f64,
    /// An index in the world's materials, for adding and painting.
    pub(crate) material: usize,
}

impl Brush {
    /// The most copies of a box or a capsule between two points of a drag.
    const MAX_COPIES: f64 = 16.0;

    pub(crate) fn new(world: &World) -> Self {
        let material =
            world.materials().iter().position(|material| material.name == "rock").unwrap_or(0);
        Self {
            operation: Operation::Dig,
            shape: if world.style() == Style::Blocky {
                BrushShape::Block
            } else {
                BrushShape::Sphere
            },
            radius: 4.0 * world.lattice().voxel_size(),
            box_size: DVec3::splat(8.0 * world.lattice().voxel_size()),
            heading: 0.0,
            material,
        }
    }

    pub(crate) fn radius_range(world: &World) -> RangeInclusive<f64> {
        world.lattice().voxel_size()..=world.lattice().bounds().max.x / 16.0
    }

    /// The chosen material's name. Undoing a stamp removes the materials that it added, so the
    /// index may be out of range; the first material is used then.
    pub(crate) fn material_name<'a>(&self, world: &'a World) -> &'a str {
        &world.materials().get(self.material).unwrap_or(&world.materials()[0]).name
    }

    /// The chosen material if it glows, and otherwise the world's first that does.
    fn lamp_name<'a>(&self, world: &'a World) -> &'a str {
        let mut materials =
            world.materials().get(self.material).into_iter().chain(world.materials());
        materials
            .find(|material| material.light != [0; 3])
            .map_or("lamp", |material| &material.name)
    }

    /// Scales the radius for `notches` of the mouse wheel. A negative number shrinks it.
    pub(crate) fn resize(&mut self, notches: f64, world: &World) {
        let (min, max) = Self::radius_range(world).into_inner();
        let factor = 1.2_f64.powf(notches);
        if self.is_box() {
            // It stops when any side is at a limit, so that a wall stays a wall.
            let least = (min / self.box_size.min_element()).min(1.0);
            self.box_size *=
                factor.clamp(least, (2.0 * max / self.box_size.max_element()).max(1.0));
        } else {
            self.radius = (self.radius * factor).clamp(min, max);
        }
    }

    /// Whether the tool uses a box of `box_size`, and not `radius`.
    pub(crate) fn is_box(&self) -> bool {
        self.shape == BrushShape::Box
            && !matches!(self.operation, Operation::Build | Operation::Lamp)
    }

    /// Half its greatest size, and half its least width.
    pub(crate) fn half_sizes(&self, world: &World) -> [f64; 2] {
        match (self.operation, self.shape) {
            _ if self.is_box() => {
                [self.box_size.max_element(), self.box_size.x.min(self.box_size.z)]
                    .map(|it| it / 2.0)
            }
            (Operation::Build, _) => [self.radius; 2],
            (Operation::Lamp, _) | (_, BrushShape::Block) => [world.lattice().voxel_size(); 2],
            _ => [self.radius; 2],
        }
    }

    /// The brush's outline at `center`, upright and facing its heading.
    pub(crate) fn outline(&self, center: DVec3, datum: Datum) -> Outline {
        let rotation = upright(center, self.heading, datum);
        let (half_size, rounding) = match self.shape {
            BrushShape::Sphere | BrushShape::Block => (DVec3::ZERO, self.radius),
            BrushShape::Box => (self.box_size / 2.0, 0.0),
            BrushShape::Capsule => (DVec3::Y * self.radius, self.radius),
        };
        Outline { center, rotation, half_size, rounding }
    }

    /// Shapes that cover the brush's path from one point to another, with no gap.
    pub(crate) fn sweep(&self, from: DVec3, to: DVec3, world: &World) -> Vec<Shape> {
        let ([_, half_width], datum) = (self.half_sizes(world), world.datum());
        if self.shape == BrushShape::Sphere {
            return vec![if from == to {
                Shape::sphere(to, self.radius)
            } else {
                Shape::capsule(from, to, self.radius)
            }];
        }
        let copies = (from.distance(to) / (half_width / 2.0)).ceil().clamp(1.0, Self::MAX_COPIES);
        let copy = |number: u32| {
            let Outline { center, rotation, half_size, .. } =
                self.outline(from.lerp(to, f64::from(number) / copies), datum);
            let half_axis = rotation * half_size;
            match self.shape {
                BrushShape::Box => Shape::cuboid(center, half_size * 2.0, rotation),
                _ => Shape::capsule(center - half_axis, center + half_axis, self.radius),
            }
        };
        // If `MAX_COPIES` copies are too few to overlap, a capsule of their width joins them.
        let bridge =
            (from.distance(to) > copies * half_width).then(|| Shape::capsule(from, to, half_width));
        (1..=copies as u32).map(copy).chain(bridge).collect()
    }

    /// The edit that applies `operation` inside `shape`. Flattening levels the ground to `start`,
    /// where the stroke began.
    pub(crate) fn edit(
        &self,
        operation: Operation,
        shape: Shape,
        start: DVec3,
        world: &World,
    ) -> Edit {
        let material = self.material_name(world);
        match operation {
            Operation::Dig => Edit::dig(shape),
            Operation::Add | Operation::Build | Operation::Stamp => {
                Edit::add_material(shape, material)
            }
            Operation::Lamp => Edit::add_material(shape, self.lamp_name(world)),
            Operation::Paint => Edit::paint(shape, material),
            Operation::Smooth => Edit::smooth(shape, 1.0),
            Operation::Flatten => Edit::flatten(shape, start, world.datum().up(start)),
        }
    }
}

/// Turns +Y to the way up at `point`, and −Z to a `heading` in degrees clockwise from north.
pub(crate) fn upright(point: DVec3, heading: f64, datum: Datum) -> DQuat {
    let compass = datum.compass(datum.place(point));
    DQuat::from_mat3(&DMat3::from_cols(compass.east, compass.up, -compass.north))
        * DQuat::from_rotation_y(-heading.to_radians())
}

//! What the palette has chosen, and the edits that come of it.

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
}

impl Operation {
    pub(crate) const ALL: [Self; 5] =
        [Self::Dig, Self::Add, Self::Paint, Self::Smooth, Self::Flatten];

    pub(crate) fn name(self) -> &'static str {
        ["dig", "add", "paint", "smooth", "flatten"][self as usize]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    Sphere,
    Box,
    Capsule,
    Block,
}

impl Form {
    pub(crate) const ALL: [Self; 4] = [Self::Sphere, Self::Box, Self::Capsule, Self::Block];

    pub(crate) fn name(self) -> &'static str {
        ["sphere", "box", "capsule", "block"][self as usize]
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Brush {
    pub(crate) operation: Operation,
    pub(crate) form: Form,
    /// In metres.
    pub(crate) radius: f64,
    /// An index in the world's materials, for adding and painting.
    pub(crate) material: usize,
}

impl Brush {
    /// The most copies of a box or a capsule between two points of a drag.
    const MOST_COPIES: f64 = 16.0;

    pub(crate) fn new(world: &World) -> Self {
        let material =
            world.materials().iter().position(|material| material.name == "rock").unwrap_or(0);
        Self {
            operation: Operation::Dig,
            form: if world.style() == Style::Blocky { Form::Block } else { Form::Sphere },
            radius: 4.0 * world.lattice().voxel_size(),
            material,
        }
    }

    pub(crate) fn radii(world: &World) -> RangeInclusive<f64> {
        world.lattice().voxel_size()..=world.lattice().bounds().max.x / 16.0
    }

    /// Undoing a stamp takes its colours away, and the first material stands in for one of those.
    pub(crate) fn material_name<'a>(&self, world: &'a World) -> &'a str {
        &world.materials().get(self.material).unwrap_or(&world.materials()[0]).name
    }

    /// Follows the wheel, by `notches`.
    pub(super) fn grow(&mut self, notches: f64, world: &World) {
        let (least, most) = Self::radii(world).into_inner();
        self.radius = (self.radius * 1.2_f64.powf(notches)).clamp(least, most);
    }

    /// The brush at `center`, upright and facing north.
    pub(super) fn outline(&self, center: DVec3, datum: Datum) -> Outline {
        let compass = datum.compass(datum.place(center));
        let rotation =
            DQuat::from_mat3(&DMat3::from_cols(compass.east, compass.up, -compass.north));
        let (half_size, rounding) = match self.form {
            Form::Sphere | Form::Block => (DVec3::ZERO, self.radius),
            Form::Box => (DVec3::splat(self.radius), 0.0),
            Form::Capsule => (DVec3::Y * self.radius, self.radius),
        };
        Outline { center, rotation, half_size, rounding }
    }

    /// Shapes that cover the brush's way from one point to another, with no gap.
    pub(super) fn sweep(&self, from: DVec3, to: DVec3, datum: Datum) -> Vec<Shape> {
        if self.form == Form::Sphere {
            return vec![if from == to {
                Shape::sphere(to, self.radius)
            } else {
                Shape::capsule(from, to, self.radius)
            }];
        }
        let copies = (from.distance(to) / (self.radius / 2.0)).ceil().clamp(1.0, Self::MOST_COPIES);
        let copy = |number: u32| {
            let Outline { center, rotation, half_size, .. } =
                self.outline(from.lerp(to, f64::from(number) / copies), datum);
            let half_axis = rotation * half_size;
            match self.form {
                Form::Box => Shape::cuboid(center, half_size * 2.0, rotation),
                _ => Shape::capsule(center - half_axis, center + half_axis, self.radius),
            }
        };
        // A leap too long for that many copies is bridged by a tunnel as wide as they are.
        let bridge = (from.distance(to) > copies * self.radius)
            .then(|| Shape::capsule(from, to, self.radius));
        (1..=copies as u32).map(copy).chain(bridge).collect()
    }

    /// The edit in `shape` of a stroke that began at `start`.
    pub(super) fn edit(
        &self,
        operation: Operation,
        shape: Shape,
        start: DVec3,
        world: &World,
    ) -> Edit {
        let material = self.material_name(world);
        match operation {
            Operation::Dig => Edit::dig(shape),
            Operation::Add => Edit::add_material(shape, material),
            Operation::Paint => Edit::paint(shape, material),
            Operation::Smooth => Edit::smooth(shape, 1.0),
            Operation::Flatten => Edit::flatten(shape, start, world.datum().up(start)),
        }
    }
}

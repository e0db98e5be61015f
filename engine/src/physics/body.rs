//! What is done for each registered body.

use glam::{DVec3, Vec3};
use rapier3d::prelude::{ColliderHandle, RigidBody, RigidBodyHandle};
use terrella_sdf::Aabb;

use super::chunks::Edited;
use super::path::MAX_GROUND_SPEED;
use super::{Rapier, TerrainColliders};
use crate::base::Style;
use crate::world::World;

/// The highest speed of a body in the open, in metres a second, unless voxels are so large that
/// [`MAX_GROUND_SPEED`] is more. A fall of an hour stays under it.
const MAX_SPEED: f64 = 50_000.0;
/// The least radius of a dynamic body, in voxels. A smooth mesh's vertices are rounded to a 1,024th
/// of a voxel, which is a twentieth of this. Blocks are as exact as an `f32` across a chunk.
const MIN_SMOOTH_RADIUS: f64 = 0.02;
const MIN_BLOCKY_RADIUS: f64 = 0.0002;
/// From a body's origin to its farthest point, in voxels.
const MAX_RADIUS: f64 = 100.0;
/// A mesh is within this many voxels of the field, so a body that is deeper has passed through the
/// collider.
const BURIED_DEPTH: f64 = 0.75;

/// A body that colliders cannot be kept for.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[error("body {}: its {quantity} is {value}, and must be a number of {bound} {limit}{advice}", body.into_raw_parts().0)]
#[non_exhaustive]
pub struct PhysicsError {
    /// The body.
    pub body: RigidBodyHandle,
    /// `position`, from rapier's origin, or `speed` or `radius`.
    pub quantity: &'static str,
    /// In metres, or metres a second.
    pub value: f64,
    /// The most that it may be, or the least if `value` is under it.
    pub limit: f64,
    bound: &'static str,
    advice: &'static str,
}

/// A body's bounding sphere and velocity.
pub(super) struct Motion {
    pub(super) center: DVec3,
    pub(super) radius: f64,
    pub(super) velocity: DVec3,
}

#[derive(Debug)]
pub(super) struct Tracked {
    pub(super) handle: RigidBodyHandle,
    pub(super) ready: bool,
    /// Whether it was disabled here, and not by the game.
    held: bool,
    /// Where it was last checked and found to be out of the ground. `None` for a new body.
    clear_at: Option<DVec3>,
    /// For a loose piece, the edit that took it out of the ground.
    edit: Option<u64>,
}

impl Tracked {
    pub(super) fn new(handle: RigidBodyHandle) -> Self {
        Self { handle, ready: false, held: false, clear_at: None, edit: None }
    }

    pub(super) fn after_edit(handle: RigidBodyHandle, number: u64) -> Self {
        Self { edit: Some(number), ..Self::new(handle) }
    }

    /// Whether it is a piece that is still part of the ground in `world`.
    pub(super) fn is_attached(&self, world: &World) -> bool {
        self.edit.is_some_and(|number| world.next_edit_number() <= number)
    }

    pub(super) fn should_toggle_hold(&self, body: &RigidBody) -> bool {
        if self.ready { self.held } else { body.is_dynamic() && body.is_enabled() }
    }

    pub(super) fn hold(&mut self, body: &mut RigidBody, hold: bool) {
        if hold || self.held {
            body.set_enabled(!hold);
        }
        self.held = hold;
    }

    /// Checks the body, wakes it if the ground near it was `edited`, and lifts it if it is buried.
    pub(super) fn prepare(
        &mut self,
        origin: DVec3,
        world: &World,
        edited: Option<&Edited>,
        rapier: &mut Rapier<'_>,
    ) -> Result<Motion, PhysicsError> {
        let mut motion = self.measure(origin, world, rapier)?;
        let around =
            Aabb::around(motion.center, DVec3::splat(motion.radius + world.lattice().voxel_size()));
        let edited =
            edited.filter(|edited| edited.regions.iter().any(|region| region.overlaps(around)));
        if edited.is_some() {
            rapier.bodies[self.handle].wake_up(true);
        }
        // Reading the field is most of the upkeep, and a body must move to get through the ground.
        let has_moved = self
            .clear_at
            .is_none_or(|clear| clear.distance(motion.center) > world.lattice().voxel_size());
        if (!has_moved && edited.is_none()) || self.is_attached(world) {
            return Ok(motion);
        }
        if !rapier.bodies[self.handle].is_fixed()
            && is_buried(world, &motion, edited.map(|edited| &edited.before))
        {
            (motion.center, motion.velocity) = (lifted(world, &motion), DVec3::ZERO);
            let body = &mut rapier.bodies[self.handle];
            body.set_translation((motion.center - origin).as_vec3(), true);
            body.set_linvel(Vec3::ZERO, true);
        }
        self.clear_at = Some(motion.center);
        Ok(motion)
    }

    /// The error for a body that passes more surface in one step than colliders can be built for.
    pub(super) fn too_fast_over_ground(&self, motion: &Motion, world: &World) -> PhysicsError {
        PhysicsError {
            body: self.handle,
            quantity: "speed",
            value: motion.velocity.length(),
            limit: MAX_GROUND_SPEED * world.lattice().voxel_size(),
            bound: "at most",
            advice: " m/s along the ground",
        }
    }

    fn measure(
        &self,
        origin: DVec3,
        world: &World,
        rapier: &Rapier<'_>,
    ) -> Result<Motion, PhysicsError> {
        let (body, voxel_size) = (&rapier.bodies[self.handle], world.lattice().voxel_size());
        let reach = |&handle: &ColliderHandle| {
            let collider = &rapier.colliders[handle];
            let ball = collider.shape().compute_local_bounding_sphere();
            collider.position_wrt_parent().map_or(0.0, |pose| pose.translation.length())
                + ball.center.length()
                + ball.radius
        };
        let (local, velocity) = (body.translation().as_dvec3(), body.linvel().as_dvec3());
        let radius = body.colliders().iter().map(reach).fold(0.0, f32::max).into();
        for (quantity, value, limit, advice) in [
            (
                "position",
                local.length(),
                TerrainColliders::MAX_SPREAD,
                " m from the others; give far bodies a rapier world of their own",
            ),
            ("speed", velocity.length(), MAX_SPEED.max(MAX_GROUND_SPEED * voxel_size), " m/s"),
            ("radius", radius, MAX_RADIUS * voxel_size, " m"),
        ] {
            if !(0.0..=limit).contains(&value) {
                return Err(PhysicsError {
                    body: self.handle,
                    quantity,
                    value,
                    limit,
                    bound: "at most",
                    advice,
                });
            }
        }
        let least = voxel_size
            * match world.style() {
                Style::Smooth => MIN_SMOOTH_RADIUS,
                Style::Blocky => MIN_BLOCKY_RADIUS,
            };
        // A body with no collider only keeps ground round a place, and never rests on it.
        if body.is_dynamic() && !body.colliders().is_empty() && radius < least * (1.0 - 1e-6) {
            return Err(PhysicsError {
                body: self.handle,
                quantity: "radius",
                value: radius,
                limit: least,
                bound: "at least",
                advice: " m; it is too small to rest on voxels of this size",
            });
        }
        Ok(Motion { center: origin + local, radius, velocity })
    }
}

/// How far `point` is into the ground, or minus how far it is out. In a block it is a whole voxel.
fn depth(world: &World, point: DVec3) -> f64 {
    let voxel_size = world.lattice().voxel_size();
    match world.style() {
        Style::Smooth => -world.distance(point),
        Style::Blocky => {
            match -world.distance(world.block_containing(point).as_dvec3() * voxel_size) {
                inside if inside > 0.0 => inside.max(voxel_size),
                outside => outside,
            }
        }
    }
}

/// Whether the body's middle is well into the ground, or is in ground that was not there `before`.
fn is_buried(world: &World, motion: &Motion, before: Option<&World>) -> bool {
    let now = depth(world, motion.center);
    now > BURIED_DEPTH * world.lattice().voxel_size()
        || (now > 0.0 && before.is_some_and(|before| depth(before, motion.center) < now - 1e-3))
}

/// The first place straight above the body at which it is out of the ground.
fn lifted(world: &World, motion: &Motion) -> DVec3 {
    let (up, least_step) = (world.datum().up(motion.center), world.lattice().voxel_size() / 8.0);
    let deepest = |center: DVec3| {
        let around = DVec3::AXES
            .into_iter()
            .chain([up])
            .flat_map(|axis| [axis, -axis])
            .map(|way| way * motion.radius);
        around
            .chain([DVec3::ZERO])
            .map(|offset| depth(world, center + offset))
            .fold(f64::MIN, f64::max)
    };
    let mut center = motion.center;
    // Steps grow with the distance moved, so the loop ends soon even inside a planet.
    while deepest(center) > 0.0 && world.lattice().bounds().contains(center) {
        center += up
            * (deepest(center) / 2.0).max(least_step).max(center.distance(motion.center) / 100.0);
    }
    center
}

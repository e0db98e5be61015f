//! A character that walks on a round planet.

use glam::{DVec3, Quat, Vec3};
use rapier3d::control::{CharacterAutostep, CharacterLength, KinematicCharacterController};
use rapier3d::prelude::{
    ColliderBuilder, PhysicsWorld, Pose, QueryFilter, RigidBodyBuilder, RigidBodyHandle,
};

use super::TerrainColliders;
use crate::world::World;

/// In metres a second.
const MAX_FALL_SPEED: f32 = 80.0;
/// The height of the eye, as a share of the walker's.
const EYE_SHARE: f32 = 0.91;

/// A walker's size, and how it moves. The default is a person's.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Gait {
    /// From its feet to the top of its head, in metres.
    pub height: f32,
    /// Half its width, in metres.
    pub radius: f32,
    /// The highest step that it takes with no jump, in metres. The default is just over one block.
    pub step_height: f32,
    /// The steepest slope that it climbs, in degrees. It slides down a steeper one.
    pub max_slope: f32,
    /// How fast a jump leaves the ground, in metres a second.
    pub jump_speed: f32,
}

impl Default for Gait {
    fn default() -> Self {
        Self { height: 1.7, radius: 0.35, step_height: 1.05, max_slope: 58.0, jump_speed: 5.5 }
    }
}

/// A field of a [`Gait`] that is out of range.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[error("a walker's {field} must be from {least} to {most}, not {value}")]
pub struct GaitError {
    field: &'static str,
    value: f32,
    least: f32,
    most: f32,
}

impl Gait {
    fn check(self) -> Result<(), GaitError> {
        let ranges = [
            ("radius", self.radius, 0.01, 50.0),
            ("height", self.height, 2.0 * self.radius, 100.0),
            ("step_height", self.step_height, 0.0, 100.0),
            ("max_slope", self.max_slope, 0.0, 90.0),
            ("jump_speed", self.jump_speed, 0.0, MAX_FALL_SPEED),
        ];
        ranges.into_iter().try_for_each(|(field, value, least, most)| {
            (least..=most).contains(&value).then_some(()).ok_or(GaitError {
                field,
                value,
                least,
                most,
            })
        })
    }
}

/// A capsule that stays upright anywhere on a planet, climbs steps and slopes, jumps and falls.
///
/// On each step call [`TerrainColliders::update`], then [`Walker::walk`], and then step rapier. Until the ground
/// round it has colliders it waits where it is, so it never falls through. The example `miner` uses one.
#[derive(Debug)]
pub struct Walker {
    body: RigidBodyHandle,
    gait: Gait,
    feet: DVec3,
    up: DVec3,
    ahead: DVec3,
    /// In metres a second, upwards.
    vertical_speed: f32,
    is_on_ground: bool,
}

impl Walker {
    /// Adds a person to `rapier`, with their feet at a point of the world, and facing north.
    pub fn new(
        feet: DVec3,
        world: &World,
        ground: &mut TerrainColliders,
        rapier: &mut PhysicsWorld,
    ) -> Self {
        Self::add(Gait::default(), feet, world, ground, rapier)
    }

    /// [`Walker::new`], with another size or way of moving.
    ///
    /// # Errors
    /// If a field of `gait` is out of range.
    pub fn with_gait(
        gait: Gait,
        feet: DVec3,
        world: &World,
        ground: &mut TerrainColliders,
        rapier: &mut PhysicsWorld,
    ) -> Result<Self, GaitError> {
        gait.check().map(|()| Self::add(gait, feet, world, ground, rapier))
    }

    fn add(
        gait: Gait,
        feet: DVec3,
        world: &World,
        ground: &mut TerrainColliders,
        rapier: &mut PhysicsWorld,
    ) -> Self {
        let compass = world.datum().compass(world.datum().place(feet));
        let (up, half_height) = (compass.up, gait.height / 2.0);
        // On a slope the capsule's round end reaches below a point that is straight under it.
        let middle = feet + up * f64::from(half_height + gait.radius / 2.0);
        let pose = upright(ground.to_local(middle), up.as_vec3());
        let (body, _) = rapier.insert(
            RigidBodyBuilder::kinematic_position_based().pose(pose),
            ColliderBuilder::capsule_y(half_height - gait.radius, gait.radius),
        );
        ground.register(body);
        Self {
            body,
            gait,
            feet,
            up,
            ahead: compass.north,
            vertical_speed: 0.0,
            is_on_ground: false,
        }
    }

    /// Its kinematic body. Removing that from rapier removes the walker.
    pub fn body(&self) -> RigidBodyHandle {
        self.body
    }

    /// Where its feet are in the world.
    pub fn feet(&self) -> DVec3 {
        self.feet
    }

    /// Where a camera goes.
    pub fn eye(&self) -> DVec3 {
        self.feet + self.up * f64::from(EYE_SHARE * self.gait.height)
    }

    /// The unit vector from its feet to its head.
    pub fn up(&self) -> DVec3 {
        self.up
    }

    /// The level unit vector in which it last walked. It is carried along as the planet curves, so that following it
    /// goes straight on, even over a pole.
    pub fn ahead(&self) -> DVec3 {
        self.ahead
    }

    /// Whether it stands on something, and so can jump.
    pub fn is_on_ground(&self) -> bool {
        self.is_on_ground
    }

    /// Moves it by one of rapier's steps, at the level part of `velocity`, which is in metres a second. It falls as
    /// fast as rapier's gravity is strong.
    pub fn walk(
        &mut self,
        velocity: DVec3,
        jumps: bool,
        world: &World,
        ground: &TerrainColliders,
        rapier: &mut PhysicsWorld,
    ) {
        let Some(body) = rapier.bodies.get(self.body).filter(|_| ground.is_ready(self.body)) else {
            return;
        };
        let Some(collider) = body.colliders().first() else { return };
        self.up = world.datum().up(ground.to_world(body.translation()));
        let level = |way: DVec3| way.reject_from_normalized(self.up);
        let velocity = Some(level(velocity))
            .filter(|it| it.as_vec3().length().is_finite())
            .unwrap_or_default();
        self.ahead =
            velocity.normalize_or(level(self.ahead).normalize_or(self.up.any_orthonormal_vector()));

        let (up, step) = (self.up.as_vec3(), rapier.integration_parameters.dt);
        // No gravity on the ground: pushing the controller into it makes it stutter, and it snaps
        // to the ground by itself.
        self.vertical_speed = match (self.is_on_ground, jumps) {
            (true, true) => self.gait.jump_speed,
            (true, false) => 0.0,
            (false, _) => {
                (self.vertical_speed - rapier.gravity.length() * step).max(-MAX_FALL_SPEED)
            }
        };
        let mut pose = upright(body.translation(), up);
        let others = QueryFilter::default().exclude_rigid_body(self.body).exclude_sensors();
        let mut hits_a_ceiling = false;
        let moved = self.controller().move_shape(
            step,
            &rapier.query_pipeline_with_filter(others),
            rapier.colliders[*collider].shape(),
            &pose,
            (velocity.as_vec3() + up * self.vertical_speed) * step,
            |collision| hits_a_ceiling |= collision.hit.normal1.dot(up) < -0.7,
        );
        if hits_a_ceiling {
            self.vertical_speed = self.vertical_speed.min(0.0);
        }
        self.is_on_ground = moved.grounded && self.vertical_speed <= 0.0;
        pose.translation += moved.translation;
        rapier.bodies[self.body].set_next_kinematic_position(pose);
        self.feet = ground.to_world(pose.translation) - self.up * f64::from(self.gait.height / 2.0);
    }

    fn controller(&self) -> KinematicCharacterController {
        let max_height = CharacterLength::Absolute(self.gait.step_height);
        KinematicCharacterController {
            up: self.up.as_vec3(),
            max_slope_climb_angle: self.gait.max_slope.to_radians(),
            min_slope_slide_angle: self.gait.max_slope.to_radians(),
            autostep: Some(CharacterAutostep { max_height, ..Default::default() }),
            ..Default::default()
        }
    }
}

fn upright(position: Vec3, up: Vec3) -> Pose {
    Pose::from_parts(position, Quat::from_rotation_arc(Vec3::Y, up))
}

use glam::{DQuat, DVec3};

use super::Camera;

/// Where one set of coordinates lies in another, such as a planet's in space.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Pose {
    /// Where its origin is, in metres.
    pub position: DVec3,
    /// Turns its axes into the outer ones.
    pub rotation: DQuat,
}

impl Pose {
    /// The outer coordinates themselves.
    pub const IDENTITY: Self = Self::new(DVec3::ZERO, DQuat::IDENTITY);

    /// `rotation` must be of unit length.
    pub const fn new(position: DVec3, rotation: DQuat) -> Self {
        Self { position, rotation }
    }

    /// A point of its own, in the outer coordinates.
    pub fn to_outer(self, point: DVec3) -> DVec3 {
        self.position + self.rotation * point
    }

    /// A point of the outer coordinates, in its own.
    pub fn to_local(self, point: DVec3) -> DVec3 {
        self.rotation.inverse() * (point - self.position)
    }

    /// A camera of the outer coordinates, in its own.
    pub fn local_camera(self, camera: &Camera) -> Camera {
        let orientation = self.rotation.inverse() * camera.orientation;
        Camera { eye: self.to_local(camera.eye), orientation, ..*camera }
    }

    /// Where the outer coordinates lie in its own.
    #[must_use]
    pub fn inverse(self) -> Self {
        Self::new(self.to_local(DVec3::ZERO), self.rotation.inverse())
    }
}

/// `outer * inner` is where `inner`, which is given in the coordinates of `outer`, lies outside that.
impl std::ops::Mul for Pose {
    type Output = Self;

    fn mul(self, inner: Self) -> Self {
        Self::new(self.to_outer(inner.position), self.rotation * inner.rotation)
    }
}

use glam::{DMat3, DQuat, DVec3};

use super::Compass;

/// Where a picture is taken from.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Camera {
    /// The position in metres.
    pub eye: DVec3,
    /// Turns the camera's axes into the world's. It looks along its −Z, with +Y at the top.
    pub orientation: DQuat,
    /// The angle from the bottom of the picture to the top, in degrees.
    pub field_of_view: f64,
}

impl Camera {
    /// A camera that looks along `forward`, with `up` as near the top of the picture as it can be.
    pub fn new(eye: DVec3, forward: DVec3, up: DVec3) -> Self {
        let forward = forward.normalize_or(DVec3::NEG_Z);
        let right = forward.cross(up).normalize_or(forward.any_orthonormal_vector());
        let axes = DMat3::from_cols(right, right.cross(forward), -forward);
        Self { eye, orientation: DQuat::from_mat3(&axes).normalize(), field_of_view: 60.0 }
    }

    /// A camera that faces `heading` degrees clockwise from north, and `pitch` degrees above level.
    pub fn facing(eye: DVec3, compass: Compass, heading: f64, pitch: f64) -> Self {
        let (eastward, northward) = heading.to_radians().sin_cos();
        let (rise, run) = pitch.to_radians().sin_cos();
        let ahead = compass.east * eastward + compass.north * northward;
        Self::new(eye, ahead * run + compass.up * rise, compass.up * run - ahead * rise)
    }

    /// The unit vector through the middle of the picture.
    pub fn forward(&self) -> DVec3 {
        self.orientation * DVec3::NEG_Z
    }

    /// Where `point` is in a picture of `size`, in pixels from its top left corner, if it is ahead.
    pub fn pixel_of(&self, point: DVec3, size: [u32; 2]) -> Option<[f64; 2]> {
        let ([width, height], seen) =
            (size.map(f64::from), self.orientation.inverse() * (point - self.eye));
        let scale = height / (2.0 * (self.field_of_view / 2.0).to_radians().tan() * -seen.z);
        (seen.z < -0.05).then_some([width / 2.0 + seen.x * scale, height / 2.0 - seen.y * scale])
    }

    /// The unit vector through a point of a picture of `size`, in pixels from its top left corner.
    pub fn ray_through(&self, pixel: [f64; 2], size: [u32; 2]) -> DVec3 {
        let [width, height] = size.map(|pixels| f64::from(pixels.max(1)));
        let per_pixel = 2.0 * (self.field_of_view / 2.0).to_radians().tan() / height;
        let (x, y) = (pixel[0] - width / 2.0, height / 2.0 - pixel[1]);
        self.orientation * DVec3::new(x * per_pixel, y * per_pixel, -1.0).normalize()
    }
}

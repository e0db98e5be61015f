//! Finds the ground under the window's pixels.

use glam::{DVec2, DVec3};
use terrella::{BlockHit, Camera, Hit, World};

#[derive(Clone, Copy)]
pub(super) struct Picker<'a> {
    pub(super) camera: &'a Camera,
    pub(super) size: [u32; 2],
    /// Ground that is more metres away than this is not found.
    pub(super) reach: f64,
}

impl<'a> Picker<'a> {
    pub(super) fn new(camera: &'a Camera, size: [u32; 2]) -> Self {
        Self { camera, size, reach: f64::INFINITY }
    }

    pub(super) fn ray(&self, pixel: DVec2) -> DVec3 {
        self.camera.ray_through(pixel.into(), self.size)
    }

    pub(super) fn block(&self, world: &World, pixel: DVec2) -> Option<BlockHit> {
        world.pick_block(self.camera.eye, self.ray(pixel), self.reach)
    }

    pub(super) fn hit(&self, world: &World, pixel: DVec2) -> Option<Hit> {
        world.raycast(self.camera.eye, self.ray(pixel), self.reach)
    }

    /// The point of the ground under a pixel, or of the water that hides it.
    pub(super) fn surface(&self, world: &World, pixel: DVec2) -> Option<DVec3> {
        let (ground, eye) = (self.hit(world, pixel)?.position, self.camera.eye);
        let [low, high] = [ground, eye].map(|point| world.datum().height(point));
        let water = world.water_level(ground).filter(|level| (low..high).contains(level));
        Some(water.map_or(ground, |level| ground.lerp(eye, (level - low) / (high - low))))
    }

    /// The index of the material under a pixel.
    pub(super) fn material(&self, world: &World, pixel: DVec2) -> Option<usize> {
        let material = world.material_of(&self.hit(world, pixel)?)?;
        world.materials().iter().position(|other| other.name == material.name)
    }
}

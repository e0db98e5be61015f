//! Rays against every planet.

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use big_space::prelude::Grid;
use terrella::Material;
use terrella::glam::DVec3;

use crate::Planet;
use crate::space::{Convert, global_from_planet};

/// Casts rays at the ground of every planet. It needs no chunks and no colliders.
#[derive(SystemParam)]
pub struct Rays<'w, 's> {
    planets: Query<'w, 's, (Entity, &'static Planet, &'static Grid)>,
}

/// Where a ray met the ground.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct PlanetHit<'a> {
    /// The planet.
    pub planet: Entity,
    /// In the planet's own coordinates, as an edit takes them.
    pub position: DVec3,
    /// The unit vector from there into the air, in the same axes.
    pub normal: DVec3,
    /// The same position in the coordinates of `GlobalTransform`.
    pub point: Vec3,
    /// How far the ray went, in metres.
    pub distance: f64,
    /// What the ground there is made of.
    pub material: Option<&'a Material>,
}

impl Rays<'_, '_> {
    /// The first ground within `max_distance` metres along a ray that is in the coordinates of `GlobalTransform`, as
    /// that of `Camera::viewport_to_world` is.
    pub fn cast(&self, ray: Ray3d, max_distance: f64) -> Option<PlanetHit<'_>> {
        let hits = self.planets.iter().filter_map(|(entity, planet, grid)| {
            let (world, to_planet) = (planet.world(), global_from_planet(grid).inverse());
            let origin = to_planet.transform_point3(ray.origin.as_dvec3()).convert();
            let hit = world.raycast(
                origin,
                to_planet.transform_vector3(ray.direction.as_dvec3()).convert(),
                max_distance,
            )?;
            let terrella::Hit { position, normal, distance, .. } = hit;
            let (point, material) = (ray.get_point(distance as f32), world.material_of(&hit));
            Some(PlanetHit { planet: entity, position, normal, point, distance, material })
        });
        hits.min_by(|a, b| a.distance.total_cmp(&b.distance))
    }

    /// [`Rays::cast`] along the way that something faces, such as a camera.
    pub fn ahead_of(
        &self,
        transform: &GlobalTransform,
        max_distance: f64,
    ) -> Option<PlanetHit<'_>> {
        self.cast(Ray3d::new(transform.translation(), transform.forward()), max_distance)
    }
}

//! Handles the planet like a globe. Each gesture keeps one point of the ground under the cursor.

use glam::{DVec2, DVec3};
use terrella::World;

use super::flight::Flight;
use super::picker::Picker;
use crate::args::CameraArgs;

/// The share of the way to the ground that is left after a notch of the wheel.
const ZOOM_STEP: f64 = 0.75;
/// How near a zoom comes, in voxels, and how far it goes, in heights of an orbit.
const NEAREST: f64 = 12.0;
const FARTHEST: f64 = 6.0;
/// A flat world is not dragged by a point that is more than this many heights away.
const MAX_SLANT: f64 = 20.0;

/// Where a ray meets the level surface at `height`, and whether it does. If it misses a planet, this is the point of
/// that which it passes nearest.
fn on_level(eye: DVec3, ray: DVec3, height: f64, world: &World) -> Option<(DVec3, bool)> {
    let above = Some(world.datum().height(eye) - height).filter(|&above| above > 0.0)?;
    let Some(radius) = world.datum().radius().map(|radius| radius + height) else {
        return (ray.y * MAX_SLANT < -1.0).then(|| (eye + ray * above / -ray.y, true));
    };
    let along = Some(-eye.dot(ray)).filter(|&along| along > 0.0)?;
    let inside = radius * radius - (eye + ray * along).length_squared();
    Some((
        (eye + ray * (along - inside.max(0.0).sqrt())).normalize_or_zero() * radius,
        inside > 0.0,
    ))
}

/// The point to hold for a drag that begins at `pixel`.
pub(super) fn grip(picker: &Picker<'_>, pixel: DVec2, world: &World) -> Option<DVec3> {
    let beside_the_planet = || Some(on_level(picker.camera.eye, picker.ray(pixel), 0.0, world)?.0);
    picker.surface(world, pixel).or_else(beside_the_planet)
}

/// Moves the camera at its own height, so that `grip` is under `pixel`, or as near it as the horizon lets it be.
pub(super) fn drag(flight: &mut Flight, grip: DVec3, pixel: DVec2, size: [u32; 2], world: &World) {
    let ray = flight.camera().ray_through(pixel.into(), size);
    match (on_level(flight.eye, ray, world.datum().height(grip), world), world.datum().radius()) {
        (Some((point, _)), Some(_)) => {
            flight.orbit(world.datum().up(point), world.datum().up(grip), world);
        }
        (Some((point, _)), None) => flight.move_to(flight.eye + grip - point, world),
        (None, _) => {}
    }
}

/// Moves towards the ground under `pixel`, or away for a negative number of `notches`.
pub(super) fn zoom(flight: &mut Flight, notches: f64, pixel: DVec2, size: [u32; 2], world: &World) {
    let (camera, datum, voxel_size) =
        (flight.camera(), world.datum(), world.lattice().voxel_size());
    let pointed = Picker::new(&camera, size).surface(world, pixel);
    let target =
        pointed.unwrap_or(camera.eye - datum.up(camera.eye) * world.distance(camera.eye).max(0.0));
    let distance = target.distance(camera.eye);
    let way = (camera.eye - target).normalize_or(datum.up(target));
    let limits =
        [NEAREST * voxel_size, (FARTHEST * CameraArgs::orbit_height(world)).max(2e4 * voxel_size)];
    let wanted = (distance.max(voxel_size) * ZOOM_STEP.powf(notches))
        .clamp(limits[0].min(distance), limits[1].max(distance));
    let look_behind = || world.raycast(camera.eye, way, wanted - distance + voxel_size);
    let behind = (notches < 0.0).then(look_behind).flatten();
    let eye =
        target + way * behind.map_or(wanted, |hit| distance + (hit.distance - voxel_size).max(0.0));
    flight.jump_to(eye, world);
    if notches < 0.0 {
        // The horizon sinks as the camera rises, and the view follows it.
        flight.pitch =
            flight.pitch.min(CameraArgs::default_pitch(datum, world.distance(eye)).to_radians());
    }
    let ray = flight.camera().ray_through(pixel.into(), size);
    if pointed.is_some()
        && on_level(eye, ray, datum.height(target), world).is_some_and(|(_, meets)| meets)
    {
        let mut held = *flight;
        drag(&mut held, target, pixel, size, world);
        *flight = if world.distance(held.eye) > 0.0 { held } else { *flight };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_drag_and_a_zoom_keep_the_ground_under_the_cursor_on_any_world() {
        const SIZE: [u32; 2] = [1280, 720];
        for text in ["radius = 6371000", "radius = 900", "shape = 'flat'"] {
            let world = World::from_toml(text, "").unwrap();
            let mut flight = Flight::new(CameraArgs::default().resolve(&world), &world);
            let [from, to] = [DVec2::new(600.0, 400.0), DVec2::new(760.0, 460.0)];
            let held = grip(&Picker::new(&flight.camera(), SIZE), from, &world).unwrap();
            let is_under_the_cursor = |flight: &Flight| {
                DVec2::from(flight.camera().pixel_of(held, SIZE).unwrap()).distance(to) < 2.0
            };
            assert!(!is_under_the_cursor(&flight));
            drag(&mut flight, held, to, SIZE, &world);
            for _ in 0..60 {
                assert!(is_under_the_cursor(&flight), "{text}");
                zoom(&mut flight, 1.0, to, SIZE, &world);
            }
            assert!((flight.eye.distance(held) - NEAREST).abs() < 0.5, "{text}");
            (0..90).for_each(|_| zoom(&mut flight, -1.0, to, SIZE, &world));
            assert!(world.distance(flight.eye) > CameraArgs::orbit_height(&world), "{text}");
        }
    }
}

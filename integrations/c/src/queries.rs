//! Questions about a world, which need no viewer.

use std::ffi::c_char;
use std::mem::MaybeUninit;

use terrella::{LatLon, Material, World};

use crate::pointers::{fill, given, room};
use crate::status::{OrStatus, Outcome, TerrellaStatus, require};
use crate::types::TerrellaVec3;
use crate::world::{TerrellaWorld, reading};

/// What a world is like.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub struct TerrellaInfo {
    /// The radius that heights count from, or 0 for a flat world, where they count from Y = 0.
    pub radius: f64,
    /// The edge of the finest cell, in metres.
    pub voxel_size: f64,
    /// The height of the sea, if it `has_sea`.
    pub sea_level: f64,
    /// The edits that are in force.
    pub edit_count: u64,
    /// Materials count from 0. A stamp can add more.
    pub material_count: u32,
    /// Whether it has a sea.
    pub has_sea: bool,
}

/// How a material looks.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub struct TerrellaMaterial {
    /// In sRGB.
    pub color: [u8; 3],
    /// The red, green and blue light that it gives, each from 0 to 15.
    pub light: [u8; 3],
    /// Whether it can be seen through.
    pub transparent: bool,
}

/// Where a ray ended.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub struct TerrellaHit {
    /// The point on the surface.
    pub position: TerrellaVec3,
    /// The unit vector from there into the air.
    pub normal: TerrellaVec3,
    /// How far the ray went, in metres.
    pub distance: f64,
    /// What it hit.
    pub material: u32,
    /// Whether it hit anything. If not, the rest is zero.
    pub found: bool,
}

/// Runs the body of a function that gives one value.
fn answer<T>(
    world: Option<&TerrellaWorld>,
    out: Option<&mut MaybeUninit<T>>,
    body: impl FnOnce(&World) -> Outcome<T>,
) -> TerrellaStatus {
    reading(world, |state| {
        given(out, "out")?.write(body(state.terrain.world())?);
        Ok(())
    })
}

fn listed(world: &World, material: u32) -> Outcome<&Material> {
    let found = world.materials().get(material as usize);
    found
        .ok_or_else(|| TerrellaStatus::NotFound.because(format!("there is no material {material}")))
}

/// Describes a world.
#[unsafe(no_mangle)]
pub extern "C" fn terrella_info(
    world: Option<&TerrellaWorld>,
    out: Option<&mut MaybeUninit<TerrellaInfo>>,
) -> TerrellaStatus {
    answer(world, out, |world| {
        Ok(TerrellaInfo {
            radius: world.datum().radius().unwrap_or_default(),
            voxel_size: world.lattice().voxel_size(),
            sea_level: world.sea_level().unwrap_or_default(),
            edit_count: world.edit_count() as u64,
            material_count: world.materials().len() as u32,
            has_sea: world.sea_level().is_some(),
        })
    })
}

/// Describes a material.
#[unsafe(no_mangle)]
pub extern "C" fn terrella_material(
    world: Option<&TerrellaWorld>,
    material: u32,
    out: Option<&mut MaybeUninit<TerrellaMaterial>>,
) -> TerrellaStatus {
    answer(world, out, |world| {
        listed(world, material).map(|&Material { color, light, transparent, .. }| {
            TerrellaMaterial { color, light, transparent }
        })
    })
}

/// Copies out a material's name. Its `count` takes in the zero at the end.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrella_material_name(
    world: Option<&TerrellaWorld>,
    material: u32,
    name: *mut c_char,
    capacity: usize,
    count: Option<&mut MaybeUninit<usize>>,
) -> TerrellaStatus {
    reading(world, |state| {
        let text = &listed(state.terrain.world(), material)?.name;
        let count = *given(count, "count")?.write(text.len() + 1);
        // SAFETY: the header's rules hold.
        fill(unsafe { room(name.cast(), capacity, count, "name") }?, text.bytes().chain([0]));
        Ok(())
    })
}

/// The topmost ground at a latitude and a longitude in degrees, edits included. On a flat world with no map, 0, 0 is the origin.
#[unsafe(no_mangle)]
pub extern "C" fn terrella_ground(
    world: Option<&TerrellaWorld>,
    latitude: f64,
    longitude: f64,
    out: Option<&mut MaybeUninit<TerrellaVec3>>,
) -> TerrellaStatus {
    answer(world, out, |world| {
        let ground =
            world.ground(LatLon::new(latitude, longitude).or_status(TerrellaStatus::BadArgument)?);
        ground
            .map(Into::into)
            .ok_or("there is no ground at that place")
            .or_status(TerrellaStatus::NotFound)
    })
}

/// About how far `point` is from the surface, in metres: negative in the ground.
#[unsafe(no_mangle)]
pub extern "C" fn terrella_distance(
    world: Option<&TerrellaWorld>,
    point: TerrellaVec3,
    out: Option<&mut MaybeUninit<f64>>,
) -> TerrellaStatus {
    answer(world, out, |world| Ok(world.distance(point.finite("point")?)))
}

/// The first ground along a ray, within `max_distance` metres, which may be infinite. One that starts in the ground hits at once.
#[unsafe(no_mangle)]
pub extern "C" fn terrella_raycast(
    world: Option<&TerrellaWorld>,
    origin: TerrellaVec3,
    direction: TerrellaVec3,
    max_distance: f64,
    out: Option<&mut MaybeUninit<TerrellaHit>>,
) -> TerrellaStatus {
    answer(world, out, |world| {
        let (origin, direction) = (origin.finite("origin")?, direction.finite("direction")?);
        require(direction.abs().max_element() > 0.0, "`direction` is zero")?;
        require(max_distance >= 0.0, "`max_distance` is negative, or not a number")?;
        let hit = world.raycast(origin, direction, max_distance);
        Ok(hit.map_or_else(TerrellaHit::default, |hit| {
            let material = world
                .material_of(&hit)
                .and_then(|it| world.materials().element_offset(it))
                .unwrap_or_default();
            let (position, normal) = (hit.position.into(), hit.normal.into());
            TerrellaHit {
                position,
                normal,
                distance: hit.distance,
                material: material as u32,
                found: true,
            }
        }))
    })
}

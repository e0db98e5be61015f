//! A loose piece as a game needs it: its surface, its mass, and convex parts to collide with.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::{DVec3, IVec3, Vec3};
use terrella_sdf::{Brick, CHUNK_CELLS, ChunkKey, Level, MaterialId, Sample, indices_between};

use crate::base::Style;
use crate::material::Strata;
use crate::terrain::chunk::{Chunk, Morphed};
use crate::terrain::jobs::builder::ChunkBuilder;
use crate::world::World;
use crate::world::edit::{PackedRecord, Samples};

/// The mean density is that of at most about so many samples.
const MOST_WEIGHED: usize = 2048;
/// The convex parts are cubes of at least so many voxels a side, and at most so many lie in a row.
const HULL_VOXELS: i32 = 3;
const MOST_HULLS_ACROSS: i32 = 6;

/// Solid that a dig has cut free. See [`TerrainEvent::Loose`](crate::TerrainEvent::Loose).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Piece {
    /// The number of the edit that took it out of the world.
    pub number: u64,
    /// A point inside it, near its middle, where it was in the world.
    pub origin: DVec3,
    /// The vertices of its closed surface, which is just as it was drawn, in metres from `origin`.
    pub positions: Vec<Vec3>,
    /// A unit vector for each position.
    pub normals: Vec<Vec3>,
    /// For each position, its index in [`World::materials`].
    pub materials: Vec<MaterialId>,
    /// Anticlockwise from the air.
    pub triangles: Vec<[u32; 3]>,
    /// Sets of points, in metres from `origin`, whose convex hulls together have about its shape.
    pub hulls: Vec<Vec<Vec3>>,
    /// In cubic metres.
    pub volume: f64,
    /// In kilograms, by the [`density`](crate::Material::density) of its materials.
    pub mass: f64,
}

impl Piece {
    /// The most voxels that a piece spans along each of the world's axes. Anything larger is ground.
    pub const MOST_VOXELS_ACROSS: u32 = Samples::MOST_ACROSS as u32;

    /// The piece that edit `number` took out of `world`. `None` if that is another kind of edit, has been undone, or
    /// found nothing there. It may be called on any thread, and takes a few milliseconds for each chunk.
    pub fn new(world: &World, number: u64) -> Option<Self> {
        let revision = world.volume().revision();
        let record =
            revision.record(number).ok()?.filter(|_| revision.in_force().contains(number))?;
        let samples = PackedRecord::new(&record).edit().ok()?.detached()?;
        let world = world.before(number);
        let voxel_size = world.lattice().voxel_size();
        let surface = surface_of(&world, &samples);

        // A block's sample is at its lowest corner.
        let to_middle = if world.style() == Style::Blocky { 0.5 } else { 0.0 };
        let inside: Vec<_> = samples.between(samples.first, samples.last).collect();
        let mean = inside.iter().map(|it| it.as_dvec3()).sum::<DVec3>() / inside.len() as f64;
        let nearness = |sample: &&IVec3| sample.as_dvec3().distance_squared(mean).to_bits();
        let origin = (inside.iter().min_by_key(nearness)?.as_dvec3() + to_middle) * voxel_size;

        let positions: Vec<_> =
            surface.positions.iter().map(|&it| (it - origin).as_vec3()).collect();
        let corners = |triangle: &[u32; 3]| triangle.map(|corner| positions[corner as usize]);
        let six_volumes =
            surface.triangles.iter().map(corners).map(|[a, b, c]| f64::from(a.cross(b).dot(c)));
        let volume = six_volumes.sum::<f64>() / 6.0;

        let side = HULL_VOXELS.max(
            ((samples.last - samples.first).max_element() + MOST_HULLS_ACROSS) / MOST_HULLS_ACROSS,
        );
        let cube_of = |point: Vec3| {
            let voxels =
                (origin + point.as_dvec3()) / voxel_size - to_middle - samples.first.as_dvec3();
            (voxels.round().as_ivec3().clamp(IVec3::ZERO, samples.last - samples.first) / side)
                .to_array()
        };
        let mut hulls = BTreeMap::<_, Vec<_>>::new();
        for triangle @ [a, b, c] in surface.triangles.iter().map(corners) {
            let behind = (a + b + c) / 3.0
                - (b - a).cross(c - a).normalize_or_zero() * (voxel_size / 2.0) as f32;
            hulls.entry(cube_of(behind)).or_default().extend(triangle);
        }
        for sample in &inside {
            let point = ((sample.as_dvec3() + to_middle) * voxel_size - origin).as_vec3();
            hulls.entry(cube_of(point)).or_default().push(point);
        }

        let strata = Strata {
            volume: world.volume(),
            datum: world.datum(),
            materials: world.material_list(),
        };
        let painted: Vec<_> = surface.positions.iter().copied().zip(surface.materials).collect();
        (!painted.is_empty()).then(|| Self {
            number,
            origin,
            positions,
            normals: surface.normals,
            materials: strata.of_solid(&painted, voxel_size / 2.0),
            triangles: surface.triangles,
            hulls: hulls.into_values().collect(),
            volume,
            mass: volume * mean_density(strata, &inside),
        })
    }
}

/// The surface of the `samples` alone, in a world that still has them.
fn surface_of(world: &World, samples: &Samples) -> Morphed {
    let (builder, mut whole) = (ChunkBuilder::for_cutouts(world), Morphed::default());
    let [first, last] =
        [samples.first - 1, samples.last + 1].map(|it| ChunkKey::owning(Level::FINEST, it).index);
    for key in indices_between(first, last).map(|index| ChunkKey::new(Level::FINEST, index)) {
        let mesh = Arc::new(builder.cutout(key, |brick| {
            for at in Brick::indices(IVec3::NEG_ONE, IVec3::splat(CHUNK_CELLS)) {
                if brick.at(at).is_solid() && !samples.contains(key.first_sample() + at) {
                    brick.reshape(at, Sample::AIR, None);
                }
            }
        }));
        whole.append(Chunk::alone(world.lattice(), key, &mesh).morphed().without_degenerates());
    }
    whole
}

fn mean_density(strata: Strata<'_>, samples: &[IVec3]) -> f64 {
    let voxel_size = strata.volume.lattice().voxel_size();
    // The step is odd, so that it does not keep to a few columns of a box.
    let weighed = samples.iter().step_by((samples.len() / MOST_WEIGHED) | 1).map(|&sample| {
        let key = ChunkKey::owning(Level::FINEST, sample);
        (
            sample.as_dvec3() * voxel_size,
            strata.volume.cached_brick(key).mark(sample - key.first_sample()).paint(),
        )
    });
    let materials = strata.of_solid(&weighed.collect::<Vec<_>>(), 0.0);
    materials.iter().map(|&it| strata.materials[it].density).sum::<f64>() / materials.len() as f64
}

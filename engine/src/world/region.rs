//! The triangles of a box of the world, as a navmesh builder takes them.

use glam::{DQuat, DVec3, Vec3};
use hashbrown::HashMap;
use rayon::prelude::*;
use terrella_sdf::{Aabb, Level, MaterialId};

use super::{ColliderMesh, World};
use crate::base::{Datum, Pose, Style};

/// The surface in a box, standing upright. Its triangles are those that bodies collide with.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RegionMesh {
    /// Where its own coordinates lie in the world. They count from the middle of the box, and +Y is up there.
    pub pose: Pose,
    /// In metres. Triangles that meet share their vertices.
    pub vertices: Vec<Vec3>,
    /// Anticlockwise from the air.
    pub triangles: Vec<[u32; 3]>,
    /// What each triangle is made of.
    pub materials: Vec<MaterialId>,
}

/// Why [`World::triangles_in`] refused a box.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum RegionError {
    /// Its corners are not numbers, or are the wrong way round.
    #[error("a region's `min` must be finite numbers no greater than its `max`")]
    NotABox,
    /// It is this many voxels wide.
    #[error("the region is {0:.0} voxels wide, and the most is {most}; ask for it in tiles", most = RegionMesh::MAX_VOXELS)]
    TooWide(f64),
}

impl RegionMesh {
    /// The most voxels along a side of the box.
    pub const MAX_VOXELS: f64 = 1024.0;
}

impl World {
    /// The finest triangles that reach into `region`, edits included. It builds them now, and needs no viewer.
    ///
    /// ```
    /// use terrella::{World, glam::DVec3, sdf::Aabb};
    ///
    /// let floor = World::preset("flat")?.triangles_in(Aabb::around(DVec3::ZERO, DVec3::splat(8.0)))?;
    /// assert!(floor.triangles.len() >= 2 * 16 * 16 && floor.vertices.iter().all(|it| it.y.abs() < 0.01));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If it is no box, or is wider than [`RegionMesh::MAX_VOXELS`].
    pub fn triangles_in(&self, region: Aabb) -> Result<RegionMesh, RegionError> {
        let (lattice, voxel_size) = (self.lattice(), self.lattice().voxel_size());
        let voxels = (region.max - region.min) / voxel_size;
        if !voxels.is_finite() || voxels.min_element() < 0.0 {
            return Err(RegionError::NotABox);
        } else if voxels.max_element() > RegionMesh::MAX_VOXELS {
            return Err(RegionError::TooWide(voxels.max_element()));
        }
        // A chunk's triangles reach a cell below its own box.
        let near = Some(region.grown(voxel_size)).filter(|it| it.overlaps(lattice.bounds()));
        let keys: Vec<_> =
            near.into_iter().flat_map(|it| lattice.chunks_in(Level::FINEST, it)).collect();
        let build = |&key| ColliderMesh::build(&self.volume, (self.style, self.edges), key);
        let colliders: Vec<_> = keys.par_iter().filter_map(build).collect();
        let faces = colliders.iter().flat_map(|it| {
            it.triangles
                .iter()
                .map(|corners| corners.map(|at| it.origin + it.vertices[at as usize].as_dvec3()))
        });
        let is_in_region = |&[a, b, c]: &[DVec3; 3]| {
            region.overlaps(Aabb::between(a, b).union(Aabb::between(c, c)))
        };
        let faces: Vec<_> = faces.filter(is_in_region).collect();

        let pose = upright_at(region.center(), self.datum);
        let (mut vertices, mut numbers) = (Vec::new(), HashMap::new());
        let mut number_of = |corner: DVec3| {
            // Every vertex lies on a 1,024th of a voxel.
            *numbers.entry((corner / voxel_size * 1024.0).round().as_i64vec3()).or_insert_with(
                || {
                    vertices.push(pose.to_local(corner).as_vec3());
                    vertices.len() as u32 - 1
                },
            )
        };
        let triangles = faces.iter().map(|face| face.map(&mut number_of)).collect();
        let materials =
            faces.par_chunks(4096).flat_map_iter(|it| self.materials_under(it)).collect();
        Ok(RegionMesh { pose, vertices, triangles, materials })
    }

    fn materials_under(&self, faces: &[[DVec3; 3]]) -> Vec<MaterialId> {
        let (voxel_size, is_blocky) = (self.lattice().voxel_size(), self.style == Style::Blocky);
        let normal = |&[a, b, c]: &[DVec3; 3]| (b - a).cross(c - a).normalize_or_zero();
        let under =
            |face @ &[a, b, c]: &[DVec3; 3]| (a + b + c) / 3.0 - normal(face) * 0.25 * voxel_size;
        let points: Vec<_> = faces.iter().map(under).collect();
        if is_blocky {
            let block =
                |point| self.strata().block(self.block_containing(point)).unwrap_or_default();
            return points.into_iter().map(block).collect();
        }
        let normals: Vec<_> = faces.iter().map(|face| normal(face).as_vec3()).collect();
        let paints: Vec<_> = points.iter().map(|&point| self.volume.paint(point)).collect();
        let looks = self.painter(Level::FINEST).looks(&points, &normals, &paints);
        looks.into_iter().map(|look| look.material).collect()
    }
}

/// At `point`, with +X to the east and +Y up.
fn upright_at(point: DVec3, datum: Datum) -> Pose {
    let compass = datum.compass(datum.place(point));
    Pose::new(point, DQuat::from_rotation_axes(compass.east, compass.up, -compass.north))
}

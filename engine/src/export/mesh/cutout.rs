//! A box of terrain, closed at its sides.

use glam::{DMat3, DVec3, IVec3, Vec3};
use hashbrown::HashMap;
use rayon::prelude::*;
use terrella_meshing::solid::{Method, Solid};
use terrella_sdf::{Aabb, ChunkKey, Level, MaterialId, Occupancy, indices_between};

use super::ground::{Frame, Ground};
use super::looks::swatches;
use super::simplify::{Colors, simplify};
use super::{Mesh, Vertex, normals};
use crate::base::{Edges, Style, Swatch};
use crate::world::World;

/// How [`Mesh::of_box_with`] makes its solid.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct BoxOptions {
    /// Its cells are `2^level` voxels wide.
    pub level: Level,
    /// The mesher. By default it is the one that draws the world: nets, dual contouring for sharp edges, or blocks.
    pub method: Option<Method>,
    /// Stands the box upright on this point of the world. The box and the mesh then count metres from there, with X to the
    /// east, Y up and Z to the south.
    pub upright_at: Option<DVec3>,
    /// Takes out vertices for as long as each stays within this many of the world's voxels of the surface.
    pub simplify: Option<f64>,
    /// Whether simplifying keeps the borders between colours, as it does by default. That takes more triangles.
    pub keeps_colors: bool,
}

impl Default for BoxOptions {
    fn default() -> Self {
        Self {
            level: Level::FINEST,
            method: None,
            upright_at: None,
            simplify: None,
            keeps_colors: true,
        }
    }
}

/// A box that cannot be exported.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum BoxError {
    /// It is not all inside the world.
    #[error("the box must be inside the world, which reaches {0} m from the origin on each axis")]
    Outside(f64),
    /// It has too few or too many cells at that level.
    #[error(
        "each side of the box must have from 2 to {} cells, and at level {level} they have {cells}; change the level or the box",
        Mesh::MAX_BOX_CELLS
    )]
    #[non_exhaustive]
    Cells {
        /// The level that was asked for.
        level: Level,
        /// The cells along each axis.
        cells: DVec3,
    },
    /// It holds only air.
    #[error("there is no ground in the box")]
    Empty,
    /// It holds ground, but none of that level's samples is in it.
    #[error(
        "the ground in the box is too thin for level {level}, whose cells are {cell_size} m; use a lower level, or a box that takes in more ground"
    )]
    #[non_exhaustive]
    TooThin {
        /// The level that was asked for.
        level: Level,
        /// The edge of its cells, in metres.
        cell_size: f64,
    },
    /// The error to simplify to is negative or not finite.
    #[error("the error to simplify to must be 0 voxels or more, not {0}")]
    Tolerance(f64),
    /// It cannot be simplified.
    #[error("faces that the {} mesher has merged cannot be simplified; use the blocks mesher", .0.name())]
    Merged(Method),
    /// The simplifier failed, for this reason.
    #[error("the box could not be simplified: {0}")]
    Simplifier(String),
}

impl Mesh {
    /// The most cells along a side of a box.
    pub const MAX_BOX_CELLS: f64 = 1024.0;

    /// The ground in `region` at one `level`, as a manifold solid: each edge has two triangles.
    ///
    /// # Errors
    /// If the box is outside the world, holds no ground that shows at that level, or has too few or too many cells.
    pub fn of_box(world: &World, region: Aabb, level: Level) -> Result<Self, BoxError> {
        Self::of_box_with(world, region, BoxOptions { level, ..BoxOptions::default() })
    }

    /// [`Mesh::of_box`], with a choice of mesher, and upright or simplified if `options` say so.
    ///
    /// # Errors
    /// As for [`Mesh::of_box`], or if the options do not go together.
    pub fn of_box_with(world: &World, region: Aabb, options: BoxOptions) -> Result<Self, BoxError> {
        let ground @ Ground { level, method, frame, .. } = options.ground(world, region)?;
        let [first, last] = [ground.region.min, ground.region.max + 1.0]
            .map(|corner| ChunkKey::owning(level, corner.floor().as_ivec3()).index);
        let keys: Vec<_> =
            indices_between(first, last).map(|index| ChunkKey::new(level, index)).collect();
        let mut solid =
            Solid::join(keys.par_iter().filter_map(|&key| ground.patch(key)).collect::<Vec<_>>());
        let cell_size = world.lattice().cell_size(level);
        if solid.triangles.is_empty() {
            let is_thin = frame == Frame::WORLD && holds_ground(world, region);
            return Err(if is_thin {
                BoxError::TooThin { level, cell_size }
            } else {
                BoxError::Empty
            });
        }
        solid.positions.iter_mut().for_each(|it| *it = (*it + to_middle(method)) * cell_size);

        let mut colors = colors_of(&solid, ground);
        if let Some(voxels) = options.simplify {
            let tolerance = voxels * world.lattice().voxel_size();
            simplify(&mut solid, &mut colors, options.keeps_colors, tolerance, cell_size)?;
        }
        let has_creases = method == Method::Dual || options.simplify.is_some();
        let (vertices, triangles) = shaded(&solid, &colors, has_creases);
        Ok(Self { origin: region.center().round(), cell_size, vertices, triangles })
    }
}

impl BoxOptions {
    fn ground(self, world: &World, region: Aabb) -> Result<Ground<'_>, BoxError> {
        let method = self.method.unwrap_or(match (world.style(), world.edges()) {
            (Style::Blocky, _) => Method::Blocks,
            (_, Edges::Sharp) => Method::Dual,
            _ => Method::Nets,
        });
        match self.simplify {
            Some(voxels) if !(0.0..f64::INFINITY).contains(&voxels) => {
                return Err(BoxError::Tolerance(voxels));
            }
            Some(_) if !method.is_manifold() => return Err(BoxError::Merged(method)),
            _ => {}
        }
        let frame = self.upright_at.map_or(Frame::WORLD, |origin| {
            let compass = world.datum().compass(world.datum().place(origin));
            Frame { origin, axes: DMat3::from_cols(compass.east, compass.up, -compass.north) }
        });
        let (level, bounds, around) = (self.level, world.lattice().bounds(), frame.around(region));
        if !(bounds.contains(around.min) && bounds.contains(around.max)) {
            return Err(BoxError::Outside(bounds.max.x));
        }
        let cell_size = world.lattice().cell_size(level);
        let cells = (region.max - region.min) / cell_size;
        if cells.min_element() < 2.0 || cells.max_element() > Mesh::MAX_BOX_CELLS {
            return Err(BoxError::Cells { level, cells });
        }
        let [min, max] =
            [region.min, region.max].map(|corner| corner / cell_size - to_middle(method));
        Ok(Ground { world, level, method, frame, region: Aabb { min, max } })
    }
}

/// A block's sample is at its lowest corner, but the block is in the box if its middle is.
fn to_middle(method: Method) -> f64 {
    if method.is_blocky() { 0.5 } else { 0.0 }
}

fn colors_of(solid: &Solid, Ground { world, level, method, frame, .. }: Ground<'_>) -> Colors {
    let painter = world.painter(level);
    let looks = |points: &[DVec3], normals: Vec<Vec3>, paints: &[Option<MaterialId>]| {
        let batches =
            points.par_chunks(4096).zip(normals.par_chunks(4096)).zip(paints.par_chunks(4096));
        let looks = batches.flat_map_iter(|((points, normals), paints)| {
            let points: Vec<_> = points.iter().map(|&it| frame.to_world(it)).collect();
            let normals: Vec<_> = normals.iter().map(|&it| frame.axes.as_mat3() * it).collect();
            swatches(painter, &points, &normals, paints)
        });
        looks.collect()
    };
    if method.is_blocky() {
        let firsts: Vec<_> =
            solid.triangles.iter().map(|it| solid.positions[it[0] as usize]).collect();
        Colors::OfFaces(looks(&firsts, normals::of_faces(solid), &solid.face_materials))
    } else {
        Colors::OfVertices(looks(&solid.positions, normals::of_vertices(solid), &solid.materials))
    }
}

/// The vertices and triangles of `solid`, with a vertex for each normal and colour that a position has.
fn shaded(solid: &Solid, colors: &Colors, has_creases: bool) -> (Vec<Vertex>, Vec<[u32; 3]>) {
    let normals = match colors {
        Colors::OfVertices(looks) if !has_creases => {
            let all = solid.positions.iter().zip(normals::of_vertices(solid)).zip(looks);
            let vertices =
                all.map(|((&position, normal), &look)| Vertex { position, normal, look });
            return (vertices.collect(), solid.triangles.clone());
        }
        Colors::OfVertices(_) => normals::of_corners(solid),
        Colors::OfFaces(_) => {
            normals::of_faces(solid).into_iter().map(|normal| [normal; 3]).collect()
        }
    };
    let (mut vertices, mut known) = (Vec::new(), HashMap::<(u32, [u32; 3], Swatch), u32>::new());
    let triangle = |(face, (corners, normals)): (usize, (&[u32; 3], [Vec3; 3]))| {
        [0, 1, 2].map(|corner| {
            let (at, normal) = (corners[corner], normals[corner]);
            let look = colors.at(face, at);
            *known.entry((at, (normal + 0.0).to_array().map(f32::to_bits), look)).or_insert_with(
                || {
                    vertices.push(Vertex { position: solid.positions[at as usize], normal, look });
                    vertices.len() as u32 - 1
                },
            )
        })
    };
    let triangles = solid.triangles.iter().zip(normals).enumerate().map(triangle).collect();
    (vertices, triangles)
}

/// Searches `region` for a point in the ground, by splitting it in eight, nearest parts first.
fn holds_ground(world: &World, region: Aabb) -> bool {
    const MAX_SPLITS: usize = 4096;
    let voxel_size = world.lattice().voxel_size();
    let mut pending = vec![region];
    for _ in 0..MAX_SPLITS {
        let Some(part) = pending.pop() else { break };
        if world.material(part.center()).is_some() {
            return true;
        }
        if part.width() > voxel_size / 4.0
            && world.volume().occupancy_of_region(part.grown(voxel_size)) != Occupancy::Air
        {
            let eighths = indices_between(IVec3::ZERO, IVec3::ONE).map(|corner| {
                let outer = DVec3::select(corner.cmpeq(IVec3::ZERO), part.min, part.max);
                let eighth = Aabb::between(part.center(), outer);
                (world.distance(eighth.center()), eighth)
            });
            let mut eighths: Vec<_> = eighths.collect();
            eighths.sort_by(|a, b| b.0.total_cmp(&a.0));
            pending.extend(eighths.into_iter().map(|(_, eighth)| eighth));
        }
    }
    false
}

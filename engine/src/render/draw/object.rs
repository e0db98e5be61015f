//! Things that a game has drawn among the terrain.

use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use glam::{DVec3, IVec3, Quat, Vec3};

use super::block_textures::stored_color;
use crate::base::Style;
use crate::import::models::Model;
use crate::terrain::Piece;
use crate::world::World;

/// The most vertices in one part of a mesh, which must fit in a page of the mesh pool.
const PART_VERTICES: usize = 3 << 17;

/// What `object_corner` in `objects.wgsl` reads.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct ObjectVertex {
    position: Vec3,
    normal: [i16; 3],
    /// The index, plus one, of the material whose block texture it has, or 0 for none.
    texture: u16,
    /// As [`stored_color`] gives it.
    color: [u8; 4],
}

impl ObjectVertex {
    fn new(position: Vec3, normal: Vec3, color: [u8; 4]) -> Self {
        let normal = (normal.normalize_or(Vec3::Y) * f32::from(i16::MAX)).as_i16vec3().into();
        Self { position, normal, texture: 0, color }
    }
}

/// Three vertices for each triangle.
pub(crate) type ObjectPart = Arc<Vec<ObjectVertex>>;

/// A mesh that cannot be drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ObjectError {
    /// A triangle names a vertex past the end of the list.
    #[error("a triangle has vertex {0}, which the mesh does not")]
    MissingVertex(u32),
    /// A position is not finite.
    #[error("the position of vertex {0} is not three finite numbers")]
    Position(u32),
}

/// The shape and colours of an [`Object`]. A clone is cheap, and shares the GPU's copy.
#[derive(Clone, Debug)]
pub struct ObjectMesh {
    pub(crate) parts: Arc<[ObjectPart]>,
    /// From its origin to its farthest vertex, in metres.
    pub(crate) radius: f64,
}

impl ObjectMesh {
    /// From each vertex's position in metres, normal and colour in sRGB, and `triangles` that are anticlockwise from
    /// outside.
    ///
    /// # Errors
    /// If a triangle has a vertex that is missing or not finite.
    pub fn new(
        vertices: &[(Vec3, Vec3, [u8; 3])],
        triangles: &[[u32; 3]],
    ) -> Result<Self, ObjectError> {
        let corner = |&index: &u32| {
            let &(position, normal, [red, green, blue]) =
                vertices.get(index as usize).ok_or(ObjectError::MissingVertex(index))?;
            let vertex = position
                .is_finite()
                .then(|| ObjectVertex::new(position, normal, [red, green, blue, 0]));
            vertex.ok_or(ObjectError::Position(index))
        };
        triangles
            .as_flattened()
            .iter()
            .map(corner)
            .collect::<Result<Vec<_>, _>>()
            .map(|it| Self::of_corners(&it))
    }

    /// A box round the origin, which reaches `half_size` metres along each axis.
    pub fn cuboid(half_size: Vec3, color: [u8; 3]) -> Self {
        Self::of_cube(1, color, |point, face| (point * half_size, face))
    }

    /// A ball round the origin.
    pub fn ball(radius: f32, color: [u8; 3]) -> Self {
        Self::of_cube(6, color, |point, _| (point.normalize() * radius, point))
    }

    /// A piece that has come loose from `world`, round its origin. Its glass is opaque.
    pub fn of_piece(piece: &Piece, world: &World) -> Self {
        let corner = |&index: &u32| {
            let (index, materials) = (index as usize, world.material_list());
            let material = piece.materials[index];
            let vertex = ObjectVertex::new(
                piece.positions[index],
                piece.normals[index],
                stored_color(&materials[material]),
            );
            let texture =
                if world.style() == Style::Blocky { material.index() as u16 + 1 } else { 0 };
            ObjectVertex { texture, ..vertex }
        };
        Self::of_corners(&piece.triangles.as_flattened().iter().map(corner).collect::<Vec<_>>())
    }

    /// A rough likeness of `model`, round its middle, to show where a stamp will go in `world`. Y is up and −Z is the
    /// stamp's heading.
    pub fn of_model(model: &Model, world: &World) -> Self {
        let voxel_size = world.lattice().voxel_size() as f32;
        let corner = |(position, normal, [red, green, blue]): (Vec3, _, [u8; 3])| {
            ObjectVertex::new(position * voxel_size, normal, [red, green, blue, 0])
        };
        Self::of_corners(&model.preview().into_iter().map(corner).collect::<Vec<_>>())
    }

    /// A cube from −1 to 1, with `squares` along each edge. `place` turns a point and its face's normal into a
    /// position and a normal.
    fn of_cube(
        squares: i32,
        [red, green, blue]: [u8; 3],
        place: impl Fn(Vec3, Vec3) -> (Vec3, Vec3),
    ) -> Self {
        let mut corners = Vec::new();
        for (axis, sign) in (0..3).flat_map(|axis| [(axis, -1), (axis, 1)]) {
            let [out, u, v] = [(0, sign), (1, sign), (2, 1)]
                .map(|(turn, sign)| IVec3::AXES[(axis + turn) % 3] * sign);
            for (i, j) in (0..squares).flat_map(|i| (0..squares).map(move |j| (i, j))) {
                corners.extend([(0, 0), (1, 0), (1, 1), (0, 0), (1, 1), (0, 1)].map(
                    |(right, up)| {
                        let point = (out - u - v) * squares + 2 * (u * (i + right) + v * (j + up));
                        let (position, normal) =
                            place(point.as_vec3() / squares as f32, out.as_vec3());
                        ObjectVertex::new(position, normal, [red, green, blue, 0])
                    },
                ));
            }
        }
        Self::of_corners(&corners)
    }

    fn of_corners(corners: &[ObjectVertex]) -> Self {
        let radius = corners.iter().map(|it| it.position.length()).fold(0.0, f32::max).into();
        Self {
            parts: corners.chunks(PART_VERTICES).map(|part| Arc::new(part.to_vec())).collect(),
            radius,
        }
    }
}

/// A mesh in its place, for [`Renderer::set_objects`](crate::render::Renderer::set_objects). It is lit as the ground
/// nearest to its origin is, casts shadows, and is hidden by terrain, air and water.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Object {
    /// Its shape and colours.
    pub mesh: ObjectMesh,
    /// Where the mesh's origin is in the world.
    pub position: DVec3,
    /// From the mesh's axes to the world's.
    pub rotation: Quat,
}

impl Object {
    /// `mesh`, turned by `rotation`, with its origin at `position`.
    pub fn new(mesh: &ObjectMesh, position: DVec3, rotation: Quat) -> Self {
        Self { mesh: mesh.clone(), position, rotation }
    }
}

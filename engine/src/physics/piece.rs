//! Rigid bodies for the pieces that digs cut free.

use rapier3d::prelude::{ColliderBuilder, Pose, RigidBodyBuilder, RigidBodyHandle, SharedShape};

use super::body::Tracked;
use super::{Rapier, TerrainColliders};
use crate::terrain::Piece;

/// A piece that is too small to have a hull is a ball with this radius, in voxels.
const CRUMB_RADIUS: f64 = 0.1;

impl TerrainColliders {
    /// Adds a dynamic body with the shape and the mass of `piece`, just where that was, and registers it. The body's
    /// position is that of the piece's origin. It is held until the terrain's colliders have lost the piece.
    pub fn insert_piece<'a>(
        &mut self,
        piece: &Piece,
        rapier: impl Into<Rapier<'a>>,
    ) -> RigidBodyHandle {
        let Rapier { bodies, colliders, .. } = rapier.into();
        let crumb = (CRUMB_RADIUS * self.chunks.shown().lattice().voxel_size()) as f32;
        let is_crumb = piece.positions.iter().all(|position| position.length() < crumb);
        let hulls = piece.hulls.iter().filter(|points| !is_crumb && is_solid(points));
        let hulls: Vec<_> = hulls
            .filter_map(|points| Some((Pose::IDENTITY, SharedShape::convex_hull(points)?)))
            .collect();
        let collider = if hulls.is_empty() {
            ColliderBuilder::ball(crumb)
        } else {
            ColliderBuilder::compound(hulls)
        };

        let body = RigidBodyBuilder::dynamic()
            .translation(self.to_local(piece.origin))
            .angular_damping(0.3);
        let body = bodies.insert(body);
        colliders.insert_with_parent(
            collider.mass(piece.mass.max(1e-6) as f32).friction(0.8),
            body,
            bodies,
        );
        self.tracked.push(Tracked::after_edit(body, piece.number));
        body
    }
}

/// Whether `points` do not all lie in one plane.
fn is_solid(points: &[glam::Vec3]) -> bool {
    let Some(&first) = points.first() else { return false };
    let farthest = |size: &dyn Fn(glam::Vec3) -> f32| {
        points
            .iter()
            .map(|&point| point - first)
            .max_by(|&a, &b| size(a).total_cmp(&size(b)))
            .unwrap_or_default()
    };
    let along = farthest(&|offset| offset.length_squared());
    let normal =
        along.cross(farthest(&|offset| along.cross(offset).length_squared())).normalize_or_zero();
    normal.dot(farthest(&|offset| normal.dot(offset).abs())).abs() > 0.01 * along.length()
}

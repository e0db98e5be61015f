//! Closed solids for export, by a choice of meshers. They have one level, and no rings or morph targets.
//!
//! ```
//! use glam::IVec3;
//! use terrella_meshing::solid::{Method, Solid};
//!
//! let ball = |at: IVec3| at.as_dvec3().length() - 5.5;
//! let patch = Method::Cubes.mesh(&ball, [IVec3::splat(-8), IVec3::splat(8)]);
//! let solid = Solid::join([patch]);
//! assert_eq!(solid.positions.len() - solid.triangles.len() / 2, 2);
//! ```

// To add a mesher, write a module whose `mesh` adds to a `Patch`, and list it in `Method`, `Method::ALL`,
// `Method::name` and `Method::mesh`. `tests/tests/meshers.rs` then checks it, and the demo offers it.
//
// May use `sharp`.

mod blocks;
mod cell;
mod cubes;
mod dual;
mod greedy;
mod monotone;
mod nets;
mod patch;
mod quads;
mod slices;
mod tetrahedra;

use glam::{DVec3, IVec3};
use terrella_sdf::MaterialId;

pub use patch::{Patch, Solid};

/// What a mesher reads. Positions are in cells, and sample `i` lies at the point `i`.
pub trait Samples {
    /// About the distance to the surface: negative in solid, and zero or positive in air.
    fn value(&self, at: IVec3) -> f64;

    /// Where the surface lies between a solid sample and one of air beside it.
    fn crossing(&self, solid: IVec3, air: IVec3) -> DVec3 {
        let [inside, outside] = [solid, air].map(|at| self.value(at));
        solid.as_dvec3().lerp(air.as_dvec3(), inside / (inside - outside))
    }

    /// The unit normal at that crossing. Only [`Method::Dual`] asks for it.
    fn normal(&self, solid: IVec3, air: IVec3) -> DVec3 {
        let slope = |at: IVec3| {
            DVec3::from(IVec3::AXES.map(|step| self.value(at + step) - self.value(at - step)))
        };
        let share = self.crossing(solid, air).distance(solid.as_dvec3());
        slope(solid).lerp(slope(air), share).normalize_or((air - solid).as_dvec3())
    }

    /// The material of a solid sample. Faces merge only if theirs are the same.
    fn material(&self, _solid: IVec3) -> Option<MaterialId> {
        None
    }
}

impl<F: Fn(IVec3) -> f64> Samples for F {
    fn value(&self, at: IVec3) -> f64 {
        self(at)
    }
}

/// A way to turn samples into triangles.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Surface nets, as the smooth style is drawn.
    Nets,
    /// Dual contouring, which keeps edges and corners.
    Dual,
    /// Marching cubes, whose vertices lie on the surface.
    Cubes,
    /// Marching tetrahedra, with six to a cell.
    Tetrahedra,
    /// A cube round each solid sample, with a quad for each face.
    Blocks,
    /// The same faces, merged into rectangles.
    Greedy,
    /// The same faces, merged into monotone polygons.
    Monotone,
}

impl Method {
    /// Every one.
    pub const ALL: &[Self] = &[
        Self::Nets,
        Self::Dual,
        Self::Cubes,
        Self::Tetrahedra,
        Self::Blocks,
        Self::Greedy,
        Self::Monotone,
    ];

    /// Its name in lower case.
    pub fn name(self) -> &'static str {
        ["nets", "dual", "cubes", "tetrahedra", "blocks", "greedy", "monotone"][self as usize]
    }

    /// Whether it makes the faces of blocks.
    pub fn is_blocky(self) -> bool {
        matches!(self, Self::Blocks | Self::Greedy | Self::Monotone)
    }

    /// Whether each edge of its solids has two triangles. Merged faces meet in T-junctions instead.
    pub fn is_manifold(self) -> bool {
        !matches!(self, Self::Greedy | Self::Monotone)
    }

    /// Meshes the cells between two corners, where cell `q` lies between samples `q − 1` and `q`. It reads one more
    /// sample past the last cell. Patches whose cells cover all of a surface once join into a closed [`Solid`].
    pub fn mesh(self, samples: &impl Samples, cells: [IVec3; 2]) -> Patch {
        let mut patch = Patch::default();
        let mesh = match self {
            Self::Nets => nets::mesh,
            Self::Dual => dual::mesh,
            Self::Cubes => cubes::mesh,
            Self::Tetrahedra => tetrahedra::mesh,
            Self::Blocks => blocks::mesh,
            Self::Greedy => greedy::mesh,
            Self::Monotone => monotone::mesh,
        };
        mesh(samples, cells, &mut patch);
        patch
    }
}

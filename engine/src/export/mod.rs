//! Takes terrain out as a mesh, for a printer, a modeller or another engine.
//!
//! ```
//! use terrella::export::{Format, Mesh};
//! use terrella::sdf::{Aabb, Level};
//! use terrella::{World, glam::DVec3};
//!
//! let slab = Mesh::of_box(&World::preset("flat")?, Aabb::around(DVec3::ZERO, DVec3::splat(8.0)), Level(0))?;
//! let mut file = Vec::new();
//! slab.write(Format::Stl, &mut file)?;
//! assert_eq!(file.len(), 84 + 50 * slab.triangle_count());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// `mesh` builds the triangles, and `formats` writes them.
// May use `base`, `material`, `world` and `terrain`.

mod formats;
mod mesh;

pub use formats::Format;
pub use mesh::{BoxError, BoxOptions, Mesh};
pub use terrella_meshing::solid::Method;

//! Reads glTF models, to stand on the ground as props.
//!
//! May use `base` and `import::gltf`.

mod gltf;
mod mesh;

pub(crate) use self::gltf::read_model;
pub(crate) use mesh::PropMesh;
#[cfg(any(feature = "vulkan", feature = "rapier"))]
pub(crate) use mesh::PropVertex;

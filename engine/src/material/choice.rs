//! The materials that a game's own generator chooses.

use std::sync::{Arc, Once};

use glam::DVec3;
use terrella_sdf::{Field, MaterialId};

use super::Material;

/// A game's own terrain, for [`World::from_generator`](crate::World::from_generator).
pub trait Generator: Field {
    /// The name of the material at `point`, which is in the ground or near its surface. With `None`, the ranges of
    /// the world file's materials decide. Like the field, it must depend on nothing else.
    ///
    /// A name that the world file does not list, or that is of glass or a lamp, counts as `None`, and is logged once.
    fn material(&self, point: DVec3) -> Option<&str> {
        let _ = point;
        None
    }
}

/// A generator, as the source of materials.
pub(crate) struct Choice {
    generator: Arc<dyn Generator>,
    warning: Once,
}

// A generator's answers depend on nothing but the point, so a panic cannot leave it half changed. `TerrainPass` holds one,
// and is promised to be unwind safe.
impl std::panic::RefUnwindSafe for Choice {}

impl Choice {
    pub(crate) fn new(generator: Arc<dyn Generator>) -> Self {
        Self { generator, warning: Once::new() }
    }

    /// The one of `listed` that the generator chooses at `point`.
    pub(super) fn at(&self, point: DVec3, listed: &[Material]) -> Option<MaterialId> {
        let name = self.generator.material(point)?;
        let index = listed.iter().position(|it| it.name == name && it.is_plain());
        if index.is_none() {
            self.warning.call_once(|| {
                log::warn!(
                    "the generator chose {name:?}, which is not a plain material of the world file"
                );
            });
        }
        MaterialId::new(index?)
    }
}

impl std::fmt::Debug for Choice {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("Choice")
    }
}

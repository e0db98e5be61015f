//! The built-in shapes of rocks, grass and trees.
//!
//! May use `base`, `import` and `world::generator`.

mod builder;
mod cubic;
mod pictures;
mod small;
mod trees;

use std::sync::{Arc, OnceLock};

use builder::Builder;
#[cfg(feature = "rapier")]
pub(crate) use trees::TRUNK_RADIUS;

use crate::base::Style;
use crate::import::art::PropMesh;
use crate::world::generator::{PropKind, Scenery};

/// How many shapes each kind has.
const VARIANTS: usize = 3;

/// The shapes of a scatter layer: its model, or else those of its kind. A prop's seed chooses one.
pub(crate) fn of_layer(scenery: &Scenery, layer: usize, style: Style) -> &[Arc<PropMesh>] {
    static BUILT: [[OnceLock<[Arc<PropMesh>; VARIANTS]>; 2]; 4] =
        [const { [const { OnceLock::new() }; 2] }; 4];
    if let Some(Some(model)) = scenery.models.get(layer) {
        return std::slice::from_ref(model);
    }
    let (kind, is_blocky) = (scenery.scatter[layer].kind, style == Style::Blocky);
    let shape = match (kind, is_blocky) {
        (PropKind::Grass, _) => small::grass,
        (PropKind::Rock, false) => small::rock,
        (PropKind::Tree, false) => trees::broadleaf,
        (PropKind::Pine, false) => trees::pine,
        (PropKind::Rock, true) => cubic::rock,
        (PropKind::Tree, true) => cubic::broadleaf,
        (PropKind::Pine, true) => cubic::pine,
    };
    BUILT[kind as usize][usize::from(is_blocky)].get_or_init(|| {
        std::array::from_fn(|variant| {
            let mut builder = Builder::new((kind as usize * VARIANTS + variant) as u64);
            shape(&mut builder);
            Arc::new(builder.mesh)
        })
    })
}

#![doc = include_str!("../../../docs/bevy.md")]

mod draw;
mod messages;
#[cfg(feature = "avian")]
mod physics;
mod planet;
mod rays;
mod space;
mod viewers;

use bevy::asset::AssetEventSystems;
use bevy::camera::visibility::VisibilitySystems;
use bevy::prelude::*;
use big_space::plugin::{BigSpaceCorePlugin, BigSpaceMinimalPlugins};

#[cfg(feature = "avian")]
pub use avian3d;
pub use big_space;
pub use messages::{EditPlanet, Edited, PlanetChanged, SaveFailed};
#[cfg(feature = "avian")]
pub use physics::Held;
pub use planet::{Planet, PlanetError};
pub use rays::{PlanetHit, Rays};
pub use terrella;
pub use viewers::Viewer;

/// Streams, draws, edits and saves every [`Planet`]. With the `avian` feature, it gives them colliders too.
///
/// Add it after Bevy's own plugins, from which `TransformPlugin` must be left out: `big_space` takes its place.
#[derive(Clone, Copy, Debug, Default)]
pub struct TerrellaPlugin;

/// The systems, in `PostUpdate`, that make the edits and bring the chunks up to date.
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TerrellaSystems;

impl Plugin for TerrellaPlugin {
    fn build(&self, app: &mut App) {
        if !app.is_plugin_added::<BigSpaceCorePlugin>() {
            app.add_plugins(BigSpaceMinimalPlugins);
        }
        app.add_message::<EditPlanet>()
            .add_message::<Edited>()
            .add_message::<PlanetChanged>()
            .add_message::<SaveFailed>();
        let in_time = TerrellaSystems
            .before(TransformSystems::Propagate)
            .before(VisibilitySystems::VisibilityPropagate)
            .before(AssetEventSystems);
        let systems = (space::arrange(), messages::edit, viewers::follow, messages::update);
        app.configure_sets(PostUpdate, in_time)
            .add_systems(PostStartup, space::arrange().before(TransformSystems::Propagate))
            .add_systems(PostUpdate, systems.chain().in_set(TerrellaSystems))
            .add_systems(Last, messages::save);
        draw::plugin(app);
        #[cfg(feature = "avian")]
        physics::plugin(app);
    }
}

//! A planet the size of Earth, from the ground. Give a height in metres, such as 9000000, to see it from there.

use bevy::prelude::*;
use bevy_terrella::{Planet, TerrellaPlugin, Viewer};

fn main() -> AppExit {
    let height = std::env::args().nth(1).and_then(|it| it.parse().ok()).unwrap_or(30.0);
    App::new()
        .add_plugins((DefaultPlugins.build().disable::<TransformPlugin>(), TerrellaPlugin))
        .add_systems(Startup, move |commands: Commands| spawn(commands, height))
        .run()
}

/// Spawns the planet, with a camera and a sun as its children.
pub fn spawn(mut commands: Commands, height: f64) -> Result {
    let planet = Planet::preset("gaia")?;
    let eye = planet.above(20.0, 30.0, height)?;
    let (cell, mut view) = planet.upright(eye);
    view.rotate_local_x(if height < 1e6 { -0.2 } else { -1.57 });
    let light = DirectionalLight { shadow_maps_enabled: true, ..default() };
    let sun = (light, planet.sun(eye, 9.0));
    commands.spawn((planet, children![(Camera3d::default(), Viewer::default(), cell, view), sun]));
    Ok(())
}

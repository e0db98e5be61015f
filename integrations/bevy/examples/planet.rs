//! A planet the size of Earth, from the ground. Give a height in metres, such as 9000000, to see it from there.

use bevy::prelude::*;
use bevy_terrella::{Planet, TerrellaPlugin, Viewer};

fn main() -> AppExit {
    let height = std::env::args().nth(1).and_then(|it| it.parse().ok()).unwrap_or(120.0);
    App::new()
        .add_plugins((DefaultPlugins.build().disable::<TransformPlugin>(), TerrellaPlugin))
        .add_systems(Startup, move |commands: Commands| spawn(commands, height))
        .run()
}

/// Spawns the planet, with a camera and a sun as its children.
pub fn spawn(mut commands: Commands, height: f64) -> Result {
    let planet = Planet::preset("gaia")?;
    let eye = planet.above(43.538, 145.84, height)?;
    let (cell, mut view) = planet.upright(eye);
    let (pitch, sky) = if height < 1e6 { (-0.2, [140, 184, 242]) } else { (-1.57, [0; 3]) };
    view.rotate_local(Quat::from_euler(EulerRot::YXZ, 3.5, pitch, 0.0));
    let light = DirectionalLight { shadow_maps_enabled: true, ..default() };
    let sun = (light, planet.sun(eye, 15.0));
    commands.insert_resource(ClearColor(Color::srgb_u8(sky[0], sky[1], sky[2])));
    commands.spawn((planet, children![(Camera3d::default(), Viewer::default(), cell, view), sun]));
    Ok(())
}

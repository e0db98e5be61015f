//! Where things are. Planets are grids of `big_space`, which draws all from a floating origin so that `f32` is enough.

use bevy::ecs::schedule::ScheduleConfigs;
use bevy::ecs::system::{ScheduleSystem, SystemParam};
use bevy::math::{DAffine3, DQuat, DVec3};
use bevy::prelude::*;
use big_space::prelude::{BigSpace, BigSpaceRootBundle, CellCoord, FloatingOrigin, Grid};
use terrella::glam as theirs;

use crate::{Planet, Viewer};

/// Bevy and Terrella have different versions of glam.
pub(crate) trait Convert {
    type Other;
    fn convert(self) -> Self::Other;
}

macro_rules! convert {
    ($($from:ty => $to:ty),*) => {$(
        impl Convert for $from {
            type Other = $to;
            fn convert(self) -> $to {
                <$to>::from_array(self.to_array())
            }
        }
    )*};
}

convert!(DVec3 => theirs::DVec3, theirs::DVec3 => DVec3, theirs::DQuat => DQuat);

/// From a planet's coordinates to those of `GlobalTransform`, as transforms were last propagated.
pub(crate) fn global_from_planet(grid: &Grid) -> DAffine3 {
    let origin = grid.local_floating_origin();
    origin.grid_transform() * DAffine3::from_translation(-grid.cell_to_float(&origin.cell()))
}

/// Where entities are on this frame, in `f64`, before transforms are propagated.
#[derive(SystemParam)]
pub(crate) struct Hierarchy<'w, 's> {
    children: Query<'w, 's, (&'static Transform, Option<&'static CellCoord>, &'static ChildOf)>,
    grids: Query<'w, 's, &'static Grid>,
}

impl Hierarchy<'_, '_> {
    /// From the coordinates of `entity` to those of `frame`.
    pub(crate) fn relative(&self, entity: Entity, frame: Entity) -> DAffine3 {
        match self.climb(entity, Some(frame)) {
            (top, transform) if top == frame => transform,
            (_, transform) => self.climb(frame, None).1.inverse() * transform,
        }
    }

    /// The ancestor `goal`, or else the root, and the transform to that one's coordinates.
    fn climb(&self, mut entity: Entity, goal: Option<Entity>) -> (Entity, DAffine3) {
        let mut whole = DAffine3::IDENTITY;
        while let Some((step, cell, &ChildOf(parent))) =
            self.children.get(entity).ok().filter(|_| Some(entity) != goal)
        {
            let cell = cell
                .zip(self.grids.get(parent).ok())
                .map_or(DVec3::ZERO, |(cell, grid)| grid.cell_to_float(cell));
            let (scale, rotation) = (step.scale.as_dvec3(), step.rotation.as_dquat());
            whole = DAffine3::from_scale_rotation_translation(
                scale,
                rotation,
                cell + step.translation.as_dvec3(),
            ) * whole;
            entity = parent;
        }
        (entity, whole)
    }
}

/// Marks a `FloatingOrigin` that the plugin chose, and may move.
#[derive(Component)]
struct ChosenOrigin;

/// Does what `big_space` asks of a game, unless the game has.
pub(crate) fn arrange() -> ScheduleConfigs<ScheduleSystem> {
    (adopt, choose_origin).chain()
}

type Orphan = (Or<(With<Planet>, With<Viewer>)>, Without<ChildOf>);

/// Puts planets and viewers that have no parent into a `BigSpace`.
fn adopt(
    mut commands: Commands,
    orphans: Query<Entity, Orphan>,
    spaces: Query<Entity, With<BigSpace>>,
) {
    let mut space = spaces.iter().next();
    for orphan in &orphans {
        let space =
            *space.get_or_insert_with(|| commands.spawn(BigSpaceRootBundle::default()).id());
        commands.entity(orphan).insert(ChildOf(space));
    }
}

/// Keeps the floating origin on a viewer, or on its ancestor that is in a grid. With no viewer, a planet has it.
fn choose_origin(
    mut commands: Commands,
    origins: Query<(Entity, Has<ChosenOrigin>), With<FloatingOrigin>>,
    viewers: Query<Entity, With<Viewer>>,
    planets: Query<Entity, With<Planet>>,
    parents: Query<&ChildOf>,
    grids: Query<(), With<Grid>>,
) {
    let is_in_grid =
        |&entity: &Entity| parents.get(entity).is_ok_and(|it| grids.contains(it.parent()));
    let carrier =
        |viewer| std::iter::once(viewer).chain(parents.iter_ancestors(viewer)).find(is_in_grid);
    let carriers = || viewers.iter().filter_map(carrier);
    let kept = carriers().find(|&it| origins.contains(it));
    let is_the_games = origins.iter().any(|(_, is_chosen)| !is_chosen);
    let wanted = kept
        .or_else(|| carriers().next())
        .or_else(|| planets.iter().next())
        .filter(|_| !is_the_games);
    for (origin, _) in
        origins.iter().filter(|&(origin, is_chosen)| is_chosen && Some(origin) != wanted)
    {
        commands.entity(origin).remove::<(FloatingOrigin, ChosenOrigin)>();
    }
    if let Some(origin) = wanted.filter(|&it| !origins.contains(it)) {
        commands.entity(origin).insert_if_new((FloatingOrigin, ChosenOrigin, CellCoord::default()));
    }
}

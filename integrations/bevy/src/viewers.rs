//! Tells each planet where the viewers are.

use bevy::ecs::entity::EntityHashMap;
use bevy::prelude::*;
use terrella::{Terrain, TerrainError, ViewerId};

use crate::Planet;
use crate::space::{Convert, Hierarchy};

/// Put this on a camera, and every planet has its finest detail there.
#[derive(Component, Clone, Copy, Debug, Default)]
#[require(Transform)]
pub struct Viewer {
    shell_radius: Option<f64>,
}

impl Viewer {
    /// Sets how far each level of detail reaches: over 1, and at most 8. By default, each planet's options say.
    #[must_use]
    pub fn with_shell_radius(self, shell_radius: f64) -> Self {
        Self { shell_radius: Some(shell_radius) }
    }
}

/// The viewers that one terrain has for some entities.
#[derive(Default)]
pub(crate) struct Roster(EntityHashMap<ViewerId>);

impl Roster {
    /// Adds, moves and removes viewers until they are those that are `wanted`.
    pub(crate) fn keep(
        &mut self,
        terrain: &mut Terrain,
        wanted: impl Iterator<Item = (Entity, terrella::Viewer)>,
    ) {
        let mut before = std::mem::take(&mut self.0);
        for (entity, viewer) in wanted {
            let known = before.remove(&entity).filter(|&id| terrain.viewer(id).is_some());
            let kept: Result<_, TerrainError> = match known {
                Some(id) => terrain.set_viewer(id, viewer).map(|()| id),
                None => terrain.add_viewer(viewer),
            };
            let kept =
                kept.inspect_err(|error| error_once!("{entity} cannot be a viewer: {error}"));
            self.0.extend(kept.ok().or(known).map(|id| (entity, id)));
        }
        for &id in before.values() {
            terrain.remove_viewer(id);
        }
    }
}

pub(crate) fn follow(
    mut rosters: Local<EntityHashMap<Roster>>,
    mut planets: Query<(Entity, &mut Planet)>,
    viewers: Query<(Entity, &Viewer)>,
    hierarchy: Hierarchy,
) {
    rosters.retain(|&planet, _| planets.contains(planet));
    for (entity, mut planet) in &mut planets {
        let wanted = viewers.iter().map(|(viewer, Viewer { shell_radius })| {
            let plain =
                terrella::Viewer::new(hierarchy.relative(viewer, entity).translation.convert());
            (viewer, shell_radius.map_or(plain, |radius| plain.with_shell_radius(radius)))
        });
        let (roster, planet) =
            (rosters.entry(entity).or_default(), planet.bypass_change_detection());
        roster.keep(&mut planet.terrain, wanted);
        planet.is_ready =
            !roster.0.is_empty() && roster.0.values().all(|&id| planet.terrain.is_ready(id));
    }
}

//! Edits go in as messages, and changes come out as messages.

use std::time::Duration;

use bevy::ecs::entity::EntityHashMap;
use bevy::prelude::*;
use terrella::{Edit, EditError, Receipt, SaveError, TerrainEvent};

use crate::Planet;

/// Detail morphs by no more than this on one frame, so that a stall does not make it jump.
const MAX_TIME_STEP: Duration = Duration::from_millis(125);
/// How long saving waits after a failure before it tries again.
const RETRY_DELAY: Duration = Duration::from_secs(5);

/// Write this to edit a planet. [`Edited`] answers it.
#[derive(Message, Clone, Debug)]
#[non_exhaustive]
pub struct EditPlanet {
    /// The entity that has the [`Planet`].
    pub planet: Entity,
    /// Any edit, an undo or a redo included.
    pub edit: Edit,
}

impl EditPlanet {
    /// Asks for `edit` to be made to `planet`.
    pub fn new(planet: Entity, edit: Edit) -> Self {
        Self { planet, edit }
    }
}

/// What came of an [`EditPlanet`].
#[derive(Message, Debug)]
#[non_exhaustive]
pub struct Edited {
    /// The planet.
    pub planet: Entity,
    /// What the edit removed and added, or why it was refused. A refusal is logged too.
    pub result: Result<Receipt, EditError>,
}

/// A part of a planet has changed, or is ready.
#[derive(Message, Clone, Copy, Debug)]
#[non_exhaustive]
pub struct PlanetChanged {
    /// The planet.
    pub planet: Entity,
    /// What has happened, and where.
    pub event: TerrainEvent,
}

/// A planet's edits could not be saved. They are kept, and it is tried again.
#[derive(Message, Debug)]
#[non_exhaustive]
pub struct SaveFailed {
    /// The planet.
    pub planet: Entity,
    /// Why. It is logged too.
    pub error: SaveError,
}

pub(crate) fn edit(
    mut asked: MessageReader<EditPlanet>,
    mut answers: MessageWriter<Edited>,
    mut planets: Query<&mut Planet>,
) {
    for &EditPlanet { planet, ref edit } in asked.read() {
        let Ok(mut found) = planets.get_mut(planet) else {
            warn!("an edit was sent to {planet}, which is no planet");
            continue;
        };
        let result = found
            .terrain
            .edit(edit)
            .inspect_err(|error| warn!("an edit of {planet} was refused: {error}"));
        answers.write(Edited { planet, result });
    }
}

/// A planet counts as changed only on frames when its chunks may have.
pub(crate) fn update(
    mut planets: Query<(Entity, &mut Planet)>,
    time: Res<Time<Real>>,
    mut changes: MessageWriter<PlanetChanged>,
) {
    for (entity, mut planet) in &mut planets {
        if !planet.terrain.progress().settled {
            planet.set_changed();
        }
        let terrain = &mut planet.bypass_change_detection().terrain;
        terrain.update_viewers(time.delta().min(MAX_TIME_STEP));
        changes.write_batch(
            terrain.events().iter().map(|&event| PlanetChanged { planet: entity, event }),
        );
    }
}

/// Starts to write new edits in the background. As the app exits, it waits for them.
pub(crate) fn save(
    mut planets: Query<(Entity, &mut Planet)>,
    mut retries: Local<EntityHashMap<Duration>>,
    time: Res<Time<Real>>,
    exits: MessageReader<AppExit>,
    mut failures: MessageWriter<SaveFailed>,
) {
    retries.retain(|_, &mut when| when > time.elapsed() && exits.is_empty());
    for (entity, mut planet) in &mut planets {
        let Planet { terrain, save: Some(save), .. } = planet.bypass_change_detection() else {
            continue;
        };
        let written =
            if retries.contains_key(&entity) { Ok(()) } else { save.write(terrain.world()) };
        if let Err(error) = if exits.is_empty() { written } else { save.flush() } {
            error!("cannot save {entity}: {error}");
            retries.insert(entity, time.elapsed() + RETRY_DELAY);
            failures.write(SaveFailed { planet: entity, error });
        }
    }
}

//! The component that makes an entity a planet.

use std::path::Path;

use bevy::prelude::*;
use big_space::prelude::{CellCoord, Grid};
use terrella::glam::{DQuat, DVec3};
use terrella::{
    LatLon, LatLonError, Save, SaveError, Terrain, TerrainError, TerrainOptions, World, WorldError,
};

use crate::space::Convert;

/// A planet. Its `Transform` and `CellCoord` move and spin it, with all its children. It must not be scaled.
///
/// A position on it is a [`terrella::glam::DVec3`], in metres from its centre.
#[derive(Component, Debug)]
#[require(Grid, CellCoord, Visibility)]
pub struct Planet {
    pub(crate) terrain: Terrain,
    pub(crate) save: Option<Save>,
    pub(crate) is_ready: bool,
}

/// Why a planet could not be made, or has no such place.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum PlanetError {
    /// The preset or the world file is not valid.
    #[error(transparent)]
    World(#[from] WorldError),
    /// An option is out of range, or threads cannot be started.
    #[error(transparent)]
    Terrain(#[from] TerrainError),
    /// The save cannot be opened or made.
    #[error(transparent)]
    Save(#[from] SaveError),
    /// A latitude or a longitude is out of range.
    #[error(transparent)]
    Place(#[from] LatLonError),
    /// There is neither ground nor sea at a place.
    #[error("there is no ground at that place")]
    NoGround,
}

impl Planet {
    /// The planet of a [preset](World::preset).
    ///
    /// # Errors
    /// If there is none of that name.
    pub fn preset(name: &str) -> Result<Self, PlanetError> {
        Self::new(World::preset(name)?, TerrainOptions::default())
    }

    /// The planet of any world.
    ///
    /// # Errors
    /// If an option is out of range, or threads cannot be started.
    pub fn new(world: World, options: TerrainOptions) -> Result<Self, PlanetError> {
        Ok(Self {
            terrain: Terrain::new(world, options.with_looks(true))?,
            save: None,
            is_ready: false,
        })
    }

    /// Saves each edit to `path` from now on. If there is a save there already, the planet becomes the one that it holds.
    ///
    /// # Errors
    /// If that file cannot be made or opened.
    pub fn saved_in(self, path: impl AsRef<Path>) -> Result<Self, PlanetError> {
        if !path.as_ref().exists() {
            return Ok(Self { save: Some(Save::create(path, self.world())?), ..self });
        }
        // A save cannot hold a game's own generator.
        let (save, world) = match self.world().settings() {
            Some(_) => Save::open(path)?,
            None => Save::open_onto(path, self.world().without_edits())?,
        };
        Ok(Self { save: Some(save), ..Self::new(world, self.terrain.options())? })
    }

    /// Whether there is a [`Viewer`](crate::Viewer), and nearly all the ground round each is built. It is false at the
    /// start and after a teleport, which is when to show a loading screen.
    pub fn is_ready(&self) -> bool {
        self.is_ready
    }

    /// The world, for any question about the ground.
    pub fn world(&self) -> &World {
        self.terrain.world()
    }

    /// Its chunks and their progress.
    pub fn terrain(&self) -> &Terrain {
        &self.terrain
    }

    /// For what has no message, such as [`Terrain::set_style`], or [`Terrain::settle_viewers`] behind a loading screen.
    pub fn terrain_mut(&mut self) -> &mut Terrain {
        &mut self.terrain
    }

    /// Its save, for a game's own [notes](Save::set_note).
    pub fn save_mut(&mut self) -> Option<&mut Save> {
        self.save.as_mut()
    }

    /// The position `height` metres above the ground or the sea, at a place in degrees.
    ///
    /// # Errors
    /// If there is no such place.
    pub fn above(&self, latitude: f64, longitude: f64, height: f64) -> Result<DVec3, PlanetError> {
        let (world, place) = (self.world(), LatLon::new(latitude, longitude)?);
        let ground = world.ground(place).map(|ground| world.datum().height(ground));
        let surface = ground.into_iter().chain(world.sea_level()).reduce(f64::max);
        Ok(world.datum().position(place, surface.ok_or(PlanetError::NoGround)? + height))
    }

    /// The components that stand a child of the planet at `position`, with its +Y up, facing north.
    pub fn upright(&self, position: DVec3) -> (CellCoord, Transform) {
        let datum = self.world().datum();
        let compass = datum.compass(datum.place(position));
        let rotation = DQuat::from_rotation_axes(compass.east, compass.up, -compass.north);
        let (cell, translation) = Grid::default().translation_to_grid(position.convert());
        (cell, Transform::from_translation(translation).with_rotation(rotation.convert().as_quat()))
    }

    /// The position of a child of the planet that has these components.
    pub fn position(cell: &CellCoord, transform: &Transform) -> DVec3 {
        Grid::default().grid_position_double(cell, transform).convert()
    }

    /// The way up at `position`, in the planet's own axes.
    pub fn up(&self, position: DVec3) -> Vec3 {
        self.world().datum().up(position).convert().as_vec3()
    }

    /// The rotation of a child `DirectionalLight` that is the sun, when it is this `hour` at `position`.
    pub fn sun(&self, position: DVec3, hour: f64) -> Transform {
        let datum = self.world().datum();
        let towards = datum.compass(datum.place(position)).sun(hour).convert().as_vec3();
        Transform::default().looking_to(-towards, self.up(position))
    }
}

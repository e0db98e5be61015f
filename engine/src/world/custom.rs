//! Worlds whose ground a game makes.

use std::path::Path;
use std::sync::Arc;

use terrella_sdf::Field;

use super::World;
use super::generator::{Climate, Files, Settings, Source, default_materials, field};
use crate::base::{Datum, WorldError, require};
use crate::material::{Choice, Generator, Materials};

impl World {
    /// A world whose terrain is any field, with the default materials, and no air, sea or props. On a sphere it may
    /// reach out to twice the radius.
    ///
    /// # Errors
    /// If the radius or `voxel_size` is out of range.
    pub fn from_field(
        field: impl Field + 'static,
        datum: Datum,
        voxel_size: f64,
    ) -> Result<Self, WorldError> {
        let volume = field::volume(field, datum, field::lattice(datum, 0.0, voxel_size)?);
        let materials =
            Materials::new(default_materials(Climate::Temperate, false)?, 0, |path| path.into())?;
        let (style, downsampling, edges, scenery, history, backing, source) = Default::default();
        Ok(Self {
            datum,
            style,
            downsampling,
            edges,
            materials,
            scenery,
            volume,
            history,
            backing,
            source,
        })
    }

    /// A world whose ground `generator` makes. The `text` of a world file says all else: the radius, the materials,
    /// the props, the sea, the air and any caves. Its paths are relative to `folder`.
    ///
    /// A save cannot hold a generator, so open one with [`Save::open_onto`](crate::Save::open_onto).
    ///
    /// # Errors
    /// If the text is not valid, or shapes the ground too.
    pub fn from_generator(
        generator: impl Generator + 'static,
        text: &str,
        folder: impl AsRef<Path>,
    ) -> Result<Self, WorldError> {
        let settings = Settings::parse(text)?;
        for (key, is_there) in [
            ("[elevation]", settings.elevation.is_some()),
            ("[[noise]]", !settings.noise.is_empty()),
            ("[erosion]", settings.erosion.is_some()),
            ("[arches]", settings.arches.is_some()),
            ("[regolith]", settings.regolith.is_some()),
        ] {
            require!(!is_there, "{key} shapes the ground, which the generator makes; remove it");
        }
        let mut world = Self::build(text, Files::From(folder.as_ref()))?;
        let generator = Arc::new(generator);
        world.volume =
            field::volume_of(generator.clone(), &settings, world.datum, world.lattice())?;
        world.materials.choice = Some(Arc::new(Choice::new(generator)));
        let others = world.files().map(Into::into).collect();
        world.source = Arc::new(Source { others, ..Source::default() });
        Ok(world)
    }
}

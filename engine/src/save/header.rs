//! What a save says about its world, apart from the edits.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::Fault;
use crate::World;
use crate::world::{GENERATOR_VERSION, MapFile, Source};

const FORMAT_VERSION: u32 = 1;

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Header {
    #[serde(flatten)]
    versions: Versions,
    /// A world file, or nothing for a custom field.
    settings: Option<String>,
    map: Option<MapRecord>,
}

/// Every later format keeps these two keys, so that this release can say why it cannot read it.
#[derive(Debug, Serialize, Deserialize)]
struct Versions {
    format: u32,
    generator: u32,
}

#[derive(Debug, Serialize, Deserialize)]
struct MapRecord {
    /// From the save's folder, with `/` between the parts.
    relative: String,
    absolute: String,
    hash: u64,
}

impl Header {
    pub(super) fn new(source: &Source, save: &Path) -> Result<Self, Fault> {
        let folder = super::store::folder_of(save).canonicalize()?;
        let record = |MapFile { path, hash }: &MapFile| {
            let shared =
                folder.components().zip(path.components()).take_while(|(a, b)| a == b).count();
            let up = folder.components().skip(shared).map(|_| "..".into());
            let parts: Vec<_> =
                up.chain(path.iter().skip(shared).map(|part| part.to_string_lossy())).collect();
            MapRecord {
                relative: parts.join("/"),
                absolute: path.to_string_lossy().into(),
                hash: *hash,
            }
        };
        let versions = Versions { format: FORMAT_VERSION, generator: GENERATOR_VERSION };
        Ok(Self {
            versions,
            settings: source.settings.clone(),
            map: source.map.as_ref().map(record),
        })
    }

    pub(super) fn to_json(&self) -> Result<String, Fault> {
        Ok(serde_json::to_string(self).map_err(std::io::Error::from)?)
    }

    pub(super) fn from_json(text: &str) -> Result<Self, Fault> {
        let damaged = |error: serde_json::Error| Fault::Damaged(format!("its header: {error}"));
        let Versions { format, generator } = serde_json::from_str(text).map_err(damaged)?;
        for (part, found, known) in
            [("format", format, FORMAT_VERSION), ("generator", generator, GENERATOR_VERSION)]
        {
            if found > known {
                return Err(Fault::TooNew { part, found, known });
            }
        }
        serde_json::from_str(text).map_err(damaged)
    }

    /// The world before any edit. A save of a custom field needs it given, as `untouched`.
    pub(super) fn world(&self, save: &Path, untouched: Option<World>) -> Result<World, Fault> {
        match (&self.settings, untouched) {
            (Some(settings), None) => self.build(settings, super::store::folder_of(save)),
            (None, Some(world)) if world.source().settings.is_none() && world.edit_count() == 0 => {
                Ok(world)
            }
            (None, None) => Err(Fault::NeedsField),
            (_, Some(_)) => Err(Fault::OtherWorld),
        }
    }

    fn build(&self, settings: &str, folder: &Path) -> Result<World, Fault> {
        let build = |map: &Path| {
            World::from_toml_with_map(settings, |_| map.into())
                .map_err(|error| Fault::World(Box::new(error)))
        };
        let Some(record) = &self.map else { return build(Path::new("")) };
        let name = record.relative.rsplit('/').next().unwrap_or_default();
        let places =
            [folder.join(&record.relative), PathBuf::from(&record.absolute), folder.join(name)];
        let mut changed = None;
        for place in places.into_iter().filter(|place| place.is_file()) {
            match build(&place) {
                Ok(world)
                    if world.source().map.as_ref().is_some_and(|map| map.hash == record.hash) =>
                {
                    return Ok(world);
                }
                Err(Fault::World(error)) if !error.is_about_map_contents() => {
                    return Err(Fault::World(error));
                }
                _ => changed = changed.or(Some(place)),
            }
        }
        Err(changed
            .map_or_else(|| Fault::MapMissing(record.absolute.clone().into()), Fault::MapChanged))
    }
}

//! What a save says about its world, apart from the edits.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::file::folder_of;
use super::pages::Commit;
use crate::base::SaveFault;
use crate::base::sealed::{seal, unseal};
use crate::world::World;
use crate::world::generator::{Files, GENERATOR_VERSION, MapFile, Source};

const FORMAT_VERSION: u32 = 2;
/// Every format keeps the header at key 0 of this table, sealed with seed 0.
pub(super) const HEADER_TABLE: &str = "terrella header";

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Header {
    #[serde(flatten)]
    versions: Versions,
    /// A world file, or nothing for a custom field.
    settings: Option<String>,
    map: Option<MapRecord>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    color_map: Option<FileRecord>,
    /// A random number that the checksums of this file's values include. Format 1 has none.
    #[serde(default)]
    pub(super) id: u64,
    /// [`World::ground_hash`]. Format 1 has none.
    #[serde(default)]
    ground: u64,
}

/// Every later format keeps these two keys, so that this release can say why it cannot read it.
#[derive(Debug, Serialize, Deserialize)]
struct Versions {
    format: u32,
    generator: u32,
}

#[derive(Debug, Serialize, Deserialize)]
struct MapRecord {
    #[serde(flatten)]
    file: FileRecord,
    hash: u64,
    /// The files that go with it, from its folder.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    beside: Vec<String>,
}

#[derive(Debug, Serialize, Deserialize)]
struct FileRecord {
    /// From the save's folder, with `/` between the parts.
    relative: String,
    absolute: String,
}

impl FileRecord {
    fn new(path: &Path, folder: &Path) -> Self {
        let shared = folder.components().zip(path.components()).take_while(|(a, b)| a == b).count();
        let up = folder.components().skip(shared).map(|_| "..".into());
        let parts: Vec<_> =
            up.chain(path.iter().skip(shared).map(|part| part.to_string_lossy())).collect();
        Self { relative: parts.join("/"), absolute: path.to_string_lossy().into() }
    }

    /// The existing files that this record may refer to, for a save in `folder`, likeliest first.
    fn candidates(&self, folder: &Path) -> impl Iterator<Item = PathBuf> {
        let name = self.relative.rsplit('/').next().unwrap_or_default();
        [folder.join(&self.relative), PathBuf::from(&self.absolute), folder.join(name)]
            .into_iter()
            .filter(|place| place.is_file())
    }
}

fn unreadable(cause: String) -> SaveFault {
    SaveFault::Damaged(format!("its header: {cause}"))
}

impl Header {
    /// The header of a save in `folder`, which is an absolute path.
    pub(super) fn new(source: &Source, folder: &Path, id: u64, ground: u64) -> Self {
        let record = |MapFile { path, hash, beside, .. }: &MapFile| MapRecord {
            file: FileRecord::new(path, folder),
            hash: *hash,
            beside: beside.clone(),
        };
        let versions = Versions { format: FORMAT_VERSION, generator: source.generator };
        Self {
            id,
            ground,
            versions,
            settings: source.settings.clone(),
            map: source.map.as_ref().map(record),
            color_map: source.colors.as_ref().map(|path| FileRecord::new(path, folder)),
        }
    }

    pub(super) fn format(&self) -> u32 {
        self.versions.format
    }

    /// Whether the save's edits were made on the ground of `world`. That can be in doubt only for a
    /// game's own field.
    pub(super) fn has_ground_of(&self, world: &World) -> bool {
        self.settings.is_some() || self.ground == world.ground_hash()
    }

    pub(super) fn seal(&self) -> Vec<u8> {
        // Strings and numbers always make JSON.
        seal(&serde_json::to_vec(self).unwrap_or_default(), 0)
    }

    pub(super) fn read(commit: &Commit<'_>) -> Result<Self, SaveFault> {
        let sealed = commit.get(HEADER_TABLE, 0).map_err(|damage| unreadable(damage.0))?;
        Self::unseal(&sealed.ok_or(SaveFault::NotASave)?)
    }

    pub(super) fn unseal(sealed: &[u8]) -> Result<Self, SaveFault> {
        let text = unseal(sealed, 0);
        let text = &text.ok_or_else(|| unreadable("it does not match its checksum".into()))?;
        let damaged = |error: serde_json::Error| unreadable(error.to_string());
        let Versions { format, generator } = serde_json::from_slice(text).map_err(damaged)?;
        for (part, found, known) in
            [("format", format, FORMAT_VERSION), ("generator", generator, GENERATOR_VERSION)]
        {
            if found > known {
                return Err(SaveFault::TooNew { part, found, known });
            }
        }
        serde_json::from_slice(text).map_err(damaged)
    }

    /// The world before any edit. A save of a custom field needs it given, as `untouched`.
    pub(super) fn world(&self, save: &Path, untouched: Option<World>) -> Result<World, SaveFault> {
        match (&self.settings, untouched) {
            (Some(settings), None) => self.build(settings, folder_of(save)),
            (None, Some(world)) if world.source().settings.is_none() && world.edit_count() == 0 => {
                Ok(world)
            }
            (None, None) => Err(SaveFault::NeedsField),
            (_, Some(_)) => Err(SaveFault::OtherWorld),
        }
    }

    fn build(&self, settings: &str, folder: &Path) -> Result<World, SaveFault> {
        let colors = self.color_map.as_ref().map(|record| {
            record.candidates(folder).next().unwrap_or_else(|| record.absolute.clone().into())
        });
        let (colors, generator) = (colors.as_deref(), self.versions.generator);
        let beside = self.map.as_ref().map_or(&[][..], |map| &map.beside);
        let build = |elevation: Option<&Path>| {
            World::build(
                settings,
                Files::Found { elevation, beside, colors, generator, folder: Some(folder) },
            )
            .map_err(|error| SaveFault::World(Box::new(error)))
        };
        let Some(record) = &self.map else { return build(None) };
        let (mut changed, mut missing) = (None, None);
        for place in record.file.candidates(folder) {
            let mut others = beside.iter().map(|name| MapFile::path_beside(&place, name));
            if let Some(other) = others.find(|other| !other.is_file()) {
                missing = missing.or(Some(other));
                continue;
            }
            match build(Some(&place)) {
                Ok(world)
                    if world.source().map.as_ref().is_some_and(|map| map.hash == record.hash) =>
                {
                    return Ok(world);
                }
                Err(SaveFault::World(error)) if !error.is_about_map_contents() => {
                    return Err(SaveFault::World(error));
                }
                _ => changed = changed.or(Some(place)),
            }
        }
        Err(changed.map_or_else(
            || SaveFault::MapMissing(missing.unwrap_or(record.file.absolute.clone().into())),
            SaveFault::MapChanged,
        ))
    }
}

//! Loads the maps that a world file names, and lays them on a globe or on a plain.

use std::path::{Path, PathBuf};

use glam::DVec2;
use terrella_sdf::{Field, Globe, Tile};

use super::settings::{ColorSettings, ElevationSettings, Settings, Spacing};
use super::{MapFile, Source};
use crate::base::text::paths;
use crate::base::{Datum, LatLon, MapError, WorldError, check, require};
use crate::import::maps;
use crate::import::maps::{ColorMap, Layout};

/// Where a world's files are.
#[derive(Clone, Copy)]
pub(crate) enum Files<'a> {
    /// At the paths in its settings, relative to this folder.
    From(&'a Path),
    /// At these paths, which a save has already resolved. A missing colour map is then only a
    /// warning.
    Found { elevation: Option<&'a Path>, colors: Option<&'a Path> },
}

impl<'a> Files<'a> {
    pub(crate) fn of(source: &'a Source) -> Self {
        Self::Found {
            elevation: source.map.as_ref().map(|map| &*map.path),
            colors: source.colors.as_deref(),
        }
    }

    pub(crate) fn find(self, written: &Path) -> PathBuf {
        paths::find(if let Self::From(folder) = self { folder } else { Path::new("") }, written)
    }
}

#[derive(Default)]
pub(crate) struct Maps {
    pub(crate) heights: Option<Box<dyn Field>>,
    pub(crate) colors: Option<ColorMap>,
    pub(crate) source: Source,
    /// The width and depth of the elevation map in metres, if it is a tile on a flat world.
    extent: Option<DVec2>,
}

impl Maps {
    /// Loads the maps. If the elevation map is a georeferenced tile, `datum` is moved to its place.
    pub(crate) fn load(
        settings: &Settings,
        datum: &mut Datum,
        files: Files<'_>,
    ) -> Result<Self, WorldError> {
        let mut maps = Self::default();
        if let Some(elevation) = &settings.elevation {
            let path = if let Files::Found { elevation: Some(path), .. } = files {
                path.into()
            } else {
                files.find(&elevation.file)
            };
            maps.load_heights(elevation, &path, datum, settings.voxel_size)?;
        }
        if let Some(colors) = &settings.color_map {
            let west =
                colors.west.or(settings.elevation.as_ref().and_then(|elevation| elevation.west));
            let loaded = maps.load_colors(colors, west.unwrap_or(-180.0), *datum, files);
            match (loaded, files) {
                (Err(error @ WorldError::Map { .. }), Files::Found { colors, .. }) => {
                    log::warn!("the world has lost its colours: {error}");
                    maps.source.colors = colors.map(Into::into);
                }
                (loaded, _) => loaded?,
            }
        }
        Ok(maps)
    }

    fn load_heights(
        &mut self,
        settings: &ElevationSettings,
        path: &Path,
        datum: &mut Datum,
        voxel_size: f64,
    ) -> Result<(), WorldError> {
        let (west, is_flat) = (settings.west.unwrap_or(-180.0), datum.radius().is_none());
        check("elevation west", west, -360.0..=360.0)?;
        check("elevation scale", settings.scale, -1e12..=1e12)?;
        check("elevation offset", settings.offset, -1e12..=1e12)?;
        let layout =
            Layout { name: &settings.file, encoding: settings.encoding, size: settings.size };
        require!(
            is_flat || !layout.is_srtm(),
            "an SRTM .hgt is one tile and not a globe: put shape = \"flat\" in place of `radius`"
        );
        require!(
            is_flat || settings.spacing.is_none(),
            "elevation spacing is for a flat world; a globe's follows from its radius"
        );

        let in_map = |cause: MapError| WorldError::Map { path: path.into(), cause };
        let (map, footprint) =
            maps::read_heights(path, layout, settings.void.map(|void| void as f32))
                .map_err(in_map)?;
        let map =
            map.scaled(settings.scale, settings.offset).map_err(|error| in_map(error.into()))?;
        let placed = footprint.filter(|_| is_flat && settings.spacing.is_none());
        self.source.map = Some(MapFile::new(path, &map, placed)?);
        if !is_flat {
            let degrees = footprint.and_then(|footprint| {
                Some(
                    footprint.spacing.x / footprint.center?.metres_per_degree().x
                        * f64::from(map.size()[0]),
                )
            });
            require!(
                degrees.is_none_or(|degrees| degrees > 350.0),
                "the elevation map is one tile and not a globe: put shape = \"flat\" in place of `radius`"
            );
            let own_west = footprint
                .and_then(|footprint| footprint.center)
                .map(|center| (center.longitude() - 180.0).round());
            let west = settings.west.or(own_west).unwrap_or(west);
            self.heights = Some(Box::new(Globe::new(map, west)));
            return Ok(());
        }
        let spacing = match (settings.spacing, footprint) {
            (Some(Spacing::Even(metres)), _) => DVec2::splat(metres),
            (Some(Spacing::Apart(metres)), _) => metres.into(),
            (None, Some(footprint)) => {
                *datum = footprint.center.map_or(*datum, |center| Datum::Tile { center });
                footprint.spacing
            }
            (None, None) => DVec2::splat(if layout.is_srtm() {
                LatLon::default().metres_per_degree().y / f64::from(map.size()[1])
            } else {
                voxel_size
            }),
        };
        spacing
            .to_array()
            .into_iter()
            .try_for_each(|metres| check("elevation spacing", metres, 1e-3..=1e6))?;
        self.extent = Some(spacing * DVec2::from(map.size().map(f64::from)));
        self.heights = Some(Box::new(Tile::new(&map, spacing)));
        Ok(())
    }

    fn load_colors(
        &mut self,
        settings: &ColorSettings,
        west: f64,
        datum: Datum,
        files: Files<'_>,
    ) -> Result<(), WorldError> {
        check("color_map west", west, -360.0..=360.0)?;
        require!(
            datum.radius().is_some() || self.extent.is_some(),
            "on a flat world, a color_map needs an elevation map to lie on"
        );
        let path = if let Files::Found { colors: Some(path), .. } = files {
            path.into()
        } else {
            files.find(&settings.file)
        };
        self.colors = Some(
            ColorMap::read(&path, west, self.extent)
                .map_err(|cause| WorldError::Map { path: path.clone(), cause })?,
        );
        self.source.colors = Some(path.canonicalize()?);
        Ok(())
    }
}

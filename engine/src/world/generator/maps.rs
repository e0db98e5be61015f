//! Loads the maps that a world file names, and lays them on a globe or on a plain.

use std::path::{Path, PathBuf};

use glam::DVec2;
use terrella_sdf::{Field, Globe, HeightMap, Tile};

use super::erosion::MapScale;
use super::settings::{ColorSettings, ElevationSettings, Settings, Spacing};
use super::{GENERATOR_VERSION, MapFile, Source};
use crate::base::text::paths;
use crate::base::{Datum, EARTH_DEGREE, MapError, WorldError, check, require};
use crate::import::maps::{Area, ColorMap, Elevation, Ground, Keys, Layout, generator_1};

const NOT_A_GLOBE: &str = "one tile and not a globe: put shape = \"flat\" in place of `radius`";

/// Where a world's files are.
#[derive(Clone, Copy)]
pub(crate) enum Files<'a> {
    /// At the paths in its settings, relative to this folder.
    From(&'a Path),
    /// At these paths, which a save has already resolved. A missing colour map or piece of art is
    /// then only a warning.
    Found {
        elevation: Option<&'a Path>,
        /// The files that go with the elevation map. No others are read.
        beside: &'a [String],
        colors: Option<&'a Path>,
        /// The generator that read them before.
        generator: u32,
        /// The folder of the save.
        folder: Option<&'a Path>,
    },
}

impl<'a> Files<'a> {
    pub(crate) fn of(source: &'a Source) -> Self {
        Self::Found {
            elevation: source.map.as_ref().map(|map| &*map.path),
            beside: source.map.as_ref().map_or(&[], |map| &map.beside),
            colors: source.colors.as_deref(),
            generator: source.generator,
            folder: None,
        }
    }

    pub(crate) fn find(self, written: &Path) -> PathBuf {
        paths::find(if let Self::From(folder) = self { folder } else { Path::new("") }, written)
    }
}

#[derive(Default)]
pub(crate) struct Maps {
    pub(crate) heights: Option<(Box<dyn Field>, MapScale)>,
    pub(crate) colors: Option<ColorMap>,
    pub(crate) source: Source,
    ground: Ground,
}

impl Maps {
    /// Loads the maps. If the elevation map is a georeferenced tile, `datum` is moved to its place.
    pub(crate) fn load(
        settings: &Settings,
        datum: &mut Datum,
        files: Files<'_>,
    ) -> Result<Self, WorldError> {
        let mut maps = Self::default();
        let before =
            if let Files::Found { generator, .. } = files { Some(generator) } else { None };
        maps.source.generator = settings.generator.or(before).unwrap_or(GENERATOR_VERSION);
        check("generator", maps.source.generator.into(), 1.0..=GENERATOR_VERSION.into())?;
        if let Some(elevation) = &settings.elevation {
            let (path, only) = match files {
                Files::Found { elevation: Some(path), beside, generator, .. } => {
                    (path.into(), (generator > 1).then_some(beside))
                }
                _ => (files.find(&elevation.file), None),
            };
            elevation.check(*datum)?;
            if maps.source.generator == 1 {
                maps.load_heights_of_generator_1(elevation, &path, datum, settings.voxel_size)?;
            } else {
                maps.load_heights(elevation, &path, only, datum, settings.voxel_size)?;
            }
        }
        if let Some(colors) = &settings.color_map {
            let west = settings.elevation.as_ref().and_then(|elevation| elevation.west);
            match (maps.load_colors(colors, west, *datum, files), files) {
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
        only: Option<&[String]>,
        datum: &mut Datum,
        voxel_size: f64,
    ) -> Result<(), WorldError> {
        let keys = Keys {
            layout: settings.layout(),
            scale: settings.scale,
            offset: settings.offset,
            void: settings.void.map(|void| void as f32),
            west: settings.west,
            has_spacing: settings.spacing.is_some(),
            radius: datum.radius(),
        };
        let in_map = |cause| WorldError::Map { path: path.into(), cause };
        let Elevation { map, area, stated_area, is_srtm, beside } =
            Elevation::read(path, only, &keys).map_err(in_map)?;
        self.ground.area = stated_area;
        let file =
            |place: &[f64]| absolute(path).map(|path| MapFile::new(path, beside, &map, place));
        if let Some(radius) = datum.radius() {
            require!(
                area.is_some() || !is_srtm,
                "an SRTM .hgt is {NOT_A_GLOBE}, or give it its name, such as N44W072.hgt"
            );
            let area = area.unwrap_or(Area::globe(settings.west.unwrap_or(-180.0), map.size()));
            self.source.map =
                Some(file([area.corner, area.step].map(|it| it.to_array()).as_flattened())?);
            let globe = match area.is_globe() {
                true => Globe::new(map, area.corner.x),
                false => Globe::covering(map, area.corner, area.step),
            };
            self.heights = Some((Box::new(globe), MapScale::on_globe(radius, area.step)));
            self.ground.area.get_or_insert(area);
            return Ok(());
        }
        if settings.west.is_some() {
            log::warn!("elevation west is for a globe, and does nothing on a flat world");
        }
        let own = area.filter(|_| settings.spacing.is_none()).map(|area| {
            let (spacing, center) = area.on_a_plain();
            *datum =
                center.map_or(*datum, |center| Datum::Tile { center, degree: area.crs.degree() });
            spacing
        });
        self.source.map = Some(file(own.as_ref().map_or(&[], |it| &it.as_ref()[..]))?);
        self.lay_flat(&map, settings.spacing, own, is_srtm, voxel_size)
    }

    fn load_heights_of_generator_1(
        &mut self,
        settings: &ElevationSettings,
        path: &Path,
        datum: &mut Datum,
        voxel_size: f64,
    ) -> Result<(), WorldError> {
        let (is_flat, is_srtm) = (datum.radius().is_none(), generator_1::is_srtm(&settings.file));
        require!(is_flat || !is_srtm, "an SRTM .hgt is {NOT_A_GLOBE}");
        let in_map = |cause: MapError| WorldError::Map { path: path.into(), cause };
        let void = settings.void.map(|void| void as f32);
        let (map, footprint) =
            generator_1::read_heights(path, &settings.file, settings.layout(), void)
                .map_err(in_map)?;
        let map = map.scaled(settings.scale.unwrap_or(1.0), settings.offset.unwrap_or(0.0));
        let map = map.map_err(|error| in_map(error.into()))?;
        let placed = footprint.filter(|_| is_flat && settings.spacing.is_none());
        let place = placed.as_ref().map_or(&[][..], |it| it.spacing.as_ref());
        self.source.map = Some(MapFile::new(path.canonicalize()?, Vec::new(), &map, place));
        if is_flat {
            let center = placed.and_then(|it| it.center);
            *datum = center.map_or(*datum, |center| Datum::Tile { center, degree: EARTH_DEGREE });
            return self.lay_flat(
                &map,
                settings.spacing,
                placed.map(|it| it.spacing),
                is_srtm,
                voxel_size,
            );
        }
        let mut west = -180.0;
        if let Some((center, spacing)) = footprint.and_then(|it| Some((it.center?, it.spacing.x))) {
            let degrees =
                spacing / center.metres_per_degree(EARTH_DEGREE).x * f64::from(map.size()[0]);
            require!(degrees > 350.0, "the elevation map is {NOT_A_GLOBE}");
            west = (center.longitude() - 180.0).round();
        }
        let step = DVec2::new(360.0, 180.0) / DVec2::from(map.size().map(f64::from));
        let scale = MapScale::on_globe(datum.radius().unwrap_or_default(), step);
        self.heights = Some((Box::new(Globe::new(map, settings.west.unwrap_or(west))), scale));
        Ok(())
    }

    /// Lays a tile out with the world file's spacing, or else its `own`.
    fn lay_flat(
        &mut self,
        map: &HeightMap,
        stated: Option<Spacing>,
        own: Option<DVec2>,
        is_srtm: bool,
        voxel_size: f64,
    ) -> Result<(), WorldError> {
        let spacing = match (stated, own) {
            (Some(Spacing::Even(metres)), _) => DVec2::splat(metres),
            (Some(Spacing::Apart(metres)), _) => metres.into(),
            (None, Some(own)) => own,
            (None, None) if is_srtm => DVec2::splat(EARTH_DEGREE / f64::from(map.size()[1])),
            (None, None) => DVec2::splat(voxel_size),
        };
        for metres in spacing.to_array() {
            check("elevation spacing", metres, 1e-3..=1e6)?;
        }
        self.ground.extent = Some(spacing * DVec2::from(map.size().map(f64::from)));
        let scale = MapScale { pixel: spacing.element_product().sqrt(), size: self.ground.extent };
        self.heights = Some((Box::new(Tile::new(map, spacing)), scale));
        Ok(())
    }

    fn load_colors(
        &mut self,
        settings: &ColorSettings,
        elevation_west: Option<f64>,
        datum: Datum,
        files: Files<'_>,
    ) -> Result<(), WorldError> {
        check("color_map west", settings.west.unwrap_or(0.0), -360.0..=360.0)?;
        require!(
            datum.radius().is_some() || self.ground.extent.is_some(),
            "on a flat world, a color_map needs an elevation map to lie on"
        );
        let path = if let Files::Found { colors: Some(path), .. } = files {
            path.into()
        } else {
            files.find(&settings.file)
        };
        let read = if self.source.generator == 1 {
            let west = settings.west.or(elevation_west).unwrap_or(-180.0);
            generator_1::read_colors(&path, west, self.ground.extent).map(|map| (map, Vec::new()))
        } else {
            ColorMap::read(&path, settings.west, &self.ground)
        };
        let (colors, beside) =
            read.map_err(|cause| WorldError::Map { path: path.clone(), cause })?;
        let path = absolute(&path)?;
        self.source.others.extend(beside.iter().map(|name| MapFile::path_beside(&path, name)));
        (self.colors, self.source.colors) = (Some(colors), Some(path));
        Ok(())
    }
}

/// The absolute path of a map. If the map is a link, that is kept, as its name and the files beside
/// it have a meaning.
fn absolute(path: &Path) -> std::io::Result<PathBuf> {
    let folder = Path::new(".").join(path.parent().unwrap_or(path));
    Ok(folder.canonicalize()?.join(path.file_name().unwrap_or_default()))
}

impl ElevationSettings {
    fn layout(&self) -> Layout {
        Layout { encoding: self.encoding, size: self.size }
    }

    fn check(&self, datum: Datum) -> Result<(), WorldError> {
        check("elevation west", self.west.unwrap_or(0.0), -360.0..=360.0)?;
        check("elevation scale", self.scale.unwrap_or(1.0), -1e12..=1e12)?;
        check("elevation offset", self.offset.unwrap_or(0.0), -1e12..=1e12)?;
        require!(
            datum.radius().is_none() || self.spacing.is_none(),
            "elevation spacing is for a flat world; a globe's follows from its radius"
        );
        Ok(())
    }
}

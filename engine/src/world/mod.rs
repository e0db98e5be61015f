//! `World`: a planet with its edits, and the queries that need no viewer. It reads no file but its
//! own maps and textures; opening a world from a path is in `save`.
//!
//! May use `base`, `material` and `import`.

mod blocks;
mod collider;
mod custom;
pub(crate) mod edit;
pub(crate) mod generator;
mod history;
mod journal;
pub(crate) mod looks;
mod moving;
pub(crate) mod props;
mod raycast;
mod region;
mod sync;
mod water;

use std::path::Path;
use std::sync::Arc;

use glam::DVec3;
use terrella_sdf::{Brick, ChunkKey, Lattice, Volume};

pub use blocks::BlockHit;
pub use collider::ColliderMesh;
use generator::{Art, Files, Maps, Scenery, Settings, Source, field};
pub(crate) use history::History;
pub(crate) use journal::{Backing, Journal};
pub use looks::Look;
pub use raycast::Hit;
pub use region::{RegionError, RegionMesh};
pub use sync::SyncError;
pub use water::Drainage;

use crate::base::{Datum, Downsampling, Edges, LatLon, Style, WorldError, presets};
use crate::material::{Material, Materials, Strata};

/// A planet or a flat world, with its edits. It answers for any place, loaded or not.
///
/// A clone is cheap, and later edits to one leave the other alone. A world that was opened from
/// a save, or written to one, reads its older edits from that file when it needs them.
#[derive(Clone, Debug)]
pub struct World {
    datum: Datum,
    style: Style,
    downsampling: Downsampling,
    edges: Edges,
    materials: Materials,
    scenery: Arc<Scenery>,
    volume: Volume,
    history: History,
    backing: Backing,
    source: Arc<Source>,
}

impl World {
    /// The names that [`World::preset`] knows.
    pub fn preset_names() -> impl Iterator<Item = &'static str> {
        presets::names()
    }

    /// A built-in world: `terra`, `gaia`, `giant`, `luna`, `asteroid`, `flat` or `blocks`.
    ///
    /// # Errors
    /// If there is no preset of that name.
    pub fn preset(name: &str) -> Result<Self, WorldError> {
        let text = presets::text(name).ok_or_else(|| WorldError::UnknownPreset(name.into()))?;
        Self::from_toml(text, Path::new(""))
    }

    /// The world file of a preset, with its comments.
    pub fn preset_text(name: &str) -> Option<&'static str> {
        presets::text(name)
    }

    /// Builds a world from the text of a world file, whose paths are relative to `folder`.
    ///
    /// # Errors
    /// If the text is not valid, or a map that it names cannot be read.
    pub fn from_toml(text: &str, folder: impl AsRef<Path>) -> Result<Self, WorldError> {
        Self::build(text, Files::From(folder.as_ref()))
    }

    pub(crate) fn build(text: &str, files: Files<'_>) -> Result<Self, WorldError> {
        let mut settings = Settings::parse(text)?;
        let mut datum = settings.datum()?;
        let mut listed = settings.take_materials()?;
        let art = Art::load(&mut listed, &mut settings.scatter, files)?;
        let textures = listed.iter().filter_map(Material::texture_file);
        let textures: Vec<_> =
            textures.filter_map(|file| files.find(file).canonicalize().ok()).collect();
        let mut materials =
            Materials::new(listed, settings.seed.cast_unsigned(), |file| files.find(file))?;
        materials.temperatures = settings.temperature.unwrap_or_default().checked()?;
        materials.maps = art.maps.into();
        let scenery = settings.scenery(&materials)?;
        // A dry run with no map, so that bad settings are refused before a large map is read.
        field::build(&settings, datum, None)?;
        let mut maps = Maps::load(&settings, &mut datum, files)?;
        maps.source.others.extend(textures.into_iter().chain(art.files));
        settings.name_generator(maps.source.generator);
        let volume = field::build(&settings, datum, maps.heights)?;
        let scenery =
            Arc::new(Scenery { models: art.models, colors: maps.colors.map(Arc::new), ..scenery });
        settings.make_paths_absolute(files);
        let source =
            Arc::new(Source { settings: Some(settings.to_toml(&materials)?), ..maps.source });
        let Settings { style, downsampling, edges, .. } = settings;
        Ok(Self {
            datum,
            style,
            downsampling,
            edges,
            materials,
            scenery,
            volume,
            history: History::default(),
            backing: Backing::default(),
            source,
        })
    }

    /// The text of a world file for this world, with every material spelt out. One that was made
    /// from a field has none.
    pub fn settings(&self) -> Option<&str> {
        self.source.settings.as_deref()
    }

    /// The absolute path of every file that it was built from: the elevation map and the colour map,
    /// the files that go with those, such as a label or a mask, textures and models. A save holds the
    /// textures of its blocks, so a world from a save needs no files for them.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.source.files()
    }

    /// The same world in another style. A save keeps the style of the world file, and not this.
    #[must_use]
    pub fn with_style(self, style: Style) -> Self {
        Self { style, ..self }
    }

    /// The same world with its edits downsampled in another way.
    #[must_use]
    pub fn with_downsampling(self, downsampling: Downsampling) -> Self {
        Self { downsampling, ..self }
    }

    /// The same world with the edges of its edits rounded or sharp. A save keeps the world file's choice.
    #[must_use]
    pub fn with_edges(self, edges: Edges) -> Self {
        Self { edges, ..self }
    }

    /// Whether the smooth style keeps the edges of edits sharp.
    pub fn edges(&self) -> Edges {
        self.edges
    }

    /// How it is meshed, and so what rays hit.
    pub fn style(&self) -> Style {
        self.style
    }

    /// How its edits are downsampled.
    pub fn downsampling(&self) -> Downsampling {
        self.downsampling
    }

    /// The surface that heights are measured from.
    pub fn datum(&self) -> Datum {
        self.datum
    }

    /// The grid that the terrain is sampled on.
    pub fn lattice(&self) -> Lattice {
        self.volume.lattice()
    }

    /// What the ground is made of. Where several fit a place, the last one lies on top. After those
    /// of the world file come the colours of stamps, with names such as `#ff8000`.
    pub fn materials(&self) -> &[Material] {
        self.materials.all()
    }

    /// The hour of the day that the world file asks for.
    pub fn hour(&self) -> f64 {
        self.scenery.light.hour
    }

    /// The direction of the sun at that hour, for a viewer at `point`.
    pub fn sun(&self, point: DVec3) -> DVec3 {
        self.datum.compass(self.datum.place(point)).sun(self.hour())
    }

    /// About how far `point` is from the surface, in metres: negative in the ground.
    pub fn distance(&self, point: DVec3) -> f64 {
        self.volume.distance(point)
    }

    /// The samples of one chunk at any level, edits included. They are what meshes are made from.
    pub fn brick(&self, key: ChunkKey) -> Brick {
        self.volume.brick(key)
    }

    /// The material at `point`, or `None` in the air. A ray stops in the air, so for its hit use [`World::material_of`].
    pub fn material(&self, point: DVec3) -> Option<&Material> {
        match self.style {
            Style::Smooth => self.strata().material(point, 0.0).map(|id| &self.materials[id]),
            Style::Blocky => self.block(self.block_containing(point)),
        }
    }

    /// The material that a ray has hit. It is `None` only if that ground has since been dug away.
    pub fn material_of(&self, hit: &Hit) -> Option<&Material> {
        // At a sharp edge or in a thin wall the normal is rough, so several ways in are tried.
        let ways =
            [-hit.normal].into_iter().chain(DVec3::AXES.into_iter().flat_map(|it| [-it, it]));
        let steps = [1e-3, 0.05].map(|voxels| voxels * self.lattice().voxel_size());
        let mut inside = steps.into_iter().flat_map(|step| ways.clone().map(move |way| way * step));
        inside.find_map(|offset| self.material(hit.position + offset))
    }

    fn strata(&self) -> Strata<'_> {
        Strata { volume: &self.volume, datum: self.datum, materials: &self.materials }
    }

    /// The first ground along a ray, within `max_distance` metres, which may be infinite.
    ///
    /// A ray that starts in the ground hits at once. One that is not a number hits nothing.
    pub fn raycast(&self, origin: DVec3, direction: DVec3, max_distance: f64) -> Option<Hit> {
        let direction = direction.try_normalize()?;
        if self.style == Style::Blocky {
            let BlockHit { normal, distance, .. } =
                self.pick_block(origin, direction, max_distance)?;
            return Some(Hit {
                position: origin + direction * distance,
                normal: normal.as_dvec3(),
                distance,
            });
        }
        let distance =
            raycast::distance_to_ground(&self.volume, self.style, origin, direction, max_distance)?;
        let position = origin + direction * distance;
        Some(Hit { position, normal: self.normal(position), distance })
    }

    /// The topmost ground at `place`, edits included.
    pub fn ground(&self, place: LatLon) -> Option<DVec3> {
        let above_all = self.lattice().bounds().max.length();
        let depth = match self.datum {
            Datum::Sphere { radius } => radius,
            Datum::Flat | Datum::Tile { .. } => above_all,
        };
        let down = -self.datum.compass(place).up;
        let hit = self.raycast(self.datum.position(place, above_all), down, above_all + depth)?;
        Some(hit.position)
    }

    /// The unit vector in which the distance rises fastest, over about one voxel.
    fn normal(&self, point: DVec3) -> DVec3 {
        let step = self.lattice().voxel_size() / 2.0;
        let rise =
            |axis: DVec3| self.distance(point + axis * step) - self.distance(point - axis * step);
        DVec3::from(DVec3::AXES.map(rise)).normalize_or(self.datum.up(point))
    }

    /// A clone without the undo history, which is cheaper to clone again.
    #[cfg(feature = "rapier")]
    pub(crate) fn without_history(&self) -> Self {
        Self { history: History::default(), ..self.clone() }
    }

    /// The ground as it was before edit `number`, with today's materials.
    pub(crate) fn before(&self, number: u64) -> Self {
        let (mut world, revision) = (self.clone(), self.volume.revision());
        world.volume.restore(revision.with_in_force(revision.in_force().before(number)));
        world
    }

    pub(crate) fn source(&self) -> &Arc<Source> {
        &self.source
    }

    pub(crate) fn scenery(&self) -> &Scenery {
        &self.scenery
    }

    pub(crate) fn shared_scenery(&self) -> &Arc<Scenery> {
        &self.scenery
    }

    pub(crate) fn scatterer(&self) -> props::Scatterer {
        props::Scatterer::new(self.scenery.clone(), self.datum, &self.materials, self.style)
    }

    /// What chunks are built from. Public only for the benchmarks.
    #[doc(hidden)]
    pub fn volume(&self) -> &Volume {
        &self.volume
    }

    pub(crate) fn material_list(&self) -> &Materials {
        &self.materials
    }
}

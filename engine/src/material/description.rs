//! One kind of ground, as a world file describes it.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::surface_maps::MapFiles;
use super::veins::VeinMask;
use super::{ANYWHERE, Biome, Habitat, Texture};
use crate::base::text::same_name;
use crate::base::{Finish, Swatch, WorldError, check, read_color, require};

/// A kind of ground, and the places where it lies by nature.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Material {
    /// What world files, edits and probes call it.
    pub name: String,
    /// Its colour in sRGB.
    #[serde(deserialize_with = "read_color")]
    pub color: [u8; 3],
    /// Whether it occurs by nature. If not, it lies only where an edit puts it.
    #[serde(default = "yes")]
    pub natural: bool,
    /// The lowest and highest metres above the datum at which it lies.
    #[serde(default = "anywhere")]
    pub height: [f64; 2],
    /// The least and greatest degrees from level at which it lies.
    #[serde(default = "anywhere")]
    pub slope: [f64; 2],
    /// The least and greatest metres below the original ground at which it lies.
    #[serde(default = "anywhere")]
    pub depth: [f64; 2],
    /// The least and greatest degrees from the equator at which it lies. A flat world is all equator.
    #[serde(default = "anywhere")]
    pub latitude: [f64; 2],
    /// The biomes in which it lies. An empty list means any.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub biomes: Vec<Biome>,
    /// The lowest and highest mean temperature at which it lies, in °C.
    #[serde(default = "anywhere", skip_serializing_if = "is_anywhere")]
    pub temperature: [f64; 2],
    /// The least and greatest moisture at which it lies, which goes from 0 to 1.
    #[serde(default = "anywhere", skip_serializing_if = "is_anywhere")]
    pub moisture: [f64; 2],
    /// The least and greatest metres of water under which it lies, on eroded land. A range that
    /// starts a little below 0 takes in the shore.
    #[serde(default = "anywhere", skip_serializing_if = "is_anywhere")]
    pub water: [f64; 2],
    /// How many metres lower its heights are at the poles, as a snow line is.
    #[serde(default)]
    pub polar_drop: f64,
    /// Keeps it to veins.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) mask: Option<VeinMask>,
    /// How its smooth surface looks, from 0 for soft and fine to 1 for broken stone.
    #[serde(default = "default_roughness")]
    pub roughness: f64,
    /// A dig leaves it unless its `power`, which is 1 by default, is greater than this.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub hardness: f64,
    /// Its kilograms in a cubic metre, which give a loose piece its mass.
    #[serde(default = "default_density", skip_serializing_if = "is_default_density")]
    pub density: f64,
    /// Whether it can be seen through.
    #[serde(default)]
    pub transparent: bool,
    /// The red, green and blue light that it gives, each from 0 to 15.
    #[serde(default)]
    pub light: [u8; 3],
    /// A picture for its blocks. It is read into `pixels`, so that a save needs no other file.
    #[serde(default, skip_serializing)]
    texture: Option<PathBuf>,
    pixels: Option<Texture>,
    /// The pictures for its smooth surface.
    pub(crate) maps: Option<MapFiles>,
}

fn is_zero(value: &f64) -> bool {
    *value == 0.0
}

fn yes() -> bool {
    true
}

fn default_roughness() -> f64 {
    0.4
}

fn default_density() -> f64 {
    2000.0
}

fn is_default_density(density: &f64) -> bool {
    *density == default_density()
}

fn anywhere() -> [f64; 2] {
    ANYWHERE
}

fn is_anywhere(range: &[f64; 2]) -> bool {
    *range == anywhere()
}

impl Material {
    /// The picture on its blocks: the one that the world file names, or one made from its colour.
    pub fn block_texture(&self) -> Cow<'_, Texture> {
        self.pixels.as_ref().map_or_else(|| Cow::Owned(Texture::generate(self)), Cow::Borrowed)
    }

    /// Whether it is an ore: one that a `mask` keeps to veins.
    pub fn lies_in_veins(&self) -> bool {
        self.natural && self.mask.is_some()
    }

    /// Whether it can lie on the untouched surface, and is no ore. A colour map replaces the colour of such a
    /// material.
    pub(crate) fn covers_the_surface(&self) -> bool {
        self.natural && self.depth[0] <= 0.0 && self.mask.is_none()
    }

    #[inline]
    pub(crate) fn habitat(&self) -> Habitat<'_> {
        let Self { height, slope, depth, latitude, temperature, moisture, water, .. } = *self;
        let (polar_drop, biomes) = (self.polar_drop, &*self.biomes);
        Habitat { height, slope, depth, latitude, temperature, moisture, water, polar_drop, biomes }
    }

    /// Whether temperature, moisture or water has a say in where it lies.
    #[cfg(feature = "vulkan")]
    pub(crate) fn follows_the_climate(&self) -> bool {
        !(self.biomes.is_empty()
            && [self.temperature, self.moisture, self.water].iter().all(is_anywhere))
    }

    /// Whether it is neither glass nor a lamp.
    pub(super) fn is_plain(&self) -> bool {
        !self.transparent && self.light == [0; 3]
    }

    /// The material that a model's `swatch` adds, which has a name such as `#ff8000` or `#ff8000 lamp`.
    pub(super) fn of_swatch(Swatch { color: color @ [red, green, blue], finish }: Swatch) -> Self {
        let brightest = u32::from(red.max(green).max(blue).max(1));
        let (suffix, light) = match finish {
            Finish::Plain => ("", [0; 3]),
            Finish::Glass => (" glass", [0; 3]),
            Finish::Glow => {
                (" lamp", color.map(|it| ((15 * u32::from(it) + brightest / 2) / brightest) as u8))
            }
        };
        let name = format!("#{red:02x}{green:02x}{blue:02x}{suffix}");
        Self { transparent: finish == Finish::Glass, light, ..Self::of_color(name, color) }
    }

    /// The inverse of [`Material::of_swatch`].
    pub(super) fn swatch(&self) -> Swatch {
        let finish = match (self.transparent, self.light) {
            (true, _) => Finish::Glass,
            (false, [0, 0, 0]) => Finish::Plain,
            (false, _) => Finish::Glow,
        };
        Swatch { color: self.color, finish }
    }

    /// A plain material that lies nowhere by nature.
    pub(crate) fn of_color(name: String, color: [u8; 3]) -> Self {
        let [height, slope, depth, latitude, temperature, moisture, water] = [anywhere(); 7];
        let (polar_drop, transparent, light, texture, pixels, maps) = Default::default();
        Self {
            name,
            color,
            natural: false,
            height,
            slope,
            depth,
            latitude,
            biomes: Vec::new(),
            temperature,
            moisture,
            water,
            polar_drop,
            mask: None,
            roughness: 0.1,
            hardness: 0.0,
            density: default_density(),
            transparent,
            light,
            texture,
            pixels,
            maps,
        }
    }

    pub(super) fn check(&self, is_first: bool) -> Result<(), WorldError> {
        let owner = &format!("material {:?}", self.name);
        require!(
            !same_name(&self.name, "air"),
            "a material cannot be called \"air\", which is what probes call no material"
        );
        require!(
            self.light.iter().all(|&channel| channel <= 15),
            "{owner}: light goes from 0 to 15"
        );
        check(&format!("{owner}: roughness"), self.roughness, 0.0..=1.0)?;
        check(&format!("{owner}: hardness"), self.hardness, 0.0..=1e9)?;
        check(&format!("{owner}: density"), self.density, 0.001..=1e6)?;
        require!(
            self.is_plain() || !(self.natural || is_first),
            "{owner}: glass and lamps need `natural = false`, and cannot come first"
        );
        require!(
            !is_first || self.mask.is_none(),
            "{owner}: the first material lies wherever no other does, so it cannot have a `mask`; list a rock before it, or put `default_materials = true` at the top of the file"
        );
        self.mask.map_or(Ok(()), |mask| mask.check(owner))?;
        self.habitat().check(owner)
    }

    /// The `texture` file as it was written, until it is loaded.
    pub(crate) fn texture_file(&self) -> Option<&Path> {
        self.texture.as_deref()
    }

    /// Loads the `texture` file into `pixels`. `find` resolves the path as it was written.
    pub(super) fn read_texture(
        &mut self,
        find: impl Fn(&Path) -> PathBuf,
    ) -> Result<(), WorldError> {
        if let Some(path) = self.texture.take().map(|file| find(&file)) {
            let unreadable = |error| {
                WorldError::Setting(format!(
                    "material {:?}: texture {}: {error}",
                    self.name,
                    path.display()
                ))
            };
            self.pixels = Some(Texture::read(&path).map_err(unreadable)?);
        }
        Ok(())
    }
}

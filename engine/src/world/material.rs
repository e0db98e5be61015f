//! What the ground is made of, and where.

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::DVec3;
use serde::{Deserialize, Serialize};
use terrella_sdf::{MaterialId, Volume};

use super::error::{check, require};

use crate::text::same_name;
use crate::{Datum, Texture, WorldError};

/// A kind of ground, and the places where it lies by nature.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Material {
    /// What world files, edits and probes call it.
    pub name: String,
    /// Its colour in sRGB.
    pub color: [u8; 3],
    /// If not, it lies only where an edit puts it.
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
    /// How many metres lower its heights are at the poles, as a snow line is.
    #[serde(default)]
    pub polar_drop: f64,
    /// How its smooth surface looks, from 0 for soft and fine to 1 for broken stone.
    #[serde(default = "middling")]
    pub roughness: f64,
    /// Whether its blocks can be seen through.
    #[serde(default)]
    pub transparent: bool,
    /// The red, green and blue light that its blocks give, each from 0 to 15.
    #[serde(default)]
    pub light: [u8; 3],
    /// A picture for its blocks. It is read into `pixels`, so that a save needs no other file.
    #[serde(default, skip_serializing)]
    texture: Option<PathBuf>,
    pixels: Option<Texture>,
}

fn yes() -> bool {
    true
}

fn middling() -> f64 {
    0.4
}

fn anywhere() -> [f64; 2] {
    [f64::NEG_INFINITY, f64::INFINITY]
}

impl Material {
    /// The picture on its blocks: the one that the world file names, or one made from its colour.
    pub fn block_texture(&self) -> Cow<'_, Texture> {
        self.pixels.as_ref().map_or_else(|| Cow::Owned(Texture::generate(self)), Cow::Borrowed)
    }
    /// Whether it lies on untouched ground, where a colour map takes its place.
    pub(crate) fn covers_the_surface(&self) -> bool {
        self.natural && self.depth[0] <= 0.0
    }

    fn is_plain(&self) -> bool {
        !self.transparent && self.light == [0; 3]
    }

    fn ranges(&self) -> [(&'static str, [f64; 2]); 4] {
        [
            ("height", self.height),
            ("slope", self.slope),
            ("depth", self.depth),
            ("latitude", self.latitude),
        ]
    }
}

/// A world's materials: at least one, each with a name of its own.
#[derive(Clone, Debug)]
pub(crate) struct Materials(Arc<[Material]>);

impl Materials {
    /// The rest of what a list can hold is left for the colours of stamps.
    pub(crate) const MOST_LISTED: usize = 64;

    /// `find` says where a texture's file is.
    pub(super) fn new(
        mut materials: Vec<Material>,
        find: impl Fn(&Path) -> PathBuf,
    ) -> Result<Self, WorldError> {
        let (count, limit) = (materials.len(), Self::MOST_LISTED);
        require!(
            (1..=limit).contains(&count),
            "a world has from 1 to {limit} materials, not {count}"
        );
        for (index, material @ Material { name, .. }) in materials.iter().enumerate() {
            require!(
                !same_name(name, "air"),
                "a material cannot be called \"air\", which is what probes call no material"
            );
            require!(
                materials[..index].iter().all(|other| !same_name(&other.name, name)),
                "two materials are called {name:?}"
            );
            require!(
                material.light.iter().all(|&channel| channel <= 15),
                "material {name:?}: light goes from 0 to 15"
            );
            check(&format!("material {name:?}: roughness"), material.roughness, 0.0..=1.0)?;
            check(&format!("material {name:?}: polar_drop"), material.polar_drop, -1e9..=1e9)?;

            require!(
                material.is_plain() || (!material.natural && index > 0),
                "material {name:?}: glass and lamps need `natural = false`, and cannot come first"
            );
            for (setting, [low, high]) in material.ranges() {
                require!(
                    low <= high,
                    "material {name:?}: {setting} must go from low to high, not [{low:?}, {high:?}]"
                );
            }
        }
        for material in &mut materials {
            if let Some(path) = material.texture.take().map(|file| find(&file)) {
                let unreadable = |error| {
                    WorldError::Setting(format!(
                        "material {:?}: texture {}: {error}",
                        material.name,
                        path.display()
                    ))
                };
                material.pixels = Some(Texture::read(&path).map_err(unreadable)?);
            }
        }
        Ok(Self(materials.into()))
    }

    pub(crate) fn all(&self) -> &[Material] {
        &self.0
    }

    pub(crate) fn find(&self, name: &str) -> Option<MaterialId> {
        MaterialId::new(self.0.iter().position(|material| same_name(&material.name, name))?)
    }

    /// The material of a stamp's colour, which is added if it is new. Once the list is full, it is
    /// the plain material that is nearest in colour.
    pub(crate) fn of_color(&mut self, color @ [red, green, blue]: [u8; 3]) -> MaterialId {
        let name = format!("#{red:02x}{green:02x}{blue:02x}");

        if self.find(&name).is_none() && self.0.len() < MaterialId::COUNT {
            let [height, slope, depth, latitude] = [anywhere(); 4];
            let (texture, pixels, light) = Default::default();
            let material = Material {
                name: name.clone(),
                color,
                natural: false,
                height,
                slope,
                depth,
                latitude,
                polar_drop: 0.0,
                roughness: 0.1,
                transparent: false,
                light,
                texture,
                pixels,
            };
            self.0 = self.0.iter().cloned().chain([material]).collect();
        }
        let remoteness = |material: &Material| {
            let apart: u32 = material
                .color
                .iter()
                .zip(color)
                .map(|(a, b)| u32::from(a.abs_diff(b)).pow(2))
                .sum();
            (!material.is_plain(), apart, material.name != name)
        };
        (0..self.0.len())
            .min_by_key(|&index| remoteness(&self.0[index]))
            .and_then(MaterialId::new)
            .unwrap_or_default()
    }

    /// What lies at each of `points` by nature, if the top `thickness` metres all count as the surface.
    pub(crate) fn natural_at(
        &self,
        volume: &Volume,
        datum: Datum,
        points: &[DVec3],
        thickness: f64,
    ) -> Vec<MaterialId> {
        let step = volume.lattice().voxel_size() / 2.0;
        let probes: Vec<_> = points
            .iter()
            .flat_map(|&point| {
                [DVec3::ZERO, DVec3::X, DVec3::Y, DVec3::Z].map(|axis| point + axis * step)
            })
            .collect();
        let depths: Vec<_> = volume.depths(&probes).collect();
        let material = |(&point, &[depth, x, y, z]): (&DVec3, &[f64; 4])| {
            self.natural(
                datum,
                point,
                datum.height(point),
                depth - DVec3::new(x, y, z),
                (depth - thickness).max(0.0),
            )
        };
        points.iter().zip(depths.as_chunks().0).map(material).collect()
    }

    /// The last material that fits ground that faces along `normal`, or else the first.
    pub(crate) fn natural(
        &self,
        datum: Datum,
        point: DVec3,
        height: f64,
        normal: DVec3,
        depth: f64,
    ) -> MaterialId {
        let up = datum.up(point);
        let polar = datum.radius().map_or(0.0, |_| up.y.abs().min(1.0));
        let latitude = libm::asin(polar).to_degrees();
        let slope = libm::acos(normal.normalize_or(up).dot(up).clamp(-1.0, 1.0)).to_degrees();
        let within = |[low, high]: [f64; 2], value| (low..=high).contains(&value);
        let fits = |material: &Material| {
            material.natural
                && within(material.depth, depth)
                && within(material.latitude, latitude)
                && within(material.height, height + material.polar_drop * polar * polar)
                && within(material.slope, slope)
        };
        self.0.iter().rposition(fits).and_then(MaterialId::new).unwrap_or_default()
    }
}

impl std::ops::Index<MaterialId> for Materials {
    type Output = Material;

    fn index(&self, id: MaterialId) -> &Material {
        &self.0[id.index()]
    }
}

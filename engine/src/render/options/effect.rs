//! The effects as a list, for a panel of switches.

use super::quality::Quality;

/// One thing that a [`Quality`] can have on or off.
///
/// ```
/// use terrella::render::{Effect, Quality};
///
/// let clouds = Effect::ALL.iter().find(|effect| effect.name() == "clouds").unwrap();
/// let mut quality = Quality::HIGH;
/// clouds.set(&mut quality, false);
/// assert_eq!(quality.cloud_steps, 0);
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Effect {
    name: &'static str,
    /// Copies its setting from the second to the first.
    copy: fn(&mut Quality, &Quality),
}

macro_rules! effects {
    ($($name:literal => $field:ident,)*) => {
        &[$(Effect { name: $name, copy: |to, from| to.$field = from.$field }),*]
    };
}

impl Effect {
    /// Every effect.
    pub const ALL: &[Self] = effects! {
        "air" => air_steps,
        "clouds" => cloud_steps,
        "stars" => stars,
        "sea" => sea,
        "waves" => waves,
        "mirror" => mirror,
        "tiles" => detail_tiles,
        "relief" => texture_scales,
        "maps" => surface_maps,
        "props" => props,
        "canopy" => canopy,
        "wind" => wind,
        "occlusion" => occlusion,
        "shadows" => shadow_size,
        "tone-mapping" => tone_mapping,
        "adaptation" => adaptation,
        "bloom" => bloom,
        "multisampling" => multisampling,
    };

    /// Its name in the panel and on the command line.
    pub fn name(self) -> &'static str {
        self.name
    }

    /// Whether `quality` has it on.
    pub fn is_on(self, quality: Quality) -> bool {
        let mut alone = Quality::PLAIN;
        (self.copy)(&mut alone, &quality);
        alone != Quality::PLAIN
    }

    /// Switches it off, or on as [`Quality::MEDIUM`] has it. One that is on already is left as it is.
    pub fn set(self, quality: &mut Quality, on: bool) {
        if on != self.is_on(*quality) {
            (self.copy)(quality, if on { &Quality::MEDIUM } else { &Quality::PLAIN });
        }
    }
}

use glam::Vec3;
use serde::de::value::SeqAccessDeserializer;
use serde::de::{Deserialize, Deserializer, Error, SeqAccess, Visitor};

/// Reads an sRGB colour that is written `[255, 136, 0]`, `"#ff8800"` or `"#f80"`.
pub(crate) fn read_color<'de, D, T>(deserializer: D) -> Result<T, D::Error>
where
    D: Deserializer<'de>,
    T: From<[u8; 3]>,
{
    deserializer.deserialize_any(WrittenColor).map(T::from)
}

struct WrittenColor;

impl<'de> Visitor<'de> for WrittenColor {
    type Value = [u8; 3];

    fn expecting(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("a colour such as \"#ff8800\" or [255, 136, 0]")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, channels: A) -> Result<[u8; 3], A::Error> {
        let channels = Vec::<u8>::deserialize(SeqAccessDeserializer::new(channels))?;
        channels.try_into().map_err(|all: Vec<u8>| Error::invalid_length(all.len(), &self))
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<[u8; 3], E> {
        let digits = text.trim().strip_prefix('#').unwrap_or(text.trim()).chars();
        let digits: Option<Vec<_>> = digits.map(|it| Some(it.to_digit(16)? as u8)).collect();
        match digits.as_deref() {
            Some(&[red, green, blue]) => Ok([red, green, blue].map(|digit| 17 * digit)),
            Some(digits @ [_, _, _, _, _, _]) => {
                Ok([0, 2, 4].map(|at| 16 * digits[at] + digits[at + 1]))
            }
            _ => Err(E::invalid_value(serde::de::Unexpected::Str(text), &self)),
        }
    }
}

/// Converts an sRGB colour to linear light.
pub(crate) fn linear(color: [u8; 3]) -> Vec3 {
    let channel = |channel: u8| match f32::from(channel) / 255.0 {
        dark @ ..0.04045 => dark / 12.92,
        bright => ((bright + 0.055) / 1.055).powf(2.4),
    };
    color.map(channel).into()
}

/// The reverse of [`linear`].
pub(crate) fn srgb(light: Vec3) -> [u8; 3] {
    let channel = |light: f32| {
        if light < 0.003_130_8 { 12.92 * light } else { 1.055 * light.powf(1.0 / 2.4) - 0.055 }
    };
    light.to_array().map(|light| (255.0 * channel(light)).round() as u8)
}

/// How a colour of a model looks. Saves hold these numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Finish {
    #[default]
    Plain = 0,
    Glass = 1,
    Glow = 2,
}

impl Finish {
    pub(crate) fn from_number(number: u8) -> Option<Self> {
        [Self::Plain, Self::Glass, Self::Glow].get(usize::from(number)).copied()
    }
}

/// One of a model's colours, in sRGB, with its finish.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Swatch {
    pub(crate) color: [u8; 3],
    pub(crate) finish: Finish,
}

impl Swatch {
    pub(crate) fn plain(color: [u8; 3]) -> Self {
        Self { color, finish: Finish::Plain }
    }

    /// Black cannot glow, so it is then plain.
    pub(crate) fn new(color: [u8; 3], finish: Finish) -> Self {
        if (color, finish) == ([0; 3], Finish::Glow) {
            Self::plain(color)
        } else {
            Self { color, finish }
        }
    }
}

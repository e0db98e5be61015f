use glam::Vec3;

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

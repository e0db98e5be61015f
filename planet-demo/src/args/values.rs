//! Parsers for the values of flags.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use glam::DVec3;
use terrella::export::Method;
use terrella::render::{Effect, Quality, View};
use terrella::{Edges, LatLon, Style};

/// The limit on numbers: larger than any world, yet small enough that its square fits an `f32`.
const MAX_MAGNITUDE: f64 = 1e12;

pub(crate) fn number(text: &str) -> Result<f64, String> {
    match text.trim().parse::<f64>() {
        Ok(value) if value.abs() <= MAX_MAGNITUDE => Ok(value),
        _ => Err(format!("{text:?} is not a number within ±1e12")),
    }
}

/// Parses `N` numbers with commas between them.
pub(crate) fn numbers<const N: usize>(text: &str) -> Result<[f64; N], String> {
    let values = text.split(',').map(number).collect::<Result<Vec<_>, _>>()?;
    values.try_into().map_err(|found: Vec<_>| {
        format!("expected {N} numbers with commas between, found {}", found.len())
    })
}

pub(crate) fn point(text: &str) -> Result<DVec3, String> {
    numbers(text).map(DVec3::from)
}

pub(crate) fn place(text: &str) -> Result<LatLon, String> {
    let [latitude, longitude] = numbers(text)?;
    LatLon::new(latitude, longitude).map_err(|error| error.to_string())
}

pub(crate) fn place_and_height(text: &str) -> Result<(LatLon, f64), String> {
    let [latitude, longitude, height] = numbers(text)?;
    Ok((LatLon::new(latitude, longitude).map_err(|error| error.to_string())?, height))
}

pub(crate) fn size(text: &str) -> Result<[u32; 2], String> {
    let sides = text
        .split_once(['x', 'X'])
        .and_then(|(width, height)| Some([width.parse().ok()?, height.parse().ok()?]));
    sides.ok_or_else(|| "expected a width and a height in pixels, such as 1280x720".into())
}

pub(crate) fn view() -> impl TypedValueParser<Value = View> {
    PossibleValuesParser::new(View::ALL.iter().map(|view| view.name()))
        .map(|name| View::ALL.iter().copied().find(|view| view.name() == name).unwrap_or_default())
}

pub(crate) fn quality() -> impl TypedValueParser<Value = Quality> {
    let preset = |chosen: String| {
        Quality::PRESETS
            .iter()
            .find(|(name, _)| *name == chosen)
            .map_or(Quality::LOW, |&(_, quality)| quality)
    };
    PossibleValuesParser::new(Quality::PRESETS.iter().map(|&(name, _)| name)).map(preset)
}

pub(crate) fn effect() -> impl TypedValueParser<Value = Effect> {
    let named = |name: String| Effect::ALL.iter().copied().find(|effect| effect.name() == name);
    PossibleValuesParser::new(Effect::ALL.iter().map(|effect| effect.name()))
        .map(move |name| named(name).unwrap_or(Effect::ALL[0]))
}

pub(crate) fn seconds(text: &str) -> Result<std::time::Duration, String> {
    let duration = std::time::Duration::try_from_secs_f64(number(text)?);
    duration.map_err(|_| format!("{text:?} is not a number of seconds from 0 up"))
}

pub(crate) fn hour(text: &str) -> Result<f64, String> {
    number(text)
        .ok()
        .filter(|hour| (0.0..=24.0).contains(hour))
        .ok_or_else(|| format!("{text:?} is not an hour from 0 to 24"))
}

pub(crate) fn style() -> impl TypedValueParser<Value = Style> {
    PossibleValuesParser::new(["smooth", "blocky"])
        .map(|name| if name == "blocky" { Style::Blocky } else { Style::Smooth })
}

pub(crate) fn edges() -> impl TypedValueParser<Value = Edges> {
    PossibleValuesParser::new(["smooth", "sharp"])
        .map(|name| if name == "sharp" { Edges::Sharp } else { Edges::Smooth })
}

pub(crate) fn mesher() -> impl TypedValueParser<Value = Method> {
    PossibleValuesParser::new(Method::ALL.iter().map(|method| method.name())).map(|name| {
        Method::ALL.iter().copied().find(|method| method.name() == name).unwrap_or(Method::Nets)
    })
}

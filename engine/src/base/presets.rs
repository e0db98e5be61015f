//! The built-in worlds. Each is an ordinary world file.

const PRESETS: [(&str, &str); 7] = [
    ("terra", include_str!("../../presets/terra.toml")),
    ("giant", include_str!("../../presets/giant.toml")),
    ("asteroid", include_str!("../../presets/asteroid.toml")),
    ("flat", include_str!("../../presets/flat.toml")),
    ("blocks", include_str!("../../presets/blocks.toml")),
    ("gaia", include_str!("../../presets/gaia.toml")),
    ("luna", include_str!("../../presets/luna.toml")),
];

pub(crate) fn names() -> impl Iterator<Item = &'static str> {
    PRESETS.into_iter().map(|(name, _)| name)
}

pub(crate) fn text(name: &str) -> Option<&'static str> {
    PRESETS.into_iter().find(|&(known, _)| known.eq_ignore_ascii_case(name)).map(|(_, text)| text)
}

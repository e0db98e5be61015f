//! Every key of a world file: its form, its default and what it means. The World page is made from this list.

/// What a key holds. A text in it is TOML: the default, or else a value to start from.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Form {
    /// A number, a switch, a text, or a list of numbers.
    Plain(&'static str),
    /// The same, whose numbers are whole.
    Whole(&'static str),
    Color(&'static str),
    /// One of these words. The first is the one to start from.
    Choice(&'static [&'static str]),
    /// Any of the biomes, or of the world's materials.
    Biomes,
    Materials,
    Table(&'static [Key]),
    Tables(&'static [Key]),
}

/// What it means when a key is left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Absence {
    /// It has the value in its [`Form`].
    Default,
    /// It has no one value, and is described by this word.
    Means(&'static str),
    /// That is an error.
    Needed,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Key {
    pub(crate) name: &'static str,
    pub(crate) form: Form,
    pub(crate) absence: Absence,
    pub(crate) tip: &'static str,
}

use Form::{Biomes, Choice, Color, Materials, Plain, Table, Tables, Whole};

const fn key(name: &'static str, form: Form, tip: &'static str) -> Key {
    Key { name, form, absence: Absence::Default, tip }
}

impl Key {
    const fn or(self, word: &'static str) -> Self {
        Self { absence: Absence::Means(word), ..self }
    }

    const fn needed(self) -> Self {
        Self { absence: Absence::Needed, ..self }
    }
}

pub(crate) const BIOMES: [&str; 5] = ["desert", "steppe", "forest", "tundra", "ice"];
const DOWNSAMPLINGS: &[&str] = &["nearest", "most_visible", "most_common", "closing", "opening"];
const ENCODINGS: &[&str] =
    &["i16le", "i16be", "u16le", "u16be", "f32le", "f32be", "u8", "terrain_rgb", "terrarium"];

#[rustfmt::skip]
pub(crate) const WORLD: &[Key] = &[
    key("shape", Choice(&["sphere", "flat"]), "A round planet, or ground everywhere below Y = 0"),
    key("radius", Plain("2000.0"), "A planet's radius, in metres").or("none"),
    key("seed", Whole("0"), "Each number gives other hills, caves, woods and veins"),
    key("sea", Table(SEA), "Water that fills the hollows below one level").or("none"),
    key("noise", Tables(NOISE), "Layers of hills, ridges or craters, which are added together"),
    key("material", Tables(MATERIAL), "What the ground is made of. Later ones cover earlier ones"),
    key("scatter", Tables(SCATTER), "Layers of rocks, grass and trees"),
    key("air", Table(AIR), "The sky, the haze and the wind").or("by climate"),
    key("clouds", Table(CLOUDS), "A layer of clouds. A planet with air and a sea has one anyway").or("automatic"),
    key("light", Table(LIGHT), "The time of day, and how bright things are").or("default"),
    key("erosion", Table(EROSION), "Drains the land: valleys, rivers, lakes and biomes").or("none"),
    key("temperature", Table(TEMPERATURE), "Yearly means, which decide the biomes").or("default"),
    key("caves", Table(CAVES), "Winding tunnels under the surface").or("none"),
    key("arches", Table(ARCHES), "Rings of rock that stand on the ground").or("none"),
    key("regolith", Table(REGOLITH), "Small craters and boulders, for airless ground").or("none"),
    key("elevation", Table(ELEVATION), "A map of heights").or("none"),
    key("color_map", Table(COLOR_MAP), "A picture that colours the untouched ground").or("none"),
    key("voxel_size", Plain("1.0"), "The finest detail, in metres"),
    key("style", Choice(&["smooth", "blocky"]), "A smooth surface, or a cube for each voxel"),
    key("edges", Choice(&["smooth", "sharp"]), "Whether what is built keeps its corners"),
    key("downsampling", Choice(DOWNSAMPLINGS), "How thin things that were built look from afar"),
    key("climate", Choice(&["temperate", "barren"]), "Chooses the default materials, and whether there is air").or("automatic"),
    key("default_materials", Plain("false"), "Whether the climate's materials come before those that are listed"),
    key("generator", Whole("1"), "Reads maps as this version of the generator did").or("latest"),
];

#[rustfmt::skip]
const SEA: &[Key] = &[
    key("level", Plain("0.0"), "The height of the sea, in metres"),
    key("color", Color("'#0a2c4c'"), "The colour of deep water"),
    key("clarity", Plain("30.0"), "How many metres one can see through it"),
];

#[rustfmt::skip]
const NOISE: &[Key] = &[
    key("kind", Choice(&["fbm", "ridged", "craters"]), "Rolling hills, sharp crests, or craters"),
    key("wavelength", Plain("400.0"), "How far apart its largest features are, in metres").needed(),
    key("amplitude", Plain("40.0"), "About its peak, in metres").needed(),
    key("octaves", Whole("1"), "How many sizes of feature it has, each half as wide as the last"),
    key("gain", Plain("0.5"), "Each octave's amplitude, as a share of the last's"),
    key("offset", Plain("0.0"), "Metres that are added to it"),
    key("clamp", Plain("[0.0, 100.0]"), "The least and the greatest that it may be").or("none"),
    key("heights", Plain("[0.0, 100.0]"), "It is absent where earlier layers have the first height, and whole at the second").or("any"),
    key("warp", Table(WARP), "Bends the pattern").or("none"),
    key("mask", Table(PATCHES), "Keeps it to patches").or("none"),
];

#[rustfmt::skip]
const WARP: &[Key] = &[
    key("wavelength", Plain("900.0"), "How far apart the bends are, in metres").needed(),
    key("amplitude", Plain("200.0"), "How far they move the pattern, in metres").needed(),
];

#[rustfmt::skip]
const PATCHES: &[Key] = &[
    key("wavelength", Plain("4000.0"), "How far apart the patches are, in metres").needed(),
    key("coverage", Plain("0.4"), "The share of the world that they cover, from 0 to 1").needed(),
];

#[rustfmt::skip]
const VEINS: &[Key] = &[
    key("wavelength", Plain("30.0"), "About how far apart the veins are, in metres").needed(),
    key("coverage", Plain("0.2"), "The share of the rock that they fill, from 0 to 1").needed(),
];

#[rustfmt::skip]
const HABITAT: [Key; 9] = [
    key("height", Plain("[0.0, 100.0]"), "The lowest and highest metres at which it is found").or("any"),
    key("slope", Plain("[0.0, 30.0]"), "The least and greatest degrees from level").or("any"),
    key("depth", Plain("[0.0, 20.0]"), "The least and greatest metres below the original ground").or("any"),
    key("latitude", Plain("[0.0, 60.0]"), "The least and greatest degrees from the equator").or("any"),
    key("temperature", Plain("[0.0, 30.0]"), "The lowest and highest yearly mean, in °C").or("any"),
    key("moisture", Plain("[0.2, 1.0]"), "The least and greatest moisture, from 0, a desert, to 1").or("any"),
    key("water", Plain("[-1.0, 0.0]"), "The least and greatest metres of water over it, on eroded land").or("any"),
    key("polar_drop", Plain("0.0"), "How many metres lower its heights are at the poles, as a snow line is"),
    key("biomes", Biomes, "The biomes in which it is found").or("any"),
];

#[rustfmt::skip]
const MATERIAL: &[Key] = &[
    key("name", Plain("'new'"), "What edits and scatter layers call it").needed(),
    key("color", Color("'#ff8800'"), "Its colour").needed(),
    key("natural", Plain("true"), "Whether it lies in the ground, or only where an edit puts it"),
    HABITAT[0], HABITAT[1], HABITAT[2], HABITAT[3], HABITAT[4], HABITAT[5], HABITAT[6], HABITAT[7], HABITAT[8],
    key("mask", Table(VEINS), "Keeps it to veins, as an ore").or("none"),
    key("roughness", Plain("0.4"), "From 0, soft and fine, to 1, broken stone"),
    key("hardness", Plain("0.0"), "A dig must have more power than this. The tools have 1"),
    key("density", Plain("2000.0"), "Its kilograms in a cubic metre, for pieces that fall"),
    key("transparent", Plain("false"), "Whether it is glass, which cannot be natural"),
    key("light", Whole("[0, 0, 0]"), "The red, green and blue that it gives as a lamp, each from 0 to 15"),
    key("texture", Plain("'blocks.png'"), "A picture for its blocks").or("automatic"),
    key("maps", Table(MAPS), "Pictures for its smooth surface").or("none"),
];

#[rustfmt::skip]
const MAPS: &[Key] = &[
    key("color_file", Plain("'color.png'"), "A picture of its colour").or("none"),
    key("normal_file", Plain("'normal.png'"), "A picture of its normals, as in glTF").or("none"),
    key("roughness_file", Plain("'roughness.png'"), "A picture that is black where it is glossy").or("none"),
    key("size", Plain("2.0"), "The metres along a side of the pictures"),
    key("regular", Plain("false"), "Whether they are laid row on row, as bricks need"),
];

#[rustfmt::skip]
const SCATTER: &[Key] = &[
    key("kind", Choice(&["tree", "pine", "rock", "grass"]), "What stands there").needed(),
    key("spacing", Plain("12.0"), "The mean metres between two").needed(),
    key("size", Plain("[6.0, 12.0]"), "The least and greatest height, in metres").needed(),
    key("color", Color("'#3a5e28'"), "Its colour. With a model, it tints that").needed(),
    key("model", Plain("'tree.glb'"), "A glTF model to use").or("built in"),
    key("patches", Plain("300.0"), "The width of woods and clearings, in metres").or("none"),
    key("on", Materials, "The materials that it stands on").or("any"),
    HABITAT[0], HABITAT[1], HABITAT[2], HABITAT[3], HABITAT[4], HABITAT[5], HABITAT[6], HABITAT[7], HABITAT[8],
];

#[rustfmt::skip]
const AIR: &[Key] = &[
    key("density", Plain("1.0"), "The air overhead, as a share of Earth's. With 0 there is none"),
    key("height", Plain("8000.0"), "The metres over which it thins by a factor of e").or("automatic"),
    key("dust", Plain("1.0"), "Whitens the horizon, and gives the sun its halo"),
    key("haze", Plain("0.55"), "How strongly it veils the ground").or("automatic"),
    key("color", Color("'#74abff'"), "The colour of the sky"),
    key("wind", Plain("5.0"), "Metres a second, up to 50"),
];

#[rustfmt::skip]
const CLOUDS: &[Key] = &[
    key("cover", Plain("0.35"), "The share of the world that they hide, from 0 to 1"),
    key("height", Plain("[3600.0, 5760.0]"), "The heights of their base and their tops, in metres").or("automatic"),
];

#[rustfmt::skip]
const LIGHT: &[Key] = &[
    key("hour", Plain("9.0"), "The time of day at which the world opens"),
    key("exposure", Plain("1.0"), "How bright the picture is"),
    key("adaptation", Plain("12.0"), "How many times the exposure may rise in the dark"),
    key("stars", Plain("1.0"), "How bright the stars are"),
    key("shadows", Plain("1.0"), "How dark shadows are, from 0 to 1"),
    key("occlusion", Plain("1.0"), "How dark creases and caves are, from 0 to 1"),
];

#[rustfmt::skip]
const EROSION: &[Key] = &[
    key("strength", Plain("1.0"), "How deep valleys are cut, from 0 to 10"),
    key("rain", Plain("1.0"), "How wet the land is, from 0 to 10"),
    key("rivers", Plain("1.0"), "How wide rivers are, from 0 to 4").or("by climate"),
    key("lakes", Plain("1.0"), "How many lakes there are, from 0 to 10").or("by climate"),
    key("cache", Plain("256.0"), "The megabytes of eroded land to keep"),
];

#[rustfmt::skip]
const TEMPERATURE: &[Key] = &[
    key("equator", Plain("27.0"), "°C at the equator, at height 0"),
    key("poles", Plain("-18.0"), "°C at the poles, at height 0"),
    key("lapse", Plain("6.0"), "How many °C colder it is for each kilometre of height"),
];

#[rustfmt::skip]
const CAVES: &[Key] = &[
    key("wavelength", Plain("110.0"), "How often tunnels bend and how far apart they are, in metres").needed(),
    key("radius", Plain("4.5"), "Half their width, in metres").needed(),
    key("depth", Plain("40.0"), "The metres below which they close").needed(),
];

#[rustfmt::skip]
const ARCHES: &[Key] = &[
    key("spacing", Plain("700.0"), "The metres between them: at least 8 radii").needed(),
    key("radius", Plain("22.0"), "Half their span, in metres").needed(),
];

#[rustfmt::skip]
const REGOLITH: &[Key] = &[
    key("widest", Plain("4000.0"), "The width of the widest crater, in metres"),
    key("craters", Plain("1.0"), "How deep they are, from 0 to 3"),
    key("boulders", Plain("1.0"), "How common boulders are, from 0 to 10"),
    key("color", Color("'#84807c'"), "The colour of the boulders"),
];

#[rustfmt::skip]
const ELEVATION: &[Key] = &[
    key("file", Plain("'heights.png'"), "The map, from the world file's folder").needed(),
    key("scale", Plain("1.0"), "The metres for each step of the stored value").or("the map's"),
    key("offset", Plain("0.0"), "Metres that are added after that").or("the map's"),
    key("spacing", Plain("[30.0, 30.0]"), "On a flat world, the metres between columns and between rows").or("the map's"),
    key("west", Plain("-180.0"), "On a globe, the longitude of the left edge").or("the map's"),
    key("void", Plain("-9999.0"), "The stored value that means no height").or("the map's"),
    key("encoding", Choice(ENCODINGS), "How a raw file stores heights, or a picture packs them").or("the map's"),
    key("size", Whole("[1440, 720]"), "The columns and rows of a raw file").or("the map's"),
];

#[rustfmt::skip]
const COLOR_MAP: &[Key] = &[
    key("file", Plain("'colors.jpg'"), "The picture, from the world file's folder").needed(),
    key("west", Plain("-180.0"), "The longitude of its left edge").or("the map's"),
];

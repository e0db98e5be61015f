//! Measures Terrella against other crates (its peers) and against its targets. It prints a table,
//! or with `--json` one object. With `--chart` it also draws the performance page's chart again.
//!
//! Any other argument is a filter: only the parts whose names contain it are run.

mod blocks;
mod chart;
mod cold_view;
mod fastnoise2;
mod flight;
mod meshing;
mod noise;
mod recording;

use std::ops::RangeInclusive;

use terrella_benches::geometric_mean;
use terrella_sdf::InstructionSet;

struct Row {
    key: &'static str,
    value: f64,
    target: RangeInclusive<f64>,
    /// The ratio of each scene, where `value` is their mean.
    scenes: Vec<(&'static str, f64)>,
    /// The raw measurements from which `value` was worked out.
    note: String,
}

impl Row {
    fn at_least(key: &'static str, target: f64, value: f64, note: String) -> Self {
        Self { key, value, target: target..=f64::INFINITY, scenes: Vec::new(), note }
    }

    fn at_most(key: &'static str, target: f64, value: f64, note: String) -> Self {
        Self { target: 0.0..=target, ..Self::at_least(key, 0.0, value, note) }
    }

    /// The mean over scenes, each of which has its name, the peer's microseconds and ours.
    fn of_scenes(key: &'static str, target: f64, times: [(&'static str, f64, f64); 3]) -> Self {
        let scenes = times.map(|(name, peer, ours)| (name, peer / ours));
        let notes = times.map(|(name, peer, ours)| {
            format!("{name} {:.1} ({peer:.0}/{ours:.0} µs)", peer / ours)
        });
        let mean = geometric_mean(&scenes.map(|(_, ratio)| ratio));
        Self { scenes: scenes.into(), ..Self::at_least(key, target, mean, notes.join(", ")) }
    }

    fn is_met(&self) -> bool {
        self.target.contains(&self.value)
    }

    fn print(&self) {
        let (least, most) = self.target.clone().into_inner();
        let target = if most.is_finite() { format!("≤ {most}") } else { format!("≥ {least}") };
        let verdict = if self.is_met() { "met" } else { "MISSED" };
        println!("{:<22} {:>7.2}  {target:<6} {verdict:<6} {}", self.key, self.value, self.note);
    }
}

fn refuse(why: &str) -> ! {
    eprintln!("error: {why}");
    std::process::exit(2)
}

fn main() {
    if flight::fly_if_child() {
        return;
    }
    let (flags, words): (Vec<_>, Vec<_>) =
        std::env::args().skip(1).partition(|argument| argument.starts_with("--"));
    // Cargo adds `--bench`.
    if let Some(flag) =
        flags.iter().find(|flag| !["--bench", "--chart", "--json"].contains(&flag.as_str()))
    {
        refuse(&format!("there is no flag {flag}; there are --chart and --json"));
    }
    let [as_json, draws_chart] =
        ["--json", "--chart"].map(|name| flags.iter().any(|flag| flag == name));
    if draws_chart && !words.is_empty() {
        refuse("--chart needs every part, so name none");
    }
    let parts = [
        ("meshing", meshing::rows as fn() -> Vec<Row>),
        ("blocks", blocks::rows),
        ("noise", noise::rows),
        ("cold_view", cold_view::rows),
        ("gaia_view", cold_view::gaia_rows),
        ("update", flight::update_time),
        ("memory", flight::peak_memory),
    ];
    let names = parts.map(|(name, _)| name);
    if let Some(word) = words.iter().find(|&word| names.iter().all(|name| !name.contains(word))) {
        refuse(&format!("no part is called {word}; there are {}", names.join(", ")));
    }
    let chosen = parts
        .into_iter()
        .filter(|(name, _)| words.is_empty() || words.iter().any(|word| name.contains(word)));
    let instructions = InstructionSet::default().name();
    if let Ok(asked) = std::env::var("TERRELLA_SIMD")
        && !asked.eq_ignore_ascii_case(&instructions)
    {
        let all: Vec<_> =
            InstructionSet::available().into_iter().map(InstructionSet::name).collect();
        refuse(&format!("TERRELLA_SIMD is {asked:?}, and this processor has {}", all.join(", ")));
    }
    if !as_json {
        println!("With {instructions}");
    }
    let mut object =
        serde_json::Map::from_iter([("instruction_set".into(), instructions.as_str().into())]);
    let mut rows = Vec::new();
    for row in chosen.flat_map(|(_, measure)| measure()) {
        object.insert(row.key.into(), row.value.into());
        object.extend(
            row.scenes
                .iter()
                .map(|(scene, ratio)| (format!("{}_{scene}", row.key), (*ratio).into())),
        );
        if !as_json {
            row.print();
        }
        rows.push(row);
    }
    if draws_chart {
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/pictures/speed.svg");
        std::fs::write(path, chart::svg(&rows, &instructions)).expect("the chart can be written");
    }
    if as_json {
        println!("{}", serde_json::Value::Object(object));
    }
}

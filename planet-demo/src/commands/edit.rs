//! `edit`: applies a list of edits to a save, and reports each batch once it is on disk.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::mpsc;
use std::time::{Duration, Instant};

use anyhow::Context;
use clap::Args;
use terrella::{EditLines, Save, World};

use crate::args::{Opened, ensure_whole, open_or_start};
use crate::output;

/// A batch is saved when the input pauses, after this much time, or after this many lines.
const BATCH_TIME: Duration = Duration::from_millis(200);
const BATCH_LINES: usize = 1000;

#[derive(Debug, Args)]
pub(crate) struct EditArgs {
    /// The save to change. It is made if it is new
    save: PathBuf,
    /// What a new save starts from: a preset, a world file or another save [default: terra]
    #[arg(long)]
    world: Option<PathBuf>,
    /// One edit on each line, as JSON; - reads standard input
    #[arg(long, value_name = "F.jsonl")]
    edits: PathBuf,
}

pub(crate) fn run(args: &EditArgs) -> anyhow::Result<()> {
    let (name, source): (String, Box<dyn Read + Send>) = if args.edits == Path::new("-") {
        ("standard input".into(), Box::new(std::io::stdin()))
    } else {
        let name = args.edits.display().to_string();
        let file = File::open(&args.edits).with_context(|| format!("cannot read {name}"))?;
        (name, Box::new(file))
    };
    let Opened { mut save, mut world, .. } = open_or_start(&args.save, args.world.as_deref())?;

    // Reading blocks, so a thread does it. An empty channel then means that the input has paused.
    let (sender, lines) = mpsc::sync_channel(BATCH_LINES);
    let mut edits = EditLines::new(source)
        .with_files_in(args.edits.parent().unwrap_or(Path::new("")))
        .with_voxel_size(world.lattice().voxel_size());
    std::thread::spawn(move || edits.try_for_each(|line| sender.send(line).ok()));

    let (mut saved, first_edit) = (0, world.next_edit_number());
    let mut applied = 0;
    while let Ok(first) = lines.recv() {
        let start = Instant::now();
        let more =
            std::iter::from_fn(|| (start.elapsed() < BATCH_TIME).then(|| lines.try_recv().ok())?);
        let result =
            std::iter::once(first).chain(more).take(BATCH_LINES).try_for_each(|(number, edit)| {
                let done = edit.and_then(|edit| edit.map(|edit| world.edit(&edit)).transpose());
                done.map(|_| applied = number).with_context(|| format!("{name}, line {number}"))
            });
        // A new save waits for its first edit, so that a list that fails before that leaves none.
        if applied > saved && (save.is_some() || world.next_edit_number() > first_edit) {
            write(&mut save, &args.save, &world)?;
            saved = applied;
            report(saved)?;
        }
        result?;
    }
    if save.is_none() {
        write(&mut save, &args.save, &world)?;
    }
    // Closing finishes baking, which may meet damage that the edits did not.
    drop(save);
    ensure_whole(&world)?;
    if saved == 0 { report(applied) } else { Ok(()) }
}

/// Puts the edits of `world` safely on disk, and makes the save at `path` if there is none yet.
fn write(save: &mut Option<Save>, path: &Path, world: &World) -> anyhow::Result<()> {
    let save = match save {
        Some(save) => save,
        None => save.insert(Save::create(path, world)?),
    };
    save.write(world)?;
    Ok(save.flush()?)
}

fn report(saved: usize) -> anyhow::Result<()> {
    output::print(format_args!("{{\"saved\": {saved}}}"))
}

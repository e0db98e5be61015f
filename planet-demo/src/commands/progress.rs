//! Progress bars for the slow steps of commands.

use glam::DVec3;
use indicatif::{ProgressBar, ProgressStyle};
use terrella::Terrain;

/// A bar on standard error, which shows only if that is a terminal.
fn bar(template: &str, message: String) -> ProgressBar {
    let style =
        ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::no_length().with_style(style).with_message(message)
}

/// A spinner that counts the bytes written so far.
pub(crate) fn bytes(message: String) -> ProgressBar {
    bar("{msg} {spinner} {bytes}", message)
}

/// Builds all the terrain round `viewer`, with a bar that counts the jobs.
pub(crate) fn settle(terrain: &mut Terrain, viewer: DVec3, message: impl Into<String>) {
    let (bar, before) =
        (bar("{msg} {wide_bar} {pos}/{len}", message.into()), terrain.progress().jobs_done);
    terrain.settle_with_progress(viewer, |progress| {
        bar.set_length(progress.jobs_done - before + progress.jobs_left as u64);
        bar.set_position(progress.jobs_done - before);
    });
    bar.finish_and_clear();
}

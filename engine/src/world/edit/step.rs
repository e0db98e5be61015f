//! Undo and redo as edits, so that they can be listed, saved and sent like any other.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "op", rename_all = "lowercase", deny_unknown_fields)]
pub(crate) enum Step {
    /// Takes back every edit from number `from` on, or else the last stroke.
    Undo {
        #[serde(default, skip_serializing_if = "Option::is_none")]
        from: Option<u64>,
    },
    /// The braces make serde refuse other keys.
    Redo {},
}

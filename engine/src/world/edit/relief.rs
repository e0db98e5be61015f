use std::sync::Arc;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde::{Deserialize, Serialize};

/// What a brush read from the terrain when it was first applied. An edit that carries it needs no
/// other terrain to be known. Its text is Base64 of its bytes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(super) struct Relief(pub(super) Arc<[u8]>);

impl From<Relief> for String {
    fn from(relief: Relief) -> Self {
        STANDARD.encode(relief.0)
    }
}

impl TryFrom<String> for Relief {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        Ok(Self(STANDARD.decode(text).or(Err("`relief` is not Base64"))?.into()))
    }
}

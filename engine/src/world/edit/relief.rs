use std::sync::Arc;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde::{Deserialize, Serialize};
use terrella_sdf::Sample;

/// The smoothed ground that a smooth captured when it was first made. An edit that carries it needs
/// no other terrain to be known. Its text is Base64 of its bytes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(super) struct Relief(pub(super) Arc<[Sample]>);

impl Relief {
    pub(super) fn from_bytes(bytes: &[u8]) -> Self {
        Self(bytes.as_chunks().0.iter().copied().map(Sample::from_le_bytes).collect())
    }

    pub(super) fn bytes_of(samples: &[Sample]) -> Vec<u8> {
        samples.iter().flat_map(|sample| sample.to_le_bytes()).collect()
    }
}

impl From<Relief> for String {
    fn from(relief: Relief) -> Self {
        STANDARD.encode(Relief::bytes_of(&relief.0))
    }
}

impl TryFrom<String> for Relief {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        Ok(Self::from_bytes(&STANDARD.decode(text).or(Err("`relief` is not Base64"))?))
    }
}

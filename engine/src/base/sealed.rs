//! Bytes that are compressed and carry a checksum, as saves and snapshots hold them.

use serde::Serialize;
use serde::de::DeserializeOwned;
use xxhash_rust::xxh3::xxh3_64_with_seed;

/// LZ4 cannot shrink anything by more than this, so a block that claims to is damaged.
const MAX_COMPRESSION: usize = 256;

/// A checksum of `bytes` and `seed`, their length, and the bytes as an LZ4 block.
pub(crate) fn seal(bytes: &[u8], seed: u64) -> Vec<u8> {
    let checksum = xxh3_64_with_seed(bytes, seed).to_le_bytes();
    [&checksum[..], &lz4_flex::compress_prepend_size(bytes)].concat()
}

/// The bytes that were sealed with `seed`, if they match their checksum.
pub(crate) fn unseal(sealed: &[u8], seed: u64) -> Option<Vec<u8>> {
    let (checksum, rest) = sealed.split_first_chunk()?;
    let (length, block) = lz4_flex::block::uncompressed_size(rest).ok()?;
    let bytes = (length / MAX_COMPRESSION <= block.len())
        .then(|| lz4_flex::decompress(block, length).ok())??;
    let matches = xxh3_64_with_seed(&bytes, seed) == u64::from_le_bytes(*checksum);
    (matches && bytes.len() == length).then_some(bytes)
}

/// `value` in the postcard format.
pub(crate) fn encode(value: &impl Serialize) -> Vec<u8> {
    // Only a sequence of unknown length can fail, and no stored type has one.
    postcard::to_allocvec(value).unwrap_or_default()
}

pub(crate) fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Option<T> {
    postcard::from_bytes(bytes).ok()
}

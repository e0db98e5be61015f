//! Numbers as files store them.

use half::f16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Unsigned,
    Signed,
    Float,
}

/// One type of stored number.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sample {
    pub(super) kind: Kind,
    pub(super) bits: usize,
    pub(super) is_big_endian: bool,
}

impl Sample {
    /// Whether [`Sample::decode`] can read it.
    pub(super) fn is_whole_bytes(self) -> bool {
        matches!(
            (self.kind, self.bits),
            (Kind::Unsigned | Kind::Signed, 8 | 24) | (_, 16 | 32 | 64)
        )
    }

    pub(super) fn bytes(self) -> usize {
        self.bits.div_ceil(8)
    }

    pub(super) fn is_short(self) -> bool {
        (self.kind, self.bits) == (Kind::Signed, 16)
    }

    /// The bits of each number in `bytes`.
    pub(super) fn words(self, bytes: &[u8]) -> impl Iterator<Item = u64> {
        let join = |word: u64, &byte: &u8| word << 8 | u64::from(byte);
        bytes.chunks_exact(self.bytes()).map(move |bytes| {
            if self.is_big_endian {
                bytes.iter().fold(0, join)
            } else {
                bytes.iter().rfold(0, join)
            }
        })
    }

    /// The number that the low bits of `word` stand for.
    pub(super) fn value(self, word: u64) -> f32 {
        let unused = 64 - self.bits;
        match (self.kind, self.bits) {
            (Kind::Unsigned, _) => (word << unused >> unused) as f32,
            (Kind::Signed, _) => ((word << unused).cast_signed() >> unused) as f32,
            (Kind::Float, 16) => f16::from_bits(word as u16).to_f32(),
            (Kind::Float, 32) => f32::from_bits(word as u32),
            (Kind::Float, _) => f64::from_bits(word) as f32,
        }
    }

    pub(super) fn decode(self, bytes: &[u8]) -> impl Iterator<Item = f32> {
        self.words(bytes).map(move |word| self.value(word))
    }
}

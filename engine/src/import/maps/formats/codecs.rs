//! Unpacks one strip or tile of a TIFF. Memory grows with what comes out, and not with what a
//! header claims.

use std::fmt::Display;
use std::io::{Cursor, Read};
use std::panic::{AssertUnwindSafe, catch_unwind};

use lerc::SampleData;

use super::sample::{Kind, Sample};
use crate::base::{MapError, picture, refuse};

const DAMAGED: &str = "a strip or tile of the TIFF image is damaged";

/// Runs another crate's decoder. If that fails or panics, the error starts with `fault`.
pub(super) fn guarded<T, E: Display>(
    fault: &str,
    decode: impl FnOnce() -> Result<T, E>,
) -> Result<T, MapError> {
    match catch_unwind(AssertUnwindSafe(decode)) {
        Ok(Ok(decoded)) => Ok(decoded),
        Ok(Err(cause)) => refuse!("{fault}: {cause}"),
        Err(_) => refuse!("{fault}"),
    }
}

#[derive(Debug, PartialEq)]
pub(super) enum Compression {
    None,
    Lzw,
    Deflate,
    PackBits,
    Zstandard,
    /// With the tables that all the strips share.
    Jpeg(Vec<u8>),
    /// With the compression that is put round it.
    Lerc(Box<Self>),
}

/// How the strips or tiles of an image are stored.
pub(super) struct Codec {
    pub(super) compression: Compression,
    /// 1 if values are stored as they are, 2 as differences, and 3 as differences of floats' bytes.
    pub(super) predictor: u16,
    pub(super) sample: Sample,
    pub(super) columns: usize,
    /// The values that a strip or tile has for each pixel.
    pub(super) channels: usize,
}

impl Compression {
    /// The first `most` bytes that `packed` unpacks to, or all if there are fewer.
    fn unpack(&self, packed: Vec<u8>, most: usize) -> Result<Vec<u8>, MapError> {
        let mut bytes = Vec::new();
        let mut read = |from: &mut dyn Read| {
            guarded(DAMAGED, || from.take(most as u64).read_to_end(&mut bytes))
        };
        match self {
            Self::None | Self::Jpeg(_) | Self::Lerc(_) => return Ok(packed),
            Self::Deflate => drop(read(&mut flate2::bufread::ZlibDecoder::new(&packed[..]))?),
            Self::Zstandard => {
                read(&mut guarded(DAMAGED, || {
                    ruzstd::decoding::StreamingDecoder::new(&packed[..])
                })?)?;
            }
            Self::Lzw => {
                let mut decoder =
                    weezl::decode::Configuration::with_tiff_size_switch(weezl::BitOrder::Msb, 8)
                        .with_yield_on_full_buffer(true)
                        .build();
                let (mut rest, mut piece) = (&packed[..], vec![0; most.min(1 << 16)]);
                while bytes.len() < most {
                    let room = piece.len().min(most - bytes.len());
                    let done = decoder.decode_bytes(rest, &mut piece[..room]);
                    guarded(DAMAGED, || done.status)?;
                    rest = &rest[done.consumed_in..];
                    bytes.extend(&piece[..done.consumed_out]);
                    if done.consumed_in + done.consumed_out == 0 {
                        break;
                    }
                }
            }
            Self::PackBits => {
                let mut rest = packed.into_iter();
                while let Some(count) = rest.next().filter(|_| bytes.len() < most).map(usize::from)
                {
                    match count {
                        ..128 => bytes.extend(rest.by_ref().take(count + 1)),
                        128 => {}
                        _ => bytes.extend(rest.next().into_iter().cycle().take(257 - count)),
                    }
                }
            }
        }
        Ok(bytes)
    }
}

impl Codec {
    /// The values of at least the first `rows` rows, of the `most_rows` that it may have.
    pub(super) fn decode(
        &self,
        packed: Vec<u8>,
        rows: usize,
        most_rows: usize,
    ) -> Result<Vec<f32>, MapError> {
        let (per_row, most_pixels) = (self.columns * self.channels, self.columns * most_rows);
        let values = match &self.compression {
            Compression::Jpeg(tables) => self.jpeg(tables, &packed, most_pixels)?,
            Compression::Lerc(outer) => self
                .lerc(&outer.unpack(packed, 9 * most_pixels * self.channels + 4096)?, most_rows)?,
            compression => {
                let row_bytes = (per_row * self.sample.bits).div_ceil(8);
                let mut bytes = compression.unpack(packed, rows * row_bytes)?;
                let mut values = Vec::with_capacity(rows.min(bytes.len() / row_bytes) * per_row);
                bytes
                    .chunks_exact_mut(row_bytes)
                    .take(rows)
                    .for_each(|row| self.add_row(row, &mut values));
                values
            }
        };
        if values.len() < rows * per_row {
            refuse!(
                "it is cut short: a strip or tile has {} of its {} values",
                values.len(),
                rows * per_row
            );
        }
        Ok(values)
    }

    fn add_row(&self, row: &mut [u8], values: &mut Vec<f32>) {
        let (sample, count) = (self.sample, self.columns * self.channels);
        if !sample.is_whole_bytes() {
            let bit = |at: usize| u64::from(row[at / 8] >> (7 - at % 8) & 1);
            let word = |at: usize| {
                (at * sample.bits..(at + 1) * sample.bits).fold(0, |word, at| word << 1 | bit(at))
            };
            values.extend((0..count).map(|at| sample.value(word(at))));
        } else if self.predictor == 2 {
            let mut sums = vec![0_u64; self.channels];
            values.extend(sample.words(row).zip((0..self.channels).cycle()).map(
                |(word, channel)| {
                    sums[channel] = sums[channel].wrapping_add(word);
                    sample.value(sums[channel])
                },
            ));
        } else if self.predictor == 3 {
            for at in self.channels..row.len() {
                row[at] = row[at].wrapping_add(row[at - self.channels]);
            }
            // The highest bytes of all the values come first, then the next, and so on.
            let word = |at: usize| {
                row[at..].iter().step_by(count).fold(0, |word, &byte| word << 8 | u64::from(byte))
            };
            values.extend((0..count).map(|at| sample.value(word(at))));
        } else {
            values.extend(sample.decode(row));
        }
    }

    fn jpeg(&self, tables: &[u8], packed: &[u8], most_pixels: usize) -> Result<Vec<f32>, MapError> {
        // The tables end with a mark of two bytes and the strip starts with one, and both must go.
        let whole = match (tables.split_last_chunk::<2>(), packed.get(2..)) {
            (Some((tables, _)), Some(rest)) => [tables, rest].concat(),
            _ => packed.into(),
        };
        let length = whole.len() as u64;
        let picture = picture::decode(Cursor::new(whole), length, most_pixels as u64)?;
        let shape = (picture.width() as usize, usize::from(picture.color().bytes_per_pixel()));
        if shape != (self.columns, self.channels)
            || (self.sample.kind, self.sample.bits) != (Kind::Unsigned, 8)
        {
            refuse!(
                "its JPEG strips or tiles are not of the width, channels or bits that are read"
            );
        }
        Ok(picture.as_bytes().iter().map(|&byte| byte.into()).collect())
    }

    fn lerc(&self, packed: &[u8], most_rows: usize) -> Result<Vec<f32>, MapError> {
        const FAULT: &str = "a LERC strip or tile is damaged";
        let stated = guarded(FAULT, || lerc::decode_info(packed))?;
        let [columns, rows, depth] =
            [stated.width, stated.height, stated.depth].map(|it| it as usize);
        if (columns, depth, stated.bands) != (self.columns, self.channels, 1) || rows > most_rows {
            refuse!("{FAULT}: it is not of the image's size");
        }
        let image = guarded(FAULT, || lerc::decode(packed))?;
        // In a big-endian file, libtiff swaps each value's bytes before it packs them.
        macro_rules! floats {
            ($($kind:ident $number:ty),*) => {
                match image.data {
                    $(SampleData::$kind(all) => {
                        let stored = |it: $number| match self.sample.is_big_endian {
                            true => <$number>::from_be_bytes(it.to_le_bytes()),
                            false => it,
                        };
                        all.into_iter().map(|it| stored(it) as f32).collect()
                    })*
                }
            };
        }
        let mut values: Vec<f32> =
            floats!(I8 i8, U8 u8, I16 i16, U16 u16, I32 i32, U32 u32, F32 f32, F64 f64);
        if let Some(mask) = image.valid_masks.first() {
            let pixels = values.chunks_exact_mut(depth).take(mask.num_pixels()).enumerate();
            pixels
                .filter(|(at, _)| !mask.is_valid(*at))
                .for_each(|(_, pixel)| pixel.fill(f32::NAN));
        }
        Ok(values)
    }
}

//! The pixels of a TIFF or BigTIFF. The `tiff` crate reads its tags. Its strips and tiles are put
//! together here, because that crate reads no LERC, no palette, no mask and no sparse file, and
//! Zstandard only through C.

use std::io::{Read, Seek, SeekFrom};

use image::RgbaImage;
use terrella_sdf::HeightMap;
use tiff::TiffError;
use tiff::decoder::{Decoder, Limits};
use tiff::tags::{ByteOrder, Tag};

use super::codecs::{Codec, Compression};
use super::folder::{Bytes, Opened};
use super::raster::{About, Raster};
use super::sample::{Kind, Sample};
use super::{geotiff, grey};
use crate::base::{MapError, refuse};

// What an image's values mean.
const WHITE_IS_ZERO: u16 = 0;
const BLACK_IS_ZERO: u16 = 1;
const RGB: u16 = 2;
const PALETTE: u16 = 3;
const YCBCR: u16 = 6;
/// How many of a file's images are searched for a mask.
const MOST_IMAGES: usize = 64;
const MOST_CHANNELS: usize = 64;

pub(super) fn is_tiff(start: &[u8]) -> bool {
    [b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"].iter().any(|magic| start.starts_with(*magic))
}

pub(super) fn unreadable(error: TiffError) -> MapError {
    MapError::Invalid(format!("not a readable TIFF image: {error}"))
}

/// The most values that a tag of the first image claims, of those that can be read.
fn longest_tag(file: &mut dyn Bytes) -> Option<u64> {
    let mut start = [0; 16];
    file.read_exact(&mut start).ok()?;
    let number = |bytes: &[u8]| {
        let (bits, is_big_endian) = (8 * bytes.len(), start[0] == b'M');
        Sample { kind: Kind::Unsigned, bits, is_big_endian }.words(bytes).next()
    };
    // BigTIFF has longer offsets, and a longer count of tags.
    let (word, count) = if number(&start[2..4])? == 43 { (8, 8) } else { (4, 2) };
    file.seek(SeekFrom::Start(number(&start[word..2 * word])?)).ok()?;
    let mut entry = [0; 20];
    file.read_exact(&mut entry[..count]).ok()?;
    let counts = (0..number(&entry[..count])?).map_while(|_| {
        file.read_exact(&mut entry[..4 + 2 * word]).ok()?;
        number(&entry[4..4 + word])
    });
    counts.max()
}

pub(super) struct Tiff {
    decoder: Decoder<Box<dyn Bytes>>,
    length: u64,
}

impl Tiff {
    pub(super) fn open(Opened { mut bytes, length }: Opened) -> Result<Self, MapError> {
        // The decoder makes room for the first image's tags before it can be given limits.
        if let Some(count) = longest_tag(&mut *bytes).filter(|&count| count > length) {
            refuse!("it is cut short: {length} bytes cannot hold a tag of {count} values");
        }
        bytes.rewind()?;
        let mut limits = Limits::default();
        // Each byte of a tag may become a value of its own.
        limits.decoding_buffer_size =
            usize::try_from(length.saturating_mul(64)).unwrap_or(usize::MAX);
        Ok(Self { decoder: Decoder::new(bytes).map_err(unreadable)?.with_limits(limits), length })
    }

    fn numbers<T: TryFrom<u64>>(&mut self, tag: Tag) -> Result<Vec<T>, MapError> {
        Ok(self.decoder.find_tag_unsigned_vec(tag).map_err(unreadable)?.unwrap_or_default())
    }

    fn number(&mut self, tag: Tag, default: u16) -> Result<u16, MapError> {
        Ok(self.numbers(tag)?.first().copied().unwrap_or(default))
    }

    fn size(&mut self) -> Result<[u32; 2], MapError> {
        Ok(self.decoder.dimensions().map_err(unreadable)?.into())
    }

    pub(super) fn about(&mut self) -> Result<About, MapError> {
        geotiff::about(&mut self.decoder)
    }

    fn sample(&mut self) -> Result<Sample, MapError> {
        let (format, bits) =
            (self.number(Tag::SampleFormat, 1)?, self.number(Tag::BitsPerSample, 1)?);
        let kind = match (format, bits) {
            (1 | 4, 1..=32 | 64) => Kind::Unsigned,
            (2, 1..=32 | 64) => Kind::Signed,
            (3, 16 | 32 | 64) => Kind::Float,
            _ => refuse!("TIFF's sample format {format} with {bits} bits is not read"),
        };
        let is_big_endian = self.decoder.byte_order() == ByteOrder::BigEndian;
        Ok(Sample { kind, bits: bits.into(), is_big_endian })
    }

    /// The compression, or else the name of one that is not read.
    fn compression(&mut self) -> Result<Result<Compression, String>, MapError> {
        Ok(Ok(match self.number(Tag::Compression, 1)? {
            1 => Compression::None,
            5 => Compression::Lzw,
            7 => Compression::Jpeg(self.numbers(Tag::JPEGTables)?),
            8 | 32946 => Compression::Deflate,
            32773 => Compression::PackBits,
            50000 | 34926 => Compression::Zstandard,
            34887 => Compression::Lerc(Box::new(
                match self.numbers::<u32>(Tag::Unknown(50674))?.get(1) {
                    Some(1) => Compression::Deflate,
                    Some(2) => Compression::Zstandard,
                    _ => Compression::None,
                },
            )),
            2..=4 => return Ok(Err("fax".into())),
            34925 => return Ok(Err("LZMA".into())),
            50001 => return Ok(Err("WebP".into())),
            50002 | 52546 => return Ok(Err("JPEG XL".into())),
            other => return Ok(Err(format!("method {other}"))),
        }))
    }

    /// The channel that says how opaque a pixel is.
    fn alpha(&mut self) -> Result<Option<usize>, MapError> {
        let (extra, all) =
            (self.numbers::<u16>(Tag::ExtraSamples)?, self.number(Tag::SamplesPerPixel, 1)?);
        let first = usize::from(all).saturating_sub(extra.len());
        Ok(extra.iter().position(|&kind| kind == 1 || kind == 2).map(|at| first + at))
    }

    /// The image's pixels. `put` sets one channel of a pixel to a stored value. Where no strip or
    /// tile is stored, that value is `missing`. Only the first `wanted` channels are read.
    fn pixels<T: Copy + Default>(
        &mut self,
        wanted: usize,
        missing: f32,
        put: impl Fn(&mut T, usize, f32),
    ) -> Result<Vec<T>, MapError> {
        let size = self.size()?;
        let (count, [columns, rows]) = (HeightMap::pixel_count(size)?, size.map(|it| it as usize));
        let (mut starts, mut lengths) =
            (self.numbers::<u64>(Tag::TileOffsets)?, self.numbers::<u64>(Tag::TileByteCounts)?);
        let mut piece: [u32; 2] = self.decoder.chunk_dimensions().into();
        if starts.is_empty() {
            (starts, lengths) =
                (self.numbers(Tag::StripOffsets)?, self.numbers(Tag::StripByteCounts)?);
            piece[1] = piece[1].min(size[1]);
        }
        HeightMap::pixel_count(piece)?;
        let [width, height] = piece.map(|it| it as usize);
        let channels = usize::from(self.number(Tag::SamplesPerPixel, 1)?);
        let codec = Codec {
            compression: self
                .compression()?
                .or_else(|name| refuse!("it is compressed with {name}, which is not read"))?,
            predictor: self.number(Tag::Predictor, 1)?,
            sample: self.sample()?,
            columns: width,
            channels: if self.number(Tag::PlanarConfiguration, 1)? == 2 { 1 } else { channels },
        };
        if codec.channels > MOST_CHANNELS {
            refuse!("it has {channels} channels, and the limit is {MOST_CHANNELS}");
        }
        let mut stored: Vec<_> = starts.into_iter().zip(lengths).enumerate().collect();
        if stored
            .iter()
            .any(|&(_, (start, length))| length > 0 && start.saturating_add(length) > self.length)
        {
            refuse!(
                "it is cut short: a strip or tile lies past the last of its {} bytes",
                self.length
            );
        }
        if stored.iter().all(|(_, (_, length))| *length == 0) && missing.is_nan() {
            refuse!("it has no heights: none of its strips or tiles is stored");
        }

        // Nothing large is allocated until a piece that is stored has borne the header out.
        stored.sort_by_key(|(_, (_, length))| *length == 0);
        let (across, down, mut pixels) =
            (columns.div_ceil(width), rows.div_ceil(height), Vec::new());
        for (number, (start, length)) in stored {
            let (left, top, plane) =
                (number % across * width, number / across % down * height, number / across / down);
            if plane >= wanted {
                continue;
            }
            let (shown_rows, mut packed) = (height.min(rows - top), vec![0; length as usize]);
            self.decoder.inner().seek(SeekFrom::Start(start.min(self.length)))?;
            self.decoder.inner().read_exact(&mut packed)?;
            let values =
                if length == 0 { Vec::new() } else { codec.decode(packed, shown_rows, height)? };
            pixels.resize(count, T::default());
            for row in 0..shown_rows {
                let line = &mut pixels[(top + row) * columns + left..][..width.min(columns - left)];
                for (column, pixel) in line.iter_mut().enumerate() {
                    for channel in 0..codec.channels.min(wanted) {
                        let value = values.get((row * width + column) * codec.channels + channel);
                        put(pixel, plane + channel, value.copied().unwrap_or(missing));
                    }
                }
            }
        }
        pixels.resize(count, T::default());
        Ok(pixels)
    }

    /// Calls `hide` with the number of each pixel whose `channel` is 0. The image must be of `size`.
    pub(super) fn hide_zeros(
        &mut self,
        channel: usize,
        size: [u32; 2],
        mut hide: impl FnMut(usize),
    ) -> Result<(), MapError> {
        if self.size()? != size {
            refuse!("the mask is not of the map's size, {}×{}", size[0], size[1]);
        }
        let hidden = self.pixels(channel + 1, 0.0, |is_hidden: &mut bool, number, value| {
            *is_hidden |= number == channel && value == 0.0;
        })?;
        hidden
            .into_iter()
            .enumerate()
            .filter(|(_, is_hidden)| *is_hidden)
            .for_each(|(at, _)| hide(at));
        Ok(())
    }

    /// Calls `hide` for the pixels that the image's alpha or its mask leaves out. It moves on from
    /// the image, so it must come last.
    fn hide_masked(&mut self, mut hide: impl FnMut(usize)) -> Result<(), MapError> {
        let size = self.size()?;
        if let Some(alpha) = self.alpha()? {
            self.hide_zeros(alpha, size, &mut hide)?;
        }
        for _ in 0..MOST_IMAGES {
            if !self.decoder.more_images() {
                break;
            }
            self.decoder.next_image().map_err(unreadable)?;
            // Bit 2 marks a mask, and bit 0 a smaller copy.
            if self.numbers::<u32>(Tag::NewSubfileType)?.first().is_some_and(|kind| kind & 5 == 4) {
                return self.hide_zeros(0, size, hide);
            }
        }
        Ok(())
    }

    /// The first channel, as heights.
    pub(super) fn heights(&mut self, name: &str) -> Result<Raster, MapError> {
        let (about, sample, size) = (self.about()?, self.sample()?, self.size()?);
        let meaning = self.number(Tag::PhotometricInterpretation, BLACK_IS_ZERO)?;
        // GDAL leaves out a tile that is all void or, if the file has no value for that, all 0.
        let missing = if about.voids.is_empty() { 0.0 } else { f32::NAN };
        let is_colored = std::cell::Cell::new(false);
        let wanted = if meaning == RGB || meaning == YCBCR { 3 } else { 1 };
        let mut values =
            self.pixels(wanted, missing, |height: &mut f32, channel, value| match channel {
                0 => *height = value,
                _ => is_colored.set(is_colored.get() || (value - *height).abs() > 0.0),
            })?;
        if is_colored.get() {
            grey::warn_of_colors(name, "red");
        }
        if meaning == WHITE_IS_ZERO && sample.kind == Kind::Unsigned {
            let white = sample.value(u64::MAX);
            for value in &mut values {
                *value = if about.voids.contains(value) { f32::NAN } else { white - *value };
            }
        }
        self.hide_masked(|at| values[at] = f32::NAN)?;
        let raster = Raster::new(size, values, about);
        Ok(Raster { is_short: sample.is_short(), is_eight_bit: sample.bits <= 8, ..raster })
    }

    /// The image's colours, or `None` if they are of a kind that is left to the `image` crate. A
    /// pixel is transparent if each of its channels is one of `voids`.
    pub(super) fn colors(&mut self, voids: &[f32]) -> Result<Option<RgbaImage>, MapError> {
        let (sample, [columns, rows]) = (self.sample()?, self.size()?);
        let meaning = self.number(Tag::PhotometricInterpretation, BLACK_IS_ZERO)?;
        let channels = usize::from(self.number(Tag::SamplesPerPixel, 1)?)
            - usize::from(self.alpha()?.is_some());
        let wanted = match (meaning, self.compression()?) {
            (_, Err(name)) if name == "fax" => return Ok(None),
            // Three bands that are not marked as colours are, in practice, colours.
            (RGB | BLACK_IS_ZERO, _) | (YCBCR, Ok(Compression::Jpeg(_))) if channels >= 3 => 3,
            (WHITE_IS_ZERO | BLACK_IS_ZERO | PALETTE, _) => 1,
            _ => return Ok(None),
        };
        let palette =
            if meaning == PALETTE { self.numbers::<u16>(Tag::ColorMap)? } else { Vec::new() };
        if meaning == PALETTE && (sample.bits > 16 || palette.len() != 3 << sample.bits) {
            refuse!("its palette does not have a colour for each value");
        }
        // Some programs write a palette of 8 bits, and not of 16.
        let shift = if palette.iter().all(|&it| it < 256) { 0 } else { 8 };
        let white = match sample.kind {
            Kind::Unsigned => sample.value(u64::MAX),
            Kind::Signed => sample.value(u64::MAX >> (64 - sample.bits) >> 1),
            Kind::Float => 1.0,
        };
        let missing = voids.first().copied().unwrap_or(0.0);
        let mut pixels = self.pixels(wanted, missing, |pixel: &mut [u8; 4], channel, value| {
            let share = if meaning == WHITE_IS_ZERO { 1.0 - value / white } else { value / white };
            let level = (share * 255.0 + 0.5) as u8;
            if meaning == PALETTE {
                for (at, tones) in palette.chunks_exact(palette.len() / 3).enumerate() {
                    pixel[at] = tones.get(value as usize).map_or(0, |tone| (tone >> shift) as u8);
                }
            } else if wanted == 1 {
                pixel[..3].fill(level);
            } else {
                pixel[channel] = level;
            }
            if !value.is_nan() && !voids.contains(&value) {
                pixel[3] = u8::MAX;
            }
        })?;
        self.hide_masked(|at| pixels[at][3] = 0)?;
        Ok(RgbaImage::from_raw(columns, rows, pixels.into_flattened()))
    }
}

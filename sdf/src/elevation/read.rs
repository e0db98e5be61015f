//! Reads height maps from files.

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::Path;

use super::HeightMap;

/// A height map that cannot be read or used.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ElevationError {
    /// The file cannot be read.
    #[error("{0}")]
    Io(#[from] io::Error),
    /// The file is not an image that holds heights.
    #[error("{0}")]
    Image(String),
    /// The map has no pixels, or too many.
    #[error("a map must have from 1 to {} pixels, not {}×{}", HeightMap::MAX_PIXELS, .0[0], .0[1])]
    Size([u32; 2]),
    /// A raw file's length does not match its size and encoding.
    #[error(
        "the file has {found} bytes, but a {}×{} map in this encoding has {expected}; \
         check `size` and `encoding`", size[0], size[1]
    )]
    Length {
        /// The columns and rows that were asked for.
        size: [u32; 2],
        /// The bytes that such a map has.
        expected: u64,
        /// The bytes in the file.
        found: u64,
    },
    /// The number of heights does not match the size.
    #[error("a {}×{} map cannot hold {found} heights", size[0], size[1])]
    HeightCount {
        /// The columns and rows that were asked for.
        size: [u32; 2],
        /// The heights that were given.
        found: usize,
    },
    /// A height is NaN or infinite.
    #[error("the height in row {row}, column {column} is not a finite number")]
    NotFinite {
        /// The row, counted from 0.
        row: usize,
        /// The column, counted from 0.
        column: usize,
    },
}

/// How a raw file stores each value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum RawEncoding {
    /// Signed 16 bits, little-endian.
    I16Le,
    /// Signed 16 bits, big-endian.
    I16Be,
    /// Unsigned 16 bits, little-endian.
    U16Le,
    /// Unsigned 16 bits, big-endian.
    U16Be,
    /// A 32-bit float, little-endian.
    F32Le,
}

impl RawEncoding {
    fn bytes(self) -> usize {
        if self == Self::F32Le { 4 } else { 2 }
    }

    fn decode(self, bytes: &[u8]) -> f32 {
        let pair = [bytes[0], bytes[1]];
        match self {
            Self::I16Le => i16::from_le_bytes(pair).into(),
            Self::I16Be => i16::from_be_bytes(pair).into(),
            Self::U16Le => u16::from_le_bytes(pair).into(),
            Self::U16Be => u16::from_be_bytes(pair).into(),
            Self::F32Le => f32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]),
        }
    }
}

impl HeightMap {
    /// Reads a file with no header: `size[1]` rows of `size[0]` values.
    ///
    /// # Errors
    /// If the file cannot be read, has another length, or holds a value that is not finite.
    pub fn read_raw(
        path: &Path,
        encoding: RawEncoding,
        size: [u32; 2],
    ) -> Result<Self, ElevationError> {
        let count = Self::pixel_count(size)?;
        let mut file = File::open(path)?;
        let (expected, found) = (count as u64 * encoding.bytes() as u64, file.metadata()?.len());
        if found != expected {
            return Err(ElevationError::Length { size, expected, found });
        }
        let mut heights = Vec::with_capacity(count);
        let mut row = vec![0; size[0] as usize * encoding.bytes()];
        for _ in 0..size[1] {
            file.read_exact(&mut row)?;
            heights.extend(row.chunks_exact(encoding.bytes()).map(|value| encoding.decode(value)));
        }
        Self::new(size, heights)
    }

    /// Reads a 16-bit greyscale PNG.
    ///
    /// # Errors
    /// If the file cannot be read, is another kind of image, or is too large.
    pub fn read_png(path: &Path) -> Result<Self, ElevationError> {
        let invalid = |error| ElevationError::Image(format!("not a readable PNG image: {error}"));
        let mut reader =
            png::Decoder::new(BufReader::new(File::open(path)?)).read_info().map_err(invalid)?;
        let size = reader.info().size().into();
        let count = Self::pixel_count(size)?;
        if reader.output_color_type() != (png::ColorType::Grayscale, png::BitDepth::Sixteen) {
            return Err(ElevationError::Image("the image is not 16-bit greyscale".into()));
        }
        let mut bytes = vec![0; count * 2];
        reader.next_frame(&mut bytes).map_err(invalid)?;
        Self::new(
            size,
            bytes.chunks_exact(2).map(|value| RawEncoding::U16Be.decode(value)).collect(),
        )
    }
}

//! Small maps in the forms that agencies publish. A ramp has 17×17 pixels, and rises from 100 by 10
//! a column and by 1 a row.

use std::collections::BTreeMap;
use std::io::{Cursor, Write};

/// The heights of the ramp.
pub fn ramp() -> Vec<i16> {
    (0..17).flat_map(|row| (0..17).map(move |column| 100 + 10 * column + row)).collect()
}

/// Heights as little-endian bytes.
pub fn bytes_of(heights: &[i16]) -> Vec<u8> {
    heights.iter().flat_map(|height| height.to_le_bytes()).collect()
}

/// One image of a little-endian TIFF, with any tags.
#[derive(Clone, Default)]
pub struct Tiff {
    /// Each tag's type, count and bytes.
    tags: BTreeMap<u16, (u16, usize, Vec<u8>)>,
    pieces: Vec<Vec<u8>>,
}

impl Tiff {
    /// Signed 16-bit heights in one strip.
    pub fn new(columns: u16, heights: &[i16]) -> Self {
        let rows = heights.len() as u16 / columns;
        let tags = [(256, columns), (257, rows), (258, 16), (262, 1), (339, 2)];
        let plain =
            tags.into_iter().fold(Self::default(), |it, (tag, value)| it.shorts(tag, &[value]));
        plain.pieces(vec![bytes_of(heights)])
    }

    /// Colours in one strip.
    pub fn rgb(columns: u16, colors: &[[u8; 3]]) -> Self {
        let grey = Self::new(columns, &vec![0; colors.len()]).shorts(339, &[1]).shorts(258, &[8]);
        grey.shorts(262, &[2]).shorts(277, &[3]).pieces(vec![colors.as_flattened().into()])
    }

    /// The ramp, with pixels of 30 m in a zone of UTM.
    pub fn ramp() -> Self {
        Self::new(17, &ramp()).at([5e5, 49e5], 30.0).keys(&[[1024, 1], [3072, 32613]], &[])
    }

    /// With other strips or tiles. An empty one is not stored.
    pub fn pieces(self, pieces: Vec<Vec<u8>>) -> Self {
        Self { pieces, ..self }
    }

    /// With a tag of 16-bit numbers.
    pub fn shorts(mut self, tag: u16, values: &[u16]) -> Self {
        self.tags.insert(
            tag,
            (3, values.len(), values.iter().flat_map(|it| it.to_le_bytes()).collect()),
        );
        self
    }

    /// With a tag of floats.
    pub fn doubles(mut self, tag: u16, values: &[f64]) -> Self {
        self.tags.insert(
            tag,
            (12, values.len(), values.iter().flat_map(|it| it.to_le_bytes()).collect()),
        );
        self
    }

    /// With a tag of text.
    pub fn text(mut self, tag: u16, text: &str) -> Self {
        self.tags.insert(tag, (2, text.len() + 1, [text.as_bytes(), &[0]].concat()));
        self
    }

    /// With its top left corner at `x` and `y`, and square pixels.
    pub fn at(self, [x, y]: [f64; 2], step: f64) -> Self {
        self.doubles(33550, &[step, step, 0.0]).doubles(33922, &[0.0, 0.0, 0.0, x, y, 0.0])
    }

    /// The same, in degrees.
    pub fn in_degrees(self, corner: [f64; 2], step: f64) -> Self {
        self.at(corner, step).keys(&[[1024, 2]], &[])
    }

    /// With these keys of GeoTIFF, and no others.
    pub fn keys(self, codes: &[[u16; 2]], numbers: &[(u16, f64)]) -> Self {
        let mut directory = vec![1, 1, 0, (codes.len() + numbers.len()) as u16];
        directory.extend(codes.iter().flat_map(|&[key, code]| [key, 0, 1, code]));
        directory.extend((0..).zip(numbers).flat_map(|(at, &(key, _))| [key, 34736, 1, at]));
        let values: Vec<_> = numbers.iter().map(|&(_, value)| value).chain([0.0]).collect();
        self.shorts(34735, &directory).doubles(34736, &values)
    }

    /// A file of this image alone.
    pub fn file(&self) -> Vec<u8> {
        Self::file_of(std::slice::from_ref(self))
    }

    /// A file of several images.
    pub fn file_of(images: &[Self]) -> Vec<u8> {
        let (mut file, mut link) = (b"II*\0\0\0\0\0".to_vec(), 4);
        let word = |number: usize| (number as u32).to_le_bytes();
        for Self { tags, pieces } in images {
            let (mut tags, mut starts, mut lengths) = (tags.clone(), vec![], vec![]);
            for piece in pieces {
                starts.extend(word(if piece.is_empty() { 0 } else { file.len() }));
                lengths.extend(word(piece.len()));
                file.extend(piece);
            }
            let numbers = if tags.contains_key(&322) { [324, 325] } else { [273, 279] };
            tags.extend(numbers.into_iter().zip([starts, lengths].map(|it| (4, pieces.len(), it))));
            let mut directory = (tags.len() as u16).to_le_bytes().to_vec();
            for (tag, (kind, count, mut bytes)) in tags {
                if bytes.len() > 4 {
                    let start = word(file.len());
                    file.extend(std::mem::replace(&mut bytes, start.into()));
                }
                bytes.resize(4, 0);
                directory.extend(
                    [&tag.to_le_bytes()[..], &kind.to_le_bytes(), &word(count), &bytes].concat(),
                );
            }
            let start = word(file.len());
            file[link..link + 4].copy_from_slice(&start);
            file.extend(directory);
            link = file.len();
            file.extend([0; 4]);
        }
        file
    }
}

/// The ramp as an ASCII grid with pixels of 30 m.
pub fn ascii_grid() -> String {
    let rows = ramp().into_iter().enumerate();
    let values =
        rows.map(|(at, height)| format!("{height}.5{}", if at % 17 == 16 { '\n' } else { ' ' }));
    "ncols 17\nnrows 17\nxllcorner 500000.0\nyllcorner 4900000\ncellsize 30.0\nNODATA_value -9999\n"
        .to_owned()
        + &values.collect::<String>()
}

/// A PDS label of the ramp. It takes the value of `^IMAGE`, and more statements for the image and
/// for its projection.
pub fn pds_label(pointer: &str, image: &str, projection: &str) -> String {
    format!(
        "PDS_VERSION_ID = PDS3\n/* A ramp. */\nRECORD_BYTES = 34\n^IMAGE = {pointer}\n\
         NOTE = \"Two lines,\nEND of them\"\nOBJECT = IMAGE\nLINES = 17\nLINE_SAMPLES = 17\n\
         SAMPLE_TYPE = LSB_INTEGER\nSAMPLE_BITS = 16\n{image}\nEND_OBJECT = IMAGE\n\
         OBJECT = IMAGE_MAP_PROJECTION\n{projection}\nEND_OBJECT\nEND\n"
    )
}

/// A zip of these files.
pub fn zip_of(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, contents) in files {
        zip.start_file(*name, zip::write::SimpleFileOptions::default()).expect("it is in memory");
        zip.write_all(contents).expect("it is in memory");
    }
    zip.finish().expect("it is in memory").into_inner()
}

/// Bytes compressed with Zstandard.
pub fn zstandard(bytes: &[u8]) -> Vec<u8> {
    ruzstd::encoding::compress_to_vec(bytes, ruzstd::encoding::CompressionLevel::Fastest)
}

/// Heights compressed with LERC.
pub fn lerc(columns: u32, heights: &[i16]) -> Vec<u8> {
    lerc::encode_slice(columns, heights.len() as u32 / columns, heights, lerc::Precision::Lossless)
        .expect("it can be encoded")
}

/// The ramp in each form that has a parser or a codec of its own, with a file name for each.
pub fn ramp_in_every_form() -> Vec<(&'static str, Vec<u8>)> {
    use exr::prelude::{Image, SpecificChannels, Vec2, WritableImage};
    use tiff::encoder::{Compression, DeflateLevel, Predictor, TiffEncoder, colortype};

    let (heights, bytes) = (ramp(), bytes_of(&ramp()));
    let packed = |method, piece| Tiff::ramp().shorts(259, &[method]).pieces(vec![piece]);
    let by_the_crate = |compression| {
        let mut file = Cursor::new(Vec::new());
        let encoder = TiffEncoder::new_big(&mut file).expect("it is in memory");
        let mut encoder =
            encoder.with_compression(compression).with_predictor(Predictor::Horizontal);
        encoder.write_image::<colortype::GrayI16>(17, 17, &heights).expect("it can be encoded");
        file.into_inner()
    };
    let floats = || heights.iter().map(|&height| f32::from(height));
    // The predictor of floats stores differences of bytes, the highest of every value first.
    let predicted = heights.chunks(17).flat_map(|row| {
        let planes =
            (0..4).flat_map(|at| row.iter().map(move |&it| f32::from(it).to_be_bytes()[at]));
        planes.scan(0, |last, byte: u8| Some(byte.wrapping_sub(std::mem::replace(last, byte))))
    });
    let predicted =
        packed(1, predicted.collect()).shorts(258, &[32]).shorts(339, &[3]).shorts(317, &[3]);
    let mut exr = Cursor::new(Vec::new());
    let channel = SpecificChannels::build().with_channel::<f32>("Y");
    let channel = channel.with_pixel_fn(|Vec2(x, y)| (f32::from(heights[y * 17 + x]),));
    Image::from_channels((17, 17), channel)
        .write()
        .non_parallel()
        .to_buffered(&mut exr)
        .expect("it can be encoded");
    let mut attached = pds_label("21", "", "").into_bytes();
    attached.resize(20 * 34, b' ');
    vec![
        ("plain.tif", Tiff::ramp().file()),
        ("zstd.tif", packed(50000, zstandard(&bytes)).file()),
        ("lerc.tif", packed(34887, lerc(17, &heights)).file()),
        (
            "lerc-zstd.tif",
            packed(34887, zstandard(&lerc(17, &heights))).shorts(50674, &[4, 2]).file(),
        ),
        ("lzw.tif", by_the_crate(Compression::Lzw)),
        ("deflate.tif", by_the_crate(Compression::Deflate(DeflateLevel::Fast))),
        ("packbits.tif", by_the_crate(Compression::Packbits)),
        ("floats.tif", predicted.file()),
        ("map.r32", floats().flat_map(f32::to_le_bytes).collect()),
        ("map.exr", exr.into_inner()),
        ("map.asc", ascii_grid().replace(".5", "").into()),
        ("attached.img", [attached, bytes.clone()].concat()),
        (
            "map.zip",
            zip_of(&[("__MACOSX/._a.r16", b"twin"), ("dem/a.r16", &bytes), ("a.jpg", b"preview")]),
        ),
    ]
}

/// Files that go beside a raw ramp called `map.img`, each with its name.
pub fn files_beside_a_ramp() -> Vec<(&'static str, Vec<u8>)> {
    let place = "A_AXIS_RADIUS = 1737.4 <KM>\nMAP_RESOLUTION = 100 <PIX/DEG>\nMAXIMUM_LATITUDE = 0.085\n\
                 MINIMUM_LATITUDE = -0.085\nWESTERNMOST_LONGITUDE = 10\nEASTERNMOST_LONGITUDE = 10.17";
    let system = r#"PROJCS["NAD_1983_StatePlane",GEOGCS["NAD83",DATUM["D",SPHEROID["GRS_1980",6378137.0,298.257]],
        UNIT["Degree",0.0174532925199433]],PROJECTION["Lambert_Conformal_Conic"],UNIT["Foot",0.3048]]"#;
    let notes = "<PAMDataset><PAMRasterBand band=\"1\"><NoDataValue>1.88E+02</NoDataValue>\
                 <Offset>5</Offset><Scale>2</Scale></PAMRasterBand></PAMDataset>";
    vec![
        (
            "map.lbl",
            pds_label("(\"MAP.IMG\", 1)", "SCALING_FACTOR = 0.5\nOFFSET = 1737400.", place).into(),
        ),
        ("map.wld", "100\n0\n0\n-100\n5000\n7000\n".into()),
        ("map.prj", system.into()),
        ("map.img.aux.xml", notes.into()),
        ("map.img.msk", mask().file()),
    ]
}

/// A mask of the ramp, of one bit a pixel, that hides the pixel in the middle.
pub fn mask() -> Tiff {
    let bits = (0..17 * 3).map(|at| if at == 8 * 3 + 1 { 0x7F } else { 0xFF }).collect();
    let plain = Tiff::new(17, &ramp()).shorts(258, &[1]).shorts(339, &[1]);
    plain.shorts(254, &[4]).shorts(262, &[4]).pieces(vec![bits])
}

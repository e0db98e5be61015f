//! Opens a glTF file, and reads the numbers and bytes that it points to.
//!
//! The `gltf` crate's own readers panic on some damaged files, so they are not used.

use std::io::Read;
use std::path::{Path, PathBuf};

use base64::Engine;
use gltf::accessor::DataType;
use gltf::{Accessor, Document, Gltf, Semantic, json};

use crate::base::text::{self, paths};
use crate::base::{MapError, picture, refuse};

/// The most bytes in a model's file, and in all the files that it names.
const MOST_BYTES: u64 = 128 << 20;

pub(super) struct GltfFile {
    pub(super) document: Document,
    buffers: Vec<Vec<u8>>,
    folder: PathBuf,
    /// Every file that has been read.
    pub(super) files: Vec<PathBuf>,
    bytes_left: u64,
}

impl GltfFile {
    pub(super) fn open(path: &Path) -> Result<Self, MapError> {
        let invalid = |error: gltf::Error| {
            let cause = error.to_string();
            let cause = cause.trim_start_matches("invalid glTF: ");
            MapError::Invalid(format!("not a valid glTF 2 model: {cause:.300}"))
        };
        let mut bytes_left = MOST_BYTES;
        let mut bytes = read(path, &mut bytes_left)?;
        if !bytes.starts_with(b"glTF") {
            let encoded = std::mem::take(&mut bytes);
            text::decoded(&encoded[..]).read_to_end(&mut bytes)?;
            if !bytes.trim_ascii_start().starts_with(b"{") {
                refuse!("it is not a glTF model; export it as .glb or .gltf");
            }
        }
        let Gltf { document, mut blob } =
            Gltf::from_slice_without_validation(&bytes).map_err(invalid)?;
        let root = document.into_json();
        check_before_validation(&root)?;
        let mut file = Self {
            document: Document::from_json(root).map_err(invalid)?,
            buffers: Vec::new(),
            folder: path.parent().unwrap_or(path).into(),
            files: vec![path.canonicalize()?],
            bytes_left,
        };
        for buffer in file.document.as_json().buffers.clone() {
            let bytes = match &buffer.uri {
                Some(uri) => file.fetch(uri)?,
                None => blob.take().unwrap_or_default(),
            };
            file.buffers.push(bytes);
        }
        Ok(file)
    }

    /// The bytes that `uri` holds, or those of the file that it names.
    fn fetch(&mut self, uri: &str) -> Result<Vec<u8>, MapError> {
        if let Some((_, data)) = uri.strip_prefix("data:").and_then(|it| it.split_once(";base64,"))
        {
            let decoded = base64::engine::general_purpose::STANDARD.decode(data);
            return decoded.or_else(|error| refuse!("its embedded data is damaged: {error}"));
        }
        let name = percent_encoding::percent_decode_str(uri).decode_utf8_lossy();
        let path = paths::find(&self.folder, Path::new(&*name));
        let bytes = read(&path, &mut self.bytes_left)
            .or_else(|error| refuse!("it needs {:.200}: {error}", path.display().to_string()))?;
        self.files.push(path.canonicalize()?);
        Ok(bytes)
    }

    fn view(&self, index: usize) -> Result<&[u8], MapError> {
        let view = self.document.views().nth(index).and_then(|view| {
            self.buffers[view.buffer().index()].get(view.offset()..)?.get(..view.length())
        });
        view.map_or_else(|| refuse!("it is cut short: buffer view {index} lacks its bytes"), Ok)
    }

    /// The file of a picture.
    pub(super) fn image(&mut self, index: usize) -> Result<Vec<u8>, MapError> {
        match self.document.as_json().images.get(index).cloned() {
            Some(json::Image { buffer_view: Some(view), .. }) => {
                Ok(self.view(view.value())?.into())
            }
            Some(json::Image { uri: Some(uri), .. }) => self.fetch(&uri),
            _ => refuse!("image {index} has no data"),
        }
    }

    /// The elements of `accessor`. Those with fewer than `N` numbers are filled up with ones.
    pub(super) fn numbers<const N: usize>(
        &self,
        accessor: &Accessor<'_>,
    ) -> Result<Vec<[f64; N]>, MapError> {
        let index = accessor.index();
        let Some(view) = accessor.view().filter(|_| accessor.sparse().is_none()) else {
            refuse!("accessor {index} is sparse or has no data, which is not supported");
        };
        let bytes = self.view(view.index())?.get(accessor.offset()..).unwrap_or_default();
        let (kind, size) = (accessor.data_type(), accessor.size());
        let elements = bytes.chunks(view.stride().unwrap_or(size).max(size));
        let element = |bytes: &[u8]| {
            let mut parts = bytes.get(..size)?.chunks(kind.size());
            let part = |part| number(part, kind, accessor.normalized());
            Some(std::array::from_fn(|_| parts.next().map_or(1.0, part)))
        };
        let numbers: Vec<[f64; N]> = elements.take(accessor.count()).map_while(element).collect();
        if numbers.len() < accessor.count() {
            refuse!("it is cut short: accessor {index} lacks its bytes");
        }
        if !numbers.as_flattened().iter().all(|number| number.is_finite()) {
            refuse!("accessor {index} has a number that is not finite");
        }
        Ok(numbers)
    }
}

fn read(path: &Path, bytes_left: &mut u64) -> Result<Vec<u8>, MapError> {
    let (mut file, length) = picture::open(path)?;
    let Some(left) = bytes_left.checked_sub(length) else {
        refuse!("a model's files have at most {} MiB", MOST_BYTES >> 20);
    };
    let mut bytes = Vec::new();
    file.read_to_end(&mut bytes)?;
    *bytes_left = left;
    Ok(bytes)
}

/// Refuses what the crate's validation would panic on, or would not explain.
fn check_before_validation(root: &json::Root) -> Result<(), MapError> {
    if let Some(extension) = root.extensions_required.first() {
        refuse!("it needs the glTF extension {extension:.80}; export it again without that");
    }
    let positions = json::validation::Checked::Valid(Semantic::Positions);
    let primitives = root.meshes.iter().flat_map(|mesh| &mesh.primitives);
    let mut accessors = primitives.filter_map(|primitive| primitive.attributes.get(&positions));
    match accessors.find(|accessor| accessor.value() >= root.accessors.len()) {
        Some(missing) => {
            refuse!("a mesh has its positions in accessor {missing}, which is missing")
        }
        None => Ok(()),
    }
}

fn number(bytes: &[u8], kind: DataType, is_normalized: bool) -> f64 {
    let bits = bytes.iter().rev().fold(0, |bits, &byte| bits << 8 | u32::from(byte));
    let (value, greatest) = match kind {
        DataType::F32 => return f32::from_bits(bits).into(),
        DataType::I8 => (f64::from(bits as i8), 127.0),
        DataType::I16 => (f64::from(bits as i16), 32_767.0),
        DataType::U8 => (bits.into(), 255.0),
        DataType::U16 => (bits.into(), 65_535.0),
        DataType::U32 => (bits.into(), 1.0),
    };
    if is_normalized { value / greatest } else { value }
}

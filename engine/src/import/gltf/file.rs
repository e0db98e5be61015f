//! Opens a glTF file, and reads the numbers and bytes that it points to.
//!
//! The `gltf` crate's own readers panic on some damaged files, so they are not used.

use std::io::Read;
use std::path::Path;

use base64::Engine;
use gltf::accessor::DataType;
use gltf::{Accessor, Document, Gltf, Semantic, json};
use image::DynamicImage;

use crate::base::{MapError, refuse, text};
use crate::import::folder::{self, ModelFolder};

/// The most bytes in a model's file, and in all the files that it names.
const MOST_BYTES: u64 = 128 << 20;

pub(crate) struct GltfFile {
    pub(crate) document: Document,
    buffers: Vec<Vec<u8>>,
    pub(crate) folder: ModelFolder,
}

impl GltfFile {
    pub(crate) fn open(path: &Path) -> Result<Self, MapError> {
        let invalid = |error: gltf::Error| {
            let cause = error.to_string();
            let cause = cause.trim_start_matches("invalid glTF: ");
            MapError::Invalid(format!("not a valid glTF 2 model: {cause:.300}"))
        };
        let (folder, mut bytes) = ModelFolder::open(path, MOST_BYTES)?;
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
            folder,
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
        self.folder
            .fetch(&name)?
            .map_or_else(|| refuse!("it needs {name:.200}, which is missing"), Ok)
    }

    fn view(&self, index: usize) -> Result<&[u8], MapError> {
        let view = self.document.views().nth(index).and_then(|view| {
            self.buffers[view.buffer().index()].get(view.offset()..)?.get(..view.length())
        });
        view.map_or_else(|| refuse!("it is cut short: buffer view {index} lacks its bytes"), Ok)
    }

    /// The index of the image that a texture shows.
    pub(crate) fn image_of(&self, texture: &gltf::Texture<'_>) -> usize {
        self.document.as_json().textures[texture.index()].source.value()
    }

    pub(crate) fn image(&mut self, index: usize) -> Result<DynamicImage, MapError> {
        let name = index.to_string();
        match self.document.as_json().images.get(index).cloned() {
            Some(json::Image { buffer_view: Some(view), .. }) => {
                folder::texture(self.view(view.value())?, &name)
            }
            Some(json::Image { uri: Some(uri), .. }) => folder::texture(&self.fetch(&uri)?, &name),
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

//! Reads the chunks of a `.vox` file. Scene nodes and layers are known by their numbers, because
//! they come in any order. Names are skipped unread, because they come in any encoding.

use glam::{I64Vec3, UVec3};
use hashbrown::{HashMap, HashSet};

use super::vox_transform::Transform;
use crate::base::Finish;

/// The most nodes in a scene, counting each as often as it is used.
pub(super) const MAX_NODES: usize = 1 << 17;

/// What a file says about the shape and colours of its scene.
#[derive(Default)]
pub(super) struct Contents<'a> {
    pub(super) models: Vec<Part<'a>>,
    /// The first is colour 1.
    pub(super) palette: Option<&'a [[u8; 4]]>,
    /// By the number of the colour.
    pub(super) finishes: HashMap<u32, Finish>,
    pub(super) nodes: HashMap<u32, Node>,
    pub(super) hidden_layers: HashSet<u32>,
}

/// One model of a scene.
#[derive(Clone, Copy)]
pub(super) struct Part<'a> {
    pub(super) size: I64Vec3,
    /// X, Y, Z and a colour, where 0 is empty.
    pub(super) voxels: &'a [[u8; 4]],
}

/// A transform, a group or a shape, as it is on its first frame.
#[derive(Default)]
pub(super) struct Node {
    pub(super) is_hidden: bool,
    pub(super) layer: Option<u32>,
    pub(super) transform: Transform,
    pub(super) children: Vec<u32>,
    pub(super) model: Option<u32>,
}

/// The entries of a dictionary that matter here.
#[derive(Default)]
struct Attributes<'a> {
    is_hidden: bool,
    frame: u32,
    rotation: Option<&'a str>,
    translation: Option<&'a str>,
}

const KNOWN: [&[u8; 4]; 13] = [
    b"SIZE", b"XYZI", b"RGBA", b"nTRN", b"nGRP", b"nSHP", b"LAYR", b"MATL", b"MATT", b"IMAP",
    b"NOTE", b"rOBJ", b"rCAM",
];

pub(super) fn read(bytes: &[u8]) -> Result<Contents<'_>, String> {
    let cut_short = || String::from("the .vox file is cut short or damaged");
    let mut file = Bytes(bytes.strip_prefix(b"VOX ").ok_or("this is not a MagicaVoxel .vox file")?);
    let after_main = file.enter_main().ok_or_else(cut_short)?;
    let (mut contents, mut size) = (Contents::default(), None);
    // Some exporters understate the length of `MAIN`, so chunks that follow it are read too.
    while file.0.len() > after_main || KNOWN.iter().any(|&name| file.0.starts_with(name)) {
        let (name, mut chunk) = file.chunk().ok_or_else(cut_short)?;
        let damaged = |what| format!("the .vox file's {what} is damaged");
        match name {
            b"SIZE" => size = Some(chunk.size().ok_or_else(|| damaged("size of a model"))?),
            b"XYZI" => {
                let part = size.zip(chunk.list()).map(|(size, voxels)| Part { size, voxels });
                contents.models.push(part.ok_or_else(|| damaged("list of voxels"))?);
            }
            b"RGBA" => contents.palette = Some(chunk.0.as_chunks().0),
            // The shape does not depend on these, so one that is damaged is passed over.
            b"MATL" => contents.finishes.extend(chunk.material()),
            b"MATT" => contents.finishes.extend(chunk.old_material()),
            b"LAYR" => {
                let layer = chunk.number().zip(chunk.attributes());
                let (number, attributes) = layer.ok_or_else(|| damaged("list of layers"))?;
                contents.hidden_layers.extend(attributes.is_hidden.then_some(number));
            }
            b"nTRN" | b"nGRP" | b"nSHP" => {
                let (number, node) = chunk.node(name).ok_or_else(|| damaged("scene"))?;
                if contents.nodes.insert(number, node).is_some() {
                    return Err(format!("the .vox file's scene has two nodes numbered {number}"));
                } else if contents.nodes.len() > MAX_NODES {
                    return Err(format!("the .vox file's scene has over {MAX_NODES} nodes"));
                }
            }
            _ => {}
        }
    }
    Ok(contents)
}

/// What is left to read. Each method gives `None` if that is too short or makes no sense.
struct Bytes<'a>(&'a [u8]);

impl<'a> Bytes<'a> {
    fn take(&mut self, count: u32) -> Option<&'a [u8]> {
        self.0.split_off(..count as usize)
    }

    fn number(&mut self) -> Option<u32> {
        Some(u32::from_le_bytes(self.take(4)?.try_into().ok()?))
    }

    /// Goes to the first chunk in `MAIN`. Returns how many bytes of the file follow its last.
    fn enter_main(&mut self) -> Option<usize> {
        let _version = self.number()?;
        self.take(4).filter(|name| name == b"MAIN")?;
        let (content, children) = (self.number()?, self.number()?);
        self.take(content)?;
        self.0.len().checked_sub(children as usize)
    }

    /// A chunk's name and content. Chunks within it are skipped.
    fn chunk(&mut self) -> Option<(&'a [u8], Self)> {
        let (name, content, children) = (self.take(4)?, self.number()?, self.number()?);
        let content = self.take(content)?;
        self.take(children)?;
        Some((name, Self(content)))
    }

    fn size(&mut self) -> Option<I64Vec3> {
        Some(UVec3::new(self.number()?, self.number()?, self.number()?).as_i64vec3())
    }

    /// A count, and that many items of four bytes.
    fn list(&mut self) -> Option<&'a [[u8; 4]]> {
        let count = self.number()?;
        Some(self.take(count.checked_mul(4)?)?.as_chunks().0)
    }

    /// A string, without the zero or spaces that some exporters end it with.
    fn text(&mut self) -> Option<&'a [u8]> {
        let length = self.number()?;
        Some(self.take(length)?.split(|&byte| byte == 0).next()?.trim_ascii())
    }

    fn attributes(&mut self) -> Option<Attributes<'a>> {
        let mut found = Attributes::default();
        for _ in 0..self.number()? {
            let (key, value) = (self.text()?, str::from_utf8(self.text()?).ok());
            match key {
                b"_hidden" => found.is_hidden = value == Some("1"),
                b"_f" => found.frame = value?.parse().ok()?,
                b"_r" => found.rotation = Some(value?),
                b"_t" => found.translation = Some(value?),
                _ => {}
            }
        }
        Some(found)
    }

    /// The number of a colour, and its finish.
    fn material(&mut self) -> Option<(u32, Finish)> {
        let (color, mut kind, mut shares) =
            (self.number().filter(|&it| it < 256)?, &b""[..], [None; 3]);
        for _ in 0..self.number()? {
            let (key, value) = (self.text()?, self.text()?);
            let share = || str::from_utf8(value).ok()?.parse::<f32>().ok();
            match key {
                b"_type" => kind = value,
                b"_trans" | b"_alpha" => shares[0] = share().or(shares[0]),
                b"_emit" => shares[1] = share(),
                b"_weight" => shares[2] = share(),
                _ => {}
            }
        }
        let [clearness, emission, weight] = shares;
        let is_on = |share: Option<f32>| share.or(weight).is_none_or(|share| share > 0.0);
        let finish = match kind {
            b"_glass" if is_on(clearness) => Finish::Glass,
            b"_blend" if clearness.is_some_and(|share| share > 0.0) => Finish::Glass,
            b"_emit" if is_on(emission) => Finish::Glow,
            _ => Finish::Plain,
        };
        Some((color, finish))
    }

    /// The same, as MagicaVoxel wrote it before version 0.99.
    fn old_material(&mut self) -> Option<(u32, Finish)> {
        let (color, kind, weight) =
            (self.number().filter(|&it| it < 256)?, self.number()?, self.number()?);
        let finish = [(2, Finish::Glass), (3, Finish::Glow)]
            .into_iter()
            .find(|&(number, _)| number == kind)?
            .1;
        (f32::from_bits(weight) > 0.0).then_some((color, finish))
    }

    /// Reads a count of keyframes and then each, and gives the earliest if there are any.
    fn first_frame<T>(
        &mut self,
        read: impl Fn(&mut Self) -> Option<(u32, T)>,
    ) -> Option<Option<T>> {
        let mut first: Option<(u32, T)> = None;
        for _ in 0..self.number()? {
            let next = read(self)?;
            first = first.filter(|first| first.0 <= next.0).or(Some(next));
        }
        Some(first.map(|(_, item)| item))
    }

    fn node(&mut self, kind: &[u8]) -> Option<(u32, Node)> {
        let number = self.number()?;
        let mut node = Node { is_hidden: self.attributes()?.is_hidden, ..Node::default() };
        match kind {
            b"nTRN" => {
                let (child, _reserved, layer) = (self.number()?, self.number()?, self.number()?);
                (node.children, node.layer) = (vec![child], Some(layer));
                let first = self.first_frame(|bytes| {
                    let Attributes { frame, rotation, translation, .. } = bytes.attributes()?;
                    Some((frame, (rotation, translation)))
                })?;
                let (rotation, translation) = first.unwrap_or_default();
                node.transform = Transform::read(rotation, translation)?;
            }
            b"nGRP" => {
                node.children = self.list()?.iter().copied().map(u32::from_le_bytes).collect();
            }
            _ => {
                node.model = self.first_frame(|bytes| {
                    let model = bytes.number()?;
                    Some((bytes.attributes()?.frame, model))
                })?;
            }
        }
        Some((number, node))
    }
}

//! MagicaVoxel's `.vox`: models, placed by a tree of transforms, in a right-handed space with Z up.

use dot_vox::{Dict, DotVoxData, SceneNode};
use glam::{I64Vec3, IVec3};

use super::grid;
use super::grid::Grid;

/// Limits on walking the scene graph, so that a cycle or an endlessly repeated group is refused.
const MAX_DEPTH: usize = 64;
const MAX_VISITS: usize = 1 << 17;
const MAX_PLACED_VOXELS: usize = 1 << 27;

#[derive(Clone, Copy)]
struct Transform {
    rows: [I64Vec3; 3],
    offset: I64Vec3,
}

impl Transform {
    const IDENTITY: Self = Self { rows: I64Vec3::AXES, offset: I64Vec3::ZERO };

    /// `_t` is three whole numbers. `_r` has the column of the first row's 1 and the second's, two
    /// bits each, and then each row's sign.
    fn read(frame: &Dict) -> Option<Self> {
        let offset: Vec<i32> = frame
            .get("_t")
            .map_or("0 0 0", |text| text)
            .split_whitespace()
            .map(str::parse)
            .collect::<Result<_, _>>()
            .ok()?;
        let bits: usize = frame.get("_r").map_or(Ok(4), |text| text.parse()).ok()?;
        let [first, second] = [bits & 3, bits >> 2 & 3];
        let third = (0..3)
            .find(|column| ![first, second].contains(column))
            .filter(|_| first != second && first.max(second) < 3)?;
        let rows = [0, 1, 2].map(|row| {
            I64Vec3::AXES[[first, second, third][row]]
                * if bits >> (4 + row) & 1 == 0 { 1 } else { -1 }
        });
        Some(Self { rows, offset: IVec3::from_array(offset.try_into().ok()?).as_i64vec3() })
    }

    fn turn(self, vector: I64Vec3) -> I64Vec3 {
        self.rows.map(|row| row.dot(vector)).into()
    }

    fn after(self, inner: Self) -> Self {
        let rows = self
            .rows
            .map(|row| inner.rows[0] * row.x + inner.rows[1] * row.y + inner.rows[2] * row.z);
        Self { rows, offset: self.turn(inner.offset) + self.offset }
    }

    /// A model turns about the corner of a voxel at its middle, so this works in halves of voxels.
    fn place(self, model: &dot_vox::Model, voxel: &dot_vox::Voxel) -> I64Vec3 {
        let pivot = I64Vec3::new(model.size.x.into(), model.size.y.into(), model.size.z.into()) / 2;
        (self.turn((I64Vec3::new(voxel.x.into(), voxel.y.into(), voxel.z.into()) - pivot) * 2 + 1)
            >> 1)
            + self.offset
    }
}

pub(super) fn read(bytes: &[u8]) -> Result<Grid, String> {
    let damaged = || String::from("the .vox file is cut short or damaged");
    let chunks =
        chunk_names(bytes.strip_prefix(b"VOX ").ok_or("this is not a MagicaVoxel .vox file")?)
            .ok_or_else(damaged)?;
    let data = dot_vox::load_bytes(bytes).map_err(|_| damaged())?;
    // `dot_vox` skips a chunk that it cannot parse, which would shift the numbers of the models
    // after it. So the chunks are counted here and compared.
    let count = |names: &[&[u8; 4]]| chunks.iter().filter(|name| names.contains(name)).count();
    if (data.models.len(), data.scenes.len())
        != (count(&[b"XYZI"]), count(&[b"nTRN", b"nGRP", b"nSHP"]))
    {
        return Err(damaged());
    }
    let placed =
        placements(&data).ok_or("the .vox file's scene is damaged, or too deep or too large")?;
    let voxels = || {
        placed.iter().flat_map(|&(model, transform)| {
            model.voxels.iter().map(move |voxel| (transform.place(model, voxel), voxel.i))
        })
    };
    let ends =
        voxels().map(|(at, _)| (at, at)).reduce(|(low, high), (at, _)| (low.min(at), high.max(at)));
    let (low, high) = ends.ok_or("the model has no visible voxels")?;

    let (mut cells, size) =
        (vec![0; grid::volume((high - low + 1).into())?], (high - low + 1).as_ivec3());
    let (mut colors, mut numbers) = (Vec::new(), [0; 256]);
    for (at, index) in voxels() {
        let number = &mut numbers[usize::from(index)];
        if *number == 0 {
            let color = data.palette.get(usize::from(index)).ok_or_else(damaged)?;
            colors.push([color.r, color.g, color.b]);
            *number = colors.len() as u8;
        }
        cells[grid::offset(size, (at - low).as_ivec3()).ok_or_else(damaged)?] = *number;
    }
    Ok(Grid::new(size, cells, colors))
}

/// The names of the chunks in `MAIN`, if they fill it and hold none of their own.
fn chunk_names(bytes: &[u8]) -> Option<Vec<[u8; 4]>> {
    fn split(bytes: &[u8]) -> Option<([u8; 4], &[u8], &[u8])> {
        let (header, rest) = bytes.split_first_chunk::<12>()?;
        let &[name, content, children] = header.as_chunks().0 else { return None };
        let (children, rest) = rest
            .get(u32::from_le_bytes(content) as usize..)?
            .split_at_checked(u32::from_le_bytes(children) as usize)?;
        Some((name, children, rest))
    }
    let (mut names, (_, mut rest, _)) = (Vec::new(), split(bytes.get(4..)?)?);
    while !rest.is_empty() {
        let (name, [], after) = split(rest)? else { return None };
        names.push(name);
        rest = after;
    }
    Some(names)
}

/// Each visible model, and where it goes. With no scene, the models are frames, and the first is taken.
fn placements(data: &DotVoxData) -> Option<Vec<(&dot_vox::Model, Transform)>> {
    if data.scenes.is_empty() {
        return Some(
            data.models.iter().take(1).map(|model| (model, Transform::IDENTITY)).collect(),
        );
    }
    let (mut placed, mut pending, mut visits) = (Vec::new(), vec![(0, Transform::IDENTITY, 0)], 0);
    while let Some((node, transform, depth)) = pending.pop() {
        visits += 1;
        if depth > MAX_DEPTH || visits + pending.len() > MAX_VISITS {
            return None;
        }
        match data.scenes.get(node as usize)? {
            SceneNode::Transform { attributes, frames, child, layer_id } => {
                let is_hidden = attributes.get("_hidden").is_some_and(|hidden| hidden == "1")
                    || data.layers.get(*layer_id as usize).is_some_and(|layer| layer.hidden());
                let own = frames.first().map_or(Some(Transform::IDENTITY), |frame| {
                    Transform::read(&frame.attributes)
                })?;
                pending.extend((!is_hidden).then_some((*child, transform.after(own), depth + 1)));
            }
            SceneNode::Group { children, .. } => {
                pending.extend(children.iter().rev().map(|&child| (child, transform, depth + 1)))
            }
            SceneNode::Shape { models, .. } => {
                placed.push((data.models.get(models.first()?.model_id as usize)?, transform))
            }
        }
    }
    (placed.iter().map(|(model, _)| model.voxels.len()).sum::<usize>() <= MAX_PLACED_VOXELS)
        .then_some(placed)
}

//! MagicaVoxel's `.vox`: models, placed by a tree of transforms, in a right-handed space with Z up.

use hashbrown::HashSet;

use super::grid;
use super::grid::Grid;
use super::vox_chunks::{self, Contents, MAX_NODES, Part};
use super::vox_transform::Transform;
use crate::base::Swatch;

/// Limits on walking the scene graph, so that a cycle or an endlessly repeated group is refused.
const MAX_DEPTH: usize = 64;
const MAX_PLACED_VOXELS: usize = 1 << 27;

pub(super) fn read(bytes: &[u8]) -> Result<Grid, String> {
    let contents = vox_chunks::read(bytes)?;
    let placed = placements(&contents)?;
    let voxels = || {
        placed.iter().flat_map(|&(Part { size, voxels }, transform)| {
            let solid = voxels.iter().filter(|voxel| voxel[3] != 0);
            solid.map(move |&[x, y, z, color]| (transform.place(size, [x, y, z]), color))
        })
    };
    let ends =
        voxels().map(|(at, _)| (at, at)).reduce(|(low, high), (at, _)| (low.min(at), high.max(at)));
    let (low, high) = ends.ok_or("the model has no visible voxels")?;

    let default_palette: Vec<[u8; 4]> = dot_vox::DEFAULT_PALETTE.iter().map(Into::into).collect();
    let palette = contents.palette.unwrap_or(&default_palette);
    let (mut cells, size) =
        (vec![0; grid::volume((high - low + 1).into())?], (high - low + 1).as_ivec3());
    let (mut colors, mut numbers) = (Vec::new(), [0; 256]);
    for (at, color) in voxels() {
        let number = &mut numbers[usize::from(color)];
        if *number == 0 {
            let &[red, green, blue, _] = palette
                .get(usize::from(color) - 1)
                .ok_or_else(|| format!("the .vox file's palette has no colour {color}"))?;
            let finish = contents.finishes.get(&u32::from(color)).copied().unwrap_or_default();
            colors.push(Swatch::new([red, green, blue], finish));
            *number = colors.len() as u8;
        }
        let offset = grid::offset(size, (at - low).as_ivec3());
        cells[offset.ok_or("the .vox file is damaged")?] = *number;
    }
    Ok(Grid::new(size, cells, colors))
}

/// Each visible model, and where it goes. With no scene, the models are frames, and the first is taken.
fn placements<'a>(contents: &Contents<'a>) -> Result<Vec<(Part<'a>, Transform)>, String> {
    let Contents { models, nodes, hidden_layers, .. } = contents;
    if nodes.is_empty() {
        return Ok(models.iter().take(1).map(|&model| (model, Transform::default())).collect());
    }
    let too_large = "the .vox file's scene holds itself, or is too deep or too large";
    let missing = |what, number| format!("the .vox file's scene has no {what} {number}");
    let mut pending = vec![(root(contents).ok_or(too_large)?, Transform::default(), 0)];
    let (mut placed, mut visits, mut voxels) = (Vec::new(), 0, 0);
    while let Some((number, outer, depth)) = pending.pop() {
        let node = nodes.get(&number).ok_or_else(|| missing("node", number))?;
        if node.is_hidden || node.layer.is_some_and(|layer| hidden_layers.contains(&layer)) {
            continue;
        }
        let transform = outer.after(node.transform);
        if let Some(number) = node.model {
            let model = *models.get(number as usize).ok_or_else(|| missing("model", number))?;
            voxels += model.voxels.len();
            placed.push((model, transform));
        }
        visits += node.children.len();
        if depth > MAX_DEPTH || visits > MAX_NODES || voxels > MAX_PLACED_VOXELS {
            return Err(too_large.into());
        }
        pending.extend(node.children.iter().rev().map(|&child| (child, transform, depth + 1)));
    }
    Ok(placed)
}

/// The lowest-numbered node that is no other's child. It is nearly always node 0.
fn root(Contents { nodes, .. }: &Contents<'_>) -> Option<u32> {
    let mut tops: HashSet<u32> = nodes.keys().copied().collect();
    for child in nodes.values().flat_map(|node| &node.children) {
        tops.remove(child);
    }
    tops.into_iter().min()
}

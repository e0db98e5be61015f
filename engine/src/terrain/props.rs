//! Gathers the props round the viewer from the nodes that hold them.

use super::{Prop, Terrain};

impl Terrain {
    /// The rocks, grass and trees of the world file that stand within `reach` times their own range
    /// of the viewer. The blocky style has none.
    pub fn props(&self, reach: f64) -> impl Iterator<Item = Prop> {
        let (lattice, viewer) = (self.shown.lattice(), self.shells.viewer());
        let layers = self.world.scenery().scatter.iter();
        // Props are stored in the nodes of one level, so they cannot be shown beyond that level's
        // shell.
        let ranges: Vec<_> = layers
            .map(|layer| {
                let loaded = 1.8 * self.shells.radius() * lattice.chunk_size(layer.level(lattice));
                layer.range().min(loaded) * if reach > 1.0 { 1.0 } else { reach }
            })
            .collect();
        let farthest = ranges.iter().copied().fold(0.0, f64::max);
        let mut pending: Vec<_> = lattice.roots().collect();
        let near = std::iter::from_fn(move || {
            loop {
                let key = pending.pop()?;
                let distance = lattice
                    .chunk_bounds(key)
                    .grown(lattice.cell_size(key.level))
                    .gap_to(viewer)
                    .length();
                if let Some(contents) = self.tree.surface(key).filter(|_| distance < farthest) {
                    pending.extend(key.children());
                    return Some((distance, &*contents.props));
                }
            }
        });
        let in_range: Vec<_> = near
            .flat_map(|(distance, props)| {
                let ranges = &ranges;
                props
                    .chunk_by(|a, b| a.layer == b.layer)
                    .filter(move |props| distance < ranges[usize::from(props[0].layer)])
            })
            .map(|props| (props, ranges[usize::from(props[0].layer)]))
            .collect();
        in_range.into_iter().flat_map(move |(props, range)| {
            props.iter().filter_map(move |prop| prop.seen_from(viewer, range))
        })
    }
}

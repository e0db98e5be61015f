//! Gathers the props round the viewer from the nodes that hold them.

use super::{Prop, Terrain, ViewerId};

impl Terrain {
    /// The rocks, grass and trees of the world file that stand within `reach` times their own range
    /// of the first viewer that draws. The blocky style has none.
    pub fn props(&self, reach: f64) -> impl Iterator<Item = Prop> {
        let first = self.shells.foci().first().map_or(ViewerId::MAIN, |focus| focus.id);
        self.props_round(first, reach)
    }

    /// The viewer that draws and is nearest to `eye`.
    #[cfg(feature = "vulkan")]
    pub(crate) fn viewer_nearest(&self, eye: glam::DVec3) -> ViewerId {
        let foci = self.shells.foci().iter();
        let nearest =
            foci.min_by(|a, b| a.position.distance(eye).total_cmp(&b.position.distance(eye)));
        nearest.map_or(ViewerId::MAIN, |focus| focus.id)
    }

    /// [`Terrain::props`] for one viewer. One that does not draw has none.
    pub fn props_round(&self, viewer: ViewerId, reach: f64) -> impl Iterator<Item = Prop> {
        let focus = self.shells.foci().iter().find(|focus| focus.id == viewer);
        let (viewer, radius) = focus.map_or(Default::default(), |it| (it.position, it.radius));
        let lattice = self.shown.lattice();
        let layers = self.world.scenery().scatter.iter();
        // Props are stored in the nodes of one level, so they cannot be shown beyond that level's
        // shell.
        let ranges: Vec<_> = layers
            .map(|layer| {
                let loaded = 1.8 * radius * lattice.chunk_size(layer.level(lattice));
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

//! Gathers the props round the viewer from the nodes that hold them.

use terrella_sdf::ChunkKey;

use super::{Terrain, ViewerId};
use crate::world::generator::ScatterLayer;
use crate::world::props::Prop;

impl Terrain {
    /// The rocks, grass and trees of the world file that stand within `reach` times their own range
    /// of the first viewer that draws.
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
        self.props_by_node(viewer, reach).flat_map(|(_, props)| props)
    }

    /// How far from `viewer` the props of each layer are shown, in metres.
    pub(crate) fn prop_ranges(&self, viewer: ViewerId, reach: f64) -> Vec<f64> {
        let focus = self.shells.foci().iter().find(|focus| focus.id == viewer);
        let (lattice, radius) = (self.shown.lattice(), focus.map_or(0.0, |focus| focus.radius));
        // Props are stored in the nodes of one level, so they cannot be shown beyond that level's
        // shell.
        let range = |layer: &ScatterLayer| {
            let loaded = 1.8 * radius * lattice.chunk_size(layer.level(lattice));
            layer.range().min(loaded) * if reach > 1.0 { 1.0 } else { reach }
        };
        self.world.scenery().scatter.iter().map(range).collect()
    }

    /// [`Terrain::props_round`], in runs of one layer, each with the node that holds it.
    pub(crate) fn props_by_node(
        &self,
        viewer: ViewerId,
        reach: f64,
    ) -> impl Iterator<Item = (ChunkKey, impl Iterator<Item = Prop>)> {
        let (lattice, ranges) = (self.shown.lattice(), self.prop_ranges(viewer, reach));
        let focus = self.shells.foci().iter().find(|focus| focus.id == viewer);
        let viewer = focus.map(|focus| focus.position).unwrap_or_default();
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
                    return Some((key, distance, &*contents.props));
                }
            }
        });
        let in_range: Vec<_> = near
            .flat_map(|(key, distance, props)| {
                let ranges = &ranges;
                props
                    .chunk_by(|a, b| a.layer == b.layer)
                    .map(move |props| (key, props, ranges[usize::from(props[0].layer)]))
                    .filter(move |&(_, _, range)| distance < range)
            })
            .collect();
        in_range.into_iter().map(move |(key, props, range)| {
            (key, props.iter().filter_map(move |prop| prop.seen_from(viewer, range)))
        })
    }
}

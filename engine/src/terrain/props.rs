//! Gathers the props round the viewer from the nodes that hold them.

use terrella_sdf::{ChunkKey, Level};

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
        self.props_by_node(viewer, reach).flat_map(|(_, _, props)| props)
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

    /// [`Terrain::props_round`], in runs of one layer, each with the node that holds it and the layer.
    pub(crate) fn props_by_node(
        &self,
        viewer: ViewerId,
        reach: f64,
    ) -> impl Iterator<Item = (ChunkKey, usize, impl Iterator<Item = Prop>)> {
        let (lattice, ranges) = (self.shown.lattice(), self.prop_ranges(viewer, reach));
        let focus = self.shells.foci().iter().find(|focus| focus.id == viewer);
        let viewer = focus.map(|focus| focus.position).unwrap_or_default();
        let levels: Vec<_> =
            self.world.scenery().scatter.iter().map(|it| it.level(lattice)).collect();
        // For each level, how far the props of that one and of the finer ones are shown.
        let reach_of = |level| {
            levels
                .iter()
                .zip(&ranges)
                .filter(|it| *it.0 <= Level(level))
                .fold(0.0, |most, it| it.1.max(most))
        };
        let reaches: Vec<_> = (0..=lattice.root_level().0).map(reach_of).collect();

        let (mut pending, mut in_range) = (Vec::from_iter(lattice.roots()), Vec::new());
        while let Some(key) = pending.pop() {
            let bounds = lattice.chunk_bounds(key).grown(lattice.cell_size(key.level));
            let distance = bounds.gap_to(viewer).length();
            let is_near = distance < reaches[usize::from(key.level.0)];
            let Some(contents) = is_near.then(|| self.tree.surface(key)).flatten() else {
                continue;
            };
            pending.extend(
                key.children().filter(|child| distance < reaches[usize::from(child.level.0)]),
            );
            for (layer, (&level, &range)) in levels.iter().zip(&ranges).enumerate() {
                if level == key.level && distance < range {
                    // Most levels have one layer, and then no prop need be read here.
                    let is_alone = levels.iter().filter(|&&it| it == level).count() == 1;
                    let start_of =
                        |layer| contents.props.partition_point(|it| usize::from(it.layer) < layer);
                    let props = if is_alone {
                        &contents.props
                    } else {
                        &contents.props[start_of(layer)..start_of(layer + 1)]
                    };
                    in_range.extend((!props.is_empty()).then_some((key, layer, props, range)));
                }
            }
        }
        in_range.into_iter().map(move |(key, layer, props, range)| {
            (key, layer, props.iter().filter_map(move |prop| prop.seen_from(viewer, range)))
        })
    }
}

//! Shows the nodes of the save's octree that are in its cache, and how well the cache serves.

use egui::{Color32, Stroke, Ui};
use terrella::sdf::Aabb;
use terrella::{Camera, StoredNode, World};

use super::overlay::Overlay;
use super::table;

const BAKED: Color32 = Color32::from_rgb(255, 150, 40);
const WITH_EDITS: Color32 = Color32::from_rgb(60, 220, 255);
const INNER: Color32 = Color32::from_gray(170);
/// Only this many are drawn, those that look largest first. Boxes that hold the eye are left out.
const MAX_BOXES: usize = 300;

pub(super) fn show(ui: &mut Ui, world: &World, camera: &Camera) {
    let (stats, nodes) = (world.store_stats(), world.stored_nodes());
    let hit_rate = match stats.hits + stats.misses {
        0 => "nothing read".into(),
        reads => format!("{:.1}% of {reads} reads", 100.0 * stats.hits as f64 / reads as f64),
    };
    let [bytes, limit] = [stats.cache_bytes, stats.cache_limit].map(|bytes| bytes as f64 / 1e6);
    let edits = format!("{}, {} in memory", world.next_edit_number(), stats.edits_in_memory);
    let cache = format!("{bytes:.1} of {limit:.0} MB");
    table(ui, "store", [("edits", edits), ("cache", cache), ("hit rate", hit_rate)]);
    if nodes.is_empty() {
        ui.label("The save's octree is drawn as boxes, once it has edits.");
    }
    for (color, name) in [(BAKED, "baked"), (WITH_EDITS, "with edits"), (INNER, "inner")] {
        let count = nodes.iter().filter(|node| color_of(node) == color).count();
        ui.colored_label(color, format!("{count} nodes {name}"));
    }

    let apparent_size = |bounds: Aabb| bounds.width() / bounds.gap_to(camera.eye).length();
    let boxes = nodes.iter().map(|node| (world.lattice().chunk_bounds(node.key), color_of(node)));
    let mut boxes: Vec<_> = boxes.filter(|&(bounds, _)| apparent_size(bounds) < 2.0).collect();
    boxes.sort_by(|a, b| apparent_size(b.0).total_cmp(&apparent_size(a.0)));
    let overlay = Overlay::new(ui, camera);
    for &(bounds, color) in boxes.iter().take(MAX_BOXES).rev() {
        overlay.cuboid(bounds, Stroke::new(1.0, color.gamma_multiply(0.7)));
    }
}

fn color_of(node: &StoredNode) -> Color32 {
    match node {
        StoredNode { is_baked: true, .. } => BAKED,
        StoredNode { has_edits: true, .. } => WITH_EDITS,
        _ => INNER,
    }
}

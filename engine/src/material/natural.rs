//! The natural materials of blocks, as they are drawn.

use glam::{DVec3, IVec3};
use terrella_sdf::{Brick, CHUNK_CELLS, ChunkKey, MaterialId, Volume};

use super::{Materials, Site, Wetness};
use crate::base::Datum;

/// How fast the field rises along each axis at a sample.
pub(crate) fn gradient(brick: &Brick, local: IVec3) -> DVec3 {
    let rise = |step: IVec3| {
        let [low, high] = [local - step, local + step]
            .map(|at| at.clamp(IVec3::NEG_ONE, IVec3::splat(CHUNK_CELLS)));
        (brick.at(high).cells() - brick.at(low).cells()) / f64::from((high - low).element_sum())
    };
    IVec3::AXES.map(rise).into()
}

/// The natural material of each of the `visible` blocks of chunk `key`.
pub(crate) fn natural_blocks(
    volume: &Volume,
    datum: Datum,
    materials: &Materials,
    key: ChunkKey,
    brick: &Brick,
    visible: &[IVec3],
) -> Vec<MaterialId> {
    let volume = &*volume.at_level(key.level);
    let cell_size = volume.lattice().cell_size(key.level);
    let position = |local: IVec3| (key.first_sample() + local).as_dvec3() * cell_size;
    let points: Vec<_> = visible.iter().map(|&local| position(local)).collect();
    // On untouched ground, a visible block's own sample says how far below the surface it is.
    let may_be_deep = brick.is_marked() || volume.has_hollows(key.level);
    let depths: Vec<_> = if may_be_deep {
        volume.depths(&points).collect()
    } else {
        visible.iter().map(|&local| -brick.at(local).cells() * cell_size).collect()
    };
    let material = |(((&local, &point), depth), wetness): (((&IVec3, &DVec3), f64), Wetness)| {
        // If the edited field puts the block as deep as the original ground does, nothing above it
        // was dug away. It is then the top block, and gets the surface's material at any level.
        let is_top =
            depth <= -brick.at(local).cells() * cell_size + 0.01 * cell_size || depth <= cell_size;
        let (height, depth) = (datum.height(point), depth.max(0.0));
        let (height, depth) =
            if is_top { (height + depth, 0.0) } else { (height, depth - cell_size) };
        materials
            .natural(datum, Site { point, height, normal: gradient(brick, local), depth, wetness })
    };
    visible
        .iter()
        .zip(&points)
        .zip(depths)
        .zip(Wetness::under(volume, &points))
        .map(material)
        .collect()
}

//! Gives solid voxels their colours, of which a model has at most 255.

use glam::U64Vec3;
use hashbrown::HashMap;

use super::Voxels;
use crate::base::Swatch;

const MOST_COLORS: usize = 255;

impl Voxels {
    /// Gives the voxels at some offsets these `looks`. They must be in order. Every other solid voxel takes that of
    /// the one before it, which packs well.
    pub(super) fn paint(&mut self, looks: &[(u32, Swatch)]) {
        let mut counts = HashMap::<Swatch, u64>::new();
        looks.iter().for_each(|&(_, look)| *counts.entry(look).or_default() += 1);
        let numbers;
        (self.colors, numbers) = reduced(&counts);
        let (mut looks, mut number) = (looks.iter().peekable(), 1);
        for (offset, voxel) in (0..).zip(&mut self.voxels).filter(|(_, voxel)| **voxel != 0) {
            if let Some((_, look)) = looks.next_if(|&&(at, _)| at == offset) {
                number = numbers[look];
            }
            *voxel = number;
        }
    }
}

/// A palette for looks that occur so often, and the number from 1 that each look has in it. Colours are merged in ever
/// larger cubes until they are few enough, so a few stay exact.
fn reduced(counts: &HashMap<Swatch, u64>) -> (Vec<Swatch>, HashMap<Swatch, u8>) {
    let mut looks: Vec<_> = counts.keys().copied().collect();
    let mut width = 1;
    loop {
        let cube = |look: &Swatch| (look.finish as u8, look.color.map(|channel| channel / width));
        looks.sort_unstable_by_key(cube);
        let groups: Vec<_> =
            looks.chunk_by(|a, b| cube(a) == cube(b)).take(MOST_COLORS + 1).collect();
        if groups.len() <= MOST_COLORS {
            let mean = |group: &&[Swatch]| {
                let total: u64 = group.iter().map(|look| counts[look]).sum();
                let sum: U64Vec3 = group
                    .iter()
                    .map(|look| U64Vec3::from(look.color.map(u64::from)) * counts[look])
                    .sum();
                Swatch::new(((sum + total / 2) / total).as_u8vec3().into(), group[0].finish)
            };
            let numbers = groups
                .iter()
                .zip(1..=u8::MAX)
                .flat_map(|(group, number)| group.iter().map(move |&look| (look, number)));
            return (groups.iter().map(mean).collect(), numbers.collect());
        }
        width += 1 + width / 5;
    }
}

//! Merges the faces of blocks into rectangles: each run of a row takes in as many later rows as it can.

use glam::{IVec3, USizeVec2};

use super::slices::slices;
use super::{Patch, Samples};

pub(super) fn mesh(samples: &impl Samples, cells: [IVec3; 2], patch: &mut Patch) {
    for mut slice in slices(samples, cells) {
        for row in 0..slice.rows.len() {
            for (run, face) in slice.runs(row) {
                let covers =
                    |row: &&mut Vec<_>| row[run.clone()].iter().all(|&other| other == Some(face));
                let mut end = row;
                for row in slice.rows[row..].iter_mut().take_while(covers) {
                    row[run.clone()].fill(None);
                    end += 1;
                }
                let corners = [[run.start, row], [run.end, row], [run.end, end], [run.start, end]];
                slice.add(corners.map(|at| USizeVec2::from(at).as_ivec2()), face, patch);
            }
        }
    }
}

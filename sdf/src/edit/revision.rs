//! The edits made so far, in order, as a value that is cheap to copy and to search.

use std::ops::Range;
use std::sync::Arc;

use super::Change;
use crate::aabb::Aabb;

/// The edits that a [`Volume`](crate::Volume) has had. A clone is cheap, and shares them.
///
/// Equality is by identity: two revisions are equal if they share the same edits, and not if their
/// edits only have equal values.
#[derive(Clone, Default)]
pub struct Revision {
    /// One run for each set bit of the number of edits, oldest and longest first.
    runs: Vec<Arc<Run>>,
}

/// A binary tree over 2ⁿ consecutive edits, with a box round them all. Consecutive edits tend to be
/// close together, so the box is usually small and lets a search skip the run.
struct Run {
    bounds: Aabb,
    len: usize,
    body: Body,
}

enum Body {
    One(Box<Change>),
    Halves([Arc<Run>; 2]),
}

impl Revision {
    /// The number of edits.
    pub fn len(&self) -> usize {
        self.runs.iter().map(|run| run.len).sum()
    }

    /// Whether there are no edits.
    pub fn is_empty(&self) -> bool {
        self.runs.is_empty()
    }

    /// The first `len` edits.
    #[must_use]
    pub fn truncated(&self, len: usize) -> Self {
        let (mut runs, mut left) = (Vec::new(), len);
        let mut pending: Vec<_> = self.runs.iter().rev().collect();
        while let Some(run) = pending.pop().filter(|_| left > 0) {
            match &run.body {
                Body::Halves([older, newer]) if run.len > left => pending.extend([newer, older]),
                _ => {
                    left -= run.len;
                    runs.push(run.clone());
                }
            }
        }
        Self { runs }
    }

    /// The number of edits at the start that both share.
    pub fn common_len(&self, other: &Self) -> usize {
        // An edit always follows the same earlier edits, so two revisions that share edit `n` share
        // all before it. That allows a binary search.
        let shares = |len: usize| {
            self.get(len - 1).zip(other.get(len - 1)).is_some_and(|(a, b)| std::ptr::eq(a, b))
        };
        let (mut shared, mut most) = (0, self.len().min(other.len()));
        let mut guess = most;
        while shared < most {
            if shares(guess) {
                shared = guess
            } else {
                most = guess - 1
            }
            guess = (shared + most).div_ceil(2);
        }
        shared
    }

    /// What the edits from number `first` on were labelled with, oldest first.
    pub fn labels(&self, first: usize) -> impl Iterator<Item = &str> {
        (first..self.len()).filter_map(|index| Some(&*self.get(index)?.label))
    }

    pub(crate) fn push(&mut self, change: Change) {
        let mut run = Arc::new(Run {
            bounds: change.brush.bounds,
            len: 1,
            body: Body::One(Box::new(change)),
        });
        while let Some(older) = self.runs.pop_if(|older| older.len == run.len) {
            run = Arc::new(Run {
                bounds: older.bounds.union(run.bounds),
                len: 2 * run.len,
                body: Body::Halves([older, run]),
            });
        }
        self.runs.push(run);
    }

    /// The edits from number `first` on whose bounds overlap `region`, newest first.
    pub(crate) fn newest_in(&self, region: Aabb, first: usize) -> impl Iterator<Item = &Change> {
        let mut pending: Vec<(&Run, usize)> = Vec::new();
        let mut roots = self.spans().rev();
        std::iter::from_fn(move || {
            loop {
                let (run, end) =
                    pending.pop().or_else(|| roots.next().map(|(run, span)| (run, span.end)))?;
                match &run.body {
                    _ if end <= first => return None,
                    _ if !run.bounds.overlaps(region) => {}
                    Body::One(change) => return Some(&**change),
                    Body::Halves([older, newer]) => {
                        pending.extend([(&**older, end - newer.len), (newer, end)])
                    }
                }
            }
        })
    }

    /// The edits of [`Revision::newest_in`], oldest first.
    pub(crate) fn oldest_in(
        &self,
        region: Aabb,
        first: usize,
    ) -> impl ExactSizeIterator<Item = &Change> {
        self.newest_in(region, first).collect::<Vec<_>>().into_iter().rev()
    }

    /// Each run, with the numbers of its edits.
    fn spans(&self) -> impl DoubleEndedIterator<Item = (&Run, Range<usize>)> {
        let total = self.len();
        self.runs.iter().map(move |run| {
            let end = total & !(run.len - 1);
            (&**run, end - run.len..end)
        })
    }

    fn get(&self, index: usize) -> Option<&Change> {
        let (mut run, _) = self.spans().find(|(_, span)| span.contains(&index))?;
        loop {
            match &run.body {
                Body::One(change) => return Some(change),
                Body::Halves(halves) => run = &halves[usize::from(index & (run.len / 2) != 0)],
            }
        }
    }
}

impl PartialEq for Revision {
    fn eq(&self, other: &Self) -> bool {
        self.len() == other.len() && self.common_len(other) == self.len()
    }
}

impl std::fmt::Debug for Revision {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "Revision({} edits)", self.len())
    }
}

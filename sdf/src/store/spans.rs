use std::ops::Range;
use std::sync::Arc;

/// A set of record numbers, as ranges in order. A clone is cheap, and so is adding the next number.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Spans {
    earlier: Arc<Vec<Range<u64>>>,
    /// Empty only if the set is.
    last: Range<u64>,
    count: u64,
}

impl Spans {
    /// The set of `ranges`, if none is empty and they are in order.
    pub fn new(ranges: impl IntoIterator<Item = Range<u64>>) -> Option<Self> {
        Self::default().followed_by(ranges)
    }

    /// This set and `ranges`, if none is empty and they follow it in order.
    pub fn followed_by(mut self, ranges: impl IntoIterator<Item = Range<u64>>) -> Option<Self> {
        for range in ranges {
            if range.is_empty() || range.start < self.end() {
                return None;
            }
            self.push(range);
        }
        Some(self)
    }

    /// Adds `range`, which must follow all that is there.
    pub(super) fn push(&mut self, range: Range<u64>) {
        self.count += range.end - range.start;
        if self.last.is_empty() {
            self.last = range;
        } else if self.last.end == range.start {
            self.last.end = range.end;
        } else {
            Arc::make_mut(&mut self.earlier).push(std::mem::replace(&mut self.last, range));
        }
    }

    /// The ranges, in order.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = Range<u64>> + Clone {
        self.earlier.iter().chain([&self.last]).filter(|range| !range.is_empty()).cloned()
    }

    /// How many numbers there are.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// One more than the greatest number, or 0.
    pub fn end(&self) -> u64 {
        self.last.end
    }

    /// Whether `number` is in the set.
    #[inline]
    pub fn contains(&self, number: u64) -> bool {
        self.end_before(number.saturating_add(1)) > number
    }

    /// One more than the greatest number below `bound`, or 0.
    #[inline]
    pub(super) fn end_before(&self, bound: u64) -> u64 {
        if self.last.start < bound {
            return self.last.end.min(bound);
        }
        let started = self.earlier.partition_point(|range| range.start < bound);
        self.earlier[..started].last().map_or(0, |range| range.end.min(bound))
    }

    /// The ranges of the numbers from `bound` on, newest first.
    pub fn newest_from(&self, bound: u64) -> impl Iterator<Item = Range<u64>> + Clone {
        let later = self.iter().rev().take_while(move |range| range.end > bound);
        later.map(move |range| range.start.max(bound)..range.end)
    }

    /// How many numbers are below `bound`.
    pub(super) fn count_before(&self, bound: u64) -> u64 {
        self.count - self.newest_from(bound).map(|range| range.end - range.start).sum::<u64>()
    }

    /// The numbers below `bound`.
    #[must_use]
    pub fn before(&self, bound: u64) -> Self {
        let (count, end) = (self.count_before(bound), self.end_before(bound));
        if self.last.start < end {
            return Self { earlier: self.earlier.clone(), last: self.last.start..end, count };
        }
        let mut earlier =
            self.earlier[..self.earlier.partition_point(|it| it.start < end)].to_vec();
        let last = earlier.pop().map_or(0..0, |range| range.start..end);
        Self { earlier: Arc::new(earlier), last, count }
    }

    /// The number that has `count` others below it, or the end if there is none.
    pub(super) fn nth(&self, count: u64) -> u64 {
        let mut above = self.count.saturating_sub(count);
        for range in self.iter().rev() {
            match above.checked_sub(range.end - range.start + 1) {
                Some(more) => above = more + 1,
                None => return range.end - above,
            }
        }
        0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_small_set_answers_as_a_plain_list_does() {
        for bits in 0..256_u32 {
            let list: Vec<u64> = (0..8).filter(|number| bits >> number & 1 != 0).collect();
            let of = |list: &[u64]| Spans::new(list.iter().map(|&it| it..it + 1)).unwrap();
            let spans = of(&list);
            assert_eq!(spans.iter().flatten().collect::<Vec<_>>(), list);
            for bound in 0..10 {
                let below = &list[..list.partition_point(|&number| number < bound)];
                assert_eq!(spans.contains(bound), list.contains(&bound));
                assert_eq!(spans.before(bound), of(below));
                assert_eq!(spans.nth(bound), *list.get(bound as usize).unwrap_or(&spans.end()));
            }
        }
        assert!(Spans::new([2..4, 3..5]).is_none());
    }
}

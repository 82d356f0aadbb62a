//! The feasible set of a subtree, as a multiset.

use crate::domains::Code;

/// Counts stop here, so that they fit an integer value.
pub(crate) const MANY: u64 = i64::MAX as u64;

/// Rows of codes, each with the number of ways to reach it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Table {
    width: usize,
    cells: Vec<Code>,
    counts: Vec<u64>,
}

impl Table {
    pub(crate) fn new(width: usize) -> Table {
        Table { width, ..Table::default() }
    }

    /// The number of solutions of the subtree, up to `i64::MAX`.
    pub(crate) fn solutions(&self) -> u64 {
        self.counts.iter().fold(0, |sum, count| (sum + count).min(MANY))
    }

    pub(crate) fn len(&self) -> usize {
        self.counts.len()
    }

    pub(crate) fn row(&self, index: usize) -> &[Code] {
        &self.cells[index * self.width..][..self.width]
    }

    pub(crate) fn rows(&self) -> impl Iterator<Item = (&[Code], u64)> {
        self.counts.iter().enumerate().map(|(index, &count)| (self.row(index), count))
    }

    pub(crate) fn count_of(&self, wanted: &[Code]) -> u64 {
        self.rows().find(|(row, _)| *row == wanted).map_or(0, |(_, count)| count)
    }

    pub(crate) fn push(&mut self, row: &[Code], count: u64) {
        self.cells.extend_from_slice(row);
        self.counts.push(count);
    }

    /// Sorts by the `live` columns. Of the rows that agree in them, the least `keep` stay, and the last of
    /// those takes over the counts of the others.
    pub(crate) fn merge(&self, live: &[usize], keep: usize) -> Table {
        let key = |index: usize| live.iter().map(move |&column| self.row(index)[column]);
        let mut order: Vec<usize> = (0..self.len()).collect();
        order.sort_by(|&a, &b| key(a).cmp(key(b)).then_with(|| self.row(a).cmp(self.row(b))));
        let mut merged = Table::new(self.width);
        for group in order.chunk_by(|&a, &b| key(a).eq(key(b))) {
            for (rank, &index) in group.iter().enumerate() {
                match merged.counts.last_mut() {
                    Some(sum) if rank >= keep => *sum = (*sum + self.counts[index]).min(MANY),
                    _ => merged.push(self.row(index), self.counts[index]),
                }
            }
        }
        merged
    }

    pub(crate) fn select(self, columns: &[usize]) -> Table {
        let mut cells = Vec::with_capacity(self.len() * columns.len());
        cells.extend(self.rows().flat_map(|(row, _)| columns.iter().map(|&column| row[column])));
        Table { width: columns.len(), cells, counts: self.counts }
    }
}

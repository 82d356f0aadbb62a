//! Directed graphs over small numbers.

use fixedbitset::FixedBitSet;

pub(crate) struct Digraph {
    /// The successors of `v` are `targets[starts[v]..starts[v + 1]]`.
    starts: Vec<usize>,
    targets: Vec<usize>,
}

impl Digraph {
    pub(crate) fn new(size: usize, edges: impl IntoIterator<Item = (usize, usize)>) -> Digraph {
        let edges: Vec<_> = edges.into_iter().collect();
        let mut starts = vec![0; size + 1];
        edges.iter().for_each(|&(from, _)| starts[from] += 1);
        (0..size).for_each(|vertex| starts[vertex + 1] += starts[vertex]);
        let mut targets = vec![0; edges.len()];
        for &(from, to) in edges.iter().rev() {
            starts[from] -= 1;
            targets[starts[from]] = to;
        }
        Digraph { starts, targets }
    }

    fn size(&self) -> usize {
        self.starts.len() - 1
    }

    fn successors(&self, vertex: usize) -> &[usize] {
        &self.targets[self.starts[vertex]..self.starts[vertex + 1]]
    }

    /// The starts and all that they lead to.
    pub(crate) fn reach(&self, starts: impl IntoIterator<Item = usize>) -> FixedBitSet {
        let mut seen = FixedBitSet::with_capacity(self.size());
        let mut pending: Vec<usize> = starts.into_iter().collect();
        while let Some(vertex) = pending.pop() {
            if !seen.put(vertex) {
                pending.extend(self.successors(vertex));
            }
        }
        seen
    }

    /// The vertices of some cycle, each leading to the next and the last to the first.
    pub(crate) fn cycle(&self) -> Option<Vec<usize>> {
        let mut entered = FixedBitSet::with_capacity(self.size());
        let mut left = entered.clone();
        let mut path: Vec<(usize, usize)> = Vec::new();
        for start in 0..self.size() {
            if !entered.put(start) {
                path.push((start, 0));
            }
            while let Some((vertex, tried)) = path.last_mut() {
                let Some(&next) = self.successors(*vertex).get(*tried) else {
                    left.insert(*vertex);
                    path.pop();
                    continue;
                };
                *tried += 1;
                if !entered.put(next) {
                    path.push((next, 0));
                } else if !left.contains(next) {
                    return Some(path.iter().map(|step| step.0).skip_while(|&it| it != next).collect());
                }
            }
        }
        None
    }
}

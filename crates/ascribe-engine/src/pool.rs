//! Short rows of numbers in one vector, whose room is used again.

use rustc_hash::FxHashMap;

#[derive(Default)]
pub(crate) struct Pool {
    numbers: Vec<u32>,
    /// By their room, the starts of the rows that were released.
    vacant: FxHashMap<u32, Vec<u32>>,
}

/// Long rows come in few sizes, so that one which grows by one at each edit finds room again.
pub(crate) fn room(len: u32) -> u32 {
    if len <= 32 { len } else { len.next_multiple_of(len.next_power_of_two() / 8) }
}

impl Pool {
    pub(crate) fn len(&self) -> usize {
        self.numbers.len()
    }

    pub(crate) fn reserve(&mut self, numbers: usize) {
        self.numbers.reserve(numbers);
    }

    #[inline]
    pub(crate) fn get(&self, start: u32, len: u32) -> &[u32] {
        &self.numbers[start as usize..][..len as usize]
    }

    pub(crate) fn set(&mut self, start: u32, index: usize, number: u32) {
        self.numbers[start as usize + index] = number;
    }

    /// Gives the start of a new row.
    #[inline]
    pub(crate) fn add(&mut self, row: impl ExactSizeIterator<Item = u32>) -> u32 {
        let (room, end) = (room(row.len() as u32), self.numbers.len());
        let Some(start) = self.vacant.get_mut(&room).and_then(Vec::pop) else {
            self.numbers.extend(row);
            self.numbers.resize(end + room as usize, 0);
            return end as u32;
        };
        self.numbers[start as usize..].iter_mut().zip(row).for_each(|(place, number)| *place = number);
        start
    }

    /// Gives the start of a row of the new length, whose numbers are yet to be set.
    pub(crate) fn resize(&mut self, start: u32, len: u32, new_len: u32) -> u32 {
        if room(len) == room(new_len) {
            return start;
        }
        self.release(start, len);
        self.add(0..new_len)
    }

    pub(crate) fn release(&mut self, start: u32, len: u32) {
        if len > 0 {
            self.vacant.entry(room(len)).or_default().push(start);
        }
    }
}

//! How often each number has been used before.

const PAGE: usize = 1024;

/// Nearly all generations are 0, so a page of them exists only once one is not. Making a handle then reads no
/// memory that belongs to the node.
#[derive(Default)]
pub(crate) struct Generations {
    pages: Vec<Option<Box<[u32; PAGE]>>>,
}

impl Generations {
    #[inline]
    pub(crate) fn get(&self, number: u32) -> u32 {
        match self.pages.get(number as usize / PAGE) {
            Some(Some(page)) => page[number as usize % PAGE],
            _ => 0,
        }
    }

    pub(crate) fn advance(&mut self, number: u32) {
        let (page, index) = (number as usize / PAGE, number as usize % PAGE);
        if self.pages.len() <= page {
            self.pages.resize(page + 1, None);
        }
        let page = self.pages[page].get_or_insert_with(|| Box::new([0; PAGE]));
        page[index] = page[index].wrapping_add(1);
    }
}

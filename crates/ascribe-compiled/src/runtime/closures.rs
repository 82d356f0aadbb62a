//! The operations on lists that take closures. The first fault of a closure is the result.

use super::{Int, List, Number, Outcome, Set};

impl<T: Clone> List<T> {
    pub fn map<U: Clone>(&self, each: impl FnMut(&T) -> Outcome<U>) -> Outcome<List<U>> {
        self.iter().map(each).collect()
    }

    pub fn filter(&self, mut test: impl FnMut(&T) -> Outcome<bool>) -> Outcome<List<T>> {
        self.filter_map(|item| Ok(test(item)?.then(|| item.clone())))
    }

    pub fn filter_map<U: Clone>(&self, each: impl FnMut(&T) -> Outcome<Option<U>>) -> Outcome<List<U>> {
        self.iter().map(each).filter_map(Result::transpose).collect()
    }

    pub fn flat_map<U: Clone>(&self, mut each: impl FnMut(&T) -> Outcome<List<U>>) -> Outcome<List<U>> {
        self.fold(&List::new(), |all, item| all.plus(&each(item)?))
    }

    pub fn sort_by<K: Ord>(&self, mut key: impl FnMut(&T) -> Outcome<K>) -> Outcome<List<T>> {
        let mut keyed = self.iter().map(|item| Ok((key(item)?, item))).collect::<Outcome<Vec<_>>>()?;
        keyed.sort_by(|a, b| a.0.cmp(&b.0));
        Ok(keyed.into_iter().map(|(_, item)| item.clone()).collect())
    }

    pub fn find(&self, mut test: impl FnMut(&T) -> Outcome<bool>) -> Outcome<Option<T>> {
        self.iter().find_map(|item| test(item).map(|fits| fits.then(|| item.clone())).transpose()).transpose()
    }

    pub fn find_last(&self, mut test: impl FnMut(&T) -> Outcome<bool>) -> Outcome<Option<T>> {
        self.iter()
            .rev()
            .find_map(|item| test(item).map(|fits| fits.then(|| item.clone())).transpose())
            .transpose()
    }

    pub fn any(&self, test: impl FnMut(&T) -> Outcome<bool>) -> Outcome<bool> {
        Ok(self.find(test)?.is_some())
    }

    pub fn all(&self, mut test: impl FnMut(&T) -> Outcome<bool>) -> Outcome<bool> {
        Ok(!self.any(|item| Ok(!test(item)?))?)
    }

    pub fn count(&self, mut test: impl FnMut(&T) -> Outcome<bool>) -> Outcome<Int> {
        self.sum(|item| Ok(Int::new(test(item)?.into())))
    }

    pub fn sum<const RATIONAL: bool>(
        &self,
        mut each: impl FnMut(&T) -> Outcome<Number<RATIONAL>>,
    ) -> Outcome<Number<RATIONAL>> {
        self.iter().try_fold(Number::new(0), |sum, item| sum.plus(&each(item)?))
    }

    pub fn least<K: Ord>(&self, mut key: impl FnMut(&T) -> Outcome<K>) -> Outcome<Option<K>> {
        self.iter().try_fold(None, |least: Option<K>, item| Ok(least.into_iter().chain([key(item)?]).min()))
    }

    pub fn greatest<K: Ord>(&self, mut key: impl FnMut(&T) -> Outcome<K>) -> Outcome<Option<K>> {
        self.iter().try_fold(None, |greatest, item| Ok(greatest.max(Some(key(item)?))))
    }

    pub fn union<U: Clone + Ord>(&self, mut each: impl FnMut(&T) -> Outcome<Set<U>>) -> Outcome<Set<U>> {
        self.iter().try_fold(Set::new(), |all, item| all.united(each(item)?))
    }

    pub fn unbound<U: Clone + Ord>(
        &self,
        mut uses: impl FnMut(&T) -> Outcome<Set<U>>,
        mut binds: impl FnMut(&T) -> Outcome<Set<U>>,
    ) -> Outcome<Set<U>> {
        let (mut free, mut bound) = (Set::new(), Set::new());
        for item in self.iter() {
            free = free.united(uses(item)?.minus(&bound)?)?;
            bound = bound.united(binds(item)?)?;
        }
        Ok(free)
    }

    pub fn fold<U: Clone>(&self, start: &U, mut step: impl FnMut(&U, &T) -> Outcome<U>) -> Outcome<U> {
        self.iter().try_fold(start.clone(), |sum, item| step(&sum, item))
    }
}

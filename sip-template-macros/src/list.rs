//! Making vectors without `collect`, `extend` and `sort`.
//!
//! Those bring specialised code for each type of iterator, which took a third of this crate's build. Every user waits
//! for that build, and the macro mostly runs unoptimised, where a plain loop is faster too.

pub trait Listing: IntoIterator + Sized {
    fn listed(self) -> Vec<Self::Item> {
        let mut list = Vec::new();
        list.push_all(self);
        list
    }
}

impl<I: IntoIterator> Listing for I {}

pub trait List<T> {
    fn push_all(&mut self, items: impl IntoIterator<Item = T>);

    /// A stable sort, for lists no longer than a table.
    fn order_by<K: Ord>(&mut self, key: impl Fn(&T) -> K);
}

impl<T> List<T> for Vec<T> {
    fn push_all(&mut self, items: impl IntoIterator<Item = T>) {
        for item in items {
            self.push(item);
        }
    }

    fn order_by<K: Ord>(&mut self, key: impl Fn(&T) -> K) {
        let mut keys = Vec::new();
        for item in std::mem::take(self) {
            let key = key(&item);
            let place = place_among(&keys, &key);
            keys.insert(place, key);
            self.insert(place, item);
        }
    }
}

fn place_among<K: Ord>(ordered: &[K], key: &K) -> usize {
    ordered.partition_point(|earlier| earlier <= key)
}

/// All the values, unless one is an error. Unlike `collect`, it goes on after an error, so that each is reported.
pub fn all_ok<T, E>(results: Vec<Result<T, E>>) -> Result<Vec<T>, E> {
    let mut values = Vec::new();
    for result in results {
        values.push(result?);
    }
    Ok(values)
}

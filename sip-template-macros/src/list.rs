//! Making vectors without `collect`, `extend` and `sort`.
//!
//! Those bring specialised code for each type of iterator, which slows this crate's build. Every user waits for that
//! build, and the macro mostly runs unoptimised, where a plain loop is faster too.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

pub trait Listing: IntoIterator + Sized {
    fn listed(self) -> Vec<Self::Item> {
        let mut list = Vec::new();
        list.push_all(self);
        list
    }

    /// Those that pass `test`, and the others.
    fn parted(self, test: &dyn Fn(&Self::Item) -> bool) -> (Vec<Self::Item>, Vec<Self::Item>) {
        let (mut passed, mut others) = (Vec::new(), Vec::new());
        for item in self {
            if test(&item) { &mut passed } else { &mut others }.push(item);
        }
        (passed, others)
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

/// The streams or tokens, one after the other.
pub fn joined(pieces: &[impl ToTokens]) -> TokenStream {
    quote!(#(#pieces)*)
}

/// All the values, unless one is an error. They come as a list, so each error has been reported by now.
pub fn all_ok<T, E>(results: Vec<Result<T, E>>) -> Result<Vec<T>, E> {
    let mut values = Vec::new();
    for result in results {
        values.push(result?);
    }
    Ok(values)
}

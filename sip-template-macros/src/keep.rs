//! Giving values the `'static` lifetime that a table's description has.
//!
//! The macro builds the very types that the runtime reads from a static, so what it builds is never freed. That is a few
//! dozen kilobytes for a large table, in a compiler that is about to exit.

pub fn keep<T>(value: T) -> &'static T {
    Box::leak(Box::new(value))
}

pub fn keep_all<T>(values: impl IntoIterator<Item = T>) -> &'static [T] {
    Vec::from_iter(values).leak()
}

pub fn keep_str(text: impl Into<String>) -> &'static str {
    text.into().leak()
}

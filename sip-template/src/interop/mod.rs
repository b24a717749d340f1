//! Other crates' types, each behind the feature of its name.

#[cfg(feature = "bytes")]
mod bytes;
#[cfg(feature = "rsip")]
pub(crate) mod rsip;

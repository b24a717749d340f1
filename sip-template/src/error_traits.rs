//! What every error type has.

/// `Debug` as `Display`, so that `unwrap()` and `?` show a sentence.
macro_rules! error_traits {
    ($error:ty) => {
        impl core::fmt::Debug for $error {
            fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
                core::fmt::Display::fmt(self, f)
            }
        }

        impl core::error::Error for $error {}
    };
}

pub(crate) use error_traits;

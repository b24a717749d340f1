//! Why an MSD, or a value for one, was refused.

use core::fmt;

use super::{MAX_LEN, Version};

/// Why an MSD, or a value for one, was refused. `Debug` prints the same sentence as `Display`.
#[derive(Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum MsdError {
    /// The first byte is neither 2 nor 3.
    UnsupportedVersion(u8),
    /// The message is, or would be, over 140 bytes.
    TooLong {
        /// Its size in bytes.
        len: usize,
    },
    /// Fewer bytes follow the length than it declares.
    Truncated {
        /// The length as sent.
        declared: usize,
        /// The bytes that follow it.
        present: usize,
    },
    /// The message, or its declared length, ends before a field does.
    Incomplete {
        /// The first field that is not all there.
        field: &'static str,
    },
    /// The fields end a byte or more before the declared length does.
    UnusedBytes {
        /// The length as sent.
        declared: usize,
        /// The bytes that the fields take.
        used: usize,
    },
    /// Something other than zeros follows the last field.
    NonZeroPadding {
        /// The byte at fault, counted from 0 at the version.
        offset: usize,
    },
    /// A number is outside its field's range.
    OutOfRange {
        /// The field at fault.
        field: &'static str,
        /// Its value.
        value: i64,
        /// What it may be.
        allowed: &'static str,
    },
    /// A field breaks a rule of its form.
    Malformed {
        /// The field at fault.
        field: &'static str,
        /// What is wrong with it.
        reason: &'static str,
    },
    /// The chosen version has no way to say this.
    NotInVersion {
        /// The version asked for.
        version: Version,
        /// What it cannot hold.
        what: &'static str,
    },
    /// The bytes are hexadecimal digits, as a log shows an MSD.
    HexText,
    /// The bytes are the base64 of an MSD.
    Base64Text,
}

/// The kind of an [`MsdError`]: its variant, without the details.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MsdErrorKind {
    /// See [`MsdError::UnsupportedVersion`].
    UnsupportedVersion,
    /// See [`MsdError::TooLong`].
    TooLong,
    /// See [`MsdError::Truncated`].
    Truncated,
    /// See [`MsdError::Incomplete`].
    Incomplete,
    /// See [`MsdError::UnusedBytes`].
    UnusedBytes,
    /// See [`MsdError::NonZeroPadding`].
    NonZeroPadding,
    /// See [`MsdError::OutOfRange`].
    OutOfRange,
    /// See [`MsdError::Malformed`].
    Malformed,
    /// See [`MsdError::NotInVersion`].
    NotInVersion,
    /// See [`MsdError::HexText`].
    HexText,
    /// See [`MsdError::Base64Text`].
    Base64Text,
}

impl MsdError {
    /// What went wrong, for a program to compare.
    pub fn kind(&self) -> MsdErrorKind {
        match self {
            Self::UnsupportedVersion(_) => MsdErrorKind::UnsupportedVersion,
            Self::TooLong { .. } => MsdErrorKind::TooLong,
            Self::Truncated { .. } => MsdErrorKind::Truncated,
            Self::Incomplete { .. } => MsdErrorKind::Incomplete,
            Self::UnusedBytes { .. } => MsdErrorKind::UnusedBytes,
            Self::NonZeroPadding { .. } => MsdErrorKind::NonZeroPadding,
            Self::OutOfRange { .. } => MsdErrorKind::OutOfRange,
            Self::Malformed { .. } => MsdErrorKind::Malformed,
            Self::NotInVersion { .. } => MsdErrorKind::NotInVersion,
            Self::HexText => MsdErrorKind::HexText,
            Self::Base64Text => MsdErrorKind::Base64Text,
        }
    }
}

impl fmt::Display for MsdError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::UnsupportedVersion(version) => write!(f, "MSD version {version} is not supported; 2 and 3 are"),
            Self::TooLong { len } => write!(f, "MSD takes {len} bytes; the limit is {MAX_LEN}"),
            Self::Truncated { declared, present } => {
                write!(f, "MSD declares {declared} bytes and only {present} follow")
            }
            Self::Incomplete { field } => write!(f, "MSD ends before the end of its {field}"),
            Self::UnusedBytes { declared, used } => {
                write!(f, "MSD declares {declared} bytes and its fields take only {used}")
            }
            Self::NonZeroPadding { offset } => write!(f, "MSD padding is not zero at offset {offset}"),
            Self::OutOfRange { field, value, allowed } => write!(f, "MSD {field} is {value}; expected {allowed}"),
            Self::Malformed { field, reason } => write!(f, "MSD {field} {reason}"),
            Self::NotInVersion { version, what } => write!(f, "MSD version {} cannot hold {what}", version as u8),
            Self::HexText => f.write_str("MSD is hex text; it must be sent as the bytes that the digits stand for"),
            Self::Base64Text => {
                f.write_str("MSD is base64 text; it must be sent as the bytes that the text stands for")
            }
        }
    }
}

impl fmt::Debug for MsdError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl core::error::Error for MsdError {}

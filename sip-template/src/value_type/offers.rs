//! How a value type offers violations of its own.

/// The way in which a message breaks a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum ViolationKind {
    /// Something that must be there is missing or empty.
    Absent,
    /// Something that may stand once stands twice.
    Twice,
    /// A value is plainly another.
    OtherValue,
    /// A value differs in one detail, such as a letter's case, a port or the last character.
    NearMiss,
    /// A number is just outside its range.
    OutOfRange,
    /// The right things stand in the wrong order.
    WrongOrder,
    /// A link leads to no part, or to the wrong one.
    DanglingLink,
    /// Something is there that must not be.
    Forbidden,
    /// A digest, a signature or a MAC does not verify.
    BadSignature,
    /// A header, a multipart or a document breaks its own syntax.
    Malformed,
}

impl ViolationKind {
    /// A name that fits into a file's: `near-miss`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Absent => "absent",
            Self::Twice => "twice",
            Self::OtherValue => "other-value",
            Self::NearMiss => "near-miss",
            Self::OutOfRange => "out-of-range",
            Self::WrongOrder => "wrong-order",
            Self::DanglingLink => "dangling-link",
            Self::Forbidden => "forbidden",
            Self::BadSignature => "bad-signature",
            Self::Malformed => "malformed",
        }
    }
}

impl core::fmt::Display for ViolationKind {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.pad(self.name())
    }
}

/// Takes the wrong values that [`ValueType::violations`](super::ValueType::violations) offers.
///
/// An offer is one change to a valid message, with words that say what is then wrong. It counts only if the row fails
/// with it, so an offer need not be sure.
pub struct Offers<'a> {
    pub(crate) take: &'a mut dyn FnMut(Offer<'_>),
}

#[cfg_attr(not(feature = "alloc"), allow(dead_code))]
pub(crate) struct Offer<'a> {
    pub kind: ViolationKind,
    pub what: &'a str,
    pub at: &'a [u8],
    pub with: &'a [u8],
}

impl Offers<'_> {
    /// Offers the message with `with` in the place of `at`, which is any slice of the message.
    ///
    /// `with` is written as it is, without quotes or escapes, since breaking the syntax may be the point.
    pub fn replace(&mut self, kind: ViolationKind, what: &str, at: &[u8], with: &[u8]) {
        (self.take)(Offer { kind, what, at, with });
    }

    /// Offers the message with another digit for the first letter or digit of `at`. Decimal, hex and base64 stay so.
    pub fn alter(&mut self, kind: ViolationKind, what: &str, at: &[u8]) {
        if let Some(first) = at.iter().position(u8::is_ascii_alphanumeric) {
            self.replace(kind, what, &at[first..=first], if at[first] == b'1' { b"2" } else { b"1" });
        }
    }
}

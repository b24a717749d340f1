//! What the search for violations gives.

use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;

use crate::Row;
use crate::value_type::ViolationKind;

/// The messages that each break one row of a case, from [`Case::violations`](crate::Case::violations).
///
/// Each row that counts has a violation, or is among the [`unbreakable`](Self::unbreakable) ones.
#[derive(Clone, PartialEq, Eq)]
pub struct Violations {
    pub(super) valid: Vec<u8>,
    pub(super) violations: Vec<Violation>,
    pub(super) unbreakable: Vec<Unbreakable>,
}

impl Violations {
    /// The message that all violations are edits of.
    pub fn valid(&self) -> &[u8] {
        &self.valid
    }

    /// The violations, in the order of the table's rows.
    pub fn iter(&self) -> core::slice::Iter<'_, Violation> {
        self.violations.iter()
    }

    /// The rows that count and have no violation, each with the reason.
    pub fn unbreakable(&self) -> &[Unbreakable] {
        &self.unbreakable
    }
}

impl IntoIterator for Violations {
    type Item = Violation;
    type IntoIter = alloc::vec::IntoIter<Violation>;

    fn into_iter(self) -> Self::IntoIter {
        self.violations.into_iter()
    }
}

impl<'v> IntoIterator for &'v Violations {
    type Item = &'v Violation;
    type IntoIter = core::slice::Iter<'v, Violation>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl fmt::Debug for Violations {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self).entries(&self.unbreakable).finish()
    }
}

/// A message that fails one row. It displays as the row and what is wrong:
///
/// ```text
/// Via/sent-by: another port (`5064` becomes `9`)
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Violation {
    pub(super) row: Row,
    pub(super) kind: ViolationKind,
    /// The words without the bytes that changed, so the same in every message of the case.
    #[cfg_attr(not(feature = "agent"), allow(dead_code))]
    pub(super) way: String,
    pub(super) description: String,
    pub(super) keeps_grammar: bool,
    pub(super) other_rows: Vec<Row>,
    pub(super) message: Vec<u8>,
}

impl Violation {
    /// The message.
    pub fn message(&self) -> &[u8] {
        &self.message
    }

    /// The row that it fails.
    pub fn row(&self) -> Row {
        self.row
    }

    /// The way in which it breaks the row.
    pub fn kind(&self) -> ViolationKind {
        self.kind
    }

    /// What is wrong, in one line.
    pub fn description(&self) -> &str {
        &self.description
    }

    /// Whether it is still well-formed SIP, as [`Message::validate`](crate::Message::validate) judges. If so, a parser
    /// has no reason to refuse it.
    pub fn keeps_grammar(&self) -> bool {
        self.keeps_grammar
    }

    /// The other rows that cannot pass with this change, such as the link to a part that was taken out. Most
    /// violations have none.
    pub fn other_rows(&self) -> &[Row] {
        &self.other_rows
    }
}

impl AsRef<[u8]> for Violation {
    fn as_ref(&self) -> &[u8] {
        &self.message
    }
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.row, self.description)?;
        for (count, row) in self.other_rows.iter().enumerate() {
            write!(f, "{}{row}", if count == 0 { "; it also breaks " } else { ", " })?;
        }
        if self.keeps_grammar { Ok(()) } else { f.write_str("; not well-formed SIP") }
    }
}

impl fmt::Debug for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// A row that counts and has no violation. It displays as the row and the reason.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Unbreakable {
    pub(super) row: Row,
    pub(super) reason: UnbreakableReason,
}

impl Unbreakable {
    /// The row.
    pub fn row(&self) -> Row {
        self.row
    }

    /// Why no message breaks it.
    pub fn reason(&self) -> UnbreakableReason {
        self.reason
    }
}

impl fmt::Display for Unbreakable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.row, self.reason)
    }
}

/// Why a row has no violation. All but the last follow from the table and the case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum UnbreakableReason {
    /// The row only builds, or removes another.
    NotChecked,
    /// The row allows something and demands nothing.
    Optional,
    /// Any value passes. Where there is none, or a malformed one, the row above fails.
    AnyValue,
    /// An optional part is known by its type, so one of another type is not that part.
    KnownByType,
    /// Another row is about the same thing, and a report names that one.
    Covered,
    /// The row stands under an optional header or part that the valid message lacks. Give its inputs.
    NotInMessage,
    /// The row cannot be decided without an input, the dialog or the request. Give it.
    Unchecked,
    /// The row may well be breakable, but no edit that was tried fails it. A value type can offer more.
    NoWayFound,
}

impl fmt::Display for UnbreakableReason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NotChecked => "it is not checked",
            Self::Optional => "it demands nothing",
            Self::AnyValue => "any value passes, and the lack of one fails the row above",
            Self::KnownByType => "an optional part of another type is not that part",
            Self::Covered => "another row is reported in its place",
            Self::NotInMessage => "it stands under something optional that the message lacks",
            Self::Unchecked => "its check lacks an input",
            Self::NoWayFound => "no way to break it was found",
        })
    }
}

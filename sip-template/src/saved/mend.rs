//! What loading changed.

use core::fmt;

/// One change that saving made and [`load`](super::load) undid.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Mend {
    /// The text was in UTF-16, of either byte order.
    Utf16,
    /// A byte-order mark stood before the text.
    ByteOrderMark,
    /// Blank lines stood before the start line.
    LeadingBlankLines,
    /// Every line was indented alike.
    Indentation,
    /// Some or all lines ended in LF.
    LineFeeds,
    /// Lines ended in a lone CR.
    CarriageReturns,
    /// The last line had lost its end.
    LastLineEnd,
    /// A message without a body had lost the empty line after its headers.
    EmptyLine,
    /// Blank lines stood after the message.
    TrailingBlankLines,
    /// The lines had been padded with spaces or tabs, as a terminal pads them.
    TrailingSpaces,
    /// A status line without a reason phrase had lost the space after its code.
    SpaceAfterStatusCode,
}

impl Mend {
    const ALL: [Self; 11] = [
        Self::Utf16,
        Self::ByteOrderMark,
        Self::LeadingBlankLines,
        Self::Indentation,
        Self::LineFeeds,
        Self::CarriageReturns,
        Self::LastLineEnd,
        Self::EmptyLine,
        Self::TrailingBlankLines,
        Self::TrailingSpaces,
        Self::SpaceAfterStatusCode,
    ];

    fn bit(self) -> u16 {
        1 << self as u16
    }
}

impl fmt::Display for Mend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Utf16 => "turned UTF-16 into UTF-8",
            Self::ByteOrderMark => "dropped a byte-order mark",
            Self::LeadingBlankLines => "dropped blank lines before the message",
            Self::Indentation => "removed the indentation",
            Self::LineFeeds => "turned LF into CRLF",
            Self::CarriageReturns => "turned CR into CRLF",
            Self::LastLineEnd => "put back the last line end",
            Self::EmptyLine => "put back the empty line after the headers",
            Self::TrailingBlankLines => "dropped blank lines after the message",
            Self::TrailingSpaces => "dropped the spaces at the ends of the lines",
            Self::SpaceAfterStatusCode => "put back the space after the status code",
        })
    }
}

/// A set of [`Mend`]s. It displays as one line, such as `dropped a byte-order mark; turned LF into CRLF`.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Mends(u16);

impl Mends {
    /// Whether the message came back byte for byte.
    pub fn is_empty(&self) -> bool {
        self.0 == 0
    }

    /// Whether this change was made.
    pub fn contains(&self, mend: Mend) -> bool {
        self.0 & mend.bit() != 0
    }

    /// The changes, in the order that [`Mend`] lists them.
    pub fn iter(&self) -> impl Iterator<Item = Mend> + Clone + use<> {
        let set = *self;
        Mend::ALL.into_iter().filter(move |&mend| set.contains(mend))
    }

    pub(super) fn insert(&mut self, mend: Mend) {
        self.0 |= mend.bit();
    }
}

impl fmt::Display for Mends {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut mends = self.iter();
        let Some(first) = mends.next() else { return f.write_str("changed nothing") };
        write!(f, "{first}")?;
        mends.try_for_each(|mend| write!(f, "; {mend}"))
    }
}

impl fmt::Debug for Mends {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.iter()).finish()
    }
}

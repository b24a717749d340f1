//! Why input was refused, in plain words.

use core::fmt;

use xmltok::{Error, StreamError, TextPos};

use super::reference::MAX_DIGITS;
use super::{MAX_ATTRIBUTES, MAX_DEPTH, MAX_NAMESPACES};

/// Why input is not well-formed XML, or is beyond the reader's limits.
///
/// `Display` gives the cause without a position; `Debug` adds the offset.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct XmlError {
    cause: Cause,
    offset: usize,
}

/// What sort of fault an [`XmlError`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum XmlErrorKind {
    /// The input breaks a rule of XML 1.0 or of its namespaces.
    NotWellFormed,
    /// The input may be well-formed, but has a DTD or an encoding other than UTF-8.
    Unsupported,
    /// The input passes one of the reader's limits.
    Limit,
    /// The element has no canonical form, or the reader does not stand at an element.
    NotCanonical,
}

impl XmlError {
    /// What sort of fault this is.
    pub fn kind(&self) -> XmlErrorKind {
        use Cause::*;
        match self.cause {
            Encoding | WideEncoding | NotAscii | Dtd => XmlErrorKind::Unsupported,
            TooDeep | TooManyAttributes | TooManyNamespaces | TooManyDigits | TokenTooLong | TooLarge => {
                XmlErrorKind::Limit
            }
            RelativeNamespace | NotAtStart => XmlErrorKind::NotCanonical,
            _ => XmlErrorKind::NotWellFormed,
        }
    }

    /// How many bytes into the input the fault, or the piece of markup that holds it, begins.
    pub fn offset(&self) -> usize {
        self.offset
    }

    /// Rewords the tokenizer's refusal of the token at `start`.
    #[cold]
    pub(super) fn from_tokenizer(error: Error, input: &str, start: usize, is_in_prolog: bool) -> Self {
        let rest = input.get(start..).unwrap_or_default();
        let inner = match error {
            Error::InvalidComment(inner, _)
            | Error::InvalidPI(inner, _)
            | Error::InvalidElement(inner, _)
            | Error::InvalidAttribute(inner, _)
            | Error::InvalidCdata(inner, _)
            | Error::InvalidCharData(inner, _) => inner,
            _ if rest.starts_with("<!DOCTYPE") && is_in_prolog => return Cause::Dtd.at(start),
            _ if rest.starts_with("<!DOCTYPE") => return Cause::MisplacedDtd.at(start),
            _ if rest.starts_with("<?xml") => return Cause::MisplacedDeclaration.at(start),
            _ => return Cause::UnknownMarkup.at(start),
        };
        let offset = |position| offset_of(position, input);
        let token = input.len() - rest.trim_start_matches(super::is_space).len();
        match inner {
            StreamError::UnexpectedEndOfStream | StreamError::InvalidString(..) => Cause::Truncated.at(token),
            StreamError::InvalidName => Cause::Name.at(token),
            StreamError::NonXmlChar(_, position) => Cause::Character.at(offset(position)),
            StreamError::InvalidChar(_, b'=', position) => Cause::NoValue.at(offset(position)),
            StreamError::InvalidChar(_, b'>', position) => Cause::TagEnd.at(offset(position)),
            StreamError::InvalidChar(b'<', _, position) => Cause::LessThanInValue.at(offset(position)),
            StreamError::InvalidQuote(_, position) => Cause::Unquoted.at(offset(position)),
            StreamError::InvalidSpace(..) => Cause::NoSpace.at(start),
            StreamError::InvalidCommentData | StreamError::InvalidCommentEnd => Cause::HyphensInComment.at(start),
            StreamError::InvalidCharacterData => Cause::CdataEndInText.at(start + rest.find("]]>").unwrap_or(0)),
            StreamError::TokenTooLong => Cause::TokenTooLong.at(token),
            _ => Cause::UnknownMarkup.at(token),
        }
    }
}

/// The tokenizer counts rows and characters, both from one.
fn offset_of(position: TextPos, input: &str) -> usize {
    let rows = input.split_inclusive('\n').take(position.row.saturating_sub(1) as usize);
    let row_start: usize = rows.map(str::len).sum();
    let before = input.get(row_start..).unwrap_or_default().chars().take(position.col.saturating_sub(1) as usize);
    row_start + before.map(char::len_utf8).sum::<usize>()
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Cause {
    NotUtf8,
    Encoding,
    WideEncoding,
    NotAscii,
    Declaration,
    MisplacedDeclaration,
    Dtd,
    MisplacedDtd,
    Character,
    Name,
    UnknownMarkup,
    Truncated,
    TagEnd,
    NoSpace,
    NoValue,
    Unquoted,
    LessThanInValue,
    HyphensInComment,
    CdataEndInText,
    InstructionTarget,
    Ampersand,
    UnknownEntity,
    CharacterReference,
    NoRoot,
    SecondRoot,
    TextOutsideRoot,
    Unclosed,
    Unopened,
    Mismatch,
    DuplicateAttribute,
    UndeclaredPrefix,
    ReservedPrefix,
    ReservedNamespace,
    EmptyNamespace,
    RelativeNamespace,
    NotAtStart,
    TooDeep,
    TooManyAttributes,
    TooManyNamespaces,
    TooManyDigits,
    TokenTooLong,
    TooLarge,
}

impl Cause {
    #[cold]
    pub(super) fn at(self, offset: usize) -> XmlError {
        XmlError { cause: self, offset }
    }
}

impl fmt::Display for XmlError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self.cause {
            Cause::NotUtf8 | Cause::WideEncoding => "the XML is not UTF-8",
            Cause::Encoding => "the declared encoding is not supported; use UTF-8",
            Cause::NotAscii => "a document declared as US-ASCII or ISO-8859-1 may hold only ASCII; use UTF-8",
            Cause::Declaration => "the XML declaration is malformed",
            Cause::MisplacedDeclaration => "an XML declaration may stand only at the very start of a document",
            Cause::Dtd | Cause::MisplacedDtd => "a document type declaration (DTD) is not supported",
            Cause::Character => "the character is not allowed in XML",
            Cause::Name => "a name is missing or malformed",
            Cause::UnknownMarkup => "`<` does not begin a tag, comment or CDATA section",
            Cause::Truncated => "the XML ends in the middle of markup",
            Cause::TagEnd => "the tag must end with `>`",
            Cause::NoSpace => "a start tag must go on with white space, `>` or `/>`",
            Cause::NoValue => "an attribute name must be followed by `=`",
            Cause::Unquoted => "an attribute value must be quoted",
            Cause::LessThanInValue => "an attribute value may not hold `<`",
            Cause::HyphensInComment => "a comment may not hold `--`",
            Cause::CdataEndInText => "text may not hold `]]>`",
            Cause::InstructionTarget => "the target of the processing instruction is malformed or reserved",
            Cause::Ampersand => "`&` must begin a reference such as `&amp;`",
            Cause::UnknownEntity => "the entity is not one of amp, lt, gt, apos and quot",
            Cause::CharacterReference => "the character reference does not name a character that XML allows",
            Cause::NoRoot => "the document has no root element",
            Cause::SecondRoot => "the document has a second root element",
            Cause::TextOutsideRoot => "text stands outside the root element",
            Cause::Unclosed => "the element is never closed",
            Cause::Unopened => "the end tag has no open element",
            Cause::Mismatch => "the end tag does not match the open element",
            Cause::DuplicateAttribute => "the element already has this attribute",
            Cause::UndeclaredPrefix => "the namespace prefix is not declared",
            Cause::ReservedPrefix => "the prefixes `xml` and `xmlns` are reserved",
            Cause::ReservedNamespace => "the namespaces of `xml` and `xmlns` are reserved",
            Cause::EmptyNamespace => "a prefix may not be declared with an empty namespace",
            Cause::RelativeNamespace => "a namespace that is a relative URI has no canonical form",
            Cause::NotAtStart => "canonicalisation must begin right after a start tag",
            Cause::TooDeep => return write!(f, "elements are nested more than {MAX_DEPTH} deep"),
            Cause::TooManyAttributes => return write!(f, "an element has more than {MAX_ATTRIBUTES} attributes"),
            Cause::TooManyNamespaces => {
                return write!(f, "more than {MAX_NAMESPACES} namespace declarations are in scope");
            }
            Cause::TooManyDigits => return write!(f, "a character reference has more than {MAX_DIGITS} digits"),
            Cause::TokenTooLong => "a name, attribute or processing instruction is longer than 65535 bytes",
            Cause::TooLarge => "the XML is 4 GiB or larger",
        })
    }
}

impl fmt::Debug for XmlError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self} (at byte {})", self.offset)
    }
}

impl core::error::Error for XmlError {}

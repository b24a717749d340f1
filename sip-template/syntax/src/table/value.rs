//! What a row accepts, and where its values come from.

use super::{DialogNumber, DialogText, LinePattern, Place, Rest, XmlPattern};
use crate::form::Form;

/// What a row accepts in its field.
#[derive(Clone, Copy)]
#[repr(u8)]
pub enum Expect {
    /// Nothing is checked: the row only builds, or removes another.
    Nothing,
    Any,
    NonEmpty,
    /// A parameter without a value.
    Flag,
    Absent,
    Optional(&'static Expect),
    All(&'static [Expect]),
    OneOf(&'static [Expect]),
    /// In every value of the header.
    Every(&'static Expect),
    Not(&'static Expect),
    Is(Source),
    /// A text with inputs in it.
    Pattern(&'static [Piece]),
    /// An ordered list, of which each item gives any number of entries.
    Entries(&'static [Expect]),
    /// One of the URIs in the input of this number.
    Among(u8),
    Prefix {
        prefix: Source,
        is_case_sensitive: bool,
    },
    /// A number from the first to the second.
    Range(u32, u32),
    /// A copy of a field of another message. `otherwise` holds where that message lacks that field.
    SameAs {
        original: &'static Place,
        otherwise: &'static Expect,
    },
    /// The rest of a copy.
    Rest(&'static Rest),
    /// As an item of [`Entries`](Self::Entries): the hops of Via that have rows of their own.
    HopsWithRows,
    /// As an item of [`Entries`](Self::Entries): as many entries as the copy after it leaves over.
    AnyEntries,
    BodyLength,
    /// A branch that no other transaction of the dialog has used.
    UnusedBranch,
    /// A cid URL that leads to the part of this number.
    Link(u8),
    ServiceUrn(&'static str),
    Endpoint(HostRule, PortRule),
    Custom(Custom),
    Xml(XmlPattern),
    Line(LinePattern),
}

/// Where a value comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u8)]
pub enum Source {
    Literal(&'static str),
    Number(u32),
    Input(u8),
    DialogText(DialogText),
    DialogNumber(DialogNumber),
    /// The Content-ID of the part of this media type in the other party's latest INFO.
    RemoteInfoPart(&'static str),
    /// A field of another message as it is spelled there, for a copy.
    Verbatim(&'static Place),
    /// What a field of another message means, as an input would hold it.
    Field(&'static Place),
    /// The Content-ID of the request's part of this media type.
    RequestPart(&'static str),
    /// The Content-ID of one of this message's parts.
    Part(u8),
}

/// How a value is made safe for the place that it is written to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Escape {
    /// The value's type has made it fit already.
    Trusted,
    /// The value is refused unless it has this form.
    Checked(Form),
    /// A number is refused outside this range.
    Range(u32, u32),
    InQuotes,
    TokenOrQuoted,
    Percent,
    Xml,
    SdpWord,
    SdpText,
    /// A host that must not be a name.
    IpAddress,
    /// A host without the brackets of IPv6.
    BareHost,
    /// A host after `IP4` or `IP6`.
    SdpAddress,
    /// Content that is more than white space.
    NonBlank,
    /// A URI that the table adds parameters to.
    OpenUri,
    /// A list of URIs, each of which gets its `<>`.
    Addresses,
    /// A parameter's value as a message had it, with `=` in front unless it is empty.
    Assignment,
    ReasonPhrase,
    /// Markup within this many elements and namespace declarations, which count towards the reader's limits.
    Markup((u8, u8)),
    /// The URI of an identity header (RFC 3325 9).
    Identity,
    /// The media type of content that is given as bytes, so a multipart must bring its boundary.
    PartType,
    /// Nothing is written, but a text that is blank is refused.
    Required,
}

/// A piece of a text with inputs in it.
#[derive(Clone, Copy)]
pub enum Piece {
    Text(&'static str),
    Hole(Source, Escape),
    Host(Source),
    /// A port with its colon.
    Port {
        port: Source,
        is_optional: bool,
    },
}

#[derive(Clone, Copy)]
pub enum HostRule {
    Any,
    Is(Source),
    Ip(Source),
    IpOrFqdn(Source),
}

#[derive(Clone, Copy)]
pub enum PortRule {
    Any,
    Is(Source),
    Optional(Source),
}

/// A user's value type with its arguments.
#[derive(Clone, Copy)]
pub struct Custom {
    /// The type's number among those of the template.
    pub value_type: usize,
    pub arguments: &'static [Source],
}

//! The ways to spell a message otherwise.

use core::fmt;

macro_rules! spellings {
    ($($spelling:ident $name:literal $reference:literal $words:literal,)*) => {
        /// A way to spell a message otherwise, which the RFCs oblige a receiver to accept.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Spelling {
            $(#[doc = concat!("With ", $words, " (", $reference, ").")] $spelling,)*
        }

        impl Spelling {
            /// Every spelling, in the order in which a mixture applies them.
            pub const ALL: &[Self] = &[$(Self::$spelling),*];

            /// A name that fits into a file's: `compact-names`.
            pub const fn name(self) -> &'static str {
                match self {
                    $(Self::$spelling => $name,)*
                }
            }

            /// What is spelled otherwise: "compact header names".
            pub const fn description(self) -> &'static str {
                match self {
                    $(Self::$spelling => $words,)*
                }
            }

            /// Where a receiver is obliged to accept it: "RFC 3261 7.3.3".
            pub const fn reference(self) -> &'static str {
                match self {
                    $(Self::$spelling => $reference,)*
                }
            }
        }
    };
}

spellings! {
    CompactNames "compact-names" "RFC 3261 7.3.3" "compact header names",
    HeaderNameCase "header-name-case" "RFC 3261 7.3.1" "header names in another case",
    ParameterNameCase "parameter-name-case" "RFC 3261 7.3.1" "parameter names in another case",
    TokenCase "token-case" "RFC 3261 7.3.1" "option tags, media types and other tokens in another case",
    UriCase "uri-case" "RFC 3261 19.1.4" "schemes, hosts and URI parameters in another case",
    JoinedLists "joined-lists" "RFC 3261 7.3.1" "all values of a header on one line",
    SplitLists "split-lists" "RFC 3261 7.3.1" "a line for each value of a header",
    ListOrder "list-order" "RFC 3261 20" "option tags, methods and media ranges in another order",
    HeaderOrder "header-order" "RFC 3261 7.3.1" "headers in another order",
    ParameterOrder "parameter-order" "RFC 3261 25.1" "the parameters of headers in another order",
    UriParameterOrder "uri-parameter-order" "RFC 3261 19.1.4" "the parameters of SIP URIs in another order",
    AngleBrackets "angle-brackets" "RFC 3261 20.10" "addresses with or without angle brackets",
    Quotes "quotes" "RFC 3261 25.1, RFC 2045 5.1" "display names and media type parameters with or without quotes",
    LeadingZeros "leading-zeros" "RFC 3261 25.1" "zeros before numbers",
    Escapes "escapes" "RFC 3261 19.1.4, RFC 2392 2" "escaped characters in URIs",
    VisualSeparators "visual-separators" "RFC 3966 4" "hyphens in telephone numbers",
    Ipv6 "ipv6" "RFC 5954 4.2" "IPv6 addresses in another form",
    NoWhiteSpace "no-white-space" "RFC 3261 25.1" "no white space where it is optional",
    SpaceBeforeColon "space-before-colon" "RFC 3261 7.3.1" "white space between a header's name and its colon",
    WhiteSpace "white-space" "RFC 3261 25.1" "spaces and tabs around the separators of header values",
    Folding "folding" "RFC 3261 7.3.1" "header values folded over several lines",
    Boundary "boundary" "RFC 2046 5.1.1" "an unusual multipart boundary",
    BoundaryPadding "boundary-padding" "RFC 2046 5.1.1" "white space after each boundary",
    Preamble "preamble" "RFC 2046 5.1.1" "text before and after the parts of a multipart",
    XmlPrefixes "xml-prefixes" "Namespaces in XML 1.0" "other namespace prefixes",
    XmlAttributeOrder "xml-attribute-order" "XML 1.0 3.1" "attributes in another order",
    XmlQuotes "xml-quotes" "XML 1.0 2.3" "the other quotes around attribute values",
    XmlReferences "xml-references" "XML 1.0 4.1" "character references",
    XmlCdata "xml-cdata" "XML 1.0 2.7" "text in CDATA sections",
    XmlEmptyElements "xml-empty-elements" "XML 1.0 3.1" "empty elements in their other form",
    XmlComments "xml-comments" "XML 1.0 2.5" "comments between elements",
    XmlWhiteSpace "xml-white-space" "XML 1.0 3.1, 3.2.1" "white space within tags and between elements",
    XmlDeclaration "xml-declaration" "XML 1.0 2.8" "the XML declaration added or left out",
    XmlByteOrderMark "xml-byte-order-mark" "XML 1.0 4.3.3" "a byte order mark before a document",
}

/// The [`name`](Self::name).
impl fmt::Display for Spelling {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

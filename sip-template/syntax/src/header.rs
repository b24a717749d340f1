//! The headers that have a grammar here.

use crate::chars::{self, same_ignoring_case};

/// The shape of one value of a header.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Grammar {
    /// Protocol, sent-by and parameters.
    Via,
    /// A URI, bare or with a display name and `<>`, and parameters.
    Address,
    /// An [`Address`](Self::Address), or `*`.
    Contact,
    /// An [`Address`](Self::Address) that must have `<>`.
    Route,
    /// An [`Address`](Self::Address) with no parameters of its own.
    Identity,
    /// `<URI>` and parameters.
    Link,
    /// A token alone.
    Token,
    /// A method name, whose case matters.
    Method,
    /// A token and parameters.
    TokenWithParameters,
    /// A token whose case matters, and parameters.
    Package,
    /// `type/subtype` and parameters.
    MediaType,
    /// A number alone.
    Number,
    /// A number up to 255.
    Hops,
    /// A number and parameters.
    NumberWithParameters,
    /// A number and a method.
    CSeq,
    /// Two numbers and a method.
    RAck,
    /// A Call-ID.
    CallId,
    /// `<id>`.
    ContentId,
    /// A scheme, and parameters with commas between them.
    Credentials,
    /// `*` and parameters.
    Preference,
    /// A service identifier (RFC 6050).
    Service,
    /// Any text.
    Opaque,
}

/// How many values a header may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Count {
    /// One line with one value.
    One,
    /// Any number of lines with one value each.
    Lines,
    /// A comma list of one value or more.
    List,
    /// A comma list that may be empty.
    ListOrEmpty,
    /// A comma list whose order has a meaning.
    Sequence,
}

impl Count {
    /// Whether commas separate values.
    #[inline]
    pub fn is_list(self) -> bool {
        !matches!(self, Self::One | Self::Lines)
    }
}

macro_rules! headers {
    ($($kind:ident $name:literal $($compact:literal)?, $grammar:ident, $count:ident;)*) => {
        /// A header's name.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Header {
            $(#[doc = $name] $kind,)*
            /// Any other header.
            Extension,
        }

        impl Header {
            /// Every header but [`Extension`](Self::Extension), in the order of their numbers.
            pub const KNOWN: &[Self] = &[$(Self::$kind),*];

            /// The long name.
            #[inline]
            pub const fn name(self) -> &'static str {
                const NAMES: &[&str] = &[$($name,)* ""];
                NAMES[self as usize]
            }

            /// The shape of a value.
            #[inline]
            pub const fn grammar(self) -> Grammar {
                const GRAMMARS: &[Grammar] = &[$(Grammar::$grammar,)* Grammar::Opaque];
                GRAMMARS[self as usize]
            }

            /// How many values there may be.
            #[inline]
            pub const fn count(self) -> Count {
                const COUNTS: &[Count] = &[$(Count::$count,)* Count::Lines];
                COUNTS[self as usize]
            }

            fn compact(letter: u8) -> Self {
                match letter.to_ascii_lowercase() { $($($compact => Self::$kind,)?)* _ => Self::Extension }
            }
        }
    };
}

headers! {
    Accept "Accept", MediaType, ListOrEmpty;
    AcceptContact "Accept-Contact" b'a', Preference, List;
    AcceptEncoding "Accept-Encoding", TokenWithParameters, ListOrEmpty;
    AcceptLanguage "Accept-Language", TokenWithParameters, ListOrEmpty;
    AlertInfo "Alert-Info", Link, List;
    Allow "Allow", Method, ListOrEmpty;
    AllowEvents "Allow-Events" b'u', Package, List;
    Authorization "Authorization", Credentials, Lines;
    CallId "Call-ID" b'i', CallId, One;
    CallInfo "Call-Info", Link, List;
    Contact "Contact" b'm', Contact, List;
    ContentDisposition "Content-Disposition", TokenWithParameters, One;
    ContentEncoding "Content-Encoding" b'e', Token, List;
    ContentId "Content-ID", ContentId, One;
    ContentLanguage "Content-Language", Token, List;
    ContentLength "Content-Length" b'l', Number, One;
    ContentTransferEncoding "Content-Transfer-Encoding", Token, One;
    ContentType "Content-Type" b'c', MediaType, One;
    CSeq "CSeq", CSeq, One;
    Date "Date", Opaque, One;
    ErrorInfo "Error-Info", Link, List;
    Event "Event" b'o', Package, One;
    Expires "Expires", Number, One;
    FeatureCaps "Feature-Caps", Preference, List;
    From "From" b'f', Address, One;
    Geolocation "Geolocation", Link, List;
    GeolocationRouting "Geolocation-Routing", Token, One;
    HistoryInfo "History-Info", Route, List;
    Identity "Identity" b'y', Opaque, Lines;
    InfoPackage "Info-Package", Package, One;
    MaxForwards "Max-Forwards", Hops, One;
    MimeVersion "MIME-Version", Token, One;
    MinExpires "Min-Expires", Number, One;
    MinSe "Min-SE", NumberWithParameters, One;
    Organization "Organization", Opaque, One;
    PAccessNetworkInfo "P-Access-Network-Info", TokenWithParameters, List;
    PAssertedIdentity "P-Asserted-Identity", Identity, List;
    PAssertedService "P-Asserted-Service", Service, List;
    PAssociatedUri "P-Associated-URI", Route, ListOrEmpty;
    PCalledPartyId "P-Called-Party-ID", Route, One;
    PEarlyMedia "P-Early-Media", Token, ListOrEmpty;
    PPreferredIdentity "P-Preferred-Identity", Identity, List;
    PPreferredService "P-Preferred-Service", Service, List;
    Path "Path", Route, Sequence;
    Priority "Priority", Token, One;
    Privacy "Privacy", TokenWithParameters, One;
    ProxyAuthenticate "Proxy-Authenticate", Credentials, Lines;
    ProxyAuthorization "Proxy-Authorization", Credentials, Lines;
    ProxyRequire "Proxy-Require", Token, List;
    RAck "RAck", RAck, One;
    Reason "Reason", TokenWithParameters, List;
    RecordRoute "Record-Route", Route, Sequence;
    RecvInfo "Recv-Info", Package, ListOrEmpty;
    ReferTo "Refer-To" b'r', Address, One;
    ReferredBy "Referred-By" b'b', Address, One;
    RejectContact "Reject-Contact" b'j', Preference, List;
    ReplyTo "Reply-To", Address, One;
    RequestDisposition "Request-Disposition" b'd', Token, List;
    Require "Require", Token, List;
    ResourcePriority "Resource-Priority", Token, List;
    RetryAfter "Retry-After", Opaque, One;
    Route "Route", Route, Sequence;
    RSeq "RSeq", Number, One;
    SecurityClient "Security-Client", TokenWithParameters, Sequence;
    SecurityServer "Security-Server", TokenWithParameters, Sequence;
    SecurityVerify "Security-Verify", TokenWithParameters, Sequence;
    Server "Server", Opaque, One;
    ServiceRoute "Service-Route", Route, Sequence;
    SessionExpires "Session-Expires" b'x', NumberWithParameters, One;
    Subject "Subject" b's', Opaque, One;
    SubscriptionState "Subscription-State", TokenWithParameters, One;
    Supported "Supported" b'k', Token, ListOrEmpty;
    Timestamp "Timestamp", Opaque, One;
    To "To" b't', Address, One;
    Unsupported "Unsupported", Token, List;
    UserAgent "User-Agent", Opaque, One;
    Via "Via" b'v', Via, Sequence;
    Warning "Warning", Opaque, Lines;
    WwwAuthenticate "WWW-Authenticate", Credentials, Lines;
}

const SLOTS: usize = 256;

#[cfg_attr(not(debug_assertions), inline(always))]
const fn slot(name: &[u8]) -> usize {
    const LOWER: u32 = 0x2020;
    let ends = name[0] as u32 | (name[name.len() - 1] as u32) << 8 | LOWER;
    ((ends ^ (name.len() as u32) << 16).wrapping_mul(0x8FB1_6A01) >> 24) as usize
}

/// An open-addressed hash table of the long names.
static BY_NAME: [Header; SLOTS] = {
    let mut table = [Header::Extension; SLOTS];
    let mut index = 0;
    while index < Header::KNOWN.len() {
        let mut at = slot(Header::KNOWN[index].name().as_bytes());
        while !matches!(table[at], Header::Extension) {
            at = (at + 1) % SLOTS;
        }
        table[at] = Header::KNOWN[index];
        index += 1;
    }
    table
};

impl Header {
    /// A short cut from the start of a line to its header, the name and what follows the colon. It knows only long
    /// names that are spelled as their RFC does, so `None` decides nothing.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn take_usual(line: &[u8]) -> Option<(Self, &[u8], &[u8])> {
        let (name, rest) = line.split_at_checked(chars::find(b':', line.first_chunk::<32>()?)?)?;
        let mut at = slot(name.first().map(|_| name)?);
        while BY_NAME[at] != Self::Extension {
            if chars::same(BY_NAME[at].name().as_bytes(), name) {
                return Some((BY_NAME[at], name, rest.get(1..)?));
            }
            at = (at + 1) % SLOTS;
        }
        None
    }

    /// The header that a long or compact name stands for, in any case.
    pub fn named(name: &[u8]) -> Self {
        match name {
            [] => Self::Extension,
            [letter] => Self::compact(*letter),
            _ => {
                let mut at = slot(name);
                while BY_NAME[at] != Self::Extension && !same_ignoring_case(BY_NAME[at].name().as_bytes(), name) {
                    at = (at + 1) % SLOTS;
                }
                BY_NAME[at]
            }
        }
    }
}

#[cfg(test)]
mod tests {
    extern crate std;

    use super::Header;

    #[test]
    fn each_known_name_is_taken_and_none_with_one_byte_changed() {
        const VALUE: &str = " a value that is long enough: for the short cut";
        for &header in Header::KNOWN {
            let line = std::format!("{}:{VALUE}", header.name()).into_bytes();
            assert_eq!(Header::take_usual(&line), Some((header, header.name().as_bytes(), VALUE.as_bytes())));
            for at in 0..=header.name().len() {
                let mut changed = line.clone();
                changed[at] = b'_';
                assert_eq!(Header::take_usual(&changed), None, "{}", changed.escape_ascii());
            }
        }
    }
}

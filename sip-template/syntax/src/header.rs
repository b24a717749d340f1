//! The headers that have a grammar here.

use crate::chars::same_ignoring_case;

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

#[inline(always)]
const fn slot(name: &[u8]) -> usize {
    const LOWER: u8 = 0x20;
    let (first, last) = ((name[0] | LOWER) as usize, (name[name.len() - 1] | LOWER) as usize);
    (first * 29 + last * 11 + name.len() * 53) % SLOTS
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

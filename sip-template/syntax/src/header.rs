//! The headers of IANA's SIP registry, each with its grammar.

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
    /// A Call-ID and parameters.
    CallIdWithParameters,
    /// A token or a quoted string, and parameters.
    TokenOrQuoted,
    /// Parameters alone.
    Parameters,
    /// Parameters alone, with commas between them.
    AuthParameters,
    /// Any text up to a semicolon, and parameters. Rows about parameters read an [`Opaque`](Self::Opaque) header so.
    TextWithParameters,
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
                match letter.to_ascii_lowercase() {
                    $($($compact => Self::$kind,)?)*
                    _ => Self::Extension,
                }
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

    // From here on, see `is_extension_in_quotes`.
    AcceptResourcePriority "Accept-Resource-Priority", Token, ListOrEmpty;
    AdditionalIdentity "Additional-Identity", Address, One;
    AlertMsgError "AlertMsg-Error", NumberWithParameters, One;
    AnswerMode "Answer-Mode", TokenWithParameters, One;
    AttestationInfo "Attestation-Info", TokenWithParameters, One;
    AuthenticationInfo "Authentication-Info", AuthParameters, Lines;
    CellularNetworkInfo "Cellular-Network-Info", TokenWithParameters, One;
    DcInfo "DC-Info", Opaque, Lines;
    Encryption "Encryption", Opaque, Lines;
    FlowTimer "Flow-Timer", Number, One;
    GeolocationError "Geolocation-Error", NumberWithParameters, One;
    Hide "Hide", Token, One;
    IdentityInfo "Identity-Info" b'n', Link, One;
    InReplyTo "In-Reply-To", CallId, List;
    Join "Join", CallIdWithParameters, One;
    MaxBreadth "Max-Breadth", Number, One;
    OriginationId "Origination-Id", TokenWithParameters, One;
    PAnswerState "P-Answer-State", TokenWithParameters, One;
    PChargeInfo "P-Charge-Info", Address, One;
    PChargingFunctionAddresses "P-Charging-Function-Addresses", Parameters, List;
    PChargingVector "P-Charging-Vector", Parameters, One;
    PDcsBillingInfo "P-DCS-Billing-Info", Opaque, Lines;
    PDcsLaes "P-DCS-LAES", Opaque, Lines;
    PDcsOsps "P-DCS-OSPS", Token, One;
    PDcsRedirect "P-DCS-Redirect", Opaque, Lines;
    PDcsTracePartyId "P-DCS-Trace-Party-ID", Route, One;
    PMediaAuthorization "P-Media-Authorization", Token, List;
    PPrivateNetworkIndication "P-Private-Network-Indication", TokenWithParameters, One;
    PProfileKey "P-Profile-Key", Address, One;
    PRefusedUriList "P-Refused-URI-List", Opaque, Lines;
    PServedUser "P-Served-User", Address, One;
    PUserDatabase "P-User-Database", Link, One;
    PVisitedNetworkId "P-Visited-Network-ID", TokenOrQuoted, List;
    PermissionMissing "Permission-Missing", Address, List;
    PolicyContact "Policy-Contact", Link, List;
    PolicyId "Policy-ID", Address, List;
    PriorityShare "Priority-Share", TokenWithParameters, One;
    PriorityVerstat "Priority-Verstat", TokenWithParameters, One;
    PrivAnswerMode "Priv-Answer-Mode", TokenWithParameters, One;
    ReferEventsAt "Refer-Events-At", Link, One;
    ReferSub "Refer-Sub", TokenWithParameters, One;
    RelayedCharge "Relayed-Charge", Opaque, Lines;
    Replaces "Replaces", CallIdWithParameters, One;
    ResourceShare "Resource-Share", Opaque, Lines;
    ResponseKey "Response-Key", Opaque, Lines;
    ResponseSource "Response-Source", Opaque, Lines;
    RestorationInfo "Restoration-Info", Opaque, Lines;
    ServiceInteractInfo "Service-Interact-Info", Opaque, Lines;
    SessionId "Session-ID", TokenWithParameters, One;
    SipEtag "SIP-ETag", Token, One;
    SipIfMatch "SIP-If-Match", Token, One;
    SuppressIfMatch "Suppress-If-Match", Token, One;
    TargetDialog "Target-Dialog", CallIdWithParameters, One;
    TriggerConsent "Trigger-Consent", Address, List;
    UserToUser "User-to-User", TokenOrQuoted, List;
}

impl Header {
    /// The header that a long or compact name stands for, in any case.
    #[inline(always)]
    pub fn named(name: &[u8]) -> Self {
        match name {
            [] => Self::Extension,
            [letter] => Self::compact(*letter),
            _ => {
                let mut slot = first_slot(name);
                while BY_NAME[slot] != Self::Extension && !same_ignoring_case(BY_NAME[slot].name().as_bytes(), name) {
                    slot = (slot + 1) % SLOTS;
                }
                BY_NAME[slot]
            }
        }
    }

    /// Whether a table that writes the name in quotes means an extension header, whose value is any text. Version 0.1
    /// knew no grammar for these headers, and a table that was written for it keeps its meaning.
    pub fn is_extension_in_quotes(self) -> bool {
        self as usize > Self::WwwAuthenticate as usize
    }
}

const SLOTS: usize = 1024;

/// A hash table of the long names, in which [`Header::Extension`] marks a free slot.
static BY_NAME: [Header; SLOTS] = {
    let (mut table, mut known) = ([Header::Extension; SLOTS], Header::KNOWN);
    while let [header, rest @ ..] = known {
        let mut slot = first_slot(header.name().as_bytes());
        while !matches!(table[slot], Header::Extension) {
            slot = (slot + 1) % SLOTS;
        }
        (table[slot], known) = (*header, rest);
    }
    table
};

/// Where the search for a name starts, whatever its case.
#[inline]
const fn first_slot(name: &[u8]) -> usize {
    let (first, last) = ((name[0] & 0x1f) as usize, (name[name.len() - 1] & 0x1f) as usize);
    (first * 32 + last * 5 + name.len() * 73) % SLOTS
}

#[cfg(test)]
mod tests {
    use super::Header;

    #[test]
    fn each_known_name_is_found_in_any_case_and_none_with_one_byte_changed() {
        for &header in Header::KNOWN {
            let name = header.name().as_bytes();
            assert_eq!(Header::named(name), header);
            assert_eq!(Header::named(&name.to_ascii_uppercase()), header);
            assert_eq!(Header::named(&[name, b"\0"].concat()), Header::Extension);
            for at in 0..name.len() {
                let mut changed = name.to_vec();
                changed[at] = b'_';
                assert_eq!(Header::named(&changed), Header::Extension, "{}", changed.escape_ascii());
            }
        }
    }
}

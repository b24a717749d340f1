//! The checked rows that no message can fail, each with the source of the table that declares it.
//!
//! A row that gets a case must leave this list.

const INVITE: &str = "TS 34.229-1 A.2.1";
const OK: &str = "TS 34.229-1 A.3.1";
const REQUEST: &str = "RFC 3261 12.2.1.1";
const RESPONSE: &str = "RFC 3261 8.2.6";
const PLAIN: &str = "RFC 3261 8.1.1";

/// They allow something and demand nothing.
const OPTIONAL: &[(&str, &str)] = &[
    (INVITE, "Message-body/sdp when (A8,A20,A21,A25)(o)"),
    (INVITE, "Message-body/msd when (A20 OR A21) AND NOT A25,A25(o) #2"),
    (OK, "Record-Route/rec-route when A2 AND A23 AND request(INVITE)"),
    (OK, "Message-body/sdp"),
    (PLAIN, "Via/further-hops"),
    (PLAIN, "Message-body/sdp when NOT given(sdp)"),
    (RESPONSE, "Message-body/sdp when NOT given(sdp)"),
    (REQUEST, "Message-body/sdp"),
    (RESPONSE, "Message-body/sdp"),
];

/// Any value passes. Where there is none, or a malformed one, the row above fails.
const ANY_VALUE: &[(&str, &str)] = &[
    (INVITE, "CSeq/value when A4"),
    (INVITE, "Message-body/location.Content-ID.value when A8"),
    (INVITE, "Message-body/msd.Content-ID.value when (A20 OR A21) AND NOT A25,A25(o)"),
    ("TS 34.229-1 A.2.19", "Message-body/msd.Content-ID.value when A3"),
    ("TS 34.229-1 A.2.19", "Message-body/control.Content-ID.value when A4"),
    ("TS 34.229-1 A.2.20", "Message-body/control.Content-ID.value"),
    ("TS 34.229-1 A.2.20", "Via/via-parm1"),
    (OK, "Message-body/control.Content-ID.value when A12"),
    ("RFC 3261 9.1", "Max-Forwards/value"),
    (PLAIN, "Request-Line/Method"),
    (PLAIN, "Max-Forwards/value"),
    (PLAIN, "From/addr-spec"),
    (PLAIN, "To/addr-spec"),
    (PLAIN, "Call-ID/callid"),
    (PLAIN, "CSeq/value"),
    (RESPONSE, "Min-Expires/value when status(423)"),
    (RESPONSE, "Require/option-tag when status(421)"),
    (RESPONSE, "Unsupported/option-tag when status(420)"),
    ("RFC 3261 16.6", "Max-Forwards/value"),
    ("RFC 3428 4", "Message-body/other.Content-Type.value when NOT given(content_type)"),
    ("RFC 3515 2.4.1", "Refer-To/addr-spec"),
    ("RFC 6665 4.1.2", "Event/event-type"),
    ("ImsRegister", "Call-ID/callid"),
    ("ImsRegister", "CSeq/value"),
    ("ImsRegistered", "P-Associated-URI/list when NOT Deregister"),
    ("ImsRegistered", "Path/addr-spec when NOT Deregister"),
    ("ImsRegistered", "Service-Route/addr-spec when NOT Deregister AND NOT Emergency"),
    ("ImsInvite", "Record-Route/rec-route"),
    ("ImsInvite", "Record-Route/rec-route when Unprotected"),
    ("ImsInvite", "From/addr-spec when NOT given(from)"),
    ("ImsInvite", "To/addr-spec when NOT given(to)"),
];

/// It passes or lacks the dialog, and so is inconclusive at worst.
const ASKS_FOR_THE_DIALOG: (&str, &str) = (PLAIN, "To/tag");

/// Another row about the same header is the one that is reported.
const REPEATED: &[(&str, &str)] = &[
    ("RFC 3261 16.6", "Route/route-param when DoubleRoute"),
    (PLAIN, "Message-body/sdp.Content-Type when NOT given(sdp),given(sdp)"),
    (RESPONSE, "Message-body/sdp.Content-Type when NOT given(sdp),given(sdp)"),
    (PLAIN, "Message-body/other.Content-Type when given(body)"),
    (RESPONSE, "Message-body/other.Content-Type when given(body)"),
    ("RFC 3428 4", "Message-body/other when given(body)"),
    ("RFC 3428 4", "Message-body/other.Content-Type when NOT given(content_type)"),
    ("ImsNotify", "Message-body/reginfo.Content-Type"),
    (PLAIN, "Require when has(Require.\"100rel\")"),
    ("ImsRegister", "Security-Client when Aka AND Protected AND given(challenged_register)"),
    ("RFC 3261 22.2", "WWW-Authenticate"),
    ("RFC 3261 22.3", "Proxy-Authenticate"),
    ("ImsChallenge", "WWW-Authenticate"),
    // The copy under each of these has the same name.
    ("RFC 3261 16.6", "Message-body"),
    ("RFC 3261 16.6", "other-headers"),
    ("RFC 3261 16.7", "Message-body"),
    ("RFC 3261 16.7", "other-headers"),
];

pub fn rows() -> impl Iterator<Item = (&'static str, &'static str)> {
    [OPTIONAL, ANY_VALUE, &[ASKS_FOR_THE_DIALOG], REPEATED].into_iter().flatten().copied()
}

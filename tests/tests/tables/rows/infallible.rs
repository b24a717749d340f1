//! The checked rows that no message can fail, each with the source of the table that declares it.
//!
//! A row that gets a case must leave this list.

const INVITE: &str = "TS 34.229-1 A.2.1";
const OK: &str = "TS 34.229-1 A.3.1";
const REQUEST: &str = "RFC 3261 12.2.1.1";
const RESPONSE: &str = "RFC 3261 8.2.6";

/// They allow something and demand nothing.
const OPTIONAL: [(&str, &str); 7] = [
    (INVITE, "Message-body/sdp when (A8,A20,A21,A25)(o)"),
    (INVITE, "Message-body/msd when (A20 OR A21) AND NOT A25,A25(o) #2"),
    (OK, "Record-Route/rec-route when A2 AND A23 AND request(INVITE)"),
    (OK, "Message-body/sdp"),
    (REQUEST, "Via/further-hops"),
    (REQUEST, "Message-body/sdp"),
    (RESPONSE, "Message-body/sdp"),
];

/// Any value passes. Where there is none, or a malformed one, the row above fails.
const ANY_VALUE: [(&str, &str); 11] = [
    (INVITE, "CSeq/value when A4"),
    (INVITE, "Message-body/location.Content-ID.value when A8"),
    (INVITE, "Message-body/msd.Content-ID.value when (A20 OR A21) AND NOT A25,A25(o)"),
    ("TS 34.229-1 A.2.19", "Message-body/msd.Content-ID.value when A3"),
    ("TS 34.229-1 A.2.19", "Message-body/control.Content-ID.value when A4"),
    ("TS 34.229-1 A.2.20", "Message-body/control.Content-ID.value"),
    ("TS 34.229-1 A.2.20", "Via/via-parm1"),
    (OK, "Message-body/control.Content-ID.value when A12"),
    (OK, "P-Access-Network-Info/access-net-spec when A8"),
    (REQUEST, "Max-Forwards/value"),
    ("RFC 3261 9.1", "Max-Forwards/value"),
];

/// An optional part is known by its type, so one of another type is not that part.
const OPTIONAL_TYPE: [(&str, &str); 2] =
    [(REQUEST, "Message-body/sdp.Content-Type.value"), (RESPONSE, "Message-body/sdp.Content-Type.value")];

/// A derived table repeats these headers only to put a row under them. The base's row is the one that is reported.
const REPEATED: [(&str, &str); 8] = [
    ("TS 34.229-1 C.47 INVITE", "Message-body"),
    ("TS 34.229-1 C.47 200 OK", "Message-body"),
    ("RFC 3261 13.2.2.4", "Request-Line CSeq"),
    ("RFC 3261 15.1.1", "Request-Line CSeq"),
    ("RFC 3262 4", "Request-Line CSeq"),
    ("RFC 3311 5.1", "Request-Line CSeq"),
    ("RFC 3261 14.1", "Request-Line CSeq"),
    ("RFC 3261 17.1.1.3", "Request-Line CSeq To"),
];

pub fn rows() -> impl Iterator<Item = (&'static str, &'static str)> {
    let repeated = REPEATED.into_iter().flat_map(|(source, headers)| headers.split(' ').map(move |it| (source, it)));
    OPTIONAL.into_iter().chain(ANY_VALUE).chain(OPTIONAL_TYPE).chain(repeated)
}

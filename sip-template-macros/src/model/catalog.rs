//! The fields that each header has, by the names that 3GPP and the RFCs give them.

use sip_template_syntax::chars::TOKEN;
use sip_template_syntax::element::has_parameters;
use sip_template_syntax::form::Form;
use sip_template_syntax::header::{Count, Grammar, Header};
use sip_template_syntax::table::Field;

use super::fields::{FieldSpec, has_members, same_name};
use super::{Model, NodeId, NodeKind};
use crate::keep::keep_str;
use crate::parse::NameCell;

/// The fields of a node, each under all its names. The first is the main one where there is such.
pub struct Catalog {
    pub(super) fields: Vec<(&'static [&'static str], Field, Form)>,
    has_main: bool,
    pub(super) takes_parameters: bool,
}

impl Catalog {
    /// The field that a value on the node's own line is about.
    pub fn main(&self) -> Option<FieldSpec> {
        let (names, field, form) = *self.fields.first().filter(|_| self.has_main)?;
        Some(FieldSpec { name: names[0].to_string(), field, form, is_main: true })
    }

    pub fn spec(&self, wanted: &Field) -> Option<FieldSpec> {
        let (names, field, form) = *self.fields.iter().find(|(_, field, _)| field == wanted)?;
        Some(FieldSpec { name: names[0].to_string(), field, form, is_main: false })
    }

    /// The field of this name. A name in quotes is a parameter's.
    pub fn find(&self, name: &NameCell) -> Option<FieldSpec> {
        let text = &name.text;
        let position = self.fields.iter().position(|(names, field, form)| match name.is_quoted {
            // In quotes a name takes any value form, even if its bare twin is a number.
            true if matches!(form, Form::Number(_)) => false,
            true => matches!(field, Field::Parameter(known) if known.eq_ignore_ascii_case(text)),
            false => name.argument.is_none() && names.iter().any(|known| same_name(known, text)),
        });
        let (field, form) = match position {
            Some(position) => (self.fields[position].1, self.fields[position].2),
            None if name.is_quoted && self.takes_parameters && TOKEN.spans(text.as_bytes()) => {
                (Field::Parameter(keep_str(text)), Form::Parameter)
            }
            None => return None,
        };
        Some(FieldSpec { name: text.replace(' ', "-"), field, form, is_main: position == Some(0) && self.has_main })
    }

    pub fn names(&self) -> Vec<&'static str> {
        self.fields.iter().flat_map(|(names, ..)| names.iter().copied()).collect()
    }
}

pub(super) fn catalog(model: &Model<'_>, node: NodeId) -> Catalog {
    let (data, header) = (&model.nodes[node], model.header(node).map(|(header, _)| header));
    let NodeKind::Header(header) = data.kind else { return catalog_of(&data.kind, header) };
    let mut catalog = header_catalog(header, data.has_parameter_rows && header != Header::Via);
    if header.count().is_list() && header != Header::Via {
        catalog.fields.push((&["list"], Field::Sequence, Form::Sequence(header.grammar())));
    }
    catalog
}

pub fn catalog_of(kind: &NodeKind, header: Option<Header>) -> Catalog {
    let plain = |fields, has_main| Catalog { fields, has_main, takes_parameters: false };
    let line: (&[&str], _, _) = (&["line"], Field::Line, Form::SdpLine);
    match (kind, header) {
        (NodeKind::RequestLine, _) => plain(
            vec![
                (&["Method"], Field::Method, Form::Method),
                (&["Request-URI"], Field::RequestUri, Form::RequestUri),
                (&["SIP-Version"], Field::Version, Form::Version),
            ],
            false,
        ),
        (NodeKind::StatusLine, _) => plain(
            vec![
                (&["SIP-Version"], Field::Version, Form::Version),
                (&["Status-Code"], Field::StatusCode, Form::StatusCode),
                (&["Reason-Phrase"], Field::ReasonPhrase, Form::Phrase),
            ],
            false,
        ),
        (NodeKind::Part, _) => plain(vec![(&["content"], Field::Content, Form::Content)], true),
        (NodeKind::Session, _) => plain(vec![line], false),
        (NodeKind::Media, _) => plain(vec![(&["m"], Field::MediaLine, Form::SdpLine), line], true),
        (NodeKind::Header(_), Some(header)) => header_catalog(header, false),
        (NodeKind::Entry(_), Some(header)) => header_catalog(header, true),
        // The name of the node gives the main value.
        (NodeKind::Entries, Some(header)) => {
            let mut catalog = Catalog { has_main: false, ..header_catalog(header, true) };
            catalog.fields.retain(|(_, field, _)| matches!(field, Field::Parameter(_) | Field::AllParameters));
            catalog
        }
        _ => plain(Vec::new(), false),
    }
}

/// The fields of a header. With `is_entry` they are the fields of one value, even if the header is a list.
pub(super) fn header_catalog(header: Header, is_entry: bool) -> Catalog {
    use Field::*;
    let grammar = header.grammar();
    let mut fields: Vec<(&'static [&'static str], Field, Form)> = Vec::new();
    let is_listed = header.count() == Count::Sequence || has_members(header);
    let names: &[&str] = match header {
        Header::Via => &["via-parm", "value"],
        _ if is_listed && is_entry && grammar == Grammar::Route => &["addr-spec", "value"],
        Header::Route => &["route-param", "value"],
        Header::RecordRoute => &["rec-route", "value"],
        Header::SecurityClient | Header::SecurityServer | Header::SecurityVerify => &["sec-mechanism", "value"],
        Header::Supported | Header::Require | Header::ProxyRequire | Header::Unsupported => &["option-tag", "value"],
        Header::Accept => &["media-range", "value"],
        Header::Allow => &["method", "value"],
        Header::RecvInfo => &["Info-package-type", "value"],
        Header::InfoPackage => &["name", "Info-package-type", "value"],
        Header::PEarlyMedia => &["em-param", "value"],
        Header::PPreferredService | Header::PAssertedService => &["Service-ID", "value"],
        Header::PAccessNetworkInfo => &["access-net-spec", "value"],
        Header::ContentType => &["media-type", "value"],
        Header::ContentDisposition => &["disp-type", "value"],
        Header::Event => &["event-type", "value"],
        Header::CallId => &["callid", "value"],
        Header::CallInfo => &["cid-URL", "info", "addr-spec", "value"],
        Header::Geolocation => &["locationURI", "addr-spec", "value"],
        Header::PPreferredIdentity => &["addr-spec", "PPreferredID-value", "value"],
        Header::PAssertedIdentity => &["addr-spec", "PAssertedID-value", "value"],
        Header::SessionExpires | Header::MinSe | Header::Expires | Header::MinExpires => &["value", "delta-seconds"],
        Header::RSeq => &["value", "response-num"],
        _ if matches!(grammar, Grammar::Address | Grammar::Contact | Grammar::Route | Grammar::Link) => {
            &["addr-spec", "value"]
        }
        _ => &["value"],
    };
    match grammar {
        Grammar::Via if is_entry => {}
        _ if has_members(header) && !is_entry => fields.push((names, Member, Form::Value(grammar))),
        _ if is_listed && !is_entry => fields.push((names, Sequence, Form::Sequence(grammar))),
        Grammar::Address | Grammar::Contact | Grammar::Route | Grammar::Identity | Grammar::Link => {
            fields.push((names, Value, Form::Uri));
            fields.push((&["uri-parameter"], UriParameter, Form::UriParameter));
            if grammar != Grammar::Link {
                fields.push((&["display-name"], DisplayName, Form::DisplayName));
            }
        }
        Grammar::Number | Grammar::Hops | Grammar::NumberWithParameters => {
            fields.push((names, Value, Form::Number(grammar)))
        }
        Grammar::CSeq => fields.extend([(names, Value, Form::Number(grammar)), (&["method"], Method, Form::Method)]),
        Grammar::RAck => fields.extend([
            (&["response-num"][..], Value, Form::Number(grammar)),
            (&["cseq-num"], CSeqNumber, Form::Number(Grammar::CSeq)),
            (&["method"], Method, Form::Method),
        ]),
        Grammar::CallId => fields.push((names, Value, Form::CallId)),
        Grammar::ContentId => fields.push((names, Value, Form::ContentId)),
        Grammar::Preference => {
            fields.push((&["ac-value", "rc-value", "fc-value", "feature-param"], Feature, Form::Feature))
        }
        Grammar::Credentials => fields.extend([
            (&["auth-scheme"][..], Value, Form::Token),
            (&["username"], Parameter("username"), Form::Quoted),
            (&["realm"], Parameter("realm"), Form::Quoted),
            (&["nonce"], Parameter("nonce"), Form::Quoted),
            (&["digest-uri", "uri"], Parameter("uri"), Form::Quoted),
            (&["qop-value", "qop"], Parameter("qop"), Form::Token),
            (&["qop-options"], Parameter("qop"), Form::Quoted),
            (&["cnonce-value", "cnonce"], Parameter("cnonce"), Form::Quoted),
            (&["nonce-count", "nc"], Parameter("nc"), Form::Token),
            (&["response"], Parameter("response"), Form::Quoted),
            (&["algorithm"], Parameter("algorithm"), Form::Token),
            (&["opaque"], Parameter("opaque"), Form::Quoted),
        ]),
        Grammar::AuthParameters => fields.extend([
            (names, Whole, Form::Value(grammar)),
            (&["nextnonce"], Parameter("nextnonce"), Form::Quoted),
            (&["message-qop", "qop"], Parameter("qop"), Form::Token),
            (&["response-auth", "rspauth"], Parameter("rspauth"), Form::Quoted),
            (&["cnonce"], Parameter("cnonce"), Form::Quoted),
            (&["nonce-count", "nc"], Parameter("nc"), Form::Token),
        ]),
        _ => fields.push((names, Whole, Form::Value(grammar))),
    }
    if !is_listed || is_entry {
        fields.extend(main_value_alone(header));
    }
    let number = |name: &'static [&'static str; 1]| (&name[..], Parameter(name[0]), Form::Number(Grammar::Number));
    let token = |name: &'static [&'static str; 1]| (&name[..], Parameter(name[0]), Form::Token);
    match header {
        Header::Via => fields.extend([
            (&["sent-protocol"][..], Value, Form::Protocol),
            (&["sent-by"], SentBy, Form::HostPort),
            (&["via-branch", "branch"], Parameter("branch"), Form::Token),
            (&["response-port", "rport"], Parameter("rport"), Form::Parameter),
            (&["further-hops"], Sequence, Form::Sequence(grammar)),
            (&["via-received", "received"], Parameter("received"), Form::Parameter),
        ]),
        Header::From | Header::To => fields.push((&["tag"], Parameter("tag"), Form::Token)),
        Header::Contact => fields.extend([
            (&["feature-param"][..], Feature, Form::Feature),
            (&["c-p-instance"], Parameter("+sip.instance"), Form::Quoted),
            (&["expires"], Parameter("expires"), Form::Parameter),
        ]),
        Header::CallInfo => fields.push((&["purpose"], Parameter("purpose"), Form::Token)),
        Header::ContentDisposition => fields.push((&["handling"], Parameter("handling"), Form::Token)),
        Header::SessionExpires => fields.push((&["refresher"], Parameter("refresher"), Form::Token)),
        Header::SecurityClient | Header::SecurityServer | Header::SecurityVerify => {
            fields.extend([&["alg"], &["ealg"], &["prot"], &["mod"], &["q"]].map(token));
            fields.extend([&["spi-c"], &["spi-s"], &["port-c"], &["port-s"]].map(number));
        }
        Header::SubscriptionState => fields.extend([
            (&["reason"][..], Parameter("reason"), Form::Parameter),
            number(&["expires"]),
            number(&["retry-after"]),
        ]),
        Header::Event => fields.push((&["id"], Parameter("id"), Form::Parameter)),
        Header::Reason => fields.extend([number(&["cause"]), (&["text"], Parameter("text"), Form::Quoted)]),
        Header::SessionId => fields.push((&["remote-uuid", "remote"], Parameter("remote"), Form::Token)),
        Header::Replaces | Header::Join => fields.extend([&["to-tag"], &["from-tag"]].map(token)),
        Header::TargetDialog => fields.extend([&["local-tag"], &["remote-tag"]].map(token)),
        _ => {}
    }
    if has_parameters(grammar) {
        fields.push((&["params"], AllParameters, Form::Phrase));
    }
    let is_hop = grammar == Grammar::Via && is_entry;
    let has_main = !(is_hop || matches!(grammar, Grammar::CSeq | Grammar::RAck | Grammar::Credentials));
    Catalog { fields, has_main, takes_parameters: has_parameters(grammar) || grammar == Grammar::Opaque }
}

/// The field for what stands before the parameters, in a header whose main field is all of a value.
fn main_value_alone(header: Header) -> Option<(&'static [&'static str], Field, Form)> {
    let names: &[&str] = match header {
        Header::SecurityClient | Header::SecurityServer | Header::SecurityVerify => &["mechanism-name", "token"],
        Header::SubscriptionState => &["substate-value", "token"],
        Header::SessionId => &["local-uuid", "token"],
        Header::Reason => &["protocol", "token"],
        _ => &["token"],
    };
    match header.grammar() {
        Grammar::TokenWithParameters => Some((names, Field::Value, Form::Token)),
        Grammar::Package => Some((names, Field::Value, Form::Method)),
        Grammar::TokenOrQuoted => Some((names, Field::Value, Form::Parameter)),
        Grammar::CallIdWithParameters => Some((&["callid"], Field::Value, Form::CallId)),
        _ => None,
    }
}

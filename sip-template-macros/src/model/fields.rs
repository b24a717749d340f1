//! The fields that each header has, by the names that 3GPP and the RFCs give them.

use sip_template_syntax::chars::TOKEN;
use sip_template_syntax::element::has_parameters;
use sip_template_syntax::form::Form;
use sip_template_syntax::header::{Count, Grammar, Header};
use sip_template_syntax::table::Field;

use super::{Model, NodeId, NodeKind};
use crate::errors::{Checked, Errors, did_you_mean, suggest};
use crate::keep::keep_str;
use crate::parse::NameCell;

#[derive(Clone)]
pub struct FieldSpec {
    pub name: String,
    pub field: Field,
    pub form: Form,
    /// Whether a value on the header's own line is a value of this field.
    pub is_main: bool,
}

/// The fields of a node, each under all its names. The first is the main one where there is such.
pub struct Catalog {
    fields: Vec<(&'static [&'static str], Field, Form)>,
    has_main: bool,
    takes_parameters: bool,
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
        let position = self.fields.iter().position(|(names, field, _)| match name.is_quoted {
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

fn catalog(model: &Model<'_>, node: NodeId) -> Catalog {
    catalog_of(&model.nodes[node].kind, model.header(node).map(|(header, _)| header))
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
        _ => plain(Vec::new(), false),
    }
}

/// Whether the header is a list whose values are told apart by what they say, so that rows add up.
pub fn has_members(header: Header) -> bool {
    use Grammar::*;
    matches!(header.count(), Count::List | Count::ListOrEmpty)
        && matches!(header.grammar(), Token | Method | MediaType | Package | Service | TokenWithParameters)
        && header != Header::PAccessNetworkInfo
}

fn header_catalog(header: Header, is_entry: bool) -> Catalog {
    use Field::*;
    let grammar = header.grammar();
    let mut fields: Vec<(&'static [&'static str], Field, Form)> = Vec::new();
    let is_listed = header.count() == Count::Sequence || has_members(header);
    let names: &[&str] = match header {
        Header::Via => &["via-parm", "value"],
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
        _ if is_listed && is_entry => {}
        _ if has_members(header) => fields.push((names, Member, Form::Value(grammar))),
        _ if is_listed => fields.push((names, Sequence, Form::Sequence(grammar))),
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
        _ => fields.push((names, Whole, Form::Value(grammar))),
    }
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
        _ => {}
    }
    let takes_parameters =
        has_parameters(grammar) && grammar != Grammar::Preference && (!is_listed || header == Header::Via);
    if takes_parameters {
        fields.push((&["params"], AllParameters, Form::Phrase));
    }
    let has_main = !(is_listed && is_entry || matches!(grammar, Grammar::CSeq | Grammar::RAck | Grammar::Credentials));
    Catalog { fields, has_main, takes_parameters }
}

/// Whether `.entry(n)` can stand under the header.
pub fn has_entries(header: Header) -> bool {
    header == Header::Via
        || header.count() != Count::One
            && header.count() != Count::Sequence
            && !has_members(header)
            && !matches!(header.grammar(), Grammar::Preference | Grammar::Opaque)
}

pub fn same_name(a: &str, b: &str) -> bool {
    a.replace(' ', "-").eq_ignore_ascii_case(&b.replace(' ', "-"))
}

/// The field that a value on the node's own line is about.
pub fn main_field(model: &Model<'_>, node: NodeId) -> Option<FieldSpec> {
    catalog(model, node).main()
}

/// A field that a valid message needs, by what it is.
pub fn spec(model: &Model<'_>, node: NodeId, wanted: &Field) -> Option<FieldSpec> {
    catalog(model, node).spec(wanted)
}

pub fn knows(model: &Model<'_>, node: NodeId, name: &NameCell) -> bool {
    !name.is_quoted
        && catalog(model, node).fields.iter().any(|(names, ..)| names.iter().any(|it| same_name(it, &name.text)))
}

pub fn field(model: &Model<'_>, node: NodeId, name: &NameCell, errors: &Errors) -> Checked<FieldSpec> {
    let (catalog, title, text) = (catalog(model, node), model.title(node, None), &name.text);
    if let (NodeKind::Media, "payload", Some(payload)) = (&model.nodes[node].kind, text.as_str(), &name.argument) {
        let (name, form) = (format!("payload({payload})"), Form::Number(Grammar::Number));
        return Ok(FieldSpec { name, field: Field::Payload(keep_str(payload)), form, is_main: false });
    }
    if let Some(spec) = catalog.find(name) {
        return Ok(spec);
    }
    let mut known = catalog.names();
    match (name.is_quoted, catalog.takes_parameters) {
        (true, true) => errors.fail(name.span, format!("`{text}` is no token, so no parameter can have this name")),
        (true, false) => errors.fail(
            name.span,
            format!("{title} has no rows for single parameters; write them in its value, if it takes any"),
        ),
        (false, takes_parameters) => {
            known.extend_from_slice(match model.nodes[node].kind {
                NodeKind::Body => &["part(name)"][..],
                NodeKind::Part => {
                    &["Content-Type", "Content-ID", "Content-Disposition", "part(name)", "session", "media(audio)"]
                }
                NodeKind::Media => &["payload(name)"],
                _ => &[],
            });
            let is_far = takes_parameters && did_you_mean(text, &known).is_none();
            let extension =
                if is_far { format!(", or `.\"{text}\"` for an extension parameter") } else { String::new() };
            errors.fail(name.span, format!("{title} has no `{text}`{}{extension}", suggest(text, &known)))
        }
    }
}

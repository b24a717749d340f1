//! Wrong values for one field, by what its row says and by what its text looks like.

use alloc::string::ToString;
use alloc::vec::Vec;

use sip_template_syntax::chars::{self, TOKEN};
use sip_template_syntax::form::Form;
use sip_template_syntax::host::{self, HostPort};
use sip_template_syntax::table::Expect;
use sip_template_syntax::{text, uri};

use super::sample;
use super::ways::Ways;
use crate::suite::edit::{Edit, join, other_case, span};
use crate::suite::outline::uri_parameters;
use crate::suite::terms::{banned, example, terms};
use crate::value_type::ViolationKind::{Absent, DanglingLink, Forbidden, NearMiss, OtherValue, OutOfRange};
use crate::{Host, Message, Scheme, Uri};

pub(super) const ANOTHER_VALUE: &str = "another value";

impl<'m> Ways<'_, 'm> {
    /// Wrong values for the field of the row itself.
    pub fn field(&mut self, field: &'m [u8]) {
        self.wrong_values(field, self.row.form, &self.row.expect);
        // What the table wants under another condition is what a device is likeliest to send by mistake.
        let (exchange, row) = (self.survey.exchange, self.row);
        // An ordinary call must not become an emergency call, which a network may well put through.
        let is_service = |uri: &[u8]| chars::strip_prefix_ignoring_case(uri, b"urn:service:").is_some();
        let is_usable = |value: &Vec<u8>| row.form.check(value).is_ok() && (is_service(field) || !is_service(value));
        let rivals = exchange.table.rows.iter().filter(|it| it.group == row.group && it.field == row.field);
        for rival in rivals.filter(|it| !core::ptr::eq(*it, row) && !row.field.is_additive()) {
            if let Some(value) = example(exchange, &rival.expect).filter(is_usable) {
                self.replace(OtherValue, "the value of another case", text::unquoted(field).as_bytes(), value);
            }
        }
    }

    /// Wrong values for a text that is held against `expect`. Its quotes stay.
    pub fn wrong_values(&mut self, field: &'m [u8], form: Form, expect: &'static Expect) {
        let field = text::unquoted(field).as_bytes();
        for value in banned(self.survey.exchange, expect) {
            self.replace(Forbidden, "a value that it must not have", field, value);
        }
        for term in terms(expect) {
            match term {
                Expect::Range(least, most) => self.out_of_range(field, *least, *most),
                Expect::Prefix { .. } => self.wrong_prefix(field, term),
                Expect::UnusedBranch => self.used_branch(field),
                _ => {}
            }
        }
        // An identifier may be all digits by chance.
        let is_text = matches!(form, Form::Token | Form::Quoted | Form::CallId | Form::ContentId);
        let is_uri = |uri: &Uri<'_>| matches!(form, Form::Uri | Form::RequestUri) || uri.is_sip();
        match (form, chars::decimal(field).filter(|_| !is_text), uri::parse(field).ok().filter(is_uri)) {
            (Form::HostPort, ..) => _ = host::take_sent_by(field).map(|(sent_by, _)| self.endpoint(&sent_by)),
            (_, Some(number), _) => self.number(field, number, form),
            (_, _, Some(uri)) => self.uri(&uri),
            _ => self.words(field, form),
        }
    }

    pub fn out_of_range(&mut self, field: &'m [u8], least: u32, most: u32) {
        if let Some(below) = least.checked_sub(1) {
            self.replace(OutOfRange, "just below its range", field, below.to_string());
        }
        self.replace(OutOfRange, "just above its range", field, (u64::from(most) + 1).to_string());
    }

    fn wrong_prefix(&mut self, field: &'m [u8], term: &'static Expect) {
        if let Some(prefix) = example(self.survey.exchange, term).and_then(|prefix| field.get(..prefix.len())) {
            self.replace(NearMiss, "its prefix in another case", prefix, other_case(prefix));
        }
        self.replace(NearMiss, "its prefix is cut short", field, field.get(1..).unwrap_or_default());
    }

    /// A dialog does not keep the text of its branches, so this takes the request's.
    fn used_branch(&mut self, field: &'m [u8]) {
        let request = self.survey.exchange.choices.request.and_then(|request| Message::parse(request).ok());
        let branch = request.and_then(|request| request.branch());
        self.add(Forbidden, "the branch of an earlier request", branch.map(|it| Edit::replace(field, it.as_bytes())));
    }

    fn number(&mut self, field: &'m [u8], number: u32, form: Form) {
        let others = match form {
            Form::StatusCode => [486, 200, 183].map(Some),
            _ => [number.checked_add(100), Some(number / 2), None],
        };
        for other in others.into_iter().flatten() {
            self.replace(OtherValue, "another number", field, other.to_string());
        }
        for (words, near) in [("one more", number.checked_add(1)), ("one less", number.checked_sub(1))] {
            self.add(NearMiss, words, near.map(|near| Edit::replace(field, near.to_string())));
        }
    }

    fn words(&mut self, field: &'m [u8], form: Form) {
        let others: &[&str] = match (form, sample::other_values(field)) {
            (Form::Method, _) => &["OPTIONS", "MESSAGE"],
            (Form::ContentId, _) => &["other@other.invalid"],
            (_, []) => &["other", "another", "1"],
            (_, known) => known,
        };
        others.iter().for_each(|other| self.replace(OtherValue, ANOTHER_VALUE, field, *other));
        if form != Form::Version {
            self.replace(NearMiss, "one character more", field, join!(field, "x"));
            self.replace(NearMiss, "in another case", field, other_case(field));
        }
    }

    fn uri(&mut self, uri: &Uri<'m>) {
        let (whole, rest) = (uri::bytes(uri), uri::after_scheme(uri));
        if uri.scheme() == Scheme::Cid {
            return self.link(whole);
        }
        let others =
            if uri.scheme() == Scheme::Tel { [sample::TEL_URI, "tel:+12025550198"] } else { [sample::SIP_URI; 2] };
        others.into_iter().for_each(|other| self.replace(OtherValue, "another URI", whole, other));
        // Another row may want the parameters.
        let parameters = uri_parameters(uri).iter().flat_map(|it| it.removal).copied().collect::<Vec<_>>();
        self.replace(OtherValue, "another URI", whole, join!(others[0], parameters));
        let other_scheme = if uri.is_sip() { sample::TEL_URI } else { sample::SIP_URI };
        self.replace(OtherValue, "a URI of another scheme", whole, other_scheme);
        self.replace(OtherValue, "a URI of another scheme", whole, join!(other_scheme, parameters));
        if uri.is_sip() {
            let scheme = if uri.scheme() == Scheme::Sip { "sips:" } else { "sip:" };
            self.replace(NearMiss, "sip and sips are mixed up", chars::before(whole, rest), scheme);
            let endpoint = uri::host_port(uri);
            match uri.user().map(str::as_bytes) {
                Some(user) => {
                    self.replace(NearMiss, "another user", user, join!(user, "x"));
                    self.replace(NearMiss, "the user in another case", user, other_case(user));
                }
                None => self.add(NearMiss, "a user where there is none", [Edit::before(endpoint.host, "other@")]),
            }
            self.endpoint(&endpoint);
        } else if uri.scheme() != Scheme::Tel {
            self.replace(NearMiss, "one character more", whole, join!(whole, "x"));
            let without_last_label = whole.iter().rposition(|byte| *byte == b'.').map(|dot| &whole[..dot]);
            self.add(NearMiss, "its last label is missing", without_last_label.map(|it| Edit::replace(whole, it)));
        }
        for parameter in uri_parameters(uri) {
            let words = ["the URI lacks its parameter ", chars::ascii(parameter.name)].concat();
            self.add(Absent, &words, [Edit::remove(parameter.removal)]);
        }
    }

    fn endpoint(&mut self, endpoint: &HostPort<'m>) {
        let HostPort { host: name, digits, .. } = *endpoint;
        let addresses = if name.starts_with(b"[") { sample::IPV6_ADDRESSES } else { sample::IPV4_ADDRESSES };
        let (for_name, for_address) = match host::view(name) {
            Host::Name(_) => ("another host", "an address in place of the name"),
            _ => ("a name in place of the address", "another host"),
        };
        addresses.into_iter().for_each(|address| self.replace(OtherValue, for_address, name, address));
        self.replace(OtherValue, for_name, name, sample::HOST_NAME);
        for port in sample::PORTS {
            let edit =
                if digits.is_empty() { Edit::after(name, join!(":", port)) } else { Edit::replace(digits, port) };
            self.add(NearMiss, "another port", [edit]);
        }
        if !digits.is_empty() {
            let port = span(self.survey.outline.bytes(), &name[name.len()..], digits);
            self.add(Absent, "the port is missing", [Edit::remove(port)]);
        }
    }

    fn link(&mut self, url: &'m [u8]) {
        self.replace(DanglingLink, "the link leads to no part", url, "cid:nowhere@other.invalid");
        let entities = self.survey.outline.entities.iter();
        let ids: Vec<_> = entities.flat_map(|it| it.values_of("Content-ID")).map(|id| id.element.value).collect();
        for id in ids.into_iter().filter(|id| id.split(|byte| *byte == b'@').all(|half| TOKEN.spans(half))) {
            self.replace(DanglingLink, "the link leads to another part", url, join!("cid:", id));
        }
        self.replace(OtherValue, "a URL that is no link to a part", url, "https://other.invalid/");
    }
}

//! Breaking the rows of the start line and of headers.

use alloc::format;
use alloc::vec::Vec;

use memchr::memmem;
use sip_template_syntax::chars::{ascii, trim};
use sip_template_syntax::element::Element;
use sip_template_syntax::form::{self, Form};
use sip_template_syntax::header::{Grammar, Header};
use sip_template_syntax::table::{EntryRows, Expect, Field, HeaderRows, Presence};

use super::sample;
use super::text::ANOTHER_VALUE;
use super::ways::Ways;
use crate::suite::edit::{Edit, end_of, join, span, splice};
use crate::suite::outline::{Entity, Parameter, Value, parameters, uri_parameters};
use crate::suite::terms::{banned, example, terms};
use crate::value_type::ViolationKind::{Absent, Forbidden, Malformed, NearMiss, OtherValue, Twice, WrongOrder};

const HEADER_IS_MISSING: &str = "the header is missing";
const HEADER_IS_FORBIDDEN: &str = "the header is there, though it must not be";

impl<'m> Ways<'_, 'm> {
    pub fn start_line(&mut self) {
        let message = &self.survey.outline.message;
        if let Some(field) = message.start_line.field(self.row.field) {
            self.field(field);
            return match self.row.field {
                Field::RequestUri => {
                    self.replace(Malformed, "the URI is in angle brackets", field, join!("<", field, ">"))
                }
                Field::ReasonPhrase => self.add(Malformed, "the phrase is no UTF-8", [Edit::after(field, [0xFF])]),
                _ => {}
            };
        }
        let line = span(message.as_bytes(), message.start_line.first_word(), &message.header_block()[..0]);
        match message.cseq().map_or("OPTIONS", |cseq| cseq.method) {
            _ if message.is_request() => self.replace(OtherValue, "a response", line, "SIP/2.0 200 OK\r\n"),
            method => self.replace(OtherValue, "a request", line, format!("{method} {} SIP/2.0\r\n", sample::SIP_URI)),
        }
    }

    pub fn header(&mut self, entity: &Entity<'m>, header: &'static HeaderRows, entry: Option<&'static EntryRows>) {
        let values = entity.values_of(header.name);
        match self.row.field {
            Field::Presence(_) if entry.is_some() => self.entry(entity, header, &values),
            Field::Presence(presence) => self.presence(entity, header, presence),
            _ if entity.lines_of(header.name).next().is_none() => {
                let is_optional = matches!(self.survey.presence(header.presence), Some((_, Presence::Optional)));
                let (kind, words) =
                    if is_optional { (OtherValue, ANOTHER_VALUE) } else { (Forbidden, HEADER_IS_FORBIDDEN) };
                for value in banned(self.survey.exchange, &self.row.expect) {
                    self.add(Forbidden, "a value that it must not have", [entity.add_header(header.name, &value)]);
                }
                self.add(kind, words, [entity.add_header(header.name, sample::header_value(header.header).as_bytes())]);
            }
            Field::Sequence => self.sequence(entity, header, &values),
            field => {
                if field == Field::Member {
                    self.member(entity, header, &values);
                }
                self.at_each(&values, |ways, value| ways.value(header.header, &value.element));
                self.second_value(header.header, &values);
            }
        }
    }

    pub fn other_headers(&mut self) {
        let top = self.survey.outline.top();
        for line in &top.lines {
            self.within(ascii(line.name), |ways| {
                ways.add(Absent, HEADER_IS_MISSING, top.remove_header(ascii(line.name)));
                ways.replace(OtherValue, ANOTHER_VALUE, trim(line.value), sample::header_value(line.header));
            });
        }
    }

    fn presence(&mut self, entity: &Entity<'m>, header: &'static HeaderRows, presence: Presence) {
        let (name, example) = (header.name, self.example_of(header));
        let Some(line) = entity.lines_of(name).last() else {
            let added = entity.add_header(name, &example);
            if presence == Presence::Forbidden {
                return self.add(Forbidden, HEADER_IS_FORBIDDEN, [added]);
            }
            self.add(Twice, "the header stands twice", [added.clone(), added]);
            for junk in ["\"", "\x7F"] {
                self.add(Malformed, "the header is malformed", [entity.add_header(name, &join!(example, junk))]);
            }
            return;
        };
        self.add(Absent, HEADER_IS_MISSING, entity.remove_header(name));
        self.add(Twice, "the header stands twice", [Edit::after(line.whole, line.whole)]);
        self.add(
            Twice,
            "the header stands twice, with two values",
            [Edit::after(line.whole, join!(name, ": ", example, "\r\n"))],
        );
        self.add(Malformed, "the header is empty", [Edit::remove(trim(line.value))]);
        for junk in [" \"", "\x7F"] {
            self.add(Malformed, "the header is malformed", [Edit::after(line.value, junk)]);
        }
        for value in line.values().into_iter().take(1) {
            let (element, grammar) = (value.element, header.header.grammar());
            if matches!(grammar, Grammar::Hops | Grammar::CSeq) {
                self.out_of_range(element.value, 0, Form::Number(grammar).range().1);
            }
            for parameter in parameters(&element).iter().take(1) {
                self.add(Twice, "a parameter stands twice", [add_parameter(&element, parameter.whole)]);
            }
        }
    }

    /// A value that the header could have under some condition, or else any that is well-formed.
    fn example_of(&self, header: &HeaderRows) -> Vec<u8> {
        let exchange = self.survey.exchange;
        let is_whole = |field| matches!(field, Field::Value | Field::Whole | Field::Member | Field::Sequence);
        let rows = exchange.table.rows.iter().filter(|row| row.header == header.name && is_whole(row.field));
        let is_absent = self.survey.outline.top().lines_of(header.name).next().is_none();
        let mut examples = rows.filter(|_| is_absent).filter_map(|row| example(exchange, &row.expect));
        let fits = |value: &Vec<u8>| !value.is_empty() && sample::fits(header.header, value);
        examples.find(fits).unwrap_or_else(|| sample::header_value(header.header).into())
    }

    fn entry(&mut self, entity: &Entity<'m>, header: &'static HeaderRows, values: &[Value<'m>]) {
        const MISSING: &str = "the value is missing";
        values.iter().rev().for_each(|value| self.add(Absent, MISSING, [Edit::remove(value.removal)]));
        let other = sample::header_value(header.header);
        self.add(Absent, MISSING, values.iter().map(|value| Edit::replace(value.element.raw, other)));
        self.add(Forbidden, "a value to spare", [entity.add_header(header.name, other.as_bytes())]);
    }

    fn member(&mut self, entity: &Entity<'m>, header: &'static HeaderRows, values: &[Value<'m>]) {
        for value in banned(self.survey.exchange, &self.row.expect) {
            self.add(Forbidden, "a value that it must not have", [entity.add_header(header.name, &value)]);
        }
        self.at_each(values, |ways, value| {
            ways.add(Absent, "the value is missing from the list", [Edit::remove(value.removal)]);
            if header.header == Header::Accept {
                ways.add(NearMiss, "the value is refused", [add_parameter(&value.element, b"q=0")]);
            }
        });
    }

    fn sequence(&mut self, entity: &Entity<'m>, header: &'static HeaderRows, values: &[Value<'m>]) {
        let other = sample::header_value(header.header).as_bytes();
        self.add(Forbidden, "an entry to spare at the end", [entity.add_header(header.name, other)]);
        if let Some(line) = entity.lines_of(header.name).next() {
            let added = Edit::before(line.whole, join!(header.name, ": ", other, "\r\n"));
            self.add(Forbidden, "an entry to spare in front", [added]);
            self.add(Twice, "its first line stands twice", [Edit::after(line.whole, line.whole)]);
        }
        for (words, value) in
            [("the last entry is missing", values.last()), ("the first entry is missing", values.first())]
        {
            self.add(Absent, words, value.map(|value| Edit::remove(value.removal)));
        }
        for pair in values.windows(2) {
            let [first, second] = [pair[0].element.raw, pair[1].element.raw];
            self.add(
                WrongOrder,
                "two entries change places",
                [Edit::replace(first, second), Edit::replace(second, first)],
            );
        }
        values.iter().for_each(|value| self.whole_value(header.header, &value.element));
    }

    /// A wrong value beside the right one, which a check that stops at the first that fits would miss.
    fn second_value(&mut self, header: Header, values: &[Value<'m>]) {
        let is_about_all = |term: &&Expect| matches!(term, Expect::Every(_) | Expect::Link(_) | Expect::Custom(_));
        let Some(last) = values.last().map(|value| value.element) else { return };
        if header.count().is_list() && terms(&self.row.expect).iter().any(is_about_all) {
            for way in self.apart(|ways| ways.value(header, &last)) {
                let edit =
                    splice(last.raw, &way.alternatives[0]).map(|wrong| Edit::after(last.raw, join!(", ", wrong)));
                self.add(Forbidden, "a wrong value stands beside the right one", edit);
            }
        }
    }

    /// Breaks the row's field in one value of its header.
    fn value(&mut self, header: Header, element: &Element<'m>) {
        let is_forbidden = matches!(self.row.expect, Expect::Absent);
        match self.row.field {
            Field::Parameter(name) => self.parameter(element, name),
            Field::Feature => self.tag(&parameters(element), |tag| add_parameter(element, tag)),
            Field::UriParameter => {
                let present = element.uri.as_ref().map(uri_parameters).unwrap_or_default();
                self.tag(&present, |tag| in_brackets(element, "", &join!(";", tag)));
            }
            Field::AllParameters => self.add(Forbidden, "a parameter is there", [add_parameter(element, b"other")]),
            Field::DisplayName if element.display_name.is_empty() => {
                let (kind, words) =
                    if is_forbidden { (Forbidden, "a display name is there") } else { (OtherValue, ANOTHER_VALUE) };
                self.add(kind, words, [in_brackets(element, "\"Other\" ", b"")]);
            }
            Field::DisplayName => {
                self.add(Absent, "the display name is missing", [Edit::remove(element.display_name)]);
                self.field(element.display_name);
            }
            Field::OtherParameters => self.each_parameter(element),
            Field::Whole | Field::Member => self.whole_value(header, element),
            Field::Value if header == Header::ContentId => self.content_id(element.value),
            field => _ = element.field(field).inspect(|text| self.field(text)),
        }
    }

    fn whole_value(&mut self, header: Header, element: &Element<'m>) {
        let form = match header.grammar() {
            _ if element.uri.is_some() => Form::Uri,
            Grammar::Method => Form::Method,
            Grammar::CallId => Form::CallId,
            _ => Form::Parameter,
        };
        self.wrong_values(element.value, form, &self.row.expect);
        for (text, form) in [(element.sent_by, Form::HostPort), (element.method, Form::Method)] {
            if !text.is_empty() {
                self.within(if form == Form::Method { "method" } else { "sent-by" }, |it| {
                    it.wrong_values(text, form, &Expect::Any)
                });
            }
        }
        self.each_parameter(element);
    }

    fn each_parameter(&mut self, element: &Element<'m>) {
        for parameter in parameters(element) {
            self.within(ascii(parameter.name), |ways| {
                ways.add(Absent, "the parameter is missing", [Edit::remove(parameter.removal)]);
                ways.add(OtherValue, ANOTHER_VALUE, [other_parameter_value(&parameter)]);
            });
        }
        self.add(Forbidden, "a parameter to spare", [add_parameter(element, b"other=1")]);
    }

    /// Breaks a Content-ID. The links to the part change with it, so that they stay right.
    fn content_id(&mut self, id: &'m [u8]) {
        let bytes = self.survey.outline.bytes();
        for way in self.apart(|ways| ways.field(id)) {
            for edits in way.alternatives {
                let places = memmem::find_iter(bytes, id).map(|at| &bytes[at..at + id.len()]);
                self.add(way.kind, &way.words, places.map(|place| Edit::replace(place, edits[0].with.clone())));
                self.add(way.kind, &way.words, edits);
            }
        }
    }

    fn parameter(&mut self, element: &Element<'m>, name: &str) {
        let Some(parameter) = find(&parameters(element), name.as_bytes()) else {
            let is_optional = terms(&self.row.expect).iter().any(|term| matches!(term, Expect::Optional(_)));
            let (kind, words) = match is_optional {
                true => (OtherValue, "the parameter is there with a wrong value"),
                false => (Forbidden, "the parameter is there, though it must not be"),
            };
            for value in ["=other", "=1", "=0", "=\"other\"", "=198.51.100.99", ""] {
                self.add(kind, words, [add_parameter(element, &join!(name, value))]);
            }
            return;
        };
        self.add(Absent, "the parameter is missing", [Edit::remove(parameter.removal)]);
        self.add(Twice, "the parameter stands twice", [add_parameter(element, parameter.whole)]);
        if parameter.value.is_empty() {
            self.add(OtherValue, "the parameter has a value", [other_parameter_value(&parameter)]);
        } else {
            let assignment = span(parameter.whole, end_of(parameter.name), parameter.value);
            self.add(Absent, "the parameter has no value", [Edit::remove(assignment)]);
            self.field(parameter.value);
        }
    }

    /// A feature tag or a URI parameter, which the row names together with any value.
    fn tag(&mut self, present: &[Parameter<'m>], add: impl Fn(&[u8]) -> Edit<'m>) {
        let exchange = self.survey.exchange;
        for tag in banned(exchange, &self.row.expect) {
            self.add(Forbidden, "the parameter is there, though it must not be", [add(&tag)]);
        }
        let wanted = example(exchange, &self.row.expect);
        let Some(tag) = wanted.and_then(|wanted| find(present, form::feature(&wanted).0)) else { return };
        self.add(Absent, "the parameter is missing", [Edit::remove(tag.removal)]);
        self.add(Twice, "the parameter stands twice", [add(tag.whole)]);
        self.replace(NearMiss, "its name has one character more", tag.name, join!(tag.name, "x"));
        if tag.value.is_empty() {
            let denial = if self.row.field == Field::Feature { "=\"FALSE\"" } else { "=other" };
            self.add(OtherValue, ANOTHER_VALUE, [Edit::after(tag.name, denial)]);
        } else {
            self.wrong_values(tag.value, Form::Quoted, &Expect::Any);
        }
    }
}

fn find<'m>(parameters: &[Parameter<'m>], name: &[u8]) -> Option<Parameter<'m>> {
    parameters.iter().copied().find(|parameter| parameter.name.eq_ignore_ascii_case(name))
}

/// Appends a parameter to a value. The parameters of credentials have commas between them.
fn add_parameter<'m>(element: &Element<'m>, parameter: &[u8]) -> Edit<'m> {
    let has_commas = trim(element.parameters).first().is_some_and(|first| *first != b';');
    Edit::after(element.raw, join!(if has_commas { ", " } else { ";" }, parameter))
}

/// A port becomes that of the discard service, and any other number serves as well.
fn other_parameter_value<'m>(parameter: &Parameter<'m>) -> Edit<'m> {
    let is_number = |text: &[u8]| text.iter().all(|byte| byte.is_ascii_digit() || *byte == b'.');
    match parameter.value {
        [] => Edit::after(parameter.name, "=9"),
        [b'"', inner @ .., b'"'] => Edit::replace(inner, "other"),
        value if parameter.name.eq_ignore_ascii_case(b"q") => Edit::replace(value, "0.987"),
        value if value.iter().all(u8::is_ascii_digit) => Edit::replace(value, if value == b"9" { "10" } else { "9" }),
        value if is_number(value) || value.contains(&b':') => Edit::replace(value, sample::IPV4_ADDRESSES[0]),
        value => Edit::replace(value, join!(value, "x")),
    }
}

/// The address with a display name before it and text after its URI, for which it needs angle brackets.
fn in_brackets<'m>(element: &Element<'m>, name: &str, suffix: &[u8]) -> Edit<'m> {
    let is_bare = core::ptr::eq(element.raw.as_ptr(), element.value.as_ptr());
    match (is_bare, suffix) {
        (true, _) => Edit::replace(element.value, join!(name, "<", element.value, suffix, ">")),
        (false, []) => Edit::before(element.raw, name),
        (false, _) => Edit::after(element.value, suffix),
    }
}

//! Which of a header's values a table's rows are meant for, when they are not simply the one that passes.

use core::cell::Cell;

use arrayvec::ArrayVec;
use sip_template_syntax::element::{Element, ParsedValue};
use sip_template_syntax::form::Form;
use sip_template_syntax::header::Header;
use sip_template_syntax::table::{EntryRows, Expect, Field, HostRule, PortRule};
use sip_template_syntax::{compare, uri};

use super::context::FieldContext;
use super::{Checker, Reporter};
use crate::input::Value;
use crate::{Uri, Verdict};

/// How far a value is the one that the rows mean, whatever else is wrong with it. The order is from least to most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Likeness {
    None,
    /// Its URI has the user or the port that is wanted.
    Part,
    Host,
    HostAndPart,
    /// It passes the row that tells values apart: that of the main value, the realm or the purpose.
    Whole,
}

impl Likeness {
    fn of_uri(has_host: bool, has_part: bool) -> Self {
        match (has_host, has_part) {
            (true, true) => Self::HostAndPart,
            (true, false) => Self::Host,
            (false, true) => Self::Part,
            (false, false) => Self::None,
        }
    }
}

impl<'m> Checker<'_, 'm> {
    #[cold]
    pub(super) fn likeness(
        &self,
        entry: &'static EntryRows,
        value: &ParsedValue<'m>,
        context: &FieldContext<'_, 'm>,
    ) -> Likeness {
        let of_row = |row| {
            let data = self.row(row);
            let context = FieldContext { element: Some(&value.element), ..context.for_row(data) };
            let found = value.field(&data.field)?;
            let tells_apart = match data.field {
                // Every value of a header with credentials has the same scheme.
                Field::Value => value.parameter(b"realm").is_none(),
                field => matches!(field, Field::Whole | Field::Parameter("realm" | "purpose" | "+sip.instance")),
            };
            let passes = || self.preview(|it| it.value(&data.expect, Some(found), &context, Reporter::Silent));
            match value.element.uri.filter(|_| data.form == Form::Uri) {
                _ if !tells_apart => None,
                _ if passes() != Verdict::Fail => Some(Likeness::Whole),
                uri => Some(self.uri_likeness(&data.expect, &uri?, &context)),
            }
        };
        self.counting(entry.rows).filter_map(of_row).max().unwrap_or(Likeness::None)
    }

    fn uri_likeness(&self, expect: &'static Expect, found: &Uri<'m>, context: &FieldContext<'_, 'm>) -> Likeness {
        let to_text = |wanted: &[u8]| {
            uri::parse(wanted).map_or(Likeness::None, |wanted| {
                let has_user = found.user().is_some() && found.user() == wanted.user();
                let has_port = found.port().is_some() && found.port() == wanted.port();
                Likeness::of_uri(found.host().is_some() && found.host() == wanted.host(), has_user || has_port)
            })
        };
        let has = |host, port| self.endpoint(host, port, uri::bytes(found), context, Reporter::Silent) != Verdict::Fail;
        match expect {
            Expect::Is(source) => match self.resolve(source) {
                Ok(Value::Bytes(wanted)) => to_text(wanted),
                _ => Likeness::None,
            },
            Expect::Pattern(pieces) => {
                let likeness = Cell::new(Likeness::None);
                let compare = |wanted: &[u8]| {
                    likeness.set(to_text(wanted));
                    false
                };
                self.against_pattern(pieces, uri::bytes(found), Form::Uri, Reporter::Silent, compare, || Verdict::Fail);
                likeness.get()
            }
            Expect::Endpoint(host, port) => Likeness::of_uri(has(host, &PortRule::Any), has(&HostRule::Any, port)),
            Expect::All(terms) | Expect::OneOf(terms) => {
                terms.iter().map(|term| self.uri_likeness(term, found, context)).max().unwrap_or(Likeness::None)
            }
            _ => Likeness::None,
        }
    }
}

/// A test for the values of `header` that speak of the same thing as `taken`: credentials for the same realm, a
/// challenge for the same realm and algorithm (RFC 8760), or the same binding.
pub(super) fn is_same_kind<'t>(header: Header, taken: &Element<'t>) -> impl Fn(&ParsedValue<'_>) -> bool + use<'t> {
    let names: &[&[u8]] = match header {
        Header::Authorization | Header::ProxyAuthorization => &[b"realm"],
        Header::WwwAuthenticate | Header::ProxyAuthenticate => &[b"realm", b"algorithm"],
        Header::Contact => &[b"+sip.instance", b"reg-id"],
        _ => &[],
    };
    let main_value = taken.value;
    let key: ArrayVec<_, 2> = names.iter().map(|&name| (name, taken.parameter(name))).collect();
    move |value| {
        let agrees = |(name, wanted): &(&[u8], Option<&[u8]>)| match (value.parameter(name), wanted) {
            (Some(found), Some(wanted)) => compare::same_parameter_value(found.value, wanted),
            (found, wanted) => found.is_none() && wanted.is_none(),
        };
        !key.is_empty() && value.element.value.eq_ignore_ascii_case(main_value) && key.iter().all(agrees)
    }
}

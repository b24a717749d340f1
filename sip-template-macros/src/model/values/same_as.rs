//! Values that are copies of a field of another message, or that read one.

use sip_template_syntax::element::has_parameters;
use sip_template_syntax::form::Form;
use sip_template_syntax::header::{Grammar, Header};
use sip_template_syntax::table::{Escape, Expect, Kind, Place, Rest, Source};

use super::source::Type;
use super::{Meaning, Resolver, Step, ValueContext, Write};
use crate::errors::Checked;
use crate::keep::{keep, keep_all, keep_str};
use crate::model::{Field, NodeKind, Origin, Row, fields, places};
use crate::parse::{NameCell, Value, ValueForm, ValueKind};

impl Resolver<'_, '_> {
    /// Resolves `same_as(…)`, `same_as_request` or `same_as_request_or(…)`. `offset` is the `n` of `same_as(…) + n`.
    pub(super) fn same_as(&self, value: &Value, offset: i32) -> Checked<Meaning> {
        let (original, otherwise) = match &value.kind {
            ValueKind::Form(ValueForm::SameAsRequest, None) => (None, None),
            ValueKind::Form(ValueForm::SameAsRequestOr, Some(it)) if it.len() == 1 => (None, it.first()),
            ValueKind::Form(ValueForm::SameAs, Some(it)) if matches!(it.len(), 1 | 2) => (it.first(), it.get(1)),
            ValueKind::Form(form @ (ValueForm::SameAsRequest | ValueForm::SameAsRequestOr | ValueForm::SameAs), _) => {
                return self.errors.fail(value.span, form.usage());
            }
            _ => return self.errors.fail(value.span, "only a copy takes `+` or `-`, as in `same_as(original) - 1`"),
        };
        let (message, names) = match original.map(|original| &original.kind) {
            None => (None, &[][..]),
            Some(ValueKind::Name(name)) => (self.message(name, value)?, &[][..]),
            Some(ValueKind::Field(name, names)) => (self.message(name, value)?, &names[..]),
            Some(_) => return self.errors.fail(value.span, ValueForm::SameAs.usage()),
        };
        self.shared.note_message(message);
        let place = self.counterpart(value, message, names)?;
        if matches!(self.field, Field::OtherParameters | Field::OtherHeaders) {
            return Ok(self.rest(place));
        }
        self.copy(value, self.with_offset(value, place, offset)?, otherwise)
    }

    fn message(&self, name: &str, value: &Value) -> Checked<Option<u8>> {
        if self.inputs().find(name).is_none() && self.model.is_unread(name) {
            return Err(crate::errors::Reported);
        }
        let message = places::message(name, value.span, self.inputs(), self.errors)?;
        self.shared.note_message(message);
        Ok(message)
    }

    /// The place that `names` lead to. What they leave open is as in this row.
    fn counterpart(&self, value: &Value, message: Option<u8>, names: &[NameCell]) -> Checked<Place> {
        let (row, node) = (&self.model.rows[self.row], &self.model.nodes[self.node()]);
        let header = self.model.header(self.node()).map(|(header, name)| (header, keep_str(name)));
        let has_one = match node.kind {
            _ if !names.is_empty() => true,
            NodeKind::Header(_) => node.parent.is_none(),
            NodeKind::Entry(1) => self.header() == Some(Header::Via),
            NodeKind::StatusLine => message.is_some(),
            _ => node.parent.is_none(),
        };
        if !has_one || self.field.is_additive() || !matches!(self.within, ValueContext::Field | ValueContext::Nothing) {
            let other = if message.is_none() { "the request" } else { "that message" };
            return self
                .errors
                .fail(value.span, format!("{} has no one counterpart in {other} to be the same as", self.title()));
        }
        // In a copy of the whole header, the parameters have a row of their own.
        let is_split = row.is_whole_copy && matches!(self.form, Form::Value(grammar) if has_parameters(grammar));
        let own = Place {
            message,
            header,
            field: if is_split { Field::Value } else { self.field },
            form: self.form,
            offset: 0,
        };
        if names.is_empty() {
            return Ok(own);
        }
        let named = places::place(message, names, self.errors)?;
        let grammar = |place: &Place| place.header.map(|(header, _)| header.grammar());
        let has_own_field = |(header, _): (Header, &str)| {
            let field = fields::catalog_of(&NodeKind::Header(header), Some(header)).spec(&self.field);
            field.is_some_and(|spec| spec.form == self.form)
        };
        let is_like_own = grammar(&named) == grammar(&own) || named.header.is_some_and(has_own_field);
        let is_number = |form| matches!(form, Form::Number(_) | Form::StatusCode);
        match (self.form, named.form) {
            _ if names.len() == 1 && named.header.is_some() && (is_like_own || row.origin == Origin::Implied) => {
                Ok(Place { header: named.header, ..own })
            }
            (ours, theirs) if ours == theirs => Ok(named),
            (Form::Uri | Form::RequestUri, Form::Uri | Form::RequestUri) => Ok(named),
            (Form::Parameter, theirs) if is_number(theirs) => Ok(named),
            (ours, theirs) if is_number(ours) && (is_number(theirs) || theirs == Form::Parameter) => {
                Ok(Place { form: ours, ..named })
            }
            _ => self.errors.fail(
                value.span,
                format!(
                    "{} is spelled otherwise than that field, so it is no copy; write the field without `same_as`",
                    self.title()
                ),
            ),
        }
    }

    fn with_offset(&self, value: &Value, place: Place, offset: i32) -> Checked<Place> {
        match place.form {
            _ if offset == 0 => Ok(place),
            Form::Number(_) | Form::StatusCode | Form::Sequence(_) => Ok(Place { offset, ..place }),
            Form::Parameter => Ok(Place { offset, form: Form::Number(Grammar::Number), ..place }),
            _ => self
                .errors
                .fail(value.span, format!("`+` and `-` are for a number or a list, and {} is neither", self.title())),
        }
    }

    fn copy(&self, value: &Value, place: Place, otherwise: Option<&Value>) -> Checked<Meaning> {
        if otherwise.is_some() && self.model.nodes[self.node()].kind == NodeKind::Body {
            return self.errors.fail(
                value.span,
                "a body is the same as the other even where that is empty; leave the second argument out",
            );
        }
        if place.field == Field::Sequence {
            return match otherwise {
                None => Ok(self.copied_list(place)),
                Some(_) => self.errors.fail(
                    value.span,
                    "a list is the same as the request's even where that is empty; write `same_as_request`",
                ),
            };
        }
        let (original, is_number) = (keep(place), matches!(place.form, Form::Number(_) | Form::StatusCode));
        let escape = match (self.field, self.within) {
            _ if is_number => Escape::Range(self.range.0, self.range.1),
            (Field::Parameter(_), ValueContext::Field) => Escape::Assignment,
            (Field::RequestUri, _) if place.form == Form::Uri => Escape::Checked(Form::RequestUri),
            _ => Escape::Trusted,
        };
        // A value type reads a parameter without its quotes.
        let source =
            if self.within == ValueContext::Nothing { Source::Field(original) } else { Source::Verbatim(original) };
        let mut copy = vec![Step::Put(source, escape, self.row)];
        if self.form == Form::Value(Grammar::Opaque) && self.header() == Some(Header::Extension) && otherwise.is_none()
        {
            return Ok(self.copied_extension(place, copy));
        }
        let may_lack = matches!(self.field, Field::Parameter(_)) || self.form == Form::DisplayName;
        let expect = otherwise.map_or(Ok(Expect::Absent), |otherwise| Ok(self.value(otherwise)?.expect))?;
        match otherwise.filter(|otherwise| !(may_lack && otherwise.is(ValueForm::Optional))) {
            Some(otherwise) => copy = vec![Step::FirstOf(vec![copy, self.written(otherwise)?])],
            None if may_lack => copy = vec![Step::FirstOf(vec![copy, Vec::new()])],
            None => {}
        }
        Ok(Meaning::new(Expect::SameAs { original, otherwise: keep(expect) }, copy))
    }

    /// Entries that are added in front are any, so the builder cannot write them.
    pub(super) fn copied_list(&self, place: Place) -> Meaning {
        let original = keep(place);
        let (mut expect, steps) = (
            Expect::SameAs { original, otherwise: &Expect::Absent },
            vec![Step::Items(Source::Verbatim(original), Escape::Trusted, self.row)],
        );
        if self.model.rows[self.row].is_further_hops() {
            expect = Expect::Entries(keep_all([Expect::HopsWithRows, expect]));
        }
        Meaning { expect, write: if place.offset > 0 { Write::Unknown } else { Write::Steps(steps) } }
    }

    /// Resolves `ends_with(…)`, which accepts any entries in front of a copy. The builder writes the copy alone.
    pub(super) fn ends_with(&self, value: &Value, copy: &Value) -> Checked<Meaning> {
        let Meaning { expect, write } = self.value(copy)?;
        let items = match expect {
            Expect::SameAs { original, .. } if original.field == Field::Sequence => vec![Expect::AnyEntries, expect],
            Expect::Entries([Expect::HopsWithRows, copy]) => vec![Expect::HopsWithRows, Expect::AnyEntries, *copy],
            _ => return self.errors.fail(value.span, ValueForm::EndsWith.usage()),
        };
        Ok(Meaning { expect: Expect::Entries(keep_all(items)), write })
    }

    /// Nothing is known about an extension header, so a copy of it has all its lines.
    fn copied_extension(&self, place: Place, mut steps: Vec<Step>) -> Meaning {
        self.properties.borrow_mut().is_list = true;
        let later_lines = Rest {
            original: Place { field: Field::OtherParameters, ..place },
            own_name: self.own_name(),
            exceptions: &[],
        };
        steps.push(Step::Rest(keep(later_lines), self.row));
        let original = keep(Place { field: Field::Sequence, ..place });
        Meaning::new(Expect::SameAs { original, otherwise: &Expect::Absent }, steps)
    }

    fn own_name(&self) -> &'static str {
        keep_str(self.model.header(self.node()).map_or("", |(_, name)| name))
    }

    /// The parameters or the headers that have no row.
    fn rest(&self, original: Place) -> Meaning {
        let model = self.model;
        let excepted = |row: &Row<'_>| match (self.field, &model.nodes[row.node], row.field().map(|spec| spec.field)) {
            (Field::OtherHeaders, node, None) if node.parent.is_none() => {
                let NodeKind::Header(header) = node.kind else { return None };
                (row.origin != Origin::Default || header == Header::ContentLength).then(|| keep_str(&node.name))
            }
            _ if row.node != self.node() || row.is_whole_copy => None,
            (.., Some(Field::Parameter(name))) => Some(name),
            (.., Some(Field::Feature)) => Some(keep_str(&row.key.member)),
            (.., Some(Field::AllParameters | Field::Whole)) => Some(""),
            _ => None,
        };
        let exceptions = keep_all((0..).zip(&model.rows).filter_map(|(id, row)| Some((id, excepted(row)?))));
        let rest = keep(Rest { original, own_name: self.own_name(), exceptions });
        Meaning::new(Expect::Rest(rest), vec![Step::Rest(rest, self.row)])
    }

    /// A field of another message that stands as an input would.
    pub(super) fn message_field(&self, value: &Value, message: &str, names: &[NameCell]) -> Checked<(Source, Type)> {
        let mut place = places::place(self.message(message, value)?, names, self.errors)?;
        if matches!((self.form, place.form), (Form::Number(_), Form::Parameter)) {
            place.form = self.form;
        }
        let kind = match place.form {
            _ if place.is_whole_message() => Kind::Message,
            _ if place.field.is_additive() || place.field == Field::Sequence => {
                return self.errors.fail(
                    value.span,
                    format!("`{0}` is a list; write `same_as({0})` in the row of a list", value.text),
                );
            }
            Form::Uri | Form::RequestUri => Kind::Uri,
            Form::Number(_) | Form::StatusCode => Kind::U32,
            Form::Value(_) => Kind::HeaderValue,
            Form::Content => Kind::Bytes,
            _ => Kind::Text,
        };
        Ok((Source::Field(keep(place)), Type::Input(kind)))
    }

    /// The copy that `value` stands for, if it names a list of another message within this list.
    pub(super) fn list_of_message(&self, value: &Value) -> Option<Checked<Meaning>> {
        let (ValueKind::Field(message, names), Form::Sequence(_)) = (&value.kind, self.form) else { return None };
        let place = self.message(message, value).and_then(|message| self.counterpart(value, message, names));
        Some(place.map(|place| self.copied_list(place)))
    }
}

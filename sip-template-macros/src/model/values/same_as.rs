//! Values that are copies of a field of another message.

use sip_template_syntax::form::Form;
use sip_template_syntax::header::Header;
use sip_template_syntax::table::{Escape, Expect, Place, Source};

use super::{Meaning, Resolver, Step, Within};
use crate::errors::Checked;
use crate::keep::{keep, keep_str};
use crate::model::{Field, NodeKind};
use crate::parse::{Value, ValueForm};

impl Resolver<'_, '_> {
    pub(super) fn same_as_request(&self, value: &Value, otherwise: Option<&Value>) -> Checked<Meaning> {
        let node = &self.model.nodes[self.node()];
        let is_in_header =
            node.parent.is_none() && matches!(node.kind, NodeKind::Header(_)) && !self.field.is_additive();
        let is_first_hop = node.kind == NodeKind::Entry(1) && self.header() == Some(Header::Via);
        if !(is_in_header || is_first_hop || node.kind == NodeKind::RequestLine)
            || self.within != Within::Field && self.within != Within::Nothing
        {
            return self
                .errors
                .fail(value.span, format!("{} has no one counterpart in the request to be the same as", self.title()));
        }
        self.shared.uses_request.set(true);
        let header = self.model.header(self.node()).map(|(header, name)| (header, keep_str(name)));
        let original = keep(Place { header, field: self.field });
        let source = Source::Request(original);
        let copy = vec![match (&self.field, self.within) {
            (Field::Sequence, _) => Step::Items(source, Escape::Trusted, self.row),
            (Field::Parameter(_), Within::Field) => Step::Put(source, Escape::Assignment, self.row),
            _ => Step::Put(source, Escape::Trusted, self.row),
        }];
        let may_lack = matches!(self.field, Field::Parameter(_)) || self.form == Form::DisplayName;
        let (expect, steps) = match otherwise {
            Some(_) if self.field == Field::Sequence => {
                return self.errors.fail(
                    value.span,
                    "a list is the same as the request's even where that is empty; write `same_as_request`",
                );
            }
            Some(otherwise) if otherwise.is(ValueForm::Optional) && may_lack => {
                (self.value(otherwise)?.expect, vec![Step::FirstOf(vec![copy, Vec::new()])])
            }
            Some(otherwise) => {
                (self.value(otherwise)?.expect, vec![Step::FirstOf(vec![copy, self.written(otherwise)?])])
            }
            None if may_lack => (Expect::Absent, vec![Step::FirstOf(vec![copy, Vec::new()])]),
            None => (Expect::Absent, copy),
        };
        Ok(Meaning::new(Expect::SameAs { original, otherwise: keep(expect) }, steps))
    }
}

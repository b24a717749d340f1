//! A user's value type with its arguments.

use sip_template_syntax::form::Form;
use sip_template_syntax::table::{Custom, Escape, Expect, Kind, Source};
use syn::Path;

use super::{Meaning, Resolver, Step, ValueContext};
use crate::errors::{Checked, SpanRange, all_ok};
use crate::keep::{keep_all, keep_str};
use crate::model::{Field, NodeId, path_text};
use crate::parse::{Value, ValueForm, ValueKind};

/// A use of a value type. Only rustc can hold its arguments against the type's `ARGUMENTS`.
pub struct ValueTypeCall {
    pub value_type: usize,
    pub span: SpanRange,
    pub arguments: Vec<(Kind, SpanRange)>,
}

impl Resolver<'_, '_> {
    pub(super) fn value_type(&self, value: &Value, path: &Path, arguments: &[Value]) -> Checked<Meaning> {
        if matches!(
            self.within,
            ValueContext::XmlAttribute | ValueContext::XmlContent | ValueContext::SdpWord | ValueContext::SdpText
        ) || matches!(self.form, Form::Sequence(_) | Form::SdpLine)
        {
            return self.errors.fail(
                value.span,
                "a value type stands for one field of a header or for the content of a part, not here",
            );
        }
        let is_this = |(level, known): &(usize, Path)| *level == self.level() && path_text(known) == path_text(path);
        let value_type = self.model.value_types.iter().position(is_this).unwrap_or(0);
        let sources = all_ok(arguments.iter().map(|argument| self.argument(argument)))?;
        if self.level() == self.model.own_level() {
            let arguments = sources.iter().zip(arguments).map(|((_, kind), argument)| (*kind, argument.span)).collect();
            self.shared.calls.borrow_mut().push(ValueTypeCall { value_type, span: value.span, arguments });
        }
        let custom = Custom { value_type, arguments: keep_all(sources.iter().map(|(source, _)| *source)) };
        let escape = match self.form {
            _ if self.within == ValueContext::Nothing => Escape::Trusted,
            Form::Content => Escape::Trusted,
            _ if self.field == Field::ReasonPhrase => Escape::ReasonPhrase,
            Form::Parameter => Escape::TokenOrQuoted,
            Form::Quoted | Form::DisplayName => Escape::InQuotes,
            form => Escape::Checked(form),
        };
        Ok(Meaning::new(Expect::Custom(custom), self.in_quotes(vec![Step::Custom(custom, escape, self.row)])))
    }

    fn argument(&self, value: &Value) -> Checked<(Source, Kind)> {
        match (&value.kind, value.inside(ValueForm::Part)) {
            (ValueKind::Text(text), _) => Ok((Source::Literal(keep_str(text)), Kind::Text)),
            (ValueKind::Number(number), _) => Ok((Source::Number(*number), Kind::U32)),
            (_, Some(name)) => {
                let (part, own) = (self.part(name)?, self.model.enclosing_part(self.node()));
                let is_around = own.is_some_and(|own| self.model.lineage(own).any(|node| node == part));
                let is_later =
                    |node: NodeId| own.is_some_and(|own| node >= own) && self.model.lineage(node).any(|it| it == part);
                if is_around || self.model.parts().into_iter().any(is_later) {
                    return self
                        .errors
                        .fail(name.span, "a value type in a part can read only a part that ends before it");
                }
                Ok((self.part_source(part), Kind::Part))
            }
            _ => self.source(value).map(|(source, found)| (source, found.kind())),
        }
    }
}

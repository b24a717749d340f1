//! Fields that are copies of the request's.

use sip_template_syntax::compare;
use sip_template_syntax::form::Form;
use sip_template_syntax::table::{Expect, Field, Place, Source};
use sip_template_syntax::text;

use super::context::FieldContext;
use super::{Checker, Detail, Reporter};
use crate::Verdict;
use crate::case::exchange::Need;
use crate::input::Value;

impl<'m> Checker<'_, 'm> {
    pub(super) fn copy(
        &self,
        place: &'static Place,
        otherwise: &'static Expect,
        found: Option<&'m [u8]>,
        context: &FieldContext<'_, 'm>,
        reporter: Reporter<'_>,
    ) -> Verdict {
        if place.field == Field::Sequence {
            return self.echo_sequence(place, context, reporter);
        }
        match (self.exchange.resolve(&Source::Request(place)), found) {
            (Ok(Value::Bytes(original)), Some(found)) => {
                let (value, original) = if context.form == Form::Token {
                    (text::unquoted(found).as_bytes(), text::unquoted(original).as_bytes())
                } else {
                    (found, original)
                };
                let keeps_cookie =
                    *context.field != Field::Parameter("branch") || compare::same_cookie(value, original);
                reporter.require(keeps_cookie && compare::echoed(context.form, value, original), found)
            }
            (Ok(_), _) => reporter.fail(context.anchor, Detail::Absent),
            (Err(Need::RequestField(_)), _) => self.value(otherwise, found, context, reporter),
            // Whatever the request holds, one of the two readings wants the field.
            (Err(_), None) if self.absent_field(otherwise, context, Reporter::Silent) == Verdict::Fail => {
                reporter.fail(context.anchor, Detail::Absent)
            }
            (Err(need), _) => reporter.needs(need),
        }
    }
}

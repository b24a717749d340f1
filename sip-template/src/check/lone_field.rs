//! Checking a field that the builder has written, before there is a message around it.

use core::cell::{Cell, RefCell};

use sip_template_syntax::form::Form;
use sip_template_syntax::table::{Expect, RowId, RowSet};
use sip_template_syntax::{element, limits};

use super::context::FieldContext;
use super::{Checker, Outcome, Purpose, Reporter};
use crate::case::exchange::Exchange;
use crate::message::Body;
use crate::{Message, Verdict};

/// Whether the value form fails `text` as the field of `row`.
pub(crate) fn refuses(exchange: &Exchange<'_>, row: RowId, expect: &'static Expect, text: &[u8]) -> bool {
    let (message, body, outcome) = (&Message::empty(&[]), &Body::new(), &RefCell::new(Outcome::clean()));
    let (assigned, penalty) = (&[const { Cell::new(None) }; limits::BODY_PARTS], &Cell::new(0));
    let (rows, active, purpose) = (exchange.table.rows, &RowSet::EMPTY, Purpose::Score(penalty));
    let checker = Checker { exchange, message, body, rows, active, assigned, outcome, purpose };
    let data = checker.row(row);
    let element = if let Form::Value(grammar) = data.form { element::parse(grammar, text).ok() } else { None };
    let context = FieldContext { element: element.as_ref(), ..FieldContext::bare(data.form, text).for_row(data) };
    checker.value(expect, Some(text), &context, Reporter::Silent) == Verdict::Fail
}

impl Checker<'_, '_> {
    /// Whether there is no message around the field.
    pub(crate) fn is_lone_field(&self) -> bool {
        self.message.as_bytes().is_empty()
    }
}

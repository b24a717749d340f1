//! The rows of the request line or the status line.

use sip_template_syntax::element::Element;
use sip_template_syntax::form::{self, Form};

use super::context::FieldContext;
use super::{Checker, Detail};

impl Checker<'_, '_> {
    pub(super) fn start_line(&self) {
        let (table, start) = (self.exchange.table, &self.message.start_line);
        let Some((line_row, _)) = self.presence(table.start_line.presence) else { return };
        if table.is_request != self.message.is_request() {
            let wanted = if table.is_request { "a request" } else { "a response" };
            return self.fail(line_row, start.first_word(), Detail::Expected(format_args!("{wanted}")));
        }
        let mut line = Element { raw: start.first_word(), value: start.first_word(), ..Element::default() };
        for row in self.counting(table.start_line.all) {
            let data = self.row(row);
            let Some(found) = start.field(data.field) else { continue };
            let read = match data.form {
                Form::RequestUri => form::request_uri(found).map(|uri| line.uri = Some(uri)),
                Form::Phrase => form::check_reason_phrase(found),
                _ => Ok(()),
            };
            let context = FieldContext { element: Some(&line), ..FieldContext::bare(data.form, found) };
            match read {
                Ok(()) => self.judge(row, Some(found), &context),
                Err(error) => self.fail(row, error.at, Detail::Wrong(format_args!("{}", error.kind))),
            }
        }
    }
}

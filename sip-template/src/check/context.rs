//! Where a field stands: in which value, and of which header.

use core::cell::RefCell;
use core::ptr;

use arrayvec::ArrayVec;
use sip_template_syntax::element::{Element, ParsedValue};
use sip_template_syntax::form::Form;
use sip_template_syntax::table::{Expect, Field, HeaderRows, RowData};
use sip_template_syntax::{text, uri};

use super::reporter::{Reporter, ReporterMode};
use crate::message::{Lines, Values};
use crate::{Uri, Verdict};

/// A header of the message with its rows. Its first value has been read, and most headers have no other.
pub(super) struct HeaderContext<'h, 'm> {
    pub rows: &'static HeaderRows,
    pub lines: &'h Lines<'h, 'm>,
    pub first: Option<&'h ParsedValue<'m>>,
    pub later: &'h Values<'h, 'm>,
    pub verdicts: RefCell<ArrayVec<(VerdictKey, Verdict), 16>>,
}

/// The address of a value form and of its row's field, and who was listening when the form was checked.
type VerdictKey = (*const Expect, *const Field, ReporterMode);

impl<'m> HeaderContext<'_, 'm> {
    /// Visits each value with its number. A malformed value ends them, and fails the header's own row elsewhere.
    pub fn each_value(&self, mut visit: impl FnMut(usize, &ParsedValue<'m>)) {
        let Some(first) = self.first else { return };
        visit(0, first);
        if !self.later.is_done() {
            let (mut later, mut value, mut number) = (self.later.clone(), ParsedValue::default(), 0);
            while matches!(later.read(&mut value), Ok(true)) {
                number += 1;
                visit(number, &value);
            }
        }
    }

    /// Runs a check of all values once, though each value asks for it. Time would be quadratic otherwise.
    pub fn once(
        &self,
        expect: &'static Expect,
        field: &'static Field,
        reporter: Reporter<'_>,
        check: impl FnOnce() -> Verdict,
    ) -> Verdict {
        let key = (ptr::from_ref(expect), ptr::from_ref(field), reporter.mode());
        let known = self.verdicts.borrow().iter().find(|(known, _)| *known == key).map(|(_, verdict)| *verdict);
        known.unwrap_or_else(|| {
            let verdict = check();
            let _ = self.verdicts.borrow_mut().try_push((key, verdict));
            verdict
        })
    }
}

/// All that the check of one field needs to know beside the field's text.
#[derive(Clone, Copy)]
pub(super) struct FieldContext<'c, 'm> {
    pub form: Form,
    pub field: &'static Field,
    /// The header value that the field is in.
    pub element: Option<&'c Element<'m>>,
    pub header: Option<&'c HeaderContext<'c, 'm>>,
    /// What a report points at when the field is absent.
    pub anchor: &'m [u8],
}

impl<'m> FieldContext<'_, 'm> {
    /// The context of a field that is in no header.
    pub fn bare(form: Form, anchor: &'m [u8]) -> Self {
        Self { form, field: &Field::Content, element: None, header: None, anchor }
    }

    /// The same place, for the field of this row.
    pub fn for_row(&self, row: &'static RowData) -> Self {
        Self { form: row.form, field: &row.field, ..*self }
    }

    /// `found` as a URI, without reading it a second time.
    pub fn uri(&self, found: &'m [u8]) -> Option<Uri<'m>> {
        let parsed = self.element.and_then(|element| element.uri);
        parsed.filter(|uri| ptr::eq(uri::bytes(uri), found)).or_else(|| uri::parse(found).ok())
    }

    /// `found` without the quotes of a parameter or a display name.
    pub fn unquoted(&self, found: &'m [u8]) -> &'m [u8] {
        let may_be_quoted =
            matches!(self.field, Field::Parameter(_)) || matches!(self.form, Form::DisplayName | Form::Parameter);
        if may_be_quoted { text::unquoted(found).as_bytes() } else { found }
    }
}

/// Where something that is missing from `text` would go.
pub(super) fn end_of(text: &[u8]) -> &[u8] {
    &text[text.len()..]
}

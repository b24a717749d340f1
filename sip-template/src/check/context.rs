//! Where a field stands: in which value, and of which header.

use core::cell::RefCell;
use core::ptr;

use arrayvec::ArrayVec;
use sip_template_syntax::element::{Element, ParsedValue};
use sip_template_syntax::form::Form;
use sip_template_syntax::table::{Expect, Field, HeaderRows, RowData};
use sip_template_syntax::{text, uri};

use super::reporter::{Reporter, ReporterMode};
use crate::message::{Headers, Lines, Name};
use crate::{Uri, Verdict};

/// A header of the message with its rows.
pub(super) struct HeaderContext<'h, 'm> {
    pub rows: &'static HeaderRows,
    pub headers: &'h Headers<'h, 'm>,
    /// Whether each line is read as a list of any texts with parameters.
    pub splits_text: bool,
    /// The value, once it is known to be the only one. Most headers have no other, and are read just once.
    pub only: Option<&'h ParsedValue<'m>>,
    pub verdicts: RefCell<ArrayVec<(VerdictKey, Verdict), 16>>,
}

/// The address of a value form and of its row's field, and who was listening when the form was checked.
type VerdictKey = (*const Expect, *const Field, ReporterMode);

impl<'h, 'm> HeaderContext<'h, 'm> {
    #[inline]
    pub fn new(rows: &'static HeaderRows, headers: &'h Headers<'h, 'm>, splits_text: bool) -> Self {
        Self { rows, headers, splits_text, only: None, verdicts: RefCell::default() }
    }

    #[inline]
    pub fn lines(&self) -> Lines<'h, 'm> {
        self.headers.lines(Name { header: self.rows.header, text: self.rows.name })
    }

    /// Visits each value with its number. A malformed value ends them, and fails the header's own row elsewhere.
    pub fn each_value(&self, mut visit: impl FnMut(usize, &ParsedValue<'m>)) {
        match self.only {
            Some(only) => visit(0, only),
            None => self.read_again(&mut visit),
        }
    }

    /// Whether `value`, which is one of the header's, is its first.
    pub fn is_first(&self, value: &Element<'m>) -> bool {
        let first = || self.lines().values().splitting_text(self.splits_text).next()?.ok();
        self.only.map(|only| only.element).or_else(first).is_some_and(|first| ptr::eq(first.raw, value.raw))
    }

    fn read_again(&self, visit: &mut dyn FnMut(usize, &ParsedValue<'m>)) {
        let mut values = self.lines().values().splitting_text(self.splits_text);
        let (mut value, mut number) = (ParsedValue::default(), 0);
        while matches!(values.read(&mut value), Ok(true)) {
            visit(number, &value);
            number += 1;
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

impl<'c, 'm> FieldContext<'c, 'm> {
    /// The context of a field that is in no header.
    pub fn bare(form: Form, anchor: &'m [u8]) -> Self {
        Self { form, field: &Field::Content, element: None, header: None, anchor }
    }

    /// The context of a header as a whole.
    #[inline]
    pub fn of_header(header: &'c HeaderContext<'c, 'm>, anchor: &'m [u8]) -> Self {
        Self { header: Some(header), ..Self::bare(Form::Content, anchor) }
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

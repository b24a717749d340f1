//! From a Value cell to what is checked and what is written.

mod endpoint;
mod forms;
mod literal;
pub mod ops;
mod pattern;
mod sdp;
mod source;
mod value_type;
mod xml;

use std::cell::{Cell, RefCell};

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use sip_template_syntax::form::Form;
use sip_template_syntax::header::Header;
use sip_template_syntax::limits;

pub use self::forms::FORMS;
use self::ops::Op;
use crate::errors::{Checked, Errors};
use crate::list::Listing;
use crate::model::conditions::Fact;
use crate::model::{Field, Model, NodeId, RowId};
use crate::parse::ValueKind;

/// What a value form means.
pub struct Meaning {
    pub expect: TokenStream,
    pub write: Write,
}

#[derive(Clone)]
pub enum Write {
    Ops(Vec<Op>),
    /// The field is left out.
    Nothing,
    /// The form accepts many values and names none to write.
    Unknown,
}

impl Meaning {
    fn new(expect: TokenStream, ops: Vec<Op>) -> Self {
        Self { expect: quote!(__p::Expect::#expect), write: Write::Ops(ops) }
    }

    fn checking(expect: TokenStream) -> Self {
        Self { write: Write::Unknown, ..Self::new(expect, Vec::new()) }
    }
}

/// What the proofs and the plan need to know about a value, beyond its meaning.
#[derive(Default)]
pub struct Traits {
    /// The part that it links to.
    pub link: Option<NodeId>,
    /// The parts whose Content-ID it needs.
    pub named_parts: Vec<NodeId>,
    /// For a Content-Type that is a literal: its `type/subtype`.
    pub media_type: Option<String>,
    /// For a multipart: its boundary, if the table fixes it.
    pub multipart: Option<Option<String>>,
    /// For an SDP line: the rows of the payload type that it is about.
    pub payload: Vec<RowId>,
    /// For an `m=` line: whether it names formats itself.
    pub has_formats: bool,
    /// Whether the header is checked as a list, though its field is not one.
    pub is_list: bool,
}

pub struct Lowered {
    pub meaning: Meaning,
    pub traits: Traits,
    pub capture: Option<u8>,
    /// For a parameter that a value type may read: its value without quotes.
    pub unquoted: Option<Vec<Op>>,
}

impl Lowered {
    pub fn ops(&self) -> Option<&[Op]> {
        if let Write::Ops(ops) = &self.meaning.write { Some(ops) } else { None }
    }
}

#[derive(Clone, PartialEq, Eq)]
pub enum CaptureType {
    Text,
    Unquoted,
    Uri,
    Number,
    Bytes,
    Values(String),
    XmlAttribute,
    XmlContent,
}

pub struct Capture {
    pub name: Ident,
    pub kind: CaptureType,
    pub row: RowId,
}

/// What the rows have in common.
#[derive(Default)]
pub struct Shared {
    pub captures: RefCell<Vec<Capture>>,
    pub used_inputs: Cell<u64>,
    pub uses_request: Cell<bool>,
    /// What rustc is to prove about value types.
    pub assertions: RefCell<TokenStream>,
}

pub struct Values {
    /// By row. `None` for a header row, a removal, and a value with an error.
    pub rows: Vec<Option<Lowered>>,
    pub shared: Shared,
}

impl Values {
    pub fn uses_input(&self, index: usize) -> bool {
        self.shared.used_inputs.get() >> index & 1 == 1
    }

    pub fn ops(&self, row: RowId) -> Option<&[Op]> {
        self.rows[row].as_ref()?.ops()
    }
}

/// Lowers the value of one row, or one hole in it.
#[derive(Clone)]
struct Lowerer<'l, 'd> {
    model: &'l Model<'d>,
    errors: &'l Errors,
    shared: &'l Shared,
    traits: &'l RefCell<Traits>,
    row: RowId,
    field: Field,
    form: Form,
    within: Within,
    /// The numbers that the row allows.
    range: (u32, u32),
}

/// What a value is written into, where its form does not say it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Within {
    Field,
    /// A value type reads it back, so nothing is quoted or escaped.
    Nothing,
    XmlAttribute,
    XmlContent,
    SdpWord,
    SdpText,
}

pub fn values(model: &Model<'_>, errors: &Errors) -> Values {
    let shared = Shared::default();
    let given = model
        .conditions
        .facts
        .iter()
        .filter_map(|fact| if let Fact::Given(input, _) = fact { Some(*input) } else { None });
    let transport = model.inputs.transport().filter(|_| model.conditions.uses_transport);
    shared.used_inputs.set(given.chain(transport).fold(0, |all, input| all | 1 << input));
    let rows = (0..model.rows.len()).map(|row| lower_row(model, row, &shared, errors)).listed();
    Values { rows, shared }
}

fn lower_row(model: &Model<'_>, id: RowId, shared: &Shared, errors: &Errors) -> Option<Lowered> {
    let row = &model.rows[id];
    let (spec, cell) = (row.field()?, row.value.as_ref().filter(|_| !row.is_removal)?);
    let (traits, field, form) = (RefCell::default(), spec.field.clone(), spec.form);
    let lowerer = Lowerer {
        model,
        errors,
        shared,
        traits: &traits,
        row: id,
        field,
        form,
        within: Within::Field,
        range: if matches!(spec.field, Field::Payload(_)) { sdp::PAYLOAD_TYPES } else { form.range() },
    };
    let capture = cell.capture.as_ref().and_then(|name| lowerer.capture(name, lowerer.capture_type()).ok());
    let mut meaning = lowerer.cell(&cell.value).ok()?;
    if row.is_optional {
        meaning = forms::optional(meaning);
    }
    let is_length = model.header(row.node).is_some_and(|(header, _)| header == Header::ContentLength);
    if is_length && !cell.value.is("body_length") {
        let expect = &meaning.expect;
        meaning = Meaning::new(quote!(All(&[#expect, __p::Expect::BodyLength])), Vec::new());
    }
    let is_needed = !row.allows_absence()
        && !model.is_check_only
        && !matches!(spec.field, Field::Line | Field::MediaLine | Field::Payload(_) | Field::AllParameters);
    if is_needed && matches!(meaning.write, Write::Unknown) {
        let advice = if cell.value.is("any") {
            "any(…)".to_string()
        } else {
            format!("any(…) and {}", shortened(&cell.value.text))
        };
        errors.add(cell.value.spot, format!(
            "this says what to accept but not what to write; write `{advice}` with an input or a literal in the brackets, or declare the template `check_only`"
        ));
        return None;
    }
    let has_value_type = |other: &crate::model::Row<'_>| {
        let mut found = false;
        other.value().inspect(|value| value.visit(&mut |inner| found |= matches!(inner.kind, ValueKind::Type(..))));
        found
    };
    let is_read_back =
        matches!(spec.field, Field::Parameter(_)) && !model.rows_of(row.node, &has_value_type).is_empty();
    let quiet = (Errors::default(), Shared::default());
    let plain = Lowerer { errors: &quiet.0, shared: &quiet.1, within: Within::Nothing, ..lowerer.clone() };
    let unquoted = match is_read_back.then(|| plain.cell(&cell.value)) {
        Some(Ok(Meaning { write: Write::Ops(ops), .. })) => Some(ops),
        _ => None,
    };
    Some(Lowered { meaning, capture, unquoted, traits: traits.take() })
}

fn shortened(text: &str) -> String {
    if text.len() > 40 { format!("{}(…)", text.split('(').next().unwrap_or_default()) } else { text.to_string() }
}

impl Lowerer<'_, '_> {
    fn node(&self) -> NodeId {
        self.model.rows[self.row].node
    }

    fn title(&self) -> String {
        self.model.title(self.node(), self.model.rows[self.row].field())
    }

    fn header(&self) -> Option<Header> {
        self.model.header(self.node()).map(|(header, _)| header)
    }

    /// A lowerer for a piece of this row's value.
    fn piece(&self, form: Form, within: Within) -> Self {
        Self { field: Field::Content, form, within, range: form.range(), ..self.clone() }
    }

    fn capture_type(&self) -> CaptureType {
        match (self.form, &self.field) {
            (Form::Uri | Form::RequestUri, _) => CaptureType::Uri,
            (Form::Number(_) | Form::StatusCode, _) => CaptureType::Number,
            (Form::Content, _) => CaptureType::Bytes,
            (Form::Sequence(_), _) => CaptureType::Values(self.model.nodes[self.node()].name.clone()),
            (Form::DisplayName, _) | (_, Field::Parameter(_) | Field::Feature) => CaptureType::Unquoted,
            _ => CaptureType::Text,
        }
    }

    /// Rows that are alternatives may share a capture.
    fn capture(&self, name: &Ident, kind: CaptureType) -> Checked<u8> {
        let mut captures = self.shared.captures.borrow_mut();
        let slot = captures.iter().position(|known| known.name == *name.to_string()).unwrap_or(captures.len());
        let place = |row: RowId| (self.model.rows[row].node, &self.model.rows[row].key);
        match captures.get(slot) {
            Some(known) if known.kind != kind || place(known.row) != place(self.row) => {
                let other = &self.model.rows[known.row];
                return self.errors.fail(
                    name,
                    format!(
                        "`{name}` captures {} already; give this capture another name",
                        self.model.title(other.node, other.field())
                    ),
                );
            }
            Some(_) => {}
            None if slot == limits::CAPTURES => {
                return self.errors.fail(name, format!("a template has at most {slot} captures"));
            }
            None => captures.push(Capture { name: name.clone(), kind, row: self.row }),
        }
        Ok(slot as u8)
    }
}

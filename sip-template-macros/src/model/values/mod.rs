//! From a Value cell to what is checked and what is written.

mod capture;
mod conjunction;
mod endpoint;
mod feature;
mod forms;
mod literal;
mod pattern;
mod same_as;
mod sdp;
mod source;
mod step;
mod value_type;
mod xml;

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;

use sip_template_syntax::form::Form;
use sip_template_syntax::header::Header;
use sip_template_syntax::table::{Expect, Fact, Source};

pub use self::capture::{Capture, CaptureType};
pub use self::sdp::{has_whole_sdp, line_letter, sdp_sections};
pub use self::step::{Step, around, inputs_of, text};
pub use self::value_type::ValueTypeCall;
use super::inputs::VisibleInputs;
use super::{Field, Model, NodeId, Origin, Row, RowId};
use crate::errors::Errors;
use crate::keep::keep_all;
use crate::parse::ValueForm;

/// What a value form accepts in a check, and what it writes in a build.
pub struct Meaning {
    pub expect: Expect,
    pub write: Write,
}

#[derive(Clone)]
pub enum Write {
    Steps(Vec<Step>),
    /// The field is left out.
    Nothing,
    /// The form accepts many values and names none to write.
    Unknown,
}

impl Meaning {
    fn new(expect: Expect, steps: Vec<Step>) -> Self {
        Self { expect, write: Write::Steps(steps) }
    }

    fn checking(expect: Expect) -> Self {
        Self { expect, write: Write::Unknown }
    }
}

/// What the proofs and the plan need to know about a value, beyond its meaning.
#[derive(Default)]
pub struct Properties {
    /// The body part that the value links to.
    pub link: Option<NodeId>,
    /// The body parts whose Content-ID the value needs.
    pub named_parts: Vec<NodeId>,
    /// The `type/subtype` of a Content-Type that is a literal.
    pub media_type: Option<String>,
    /// `Some` for a multipart's Content-Type, with the boundary if the table fixes one.
    pub multipart: Option<Option<String>>,
    /// The rows of the payload type that an SDP line is about.
    pub payload: Vec<RowId>,
    /// Whether an `m=` line names formats itself.
    pub has_formats: bool,
    /// Whether the header is checked as a list, though its field is not one.
    pub is_list: bool,
}

pub struct ResolvedValue {
    pub meaning: Meaning,
    pub properties: Properties,
    pub capture: Option<u8>,
    /// The steps that write a parameter without its quotes, where a value type may read the parameter back.
    pub unquoted: Option<Vec<Step>>,
}

impl ResolvedValue {
    pub fn steps(&self) -> Option<&[Step]> {
        if let Write::Steps(steps) = &self.meaning.write { Some(steps) } else { None }
    }
}

/// What all rows of a template use and capture, gathered while their values are resolved.
#[derive(Default)]
pub struct Usage {
    pub captures: RefCell<Vec<Capture>>,
    pub used_inputs: RefCell<BTreeSet<u8>>,
    pub uses_request: Cell<bool>,
    pub uses_request_parts: Cell<bool>,
    pub calls: RefCell<Vec<ValueTypeCall>>,
}

impl Usage {
    /// Notes that a row or a fact reads this input of type `SipMessage`, or the request.
    fn note_message(&self, message: Option<u8>) {
        self.used_inputs.borrow_mut().extend(message);
        self.uses_request.set(self.uses_request.get() || message.is_none());
    }
}

pub struct Values {
    /// The value of each row. It is `None` for a header row, a removal, and a value with an error.
    pub rows: Vec<Option<ResolvedValue>>,
    pub shared: Usage,
}

impl Values {
    pub fn uses_input(&self, index: usize) -> bool {
        self.shared.used_inputs.borrow().contains(&(index as u8))
    }

    pub fn steps(&self, row: RowId) -> Option<&[Step]> {
        self.rows[row].as_ref()?.steps()
    }
}

/// Resolves the value of one row, or one hole in it.
#[derive(Clone)]
struct Resolver<'l, 'd> {
    model: &'l Model<'d>,
    errors: &'l Errors,
    shared: &'l Usage,
    properties: &'l RefCell<Properties>,
    row: RowId,
    field: Field,
    form: Form,
    within: ValueContext,
    /// The numbers that the row allows.
    range: (u32, u32),
    /// How many elements of an XML template are open here, and how many namespaces are declared.
    nesting: (u8, u8),
    /// The list inputs that stand for one of their items here, as bits.
    item_inputs: u128,
}

/// The kind of text that a value is written into, which decides how the value is escaped.
#[derive(Clone, Copy, PartialEq, Eq)]
enum ValueContext {
    Field,
    /// A value type reads the value back, so nothing is quoted or escaped.
    Nothing,
    XmlAttribute,
    XmlContent,
    SdpWord,
    SdpText,
}

pub fn resolve(model: &Model<'_>, errors: &Errors) -> Values {
    let shared = Usage::default();
    let given = model
        .conditions
        .facts
        .iter()
        .filter_map(|fact| if let Fact::Given(input) = fact { Some(*input) } else { None });
    for fact in &model.conditions.facts {
        if let Fact::Known(Source::Verbatim(place)) = fact {
            shared.note_message(place.message);
        }
    }
    let transport = model.inputs.transport().filter(|_| model.conditions.uses_transport);
    shared.used_inputs.borrow_mut().extend(given.chain(transport));
    let rows: Vec<_> = (0..model.rows.len()).map(|row| resolve_row(model, row, &shared, errors)).collect();
    Values { rows, shared }
}

fn resolve_row(model: &Model<'_>, id: RowId, shared: &Usage, errors: &Errors) -> Option<ResolvedValue> {
    let row = &model.rows[id];
    let (spec, cell) = (row.field()?, row.value.as_ref().filter(|_| !row.is_removal)?);
    let (properties, field, form) = (RefCell::default(), spec.field, spec.form);
    // The first field of a whole copy has reported what is wrong with the cell.
    let repeated = Errors::default();
    let errors = if row.is_whole_copy && row.origin == Origin::Implied { &repeated } else { errors };
    let resolver = Resolver {
        model,
        errors,
        shared,
        properties: &properties,
        row: id,
        field,
        form,
        within: ValueContext::Field,
        nesting: (0, 0),
        range: if matches!(spec.field, Field::Payload(_)) { sdp::PAYLOAD_TYPES } else { form.range() },
        item_inputs: 0,
    };
    let capture = cell.capture.as_ref().and_then(|name| resolver.capture(name, resolver.capture_type()).ok());
    let mut meaning = resolver.cell(&cell.value).ok()?;
    meaning.write = resolver.with_feature_quotes(meaning.write);
    if row.is_optional {
        meaning = forms::optional(meaning);
    }
    let is_length = model.header(row.node).is_some_and(|(header, _)| header == Header::ContentLength);
    if is_length && !cell.value.is(ValueForm::BodyLength) {
        meaning = Meaning::new(Expect::All(keep_all([meaning.expect, Expect::BodyLength])), Vec::new());
    }
    let is_needed = !row.allows_absence()
        && !model.is_check_only
        && !matches!(spec.field, Field::Line | Field::MediaLine | Field::Payload(_) | Field::AllParameters);
    if is_needed && matches!(meaning.write, Write::Unknown) {
        let advice = if cell.value.is(ValueForm::Any) {
            "any(…)".to_string()
        } else {
            format!("any(…) and {}", shortened(&cell.value.text))
        };
        errors.add(cell.value.span, format!(
            "this says what to accept but not what to write; write `{advice}` with an input or a literal in the brackets, or declare the template `check_only`"
        ));
        return None;
    }
    let is_read_back =
        matches!(spec.field, Field::Parameter(_)) && !model.rows_of(row.node, &Row::has_value_type).is_empty();
    let quiet = (Errors::default(), Usage::default());
    let plain = Resolver { errors: &quiet.0, shared: &quiet.1, within: ValueContext::Nothing, ..resolver.clone() };
    let unquoted = match is_read_back.then(|| plain.cell(&cell.value)) {
        Some(Ok(Meaning { write: Write::Steps(steps), .. })) => Some(steps),
        _ => None,
    };
    Some(ResolvedValue { meaning, capture, unquoted, properties: properties.take() })
}

fn shortened(text: &str) -> String {
    if text.len() > 40 { format!("{}(…)", text.split('(').next().unwrap_or_default()) } else { text.to_string() }
}

impl<'l, 'd> Resolver<'l, 'd> {
    fn level(&self) -> usize {
        self.model.rows[self.row].level
    }

    fn inputs(&self) -> VisibleInputs<'l, 'd> {
        self.model.inputs.seen_from(self.level())
    }

    fn node(&self) -> NodeId {
        self.model.rows[self.row].node
    }

    fn title(&self) -> String {
        self.model.title(self.node(), self.model.rows[self.row].field())
    }

    fn header(&self) -> Option<Header> {
        self.model.header(self.node()).map(|(header, _)| header)
    }

    /// A resolver for a piece of this row's value.
    fn piece(&self, form: Form, within: ValueContext) -> Self {
        Self { field: Field::Content, form, within, range: form.range(), ..self.clone() }
    }
}

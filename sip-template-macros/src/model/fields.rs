//! Finding the field that a row names.

use sip_template_syntax::form::Form;
use sip_template_syntax::header::{Count, Grammar, Header};
use sip_template_syntax::table::Field;

use super::catalog::catalog;
pub use super::catalog::catalog_of;
use super::{Model, NodeId, NodeKind};
use crate::errors::{Checked, Errors, did_you_mean, suggest};
use crate::keep::keep_str;
use crate::parse::NameCell;

#[derive(Clone)]
pub struct FieldSpec {
    pub name: String,
    pub field: Field,
    pub form: Form,
    /// Whether a value on the header's own line is a value of this field.
    pub is_main: bool,
}

/// Whether the header is a list whose values are told apart by what they say, so that rows add up.
pub fn has_members(header: Header) -> bool {
    use Grammar::*;
    matches!(header.count(), Count::List | Count::ListOrEmpty)
        && matches!(header.grammar(), Token | Method | MediaType | Package | Service | TokenWithParameters)
        && header != Header::PAccessNetworkInfo
}

/// Whether `.entry(n)` can stand under the header.
pub fn has_entries(header: Header) -> bool {
    header.count() != Count::One && header.grammar() != Grammar::Opaque
}

pub fn same_name(a: &str, b: &str) -> bool {
    a.replace(' ', "-").eq_ignore_ascii_case(&b.replace(' ', "-"))
}

/// The field that a value on the node's own line is about.
pub fn main_field(model: &Model<'_>, node: NodeId) -> Option<FieldSpec> {
    catalog(model, node).main()
}

/// Finds a field of the node by its kind rather than by its name, for the proof that a message has what it needs.
pub fn spec(model: &Model<'_>, node: NodeId, wanted: &Field) -> Option<FieldSpec> {
    catalog(model, node).spec(wanted)
}

pub fn knows(model: &Model<'_>, node: NodeId, name: &NameCell) -> bool {
    !name.is_quoted
        && catalog(model, node).fields.iter().any(|(names, ..)| names.iter().any(|it| same_name(it, &name.text)))
}

pub fn field(model: &Model<'_>, node: NodeId, name: &NameCell, errors: &Errors) -> Checked<FieldSpec> {
    let (catalog, title, text) = (catalog(model, node), model.title(node, None), &name.text);
    if let (NodeKind::Media, "payload", Some(payload)) = (&model.nodes[node].kind, text.as_str(), &name.argument) {
        let (name, form) = (format!("payload({payload})"), Form::Number(Grammar::Number));
        return Ok(FieldSpec { name, field: Field::Payload(keep_str(payload)), form, is_main: false });
    }
    if let Some(spec) = catalog.find(name) {
        return Ok(spec);
    }
    let mut known = catalog.names();
    match (name.is_quoted, catalog.takes_parameters) {
        (true, true) => errors.fail(name.span, format!("`{text}` is no token, so no parameter can have this name")),
        (true, false) => {
            let has_uri = catalog.spec(&Field::UriParameter).is_some();
            let advice = if has_uri { "; for one of its URI, write a row `.uri-parameter`" } else { "" };
            errors.fail(name.span, format!("{title} has no parameters{advice}"))
        }
        (false, takes_parameters) => {
            known.extend_from_slice(match model.nodes[node].kind {
                NodeKind::Body => &["part(name)"][..],
                NodeKind::Part => {
                    &["Content-Type", "Content-ID", "Content-Disposition", "part(name)", "session", "media(audio)"]
                }
                NodeKind::Media => &["payload(name)"],
                _ => &[],
            });
            let is_far = takes_parameters && did_you_mean(text, &known).is_none();
            let extension =
                if is_far { format!(", or `.\"{text}\"` for an extension parameter") } else { String::new() };
            errors.fail(name.span, format!("{title} has no `{text}`{}{extension}", suggest(text, &known)))
        }
    }
}
